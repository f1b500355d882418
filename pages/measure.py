"""A laboratory's own files. The server keeps none, so each request brings its file along."""

from collections.abc import Callable, Iterator
from urllib.parse import urlencode

from dash import dcc, html
from dash.development.base_component import Component

import mobmc_core as mc
from mobmc_core.inputs._release import RELEASE_LIMITS
from mobmc_core.inputs._traces.roles import TRACE_LIMITS
from mobmc_core.inputs._tracks import TRACK_LIMITS
from mobmc_web.results.exports import plot_file
from mobmc_web.results.exports.as_shown import without
from mobmc_web.results.figures import answer_view
from mobmc_web.scenario import query_fields
from mobmc_web.topics.common.table_reading import reading_of, refusals_with
from mobmc_web.topics.drug import TOPIC as DRUG
from mobmc_web.topics.measure.reading import ARGUMENT, Finding, quantity
from mobmc_web.topics.measure.release import CARRIERS, kinetics_in
from mobmc_web.topics.measure.trace import link_in
from mobmc_web.topics.measure.trace_options import fitted, sample_file
from mobmc_web.topics.measure.tracks import diffusion_in, lags_in
from mobmc_web.topics.stream import TOPIC as STREAM
from mobmc_web.ui.cards import plot_card
from mobmc_web.ui.elements import attributes, button, file_chooser
from mobmc_web.ui.requests.files import attachment
from mobmc_web.ui.requests.lanes import Handler, Message, field, hidden_in
from mobmc_web.ui.requests.large_files import MAX_FILE_BYTES, progress_of, second_file, tell_so_far
from mobmc_web.ui.requests.picks import LABELS, picks_in, reading_view
from mobmc_web.ui.requests.uploads import SCENARIO_HEAD_BYTES, refuse_scenario

_MSD = r"""In $d$ dimensions, with localisation noise $\sigma$ and an exposure $t_\mathrm{e}$:
$$\mathrm{MSD}(\tau) = 2dD\tau + 2d\,(\sigma^2 - Dt_\mathrm{e}/3)$$
Anomalous motion has $D\,(1\,\mathrm{s})\,(\tau/1\,\mathrm{s})^\gamma$ in place of $D\tau$, and confined motion
$L_\mathrm{c}^2\,(1 - e^{-D\tau/L_\mathrm{c}^2})$."""
_LAWS = r"""Zero order, Higuchi and the power law are $F = (t/T_\mathrm{e})^n$, with $n = 1$, $1/2$ or any.
First order and Weibull are $F = 1 - e^{-(k_\mathrm{r}t)^n}$, with $n = 1$ or any."""
_FIT = r"""With the baseline $y_0$, the bits $b_k$, and the pulse $g$ that first arrives at $t_0$:
$$y(t) = y_0(t) + \sum_k b_k\, g(t - t_0 - kT_\mathrm{b}) + \text{noise}$$"""
# Each gives a file, and the options that it needs.
_SAMPLES: dict[str, Callable[[], tuple[bytes, dict[str, str]]]] = {
    "trace": sample_file,
    "tracks": lambda: (mc.sample_tracks().getvalue(), {}),
    "release": lambda: (mc.sample_release().getvalue(), {}),
}
_LABELS = LABELS | {
    "pixel": "The pixel size",
    "frame_time": "The frame time",
    "time_unit": "The unit of time",
    "sample_time": "The sample time",
    "bit_duration": "The bit duration",
    "trace": "The recording",
    "predict": "The bit duration to predict for",
    "training": "The share of bits to learn from",
    "first_shown": "The close-up's start",
}


def layout() -> Component:
    trace = _reader(
        "trace",
        "Decode a testbed's recording",
        "A sensor's signal over time, and the bits that were sent. With no bits, you get the pulse alone. "
        f"Up to {TRACE_LIMITS.rows:,} samples and {TRACE_LIMITS.bytes // 10**6} MB.",
        TRACE_LIMITS.bytes,
        [
            plot_card("recording", _FIT, hidden=True),
            *(plot_card(name, hidden=True) for name in ("close_up", "eye", "pulse", "prediction")),
        ],
        "The Bit stream page's links and scenario files carry the pulse and the noise, not your recording.",
        choosers={"trace": "Choose the recording…", "bits": "Choose the bits…"},
    )
    tracks = _reader(
        "tracks",
        "Find a carrier's motion from its tracks",
        "What trackpy, TrackMate or MOSAIC exports, or any table of track, time and position. "
        f"Up to {TRACK_LIMITS.rows:,} rows and {MAX_FILE_BYTES // 10**6} MB.",
        MAX_FILE_BYTES,
        [
            plot_card("msd", _MSD, hidden=True),
            *(plot_card(name, hidden=True) for name in ("spread", "tracks")),
        ],
        "Tracks in a plane give the same D as in space, if the particles are far from any wall.",
    )
    release = _reader(
        "release",
        "Fit a law of release to an assay",
        "Cumulative release over time, in per cent or as a fraction: a column for each curve, or one long table. "
        f"Up to {RELEASE_LIMITS.bytes // 10**6} MB.",
        RELEASE_LIMITS.bytes,
        [plot_card("fits", _LAWS, hidden=True), plot_card("residuals", hidden=True)],
        f"Laws within 2 of the best in AICc fit about as well. The drug page opens with {CARRIERS:,} carriers, "
        "unless you have set their number there. Its links carry the fitted law, not your data.",
    )
    about = (
        "A recording gives a link's bit rate. Tracks and a release assay give the drug load that carriers need. "
        "The server reads a file, and does not keep it. This browser keeps it for a reload."
    )
    return html.Div(
        [
            html.Header([html.H1("Your measurements"), html.P(about)]),
            trace,
            tracks,
            release,
            dcc.Store(
                id="page-info",
                data={"script": "measure", "drugRoute": DRUG.route, "streamRoute": STREAM.route},
            ),
            dcc.Store(id="page-started"),
        ],
        className="reading measure",
    )


