"""Results as the browser draws them: Plotly traces and layouts, in plain dictionaries for speed.

Traces stay in SI units, and the browser divides them by the plot's `factors`. That lets it lay kept curves
and simulated points over a plot whose axis has since changed from minutes to hours.
"""

from html import escape
from typing import Any
from urllib.parse import urlencode

import numpy as np
from numpy.typing import NDArray

from mobmc_web.results import COLOURS, Answer, Axis, Notice, Plot, Remedy, Series
from mobmc_web.results.formatting import SUBSCRIPT

View = dict[str, Any]

_MOST_POINTS = 1000
_DASHES = {"dash": "dash", "dot": "dot", "mark": "dot"}


def answer_view(answer: Answer) -> View:
    return {
        "sentence": answer.sentence,
        "remedy": _remedy_view(answer.remedy),
        "numbers": [
            {"key": n.key, "label": n.label, "text": n.text, "detail": n.detail}
            for n in answer.numbers
            if not n.aside
        ],
        "asides": [{"key": n.key, "label": n.label} for n in answer.numbers if n.aside and not n.is_repeat],
        "notices": [notice_view(notice) for notice in answer.notices],
        "plots": [plot_view(plot) for plot in answer.plots],
    }


def notice_view(notice: Notice) -> View:
    return {"text": notice.text, "level": notice.level, "remedy": _remedy_view(notice.remedy)}


def _remedy_view(remedy: Remedy | None) -> View | None:
    return None if remedy is None else {"label": remedy.label, "changes": urlencode(remedy.texts)}


def plot_view(plot: Plot) -> View:
    return {
        "id": plot.id,
        "title": plot.title,
        "note": plot.note,
        "aside": plot.aside,
        "factors": {"x": plot.x.factor, "y": plot.y.factor},
        "layout": {"xaxis": axis_view(plot.x), "yaxis": axis_view(plot.y)},
        "curves": [curve_view(series) for series in plot.series],
    }


def curve_view(series: Series) -> View:
    """A legend entry and its traces. A mark has a position instead."""
    colour = COLOURS[series.role]
    entry: View = {"name": series.name, "colour": colour, "style": series.style, "band": False, "traces": []}
    if series.style == "mark":
        return entry | {"mark": float(np.asarray(series.x)[0])}
    shown = thinned_indices(np.asarray(series.y))
    x, y = np.asarray(series.x)[shown], np.asarray(series.y)[shown]
    trace: View = {
        "type": "scatter",
        "name": markup(series.name),
        "x": x,
        "y": y,
        "mode": {
            "points": "markers",
            "rings": "markers",
            "bounds": "markers",
            "linepoints": "lines+markers",
        }.get(series.style, "lines"),
        "line": {
            "dash": _DASHES.get(series.style, "solid"),
            "shape": "hv" if series.style == "steps" else "linear",
        },
    }
    if series.style == "rings" or (series.role == "real" and series.style == "points"):
        # Open, because these points sit right on others.
        entry["style"], trace["marker"] = "rings", {"symbol": "circle-open"}
    if series.style == "bounds":
        return entry | {"traces": [trace | {"marker": {"symbol": "triangle-down-open"}}]}
    if series.low is None or series.high is None:
        return entry | {"traces": [trace]}
    low, high = np.asarray(series.low)[shown], np.asarray(series.high)[shown]
    if series.style == "points":
        bars = {"type": "data", "array": high - y, "arrayminus": y - low, "width": 2, "thickness": 1}
        return entry | {"traces": [trace | {"error_y": bars}]}
    edge = {"type": "scatter", "x": x, "mode": "lines", "hoverinfo": "skip", "line": {"width": 0}}
    return entry | {"band": True, "traces": [edge | {"y": low}, edge | {"y": high, "fill": "tonexty"}, trace]}


def thinned_indices(y: NDArray[np.float64]) -> NDArray[np.intp]:
    """At most about 1000 indices that keep both ends and every spike: the extremes of each bucket."""
    if y.size <= _MOST_POINTS:
        return np.arange(y.size)
    width = -(-y.size // (_MOST_POINTS // 2))
    buckets = np.pad(np.nan_to_num(y), (0, -y.size % width), mode="edge").reshape(-1, width)
    starts = np.arange(len(buckets)) * width
    chosen = np.concatenate(
        [starts + buckets.argmin(axis=1), starts + buckets.argmax(axis=1), [0, y.size - 1]]
    )
    return np.unique(chosen)


def axis_view(axis: Axis) -> View:
    view: View = {"title": {"text": markup(axis.title)}, "type": "log" if axis.log else "linear"}
    if axis.range is not None:
        ends = np.array(axis.range) / axis.factor
        view["range"] = (np.log10(ends) if axis.log else ends).tolist()
    return view


def markup(text: str) -> str:
    """Plotly reads tags in labels, so text is escaped before subscripts are added."""
    return SUBSCRIPT.sub(r"\1<sub>\2</sub>", escape(text, quote=False))
