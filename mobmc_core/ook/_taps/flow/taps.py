"""Taps that follow the carrier's position in a flow."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import MotionInFlow, ReceiverInFlow, mean_shares, share_rule
from mobmc_core.ook._taps.base import Indices, Integrand
from mobmc_core.ook._taps.draws import draws
from mobmc_core.ook._taps.flow.paths import PathsInFlow
from mobmc_core.ook._taps.flow.table import TermTable
from mobmc_core.ook._taps.moving import MovingTaps, Reader
from mobmc_core.ook._taps.pools import Pools

_FADE = 0.02275  # Two deviations.
# Less than this lies beyond the bulk of a rule, so only results below the second number need the rest.
_BULK, _NEEDS_FAR_TAIL = 1e-19, 1e-12
_POOLED_TIMES = 6


@dataclass(frozen=True)
class FlowTaps(MovingTaps):
    @cached_property
    def _motion(self) -> MotionInFlow:
        return self.slots.motion  # type: ignore[return-value]

    @cached_property
    def _receiver(self) -> ReceiverInFlow:
        return self.slots.receiver  # type: ignore[return-value]

    @cached_property
    def mean(self) -> Floats:
        slots = self.slots
        mean = mean_shares(
            self._receiver, self._motion, slots.times, slots.delay, slots.interval, self.memory
        )
        mean.setflags(write=False)
        return mean

    @cached_property
    def _rules(self) -> tuple[Floats, Floats]:
        """Each release's own taps, rising, and their chances. Short rules begin with taps of no chance."""
        rules = [
            share_rule(self._receiver, self._motion, t, self.slots.delay) for t in self.slots.times.tolist()
        ]
        size = max(shares.size for shares, _ in rules)
        shares, chances = np.array(
            [np.pad(rule, ((0, 0), (size - rule[0].size, 0))) for rule in rules]
        ).transpose(1, 0, 2)
        return shares, chances

    @cached_property
    def _bulk_start(self) -> int:
        return int((self._rules[1].cumsum(axis=1) > _BULK).argmax(axis=1).min())

    @property
    def faded(self) -> Floats:
        shares, chances = self._rules
        return shares[np.arange(self.bits), (chances.cumsum(axis=1) > _FADE).argmax(axis=1)]

    def average(self, integrand: Integrand, releases: Indices) -> Floats:
        def over(cases: Indices, nodes: slice) -> Floats:
            shares, chances = (each[releases[cases], nodes] for each in self._rules)
            return np.vecdot(np.array(integrand(cases, shares)), chances)

        totals = over(np.arange(releases.size), np.s_[self._bulk_start :])
        if (deep := np.flatnonzero(totals[0] < _NEEDS_FAR_TAIL)).size and self._bulk_start:
            totals[:, deep] += over(deep, np.s_[: self._bulk_start])
        return totals

    @cached_property
    def pools(self) -> Pools:
        motion, t = (
            self._motion,
            np.quantile(self.slots.times, (np.arange(_POOLED_TIMES) + 0.5) / _POOLED_TIMES),
        )
        spread = motion.spread(t)
        places, chances = motion.gauss_rule(
            self._receiver.inner, motion.centre(t), spread, 24, motion.angles(spread, 6)
        )
        return Pools(self.slots.shares(places.ravel(), np.arange(self.memory + 1)), chances.ravel() / t.size)

    @cached_property
    def _table(self) -> TermTable:
        return TermTable(self.slots, self._receiver, self._motion, np.unique(self.pools.lags))

    def _path(self, bit: int, ages: Indices, samples: int) -> tuple[Reader, Floats]:
        point, weights = self._paths(samples).ending_at(bit, ages)
        return self._table.reader(point), weights

    def _paths(self, samples: int) -> PathsInFlow:
        return PathsInFlow(self._motion, self.slots.interval, draws(self.bits, samples))

    def unreached(self, samples: int) -> float:
        return self._paths(samples).unreached(self.bits - 1)
