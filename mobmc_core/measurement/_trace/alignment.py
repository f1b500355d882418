"""Where the training bits lie in a recording."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import betainc

from ..._validation import Floats
from .clock import CLOCK_RANGE, Clock, Timing
from .filters import regression
from .options import Options
from .recording import Recording, filled

# The bits of silence that are taken to come before the first.
LEAD = 8
# The p-value below which the bits count as found, and that which ends the search.
FOUND = 1e-3
_SURE = 1e-6
# The bits that are searched for: at first, and then if the signal is too weak for those.
_SEARCHES = 192, 1536
# Cells times clocks in a search.
_MOST_WORK = 4e7
_CANDIDATES = 12
# In bits, from a start that was given to the pulse.
_LONGEST_DEAD_TIME = 64


class Alignment(NamedTuple):
    """`rise` is roughly when the first bit's pulse rises. `chance` is the p-value of so good a match.

    It `is_weak` if the first search was not enough.
    """

    rise: float
    duration: float
    chance: float
    is_weak: bool


def align(recording: Recording, known: Floats, nominal: float, message: int, options: Options) -> Alignment:
    """`known` are the training bits of a message of `message` bits.

    If they are nowhere to be found, the message is put at the start, so that it can be tested all the same.
    """
    silent = int(known.argmax())
    bits = known[silent:]
    matcher = _Matcher(recording, nominal, options)
    found = Alignment(recording.begin, nominal, math.inf, is_weak=False)
    for size in _SEARCHES:
        if found.chance > _SURE:
            match = matcher.best(bits[:size], silent)
            found = min(found, match, key=lambda each: each.chance)
        if bits.size <= size:
            break
    overruns = found.rise + (message - silent) * nominal > recording.end + nominal
    if found.chance > FOUND and overruns:
        first = recording.begin if options.start is None else options.start
        return Alignment(first + nominal, nominal, 1.0, is_weak=False)
    if options.correct_clock and found.chance < 1:
        matched = min(bits.size, _SEARCHES[found.is_weak])
        timing = Timing(matched / 2, found.rise + matched / 2 * found.duration, found.duration)
        clock = Clock(recording, bits, nominal, timing, matched)
        timing = clock.timing(message - silent, lambda done: options.report(0.3 + 0.15 * done))
        found = found._replace(rise=timing.rise, duration=timing.duration)
    elif found.duration != nominal:
        found = found._replace(duration=nominal)
    return found._replace(rise=found.rise - silent * found.duration, chance=min(found.chance, 1.0))


class _Matcher:
    """Works on each cell less a share of the signal a bit earlier, which whitens the noise and removes drift."""

    def __init__(self, recording: Recording, nominal: float, options: Options) -> None:
        self._recording = recording
        self._nominal = nominal
        self._options = options
        self._carry = _bit_correlation(recording, nominal)

    def best(self, bits: Floats, silent: int) -> Alignment:
        """For the first of `bits`, which is a 1 that follows `silent` 0s. Its chance may be above 1."""
        steps = math.ceil(2 * CLOCK_RANGE * bits.size) if self._options.correct_clock else 0
        clocks = self._nominal * (1 + CLOCK_RANGE * np.arange(-steps, steps + 1) / max(steps, 1))
        earliest, latest = self._window(bits.size, silent)
        latest = min(latest, earliest + _MOST_WORK / clocks.size / 2 * self._nominal)
        trials = (1 + steps) * (latest - earliest) / self._nominal
        best = Alignment(self._recording.begin, self._nominal, math.inf, is_weak=False)
        most = -math.inf
        for rise, duration in self._candidates(bits, clocks, earliest, latest):
            evidence, chance = self._explained(bits, rise, duration)
            if evidence > most:
                most = evidence
                best = Alignment(rise, duration, chance * trials, bits.size > _SEARCHES[0])
        return best

    def _window(self, count: int, silent: int) -> tuple[float, float]:
        """The earliest and the latest time at which the first of `count` bits may rise."""
        start, nominal = self._options.start, self._nominal
        if start is None:
            return self._recording.begin - count / 2 * nominal, self._recording.end - count / 4 * nominal
        return start + (0.97 * silent - 1) * nominal, start + (1.03 * silent + _LONGEST_DEAD_TIME) * nominal

    def _candidates(
        self, bits: Floats, clocks: Floats, earliest: float, latest: float
    ) -> list[tuple[float, float]]:
        """The few best pairs of a rise and a bit duration, by normalised cross-correlation."""
        per_bit = 4 if (latest - earliest) / self._nominal < 2e4 else 2
        width = self._nominal / per_bit
        lags = int((latest - earliest) / width) + 1
        length = int((LEAD + bits.size) * per_bit * clocks.min() / self._nominal)
        first = earliest - (LEAD + 1.5) * self._nominal + width / 2
        cells = self._recording.cells(first, width, lags + length + 2 * per_bit)
        smooth = np.convolve(cells, np.ones(per_bit) / per_bit, "valid")
        change = smooth[per_bit:] - self._carry * smooth[:-per_bit]
        if np.isnan(change).all():
            return []
        change = np.nan_to_num(change - np.nanmean(change))
        spread = _window_spreads(change, length)[:lags]
        size = next_fast_len(change.size, real=True)
        spectrum = rfft(change, size)
        delays = (np.arange(length) + 0.5 - LEAD * per_bit) * width
        best = np.zeros(lags)
        best_clock = np.zeros(lags)
        for done, clock in enumerate(clocks):
            self._options.report((0.2 if bits.size > _SEARCHES[0] else 0.1) + 0.1 * done / clocks.size)
            index = np.floor(delays / clock).astype(int)
            template = np.where(index >= 0, bits[index.clip(0, bits.size - 1)], 0.0)
            template -= template.mean()
            template /= np.linalg.norm(template) + 1e-100
            match = irfft(spectrum * rfft(template, size).conj(), size)[:lags] / spread
            match = np.abs(match) if self._options.sign is None else self._options.sign * match
            best_clock[match > best] = clock
            np.maximum(best, match, out=best)
        return [(earliest + lag * width, float(best_clock[lag])) for lag in _peaks(best, per_bit)]

    def _explained(self, bits: Floats, rise: float, duration: float) -> tuple[float, float]:
        """Twice the log of the likelihood ratio for a short linear filter of the bits, and its p-value."""
        per_bit = self._recording.cells_per_bit(self._nominal, 4)
        before, after = (2, 6) if bits.size >= 40 else (1, 3) if bits.size >= 16 else (0, 2)
        rows = LEAD + bits.size - before
        start = self._recording.snapped(rise - (LEAD + 1.5) * duration)
        cells = self._recording.cells(start, duration / per_bit, (rows + 1) * per_bit).reshape(-1, per_bit)
        change = cells[1:] - self._carry * cells[:-1]
        taps = sliding_window_view(np.append(np.zeros(LEAD + after), bits), before + after + 1)
        known = ~np.isnan(change).any(axis=1)
        count = int(known.sum())
        free = count - taps.shape[1] - 2
        if free < 2:
            return 0.0, 1.0
        trend = np.column_stack([np.ones(count), np.flatnonzero(known) / rows])
        total = _squares_left(trend, change[known])
        left = _squares_left(np.column_stack([trend, taps[known]]), change[known])
        share = min(max(left / total, 1e-6), 1.0) if total > 1e-18 else 1.0
        evidence = -count * math.log(share * (count - 2) / free)
        return evidence, float(betainc(free / 2, taps.shape[1] / 2, share))


def _peaks(match: Floats, apart: int) -> list[int]:
    """The highest, and by turns the earliest of the high: bits that repeat match in many places."""
    match = match.copy()
    top = match.max()
    peaks = []
    for turn in range(_CANDIDATES):
        at = int(match.argmax())
        if turn % 2 and match[at] > 0.75 * top:
            first = int((match > 0.75 * top).argmax())
            at = first + int(match[first : first + apart].argmax())
        if match[at] <= 0.5 * top:
            break
        peaks.append(at)
        match[max(at - apart, 0) : at + apart + 1] = 0
    return peaks


def _squares_left(columns: Floats, target: Floats) -> float:
    return float(np.square(target - columns @ regression(columns, target)).sum())


def _bit_correlation(recording: Recording, duration: float) -> float:
    """That between the means of one bit and the next."""
    count = int((recording.end - recording.begin) / duration)
    cells = filled(recording.cells(recording.begin, duration, count))
    return float(np.clip(1 - np.square(np.diff(cells)).mean() / (2 * cells.var() + 1e-100), 0, 1))


def _window_spreads(values: Floats, length: int) -> Floats:
    """The root of the sum of squares about the mean, in each window of this length."""
    totals = np.pad([values, values**2], ((0, 0), (1, 0))).cumsum(axis=1)
    sums, squares = totals[:, length:] - totals[:, :-length]
    return np.asarray(np.sqrt(np.maximum(squares - sums**2 / length, 1e-6 * squares.max() + 1e-100)))
