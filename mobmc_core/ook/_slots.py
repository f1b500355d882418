"""The bit intervals of a frame, and the share of a release that is counted in each."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats, ParameterError, checked_number
from mobmc_core.channel import Channel, motion_of, receiver_of

Indices = NDArray[np.intp]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_FARTHEST_SCORE = 8.0


def checked_channel(channel: Channel) -> None:
    if not isinstance(channel, Channel):
        raise ParameterError("channel", f"must be a Channel, not {channel!r:.60}")


def checked_sampling_time(sampling_time: float | None, channel: Channel, interval: float) -> float | None:
    if sampling_time is None:
        return None
    sampling_time = checked_number("sampling_time", sampling_time, above=0)
    # The slack lets a typed T_b pass, whichever way duration / bits is rounded.
    if sampling_time > interval * (1 + 1e-12):
        raise ParameterError(
            "sampling_time", f"must be within the bit's own {interval:g} s, not {sampling_time:g} s"
        )
    if receiver_of(channel).absorbs and sampling_time < interval * (1 - 1e-12):
        raise ParameterError(
            "sampling_time", "needs a passive receiver: an absorbing one counts over the whole bit interval"
        )
    return sampling_time


@dataclass(frozen=True)
class Slots:
    """`bits` intervals of length `interval`. The count of each is read `delay` after it begins.

    It holds molecules of the `memory` bits before it, which is less than `bits`.
    """

    channel: Channel
    bits: int
    interval: float
    delay: float
    memory: int

    @property
    def spreads(self) -> Floats:
        """The deviation of the carrier's displacement along one axis, at each release.

        The floor is far below rounding error in r, and spares a carrier at rest a case of its own.
        """
        spreads = motion_of(self.channel).spread(self.interval * np.arange(self.bits, dtype=float))
        return np.maximum(spreads, 1e-30 * self.channel.r0)

    def own_share(self, r: Floats) -> Floats:
        """The share of a release from distance r that is counted in its own interval."""
        return receiver_of(self.channel).share(r, self.delay)

    def shares(self, r: Floats, lags: Indices) -> Floats:
        """The share that is counted `lags` intervals later: shape (len(lags), len(r))."""
        receiver = receiver_of(self.channel)
        if not receiver.absorbs:
            return receiver.share(r, self.delay + self.interval * lags[:, None])
        ends, place = np.unique([lags, lags + 1], return_inverse=True)
        before, after = receiver.share(r, self.interval * ends[:, None])[place.reshape(2, -1)]
        return np.maximum(after - before, 0.0)


@lru_cache(maxsize=4)
def mean_shares(slots: Slots) -> Floats:
    """E[p_k(r(t_j))] for each release j and the lags k up to `memory` + 1. Read-only."""
    motion, lags = motion_of(slots.channel), np.arange(slots.memory + 2)
    result = np.tile(slots.shares(np.array([motion.start]), lags).T, (slots.bits, 1))
    if motion.moves and slots.bits > 1:
        offsets, weights = _distance_rule(slots)
        mass = weights * motion.density(offsets, slots.spreads[1:, None])
        result[1:] = mass @ slots.shares(motion.start + offsets, lags).T
    result.setflags(write=False)
    return result


def _distance_rule(slots: Slots) -> tuple[Floats, Floats]:
    """Nodes, as offsets from r0, and weights of one rule that serves every release.

    Its panels are narrow around r0, where the early densities are, and at the receiver, where p is steep.
    """
    channel, (first, last) = slots.channel, slots.spreads[[1, -1]]
    reach, stray = _FARTHEST_SCORE * last, np.sqrt(channel.d1 * slots.delay)

    def both_ways(nearest: float, farthest: float) -> Floats:
        steps = nearest * 1.4 ** np.arange(max(np.log(farthest / nearest) / np.log(1.4), 0) + 1)
        return np.concatenate([-steps, [0.0], steps])

    surface = channel.a_rx - channel.r0 + both_ways(min(stray, channel.a_rx) / 4, channel.r0 + reach)
    lowest = max(motion_of(channel).floor - channel.r0, -reach)
    edges = np.unique(np.clip(np.concatenate([both_ways(first / 2, reach), surface]), lowest, reach))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
