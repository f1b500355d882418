"""Downloads."""

import base64
from itertools import chain

from mobmc_core import InputError
from mobmc_web.results import Plot, exports
from mobmc_web.results.exports.as_shown import without
from mobmc_web.scenario.file import dump_view
from mobmc_web.scenario.view import View
from mobmc_web.studies.kept import kept_curves
from mobmc_web.topics.common.script import python_script
from mobmc_web.topics.registry import answer, topic_of
from mobmc_web.ui.requests.job_requests import result_of
from mobmc_web.ui.requests.lanes import Message, display_of, field, hidden_in, view_of

_MOST_JOBS_DRAWN = 3


def download(request: Message) -> Message:
    view, kind = view_of(request), field(request, "format", str)
    scenario = view.scenario
    stem = f"mobmc-{scenario.page}"
    if kind in (samples := topic_of(scenario).samples):
        return attachment(kind, samples[kind]())
    if kind in (files := topic_of(scenario).files):
        with scenario.refusals_in_words():
            return attachment(f"{stem}-{kind}", files[kind](scenario))
    if kind == "py":
        return {"text": python_script(scenario, topic_of(scenario).script(scenario))}
    if kind == "tex":
        return attachment(f"{stem}-parameters.tex", exports.latex_table(scenario).encode())
    if kind == "toml":
        return attachment(f"{stem}.toml", dump_view(view).encode())
    plot = _plot_on_screen(view, request)
    extras = {"scenario.toml": dump_view(view)} if kind.endswith("zip") else {}
    saved = attachment(f"{stem}-{plot.id}.{kind}", exports.plot_file(plot, scenario, kind, extras))
    return saved | ({"warning": warning} if (warning := exports.file_warning(plot, kind)) else {})


def attachment(filename: str, content: bytes) -> Message:
    return {"filename": filename, "base64": base64.b64encode(content).decode()}


def _plot_on_screen(view: View, request: Message) -> Plot:
    """With the kept curves and the simulated points that are drawn over it, and without what is switched off."""
    if len(job_ids := field(request, "jobs", list, [])) > _MOST_JOBS_DRAWN:
        raise InputError(f"A plot holds the points of at most {_MOST_JOBS_DRAWN} jobs.")
    like = display_of(request) or view.scenario
    everything = sum((result_of(str(job_id), like) for job_id in job_ids), answer(view.scenario))
    try:
        plot = everything.plot(field(request, "plot", str))
    except KeyError:
        raise InputError("There is no such plot for these settings.") from None
    kept = (
        kept_curves(curve, place, view.scenario).get(plot.id, []) for place, curve in enumerate(view.kept)
    )
    return without(plot, hidden_in(request), added=chain.from_iterable(kept))
