"""Where the carrier is, seen from the receiver: what the rest of the package may ask of any motion.

A *place* is one element of a NumPy array. Whoever asks may index, reshape and pass on such arrays, and only
a receiver looks inside. Arguments are not checked.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mobmc_core._validation import Floats
from mobmc_core.channel._motions.carrier import CarrierMotion
from mobmc_core.channel._receivers.base import Places, Sphere
from mobmc_core.channel._special import TINY, Real


class Rule(NamedTuple):
    """A quadrature rule: places and their probabilities, along the last axis."""

    places: Places
    weights: Floats


class Walkers(ABC):
    """Sampled paths of groups of carriers, one interval after another. Each group has one receiver."""

    places: Places  # Of every carrier now, group by group.

    @abstractmethod
    def step(self, intervals: int = 1) -> None:
        """Move on. More than one interval at once needs a motion that `can_stride`."""

    @abstractmethod
    def given_receiver(self) -> Rule:
        """The law of a carrier's place now: a row for each path of the receiver, or one for lone carriers."""


class PlaceTable(ABC):
    """Places so close together that a smooth function of the place can be looked up in a table."""

    places: Places


class RowTable(PlaceTable):
    """The places lie in one row."""

    @abstractmethod
    def rows(self, places: Places) -> Floats:
        """Where these lie among the table's places, as fractional indices. They may lie past either end."""


class BlendedTable(PlaceTable):
    """A value is a weighted sum of a few of the table's. Even a pulse is cheaper to look up than to work out."""

    @abstractmethod
    def weights(self, places: Places, masses: Floats | None) -> csr_array:
        """The matrix from the table's values to those at the places, or to the mean over each row of them."""


@dataclass(frozen=True)
class Motion(ABC):
    """The carrier leaves the place `start`, and the receiver diffuses with `receiver_diffusivity` (m²/s).

    Each carrier's own start is Gaussian about `start`, with the deviation `start_spread` (m) along each axis.
    """

    start: Any
    carrier: CarrierMotion
    receiver_diffusivity: float
    start_spread: float = field(default=0.0, kw_only=True)

    @property
    def random(self) -> bool:
        """Whether the place is ever uncertain."""
        return self.scatters or self.receiver_diffusivity > 0

    @property
    def moves(self) -> bool:
        """Whether the place is ever another than `start`."""
        return self.random

    @property
    def scatters(self) -> bool:
        """Whether several carriers are ever in different places."""
        return self.carrier.diffusivity > 0 or self.start_spread > 0

    @property
    def can_stride(self) -> bool:
        """Whether a lone carrier's path has independent steps, and can cross many intervals in one."""
        return False

    def spread(self, t: Real) -> Floats:
        """The deviation of the free displacement from `start` along one axis at t, in m."""
        moved = self.step_spread(0.0, t)
        return np.asarray(np.hypot(self.start_spread, moved)) if self.start_spread else moved

    def receiver_share(self, t: Floats) -> Floats:
        """The share of that variance which the receiver's motion causes."""
        return 2 * self.receiver_diffusivity * t / (self.spread(t) ** 2 + TINY)

    def step_spread(self, t: Real, elapsed: Real) -> Floats:
        """The same for the step from t to t + elapsed."""
        variance = self.carrier.step_variance(t, elapsed) + 2 * self.receiver_diffusivity * elapsed
        return np.asarray(np.sqrt(variance))

    def step_given(self, t: Floats, elapsed: Floats) -> tuple[Floats, Floats]:
        """The law of that step, given the displacement at t: its mean as a multiple of that, and its deviation."""
        step, covariance = self.step_spread(t, elapsed), self.carrier.step_covariance(t, elapsed)
        if not covariance.any():
            return covariance, step
        slope = covariance / (self.spread(t) ** 2 + TINY)
        return slope, np.sqrt(np.maximum(step**2 - slope * covariance, 1e-15 * step**2))

    def passage(self, receiver: Sphere, t: Real) -> Real:
        """How far a drifting carrier has come past the receiver. Responses are smooth in log t plus this."""
        return 0.0

    def times_at(self, receiver: Sphere, clock: Floats, unit: float = 1.0) -> Floats:
        """The times t at which log(t/unit) + `passage` has these values."""
        return np.exp(clock) * unit

    @abstractmethod
    def rule(self, t: Floats, receiver: Sphere, lag: Floats, negligible: Floats, nodes: int) -> Rule:
        """A row for each time, over the places whose rate at `lag` is more than `negligible` (1/s).

        The weights leave out the other places, so they may sum to less than 1.
        """

    @abstractmethod
    def swarm_rule(self, t: Floats, receiver: Sphere, shared: int, own: int) -> tuple[Floats, Rule]:
        """The chances of `shared` places of the receiver, and for each a rule of about `own` for a carrier.

        The shapes are (times, shared) and (times, shared, nodes).
        """

    @abstractmethod
    def walkers(
        self, receiver: Sphere, groups: int, size: int, interval: float, generator: np.random.Generator
    ) -> Walkers:
        """`groups` of `size` carriers, each at its start."""

    @abstractmethod
    def table(self, receiver: Sphere, duration: float, *, coarse: bool = False) -> PlaceTable:
        """Covers all that a carrier can reach within `duration`. In a row, the start is one of its places.

        A `coarse` one may have fewer places, whose error the scatter of a lone carrier hides.
        """

    @abstractmethod
    def share_deviation(self, receiver: Sphere, t: float) -> float:
        """Roughly the deviation of the share ever received from a release at t, while that is small."""
