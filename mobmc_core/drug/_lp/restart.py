"""An interior point kept as functions of time, so that a run on another mesh or matrix can go on from it."""

from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._lp.coarse import Axis
from mobmc_core.drug._lp.interior import InteriorPoint, Pair

# Each kind of variable has a track, and the tracks lie so far apart on one line that none sways another.
_TRACK = 1e10


@dataclass(frozen=True, eq=False)
class Restart:
    places: Floats
    logarithms: Floats  # Of the primal and the dual variables, each for one interval.

    @classmethod
    def of(cls, pair: Pair, point: InteriorPoint, axes: tuple[Axis, Axis]) -> "Restart":
        places, weights = _layout(point, axes)
        order = places.argsort()
        return cls(places[order], np.log(np.array(pair)[:, :-1] / weights)[:, order])

    def move(self, point: InteriorPoint, axes: tuple[Axis, Axis]) -> None:
        """Put `point` here."""
        places, weights = _layout(point, axes)
        point.resume(*weights * np.exp([np.interp(places, self.places, side) for side in self.logarithms]))


def _layout(point: InteriorPoint, axes: tuple[Axis, Axis]) -> tuple[Floats, Floats]:
    """Where each pair of variables lies, and for how many intervals its primal and its dual are summed."""
    releases, checks = axes
    places, weights = np.empty(point.primal.size - 1), np.ones((2, point.primal.size - 1))
    places[point.releases], weights[0, point.releases] = releases.nodes, releases.weights
    places[point.checks] = (checks.nodes + _TRACK * (1 + checks.phases))[point.asked]
    weights[1, point.checks] = checks.weights[point.asked]
    if point.capped:
        room = slice(point.room.start, None)
        places[room], weights[0, room] = releases.nodes - _TRACK, releases.weights
    return places, weights
