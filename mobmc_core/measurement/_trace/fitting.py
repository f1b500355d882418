"""From a testbed's recording to its pulse and its bits."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ..._validation import Floats, ParameterError, checked_array, checked_choice, checked_number
from ...inputs import Trace
from . import checks
from .alignment import align
from .filters import convolved
from .link import MeasuredLink
from .message import DETECTOR_CELLS, Curve, decode, find_pulse, pulses_of
from .recording import Recording
from .release import RELEASES, possible_releases
from .repeats import find_repeats
from .result import TraceFit

MOST_SAMPLES, MOST_BITS, MOST_SLOTS = 2_000_000, 200_000, 2_000_000
FEWEST_TRAINING_BITS = 8
# So few bits after the recording's end are still counted, as those in a gap are.
_FEW = 2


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
    if len(trace) > MOST_SAMPLES:
        raise ParameterError("trace", f"has {len(trace):,} samples, and the limit is {MOST_SAMPLES:,}")
    if bit_duration is None and bits is not None:
        raise ParameterError("bit_duration", "is needed to find the bits")
    duration = None if bit_duration is None else checked_number("bit_duration", bit_duration, above=0)
    training = checked_number("training", training, above=0, below=1)
    if sign is not None and checked_number("sign", sign) not in (1, -1):
        raise ParameterError("sign", f"must be 1 or -1, not {sign:g}")
    if release is not None and checked_choice("release", release, RELEASES) == "pump" and duration is None:
        raise ParameterError("bit_duration", "is needed for a pump: it is how long the pump was on")
    sent = None if bits is None else _checked_bits(bits)
    if isinstance(baseline, str):
        zero, kind = (
            float(np.median(trace.values)),
            {"wandering": "free", "constant": "constant"}[
                checked_choice("baseline", baseline, ("wandering", "constant"))
            ],
        )
    else:
        zero, kind = checked_number("baseline", baseline), "zero"
    origin = float(trace.times[0])
    if start is not None:
        start = checked_number("start", start, below=float(trace.times[-1])) - origin
    recording, scale, notes = _prepared(trace, zero, duration)
    job = _Job(
        recording,
        origin,
        zero,
        scale,
        start,
        bool(correct_clock),
        sign and int(sign),
        kind,
        release,
        progress or (lambda _: None),
        notes,
    )
    job.report(0.05)
    fit = (
        job.of_repeats(duration)
        if sent is None or duration is None
        else job.of_message(sent, duration, training)
    )
    job.report(1.0)
    return fit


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


def _prepared(trace: Trace, zero: float, duration: float | None) -> tuple[Recording, float, list[str]]:
    """The recording from time 0, in units of its range, and without wild samples; that range; and any note."""
    times, values, notes = trace.times - trace.times[0], trace.values - zero, []
    if not np.ptp(trace.values):
        raise ParameterError("trace", f"has no signal: every value is {trace.values[0]:g}")
    step = float(np.median(np.diff(times)))
    if duration is not None:
        if duration < 0.9 * step:
            raise ParameterError(
                "bit_duration", f"is {duration:g} s, but samples are {step:g} s apart. Each bit needs one"
            )
        if not 1 <= times[-1] / duration <= MOST_SLOTS:
            raise ParameterError(
                "bit_duration",
                f"must fit into the recording's {times[-1]:g} s from 1 to {MOST_SLOTS:,} times",
            )
    if values.size >= 50:
        usual = np.median(sliding_window_view(values, 5), axis=1)
        reach = max(2 * np.ptp(usual), 1.5 * np.ptp(np.quantile(values, [0.01, 0.99])))
        is_wild = np.abs(values - np.pad(usual, 2, mode="edge")) > reach
        if (
            reach
            and is_wild.any()
            and (
                duration is not None
                or is_wild.sum() < 3 < np.ptp(usual) / (np.median(np.abs(np.diff(values))) + 1e-300) / 5
            )
        ):
            notes.append(
                f"Samples far outside the signal's range were left out: {is_wild.sum():,}, the first at {trace.times[is_wild][0]:.10g} s."
            )
            times, values = times[~is_wild], values[~is_wild]
    scale = float(np.ptp(values))
    return Recording(times, values / scale, (duration or 0) / 2), scale, notes


@dataclass(frozen=True)
class _Job:
    """The recording's time 0 is the trace's `origin`, and its value v is the trace's zero + scale·v."""

    recording: Recording
    origin: float
    zero: float
    scale: float
    start: float | None
    correct_clock: bool
    sign: int | None
    baseline: str
    release: str | None
    report: Callable[[float], object]
    notes: list[str]

    def of_message(self, bits: Floats, nominal: float, training: float) -> TraceFit:
        recording, doubts, given = self.recording, [], bits.size
        # No more bits can be learnt from or tested than the recording holds.
        bits = bits[: int((recording.end - recording.begin) / nominal * 1.03) + _FEW + 1]
        for _ in range(2):
            known = _training_bits(bits, training, given)
            found = align(recording, known, nominal, bits.size, self.start, self.correct_clock, self.sign)
            self.report(0.4)
            arrival, pulse = find_pulse(recording, known, found, self.start, self.sign, self.baseline)
            recorded = int((recording.end - arrival) / found.duration + 0.5)
            if bits.size <= recorded + _FEW:
                break
            bits = bits[: max(recorded, 0)]
            if bits.size - known.size >= known.size * (1 - training) / training / 2 or found.chance > 0.01:
                break
        if bits.size <= known.size:
            raise ParameterError(
                "bits", "were not found in the recording, or it ends before any of them can be tested"
            )
        if bits.size < given:
            doubts.append(
                f"The recording ends after {bits.size:,} of the {given:,} bits, so the rest are left out. Check the bit duration."
            )
        self.report(0.6)
        duration, sign = found.duration, self.sign or (1 if pulse.height > 0 else -1)
        decoding = decode(
            recording, known, bits.size, arrival, duration, pulse, sign, self.baseline, self.report
        )
        self.report(0.9)

        sent, pulses = bits.astype(np.uint8), pulses_of(bits, pulse, arrival, duration)
        agreement = min(
            checks.chance_of_agreement(sent[known.size :], each[known.size :])
            for each in decoding.decoded.values()
        )
        is_flawless = np.array_equal(decoding.decoded["sequence"][known.size :], sent[known.size :])
        is_chance = not (
            agreement < 2e-5
            or found.chance < 1e-3
            and (agreement < 0.005 or is_flawless)
            or is_flawless
            and agreement < 0.01
            and found.chance < 0.5
        )
        per_bit = recording.cells_per_bit(duration, DETECTOR_CELLS)
        above, model = (
            sign * recording.with_values(values).cells(arrival, duration / per_bit, bits.size * per_bit)
            for values in (recording.values - decoding.baseline(recording.times), pulses(recording.times))
        )
        r2 = _r2(above[known.size * per_bit :], model[known.size * per_bit :])
        missing = np.isnan(above).reshape(-1, per_bit).all(axis=1)
        if missing[known.size :].all():
            raise ParameterError("trace", "has no samples during the tested bits")
        if missing.any():
            doubts.append(
                f"Bits with no sample can only be guessed: {missing.sum():,}, of which {missing[known.size :].sum():,} are tested."
            )
        if is_chance:
            doubts.insert(
                0,
                "No detector clearly beats guessing, so this is no decoding. The bits may belong to another recording, the bit duration may be wrong, or the signal may be too weak or too short.",
            )
        else:
            during = (recording.times > arrival) & (recording.times < arrival + bits.size * duration)
            if r2 < checks.LOW_R2:
                doubts.append(
                    f"The pulse explains little of the tested signal: R² is {r2:.2f}. The rest is noise, or pulses that do not simply add."
                )
            doubts += list(checks.clipping(sign * recording.values[during])) or checks.misfits(
                above[~np.isnan(above)], model[~np.isnan(above)]
            )
            if period := checks.period(known):
                doubts.append(
                    f"The training bits repeat every {period} bits, so the start and the pulse rest on the first few. Send random bits."
                )
        notes = [] if is_chance else list(self._findings(arrival, sign, decoding.baseline, pulse.height))
        if duration != nominal and not is_chance:
            notes.append(
                f"The sender's clock is {abs(duration / nominal - 1):.2%} {'slow' if duration > nominal else 'fast'}: a bit lasts {duration:.6g} s."
            )
        if decoding.bend and not is_chance:
            notes.append(
                f"The sequence detector reads the signal on {'a logarithmic' if decoding.bend > 0 else 'an exponential'} scale, which fits the training bits better."
            )
        left = recording.values - decoding.baseline(recording.times) - pulses(recording.times)
        trained = (recording.times > arrival - recording.step) & (
            recording.times < arrival + known.size * duration
        )
        noise = Recording(recording.times[trained], left[trained], recording.bridged)
        link = MeasuredLink(pulse.scaled(sign), noise, duration, known.size)
        arrivals = arrival + duration * np.flatnonzero(bits)
        return self._result(
            link,
            arrival,
            arrivals,
            sign,
            decoding.baseline,
            pulses,
            r2,
            notes,
            doubts,
            sent,
            bits.size - known.size,
            decoding.decoded,
            is_chance,
        )

    def of_repeats(self, duration: float | None) -> TraceFit:
        recording = self.recording
        arrivals, pulse, baseline = find_repeats(recording, duration, self.start, self.sign, self.baseline)
        sign, places = (
            self.sign or (1 if pulse.height > 0 else -1),
            np.round((arrivals - arrivals[0]) / pulse.width).astype(int),
        )
        releases = np.bincount(places + 1, minlength=places[-1] + pulse.values.size + 2).astype(float)
        pulses = Curve(
            arrivals[0] + (np.arange(releases.size) - 0.5) * pulse.width, convolved(releases, pulse.values)
        )
        above, near = (
            recording.values - baseline(recording.times),
            recording.times > baseline.times[0] - pulse.width,
        )
        r2 = _r2(
            *(
                recording.with_values(x).cells(arrivals[0], pulse.width, releases.size)
                for x in (above, pulses(recording.times))
            )
        )
        notes = [
            f"No bits were given, so the recording is taken as {'one pulse' if arrivals.size == 1 else f'{arrivals.size} repeats of one pulse'}, and nothing is decoded.",
            *self._findings(arrivals[0], sign, baseline, pulse.height),
        ]
        doubts = list(checks.clipping(sign * recording.values))
        if r2 < checks.LOW_R2:
            doubts.append(
                f"The pulse explains little of the signal: R² is {r2:.2f}. If bits were sent, give them."
            )
        noise = Recording(recording.times[near], (above - pulses(recording.times))[near], recording.bridged)
        link = MeasuredLink(pulse.scaled(sign), noise, duration, 1000)
        return self._result(
            link,
            arrivals[0],
            arrivals,
            sign,
            baseline,
            pulses,
            r2,
            notes,
            doubts,
            np.zeros(0, np.uint8),
            0,
            {},
            False,
        )

    def _findings(self, arrival: float, sign: int, baseline: Curve, height: float) -> Iterator[str]:
        if self.start is not None and arrival != self.start:
            yield f"The pulse arrives {arrival - self.start:.4g} s after the start that was given."
        if sign < 0:
            yield "The signal goes down when molecules arrive."
        if (wander := np.ptp(baseline.values) / (abs(height) + 1e-300)) > 0.2:
            yield f"The baseline wanders by {wander:.2g} times the pulse's height, and was taken off."

    def _result(
        self,
        link,
        arrival,
        arrivals,
        sign,
        baseline,
        pulses,
        r2,
        notes,
        doubts,
        bits,
        tested,
        decoded,
        is_chance,
    ) -> TraceFit:
        start = arrival if self.start is None else self.start
        return TraceFit(
            float(self.origin + start),
            link.duration,
            sign,
            bits,
            tested,
            decoded,
            is_chance,
            r2,
            float(self.scale * link.noise.values.std()),
            self.origin + arrivals,
            (self.release,) if self.release else possible_releases(link.pulse, link.duration),
            (*doubts, *self.notes, *notes),
            tuple(doubts),
            link,
            self.scale,
            Curve(self.origin + baseline.times, self.zero + self.scale * baseline.values),
            Curve(self.origin + pulses.times, self.scale * pulses.values),
            float(arrival - start),
        )


def _training_bits(bits: Floats, training: float, given: int) -> Floats:
    known = bits[: min(int(training * bits.size + 1e-9), bits.size - 1)]
    if known.size < FEWEST_TRAINING_BITS:
        if bits.size < given:
            raise ParameterError(
                "bit_duration", f"is too long: the recording holds only {bits.size} of the {given:,} bits"
            )
        raise ParameterError(
            "bits", f"are too few: {known.size} are for training, and that needs {FEWEST_TRAINING_BITS}"
        )
    if min(known.sum(), known.size - known.sum()) < 2:
        raise ParameterError(
            "bits",
            f"must have at least two 0s and two 1s among the first {known.size:,}, which are for training",
        )
    return known


def _r2(signal: Floats, model: Floats) -> float:
    known = ~np.isnan(signal)
    if not known.any():
        return 0.0
    return float(1 - np.square(signal - model)[known].mean() / max(signal[known].var(), 1e-12))
