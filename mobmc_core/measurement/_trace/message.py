"""From a recording and its training bits to the pulse, the baseline and every bit. No tested bit comes here."""

from dataclasses import dataclass, replace

import numpy as np

from ..._validation import Floats, ParameterError
from ...stream import DETECTORS
from ...stream._pulse import Bits
from .alignment import LEAD, Alignment
from .drift import drifting_baseline, drifting_gain
from .filters import impulses
from .model import Curve, Model
from .options import Options
from .pulse import MOST_CELLS, PULSE_CELLS, PulseEstimate, estimate_pulse
from .readings import latest_window, read
from .recording import Recording
from .sequence import MOST_TAPS, SequenceDetector, detector_cells

# In bits.
_LONGEST_PULSE = 64
_PASSES = 4


@dataclass(frozen=True, eq=False)
class Decoding:
    """The `model` has the training bits, and after them the sequence detector's. `bend` is that detector's."""

    model: Model
    decoded: dict[str, Bits]
    bend: float


def trained_model(recording: Recording, known: Floats, found: Alignment, options: Options) -> Model:
    """When the first bit starts to arrive, and the pulse from then on."""
    duration = found.duration
    per_bit = recording.cells_per_bit(duration, PULSE_CELLS)
    # A weak signal needs many bits more than it needs fine cells.
    if found.is_weak and known.size * per_bit > MOST_CELLS:
        per_bit = recording.cells_per_bit(duration, 4)
    width = duration / per_bit
    skipped = int(known.argmax())
    releases = impulses(np.append(np.zeros(LEAD), known[skipped:]), per_bit)[:MOST_CELLS]
    longest = int(np.clip((known.size - skipped) // 4, 3, _LONGEST_PULSE)) * per_bit

    def estimate(begin: float, early: int) -> PulseEstimate:
        cells = recording.cells(begin + (skipped - LEAD) * duration, width, releases.size)
        if (~np.isnan(cells[LEAD * per_bit :])).sum() < 4 * per_bit:
            name = "trace" if options.start is None else "start"
            raise ParameterError(name, "leaves too few of the training bits in the recording")
        return estimate_pulse(cells, releases, width, per_bit, early + longest, options.baseline, early)

    for bits_early in (2, 5, 12):
        begin = recording.snapped(found.rise - (bits_early + 0.5) * duration)
        onset = estimate(begin, bits_early * per_bit).onset(options.sign)
        if onset > duration / 2 or known.size < 20 * bits_early:
            break
    arrival = recording.snapped(begin + onset)
    if options.start is not None and arrival < options.start + duration:
        arrival = options.start
    pulse = estimate(arrival, 0)
    sign = options.sign or (1 if pulse.height > 0 else -1)
    return Model(arrival, impulses(known, per_bit), pulse.scaled(sign), sign)


def with_bits(model: Model, bits: Floats | Bits, duration: float) -> Model:
    return replace(model, releases=impulses(bits, round(duration / model.pulse.width)))


def decode(
    recording: Recording, known: Floats, size: int, duration: float, model: Model, options: Options
) -> Decoding:
    """All `size` bits, by each detector.

    The baseline and the gain are tracked by the sequence detector's own decisions. Its first pass needs neither.
    """
    slots = _Slots(recording, model.arrival, duration, size, detector_cells(recording, duration, known.size))
    cells = slots.cells(model.sign * recording.values)
    led = np.append(np.zeros(LEAD), known)
    bits = SequenceDetector(cells, led, wanders=options.baseline == "wandering").decode(slots.is_sent)
    for turn in range(_PASSES):
        options.report(turn / _PASSES)
        likeliest = np.append(led, bits[led.size :]).astype(np.uint8)
        model = _tracked(
            with_bits(model, likeliest[slots.is_sent], duration), slots, cells, led.size, options
        )
        steady = (cells - model.sign * model.baseline(slots.times)) / model.gain(slots.times)
        detector = SequenceDetector(steady, led, wanders=False)
        bits = detector.decode(slots.is_sent, likeliest)
        if np.count_nonzero((bits != likeliest)[led.size :]) <= size // 500:
            break
    latest = latest_window(model.pulse.values, duration / model.pulse.width, cells.shape[1])
    decoded = {}
    for name in DETECTORS:
        options.report(1.0)
        if name == "sequence":
            decoded[name] = bits[slots.is_sent]
        else:
            # One silent slot gives the first bit something to be compared with.
            decoded[name] = read(name, steady[LEAD - 1 :], led[LEAD - 1 :], latest)[1 : size + 1]
    return Decoding(model, decoded, detector.bend)


class _Slots:
    """A row of cells for each of `size` bits, with silent ones before and after."""

    def __init__(
        self, recording: Recording, arrival: float, duration: float, size: int, per_bit: int
    ) -> None:
        self.recording = recording
        self.is_sent = np.pad(np.ones(size, dtype=bool), (LEAD, MOST_TAPS))
        self._begin = arrival - LEAD * duration
        self._width = duration / per_bit
        numbers = np.arange(self.is_sent.size * per_bit).reshape(-1, per_bit)
        self.times = self._begin + (numbers + 0.5) * self._width

    def cells(self, values: Floats) -> Floats:
        cells = self.recording.with_values(values).cells(self._begin, self._width, self.times.size)
        return cells.reshape(self.times.shape)


def _tracked(model: Model, slots: _Slots, cells: Floats, trained: int, options: Options) -> Model:
    """With the gain and the baseline that take its pulses nearest to the `cells`."""
    middles = slots.times.mean(axis=1)
    pulses = slots.cells(model.pulses(slots.recording.times))
    gain = Curve(middles, drifting_gain(cells, pulses, trained)) if options.track_gain else model.gain
    left = cells - gain(slots.times) * pulses
    if options.baseline == "wandering":
        level = drifting_baseline(left)
    else:
        level = np.full(middles.size, np.nanmean(left) if options.baseline == "constant" else 0.0)
    return replace(model, baseline=Curve(middles, model.sign * level), gain=gain)
