"""A laboratory's own files. The server keeps none, so each request brings its file along."""

from collections.abc import Callable
from urllib.parse import urlencode

from dash import dcc, html
from dash.development.base_component import Component

import mobmc_core as mc
from mobmc_core.inputs._release import RELEASE_LIMITS
from mobmc_core.inputs._tracks import TRACK_LIMITS
from mobmc_web.results.exports import plot_file
from mobmc_web.results.exports.as_shown import without
from mobmc_web.results.figures import answer_view
from mobmc_web.scenario import query_fields
from mobmc_web.topics.common.table_reading import reading_of, refusals_with
from mobmc_web.topics.drug import TOPIC as DRUG
from mobmc_web.topics.measure.reading import Finding, quantity
from mobmc_web.topics.measure.release import CARRIERS, kinetics_in
from mobmc_web.topics.measure.tracks import diffusion_in, lags_in
from mobmc_web.ui.cards import plot_card
from mobmc_web.ui.elements import attributes, button, file_chooser
from mobmc_web.ui.requests.files import attachment
from mobmc_web.ui.requests.lanes import Handler, Message, field, hidden_in
from mobmc_web.ui.requests.large_files import MAX_FILE_BYTES, progress_of
from mobmc_web.ui.requests.picks import LABELS, picks_in, reading_view
from mobmc_web.ui.requests.uploads import SCENARIO_HEAD_BYTES, refuse_scenario

_MSD = r"""In $d$ dimensions, with localisation noise $\sigma$ and an exposure $t_\mathrm{e}$:
$$\mathrm{MSD}(\tau) = 2dD\tau + 2d\,(\sigma^2 - Dt_\mathrm{e}/3)$$"""
_LAWS = r"""Zero order, Higuchi and the power law are $F = (t/T_\mathrm{e})^n$, with $n = 1$, $1/2$ or any.
First order and Weibull are $F = 1 - e^{-(k_\mathrm{r}t)^n}$, with $n = 1$ or any."""
_SAMPLES = {"tracks": mc.sample_tracks, "release": mc.sample_release}
_LABELS = LABELS | {
    "pixel": "The pixel size",
    "frame_time": "The frame time",
    "time_unit": "The unit of time",
}


def layout() -> Component:
    tracks = _reader(
        "tracks",
        "Tracks to a diffusion coefficient",
        "What trackpy, TrackMate or MOSAIC exports, or any table of track, time and position. "
        f"Up to {TRACK_LIMITS.rows:,} rows and {MAX_FILE_BYTES // 10**6} MB.",
        MAX_FILE_BYTES,
        [plot_card("tracks", hidden=True), plot_card("msd", _MSD, hidden=True)],
        "Tracks in a plane give the same D as in space, if the particles are far from any wall.",
    )
    release = _reader(
        "release",
        "A release assay to kinetics",
        "Cumulative release over time, in per cent or as a fraction: a column for each curve, or one long table. "
        f"Up to {RELEASE_LIMITS.bytes // 10**6} MB.",
        RELEASE_LIMITS.bytes,
        [plot_card("fits", _LAWS, hidden=True), plot_card("residuals", hidden=True)],
        f"Laws within 2 of the best in AICc fit about as well. The drug page opens with {CARRIERS:,} carriers, "
        "unless you have set their number there. Its links carry the fitted law, not your data.",
    )
    about = (
        "From two files of yours to a load that you can prepare. The server reads a file, and does not keep it. "
        "This browser keeps it for a reload."
    )
    return html.Div(
        [
            html.Header([html.H1("Your measurements"), html.P(about)]),
            tracks,
            release,
            dcc.Store(id="page-info", data={"script": "measure", "drugRoute": DRUG.route}),
            dcc.Store(id="page-started"),
        ],
        className="reading measure",
    )


