"""The perfect absorber and the passive receiver in a uniform flow, which passes through them."""

from functools import cached_property

import numpy as np
from numpy.random import Generator

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, Places
from mobmc_core.simulation._bridges import bridges_touching
from mobmc_core.simulation._flow import start_of, uniform_flow
from mobmc_core.simulation._flow_factor import log_still_share, rate_factor, share_factor
from mobmc_core.simulation._stepper import Indices, PerStep, Stepper
from mobmc_core.simulation._surfaces.base import RateSum, Surface
from mobmc_core.simulation._surfaces.passive import PassiveSphere

_SETTLED = 3e-5  # This near its late value, the factor is not looked up.
_FORGOTTEN = 40.0  # A release is forgotten once its h has fallen by e to this power.


def law_error(channel: Channel) -> float:
    """A bound on the relative error of the simulators' own h and p, fitted to the errors out to 3·r0."""
    if not channel.flow or channel.receiver != "absorbing":
        return 0.0  # They are closed forms.
    return min(5e-5 + 1e-5 * channel.peclet**2 * (channel.r0 / channel.a_rx) ** 0.5, 0.02)


def tabulated_age(channel: Channel, r: float) -> float:
    """The age, in s, up to which each term of a release from the distance r is looked up, at some cost."""
    settled = channel.peclet / 2 * r * channel.a_rx / (2 * _SETTLED * channel.d1)
    return min(settled, AbsorberInFlow(channel).memory(np.array(r)))


class _InFlow(Surface):
    isotropic = False

    @cached_property
    def stepper(self) -> Stepper:
        return Stepper((self,), uniform_flow(self.channel.flow))

    def start(self, count: int) -> Floats:
        return np.tile(start_of(self.channel), count)


class PassiveInFlow(_InFlow, PassiveSphere):
    def received(self, r: Places, lag: Floats) -> Floats:
        return super().received(np.abs(r - self.channel.flow * lag), lag)


class AbsorberInFlow(_InFlow):
    """Its h and p are those of `_flow_factor`, in whose units it works."""

    def meet(self, start: Floats, end: Floats, variance: PerStep, rng: Generator) -> Indices:
        return bridges_touching(start, end, variance, self.channel.a_rx, rng)

    def received(self, r: Places, lag: Floats) -> Floats:
        b, place, lag = self.channel.peclet / 2, r / self.channel.a_rx, lag / self._time_unit
        gap, decay = np.maximum(np.abs(place) - 1, 0), b * b + self.channel.degradation * self._time_unit
        logs = log_still_share(gap, lag, decay) + share_factor(b, decay).log(gap, np.angle(place), lag)
        return np.minimum(np.exp(logs + b * place.real) / (1 + gap), 1.0)

    def share(self, r: Places, lag: Floats) -> Floats:
        begun = lag > 0
        return (
            np.where(np.abs(r) > self.channel.a_rx, self.received(r, np.where(begun, lag, 1.0)), 1.0) * begun
        )

    def rates(self, r: Places, alpha: Floats) -> RateSum:
        b, unit, a = self.channel.peclet / 2, self._time_unit, self.channel.a_rx
        factor = rate_factor(b)

        def total(rows: slice, lag: Floats, surviving: Floats) -> Floats:
            place, lag = r[rows], lag[:, None] / unit
            gap = np.maximum(np.abs(place) / a - 1, 0)
            terms = b / a * place.real - gap * gap / (4 * lag) + (factor.late - b * b * lag)
            # The factor settles as b·r/(2τ).
            young = b * (1 + gap.max(axis=1)) > 2 * _SETTLED * lag[:, 0]
            terms[young] += factor.log(gap[young], np.angle(place[young]), lag[young]) - factor.late
            np.exp(terms, out=terms)
            terms *= alpha[rows] * gap / (1 + gap)
            return (surviving * lag[:, 0] ** -1.5 / (np.sqrt(4 * np.pi) * unit)) @ terms

        return total

    def smooth_after(self, width: float) -> float:
        # A pulse that is τ old takes √(2·D1·τ)/v to pass, however far it has come.
        return max(super().smooth_after(width), (self.channel.flow * width) ** 2 / (2 * self.channel.d1))

    def memory(self, r: Places) -> float:
        speed, spread = self.channel.flow, np.sqrt(_FORGOTTEN * self.channel.d1)
        with np.errstate(over="ignore"):
            return float(((spread + np.sqrt(spread**2 + speed * np.abs(r).max(initial=0.0))) / speed) ** 2)

    @property
    def _time_unit(self) -> float:
        return self.channel.a_rx**2 / self.channel.d1
