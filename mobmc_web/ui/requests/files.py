"""Downloads and uploads."""

import base64
import binascii
import io
from dataclasses import replace

import mobmc_core as mc
from mobmc_web.results import KEPT_COLOURS, Plot, exports
from mobmc_web.results.formatting import time_unit
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.studies.kept import kept_curves
from mobmc_web.topics.common.script import python_script
from mobmc_web.topics.registry import answer, linked_scenario, load_scenario, topic_of
from mobmc_web.ui.requests.job_requests import result_of
from mobmc_web.ui.requests.lanes import Message, field, scenario_of

_MOST_JOBS_DRAWN = 3
_PREVIEW_ROWS = 5


def download(request: Message) -> Message:
    scenario, kind = scenario_of(request), field(request, "format", str)
    stem = f"mobmc-{scenario.page}"
    if kind in (samples := topic_of(scenario).samples):
        return attachment(kind, samples[kind]())
    if kind == "py":
        return {"text": python_script(scenario, topic_of(scenario).script(scenario))}
    if kind == "tex":
        return attachment(f"{stem}-parameters.tex", exports.latex_table(scenario).encode())
    if kind == "toml":
        return attachment(f"{stem}.toml", dump_scenario(scenario).encode())
    plot = _plot_on_screen(scenario, request)
    return attachment(f"{stem}-{plot.id}.{kind}", exports.plot_file(plot, scenario, kind))


def attachment(filename: str, content: bytes) -> Message:
    return {"filename": filename, "base64": base64.b64encode(content).decode()}


def upload(request: Message) -> Message:
    """The link of the uploaded scenario, or of the present one with the uploaded schedule."""
    try:
        content = base64.b64decode(field(request, "base64", str), validate=True)
    except binascii.Error:
        raise ValueError("The file did not arrive whole. Choose it again.") from None
    if field(request, "purpose", str) == "scenario":
        scenario = load_scenario(content)
        return {"page": scenario.page, "query": scenario.query, "link": scenario.link}
    schedule = mc.read_target(io.BytesIO(content))
    scenario = scenario_of(request).changed({"schedule": schedule, "target_shape": "schedule"})
    return {
        "page": scenario.page,
        "query": scenario.query,
        "notes": schedule.notes,
        "preview": _preview(schedule),
    }


def _preview(schedule: mc.Schedule) -> list[list[str]]:
    """The header, the first rows and the last, as they were understood."""
    unit, seconds = time_unit(schedule.times[-1])
    shown = sorted({*range(min(schedule.times.size, _PREVIEW_ROWS)), schedule.times.size - 1})
    rows = [[f"{schedule.times[row] / seconds:.6g}", f"{schedule.rates[row]:.6g}"] for row in shown]
    if schedule.times.size > len(shown):
        rows.insert(-1, ["…", "…"])
    return [[f"Time ({unit})", "Rate (1/s)"], *rows]


def _plot_on_screen(scenario: Scenario, request: Message) -> Plot:
    """With the kept curves and the simulated points that are drawn over it."""
    kept, job_ids = field(request, "kept", list, []), field(request, "jobs", list, [])
    if len(kept) > len(KEPT_COLOURS) or len(job_ids) > _MOST_JOBS_DRAWN:
        raise ValueError(f"A plot holds at most {len(KEPT_COLOURS)} kept curves and {_MOST_JOBS_DRAWN} jobs.")
    everything = sum((result_of(str(job_id)) for job_id in job_ids), answer(scenario))
    try:
        plot = everything.plot(field(request, "plot", str))
    except KeyError:
        raise ValueError("There is no such plot for these settings.") from None
    for place, query in enumerate(kept):
        held = kept_curves(linked_scenario(scenario.page, query), place).get(plot.id, [])
        plot = replace(plot, series=(*plot.series, *held))
    return plot
