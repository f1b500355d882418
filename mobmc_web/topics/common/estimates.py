"""Simulated and analytic values, each with the range in which its true value lies."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel
from mobmc_core.simulation import Moments, binomial_interval
from mobmc_web.topics.common.workload import sums_series

Bounds = tuple[Floats, Floats]


class Estimate(Protocol):
    @property
    def value(self) -> Floats: ...

    def interval(self, risk: float) -> Bounds:
        """Ends that miss the true value with a probability of about `risk` or less."""


@dataclass(frozen=True)
class Analytic:
    """A computed curve. `slack` is its numerical error, apart from rounding."""

    value: Floats
    slack: ArrayLike = 0.0

    def interval(self, risk: float) -> Bounds:
        slack = np.add(self.slack, 1e-5 * np.abs(self.value))
        return self.value - slack, self.value + slack


@dataclass(frozen=True)
class Share:
    """How often something happened in `trials` trials, times `scale`."""

    events: Floats
    trials: int | Floats
    scale: float | Floats = 1.0

    @property
    def value(self) -> Floats:
        return self.events / self.trials * self.scale

    def interval(self, risk: float) -> Bounds:
        low, high = binomial_interval(self.events, self.trials, risk)
        return low * self.scale, high * self.scale


class Rate(Share):
    """A share whose order of magnitude matters, as an error rate's or a density's does."""


@dataclass(frozen=True)
class LargestShare:
    """The largest of several shares, which lie along the last axis of `counts`."""

    counts: Floats
    trials: int

    @property
    def value(self) -> Floats:
        return self.counts.max(axis=-1) / self.trials

    def interval(self, risk: float) -> Bounds:
        events = self.counts.max(axis=-1)
        # The largest count may be a lucky one, so the lower end allows for how many there are.
        low, _ = binomial_interval(events, self.trials, risk / self.counts.shape[-1])
        return low, binomial_interval(events, self.trials, risk)[1]


@dataclass(frozen=True)
class Mean:
    """The mean of samples that lie within `bounds`."""

    moments: Moments
    bounds: Bounds

    @property
    def value(self) -> Floats:
        return self.moments.mean

    def interval(self, risk: float) -> Bounds:
        floor, ceiling = self.bounds
        # The variance of samples below about 1e-150 underflows, and then says nothing of their scatter.
        usual = -ndtri(risk / 2) * self.moments.mean_error + np.where(ceiling > 0, 1e-150, 0)
        unseen = _unseen_share(risk, self.moments.count)
        return (
            np.maximum(self.value - usual - unseen * np.abs(self.value - floor), 0),
            self.value + usual + unseen * np.abs(ceiling - self.value),
        )


@dataclass(frozen=True)
class Deviation:
    """The standard deviation of samples that lie within `bounds`."""

    moments: Moments
    bounds: Bounds

    @property
    def value(self) -> Floats:
        return self.moments.std

    @property
    def resolution(self) -> Floats:
        """Squares lose what lies below the rounding of the mean, or below the smallest float."""
        return 1e-7 * self.moments.mean + 1e-75

    def interval(self, risk: float) -> Bounds:
        mean, variance = self.moments.mean, self.moments.variance
        usual = -ndtri(risk / 2) * self.moments.variance_error
        unseen = _unseen_share(risk, self.moments.count)
        farthest = np.maximum(np.abs(self.bounds[1] - mean), np.abs(mean - self.bounds[0]))
        return (
            np.sqrt(np.maximum(variance * (1 - unseen) - usual, 0)) - self.resolution,
            np.sqrt(variance + usual + unseen * farthest**2) + self.resolution,
        )


@dataclass(frozen=True)
class Widened:
    """An estimate that has a numerical error, `slack`, besides its sampling error."""

    estimate: Estimate
    slack: ArrayLike
    limits: tuple[float, float] = (-np.inf, np.inf)

    @property
    def value(self) -> Floats:
        return self.estimate.value

    def interval(self, risk: float) -> Bounds:
        (low, high), (least, most) = self.estimate.interval(risk), self.limits
        return np.maximum(np.subtract(low, self.slack), least), np.minimum(np.add(high, self.slack), most)


@dataclass(frozen=True)
class AtLeast:
    """An estimate that leaves out something which can only add to it."""

    estimate: Estimate

    @property
    def value(self) -> Floats:
        return self.estimate.value

    def interval(self, risk: float) -> Bounds:
        low, _ = self.estimate.interval(risk)
        return low, np.full_like(low, np.inf)


def cdf_error(channel: Channel) -> float:
    """Of the analysis's CDF of h or p. An absorber's comes from a lattice in a flow."""
    return 1e-3 if sums_series(channel) else 0.0


def numerical_error(estimate: Estimate) -> Floats:
    """The part of an interval's reach that no number of samples narrows."""
    match estimate:
        case Analytic():
            return estimate.interval(1.0)[1] - estimate.value
        case Widened():
            return np.add(numerical_error(estimate.estimate), estimate.slack)
        case Deviation():
            return estimate.resolution
    return np.zeros_like(estimate.value)


def sampling_error(estimate: Estimate) -> Floats:
    """The rest of the 95% interval's reach, on its longer side."""
    low, high = estimate.interval(0.05)
    return np.maximum(np.maximum(high - estimate.value, estimate.value - low) - numerical_error(estimate), 0)


def _unseen_share(risk: float, count: int) -> float:
    """The largest chance that an event can have and still go unseen in `count` samples.

    The rare carriers that come close can make up most of a mean. The scatter of a run that met none
    of them does not show this, so intervals leave room for such an event at the samples' bound.
    """
    return float(np.log(2 / risk) / count)
