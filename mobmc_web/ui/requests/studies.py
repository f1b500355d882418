"""Requests for a sweep, a search or a comparison."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from mobmc_web.jobs import QueueUnavailable
from mobmc_web.results import KEPT_COLOURS, exports
from mobmc_web.results.exports.as_shown import without
from mobmc_web.results.figures import answer_view
from mobmc_web.results.sweep_plot import SweepPlot
from mobmc_web.results.sweep_view import sweep_view
from mobmc_web.scenario import Parameter, Scenario
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.scenario.form import TABLES
from mobmc_web.scenario.notation import link_text, pretty_unit
from mobmc_web.scenario.study import Span, Study, list_items, tidied
from mobmc_web.studies import solve as solving
from mobmc_web.studies.comparison import Comparison
from mobmc_web.studies.live import MOST_VALUES, SWEEP_JOB, LiveSweep, readings_in
from mobmc_web.studies.ranges import Range, family_range, is_numeric, studied_rows, usual_range
from mobmc_web.studies.script import SCENARIO_FILE, study_command, study_script
from mobmc_web.topics.registry import linked_scenario
from mobmc_web.ui.requests import job_requests
from mobmc_web.ui.requests.files import attachment
from mobmc_web.ui.requests.lanes import Message, displayed, field, hidden_in, scenario_of


def offers(request: Message) -> Message:
    """The settings that can be studied, each with ranges for a curve and for a family, in its box's unit."""
    scenario = scenario_of(request)

    def offer(row: Parameter) -> Message:
        entry: Message = {"key": row.key, "name": row.name, "unit": pretty_unit(row.box_unit)}
        if is_numeric(row):
            ranges = {"curve": usual_range, "family": family_range}
            entry |= {use: _typed(row, choose(row, scenario[row.key])) for use, choose in ranges.items()}
        return entry

    return {"settings": [offer(row) for row in studied_rows(scenario)]}


def _typed(row: Parameter, span: Range) -> Message:
    low, high = (round(end) if row.kind == "count" else tidied(row, end, end * 1e-6) for end in span[:2])
    return {"from": row.box_text(low), "to": row.box_text(high), "log": span.log}


def sweep(request: Message) -> Message:
    action = field(request, "action", str)
    if action == "start":
        scenario = scenario_of(request)
        study = (
            Study.from_query(field(request, "study", str))
            if "study" in request
            else _from_form(scenario, request)
        )
        live = LiveSweep(scenario, study, field(request, "section", str, ""))
        started = job_requests.handle({**request, "kind": SWEEP_JOB, "query": live.request})
        return started | {"study": study.query}
    if action not in ("status", "download"):
        raise ValueError("The action must be start, status or download.")
    try:
        found = job_requests.job_of(field(request, "id", str))
    except QueueUnavailable as error:
        return {"error": str(error), "retry": True}
    if found is None:
        return {"error": "This sweep is unknown here, or its result has expired.", "unknown": True}
    status, live = found[0], LiveSweep.from_request(found[1])
    readings = readings_in(status.summary)
    if action == "download":
        kind = field(request, "format", str)
        if not readings and kind not in ("command", "py"):
            raise ValueError("The sweep has no points to save. Sweep again.")
        return _download(live, without(live.grid.plot(readings), hidden_in(request)), kind)
    reply = job_requests.status_view(status)
    if request.get("withQuery"):
        reply |= {"query": live.scenario.query, "study": live.study.query, "form": _as_form(live)}
    if readings and status.revision != request.get("revision"):
        changes = [
            urlencode({key: link_text(value) for key, value in point.items()}) for point in live.grid.points
        ]
        reply["plot"] = sweep_view(live.grid.plot(readings), changes)
    return reply


def _from_form(scenario: Scenario, request: Message) -> Study:
    axes = field(request, "axes", list)
    if not 1 <= len(axes) <= 2 or not all(isinstance(axis, dict) for axis in axes):
        raise ValueError("A sweep takes one setting, or two.")
    choices = {key: field(request, key, str, "") for key in ("plot", "draw", "scale")}
    return Study.from_fields({"sweep": [_span_text(scenario, axis) for axis in axes], **choices})


