"""Draws a figure from its description and its data. It needs only NumPy and matplotlib."""

import csv
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.figure import Figure

STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 9,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # Embedded TrueType. Publishers refuse the default, Type 3.
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.columnspacing": 1,
    "legend.handlelength": 2.6,
    "legend.labelspacing": 0.2,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 5),
    "axes.xmargin": 0.02,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.2,
    "lines.markeredgewidth": 0.7,
    "agg.path.chunksize": 10_000,
    "savefig.dpi": 600,
    "svg.hashsalt": "mobmc",  # The same plot gives the same bytes.
}
LEGEND_ROW = 0.15  # inches
GAP: Any = {"linestyle": "none", "marker": "x", "color": "0.25", "clip_on": False}


def read_table(path: Path, columns: int) -> Any:
    """The columns x and y of an exported CSV file, and then low and high if there are four."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return np.array([[float(cell or "nan") for cell in row[1 : 1 + columns]] for row in rows]).reshape(
        -1, columns
    )


def draw(described: dict[str, Any], table: Any, set_fonts: Callable[[Any, dict[str, str]], None]) -> Figure:
    """`table` is in SI units, and each curve names its rows in it. `set_fonts` fits a name's fonts to its letters."""
    figure = Figure(layout="constrained")
    axes = figure.add_subplot()
    factors = [described["x"]["factor"], *[described["y"]["factor"]] * (table.shape[1] - 1)]
    shown = np.where(np.isfinite(table), table / factors, np.nan)
    shown[described["gaps"], 1] = np.nan
    legend = (draw_map if "map" in described else draw_curves)(axes, described, shown)
    set_axis(axes, "x", described["x"])

    columns = described["legend_columns"]
    # matplotlib fills a legend column by column, and neighbours belong side by side.
    labels = [label for column in range(columns) for label in list(legend)[column::columns]]
    if labels:
        keys = [legend[label] for label in labels]
        for name in figure.legend(keys, labels, loc="outside lower center", ncols=columns).get_texts():
            set_fonts(name, described.get("plain_labels", {}))
    rows = math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
    figure.set_size_inches(described["width"], described["height"] + LEGEND_ROW * rows)
    return figure


def draw_curves(axes: Any, described: dict[str, Any], shown: Any) -> dict[str, Any]:
    legend = {}
    for curve in described["curves"]:
        x, y, *ends = shown[np.setdiff1d(np.arange(*curve["rows"]), described["not_computed"])].T
        colour = curve["line"]["color"]
        if curve["extra"] == "bars":
            axes.vlines(x, *ends, color=colour, linewidth=0.6)
        if curve["extra"] == "band":
            axes.fill_between(x, *ends, color=colour, alpha=0.16, linewidth=0, rasterized=x.size > 5000)
        is_mark = curve["extra"] == "mark"
        legend[curve["label"]] = (
            axes.axvline(x[0], **curve["line"]) if is_mark else axes.plot(x, y, **curve["line"])[0]
        )
    legend.pop("", None)
    if described["gaps"]:
        x = shown[described["gaps"], 0]
        legend["No value"] = axes.plot(x, 0 * x + 0.03, transform=axes.get_xaxis_transform(), **GAP)[0]
    set_axis(axes, "y", described["y"])
    axes.grid(color="0.9", linewidth=0.4)
    axes.set_axisbelow(True)
    return legend


def draw_map(axes: Any, described: dict[str, Any], shown: Any) -> dict[str, Any]:
    upright, number = described["map"], described["y"]
    y = np.array(upright["values"]) / upright["factor"]
    x, z = shown[: len(shown) // y.size, 0], shown[:, 1].reshape(y.size, -1)
    corners = cell_edges(x, described["x"]["log"]), cell_edges(y, upright["log"])
    scale = colors.LogNorm() if number["log"] else colors.Normalize()
    # Viridis grows steadily lighter, so it also reads in grey. Edges close the seams that viewers show.
    cells = axes.pcolormesh(*corners, z, cmap="viridis", norm=scale, edgecolors="face", linewidth=0.2)
    bar = axes.figure.colorbar(cells, label=number["label"], pad=0.02)
    set_axis(axes, "x", described["x"])
    set_axis(axes, "y", upright)
    if upright["levels"]:
        # Between the points, a contour is interpolated on the scales that the axes show.
        level_of = np.log10 if number["log"] else np.asarray
        levels = level_of(list(upright["levels"]))
        scaled = axes.xaxis.get_transform().transform(x), axes.yaxis.get_transform().transform(y)
        place = axes.transLimits + axes.transAxes
        inks = ["white" if scale(level) < 0.55 else "black" for level in upright["levels"]]
        lines = axes.contour(
            *scaled, level_of(z), levels, colors=inks, linewidths=0.6, linestyles="solid", transform=place
        )
        axes.clabel(lines, fmt=dict(zip(levels, upright["levels"].values(), strict=True)), fontsize=7)
        bar.set_ticks(list(upright["levels"]), labels=list(upright["levels"].values()))
        bar.minorticks_off()
        axes.set(xlim=corners[0][[0, -1]], ylim=corners[1][[0, -1]])
    if not described["gaps"]:
        return {}
    rows, columns = np.divmod(described["gaps"], x.size)
    return {"No value": axes.plot(x[columns], y[rows], **GAP)[0]}


def cell_edges(centres: Any, log: bool) -> Any:
    at = np.log(centres) if log else centres
    middles = (at[:-1] + at[1:]) / 2
    edges = np.concatenate([[2 * at[0] - middles[0]], middles, [2 * at[-1] - middles[-1]]])
    return np.exp(edges) if log else edges


def set_axis(axes: Any, name: str, axis: dict[str, Any]) -> None:
    axes.set(**{f"{name}label": axis["label"], f"{name}scale": "log" if axis["log"] else "linear"})
    if axis.get("names"):
        axes.set_xticks(range(len(axis["names"])), axis["names"])
    elif name == "x" and not axis["log"]:
        axes.locator_params(axis="x", nbins=6, integer=axis["whole"])  # More would make long labels touch.
    if axis["range"]:
        axes.set(**{f"{name}lim": axis["range"]})
