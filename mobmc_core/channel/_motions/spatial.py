"""Paths in all three axes, for a carrier whose start is random or whose steps are correlated."""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._motions.base import Rule, Walkers
from mobmc_core.channel._motions.free import FreeMotion, versine_quantile
from mobmc_core.channel._motions.radial import Singles
from mobmc_core.channel._motions.radial_rules import gauss_rule
from mobmc_core.channel._receivers.base import Places, Sphere


class SpatialMotion(FreeMotion):
    """At one time the distance has Lemma 1's law. A path is one of positions, with the start on the first axis."""

    @property
    def can_stride(self) -> bool:
        return False

    def walkers(
        self, receiver: Sphere, groups: int, size: int, interval: float, generator: np.random.Generator
    ) -> Walkers:
        return SpatialWalkers(self, receiver.inner, groups, size, interval, generator)

    def positions_before(self, times: Floats, final: Floats, end_rank: Floats, normals: Singles) -> Singles:
        """Positions, over `start`, on paths that are `final`·start away at the first of the falling `times`.

        The shape is (3, times, paths). The paths are made from the caller's random numbers: a uniform
        `end_rank` for the direction at the end, and standard `normals` for each time after the first.
        """
        versine = versine_quantile(end_rank, final * self.start**2 / float(self.spread(times[0])) ** 2)
        end = np.array([final * (1 - versine) - 1, final * np.sqrt(versine * (2 - versine)), 0 * final])
        positions = self.displacements_before(times, end, normals)
        positions[0] += 1
        return positions

    def displacements_before(self, times: Floats, end: Floats, normals: Singles) -> Singles:
        """The same as displacements, given those at the `end`: shape (3, paths)."""
        variance, earlier = float(self.spread(times[0])) ** 2, times[1:]
        # The steps from each earlier time to the end are Gaussian, given the displacement at the end.
        to_end = self.step_spread(earlier, times[0] - earlier) ** 2
        between = (
            self.step_spread(np.minimum.outer(earlier, earlier), np.abs(earlier - earlier[:, None])) ** 2
        )
        slope = (to_end + self.carrier.step_covariance(earlier, times[0] - earlier)) / variance
        covariance = (to_end + to_end[:, None] - between) / 2 - variance * np.outer(slope, slope)
        # It is singular if the start is sure, or if nothing moves.
        ridge = 1e-11 * to_end.max(initial=0.0) / self.start**2 + 1e-30
        factor = np.linalg.cholesky(covariance / self.start**2 + ridge * np.eye(earlier.size))

        positions = np.append(1.0, 1 - slope).astype(np.float32)[:, None] * end[:, None].astype(np.float32)
        positions[:, 1:] += np.where(np.abs(factor) > 1e-20, factor, 0.0).astype(np.float32) @ normals
        return positions


class SpatialWalkers(Walkers):
    """`positions` are those of the carriers, seen from their receiver: shape (3, groups, size)."""

    def __init__(
        self,
        motion: SpatialMotion,
        inner: float,
        groups: int,
        size: int,
        interval: float,
        generator: np.random.Generator,
    ) -> None:
        self._own, self._generator, self._interval = motion.of_carrier_alone(), generator, interval
        self._inner, self._steps = inner, 0
        self._own_steps = motion.carrier.steps(interval, 3 * groups * size, generator)
        self._receiver_stride = float(motion.of_receiver_alone().spread(interval))
        # Where a carrier with no spread or motion of its own would be, for each path of the receiver.
        self._centres = np.zeros((3, groups if size > 1 else 1, 1))
        self._centres[0] = motion.start
        self.positions = self._centres + motion.start_spread * generator.standard_normal((3, groups, size))
        self.places = self._placed(self.positions)

    def given_receiver(self) -> Rule:
        centres, spread = self._placed(self._centres), self._own.spread(self._steps * self._interval)
        return gauss_rule(self._own, self._inner, centres, spread, 96 if centres.size == 1 else 21)

    def step(self, intervals: int = 1) -> None:
        self._steps += 1
        self.positions += next(self._own_steps).reshape(self.positions.shape)
        if self._receiver_stride:
            shared = self._receiver_stride * self._generator.standard_normal((*self.positions.shape[:2], 1))
            self.positions += shared
            if self._centres.shape == shared.shape:
                self._centres += shared
        self.places = self._placed(self.positions)

    def _placed(self, positions: Floats) -> Places:
        return np.sqrt(np.einsum("xgc,xgc->gc", positions, positions)).ravel()
