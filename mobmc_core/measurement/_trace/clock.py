"""The sender's clock: how long a bit lasts in the recording."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._validation import Floats
from .filters import first_weight, past, regression
from .recording import Recording, filled
from .sequence import MOST_TAPS, SequenceDetector, detector_cells

# A little over the 2% that is promised, so that the best clock is not at the edge of the search.
CLOCK_RANGE = 0.024
# A slip is clear at so many standard errors, if allowing for it also raises the evidence by so much.
_CLEAR_SLIP = 4.0
_CLEAR_GAIN = 15.0
# In bits, over the whole message. A smaller slip does no harm.
_LEAST_SLIP = 0.1
# Each step takes this many times the bits of the last, so that none slips away.
_GROWTH = 1.6
_MOST_BITS = 40_000


@dataclass(frozen=True)
class Timing:
    """The pulse of bit number `pivot` rises at about `time`, whatever the `duration`."""

    pivot: float
    time: float
    duration: float

    @property
    def rise(self) -> float:
        """That of the first bit."""
        return self.time - self.pivot * self.duration


class _Prediction:
    """Each cell, predicted from those before it and from the nearest bits. Each cell of a bit has its own taps."""

    def __init__(self, recording: Recording, bits: Floats, timing: Timing, per_bit: int) -> None:
        early, taps = (3, 8) if bits.size >= 50 else (1, 5) if bits.size >= 20 else (0, 3)
        self._recording = recording
        self._per_bit = per_bit
        self._start = recording.snapped(timing.rise - (2.5 + early) * timing.duration)
        self._width = timing.duration / per_bit
        self._recent = sliding_window_view(np.append(np.zeros(taps + 1), bits), taps)
        cells = self._cells(0)
        self._known = ~np.isnan(cells)
        self._columns = self._with_history(cells)
        self._unexplained = self._columns - self._from_bits(self._columns)
        self._filter = self._whitening(self._unexplained)
        self._free = max(int(self._known.sum()) - taps * per_bit - self._filter.size, 0)

    @property
    def evidence(self) -> float:
        """Twice the log of the likelihood ratio, against a recording that has nothing to do with the bits."""
        floor = 1e-8 * self._known.size
        total = np.square(self._columns @ self._whitening(self._columns)).sum()
        left = np.square(self._unexplained @ self._filter).sum()
        return self._free * math.log(max(total, floor) / max(left, floor))

    def slip(self) -> tuple[float, float]:
        """How much longer a bit seems to last, in s, and the standard error of that.

        A slip adds the signal's slope times the bit's number, and a drift in gain adds the signal times that number.
        """
        if self._free < 8:
            return 0.0, math.inf
        shift = max(self._width / 4, self._recording.step / 2)
        fall = self._with_history((self._cells(-shift) - self._cells(shift)) / (2 * shift))
        effects = self._from_bits(np.column_stack([fall @ self._filter, self._columns @ self._filter]))
        numbers = np.arange(self._known.size) / self._per_bit
        effects -= effects.mean(axis=0)
        effects *= ((numbers - numbers.mean()) * self._known)[:, None]
        effects -= self._from_bits(effects)
        slip, error = first_weight(effects[self._known], (self._unexplained @ self._filter)[self._known])
        return slip, error * math.sqrt(self._known.sum() / self._free)

    def _cells(self, shift: float) -> Floats:
        return self._recording.cells(self._start + shift, self._width, len(self._recent) * self._per_bit)

    def _with_history(self, cells: Floats) -> Floats:
        """The cells are the last column. A row in a gap is 0."""
        levels = filled(cells)
        history = past(levels, min(self._per_bit, 2), self._per_bit)[1:]
        return np.column_stack([np.ones(levels.size), *history, levels]) * self._known[:, None]

    def _from_bits(self, columns: Floats) -> Floats:
        fitted = np.empty_like(columns)
        for cell in range(self._per_bit):
            rows = slice(cell, None, self._per_bit)
            seen = self._recent * self._known[rows, None]
            fitted[rows] = seen @ regression(seen, columns[rows])
        return fitted

    @staticmethod
    def _whitening(columns: Floats) -> Floats:
        return np.append(-regression(columns[:, :-1], columns[:, -1]), 1)


class Clock:
    """Starts from a `match` of the first `matched` of the `known` bits, which is good to about a bit."""

    def __init__(
        self, recording: Recording, known: Floats, nominal: float, match: Timing, matched: int
    ) -> None:
        self._known = known
        self._nominal = nominal
        self._match = match
        self._matched = matched
        self._per_bit = detector_cells(recording, nominal, known.size)
        self._recording = _straightened(recording, known[:matched], match)

    def timing(self, message: int, report: Callable[[float], object]) -> Timing:
        """For a `message` of so many bits. It is the nominal one, unless the evidence against that is clear.

        Past the training bits the sequence detector's own decisions stand in for those that were sent.
        """
        nominal = replace(self._match, duration=self._nominal)
        bits = self._known[: self._matched]
        timing = self._refined(bits, self._searched(bits))
        last = min(message, _MOST_BITS)
        while bits.size < min(self._known.size, last):
            report(bits.size / last)
            bits = self._known[: math.ceil(_GROWTH * bits.size)]
            timing = self._refined(bits, timing)
        if not self._is_clear(bits, timing, nominal):
            timing = nominal
        while bits.size < last:
            report(bits.size / last)
            bits = self._decided(timing, min(math.ceil(_GROWTH * bits.size), last))
            refined = self._refined(bits, timing)
            if timing != nominal or self._is_clear(bits, refined, nominal):
                timing = refined
        slip = abs(timing.duration - self._nominal)
        if slip * message < _LEAST_SLIP * self._nominal:
            return nominal
        return timing if slip > _CLEAR_SLIP * self._prediction(bits, timing).slip()[1] else nominal

    def _prediction(self, bits: Floats, timing: Timing) -> _Prediction:
        return _Prediction(self._recording, bits, timing, self._per_bit)

    def _changed(self, timing: Timing, slip: float) -> Timing:
        reach = CLOCK_RANGE * self._nominal
        duration = np.clip(timing.duration + slip, self._nominal - reach, self._nominal + reach)
        return replace(timing, duration=float(duration))

    def _searched(self, bits: Floats) -> Timing:
        """The best of the clocks that slip by up to a bit against the match."""
        slips = np.linspace(-1, 1, 9) * self._nominal / bits.size
        timings = [self._changed(self._match, slip) for slip in slips]
        return max(timings, key=lambda timing: self._prediction(bits, timing).evidence)

    def _refined(self, bits: Floats, timing: Timing) -> Timing:
        """By steps of Gauss and Newton's method."""
        longest = 0.3 * self._nominal / bits.size
        for _ in range(4):
            slip, error = self._prediction(bits, timing).slip()
            timing = self._changed(timing, float(np.clip(slip, -longest, longest)))
            if abs(slip) < max(error / 2, longest / 50):
                break
        return timing

    def _is_clear(self, bits: Floats, timing: Timing, nominal: Timing) -> bool:
        """A score test finds a small slip. A large one leaves no pulse to test, and shows in the evidence."""
        kept = self._prediction(bits, nominal)
        gain = self._prediction(bits, timing).evidence - kept.evidence
        slip, error = kept.slip()
        # The two clocks cut the noise into other cells, which alone changes the evidence.
        luck = 2 * math.sqrt(bits.size * self._per_bit)
        return gain > _CLEAR_GAIN and (abs(slip) > _CLEAR_SLIP * error or gain > luck)

    def _decided(self, timing: Timing, count: int) -> Floats:
        cells = _slots(self._recording, timing, count + MOST_TAPS, self._per_bit)
        detector = SequenceDetector(cells, np.append(0, self._known), wanders=True, bends=False)
        decided = detector.decode(np.ones(len(cells), dtype=bool))[1:]
        return np.append(self._known, decided[self._known.size : count])


def _slots(recording: Recording, timing: Timing, count: int, per_bit: int) -> Floats:
    """A row of cells for a silent bit, and for `count` bits after it. Each starts a little before its pulse."""
    start = recording.snapped(timing.rise - 2 * timing.duration)
    return recording.cells(start, timing.duration / per_bit, (count + 1) * per_bit).reshape(-1, per_bit)


def _straightened(recording: Recording, bits: Floats, timing: Timing) -> Recording:
    """On the scale that the sequence detector would choose. Otherwise a pulse that grows would seem to move."""
    cells = _slots(recording, timing, bits.size, recording.cells_per_bit(timing.duration, 4))
    detectors = {sign: SequenceDetector(sign * cells, np.append(0, bits), wanders=True) for sign in (1, -1)}
    sign = min(detectors, key=lambda each: detectors[each].misfit)
    return recording.with_values(detectors[sign].straightened(sign * recording.values))
