"""The bit intervals of a frame, and the share of a release that is counted in each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mobmc_core._validation import Floats, ParameterError, checked_number
from mobmc_core.channel import Channel, Motion, Places, Sphere, motion_of, receiver_of
from mobmc_core.ook._taps.base import Indices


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

    @cached_property
    def receiver(self) -> Sphere:
        return receiver_of(self.channel)

    @cached_property
    def motion(self) -> Motion:
        return motion_of(self.channel)

    @property
    def times(self) -> Floats:
        """Of the releases."""
        return self.interval * np.arange(self.bits, dtype=float)

    @property
    def steepest(self) -> float:
        """About the least length over which a share changes near the receiver, in m."""
        return float(self.receiver.stray(self.delay / 2))

    def own_share(self, places: Places) -> Floats:
        """The share of a release from each place that is counted in its own interval."""
        return self.receiver.share(places, self.delay)

    def shares(self, places: Places, lags: Indices) -> Floats:
        """The share that is counted `lags` intervals later: shape (len(lags), len(places))."""
        if not self.receiver.absorbs:
            return self.receiver.share(places, self.delay + self.interval * lags[:, None])
        ends, rows = np.unique([lags, lags + 1], return_inverse=True)
        before, after = self.receiver.share(places, self.interval * ends[:, None])[rows.reshape(2, -1)]
        return np.maximum(after - before, 0.0)
