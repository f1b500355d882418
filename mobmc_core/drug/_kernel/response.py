"""The absorption rate that one molecule of a release gives, whether it is a pulse or steady."""

from typing import Any

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, Places, absorber_of, cir_moments, motion_of

RELEASES = ("pulse", "steady")
_SAME_INSTANT = 1e-7  # Of the window. Rounding must not move a check time past the end of a release.


class ReleaseResponse:
    """A function of the carrier's place and of the lag since the release began. It lasts `window`: 0 for a pulse.

    The rate is `before_decay` times `survival`. Tables and fits hold the first, which varies far less.
    """

    def __init__(self, channel: Channel, window: float, carriers: int = 1) -> None:
        self.channel, self.receiver = channel, absorber_of(channel)
        self.start: Any = motion_of(channel).start
        self.window, self._carriers = window, carriers

    def __call__(self, places: Places, lag: Floats) -> Floats:
        rates = self.before_decay(places, lag)
        return rates * self.survival(lag) if self.channel.degradation else rates

    def before_decay(self, places: Places, lag: Floats) -> Floats:
        if not self.window:
            return self.receiver.rate(places, lag)
        return self.receiver.steady_rate(places, self._snapped(lag), self.window)

    def age(self, lag: Floats) -> Floats:
        """The time since the release's last molecule left, and 0 until then."""
        return np.maximum(self._snapped(lag) - self.window, 0.0) if self.window else lag

    def survival(self, lag: Floats) -> Floats:
        return np.exp(-self.channel.degradation * self.age(lag))

    def moments(self, t: Floats, lag: Floats) -> tuple[Floats, Floats]:
        """The mean and deviation of `before_decay`, averaged over the carriers, for releases at t > 0 (rows)."""
        window = self.window or None
        return cir_moments(self.channel, t, self._snapped(lag), window=window, carriers=self._carriers)

    @property
    def arrival_delay(self) -> float:
        """The lag at which h peaks for a carrier at its start, without degradation."""
        return float(self.receiver.peak_delay(self.start))

    @property
    def exact_degradation(self) -> float:
        """The part of the degradation rate that a fit should leave out, and apply exactly afterwards.

        All of it, unless most molecules decay on their way. Then only the early flank of the undegraded h
        matters, and a fit to that h would be poor just there.
        """
        return min(self.channel.degradation, 2 / self.arrival_delay)

    def longest_lag(self, decay_rate: float) -> float:
        """The lag after which decay at this rate has left nothing that any dose could make count."""
        return self.window + 150 / decay_rate if decay_rate else np.inf

    def _snapped(self, lag: Floats) -> Floats:
        return np.where(np.abs(lag - self.window) < _SAME_INSTANT * self.window, self.window, lag)
