"""From a testbed's recording to its pulse and its bits."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ..._validation import Floats, ParameterError, checked_array, checked_choice, checked_number
from ...inputs import Trace
from ...stream._pulse import Bits
from . import checks, notes
from .alignment import CLOCK_RANGE, Alignment, align
from .filters import Mask
from .link import MeasuredLink
from .message import decode, trained_model, with_bits
from .model import Model
from .options import Baseline, Options
from .recording import Recording
from .release import RELEASES, possible_releases
from .repeats import repeated_model
from .result import TraceFit
from .sequence import detector_cells

MOST_SAMPLES, MOST_BITS, MOST_SLOTS = 2_000_000, 200_000, 2_000_000
FEWEST_TRAINING_BITS = 8
# So few bits after the recording's end are still counted, as those in a gap are.
_FEW = 2
_NOT_FOUND = "were not found in the recording, or it ends before any can be tested. Check the bit duration"


def fit_trace(
    trace: Trace,
    bits: ArrayLike | None = None,
    bit_duration: float | None = None,
    training: float = 0.5,
    *,
    start: float | None = None,
    correct_clock: bool = True,
    sign: int | None = None,
    baseline: str | float = "wandering",
    track_gain: bool = True,
    release: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> TraceFit:
    """Finds the bits in a recording, estimates the pulse and the noise, and decodes.

    Everything is learnt from the training bits. The others only serve to count errors and to judge the model.
    A recording may have up to 2,000,000 samples and 200,000 bits, and needs a sample per bit at least.

    Args:
        trace: the recording.
        bits: the 0s and 1s that were sent. With None, the recording is taken as one pulse or a few repeats of it.
        bit_duration: the sender's, in s. Without bits it may be None, or else is how long the sender was on.
        training: the share of the bits, from the first on, to learn from.
        start: when the first bit starts to arrive, or was sent, on the trace's clock. None finds it.
        correct_clock: whether the bit duration may be changed by up to 2%, on clear evidence.
        sign: 1 if a 1 raises the signal, and −1 if it lowers it. None finds it.
        baseline: "wandering" follows it as far as the recording bears out, "constant" fits one level, and a
            number is that level.
        track_gain: whether to follow a clear drift in the size of the pulses.
        release: "pump" if the sender is on for the whole of each 1, or "puff" if each 1 is the same at any bit
            duration. It matters to predictions and to the media. None takes a pump, unless the pulse rules it out.
        progress: is called with the fraction done, and may raise to cancel.

    Examples:
        >>> import mobmc_core as mc
        >>> trace, bits, bit_duration = mc.sample_trace()
        >>> fit = mc.fit_trace(trace, bits, bit_duration)
        >>> round(fit.start), fit.errors["sequence"] < fit.errors["threshold"]
        (33, True)
    """
    if not isinstance(trace, Trace):
        raise ParameterError("trace", f"must be a Trace, as read_trace gives, not {trace!r:.60}")
    duration = None if bit_duration is None else checked_number("bit_duration", bit_duration, above=0)
    _check_size(trace, duration)
    sent, training = (
        None if bits is None else _checked_bits(bits),
        checked_number("training", training, above=0, below=1),
    )
    release = None if release is None else checked_choice("release", release, RELEASES)
    if duration is None and (sent is not None or release == "pump"):
        raise ParameterError(
            "bit_duration", "is needed " + ("for a pump" if sent is None else "to find the bits")
        )
    if sign is not None and checked_number("sign", sign) not in (1, -1):
        raise ParameterError("sign", f"must be 1 or -1, not {sign:g}")
    start = None if start is None else checked_number("start", start, below=float(trace.times[-1]))
    kind: Baseline
    if isinstance(baseline, str):
        is_constant = checked_choice("baseline", baseline, ("wandering", "constant")) == "constant"
        kind, zero = "constant" if is_constant else "wandering", float(np.median(trace.values))
    else:
        kind, zero = "zero", checked_number("baseline", baseline)
    report = progress or (lambda _: None)
    options = Options(start, bool(correct_clock), sign and int(sign), kind, bool(track_gain), report)

    is_wild = _wild(trace.values, sent is not None)
    scale = float(np.ptp(trace.values[~is_wild]))
    recording = Recording(trace.times[~is_wild], (trace.values[~is_wild] - zero) / scale, (duration or 0) / 2)
    report(0.05)
    if sent is None or duration is None:
        found = _of_repeats(recording, duration, options)
    else:
        found = _of_message(recording, sent, duration, training, options)
    said = list(found.notes)
    if is_wild.any():
        first = trace.times[is_wild][0]
        said.append(
            f"Samples far outside the signal's range were left out: {is_wild.sum():,}, the first at {first:.10g} s."
        )
    report(1.0)
    return TraceFit(
        start=found.model.arrival if start is None else start,
        bit_duration=found.link.duration,
        bits=found.bits,
        tested=found.tested,
        decoded=found.decoded,
        is_chance=notes.CHANCE in found.doubts,
        r2=found.r2,
        releases=(release,) if release else possible_releases(found.link.pulse, found.link.duration),
        notes=(*found.doubts, *said),
        doubts=tuple(found.doubts),
        _link=found.link,
        _model=found.model,
        _zero=zero,
        _scale=scale,
    )


def _check_size(trace: Trace, duration: float | None) -> None:
    if len(trace) > MOST_SAMPLES:
        raise ParameterError("trace", f"has {len(trace):,} samples, and the limit is {MOST_SAMPLES:,}")
    if trace.values.min() == trace.values.max():
        raise ParameterError("trace", f"has no signal: every value is {trace.values[0]:g}")
    if np.abs(trace.values).max() > 1e100 or np.abs(trace.times).max() > 1e15:
        raise ParameterError("trace", "must have values within ±1e100, and times within ±1e15 s")
    step, length = float(np.median(np.diff(trace.times))), trace.times[-1] - trace.times[0]
    if duration is not None and duration < 0.9 * step:
        raise ParameterError(
            "bit_duration", f"is {duration:g} s, but each bit needs a sample, and they are {step:g} s apart"
        )
    if duration is not None and not 2 <= length / duration <= MOST_SLOTS:
        raise ParameterError(
            "bit_duration", f"must fit from 2 to {MOST_SLOTS:,} times into the recording's {length:g} s"
        )


def _checked_bits(bits: ArrayLike) -> Floats:
    with suppress(ValueError):  # A ragged list is refused below.
        if np.asarray(bits).dtype == bool:
            bits = np.asarray(bits, dtype=float)
    row = checked_array("bits", bits)
    if row.ndim != 1:
        raise ParameterError("bits", f"must be one row, not an array of shape {row.shape}")
    if row.size > MOST_BITS:
        raise ParameterError("bits", f"are {row.size:,}, and the limit is {MOST_BITS:,}")
    if not (is_bit := np.isin(row, (0, 1))).all():
        raise ParameterError("bits", f"must each be 0 or 1, not {row[~is_bit][0]:g}")
    return row


def _wild(values: Floats, has_bits: bool) -> Mask:
    """Lone samples that are further from their neighbours than twice the signal's range, as glitches are."""
    if values.size < 50:
        return np.zeros(values.size, dtype=bool)
    usual = np.pad(np.median(sliding_window_view(values, 5), axis=1), 2, mode="edge")
    spread = max(np.ptp(usual), np.ptp(np.quantile(values, [0.01, 0.99])))
    # A single pulse may be as brief as a glitch, unless something else stands out from the noise.
    is_safe = spread > (0 if has_bits else 20 * np.median(np.abs(np.diff(values))))
    return np.asarray(is_safe & (np.abs(values - usual) > 2 * spread))


