"""Tidy CSV tables: one row a point, SI units in the headers, every digit kept."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mobmc_web.results import Plot
from mobmc_web.results.exports.provenance import provenance
from mobmc_web.results.sweep_plot import SweepPlot
from mobmc_web.scenario import Scenario

# Also after a semicolon, where a spreadsheet in some countries starts a new cell.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[-+=@])")
# Programs read a column by its header, so one that was released stays when its axis is reworded.
_RELEASED_HEADERS = {"Molecules per frame A": "Molecules a frame A"}


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def table_columns(plot: Plot) -> tuple[str, ...]:
    has_ends = any(series.low is not None or series.high is not None for series in plot.series)
    return ("x", "y", "low", "high") if has_ends else ("x", "y")


def plot_csv(plot: Plot, scenario: Scenario | None) -> bytes:
    x, y = with_unit(plot.x.label, plot.x.unit), with_unit(plot.y.label, plot.y.unit)
    headers = {"x": _RELEASED_HEADERS.get(x, x), "y": y if y != x else f"{y}, vertical"}
    if "low" in table_columns(plot):
        headers |= {end: with_unit(f"{plot.y.label}, {end}", plot.y.unit) for end in ("low", "high")}
    columns: dict[str, list[Any]] = {header: [] for header in ("curve", *headers.values())}
    for series in plot.series:
        size = np.size(series.x)
        columns["curve"] += [series.name] * size
        for field, header in headers.items():
            # A vertical mark has a position only.
            values = None if series.style == "mark" and field != "x" else getattr(series, field)
            columns[header] += [np.nan] * size if values is None else values.tolist()
    if isinstance(plot, SweepPlot):
        if plot.second is not None:
            second = np.repeat(plot.second_values, len(plot.reasons[0]))
            columns[with_unit(plot.second.label, plot.second.unit)] = second.tolist()
        columns["gap"] = [reason for reasons in plot.reasons for reason in reasons]
        if any(remarks := [remark for remarks in plot.remarks for remark in remarks]):
            columns["remark"] = remarks
    return csv_file(columns, scenario)


def csv_file(
    table: Mapping[str, Sequence[Any]] | Sequence[Mapping[str, Any]], scenario: Scenario | None
) -> bytes:
    """`csv_text` with the byte-order mark that tells Excel how to read µ and θ."""
    return csv_text(table, scenario).encode("utf-8-sig")


def csv_text(
    table: Mapping[str, Sequence[Any]] | Sequence[Mapping[str, Any]], scenario: Scenario | None
) -> str:
    """Columns or rows as CSV. The provenance goes in columns, since comment lines trip up most readers."""
    if not isinstance(table, Mapping):
        headers = {key: None for row in table for key in row}
        table = {key: [row.get(key) for row in table] for key in headers}
    size, origin = max(map(len, table.values()), default=0), provenance(scenario)
    columns = {**table, **{key: [value] * size for key, value in origin.items() if key not in table}}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(zip(*(map(_cell, column) for column in columns.values()), strict=True))
    return text.getvalue()


def _cell(value: Any) -> Any:
    """NaN is left empty. A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", value)
    return None if value != value else value
