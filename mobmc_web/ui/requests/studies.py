"""Requests for a sweep, a search or a comparison."""

from urllib.parse import urlencode

from mobmc_web.jobs import QueueUnavailable
from mobmc_web.results import KEPT_COLOURS, exports
from mobmc_web.results.figures import answer_view
from mobmc_web.results.sweep_plot import SweepPlot
from mobmc_web.results.sweep_view import sweep_view
from mobmc_web.scenario import Parameter, Scenario
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.scenario.form import TABLES
from mobmc_web.scenario.notation import link_text, pretty_unit
from mobmc_web.scenario.study import Span, Study, tidied
from mobmc_web.studies import solve as solving
from mobmc_web.studies.comparison import Comparison
from mobmc_web.studies.live import SWEEP_JOB, LiveSweep, readings_in
from mobmc_web.studies.ranges import Range, family_range, is_numeric, studied_rows, usual_range
from mobmc_web.studies.script import SCENARIO_FILE, study_command, study_script
from mobmc_web.topics.registry import linked_scenario
from mobmc_web.ui.requests import job_requests
from mobmc_web.ui.requests.files import attachment
from mobmc_web.ui.requests.lanes import Message, field, scenario_of


def offers(request: Message) -> Message:
    """The settings that can be studied, each with ranges for a curve and for a family, in its box's unit."""
    scenario = scenario_of(request)

    def offer(row: Parameter) -> Message:
        entry: Message = {"key": row.key, "name": row.name, "unit": pretty_unit(row.box_unit)}
        if is_numeric(row):
            ranges = {"curve": usual_range, "family": family_range}
            # What is round in molecules is not so by mass.
            slack = 0.05 if row.molecules_per_box_unit else 1e-6
            entry |= {
                use: _typed(row, choose(row, scenario[row.key]), slack) for use, choose in ranges.items()
            }
        return entry

    return {"settings": [offer(scenario.shown(row.key)) for row in studied_rows(scenario)]}


def _typed(row: Parameter, span: Range, slack: float = 1e-6) -> Message:
    low, high = (round(end) if row.kind == "count" else tidied(row, end, end * slack) for end in span[:2])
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
        return _download(live, live.grid.plot(readings), field(request, "format", str))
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
    if not is_numeric(row):
        # A table's choice would need a file.
        usable = [value for value, _ in row.choices if value in scenario.tables or value not in TABLES]
        return f"{row.key}={','.join(usable or ('off', 'on'))}"
    row, ends = scenario.shown(row.key), []
    for end in ("from", "to"):
        try:
            value = row.read(
                field(axis, end, str), from_box=True, molar_mass=scenario.values.get("molar_mass")
            )
        except ValueError as error:
            raise ValueError(f"“{end.capitalize()}” of {row.name} {error}.") from None
        ends.append(link_text(value))
    count = field(axis, "count", str).strip()
    if not (count.isascii() and count.isdecimal()):
        raise ValueError(f"“Points” of {row.name} must be a whole number.")
    rounding = "" if row.molecules_per_box_unit else ":round"  # It would round the count of molecules.
    return f"{row.key}={':'.join(ends)}:{count}{':log' * bool(axis.get('log'))}{rounding}"


def _as_form(live: LiveSweep) -> Message:
    def axis(span: Span) -> Message:
        entry: Message = {
            "key": span.row.key,
            "values": [*map(link_text, span.values)],
            "numeric": span.is_numeric,
        }
        if span.is_numeric:
            row = live.scenario.shown(span.row.key)
            entry |= _typed(row, Range(span.values[0], span.values[-1], span.log)) | {
                "count": len(span.values),
                "unit": pretty_unit(row.box_unit),
            }
        return entry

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
    section, unit = (field(request, name, str, "") for name in ("section", "unit"))
    solution = solving.solve(scenario_of(request), key, number, wanted, section, unit)
    return {"answer": answer_view(solution.answer)}


def comparison(request: Message) -> Message:
    page, kept = field(request, "page", str), field(request, "kept", list)
    if not 1 <= len(kept) <= len(KEPT_COLOURS):
        raise ValueError(f"A comparison takes 1 to {len(KEPT_COLOURS)} kept curves.")
    table, kind = (
        Comparison.of([linked_scenario(page, query) for query in kept]),
        field(request, "format", str, ""),
    )
    if kind not in ("", "csv", "tex"):
        raise ValueError("The format must be csv or tex.")
    if kind:
        return attachment(
            f"mobmc-{page}-comparison.{kind}", table.csv() if kind == "csv" else table.latex().encode()
        )
    return {"rows": table.texts()}
