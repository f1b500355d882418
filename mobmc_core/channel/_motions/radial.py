"""Motions with spherical symmetry about the receiver, whose place is a plain distance."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.channel._motions.base import Motion, PlaceTable, Rule, Walkers
from mobmc_core.channel._motions.carrier import Brownian
from mobmc_core.channel._motions.radial_rules import DistanceTable, gauss_rule, midpoint_rule
from mobmc_core.channel._motions.radial_walkers import RadialWalkers
from mobmc_core.channel._receivers.base import Sphere
from mobmc_core.channel._special import Real

Singles = NDArray[np.float32]


@dataclass(frozen=True)
class RadialMotion(Motion):
    """The distance, which never falls below `floor` (m). With independent steps it is a Markov process.

    In its law, time enters as the `spread` > 0 that a free step would have along one axis. An `offset` is
    r − start, which keeps its digits when the spread is tiny. Arguments broadcast, and are not checked.
    """

    start: float
    floor: float = 0.0

    # Whether the displacement is a Gaussian vector, as a receiver's `log_mean_cir` assumes.
    gaussian: ClassVar[bool] = False

    @property
    def can_stride(self) -> bool:
        return True

    def rows(self, index: Any) -> Self:
        """Some cases of a motion that has a start for each, as the centres in a flow are. They make a column."""
        return replace(self, start=np.reshape(self.start, (-1, 1))[index]) if np.ndim(self.start) else self

    def of_carrier_alone(self) -> Self:
        return replace(self, receiver_diffusivity=0.0)

    def of_receiver_alone(self) -> Self:
        return replace(self, carrier=Brownian(0.0), start_spread=0.0)

    def rule(self, t: Floats, receiver: Sphere, lag: Floats, negligible: Floats, nodes: int) -> Rule:
        return midpoint_rule(self, t, receiver, lag, negligible, nodes)

    def swarm_rule(self, t: Floats, receiver: Sphere, shared: int, own: int) -> tuple[Floats, Rule]:
        first, then = self.of_receiver_alone(), self.of_carrier_alone()
        centres, chances = gauss_rule(first, self.floor, np.full(t.size, self.start), first.spread(t), shared)
        return chances[:, :-1], gauss_rule(
            then, receiver.inner, centres[:, :-1], then.spread(t)[:, None], own
        )

    def walkers(
        self, receiver: Sphere, groups: int, size: int, interval: float, generator: np.random.Generator
    ) -> Walkers:
        return RadialWalkers(self, receiver.inner, groups, size, interval, generator)

    def table(self, receiver: Sphere, duration: float, *, coarse: bool = False) -> PlaceTable:
        return DistanceTable(self, receiver, duration, coarse=coarse)

    def share_deviation(self, receiver: Sphere, t: float) -> float:
        return receiver.radius * float(self.spread(t)) / self.start**2

    @abstractmethod
    def _image_factor(self, start: Real, r: Floats, spread: Real) -> Floats:
        """The density of a step from `start` to r >= floor, over r/start times the normal density of r − start."""

    def amplitude(self, start: Real, r: Real, spread: Real) -> Floats:
        """The density, in 1/m, of a step from `start` to r, over exp(−(r − start)²/(2·spread²))."""
        possible = np.maximum(r, self.floor)
        values = self._image_factor(start, possible, spread)
        values *= possible
        values /= np.sqrt(2 * np.pi) * spread * start
        if self.floor:
            # The slack keeps a node on the floor there, however it was rounded.
            values *= r >= self.floor - 1e-14 * start
        return values

    def density(self, offset: Real, spread: Real, start: Real | None = None) -> Floats:
        """The density, in 1/m, at start + offset. `start` replaces the motion's own."""
        start = self.start if start is None else start
        return self.amplitude(start, start + offset, spread) * np.exp(-0.5 * np.square(offset / spread))

    def log_density(self, offset: Real, spread: Real) -> Floats:
        return self.log_step_density(self.start, self.start + offset, offset, spread)

    def log_density_at(self, r: Real, spread: Real) -> Floats:
        return self.log_step_density(self.start, r, r - self.start, spread)

    def log_step_density(self, start: Real, r: Real, offset: Real, spread: Real) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.amplitude(start, r, spread)) - 0.5 * np.square(offset / spread)

    def cdf(self, r: Real, spread: Real) -> Floats:
        return np.exp(self.log_cdf(r, spread))

    @abstractmethod
    def log_cdf(self, r: Real, spread: Real) -> Floats: ...

    @abstractmethod
    def sf(self, r: Real, spread: Real) -> Floats: ...

    @abstractmethod
    def mean(self, spread: Floats) -> Floats: ...

    @abstractmethod
    def variance(self, spread: Floats) -> Floats: ...

    def step(self, r: Floats, spread: Real, generator: np.random.Generator) -> Floats:
        """A random distance after an independent step from each r, exact at any spread >= 0."""
        along = r + spread * generator.standard_normal(r.shape)
        # The two axes across the line to the receiver add a squared length that is exponential.
        across = 2 * spread**2 * generator.standard_exponential(r.shape)
        return self.bounced(r, np.sqrt(along * along + across), spread, generator)

    @abstractmethod
    def bounced(self, r: Floats, free_end: Floats, spread: Real, generator: np.random.Generator) -> Floats:
        """Where steps from r end that, left free, would have ended at `free_end`. It has the shape of r."""

    def sample(self, spread: Floats, generator: np.random.Generator) -> Floats:
        """A random distance for each spread >= 0."""
        return self.step(np.full(spread.shape, self.start), spread, generator)

    @abstractmethod
    def bridge(
        self,
        final: Floats,
        spread: float,
        end_rank: Floats,
        walk: Singles,
        minimum_ranks: Singles,
        elapsed: Singles,
    ) -> Singles:
        """(r/start)² on paths that end at `final`·start, at n + 1 moments back from there: (n + 1, paths).

        `spread` is that of a whole path, and `elapsed` holds the moments as shares of its variance, rising
        from 0 to 1. The paths are made from the caller's random numbers. `walk` (3, n + 1, paths) is a
        standard Brownian motion at `elapsed`. The others are uniform: `end_rank` (paths) for how the two
        ends are joined, and `minimum_ranks` (n, paths) for each step's closest approach.
        """


def squared_bridge(walk: Singles, elapsed: Singles, spread: float, ends: list[tuple[Real, Real]]) -> Singles:
    """The squared length of a 3-D Brownian bridge. `ends` holds the first and last position on each axis."""
    stride = float(spread) if spread > 1e-12 else 0.0
    squared = np.full(walk.shape[1:], 1e-30, dtype=np.float32)
    for (first, last), axis in zip(ends, walk, strict=True):
        position = stride * axis
        position += elapsed[:, None] * (last - first - position[-1]).astype(np.float32)
        position += np.asarray(first, dtype=np.float32)
        squared += np.square(position, out=position)
    return squared
