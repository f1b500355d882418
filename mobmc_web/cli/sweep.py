"""`--sweep`: one or two parameters over a grid, into a table with one row a point."""

import re
import sys
from pathlib import Path
from typing import Any

import numpy as np

from mobmc_web import work
from mobmc_web.results.exports.provenance import provenance
from mobmc_web.results.exports.report import json_text
from mobmc_web.results.exports.tables import csv_text, with_unit
from mobmc_web.scenario import Parameter, Scenario
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.studies.sweep import MAX_POINTS, Sweep, SweepKind, Table
from mobmc_web.work.progress import progress_bar

_TOO_MANY = f"--sweep takes at most {MAX_POINTS:,} points"


def read_axes(scenario: Scenario, sweeps: list[str]) -> dict[str, list[Any]]:
    axes = dict(_axis(scenario, text) for text in sweeps)
    if len(sweeps) > 2 or len(axes) < len(sweeps):
        raise ValueError("--sweep takes one parameter, or two different ones")
    if np.prod([len(values) for values in axes.values()]) > MAX_POINTS:
        raise ValueError(_TOO_MANY)
    return axes


def run(sweep: Sweep, engine: work.Engine, *, as_json: bool, folder: Path | None) -> None:
    """Prints the table. A point that has no answer keeps its row, with the reason."""
    finished: dict[int, work.Data] = {}
    try:
        with progress_bar(1, "Sweeping") as bar:
            work.run(SweepKind(), sweep.request, engine, lambda done: bar.update(done - bar.n), finished)
    except (KeyboardInterrupt, work.EngineError):
        if finished:
            _write(sweep, sweep.table(finished), as_json, folder)
            print(f"mobmc: stopped early, with {len(finished):,} of {sweep.size:,} points", file=sys.stderr)
        raise
    table = sweep.table(finished)
    errors = [row["error"] for row in table.rows if row["error"]]
    if len(errors) == sweep.size:
        raise ValueError(errors[0])
    _write(sweep, table, as_json, folder)
    if errors:
        print(
            f"mobmc: {len(errors)} of {sweep.size} points have no answer; see their error column",
            file=sys.stderr,
        )


def _write(sweep: Sweep, table: Table, as_json: bool, folder: Path | None) -> None:
    scenario, (rows, units) = sweep.scenario, table
    text = ""
    if folder or not as_json:
        columns = {with_unit(key, units.get(key, "")): [row[key] for row in rows] for key in rows[0]}
        text = csv_text(columns, scenario)
    if folder:
        (folder / "sweep.csv").write_text(text, encoding="utf-8-sig")
        (folder / "scenario.toml").write_text(dump_scenario(scenario), encoding="utf-8")
    if as_json:
        fixed = {key: value for key, value in scenario.values.items() if key not in sweep.axes}
        text = json_text({"rows": rows, "units": units, "parameters": fixed, **provenance(scenario)})
    print(text.rstrip("\n"), flush=True)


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
