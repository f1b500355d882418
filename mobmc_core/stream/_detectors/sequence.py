"""The likeliest sequence of bits, by Viterbi's algorithm (Forney, 1972).

Where the pulse is longer than the trellis, each survivor cancels the later taps with its own bits. That is
delayed decision-feedback sequence estimation (Duel-Hallen and Heegard, 1989).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.stream._errors.importance import best_of, sampled_error_rate
from mobmc_core.stream._errors.recursive import Recursive
from mobmc_core.stream._pulse import MOST_TRELLIS_TAPS, NO_MOLECULES, Bits, Pulse, sums_of
from mobmc_core.stream._rates import Estimate
from mobmc_core.stream._trellis import likeliest_bits

# The taps in the trellis of a longer pulse, by how soon it has passed.
_SHORT_TRELLIS = 5, 8
# A survivor keeps two words of this many bits. By then all survivors agree.
_WORD = 12
_LONGEST_EVENT, _EVENTS = 24, 48


@dataclass(frozen=True)
class Viterbi(Recursive):
    """The trellis has `width` taps, from number `delay` on."""

    width: int
    threshold = None

    @classmethod
    def tuned(cls, pulse: Pulse, effort: float) -> Self:
        if pulse.taps.size <= MOST_TRELLIS_TAPS:
            return cls(pulse, 0, max(pulse.taps.size, 2))
        energy = np.cumsum((pulse.taps / pulse.taps.max()) ** 2)
        first, last = np.searchsorted(energy / energy[-1], [1e-3, 0.97])
        width = int(np.clip(last - first + 1, *_SHORT_TRELLIS))
        # An early trellis has the least interference, but its weak taps let errors run on.
        early = pulse.best_start(width)
        late = max(early, pulse.peak - width // 2)
        return best_of([cls(pulse, delay, width) for delay in dict.fromkeys([early, late])], effort)

    @property
    def states(self) -> int:
        return 2 ** (self.width - 1)

    @cached_property
    def _trellis_taps(self) -> Floats:
        return _padded(self.pulse.taps[self.delay :], self.width)

    def error_rate(self, seed: int, effort: float) -> Estimate:
        return sampled_error_rate(self, seed, effort)

    def by_threshold(self, seed: int, effort: float) -> dict[float, Estimate]:
        return {}

    def decide(self, counts: Floats, past: Floats, known: NDArray[np.bool_], background: Floats) -> Bits:
        (slots, blocks), states = counts.shape, self.states
        background = np.maximum(background + self.pulse.taps[: self.delay].sum() / 2, NO_MOLECULES)
        is_whole = self.later_taps.size <= self.memory and background.size == 1
        branches = (
            _WholeTrellis(self, background.item(), blocks)
            if is_whole
            else _Survivors(self, past, background, slots)
        )
        start = _word(past, 0, self.memory)
        metrics = np.where(known & (np.arange(states)[:, None] != start), np.inf, 0.0)
        return likeliest_bits(branches, counts, metrics)

    def error_events(self) -> NDArray[np.int8]:
        """A beam search for the least squared distance. Each wrong bit also halves an event's chance."""
        weights = self._trellis_taps / np.sqrt(8 * self.pulse.mean_count)
        response = np.array(
            [np.roll(_padded(weights, _LONGEST_EVENT + self.memory), k) for k in range(_LONGEST_EVENT)]
        )
        beam = np.eye(1, _LONGEST_EVENT)
        found = [beam]
        for length in range(1, _LONGEST_EVENT):
            beam = np.repeat(beam, 3, axis=0)
            beam[:, length] = np.tile([-1, 0, 1], len(beam) // 3)
            # After `memory` right bits the paths have merged.
            beam = beam[beam[:, max(length + 1 - self.memory, 0) :].any(axis=1)]
            beam = beam[_costs(beam, response[:, : length + 1]).argsort()[: 2 * _EVENTS]]
            found.append(beam[beam[:, length] != 0])
        longer = np.concatenate(found[1:])
        events = np.concatenate([found[0], longer[_costs(longer, response).argsort()[: _EVENTS - 1]]])
        return np.concatenate([events, -events]).astype(np.int8)

    def erring_means(self, events: NDArray[np.int8], means: Floats, ahead: Floats) -> Floats:
        lags = np.arange(means.shape[1]) - np.arange(events.shape[1])[:, None]
        change = events @ np.where(
            lags >= 0, _padded(self.pulse.taps[self.delay :], means.shape[1])[lags], 0.0
        )
        merged = events.shape[1] - (events[:, ::-1] != 0).argmax(axis=1) + self.memory
        change *= np.arange(means.shape[1]) < merged[:, None]
        assumed = np.maximum(means - ahead + self.pulse.taps[: self.delay].sum() / 2, NO_MOLECULES)
        log_ratio = np.log(np.maximum(1 + change / assumed, NO_MOLECULES / assumed))
        # At the logarithmic mean of two Poisson means, both explain a count equally well.
        moves = np.divide(change, log_ratio, out=assumed.copy(), where=np.abs(log_ratio) > 1e-9) - assumed
        needed, gained = (change - means * log_ratio).sum(axis=1), (moves * log_ratio).sum(axis=1)
        scale = np.clip(np.divide(needed, gained, out=np.ones(len(means)), where=gained > 0), 0, 2)
        return np.maximum(means + scale[:, None] * moves, np.minimum(means, 0.1))


class _WholeTrellis:
    """Minus the log-likelihood of each branch, where a branch alone fixes the mean."""

    def __init__(self, detector: Viterbi, background: float, blocks: int) -> None:
        added = sums_of(detector._trellis_taps)
        self._terms = np.column_stack([added, -np.log1p(added / background)])
        self._inputs, self._costs = np.ones((2, blocks)), np.empty((added.size, blocks))

    def costs(self, slot: int, counts: Floats) -> Floats:
        self._inputs[1] = counts
        return np.matmul(self._terms, self._inputs, out=self._costs)

    def advance(self, slot: int, oldest: NDArray[np.bool_]) -> None:
        pass


class _Survivors:
    """The same, where the mean also depends on the older bits of the survivor."""

    def __init__(self, detector: Viterbi, past: Floats, background: Floats, slots: int) -> None:
        # In units of the mean count, so that large counts keep their digits.
        self._unit, memory, blocks = detector.pulse.mean_count, detector.memory, past.shape[1]
        older = detector.later_taps[memory:] / self._unit
        self._words = [sums_of(_padded(older[skip:], _WORD)) for skip in (0, _WORD)]
        self._branches = sums_of(detector._trellis_taps / self._unit).reshape(-1, 2, 1)
        self._background = np.broadcast_to(background / self._unit, (slots, background.shape[1]))
        self._own = np.tile(_word(past, memory, 2 * _WORD), (detector.states, 1))
        self._agreed_taps = older[2 * _WORD :][::-1].copy()
        self._agreed = np.concatenate([past[: self._agreed_taps.size], np.empty((slots, blocks))])

    def costs(self, slot: int, counts: Floats) -> Floats:
        means = self._words[0].take(self._own & 2**_WORD - 1)
        means += self._words[1].take(self._own >> _WORD)
        means += (
            self._background[slot] + self._agreed_taps @ self._agreed[slot : slot + self._agreed_taps.size]
        )
        means = (means[:, None] + self._branches).reshape(-1, counts.size)
        costs = np.log(means)
        costs *= -counts / self._unit
        means -= 1
        costs += means
        return costs

    def advance(self, slot: int, oldest: NDArray[np.bool_]) -> None:
        self._agreed[self._agreed_taps.size + slot] = self._own[0] >> 2 * _WORD - 1
        shifted = (self._own << 1 & 4**_WORD - 1).reshape(2, -1, 1, oldest.shape[1])
        self._own = np.where(oldest.reshape(-1, 2, oldest.shape[1]), shifted[1] | 1, shifted[0]).reshape(
            oldest.shape
        )


def _padded(values: Floats, size: int) -> Floats:
    return np.append(values[:size], np.zeros(max(size - values.size, 0)))


def _word(past: Floats, skip: int, size: int) -> NDArray[np.int64]:
    """`size` bits of the past as a number, the latest lowest, after the `skip` latest."""
    bits = past[::-1][skip : skip + size] > 0.5
    return (1 << np.arange(len(bits))) @ bits


def _costs(events: Floats, response: Floats) -> Floats:
    return np.square(events @ response).sum(axis=1) + np.log(2) * np.count_nonzero(events, axis=1)
