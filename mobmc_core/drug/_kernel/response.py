"""The absorption rate that one molecule of a release gives, whether it is a pulse or steady."""

from typing import Any

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, Places, absorber_of, cir_statistics, motion_of

RELEASES = ("pulse", "steady")
_SAME_INSTANT = 1e-7  # Of the window. Rounding must not move a check time past the end of a release.
_ALL_CLEARED = 200.0  # Mean lifetimes.


class ReleaseResponse:
    """A function of the carrier's place and of the lag since the release began. It lasts `window`: 0 for a pulse.

    The rate is `before_decay` times `survival`. Tables and fits hold the first, which varies far less.
    Both are those of a carrier that is still there. The body removes each of the `carriers` at the rate `clearance`.
    """

    def __init__(self, channel: Channel, window: float, carriers: int = 1, clearance: float = 0.0) -> None:
        self.channel, self.receiver = channel, absorber_of(channel)
        self.start: Any = motion_of(channel).start
        self.window, self._carriers, self._clearance = window, carriers, clearance

    def __call__(self, places: Places, lag: Floats) -> Floats:
        rates = self.before_decay(places, lag)
        return rates * self.survival(lag) if self.channel.degradation else rates

    def before_decay(self, places: Places, lag: Floats, *, rough: bool = False) -> Floats:
        """A `rough` rate is good to about 1e-4, and may be quicker."""
        receiver = self.receiver.rough if rough else self.receiver
        if not self.window:
            return receiver.rate(places, lag)
        return receiver.steady_rate(places, self._snapped(lag), self.window)

    @property
    def is_costly(self) -> bool:
        """Whether rates along paths are better looked up than worked out."""
        return bool(self.window or self.channel.flow)

    def age(self, lag: Floats) -> Floats:
        """The time since the release's last molecule left, and 0 until then."""
        return np.maximum(self._snapped(lag) - self.window, 0.0) if self.window else lag

    def survival(self, lag: Floats) -> Floats:
        return np.exp(-self.channel.degradation * self.age(lag))

    def presence(self, t: Floats | float) -> Floats:
        """q, the chance that a carrier has not been cleared by time t. It is 0 before its square underflows."""
        cleared = self._clearance * np.asarray(t)
        return np.exp(-np.minimum(cleared, _ALL_CLEARED)) * (cleared < _ALL_CLEARED)

    def statistics(self, t: Floats, lag: Floats) -> tuple[Floats, Floats, Floats]:
        """Of `before_decay` without clearance: the mean, the deviation of the carriers' average, one's variance.

        The rows are releases at the times t, which may be 0 only if the start is random.
        """
        return cir_statistics(self.channel, t, self._snapped(lag), self.window or None, self._carriers)

    def cleared(self, t: Floats, mean: Floats, deviation: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """The mean and deviation of the carriers' average at t, from its `statistics`.

        One carrier has the mean q·m and the variance q·[σ² + (1 − q)·m²], and two the covariance q²·C.
        """
        if not self._clearance:
            return mean, deviation
        present, gone = self.presence(t), -np.expm1(-self._clearance * t)
        added = gone * (variance + mean**2) / self._carriers
        return present * mean, np.sqrt(present) * np.sqrt(present * deviation**2 + added)

    def moments(self, t: Floats, lag: Floats) -> tuple[Floats, Floats]:
        """The mean and deviation of `before_decay`, averaged over the carriers, with the cleared ones as 0."""
        return self.cleared(t[:, None], *self.statistics(t, lag))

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

    def exact_decay(self, until: float) -> float:
        """The same with the flow's washout, for releases up to this time.

        From a spread of places, the mean rate takes longer to fall at that rate, so less of it is left out.
        """
        washout, spread = self.receiver.washout, float(motion_of(self.channel).spread(until))
        lasting = 1 + washout * spread**2 / self.channel.d1
        return min(self.channel.degradation + washout / lasting**2, 2 / self.arrival_delay)

    @property
    def pulse_width(self) -> float:
        """About the time for which a pulse that the flow carries from the start is at the receiver; else inf."""
        washout = self.receiver.washout
        return np.sqrt(self.arrival_delay / (2 * washout)) if washout else np.inf

    def longest_lag(self, decay_rate: float) -> float:
        """The lag after which decay at this rate has left nothing that any dose could make count."""
        return self.window + 150 / decay_rate if decay_rate else np.inf

    def _snapped(self, lag: Floats) -> Floats:
        return np.where(np.abs(lag - self.window) < _SAME_INSTANT * self.window, self.window, lag)
