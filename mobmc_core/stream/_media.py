"""From a medium to its taps. Nothing else in this folder knows of space or time."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.channel import Channel, fullest_delay, receiver_of, travel_time
from mobmc_core.stream._pulse import MOST_TAPS, Tail

LONGEST_DELAY = 1_000_000
_FEWEST_TAPS = 32
# Taps are kept one by one until those after them vary a slot's mean by less than this share of its variance.
_TAIL_VARIANCE = 1e-3
# The tail's blocks end at these multiples of the taps' length: finely at first, and then far past any stream.
_BLOCK_ENDS = np.exp(0.02 * np.arange(96) + 0.0055 * np.arange(96) ** 2)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@runtime_checkable
class Medium(Protocol):
    """What one release gives at the receiver."""

    @property
    def absorbs(self) -> bool:
        """Whether `share` is all that has arrived by a time, or what is inside the sensor at that time."""

    @property
    def peak_time(self) -> float:
        """When the pulse is highest, in s. For an absorber it may be rough."""

    def share(self, t: ArrayLike) -> Any: ...


@dataclass(frozen=True)
class _Sphere:
    """A channel whose ends stay where they start."""

    channel: Channel

    @property
    def absorbs(self) -> bool:
        return receiver_of(self.channel).absorbs

    @cached_property
    def peak_time(self) -> float:
        fullest = fullest_delay(self.channel)
        times = np.geomspace(1e-6 * travel_time(self.channel), 10 * fullest, 65)
        if self.channel.flow:
            # A fast flow's pulse may be so short that it falls between the others.
            times[np.abs(np.log(times / fullest)).argmin()] = fullest
        for _ in range(5):
            best = int(np.clip(np.argmax(self.channel.cir_at(self.channel.r0, times)), 1, 63))
            times = np.geomspace(times[best - 1], times[best + 1], 65)
        return float(times[32])

    def share(self, t: ArrayLike) -> Any:
        return self.channel.absorption_at(self.channel.r0, t)


def medium_of(medium: Channel | Medium) -> Medium:
    if isinstance(medium, Channel):
        if medium.flow and medium.carrier_advection:
            raise ParameterError(
                "carrier_advection", "must be 0 for an endless stream: the carrier would float away"
            )
        return _Sphere(medium)
    if not isinstance(medium, Medium):
        raise ParameterError("medium", f"must be a Channel, a Tube or a Line, not {medium!r:.60}")
    return medium


@dataclass(frozen=True)
class Slots:
    """A medium as a receiver reads it, once per slot. A sensor's samples are timed so that one is on the peak."""

    medium: Medium
    duration: float

    @property
    def peak(self) -> int:
        return max(math.ceil(self.medium.peak_time / self.duration) - 1, 0)

    def count_times(self, lags: Floats) -> Floats:
        """When the count of each lag is taken, in s after the release. A lag need not be whole."""
        if self.medium.absorbs:
            return (lags + 1) * self.duration
        return np.maximum(self.medium.peak_time + (lags - self.peak) * self.duration, 0.0)

    def shares_at(self, lags: Floats) -> Floats:
        """The share of a release that is counted at each lag."""
        times = self.count_times(lags)
        if not self.medium.absorbs:
            return np.asarray(self.medium.share(times))
        return np.maximum(
            self.medium.share(times) - self.medium.share(np.maximum(times - self.duration, 0)), 0.0
        )

    def _shares(self, first: int, end: int) -> Floats:
        return self.shares_at(np.arange(first, end + 0.0))

    def _totals(self, edges: Floats) -> Floats:
        """The shares, summed between these lags, where the pulse changes little from slot to slot."""
        if self.medium.absorbs:
            return np.maximum(np.diff(self.medium.share(edges * self.duration)), 0.0)
        # The sum as an integral over the logarithm of the lag.
        low, high = np.log(edges[:-1, None] - 0.5), np.log(edges[1:, None] - 0.5)
        lags = np.exp(low + (high - low) * (1 + _NODES) / 2)
        return np.asarray((self.medium.share(self.count_times(lags)) * lags * (high - low) / 2) @ _WEIGHTS)

    def pulse(self, molecules: float, noise: float, memory: int | None) -> tuple[Floats, Tail]:
        """The taps from lag 0, and the tail after them."""
        if self.peak > LONGEST_DELAY:
            raise ParameterError(
                "bit_duration", f"is too short: the delay would pass {LONGEST_DELAY:,} slots"
            )
        first = self._first_lag(molecules)
        if memory is not None:
            shares = self._shares(min(first, memory), min(memory + 1, first + 2 * MOST_TAPS))
            return np.append(np.zeros(min(first, memory)), molecules * shares), Tail()
        size = min(max(_FEWEST_TAPS, 4 * (self.peak - first + 2)), MOST_TAPS)
        taps = molecules * self._shares(first, first + size)
        while True:
            edges = np.unique(first + np.round(size * _BLOCK_ENDS))
            totals = molecules * self._totals(edges)
            if totals[-1] > 1e-6 * (totals.sum() + taps.sum()):
                reason = "is needed here: molecules stay so long that an endless stream would pile them up for ever"
                raise ParameterError("memory", reason)
            tail = Tail(edges, totals / np.diff(edges))
            if size == MOST_TAPS or tail.variance <= _TAIL_VARIANCE * (noise + (taps.sum() + tail.total) / 2):
                return np.append(np.zeros(first), taps), tail
            size = min(2 * size, MOST_TAPS)
            taps = np.append(taps, molecules * self._shares(first + taps.size, first + size))

    def _first_lag(self, molecules: float) -> int:
        """Before it, the pulse is nothing."""
        first = max(self.peak - MOST_TAPS // 2, 0)
        rising = molecules * self._shares(first, self.peak + 2)
        faint = rising < 1e-12 * min(rising.max(), 1)
        if first and not faint[0]:
            reason = f"is too short: the pulse would rise for more than {MOST_TAPS // 2:,} slots"
            raise ParameterError("bit_duration", reason)
        return first + int(faint.argmin())
