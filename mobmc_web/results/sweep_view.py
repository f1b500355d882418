"""A sweep as the browser draws it. The page loads only Plotly's scatter plots, so a map is made of those."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from contourpy import LineType, contour_generator

from mobmc_core._validation import Floats
from mobmc_web.results import COLOURS, Axis
from mobmc_web.results.figures import View, axis_view, curve_view, markup, plot_view
from mobmc_web.results.formatting import rounded
from mobmc_web.results.sweep_plot import PENDING, SweepPlot

# Samples of viridis, by Nathaniel Smith and Stéfan van der Walt.
_SHADES = np.array(
    [(68, 1, 84), (65, 68, 135), (42, 120, 142), (34, 168, 132), (122, 209, 81), (253, 231, 37)]
)
_BANDS = 48


def sweep_view(plot: SweepPlot, changes: Sequence[str]) -> View:
    """`changes` has each point's settings as a query, one curve after another, for a click to follow."""
    view, values = plot_view(replace(plot, series=())), plot.values
    reasons, x = np.array(plot.reasons), np.asarray(plot.series[0].x)
    points = {"customdata": np.reshape(changes, values.shape), "hovertext": _hover_texts(plot)}
    is_gap = (reasons != "") & (reasons != PENDING)
    if plot.x_names:
        view["layout"]["xaxis"]["fixed"] = {"tickvals": x, "ticktext": [*map(markup, plot.x_names)]}
    if plot.is_map and plot.second:
        across, up = np.meshgrid(x, plot.second_values)
        view["layout"]["yaxis"], view["factors"]["y"] = axis_view(plot.second), plot.second.factor
        for name, axis, places in (("xaxis", plot.x, x), ("yaxis", plot.second, up[:, 0])):
            first, *_, last = _edges(places, axis)
            view["layout"][name] = axis_view(replace(axis, range=(first, last)))
        view["curves"] = _map(plot, across, up, points)
    else:
        across, up = np.broadcast_to(x, values.shape), np.full(values.shape, _lowest(values))
        for series, row, found, *cells in zip(
            plot.series, values, reasons != PENDING, *points.values(), strict=True
        ):
            curve = curve_view(replace(series, x=x[found], y=row[found]))
            curve["traces"][0] |= _hovering(dict(zip(points, cells, strict=True)), found)
            view["curves"].append(curve)
    if is_gap.any():
        crosses = {
            "x": across[is_gap],
            "y": up[is_gap],
            "mode": "markers",
            "line": {},
            "marker": {"symbol": "x"},
        }
        view["curves"].append(_curve("No answer", "gaps", [crosses | _hovering(points, is_gap)]))
    return view


def _lowest(values: Floats) -> float:
    return float(np.nanmin(values)) if np.isfinite(values).any() else 1.0


def _curve(name: str, style: str, traces: list[View]) -> View:
    return {"name": name, "colour": COLOURS["design"], "style": style, "band": False, "traces": traces}


def _hovering(points: dict[str, Any], chosen: Any) -> View:
    return {key: cells[chosen].tolist() for key, cells in points.items()} | {"hoverinfo": "text"}


def _hover_texts(plot: SweepPlot) -> Any:
    def shown(axis: Axis, value: float) -> str:
        return f"{axis.title}: {rounded(value / axis.factor, 4)}"

    texts = []
    for series, reasons, remarks in zip(plot.series, plot.reasons, plot.remarks, strict=True):
        for place, (x, y) in enumerate(zip(np.asarray(series.x), np.asarray(series.y), strict=True)):
            lines = [
                plot.x_names[place] if plot.x_names else shown(plot.x, x),
                *[series.name] * (len(plot.series) > 1),
            ]
            lines += textwrap.wrap(reasons[place], 50) or [
                shown(plot.y, y),
                *textwrap.wrap(remarks[place], 50),
            ]
            texts.append("<br>".join(map(markup, lines)))
    return np.reshape(texts, (len(plot.series), -1))


def _scaled(values: Any, axis: Axis) -> Floats:
    return np.log10(values) if axis.log else np.asarray(values)


def _unscaled(values: Any, axis: Axis) -> Floats:
    return 10.0**values if axis.log else values


def _edges(places: Floats, axis: Axis) -> Floats:
    padded = np.pad(_scaled(places, axis), 1, mode="reflect", reflect_type="odd")
    return _unscaled((padded[1:] + padded[:-1]) / 2, axis)


def _shade(share: float) -> str:
    stops = np.linspace(0, 1, len(_SHADES))
    return "rgb({:.0f},{:.0f},{:.0f})".format(*(np.interp(share, stops, channel) for channel in _SHADES.T))


def _map(plot: SweepPlot, across: Floats, up: Floats, points: dict[str, Any]) -> list[View]:
    assert plot.second
    heights = _scaled(plot.values / plot.y.factor, plot.y)
    if not (known := np.isfinite(heights)).any():
        return []
    low, high = heights[known].min(), heights[known].max()
    bands = np.floor(np.minimum((heights - low) / (high - low or 1), 1 - 1e-9) * _BANDS)
    lefts, bottoms, traces = _edges(across[0], plot.x), _edges(up[:, 0], plot.second), list[View]()
    for band in np.unique(bands[known]):
        rows, columns = np.nonzero(bands == band)
        outlines = {
            letter: np.column_stack([edges[places[:, None] + corners], np.full(rows.size, np.nan)]).ravel()
            for letter, edges, places, corners in (
                ("x", lefts, columns, [0, 1, 1, 0, 0]),
                ("y", bottoms, rows, [0, 0, 1, 1, 0]),
            )
        }
        colour = _shade((band + 0.5) / _BANDS)
        look = {"fill": "toself", "fillcolor": colour, "line": {"color": colour, "width": 1}}
        traces.append(outlines | look | {"mode": "lines", "hoverinfo": "skip"})
    bar = {
        "title": {"text": markup(plot.y.title), "side": "right"},
        "tickvals": _scaled(plot.levels, plot.y),
        "ticktext": [rounded(level, 3).replace(".00 ", " ") for level in plot.levels],
        "thickness": 12,
        "outlinewidth": 0,
    }
    scale = [[share, _shade(share)] for share in np.linspace(0, 1, len(_SHADES)).tolist()]
    marker = {"color": heights[known], "colorscale": scale, "colorbar": bar, "opacity": 0, "size": 12}
    targets = {"x": across[known], "y": up[known], "mode": "markers", "marker": marker} | _hovering(
        points, known
    )
    return [_curve("", "", [*traces, *_contours(plot, across, up, heights), targets]) | {"raw": True}]


def _contours(plot: SweepPlot, across: Floats, up: Floats, heights: Floats) -> list[View]:
    assert plot.second
    axes = plot.x, plot.second
    grid = _scaled(across, plot.x), _scaled(up, plot.second)
    tracer, traces = contour_generator(*grid, heights, line_type=LineType.Separate), []
    for level in plot.levels:
        for line in tracer.lines(float(_scaled(level, plot.y))):
            x, y = (_unscaled(values, axis) for values, axis in zip(np.asarray(line).T, axes, strict=True))
            traces.append(
                {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip", "line": {"color": "white", "width": 1}}
            )
    return traces
