"""Importance sampling of the carrier's path in a flow."""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import MotionInFlow, Point, versine_quantile
from mobmc_core.ook._taps.base import Indices
from mobmc_core.ook._taps.draws import Draws
from mobmc_core.ook._taps.radial.paths import final_distances, step_normals, unreached

_MOST_WIDENING = 6.0


class PathsInFlow:
    """Paths that end at any one release. The last position is drawn first, and the earlier ones given it."""

    def __init__(self, motion: MotionInFlow, interval: float, draws: Draws) -> None:
        self._motion, self._interval, self._draws = motion, interval, draws

    def ending_at(self, bit: int, ages: Indices) -> tuple[Point, Floats]:
        """Positions at `ages` releases before this bit's, shape (ages, samples), and each path's importance weight."""
        motion, draws, times = self._motion, self._draws, (bit - ages).astype(float) * self._interval
        centres, unit = motion.centre(times[:, None]), motion.undrifted.start
        if not motion.spread(times[0]):
            return centres.shifted(np.zeros(draws.end_rank.size)), np.ones(draws.end_rank.size)
        end, weights = self._ends(times[0])
        moved = motion.undrifted.displacements_before(times, end / unit, step_normals(draws, ages))
        along, outward, sideways = moved * np.float32(unit)
        outward += centres.across.astype(np.float32)
        return Point(along + centres.along.astype(np.float32), np.hypot(outward, sideways)), weights

    def _ends(self, t: float) -> tuple[Floats, Floats]:
        """Displacements along the flow, away from its axis, and sideways. Also their importance weights."""
        motion, draws = self._motion, self._draws
        centre, spread = motion.centre(t), float(motion.least_spread(t))
        radial = motion.radial(centre)
        offset, weights = final_distances(radial, spread, draws.end_rank)
        r = np.maximum(radial.start + offset, 1e-30 * radial.start)
        # Where the angle sways the taps, wide ones too come up more often than they occur.
        focus = r * radial.start / spread**2
        wider = focus / min(1 + 4 * motion.tilt * spread, _MOST_WIDENING)
        versine = versine_quantile(draws.angle_rank, wider)
        weights *= (
            np.exp((wider - focus) * versine) * focus / wider * np.expm1(-2 * wider) / np.expm1(-2 * focus)
        )
        azimuth = 2 * np.pi * draws.minimum_ranks[0]
        ahead, aside = offset - r * versine, r * np.sqrt(versine * (2 - versine))
        turning, sine, cosine = aside * np.cos(azimuth), np.sin(centre.angle), np.cos(centre.angle)
        return np.array(
            [turning * sine - ahead * cosine, ahead * sine + turning * cosine, aside * np.sin(azimuth)]
        ), weights

    def unreached(self, bit: int) -> float:
        t = bit * self._interval
        radial = self._motion.radial(self._motion.centre(t))
        return (
            unreached(radial, float(self._motion.least_spread(t)), self._draws.end_rank.size)
            * self._motion.random
        )