def _reader(
    kind: str, title: str, about: str, most_bytes: int, plots: list[Component], footnote: str
) -> Component:
    ways_in = [
        file_chooser("Choose a file…", kind, most_bytes, kind="button primary"),
        button("Try a made-up sample", "trySample", reader=kind),
        button("Download the sample", "saveSample", kind="quiet", reader=kind),
        html.Button(
            "Forget this file",
            className="quiet reader-forget",
            hidden=True,
            **attributes(data_action="forgetFile", data_reader=kind),
        ),
    ]
    return html.Section(
        [
            html.H2(title),
            html.P(f"{about} CSV, TSV or xlsx; you can also drop it here.", className="help"),
            html.Div(ways_in, className="button-row"),
            html.Progress(max=1, hidden=True, **attributes(aria_label=f"Progress: {title}")),
            html.Div(className="reader-status", role="status"),
            html.Div(className="reader-picker"),
            html.Div(className="reader-options"),
            html.Div(className="reader-result"),
            html.Div(plots, className="plots"),
            html.P(footnote, className="help reader-footnote"),
        ],
        id=f"reader-{kind}",
        className="card reader",
    )


def _sample(request: Message) -> Message:
    if (kind := field(request, "reader", str)) not in _SAMPLES:
        raise mc.InputError(f"The reader must be {' or '.join(_SAMPLES)}.")
    return attachment(f"made-up-{kind}.csv", _SAMPLES[kind]().getvalue())


def _tracks(request: Message) -> Message:
    def find() -> Finding:
        pixel = quantity("pixel", request.get("pixel"), "µm", 1e-6)
        frame_time, lags = (
            quantity("frame_time", request.get("frame_time"), "s"),
            lags_in(request.get("lags")),
        )
        tracks = mc.read_tracks(
            request["path"], pixel, frame_time, progress=progress_of(request), **picks_in(request)
        )
        carried = query_fields(request.get("channel", "")).items()
        drug = DRUG.scenario().merged({key: text for key, text in carried if hasattr(mc.Channel(), key)})[0]
        with refusals_with(tracks.reading):
            return diffusion_in(tracks, drug, lags, request.get("drift", "remove"))

    return _reply(find, request)


def _release(request: Message) -> Message:
    listing: Message = {}

    def find() -> Finding:
        options = {key: request[key] for key in ("time_unit", "scale", "replicates") if request.get(key)}
        curves = mc.read_release(request["path"], **options, **picks_in(request))
        # By place, since a name can be too long for an address.
        names, place = list(curves), request.get("curve", "")
        listing.update(curves=names, curve=min(int(place), len(names) - 1) if place.isdecimal() else 0)
        curve = curves[names[listing["curve"]]]
        with refusals_with(curve.reading):
            return kinetics_in(curve)

    return _reply(find, request) | listing


def _reply(find: Callable[[], Finding], request: Message) -> Message:
    try:
        with open(request["path"], "rb") as file:
            refuse_scenario(file.read(SCENARIO_HEAD_BYTES))
        found = find()
    except mc.ParameterError as error:
        reason = error.reason.replace("frame_time", "the frame time")
        needs = getattr(error, "missing", (error.parameter,))
        label = _LABELS.get(error.parameter, f"The {error.parameter}")
        return {"error": f"{label} {reason.rstrip('.')}.", "needs": needs} | reading_view(reading_of(error))
    except mc.InputError as error:
        text = str(error)
        return {"error": f"{text[:1].upper()}{text[1:].rstrip('.')}."} | reading_view(reading_of(error))
    for plot in found.answer.plots:
        if plot.id == request.get("plot"):
            kind = request.get("format", "")
            return attachment(
                f"mobmc-{plot.id}.{kind}", plot_file(without(plot, hidden_in(request)), None, kind)
            )
    uses = [{"label": use.label, "changes": urlencode(use.texts)} for use in found.uses]
    return {
        "answer": answer_view(found.answer),
        "understood": found.understood,
        "uses": uses,
        "table": found.table,
    } | reading_view(found.reading)


HANDLERS: dict[str, Handler] = {"sample": _sample}
FILE_HANDLERS: dict[str, Handler] = {"tracks": _tracks, "release": _release}
