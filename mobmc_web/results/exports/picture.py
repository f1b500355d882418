"""A plot as PDF, SVG or PNG, as wide as one or two columns of a journal."""

import io
import re
import textwrap
import threading
import unicodedata
import warnings
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

import numpy as np

from mobmc_web.results import Axis, Plot, Series
from mobmc_web.results.exports.line_styles import line_styles
from mobmc_web.results.exports.provenance import provenance_line
from mobmc_web.results.exports.tables import table_columns, with_unit
from mobmc_web.results.exports.typesetting import for_matplotlib
from mobmc_web.results.sweep_plot import PENDING, SweepPlot
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.notation import exact, pretty_unit

PICTURES = ("pdf", "svg", "png")

# Width and height in inches, by the number of columns. The widths are IEEE's.
_SIZES = {1: (3.5, 2.4), 2: (7.16, 3.1)}
_LEGEND_LETTERS_PER_INCH = 16
_LEGEND_KEY_LETTERS = 9
# matplotlib's settings, fonts and formula parser are shared by all threads.
DRAWING = threading.Lock()


def plot_pictures(
    plot: Plot, scenario: Scenario | None, formats: Iterable[str], columns: int = 1
) -> dict[str, bytes]:
    """The picture has no title, which is the caption's job. Its metadata hold title, settings and curves' names."""
    import matplotlib.style

    from mobmc_web.results.exports import drawing, fonts

    title = (f"{scenario.name}: " if scenario and scenario.name else "") + plot.title
    about = provenance_line(scenario) + (f", {scenario.link.partition('#')[0]}" if scenario else "")
    about += ". Curves: " + "; ".join(dict.fromkeys(series.name for series in plot.series))
    metadata: dict[str, dict[str, Any]] = {
        "pdf": {"Subject": about, "CreationDate": None},
        "svg": {"Description": about, "Date": None},
        "png": {"Description": about},
    }
    files = {}
    style = matplotlib.style.context(drawing.STYLE, after_reset=True)
    with DRAWING, style, np.errstate(all="ignore"), warnings.catch_warnings():
        # `font_warning` says it once, and says what to do.
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from")
        for format in formats:
            figure = drawing.draw(description(plot, columns), _table(plot), fonts.set_fonts)
            figure.savefig(file := io.BytesIO(), format=format, metadata={"Title": title} | metadata[format])
            files[format] = file.getvalue()
    return files


def font_warning(plot: Plot) -> str:
    """What to install, if the pictures of the plot have boxes in place of letters."""
    names = [series.name for series in plot.series if not series.name.isascii()]
    if not names:
        return ""
    from mobmc_web.results.exports import drawing, fonts

    with DRAWING:
        return fonts.boxes_warning(" ".join(names), drawing.STYLE["font.family"])


def description(plot: Plot, columns: int) -> dict[str, Any]:
    """All that `drawing.draw` needs but the data, as plain values."""
    width, height = _SIZES[columns]
    described: dict[str, Any] = {
        "width": width,
        "height": height,
        "x": _axis(plot.x, [series.x for series in plot.series]),
        "y": _axis(plot.y, [series.y for series in plot.series]),
        "gaps": [],
        "not_computed": [],
    }
    if not isinstance(plot, SweepPlot):
        return described | _curves(plot.series, width)
    reasons = np.ravel(plot.reasons)
    described["gaps"] = np.flatnonzero((reasons != "") & (reasons != PENDING)).tolist()
    described["not_computed"] = np.flatnonzero(reasons == PENDING).tolist()
    described["x"]["names"] = [for_matplotlib(name) for name in plot.x_names]
    if plot.is_map and plot.second:
        levels = {level: for_matplotlib(re.sub("^-", "−", exact(level))) for level in plot.levels}
        upright = _axis(plot.second, [plot.second_values]) | {
            "values": list(plot.second_values),
            "levels": levels,
        }
        return described | {"map": upright, "legend_columns": 1, "height": height + 0.2}
    described |= _curves(plot.series, width)
    if len(plot.series) == 1:
        described["curves"][0]["label"] = ""  # The axis says it.
    return described


def _table(plot: Plot) -> Any:
    """The numbers of the plot's CSV file."""
    names = table_columns(plot)
    parts = [
        np.column_stack(np.broadcast_arrays(*(np.asarray(getattr(series, name), float) for name in names)))
        for series in plot.series
    ]
    return np.concatenate([np.empty((0, len(names))), *parts])


def _axis(axis: Axis, values: list[Any]) -> dict[str, Any]:
    unit = for_matplotlib(pretty_unit(axis.shown_unit or axis.unit), symbols=False)
    ends = axis.range if axis.range and axis.range[0] < axis.range[1] else ()
    return {
        "label": with_unit(for_matplotlib(axis.label), unit),
        "factor": float(axis.factor),
        "log": bool(axis.log) and any((np.isfinite(each) & (np.asarray(each) > 0)).any() for each in values),
        "range": [float(end / axis.factor) for end in ends],
        "whole": all((np.nan_to_num(np.asarray(each) / axis.factor) % 1 == 0).all() for each in values),
    }


def _curves(curves: tuple[Series, ...], width: float) -> dict[str, Any]:
    letters = int(_LEGEND_LETTERS_PER_INCH * width)
    # Each name once, though a curve may come in several parts.
    names = list(dict.fromkeys(series.name for series in curves if series.name))

    def fit_in(columns: int) -> bool:
        widths = [len(name) * _letter_width(name) for name in names]
        widest = (max(widths[column::columns]) for column in range(columns))
        return sum(widest) + columns * _LEGEND_KEY_LETTERS <= letters + _LEGEND_KEY_LETTERS

    def label(name: str, *, formulas: bool = True) -> str:
        lines = textwrap.wrap(name, int(letters / _letter_width(name)))
        return "\n".join(map(for_matplotlib, lines)) if formulas else "\n".join(lines).replace("$", r"\$")

    plain = {label(name): label(name, formulas=False) for name in names}
    starts = [0, *accumulate(int(np.size(series.x)) for series in curves)]
    return {
        "legend_columns": max(filter(fit_in, range(1, min(len(names), 4) + 1)), default=1),
        "plain_labels": {text: plain[text] for text in plain if text != plain[text] and not text.isascii()},
        "curves": [
            {
                "label": label(series.name),
                "rows": starts[place : place + 2],
                "line": line,
                "extra": _extra(series),
            }
            for place, (series, line) in enumerate(zip(curves, line_styles(curves), strict=True))
        ],
    }


def _letter_width(name: str) -> float:
    """As a multiple of that in plain English."""
    if any(unicodedata.east_asian_width(letter) in "WF" for letter in name):
        return 2.3
    return 1.5 if name.isupper() else 1


def _extra(series: Series) -> str:
    if series.style == "mark":
        return "mark"
    if series.low is None or series.high is None:
        return ""
    return "bars" if series.style in ("points", "linepoints") else "band"