def _reader(
    kind: str,
    title: str,
    about: str,
    most_bytes: int,
    plots: list[Component],
    footnote: str,
    choosers: dict[str, str] | None = None,
) -> Component:
    ways_in = [
        *(
            file_chooser(label, purpose, most_bytes, kind="button" + " primary" * (purpose == kind))
            for purpose, label in (choosers or {kind: "Choose a file…"}).items()
        ),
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
            html.P(
                f"{about} CSV, TSV or xlsx; you can also drop {'both' if choosers else 'it'} here.",
                className="help",
            ),
            html.Div(ways_in, className="button-row"),
            html.Progress(max=1, hidden=True, **attributes(aria_label=f"Progress: {title}")),
            html.Div(className="reader-status", role="status"),
            html.Div(className="reader-picker"),
            html.Div(className="reader-options"),
            html.Div(className="reader-result"),
            html.Div(plots, className="plots pairs"),
            html.Div(className="reader-details"),
            html.P(footnote, className="help reader-footnote"),
        ],
        id=f"reader-{kind}",
        className="card reader",
    )


def _sample(request: Message) -> Message:
    if (kind := field(request, "reader", str)) not in _SAMPLES:
        raise mc.InputError(f"The reader must be {' or '.join(_SAMPLES)}.")
    content, options = _SAMPLES[kind]()
    return attachment(f"made-up-{kind}.csv", content) | {"options": options}


def _trace(request: Message) -> Message:
    def find() -> Iterator[Finding]:
        bits, progress = second_file(request), progress_of(request)
        trace, fit = fitted(request["path"], bits, request, picks_in(request), progress)
        with refusals_with(trace.reading):
            yield from link_in(trace, fit, request)

    return _reply(find, request)


def _tracks(request: Message) -> Message:
    def find() -> Iterator[Finding]:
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
            yield diffusion_in(tracks, drug, lags, request.get("drift", "remove"))

    return _reply(find, request)


def _release(request: Message) -> Message:
    listing: Message = {}

    def find() -> Iterator[Finding]:
        options = {key: request[key] for key in ("time_unit", "scale", "replicates") if request.get(key)}
        curves = mc.read_release(request["path"], **options, **picks_in(request))
        # By place, since a name can be too long for an address.
        names, place = list(curves), request.get("curve", "")
        listing.update(curves=names, curve=min(int(place), len(names) - 1) if place.isdecimal() else 0)
        curve = curves[names[listing["curve"]]]
        with refusals_with(curve.reading):
            yield kinetics_in(curve)

    return _reply(find, request) | listing


def _reply(find: Callable[[], Iterator[Finding]], request: Message) -> Message:
    """`find` gives ever fuller findings. A download is answered from the first that has it."""
    try:
        with open(request["path"], "rb") as file:
            refuse_scenario(file.read(SCENARIO_HEAD_BYTES))
        for found in find():
            if file_asked_for := _download(found, request):
                return file_asked_for
            view = _view(found)
            if found.goes_on and not {"plot", "file"} & set(request):
                tell_so_far(request, view)
    except mc.ParameterError as error:
        reason = ARGUMENT.sub(lambda name: _LABELS[name[0]].lower(), error.reason)
        needs = getattr(error, "missing", (error.parameter,))
        label = _LABELS.get(error.parameter, f"The {error.parameter}")
        return {"error": f"{label} {reason.rstrip('.')}.", "needs": needs} | reading_view(reading_of(error))
    except mc.InputError as error:
        text = str(error)
        return {"error": f"{text[:1].upper()}{text[1:].rstrip('.')}."} | reading_view(reading_of(error))
    return {"error": "There is no such file for this reading."} if {"plot", "file"} & set(request) else view


def _download(found: Finding, request: Message) -> Message | None:
    if file := found.files.get(request.get("file", "")):
        return attachment(f"mobmc-{request['file']}", file.content())
    for plot in found.answer.plots:
        if plot.id == request.get("plot"):
            kind = request.get("format", "")
            return attachment(
                f"mobmc-{plot.id}.{kind}", plot_file(without(plot, hidden_in(request)), None, kind)
            )
    return None


def _view(found: Finding) -> Message:
    uses = [{"label": use.label, "changes": urlencode(use.texts)} for use in found.uses]
    return {
        "answer": answer_view(found.answer),
        "understood": found.understood,
        "uses": uses,
        "table": found.table,
        "files": {name: file.label for name, file in found.files.items()},
    } | reading_view(found.reading)


HANDLERS: dict[str, Handler] = {"sample": _sample}
FILE_HANDLERS: dict[str, Handler] = {"trace": _trace, "tracks": _tracks, "release": _release}
