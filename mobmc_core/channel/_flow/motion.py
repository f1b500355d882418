"""Where the carrier is in a flow: Gaussian, about a centre that may drift downstream."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._bisection import first_true
from mobmc_core.channel._flow.places import Point, places_of
from mobmc_core.channel._flow.rules import with_angles
from mobmc_core.channel._flow.table import FlowTable
from mobmc_core.channel._motions.base import Motion, PlaceTable, Rule, Walkers
from mobmc_core.channel._motions.radial_rules import gauss_rule, midpoint_rule
from mobmc_core.channel._motions.spatial import SpatialMotion, SpatialWalkers
from mobmc_core.channel._receivers.base import Places, Sphere
from mobmc_core.channel._special import Real

_TABLE_REACH = 6.0
# While the tilt times the distance is below this, h hardly depends on the angle, and two are enough.
_GENTLE = 0.4
_FINE_ANGLES = 12
_MANY_DISTANCES = 100  # A rule with more is meant to be fine.


@dataclass(frozen=True)
class MotionInFlow(Motion):
    """The centre moves downstream at the speed `drift` (m/s). `tilt` is v/(2·D1), in 1/m."""

    drift: float
    tilt: float

    @property
    def moves(self) -> bool:
        return self.random or self.drift > 0

    @cached_property
    def undrifted(self) -> SpatialMotion:
        """The same steps, in still fluid."""
        distance = float(self.start["distance"])
        return SpatialMotion(
            distance, self.carrier, self.receiver_diffusivity, start_spread=self.start_spread
        )

    def centre(self, t: Real) -> Point:
        return Point.of(self.start).shifted(self.drift * t)

    def least_spread(self, t: Real) -> Floats:
        """The spread, with a floor far below rounding error in r. It spares a sure place a case of its own."""
        return np.maximum(self.spread(t), 1e-30 * self.undrifted.start)

    def radial(self, centre: Point) -> SpatialMotion:
        """The law of the distance, about each of these centres."""
        return replace(self.undrifted, start=np.maximum(centre.distance, 1e-12 * self.undrifted.start))  # type: ignore[arg-type]

    def passage(self, receiver: Sphere, t: Real) -> Real:
        if not self.drift:
            return 0.0
        start = Point.of(self.start)
        miss, blur = float(start.across), self.spread(min(self.undrifted.start / self.drift, 1e30))
        # The centre enters and leaves the receiver this far from its middle, or else is abreast of it.
        chord = np.sqrt(max(receiver.radius**2 - miss**2, 0.0))
        width = np.hypot(max(miss - receiver.radius, 1e-3 * receiver.radius), blur)

        def passed(along: Floats) -> Floats:
            return (np.arcsinh((along - chord) / width) + np.arcsinh((along + chord) / width)) / 2

        # Far upstream, a pulse is narrow beside its distance.
        sharpness = 1 + np.sqrt(self.tilt * self.undrifted.start) / 3
        return sharpness * (passed(self.centre(t).along) - passed(start.along))

    def times_at(self, receiver: Sphere, clock: Floats, unit: float = 1.0) -> Floats:
        latest = super().times_at(receiver, clock, unit)
        if not self.drift:
            return latest
        return first_true(
            lambda t: np.log(t / unit) + self.passage(receiver, t) >= clock, 1e-200 * latest, latest
        )

    def angles(self, spread: Floats, fine: int = _FINE_ANGLES) -> int:
        """How many a rule needs at each distance."""
        return 2 if self.tilt * np.hypot(self.undrifted.start, spread.max(initial=0.0)) < _GENTLE else fine

    def rule(self, t: Floats, receiver: Sphere, lag: Floats, negligible: Floats, nodes: int) -> Rule:
        centre, spread = self.centre(t), self.least_spread(t)
        distances = midpoint_rule(self.radial(centre.at(np.s_[:, None])), t, receiver, lag, negligible, nodes)
        angles = _FINE_ANGLES // 2 if nodes > _MANY_DISTANCES else self.angles(spread)
        return with_angles(distances, centre, spread, angles, staggered=True)

    def gauss_rule(
        self, inner: float, centre: Point, spread: Real, nodes: int, angles: int, *, staggered: bool = False
    ) -> Rule:
        """Along a new last axis, a `spread` after each centre."""
        spread = np.broadcast_to(np.maximum(spread, 1e-30 * self.undrifted.start), centre.along.shape)
        distances = gauss_rule(self.undrifted, inner, np.asarray(self.radial(centre).start), spread, nodes)
        return with_angles(distances, centre, spread, angles, staggered=staggered)

    def swarm_rule(self, t: Floats, receiver: Sphere, shared: int, own: int) -> tuple[Floats, Rule]:
        first, then = (
            each.spread(t) for each in (self.undrifted.of_receiver_alone(), self.undrifted.of_carrier_alone())
        )
        angles = self.angles(first, 8)
        centres, chances = (
            each[:, :-angles]
            for each in self.gauss_rule(
                0.0, self.centre(t), first, min(shared, 768 // angles), angles, staggered=True
            )
        )
        return chances, self.gauss_rule(
            receiver.inner, Point.of(centres), then[:, None], own, self.angles(then, 8), staggered=True
        )

    def walkers(
        self, receiver: Sphere, groups: int, size: int, interval: float, generator: np.random.Generator
    ) -> Walkers:
        return _WalkersInFlow(self, receiver.inner, groups, size, interval, generator)

    def table(self, receiver: Sphere, duration: float, *, coarse: bool = False) -> PlaceTable:
        nearest, farthest = self.centre(0.0).distances_until(self.centre(duration))
        reach = _TABLE_REACH * float(self.spread(duration)) + 1e-9 * self.undrifted.start
        return FlowTable(receiver.inner, self.tilt, max(nearest - reach, receiver.inner), farthest + reach)

    def share_deviation(self, receiver: Sphere, t: float) -> float:
        return self.undrifted.share_deviation(receiver, t)


class _WalkersInFlow(SpatialWalkers):
    """The steps are as in still fluid. Their first axis is the flow's, and the centre lies off it along the second."""

    def __init__(
        self,
        motion: MotionInFlow,
        inner: float,
        groups: int,
        size: int,
        interval: float,
        generator: np.random.Generator,
    ) -> None:
        self._in_flow = motion
        super().__init__(motion.undrifted, inner, groups, size, interval, generator)

    def _placed(self, positions: Floats) -> Places:
        centre = self._in_flow.centre(self._steps * self._interval)
        along, outward, sideways = positions.reshape(3, -1)
        along = along + (centre.along - self._own.start)
        distance = (
            np.sqrt(np.square(along) + np.square(outward + centre.across) + np.square(sideways)) + 1e-300
        )
        return places_of(distance, along / distance)

    def given_receiver(self) -> Rule:
        centres, spread = (
            Point.of(self._placed(self._centres)),
            self._own.spread(self._steps * self._interval),
        )
        nodes = (48, 16) if centres.along.size == 1 else (21, self._in_flow.angles(spread, 8))
        return self._in_flow.gauss_rule(self._inner, centres, spread, *nodes)