def _span_text(scenario: Scenario, axis: Message) -> str:
    row = scenario.parameters.get(field(axis, "key", str))
    if row is None:
        raise ValueError("Choose a setting of this page to sweep.")
    if untouched := field(axis, "text", str, ""):
        return untouched  # The boxes round what they show.
    if not is_numeric(row):
        # A table's choice would need a file.
        usable = [value for value, _ in row.choices if value in scenario.tables or value not in TABLES]
        return f"{row.key}={','.join(usable or ('off', 'on'))}"

    def read(box: str, texts: Callable[[str], list[str]] = lambda text: [text]) -> list[Any]:
        molar_mass = scenario.values.get("molar_mass")
        try:
            return [
                row.read(each, from_box=True, molar_mass=molar_mass) for each in texts(field(axis, box, str))
            ]
        except ValueError as error:
            raise ValueError(f"“{box.capitalize()}” of {row.name} {error}.") from None

    if "list" in axis:
        return (
            f"{row.key}={','.join(map(link_text, read('list', lambda text: list_items(text.rstrip(',; ')))))}"
        )
    ends, count, log = read("from") + read("to"), field(axis, "count", str).strip(), bool(axis.get("log"))
    if not (count.isascii() and count.isdecimal() and len(count) < 9 and 2 <= int(count) <= MOST_VALUES):
        raise ValueError(
            f"“Points” of {row.name} must be a whole number from 2 to {MOST_VALUES}. For one value, choose a list."
        )
    if None in ends or ends[0] == ends[1]:
        raise ValueError(f"“From” and “To” of {row.name} must be two different numbers.")
    if log and min(ends) <= 0:
        raise ValueError(
            f"Logarithmic steps of {row.name} cannot reach 0. Start above it, or choose even steps."
        )
    return f"{row.key}={':'.join(map(link_text, ends))}:{count}{':log' * log}:round"


def _as_form(live: LiveSweep) -> Message:
    def axis(span: Span) -> Message:
        entry: Message = {
            "key": span.row.key,
            "values": [*map(link_text, span.values)],
            "numeric": span.is_numeric,
        }
        entry |= {"name": span.row.name, "unit": pretty_unit(span.row.box_unit), "text": texts[span.row.key]}
        if span.is_numeric:
            entry |= _typed(span.row, Range(span.values[0], span.values[-1], span.log))
            entry["count"] = len(span.values)
        if is_numeric(span.row) and ":" not in entry["text"]:
            entry["list"] = ", ".join(map(span.row.box_text, span.values))
        return entry

    texts = {Span.read(live.scenario, text).row.key: text for text in live.study.sweep}
    grid = live.grid
    return {
        "axes": [axis(span) for span in (grid.x, grid.second) if span],
        "plot": live.study.plot,
        "draw": "map" if grid.is_map else "curves",
        "scale": live.study.scale,
    }


def _download(live: LiveSweep, plot: SweepPlot, kind: str) -> Message:
    if kind == "command":
        return {"text": study_command(live.scenario, live.study)}
    script = study_script(live.grid, live.source.key, plot) if kind.endswith(("py", "zip")) else ""
    if kind == "py":
        return {"text": script}
    extras = {SCENARIO_FILE: dump_scenario(live.scenario, live.study), "compute.py": script}
    return attachment(
        f"mobmc-{live.scenario.page}-sweep.{kind}", exports.plot_file(plot, live.scenario, kind, extras)
    )


def solve(request: Message) -> Message:
    key, number, wanted = (field(request, name, str) for name in ("key", "number", "wanted"))
    solution = solving.solve(scenario_of(request), key, number, wanted, field(request, "section", str, ""))
    return {"answer": answer_view(solution.answer)}


def comparison(request: Message) -> Message:
    page, kept = field(request, "page", str), field(request, "kept", list)
    if not 1 <= len(kept) <= len(KEPT_COLOURS):
        raise ValueError(f"A comparison takes 1 to {len(KEPT_COLOURS)} kept curves.")
    table, kind = (
        Comparison.of([displayed(linked_scenario(page, query), request) for query in kept]),
        field(request, "format", str, ""),
    )
    if kind not in ("", "csv", "tex"):
        raise ValueError("The format must be csv or tex.")
    if kind:
        return attachment(
            f"mobmc-{page}-comparison.{kind}", table.csv() if kind == "csv" else table.latex().encode()
        )
    return {"rows": table.texts()}
