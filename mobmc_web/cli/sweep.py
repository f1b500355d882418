"""`--sweep`: one or two parameters over a grid, into a table with one row per point, and a figure."""

import argparse
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mobmc_core import InputError
from mobmc_web import work
from mobmc_web.cli.statuses import own_fault
from mobmc_web.results.exports import plot_file
from mobmc_web.results.exports.picture import PICTURES, plot_pictures
from mobmc_web.results.exports.provenance import provenance
from mobmc_web.results.exports.report import json_text
from mobmc_web.results.exports.tables import csv_text, with_unit
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.scenario.study import DRAWINGS, KEYS, SCALES, Study
from mobmc_web.studies.figure import Grid
from mobmc_web.studies.numbers import find_number, unknown_number
from mobmc_web.studies.sweep import JOB_PREFIX, Sweep, SweepKind, usual_sections
from mobmc_web.topics.registry import topic_of
from mobmc_web.work.progress import progress_bar

FILES = ("scenario.toml", "study.toml", *(f"sweep.{ending}" for ending in ("csv", "mat", *PICTURES)))
_NO_SWEEP = "none"


@dataclass(frozen=True)
class Output:
    as_json: bool
    folder: Path | None
    columns: int


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sweep",
        action="append",
        metavar="KEY=VALUES",
        help="print a table over beta=0,1,2 or d_tx=1e-15:1e-13:5:log (from:to:count); twice for a grid; "
        f"{_NO_SWEEP} leaves out the file's study",
    )
    parser.add_argument(
        "--plot", metavar="NUMBER", help="the number in a sweep's figure (default: the first)"
    )
    parser.add_argument("--draw", choices=DRAWINGS, help="how two swept settings are drawn")
    parser.add_argument("--scale", choices=SCALES, help="the scale of the figure's number")
    parser.add_argument(
        "--all-numbers", action="store_true", help="give a sweep the costly numbers too, which it leaves out"
    )


def chosen_study(options: argparse.Namespace, saved: Study | None) -> Study | None:
    """The options' sweep, or else the scenario file's with the options applied."""
    given = {key: value for key in KEYS if (value := getattr(options, key))}
    if given.get("sweep") == [_NO_SWEEP]:
        del given["sweep"]
    elif "sweep" in given:
        return Study.from_fields(given)
    elif saved:
        return Study.from_fields(saved.fields | given)
    for key in given:
        raise InputError(f"--{key} has an effect only with --sweep")
    return None


def axes_of(scenario: Scenario, study: Study | None) -> dict[str, list[Any]]:
    try:
        return {span.row.key: span.values for span in study.spans(scenario)} if study else {}
    except InputError as error:
        raise InputError(f"--sweep: {error}") from None


def with_sections(sweep: Sweep, study: Study, *, costly: bool) -> Sweep:
    """The usual ones, and that of the figure's number."""
    topic = topic_of(sweep.scenario)
    needed = usual_sections(topic, costly=costly)
    if study.plot and not (sweep.job and study.plot.startswith(JOB_PREFIX)):
        try:
            needed.append(find_number(study.plot, Grid(sweep.scenario, study).probes())[0].section)
        except InputError as error:
            raise InputError(f"--plot: {error}") from None
    return replace(sweep, sections=[each.name for each in topic.sections if each.name in needed])


def run(sweep: Sweep, study: Study, engine: work.Engine, output: Output) -> int:
    """Prints the table, and returns the exit status. A point that has no answer keeps its row, with the reason."""
    finished: dict[int, work.Data] = {}
    try:
        with progress_bar(1, "Sweeping") as bar:
            work.run(SweepKind(), sweep.request, engine, lambda done: bar.update(done - bar.n), finished)
    except (KeyboardInterrupt, work.EngineError):
        if finished:
            _write_table(sweep, study, finished, output)
            print(f"mobmc: stopped early, with {len(finished):,} of {sweep.size:,} points", file=sys.stderr)
        raise
    errors = [error for _, chunk in sorted(finished.items()) if (error := chunk["cells"]["error"])]
    faults = [chunk["fault"] for _, chunk in sorted(finished.items()) if "fault" in chunk]
    if len(errors) == sweep.size and not faults:
        raise InputError(errors[0])
    _write_table(sweep, study, finished, output)
    if output.folder and len(errors) < sweep.size:
        _write_figure(sweep, study, finished, output.folder, output.columns)
    if errors:
        print(
            f"mobmc: {len(errors)} of {sweep.size} points have no answer; see their error column",
            file=sys.stderr,
        )
    return own_fault(*faults, what=f"{len(faults)} of them") if faults else 0


def _write_table(sweep: Sweep, study: Study, chunks: dict[int, work.Data], output: Output) -> None:
    scenario, (rows, units) = sweep.scenario, sweep.table(chunks)
    text = ""
    if output.folder or not output.as_json:
        columns = {with_unit(key, units.get(key, "")): [row[key] for row in rows] for key in rows[0]}
        text = csv_text(columns, scenario)
    if output.folder:
        (output.folder / "sweep.csv").write_text(text, encoding="utf-8-sig")
        (output.folder / "scenario.toml").write_text(dump_scenario(scenario), encoding="utf-8")
        (output.folder / "study.toml").write_text(dump_scenario(scenario, study), encoding="utf-8")
    if output.as_json:
        fixed = {key: value for key, value in scenario.values.items() if key not in sweep.axes}
        text = json_text({"rows": rows, "units": units, "parameters": fixed, **provenance(scenario)})
    print(text.rstrip("\n"), flush=True)


def _write_figure(
    sweep: Sweep, study: Study, chunks: dict[int, work.Data], folder: Path, columns: int
) -> None:
    known = list({key: None for index in sorted(chunks) for key in chunks[index]["labels"]})
    if study.plot.startswith(JOB_PREFIX) and study.plot not in known:
        raise InputError(f"--plot: {unknown_number(study.plot, known)}")
    grid = Grid(sweep.scenario, study)
    plot = grid.plot(sweep.readings(chunks, grid, study.plot or known[0]))
    files = plot_pictures(plot, sweep.scenario, PICTURES, columns) | {
        "mat": plot_file(plot, sweep.scenario, "mat")
    }
    for ending, content in files.items():
        (folder / f"sweep.{ending}").write_bytes(content)
