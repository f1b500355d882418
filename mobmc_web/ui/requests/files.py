"""Downloads."""

import base64
from dataclasses import replace

from mobmc_web.results import KEPT_COLOURS, Plot, exports
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.scenario.study import Study
from mobmc_web.studies.kept import kept_curves
from mobmc_web.topics.common.script import python_script
from mobmc_web.topics.registry import answer, linked_scenario, topic_of
from mobmc_web.ui.requests.job_requests import result_of
from mobmc_web.ui.requests.lanes import Message, field, scenario_of

_MOST_JOBS_DRAWN = 3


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
        study = field(request, "study", str, "")
        return attachment(
            f"{stem}.toml", dump_scenario(scenario, Study.from_query(study) if study else None).encode()
        )
    plot = _plot_on_screen(scenario, request)
    return attachment(f"{stem}-{plot.id}.{kind}", exports.plot_file(plot, scenario, kind))


def attachment(filename: str, content: bytes) -> Message:
    return {"filename": filename, "base64": base64.b64encode(content).decode()}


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
