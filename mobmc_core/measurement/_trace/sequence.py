"""The likeliest bits in Gaussian noise that is autoregressive (Kavčić and Moura, 2000).

Each cell is predicted from the cells before it and from the latest bits, with weights from least squares.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._validation import Floats
from ...stream._pulse import Bits, sums_of
from ...stream._trellis import likeliest_bits
from .filters import Mask, criterion, delayed, impulses, inverse, past_average, with_known_past
from .recording import Recording, filled

MOST_TAPS = 8
_LENGTHS = range(1, MOST_TAPS + 1)
_MOST_ROWS = 16_000
_PENALTY = 3.0
# The memories of the moving averages of cells and of old bits, in bits.
_MEMORIES = 1.5, 6.0
# The sensor's curves that are tried. One must raise twice the log-likelihood by this much for each training bit.
_BENDS = -2.0, -1.0, 1.0, 3.0, 10.0, 30.0
_CLEAR_BEND = 0.2
# In slots.
_BLOCK = 256
_OVERLAP = 40
# The cost of a 1 in a slot that is known to be silent.
_FORBIDDEN = 1e6


def detector_cells(recording: Recording, duration: float, trained: int) -> int:
    """Per bit. Each has taps of its own to be learnt."""
    return recording.cells_per_bit(duration, 4 if trained >= 30 else 2)


def _bent(levels: Floats, bend: float) -> tuple[Floats, Floats]:
    """Levels from about 0 to 1 on another scale, and the log of its slope, as with Box and Cox (1964).

    A positive bend is a logarithm, for a sensor whose gain or noise grows with the signal. A negative one is an
    exponential, for one that saturates. Both go on straight beyond the levels at which they are safe.
    """
    if bend == 0:
        return levels, np.zeros(levels.size)
    inside = levels.clip(0, None if bend > 0 else 1)
    curve = np.log1p(bend * inside) / bend if bend > 0 else np.expm1(-bend * inside) / -bend
    log_slope = -np.log1p(bend * inside) if bend > 0 else -bend * inside
    return curve + np.exp(log_slope) * (levels - inside), log_slope


@dataclass(frozen=True)
class _Model:
    """The weights are those of the first columns of noise, of the taps cell by cell, and of the old bits."""

    score: float
    noise: Floats
    taps: Floats
    old: Floats


class SequenceDetector:
    """Learns from `known`, the bits of the first slots. `cells` has a row for each slot, and rises for a 1.

    If the baseline `wanders`, the weights of the earlier cells add up to 1, so that it drops out. That costs
    errors where the noise is strong.
    """

    def __init__(self, cells: Floats, known: Floats, *, wanders: bool, bends: bool = True) -> None:
        self._cells = cells.ravel()
        self._per_bit = cells.shape[1]
        self._wanders = wanders
        self._known = known[: _MOST_ROWS // self._per_bit]
        self._rows = self._known.size * self._per_bit
        self._lags = min(self._per_bit + 1, self._rows // 20)
        if with_known_past(self._cells, self._lags).sum() < 0.7 * (~np.isnan(cells)).sum():
            self._lags = 0
        self._usable = with_known_past(self._cells[: self._rows], self._lags)
        sent = impulses(self._known, self._per_bit)
        self._recent = np.column_stack([delayed(sent, lag) for lag in range(MOST_TAPS * self._per_bit)])
        levels = filled(self._cells)
        self._low, high = np.quantile(levels[: self._rows], [0.01, 0.99])
        self._range = high - self._low or 1.0
        self._levels = (levels - self._low) / self._range
        self._may_bend = bends and self._known.size >= 40

    @cached_property
    def bend(self) -> float:
        """That of the scale on which it reads the cells."""
        return min((0.0, *_BENDS), key=self._misfit) if self._may_bend else 0.0

    @property
    def misfit(self) -> float:
        """To the training bits. The lower the better."""
        return self._misfit(self.bend)

    @property
    def has_tail(self) -> bool:
        """Whether bits that have left the trellis still matter, so that a second pass helps."""
        return self._with_tail.score < self._plain.score

    @cached_property
    def _noise(self) -> Floats:
        return self._noise_columns(_bent(self._levels, self.bend)[0])

    @cached_property
    def _plain(self) -> _Model:
        return self._best(self._noise[: self._rows], _LENGTHS)

    @cached_property
    def _with_tail(self) -> _Model:
        """The trellis keeps its length, or else the earlier decisions would only confirm themselves."""
        taps = len(self._plain.taps)
        return self._best(self._noise[: self._rows], [taps], self._old_columns(self._known, taps))

    def straightened(self, values: Floats) -> Floats:
        """On the scale that it has chosen."""
        return _bent((values - self._low) / self._range, self.bend)[0]

    def decode(self, is_sent: Mask, earlier: Bits | None = None) -> Bits:
        """A bit for each slot. Those that are not `is_sent` are known to be silent.

        The decisions of an `earlier` pass cancel the taps that are too late for the trellis.
        """
        model = self._plain
        white = self._noise[:, 0].copy()
        if earlier is not None and self.has_tail:
            model = self._with_tail
            white -= self._old_columns(earlier.astype(float), len(model.taps)) @ model.old
        white -= self._noise[:, 1 : 1 + model.noise.size] @ model.noise
        lags = int(np.clip(model.noise.size - 1, 0, self._lags))
        weight = with_known_past(self._cells, lags).reshape(-1, self._per_bit)
        # A 1 costs a trifle, so that a gap reads as 0.
        prices = np.where(is_sent, 1e-12, _FORBIDDEN)
        return _in_blocks(np.column_stack([weight * white.reshape(weight.shape), weight, prices]), model.taps)

    def _misfit(self, bend: float) -> float:
        levels, log_slope = _bent(self._levels[: self._rows], bend)
        score = self._best(self._noise_columns(levels), _LENGTHS).score - 2 * log_slope[self._usable].sum()
        return float(score + (_CLEAR_BEND * self._known.size + 10) * (bend != 0))

    def _noise_columns(self, levels: Floats) -> Floats:
        """The cell, a constant, and what the cell may be predicted from, the most useful first."""
        past = [delayed(levels, lag) for lag in range(1, self._lags + 1)]
        past += [past_average(levels, memory * self._per_bit) for memory in _MEMORIES]
        level = past.pop(self._lags) if self._wanders else 0.0
        return np.column_stack([levels - level, np.ones(levels.size), *(each - level for each in past)])

    def _old_columns(self, bits: Floats, taps: int) -> Floats:
        """Moving averages of the bits that have left the trellis."""
        old = delayed(impulses(bits, self._per_bit), taps * self._per_bit - 1)
        return np.column_stack([past_average(old, memory * self._per_bit) for memory in _MEMORIES])

    def _best(self, noise: Floats, lengths: Iterable[int], old: Floats | None = None) -> _Model:
        """By Akaike's criterion, among trellises of these lengths."""
        columns = np.column_stack([noise, self._recent, *([] if old is None else [old])])[self._usable]
        gram = columns.T @ columns
        first = noise.shape[1]
        of_old = np.arange(first + self._recent.shape[1], len(gram))
        counts = {min(each, first - 1) for each in (1, 2, 3, self._lags + 1, self._lags + 2, first)}
        models = []
        for used, taps in itertools.product(counts, lengths):
            chosen = np.concatenate([1 + np.arange(used), first + np.arange(taps * self._per_bit), of_old])
            weights = inverse(gram[chosen][:, chosen]) @ gram[chosen, 0]
            score = criterion(gram[0, 0] - weights @ gram[chosen, 0], len(columns), chosen.size, _PENALTY)
            end = used + taps * self._per_bit
            models.append(_Model(score, weights[:used], weights[used:end].reshape(taps, -1), weights[end:]))
        return min(models, key=lambda model: model.score)


