"""Where the training bits lie in a recording, and the sender's clock."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import betainc

from ..._validation import Floats
from .filters import inverse, past, regression
from .options import Options
from .recording import Recording, filled
from .sequence import SequenceDetector, detector_cells

# The bits of silence that are taken to come before the first.
LEAD = 8
# A little over the 2% that is promised, so that the best clock is not at the edge of the search.
CLOCK_RANGE = 0.024
# The bits that are searched for: at first, and then if the signal is too weak for those.
_SEARCHES = 192, 1536
# Cells times clocks in a search.
_MOST_WORK = 4e7
# Twice the log of the likelihood ratio, and the slip in bits over the message, for which a clock is corrected.
_CLEAR, _LEAST_SLIP = 12.0, 0.1
_SURE = 1e-6
_MOST_BITS = 40_000


class Alignment(NamedTuple):
    """`rise` is roughly when the first bit's pulse rises. `chance` is the p-value of so good a match.

    It `is_weak` if the first search was not enough.
    """

    rise: float
    duration: float
    chance: float
    is_weak: bool


@dataclass(frozen=True)
class _Matcher:
    """`carry` is the share of the signal a bit earlier that is taken off, which whitens it and removes drift."""

    recording: Recording
    nominal: float
    carry: float

    def correlated(
        self, bits: Floats, clocks: Floats, sign: int | None, earliest: float, latest: float
    ) -> list[tuple[float, float]]:
        """The few best pairs of a rise and a bit duration, by normalised cross-correlation."""
        per_bit = 4 if (latest - earliest) / self.nominal < 2e4 else 2
        width = self.nominal / per_bit
        lags, length = (
            int((latest - earliest) / width) + 1,
            int((LEAD + bits.size) * per_bit * clocks.min() / self.nominal),
        )
        cells = self.recording.cells(
            earliest - (LEAD + 1.5) * self.nominal + width / 2, width, lags + length + 2 * per_bit
        )
        smooth = np.convolve(cells, np.ones(per_bit) / per_bit, "valid")
        change = smooth[per_bit:] - self.carry * smooth[:-per_bit]
        known = ~np.isnan(change)
        if not known.any():
            return []
        change = np.where(known, change - change[known].mean(), 0.0)
        sums, squares = (_window_sums(x, length)[:lags] for x in (change, change**2))
        spread = np.sqrt(np.maximum(squares - sums**2 / length, 1e-6 * squares.max() + 1e-100))
        size = next_fast_len(change.size, real=True)
        spectrum, best, best_clock = rfft(change, size), np.zeros(lags), np.zeros(lags)
        for clock in clocks:
            index = np.floor((np.arange(length) + 0.5 - LEAD * per_bit) * width / clock).astype(int)
            template = np.where(index >= 0, bits[index.clip(0, bits.size - 1)], 0.0)
            template -= template.mean()
            match = irfft(spectrum * rfft(template, size).conj(), size)[:lags] / spread
            match = (np.abs(match) if sign is None else sign * match) / (np.linalg.norm(template) + 1e-100)
            best_clock[match > best] = clock
            np.maximum(best, match, out=best)
        # Bits that repeat match in many places, of which the first is right.
        found, top = [], best.max()
        for turn in range(12):
            at = int(best.argmax())
            if turn % 2 and best[at] > 0.75 * top:
                first = int((best > 0.75 * top).argmax())
                at = first + int(best[first : first + per_bit].argmax())
            if best[at] <= 0.5 * top:
                break
            found.append((earliest + at * width, float(best_clock[at])))
            best[max(at - per_bit, 0) : at + per_bit + 1] = 0
        return found

    def explained(self, bits: Floats, rise: float, duration: float) -> tuple[float, int, float]:
        """−log(1 − R²) of a short linear filter of the bits, the bits that it was measured on, and its p-value."""
        per_bit = self.recording.cells_per_bit(self.nominal, 4)
        before, after = (2, 6) if bits.size >= 40 else (1, 3) if bits.size >= 16 else (0, 2)
        rows = LEAD + bits.size - before
        start = self.recording.snapped(rise - (LEAD + 1.5) * duration)
        cells = self.recording.cells(start, duration / per_bit, (rows + 1) * per_bit).reshape(-1, per_bit)
        change = cells[1:] - self.carry * cells[:-1]
        taps = sliding_window_view(np.append(np.zeros(LEAD + after), bits), before + after + 1)
        known = ~np.isnan(change).any(axis=1)
        count, free = int(known.sum()), int(known.sum()) - taps.shape[1] - 2
        if free < 2:
            return 0.0, 0, 1.0
        trend = np.column_stack([np.ones(count), np.flatnonzero(known) / rows])
        total, left = (
            float(np.square(change[known] - x @ regression(x, change[known])).sum())
            for x in (trend, np.column_stack([trend, taps[known]]))
        )
        share = min(max(left / total, 1e-6), 1.0) if total > 1e-18 else 1.0
        return (
            -math.log(share * (count - 2) / free),
            count,
            float(betainc(free / 2, taps.shape[1] / 2, share)),
        )


@dataclass(frozen=True)
class _Clock:
    """Judges a bit duration by how much the bits help to predict each cell from those before it."""

    recording: Recording
    nominal: float

    def evidence(self, bits: Floats, rise: float, duration: float) -> float:
        """Twice the log of the likelihood ratio, against a recording that has nothing to do with the bits."""
        per_bit = detector_cells(self.recording, self.nominal, bits.size)
        early, taps = (3, 8) if bits.size >= 50 else (1, 5) if bits.size >= 20 else (0, 3)
        start = self.recording.snapped(rise - (2.5 + early) * duration)
        cells = self.recording.cells(start, duration / per_bit, (2 + bits.size) * per_bit)
        levels, known = filled(cells), ~np.isnan(cells)
        history = np.column_stack([np.ones(cells.size), *past(levels, min(per_bit, 2), per_bit)[1:], levels])
        history = (history * known[:, None]).reshape(-1, per_bit, history.shape[1])
        recent = sliding_window_view(np.append(np.zeros(taps + 1), bits), taps)
        flat = history.reshape(cells.size, -1)
        without = flat.T @ flat
        # Each cell of a bit has its own taps, which are eliminated one cell at a time.
        with_bits = without.copy()
        for cell in range(per_bit):
            seen = recent[known[cell::per_bit]]
            shared = recent.T @ history[:, cell]
            with_bits -= shared.T @ inverse(seen.T @ seen) @ shared
        total, left = (
            max(gram[-1, -1] - gram[-1, :-1] @ inverse(gram[:-1, :-1]) @ gram[-1, :-1], 1e-8 * cells.size)
            for gram in (without, with_bits)
        )
        return float(max(known.sum() - taps * per_bit - 5, 0) * math.log(total / left))

    def best(
        self, bits: Floats, rise: float, duration: float, pivot: float, reach: int
    ) -> tuple[float, float]:
        """The bit number `pivot` stays where it is, while the last slips by up to `reach` bits."""
        fixed = rise + pivot * duration
        for slips in (np.arange(-4 * reach, 4 * reach + 1) / 4, *np.outer([0.1, 0.025], np.arange(-2, 3))):
            clocks = duration * (1 + slips[np.argsort(np.abs(slips))] / bits.size)
            clocks = clocks.clip(self.nominal * (1 - CLOCK_RANGE), self.nominal * (1 + CLOCK_RANGE))
            duration = max(clocks, key=lambda clock: self.evidence(bits, fixed - pivot * clock, clock))
        return float(fixed - pivot * duration), float(duration)

    def corrected(
        self, bits: Floats, used: int, rise: float, duration: float, message: int
    ) -> tuple[float, float]:
        """From a match of the first `used` bits. Each step takes four times as many, so that none slips away."""
        rise, duration = self.best(bits[:used], rise, duration, used / 2, 1)
        while used < min(bits.size, _MOST_BITS):
            rise, duration = self.best(bits[: 4 * used], rise, duration, used / 2, 2)
            used = min(4 * used, bits.size)
        unmoved = rise + used / 2 * (duration - self.nominal)
        corrected, kept = (
            max(
                self.evidence(bits[:used], time + shift * self.nominal, clock) for shift in (-0.125, 0, 0.125)
            )
            for time, clock in ((rise, duration), (unmoved, self.nominal))
        )
        is_clear = corrected - kept > _CLEAR and abs(duration / self.nominal - 1) * message > _LEAST_SLIP
        return (rise, duration) if is_clear else (unmoved, self.nominal)


def align(recording: Recording, bits: Floats, nominal: float, message: int, options: Options) -> Alignment:
    """`bits` are the training bits of a message of `message` bits. A given `start` may come before a dead time."""
    start, clock, sign = options.start, options.correct_clock, options.sign
    silent = int(bits.argmax())
    bits, matcher = bits[silent:], _Matcher(recording, nominal, _carry(recording, nominal))
    rise, duration, chance, used = recording.begin, nominal, np.inf, bits.size
    for size in _SEARCHES:
        head = bits[:size]
        steps = math.ceil(2 * CLOCK_RANGE * head.size) if clock else 0
        clocks = nominal * (1 + np.linspace(-CLOCK_RANGE, CLOCK_RANGE, 2 * steps + 1) * clock)
        if start is None:
            earliest, latest = (
                recording.begin - head.size / 2 * nominal,
                recording.end - head.size / 4 * nominal,
            )
        else:
            earliest, latest = start + (0.97 * silent - 1) * nominal, start + (1.03 * silent + 64) * nominal
        latest = min(latest, earliest + _MOST_WORK / clocks.size / 2 * nominal)
        found = matcher.correlated(head, clocks, sign, earliest, latest)
        fits = [matcher.explained(head, *each) for each in found]
        if fits:
            best = int(np.argmax([gain * count for gain, count, _ in fits]))
            trials = (1 + steps) * (latest - earliest) / nominal
            if fits[best][2] * trials < chance:
                (rise, duration), chance, used = found[best], fits[best][2] * trials, head.size
        if chance < _SURE or head.size == bits.size:
            break
    is_weak = used > _SEARCHES[0]
    if clock:
        straight = _straightened(recording, bits[:used], rise, duration)
        rise, duration = _Clock(straight, nominal).corrected(bits, used, rise, duration, message)
    return Alignment(rise - silent * duration, duration, min(float(chance), 1.0), is_weak)


def _straightened(recording: Recording, bits: Floats, rise: float, duration: float) -> Recording:
    """On the scale that the sequence detector would choose. Otherwise a pulse that grows would seem to move."""
    per_bit = recording.cells_per_bit(duration, 4)
    cells = recording.cells(rise - 2 * duration, duration / per_bit, (bits.size + 1) * per_bit).reshape(
        -1, per_bit
    )
    scales = [SequenceDetector(sign * cells, np.append(0, bits), wanders=True) for sign in (1, -1)]
    best = int(np.argmin([scale.misfit for scale in scales]))
    return recording.with_values(scales[best].straightened((1, -1)[best] * recording.values))


def _carry(recording: Recording, duration: float) -> float:
    """The correlation between the means of one bit and the next."""
    cells = filled(
        recording.cells(recording.begin, duration, int((recording.end - recording.begin) / duration))
    )
    cells -= cells.mean()
    return float(np.clip(1 - np.square(np.diff(cells)).mean() / (2 * cells.var() + 1e-100), 0, 1))


def _window_sums(values: Floats, length: int) -> Floats:
    sums = np.append(0, values.cumsum())
    return sums[length:] - sums[:-length]
