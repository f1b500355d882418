"""The bit intervals of a frame, and the share of a release that is counted in each."""

from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats, ParameterError, checked_number
from mobmc_core.channel import Channel


def checked_channel(channel: Channel) -> None:
    if not isinstance(channel, Channel):
        raise ParameterError("channel", f"must be a Channel, not {channel!r:.60}")


def checked_sampling_time(sampling_time: float | None, channel: Channel, interval: float) -> float | None:
    if sampling_time is None:
        return None
    # The slack lets a typed T_b pass, whichever way duration / bits is rounded.
    sampling_time = checked_number("sampling_time", sampling_time, above=0, at_most=interval * (1 + 1e-12))
    if channel.receiver != "passive" and sampling_time < interval * (1 - 1e-12):
        raise ParameterError(
            "sampling_time", "needs a passive receiver: an absorbing one counts over the whole bit interval"
        )
    return sampling_time


@dataclass(frozen=True)
class Slots:
    """`bits` intervals of length `interval`. The count of each is read `delay` after it begins."""

    channel: Channel
    bits: int
    interval: float
    delay: float

    @property
    def spreads(self) -> Floats:
        """The deviation of the carrier's displacement along one axis, at each release.

        The floor is far below rounding error in r, and spares a carrier at rest a case of its own.
        """
        times = self.interval * np.arange(self.bits)
        return np.maximum(np.sqrt(2 * self.channel.d2 * times), 1e-30 * self.channel.r0)

    def own_share(self, r: Floats) -> Floats:
        """The share of a release from distance r that is counted in its own interval."""
        return self.channel.absorption_at(r, self.delay)

    def shares(self, r: Floats) -> Floats:
        """The share that is counted 0, 1, ... intervals later: shape (bits, len(r))."""
        seen = self.channel.absorption_at(r, self.delay + self.interval * np.arange(self.bits)[:, None])
        if self.channel.receiver == "passive":
            return seen
        return np.maximum(np.diff(seen, axis=0, prepend=0.0), 0.0)
