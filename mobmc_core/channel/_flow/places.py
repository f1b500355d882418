"""A place in a flow: its distance from the receiver, and the cosine μ between it and the flow (−1 upstream)."""

from typing import NamedTuple

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._receivers.base import Places
from mobmc_core.channel._special import TINY, Real

_PLACE = np.dtype([("distance", float), ("cosine", float)])


def places_of(distance: Real, cosine: Real) -> Places:
    places = np.empty(np.broadcast(distance, cosine).shape, _PLACE)
    places["distance"], places["cosine"] = distance, cosine
    return places


class Point(NamedTuple):
    """A position seen from the receiver, in m: how far downstream, and how far from the flow's axis."""

    along: Floats
    across: Floats

    @classmethod
    def of(cls, places: Places) -> "Point":
        distance, cosine = places["distance"], places["cosine"]
        return cls(distance * cosine, distance * np.sqrt((1 - cosine) * (1 + cosine)))

    @property
    def distance(self) -> Floats:
        return np.asarray(np.hypot(self.along, self.across))

    @property
    def angle(self) -> Floats:
        """From straight upstream, as a channel's `flow_angle`."""
        return np.arctan2(self.across, -self.along)

    @property
    def places(self) -> Places:
        distance = self.distance
        return places_of(distance, self.along / (distance + TINY))

    @property
    def detour(self) -> Floats:
        """distance + along, with its digits upstream, where it is all but 0."""
        distance = self.distance
        return np.where(
            self.along < 0, self.across**2 / (distance + np.abs(self.along) + TINY), distance + self.along
        )

    def shifted(self, downstream: Real) -> "Point":
        return Point(*np.broadcast_arrays(self.along + downstream, self.across))

    def distances_until(self, later: "Point") -> tuple[float, float]:
        """The least and the greatest distance on the way downstream from one point to a later one."""
        nearest = np.hypot(np.clip(0.0, self.along, later.along), self.across)
        return float(nearest), float(max(self.distance, later.distance))

    def at(self, index: object) -> "Point":
        return Point(*(values[index] for values in self))  # type: ignore[call-overload]
