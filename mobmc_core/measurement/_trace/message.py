"""From a recording and its training bits to the pulse, the baseline and every bit. No tested bit comes here."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._validation import Floats, ParameterError
from ...stream import DETECTORS
from ...stream._pulse import Bits
from .alignment import LEAD, Alignment
from .baseline import slow_part
from .filters import convolved, impulses
from .pulse import PulseEstimate, estimate_pulse
from .readings import read
from .recording import Recording
from .sequence import MOST_TAPS, SequenceDetector

# Cells per bit, for the pulse and for the detectors.
PULSE_CELLS, DETECTOR_CELLS = 16, 4
_MOST_CELLS, _LONGEST_PULSE = 24_000, 64


@dataclass(frozen=True, eq=False)
class Curve:
    """Linear between its points, and level beyond them."""

    times: Floats
    values: Floats

    def __call__(self, t: Floats) -> Floats:
        return np.asarray(np.interp(t, self.times, self.values))


@dataclass(frozen=True, eq=False)
class Decoding:
    baseline: Curve
    decoded: dict[str, Bits]
    bend: float


def find_pulse(
    recording: Recording, bits: Floats, found: Alignment, start: float | None, sign: int | None, baseline: str
) -> tuple[float, PulseEstimate]:
    """When the first bit starts to arrive, and the pulse from then on."""
    duration = found.duration
    per_bit = recording.cells_per_bit(duration, PULSE_CELLS if bits.size >= 30 else 8)
    bits = bits[: int(bits.argmax()) + _MOST_CELLS // per_bit]

    def estimate(begin: float, early: int) -> PulseEstimate:
        cells = recording.cells(begin - LEAD * duration, duration / per_bit, (LEAD + bits.size) * per_bit)
        if (~np.isnan(cells[LEAD * per_bit :])).sum() < 4 * per_bit:
            raise ParameterError(
                "start" if start is not None else "trace",
                "leaves too few of the training bits in the recording",
            )
        releases = impulses(np.append(np.zeros(LEAD), bits), per_bit)
        longest = early + int(np.clip(bits.size // 4, 3, _LONGEST_PULSE))
        return estimate_pulse(
            cells, releases, duration / per_bit, per_bit, longest * per_bit, baseline, early * per_bit
        )

    for early in (2, 5, 12):
        begin = recording.snapped(found.rise - (early + 0.5) * duration)
        onset = estimate(begin, early).onset(sign)
        if onset > duration / 2 or bits.size < 20 * early:
            break
    arrival = recording.snapped(begin + onset)
    if start is not None and arrival < start + duration:
        arrival = start
    return arrival, estimate(arrival, 0)


def pulses_of(bits: Floats, pulse: PulseEstimate, arrival: float, duration: float) -> Curve:
    """What the bits add to the baseline."""
    per_bit = round(duration / pulse.width)
    releases = np.pad(impulses(bits, per_bit), (1, pulse.values.size + 1))
    return Curve(arrival + (np.arange(releases.size) - 0.5) * pulse.width, convolved(releases, pulse.values))


def decode(
    recording: Recording,
    known: Floats,
    size: int,
    arrival: float,
    duration: float,
    pulse: PulseEstimate,
    sign: int,
    baseline: str,
    report: Callable[[float], object],
) -> Decoding:
    """All `size` bits, by each detector. The baseline is what the sequence detector's bits leave unexplained."""
    per_bit = recording.cells_per_bit(duration, DETECTOR_CELLS if known.size >= 30 else 2)
    slots, begin = LEAD + size + MOST_TAPS, arrival - LEAD * duration
    cells = recording.cells(begin, duration / per_bit, slots * per_bit).reshape(slots, per_bit)
    sent, led = slice(LEAD, LEAD + size), np.append(np.zeros(LEAD), known)
    is_sent = np.zeros(slots, dtype=bool)
    is_sent[sent] = True
    detector = SequenceDetector(sign * cells, led, baseline == "free")
    decoded = {"sequence": detector.decode(is_sent)[sent]}
    report(0.85)
    middles = begin + (np.arange(slots * per_bit).reshape(cells.shape) + 0.5) * duration / per_bit
    likeliest = pulses_of(np.append(known, decoded["sequence"][known.size :]), pulse, arrival, duration)
    left = recording.with_values(recording.values - likeliest(recording.times)).cells(begin, duration, slots)
    level = (
        slow_part(left) if baseline == "free" else np.full(slots, np.nanmean(left) * (baseline == "constant"))
    )
    curve = Curve(middles.mean(axis=1), level)
    above = sign * (cells - curve(middles))
    latest = latest_window(sign * pulse.values, pulse.width, duration, per_bit)
    for name in DETECTORS.keys() - decoded.keys():
        decoded[name] = read(name, above[LEAD - 1 :], led[LEAD - 1 :], latest)[1 : size + 1]
    return Decoding(curve, {name: decoded[name] for name in DETECTORS}, detector.bend)


def latest_window(values: Floats, width: float, duration: float, per_bit: int) -> int:
    """The last cell in which a reading may start: half a bit after the peak."""
    return int(min((values.argmax() + 0.5) * width / duration + 0.5, 16) * per_bit)