@dataclass(frozen=True, eq=False)
class _Found:
    model: Model
    link: MeasuredLink
    r2: float
    notes: list[str]
    doubts: list[str]
    bits: Bits = field(default_factory=lambda: np.zeros(0, dtype=np.uint8))
    tested: int = 0
    decoded: dict[str, Bits] = field(default_factory=dict)


def _of_repeats(recording: Recording, duration: float | None, options: Options) -> _Found:
    model = repeated_model(recording, duration, options)
    width, count = model.pulse.width, model.arrivals.size
    r2 = checks.r_squared(
        *model.compared(recording, width, int((model.pulses.times[-1] - model.arrival) / width))
    )
    noise = model.noise(recording, model.baseline.times[0] - width, recording.end)
    taken = "one pulse" if count == 1 else f"{count} repeats of one pulse"
    said = [
        f"No bits were given, so the recording is taken as {taken}.",
        *notes.findings(model, options.start),
    ]
    return _Found(
        model,
        MeasuredLink(model.pulse, noise, duration, None),
        r2,
        said,
        list(notes.model_doubts(recording, model, r2)),
    )


def _of_message(
    recording: Recording, given: Floats, nominal: float, training: float, options: Options
) -> _Found:
    bits, known, found, model = _located(recording, given, nominal, training, options)
    duration, tested, sent = found.duration, slice(known.size, None), bits.astype(np.uint8)
    decoding = decode(recording, known, bits.size, duration, model, options)
    options.report(0.9)

    # From here on the tested bits are used, to judge what was found without them.
    model, per_bit = (
        with_bits(decoding.model, bits, duration),
        detector_cells(recording, duration, known.size),
    )
    signal, pulses = (
        x.reshape(-1, per_bit) for x in model.compared(recording, duration / per_bit, bits.size * per_bit)
    )
    if np.isnan(signal[tested]).all():
        raise ParameterError("bits", _NOT_FOUND)
    r2, said, doubts = checks.r_squared(signal[tested], pulses[tested]), [], [notes.CHANCE]
    if not checks.is_chance(sent[tested], (each[tested] for each in decoding.decoded.values()), found.chance):
        said = [
            *notes.findings(model, options.start),
            *notes.decoding_findings(nominal, duration, decoding.bend),
        ]
        doubts = [*notes.model_doubts(recording, model, r2), *notes.message_doubts(signal, pulses, known)]
    if bits.size < given.size:
        doubts.append(
            f"The recording ends after {bits.size:,} of the {given.size:,} bits. The rest are left out."
        )
    noise = model.noise(recording, model.arrival, model.arrival + known.size * duration)
    link = MeasuredLink(model.pulse, noise, duration, known.size)
    return _Found(model, link, r2, said, doubts, sent, bits.size - known.size, decoding.decoded)


