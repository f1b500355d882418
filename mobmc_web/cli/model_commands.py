"""The command of a topic that answers a scenario: its page's answer with no browser."""

import argparse
from pathlib import Path
from typing import Any

from mobmc_core import InputError
from mobmc_web.cli import engines, places, schedule_options, solve, sweep
from mobmc_web.results import Answer
from mobmc_web.results.exports import report
from mobmc_web.results.exports.picture import PICTURES
from mobmc_web.scenario import Parameter, Scenario
from mobmc_web.scenario.file import MAX_BYTES, load_view
from mobmc_web.scenario.notation import link_text
from mobmc_web.scenario.study import Study
from mobmc_web.studies.sweep import Sweep, job_answer
from mobmc_web.topics.common.topic import ModelTopic
from mobmc_web.topics.registry import FORMS, MODELS, topic_of
from mobmc_web.work import Engine
from mobmc_web.work.progress import progress_bar

_FILES, _PLOT_ENDINGS = ("scenario.toml", "result.json", "parameters.tex"), ("csv", "mat", *PICTURES)
_VALUES = 'A value may carry a unit, as in --r0 "12 um". A bare number is in SI units.'


def add_command(subparsers: Any, topic: ModelTopic) -> None:
    parser = subparsers.add_parser(
        topic.name,
        help=topic.about,
        description=f"Compute {topic.about}. {_VALUES}",
        usage="%(prog)s [SCENARIO] [options]",
    )
    parser.set_defaults(run=_run)
    _add_options(parser, topic)


def _add_options(parser: argparse.ArgumentParser, topic: ModelTopic) -> None:
    parser.add_argument(
        "scenario", nargs="?", metavar="SCENARIO", type=Path, help="a saved TOML file, which options override"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in SI units")
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="also write every plot, its data and the settings"
    )
    parser.add_argument(
        "--columns", type=int, choices=(1, 2), default=1, help="the figures' width, in a journal's columns"
    )
    sweep.add_options(parser)
    solve.add_options(parser)
    parser.add_argument(
        "--run",
        dest="job",
        choices=[job.option for job in topic.jobs],
        help="also run this simulation or long design",
    )
    engines.add_options(parser)
    parser.add_argument("--name", type=_as_typed, help="a name to record in the exports")
    groups = {}
    for key, row in topic.form.parameters.items():
        if row.group not in groups:
            groups[row.group] = parser.add_argument_group(row.group.lower())
        flags = dict.fromkeys([_flag(key), f"--{key}"])
        groups[row.group].add_argument(*flags, dest=key, help=_help(row), **_form(row))
    if topic.form.has_schedule:
        schedule_options.add_options(groups["Target"])


def _as_typed(text: str) -> str:
    """In an ASCII locale, Python leaves the bytes of other letters undecoded."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def _form(row: Parameter) -> dict[str, Any]:
    if row.kind == "switch":
        return {"nargs": "?", "const": "on", "metavar": "on|off"}
    plain = {"count": "N", "text": "TEXT"}.get(row.kind, "X")
    return {"metavar": "|".join(choice for choice, _ in row.choices) or plain}


def _help(row: Parameter) -> str:
    default = row.default if row.kind == "choice" else row.describe(row.default)
    return f"{row.name}. {row.help} Default: {default}.".replace("%", "%%")


def _run(options: argparse.Namespace) -> int:
    topic = MODELS[options.command]
    saved, saved_study = (
        _saved(options.scenario, topic.name) if options.scenario else (topic.scenario(), None)
    )
    given = saved.meant(_given(options))
    scenario, understood = schedule_options.applied(options, saved.changed(given))
    study = sweep.chosen_study(options, None if options.solve else saved_study)
    if study and (options.solve or options.wanted):
        raise InputError("--solve and --sweep cannot be used together")
    job = next((job.name for job in topic.jobs if job.option == options.job), None)
    grid = Sweep(scenario, sweep.axes_of(scenario, study), [], job)
    _require_effect([*given, *grid.axes], grid)
    engine = engines.chosen(options, has_work=bool(study or job))
    schedule_options.require_tables(scenario)
    if options.out:
        places.require_files(options.out, sweep.FILES if study else (*_FILES, *topic.files))
    if study:
        schedule_options.tell(understood)
        output = sweep.Output(options.json, options.out, options.columns)
        return sweep.run(sweep.with_sections(grid, study, costly=options.all_numbers), study, engine, output)
    more: dict[str, Any] = {}
    if solution := solve.solution_of(options, scenario):
        more = {"solved": {solution.key: solution.value}, "crossings": solution.crossings}
        scenario = scenario.changed(more["solved"])
    answer = Answer(notices=understood.notices) + _answer(scenario, job, engine, options.out)
    if options.out:
        report.write_folder(options.out, scenario, answer, options.columns, more)
        for name, content_of in topic.files.items():
            (options.out / name).write_bytes(content_of(scenario))
    if not options.json:
        print(understood.as_text(), end="")
    if solution and not options.json:
        print(report.as_text(solution.answer), end="\n\n")
    print(report.as_json(scenario, answer, more) if options.json else report.as_text(answer))
    return 0


def _answer(scenario: Scenario, job: str | None, engine: Engine, folder: Path | None) -> Answer:
    sections = [section for section in topic_of(scenario).sections if folder or not section.plots_only]
    answer = sum((section(scenario) for section in sections), Answer())
    if job is None:
        return answer
    if folder:  # The plots' names are known only now.
        places.require_files(
            folder, [f"{plot.id}.{ending}" for plot in answer.plots for ending in _PLOT_ENDINGS]
        )
    with progress_bar(1, "Simulating") as bar:
        return answer + job_answer(scenario, job, engine, lambda done: bar.update(done - bar.n))


def _given(options: argparse.Namespace) -> dict[str, Any]:
    keys = ("name", *MODELS[options.command].form.parameters)
    return {key: text for key in keys if (text := getattr(options, key)) is not None}


def _require_effect(keys: list[str], grid: Sweep) -> None:
    """A page hides a setting that another makes idle. Here it would be ignored in silence.

    This also checks every point, before any is computed.
    """
    rows = grid.scenario.parameters
    idle = [key for key in keys if key in rows]
    for point in map(grid.point, range(grid.size)):
        idle = [key for key in idle if not point.applies(key)]
    for key in idle:
        if (row := rows[key]).shown_when:
            other, values = row.shown_when
            needed = " or ".join(map(link_text, values)) if isinstance(values, tuple) else "above 0"
            raise InputError(f"{_flag(key)} has an effect only with {_flag(other)} {needed}")


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _saved(path: Path, page: str) -> tuple[Scenario, Study | None]:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        view = load_view(data, FORMS)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if view.scenario.page != page:
        raise InputError(f"{path} is a scenario of another page. Run: mobmc {view.scenario.page} {path}")
    return view.scenario, view.study