class _Branches:
    """The squared distance to each branch's cells, but for a term that all branches share."""

    def __init__(self, taps: Floats) -> None:
        means = np.column_stack([sums_of(column) for column in taps.T])
        self._terms = np.column_stack([-2 * means, means**2, np.arange(len(means)) & 1])

    def costs(self, slot: int, observed: Floats) -> Floats:
        return self._terms @ observed

    def advance(self, slot: int, oldest: NDArray[np.bool_]) -> None:
        pass


def _in_blocks(observed: Floats, taps: Floats) -> Bits:
    """Overlapping blocks are decoded side by side, and each has forgotten its start by the part that is kept."""
    taps = taps if len(taps) > 1 else np.vstack([taps, 0 * taps])
    slots = len(observed)
    states = 2 ** (len(taps) - 1)
    kept = min(_BLOCK, max(slots // 16, _OVERLAP))
    starts = np.arange(0, slots, kept)
    rows = np.arange(kept + 2 * _OVERLAP)[:, None]
    padded = np.pad(observed, ((_OVERLAP, kept + _OVERLAP), (0, 0)))
    padded[:_OVERLAP, -1] = _FORBIDDEN
    parts = [
        likeliest_bits(
            _Branches(taps), padded[group + rows].transpose(0, 2, 1), np.zeros((states, group.size))
        )
        for group in np.array_split(starts, -(-starts.size * states // 8192))
    ]
    return np.concatenate(parts, axis=1)[_OVERLAP:-_OVERLAP].T.ravel()[:slots]