def _located(
    recording: Recording, given: Floats, nominal: float, training: float, options: Options
) -> tuple[Floats, Floats, Alignment, Model]:
    """The bits that the recording holds, those of them that are for training, and what those show."""
    bits = given[: int((recording.end - recording.begin) / nominal * (1 + CLOCK_RANGE) * 1.5) + _FEW]
    for _ in range(2):
        known = _training_bits(bits, training, given.size)
        found = align(recording, known, nominal, bits.size, options)
        options.report(0.4)
        model = trained_model(recording, known, found, options)
        options.report(0.5)
        recorded = max(int((recording.end - model.arrival) / found.duration + 0.5), 0)
        if bits.size <= recorded + _FEW:
            break
        # If the recording ends so early that few bits are left to test, the rest are shared out anew.
        is_enough, bits = recorded - known.size > (bits.size - known.size) / 2, bits[:recorded]
        if is_enough:
            break
    if bits.size <= known.size:
        raise ParameterError("bits", _NOT_FOUND)
    return bits, known, found, model


def _training_bits(bits: Floats, training: float, given: int) -> Floats:
    known = bits[: min(int(training * bits.size + 1e-9), bits.size - 1)]
    if known.size < FEWEST_TRAINING_BITS:
        if bits.size < given:
            raise ParameterError("bits", _NOT_FOUND)
        raise ParameterError(
            "bits", f"are too few: training needs {FEWEST_TRAINING_BITS}, and has {known.size}"
        )
    if min(known.sum(), known.size - known.sum()) < 2:
        raise ParameterError(
            "bits", f"must have two 0s and two 1s among the first {known.size:,}, which are for training"
        )
    return known
