"""The likeliest bits in Gaussian noise that is autoregressive (Kavčić and Moura, 2000).

Each cell is predicted from the cells before it and from the latest bits. The weights of the earlier cells add up
to 1, so a wandering baseline drops out, and they also cancel most of a long tail.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._validation import Floats
from ...stream._pulse import Bits, sums_of
from ...stream._trellis import likeliest_bits
from .filters import MEMORIES, criterion, delayed, impulses, inverse, past, past_average, with_known_past
from .recording import filled

MOST_TAPS = 8
_MOST_ROWS = 20_000
_PENALTY = 3.0
# The sensor's curves that are tried. One must raise twice the log-likelihood by this much for each training bit.
_BENDS, _CLEAR_BEND = (-2.0, -1.0, 1.0, 3.0, 10.0, 30.0), 0.2
_BLOCK, _OVERLAP = 256, 48
_PASSES = 2


def straightened(levels: Floats, bend: float) -> tuple[Floats, Floats]:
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
    score: float
    lags: int
    taps: int
    weights: Floats


class _Branches:
    """The squared distance to each branch's cells, but for a term that all branches share."""

    def __init__(self, taps: Floats) -> None:
        means = np.column_stack([sums_of(column) for column in taps.T])
        self._terms = np.column_stack([-2 * means, means**2, np.arange(len(means)) & 1])

    def costs(self, slot: int, observed: Floats) -> Floats:
        return self._terms @ observed

    def advance(self, slot: int, oldest: NDArray[np.bool_]) -> None:
        pass


class SequenceDetector:
    """`cells` has a row for each slot, and rises for a 1. `known` has the bits of the first slots, to learn from."""

    def __init__(
        self, cells: Floats, known: Floats, wanders: bool, bends: bool = True, most_taps: int = MOST_TAPS
    ) -> None:
        self._cells, self._per_bit, self._wanders = cells.ravel(), cells.shape[1], wanders
        self._known, self._most_taps = known[: _MOST_ROWS // self._per_bit], most_taps
        self._rows = self._known.size * self._per_bit
        self._lags = int(min(self._per_bit + 1, self._rows // 20))
        if with_known_past(self._cells, self._lags).sum() < 0.7 * (~np.isnan(cells)).sum():
            self._lags = 0
        self._usable = with_known_past(self._cells[: self._rows], self._lags)
        levels = filled(self._cells)
        low, high = np.quantile(levels[: self._rows], [0.01, 0.99])
        self._levels = (levels - low) / (high - low or 1.0)
        self.bend = min((0.0, *_BENDS), key=self._misfit) if bends and self._known.size >= 40 else 0.0

    def decode(self, is_sent: NDArray[np.bool_]) -> Bits:
        """A bit for each slot. Those that are not `is_sent` are known to be silent.

        Later passes also use the bits that are too old for the trellis, as the pass before decided them.
        """
        levels = straightened(self._levels, self.bend)[0]
        noise = self._noise_columns(levels)
        model = self._best(noise[: self._rows], False)
        bits = self._likeliest(noise, model, None, is_sent)
        fuller = self._best(noise[: self._rows], True)
        for _ in range(_PASSES if fuller.score < model.score else 0):
            bits, before = self._likeliest(noise, fuller, bits, is_sent), bits
            if np.array_equal(bits, before):
                break
        return bits

    def _misfit(self, bend: float) -> float:
        levels, log_slope = straightened(self._levels[: self._rows], bend)
        score = self._best(self._noise_columns(levels), False).score - 2 * log_slope[self._usable].sum()
        return float(score + (_CLEAR_BEND * self._known.size + 10) * (bend != 0))

    def _noise_columns(self, levels: Floats) -> Floats:
        """The cell, a constant, and what the cell is predicted from."""
        slowest, *others = past(levels, self._lags, self._per_bit)
        level = slowest if self._wanders else 0.0
        return np.column_stack([levels - level, np.ones(levels.size), *(x - level for x in others)])

    def _old_columns(self, bits: Floats, taps: int) -> Floats:
        """Moving averages of the bits that have left the trellis."""
        old = delayed(impulses(bits, self._per_bit), taps * self._per_bit - 1)
        return np.column_stack([past_average(old, memory * self._per_bit) for memory in MEMORIES])

    def _best(self, noise: Floats, with_old: bool) -> _Model:
        sent, tried = impulses(self._known, self._per_bit), range(1, self._most_taps + 1)
        recent = [delayed(sent, lag) for lag in range(self._most_taps * self._per_bit)]
        old = [self._old_columns(self._known, taps) for taps in tried] if with_old else []
        columns = np.column_stack([noise, *recent, *old])[self._usable]
        gram, first, models = columns.T @ columns, noise.shape[1], []
        for lags in {-2, 0, min(1, self._lags), min(2, self._lags), self._lags}:
            for taps in tried:
                first_old = first + len(recent) + len(MEMORIES) * (taps - 1)
                chosen = np.r_[
                    1 : 4 + lags,
                    first : first + taps * self._per_bit,
                    first_old : first_old + len(MEMORIES) * with_old,
                ]
                weights = inverse(gram[np.ix_(chosen, chosen)]) @ gram[chosen, 0]
                score = criterion(gram[0, 0] - weights @ gram[chosen, 0], len(columns), chosen.size, _PENALTY)
                models.append(_Model(score, lags, taps, weights))
        return min(models, key=lambda model: (model.score, model.weights.size))

    def _likeliest(
        self, noise: Floats, model: _Model, decided: Bits | None, is_sent: NDArray[np.bool_]
    ) -> Bits:
        of_noise, taps, of_old = np.split(
            model.weights, np.cumsum([3 + model.lags, model.taps * self._per_bit])
        )
        white = noise[:, 0] - noise[:, 1 : 4 + model.lags] @ of_noise
        if decided is not None:
            white -= self._old_columns(decided.astype(float), model.taps) @ of_old
        weight = with_known_past(self._cells, max(model.lags, 0)).reshape(-1, self._per_bit)
        # A 1 costs a trifle, so that a gap reads as 0.
        observed = np.column_stack(
            [weight * white.reshape(weight.shape), weight, np.where(is_sent, 1e-12, 1e6)]
        )
        taps = taps.reshape(-1, self._per_bit)
        return _in_blocks(observed, taps if model.taps > 1 else np.vstack([taps, 0 * taps]))


def _in_blocks(observed: Floats, taps: Floats) -> Bits:
    """Overlapping blocks are decoded side by side, and each has forgotten its start by the part that is kept."""
    slots, states = len(observed), 2 ** (len(taps) - 1)
    kept = min(_BLOCK, max(slots // 16, _OVERLAP))
    starts = np.arange(0, slots, kept)
    padded = np.pad(observed, ((_OVERLAP, kept + _OVERLAP), (0, 0)))
    padded[:_OVERLAP, -1] = 1e6
    parts = []
    for group in np.array_split(starts, -(-starts.size * states // 8192)):
        blocks = padded[group + np.arange(kept + 2 * _OVERLAP)[:, None]].transpose(0, 2, 1)
        parts.append(
            likeliest_bits(_Branches(taps), blocks, np.zeros((states, group.size)))[_OVERLAP:-_OVERLAP].T
        )
    return np.concatenate(parts).ravel()[:slots]
