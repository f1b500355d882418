"""A plot as SVG or PNG, at the width of a journal's column."""

import io
import math
import textwrap
import threading
from typing import Any

import numpy as np

from mobmc_web.results import COLOURS, Axis, Plot, Series
from mobmc_web.results.exports.provenance import provenance_line
from mobmc_web.results.formatting import SUBSCRIPT
from mobmc_web.scenario import Scenario

_WIDTH, _HEIGHT, _LEGEND_ROW = 3.5, 2.4, 0.135  # inches
_LEGEND_LETTERS = 62
_DOTS_PER_INCH = 600
_STYLE = {
    "font.size": 8,
    "legend.fontsize": 6.5,
    "legend.frameon": False,
    "legend.columnspacing": 1,
    "legend.labelspacing": 0.3,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 5),
    "axes.xmargin": 0.02,
    "lines.linewidth": 1.1,
    "lines.markersize": 2.6,
    "mathtext.default": "regular",
    "agg.path.chunksize": 10_000,
    "svg.hashsalt": "mobmc",  # The same plot gives the same bytes.
}
_LINES: dict[str, dict[str, Any]] = {
    "line": {},
    "dash": {"linestyle": "--"},
    "dot": {"linestyle": ":"},
    "steps": {"drawstyle": "steps-post"},
    "points": {"linestyle": "none", "marker": "o"},
    "bounds": {"linestyle": "none", "marker": "v", "markerfacecolor": "none", "markeredgewidth": 0.6},
    "linepoints": {"marker": "o"},
}
# matplotlib's settings, fonts and formula parser are shared by all threads.
_DRAWING = threading.Lock()


def plot_picture(plot: Plot, scenario: Scenario | None, format: str) -> bytes:
    """The picture has no title, which is the caption's job. Its metadata hold the title and the settings."""
    import matplotlib.style

    name = f"{scenario.name}: " if scenario and scenario.name else ""
    settings = f", {scenario.link.partition('#')[0]}" if scenario else ""
    metadata: dict[str, Any] = {
        "Title": name + plot.title,
        "Description": provenance_line(scenario) + settings,
    }
    if format == "svg":
        metadata["Date"] = None
    with _DRAWING, matplotlib.style.context(_STYLE, after_reset=True), np.errstate(all="ignore"):
        _figure(plot).savefig(file := io.BytesIO(), format=format, dpi=_DOTS_PER_INCH, metadata=metadata)
    return file.getvalue()


def _figure(plot: Plot) -> Any:
    from matplotlib.figure import Figure

    # Each name once, though a curve may come in several parts.
    names = list(dict.fromkeys(series.name for series in plot.series if series.name))
    side_by_side = sum(max(map(len, names[column::2]), default=0) for column in range(2))
    columns = 2 if side_by_side <= _LEGEND_LETTERS - 8 else 1
    height = _HEIGHT + _LEGEND_ROW * math.ceil(len(names) / columns)
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    axes = figure.add_subplot()
    handles = {series.name: _draw(axes, series, plot) for series in plot.series}
    for name, axis in (("x", plot.x), ("y", plot.y)):
        _set_axis(axes, name, axis, plot.series)
    axes.grid(color="0.9", linewidth=0.4)
    axes.set_axisbelow(True)
    # matplotlib fills a legend column by column, and neighbours belong side by side.
    if names := [name for column in range(columns) for name in names[column::columns]]:
        entries = (
            [handles[name] for name in names],
            [_typeset(textwrap.fill(name, _LEGEND_LETTERS)) for name in names],
        )
        figure.legend(*entries, loc="outside lower center", ncols=columns)
    return figure


def _draw(axes: Any, series: Series, plot: Plot) -> Any:
    colour = COLOURS[series.role]
    x, y = _shown(series.x, plot.x), _shown(series.y, plot.y)
    if series.style == "mark":
        return axes.axvline(x[0], color=colour, linestyle=":", linewidth=0.9)
    if series.low is not None and series.high is not None:
        low, high = _shown(series.low, plot.y), _shown(series.high, plot.y)
        if series.style in ("points", "linepoints"):
            axes.vlines(x, low, high, color=colour, linewidth=0.6)
        else:
            axes.fill_between(x, low, high, color=colour, alpha=0.16, linewidth=0, rasterized=x.size > 5000)
    return axes.plot(x, y, color=colour, **_LINES[series.style])[0]


def _shown(values: Any, axis: Axis) -> Any:
    return np.where(np.isfinite(values), values / axis.factor, np.nan)


def _set_axis(axes: Any, name: str, axis: Axis, curves: tuple[Series, ...]) -> None:
    settings: dict[str, Any] = {f"{name}label": _typeset(axis.title)}
    if axis.log and any((_shown(getattr(series, name), axis) > 0).any() for series in curves):
        settings[f"{name}scale"] = "log"
    axes.set(**settings)
    if name == "x" and not axis.log:
        axes.locator_params(axis="x", nbins=6)  # More would make long labels touch.
    if axis.range and axis.range[0] < axis.range[1]:
        axes.set(**{f"{name}lim": [end / axis.factor for end in axis.range]})


def _typeset(text: str) -> str:
    """What follows an underscore becomes a subscript. Nothing else in the text is taken as a formula."""
    if "$" in text or "\\" in text:
        return text.replace("$", r"\$")
    return SUBSCRIPT.sub(r"\1$_{\2}$", text)
