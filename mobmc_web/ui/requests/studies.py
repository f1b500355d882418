"""Requests for a sweep, a search or a comparison."""

from urllib.parse import urlencode

from mobmc_core import InputError
from mobmc_web.results import KEPT_COLOURS, exports
from mobmc_web.results.exports.as_shown import without
from mobmc_web.results.figures import answer_view
from mobmc_web.results.sweep_plot import SweepPlot
from mobmc_web.results.sweep_view import sweep_view
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.scenario.notation import link_text
from mobmc_web.scenario.study import Study
from mobmc_web.studies import solve as solving
from mobmc_web.studies.comparison import Comparison
from mobmc_web.studies.live import SWEEP_JOB, LiveSweep, readings_in
from mobmc_web.studies.script import SCENARIO_FILE, study_command, study_script
from mobmc_web.topics.registry import linked_scenario
from mobmc_web.ui.requests import job_requests
from mobmc_web.ui.requests.files import attachment
from mobmc_web.ui.requests.lanes import Message, display_of, field, hidden_in, scenario_of
from mobmc_web.ui.requests.study_forms import as_form, from_form


def sweep(request: Message) -> Message:
    action = field(request, "action", str)
    if action == "start":
        scenario = scenario_of(request)
        study = (
            Study.from_query(field(request, "study", str))
            if "study" in request
            else from_form(scenario, request)
        )
        live = LiveSweep(scenario, study, field(request, "section", str, ""))
        started = job_requests.handle({**request, "kind": SWEEP_JOB, "query": live.request})
        return started | {"study": study.query}
    if action not in ("status", "download"):
        raise InputError("The action must be start, status or download.")
    found = job_requests.job_of(field(request, "id", str))
    if found is None:
        return {"error": "This sweep is unknown here, or its result has expired.", "unknown": True}
    status, live = found[0], LiveSweep.from_request(found[1])
    readings = readings_in(status.summary)
    if action == "download":
        kind = field(request, "format", str)
        if not readings and kind not in ("command", "py"):
            raise InputError("The sweep has no points to save. Sweep again.")
        return _download(live, live.grid.plot(readings, display_of(request)), kind, hidden_in(request))
    reply = job_requests.status_view(status)
    if request.get("withQuery"):
        reply |= {"query": live.scenario.query, "study": live.study.query, "form": as_form(live)}
    if readings and status.revision != request.get("revision"):
        changes = [
            urlencode({key: link_text(value) for key, value in point.items()}) for point in live.grid.points
        ]
        reply["plot"] = sweep_view(live.grid.plot(readings, display_of(request)), changes)
    return reply


def _download(live: LiveSweep, plot: SweepPlot, kind: str, hidden: list[str]) -> Message:
    if kind == "command":
        return {"text": study_command(live.scenario, live.study)}
    script = study_script(live.grid, live.source.key, plot) if kind.endswith(("py", "zip")) else ""
    if kind == "py":
        return {"text": script}
    extras = {SCENARIO_FILE: dump_scenario(live.scenario, live.study), "compute.py": script}
    return attachment(
        f"mobmc-{live.scenario.page}-sweep.{kind}",
        exports.plot_file(without(plot, hidden), live.scenario, kind, extras),
    )


def solve(request: Message) -> Message:
    key, number, wanted = (field(request, name, str) for name in ("key", "number", "wanted"))
    section, unit = (field(request, name, str, "") for name in ("section", "unit"))
    solution = solving.solve(scenario_of(request), key, number, wanted, section, unit)
    return {"answer": answer_view(solution.answer)}


def comparison(request: Message) -> Message:
    page, kept = field(request, "page", str), field(request, "kept", list)
    if not 1 <= len(kept) <= len(KEPT_COLOURS):
        raise InputError(f"A comparison takes 1 to {len(KEPT_COLOURS)} kept curves.")
    scenarios, like = [linked_scenario(page, query) for query in kept], display_of(request)
    table = Comparison.of([each.displayed_like(like or each) for each in scenarios])
    kind = field(request, "format", str, "")
    if kind not in ("", "csv", "tex"):
        raise InputError("The format must be csv or tex.")
    if kind:
        return attachment(
            f"mobmc-{page}-comparison.{kind}", table.csv() if kind == "csv" else table.latex().encode()
        )
    return {"rows": table.texts()}
