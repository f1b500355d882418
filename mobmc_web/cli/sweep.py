"""`--sweep`: one or two parameters over a grid, into a table with one row a point."""

import re
import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from mobmc_web.cli.solving import solve
from mobmc_web.results.exports.provenance import provenance
from mobmc_web.results.exports.report import json_text
from mobmc_web.results.exports.tables import csv_text, with_unit
from mobmc_web.scenario import Parameter, Scenario
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.work.progress import progress_bar

MAX_POINTS = 10_000
_TOO_MANY = f"--sweep takes at most {MAX_POINTS:,} points"


@dataclass(frozen=True)
class Grid:
    """Without keys, its one point is the scenario itself."""

    keys: list[str]
    points: list[Scenario]


def read_grid(scenario: Scenario, sweeps: list[str]) -> Grid:
    """Every point is checked here, before any is computed."""
    axes = dict(_axis(scenario, text) for text in sweeps)
    if len(sweeps) > 2 or len(axes) < len(sweeps):
        raise ValueError("--sweep takes one parameter, or two different ones")
    if np.prod([len(values) for values in axes.values()]) > MAX_POINTS:
        raise ValueError(_TOO_MANY)
    points = [scenario.changed(dict(zip(axes, values, strict=True))) for values in product(*axes.values())]
    return Grid(list(axes), points)


def run(scenario: Scenario, grid: Grid, job: str | None, *, as_json: bool, folder: Path | None) -> None:
    """Prints the table. A point that has no answer keeps its row, with the reason."""
    units = {key: scenario.parameters[key].unit for key in grid.keys}
    results = []
    with progress_bar(len(grid.points), "Sweeping") as bar:
        for point in grid.points:
            results.append({key: point[key] for key in grid.keys} | _result(point, job, units))
            bar.update()
    errors = [result["error"] for result in results if result["error"]]
    if len(errors) == len(results):
        raise ValueError(errors[0])
    rows = [{key: result.get(key) for key in (*units, "warnings", "error")} for result in results]
    table = csv_text(
        [{with_unit(key, units.get(key, "")): cell for key, cell in row.items()} for row in rows], scenario
    )
    if folder:
        (folder / "sweep.csv").write_text(table, encoding="utf-8-sig")
        (folder / "scenario.toml").write_text(dump_scenario(scenario), encoding="utf-8")
    fixed = {key: value for key, value in scenario.values.items() if key not in grid.keys}
    print(
        json_text({"rows": rows, "units": units, "parameters": fixed, **provenance(scenario)})
        if as_json
        else table.rstrip("\n")
    )
    if errors:
        print(
            f"mobmc: {len(errors)} of {len(rows)} points have no answer; see their error column",
            file=sys.stderr,
        )


def _result(point: Scenario, job: str | None, units: dict[str, str]) -> dict[str, Any]:
    """One point's cells. The units of any new columns are added to `units`."""
    try:
        answer = solve(point, job, with_plots=False)
    except ValueError as error:
        return {"warnings": "", "error": str(error)}
    units |= {number.key: number.unit for number in answer.numbers}
    warnings = " ".join(notice.text for notice in answer.notices if notice.level in ("warning", "error"))
    return {number.key: number.value for number in answer.numbers} | {"warnings": warnings, "error": ""}


def _axis(scenario: Scenario, text: str) -> tuple[str, list[Any]]:
    name, _, listed = text.partition("=")
    key = name.strip().replace("-", "_")
    if not listed.strip() or key in ("name", "schedule"):
        raise ValueError("--sweep takes KEY=VALUES, such as beta=0,1,2 or d_tx=1e-15:1e-13:5:log")
    if key not in scenario.parameters:
        raise ValueError(f"--sweep: {scenario.merged({key: listed})[1][key]}")
    row = scenario.parameters[key]
    try:
        return key, _range(row, listed) if ":" in listed else _list(row, listed)
    except ValueError as error:
        raise ValueError(f"--sweep: {row.label} ({key}) {error}") from None


def _list(row: Parameter, text: str) -> list[Any]:
    if ";" not in text and re.search(r"\d,0\d", text):
        raise ValueError(
            "is ambiguous: commas separate values here. Use semicolons between values that have commas"
        )
    return [row.read(item) for item in text.split(";" if ";" in text else ",")]


def _range(row: Parameter, text: str) -> list[Any]:
    match = re.fullmatch(r"([^:]+):([^:]+): *([0-9]{1,9}) *(:log)?", text)
    if not match or row.kind not in ("number", "count") or int(match[3]) < 2:
        raise ValueError(
            "needs a list, or numbers as FROM:TO:COUNT or FROM:TO:COUNT:log, with a COUNT of 2 or more"
        )
    first, last, count = row.read(match[1]), row.read(match[2]), int(match[3])
    if count > MAX_POINTS:
        raise ValueError(f"has too many values: {_TOO_MANY}")
    if first is None or last is None or (match[4] and min(first, last) <= 0):
        raise ValueError("needs a number at each end, and both above 0 on a log scale")
    values = (np.geomspace if match[4] else np.linspace)(first, last, count)
    # Rounding gives 1e-14 where the spacing gives 9.999999999999998e-15.
    return list(
        dict.fromkeys(round(value) if row.kind == "count" else float(f"{value:.13g}") for value in values)
    )
