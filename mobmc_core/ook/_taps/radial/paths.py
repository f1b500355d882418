"""Importance sampling of the carrier's path."""

import numpy as np
from scipy.special import expit, logit, ndtr

from mobmc_core._validation import Floats
from mobmc_core.channel import RadialMotion, SpatialMotion
from mobmc_core.ook._taps.base import Indices, Singles
from mobmc_core.ook._taps.draws import Draws

# The final distance, as a score, is drawn from a logistic law with this centre and scale. So distances far
# out or close in, which cause the errors, come up more often than they occur.
_CENTRE, _SCALE = 1.0, 1.7


class Paths:
    """Paths that end at any one release, as Gaussian bridges from a final distance back to the start."""

    def __init__(self, motion: RadialMotion, interval: float, spreads: Floats, draws: Draws) -> None:
        self._motion, self._interval, self._spreads, self._draws = motion, interval, spreads, draws
        self._variances = np.maximum.accumulate(np.append(0.0, (spreads[1:] / spreads[-1]) ** 2))
        self._steady = np.allclose(self._variances, np.linspace(0, 1, spreads.size), rtol=1e-12, atol=0)

    def ending_at(self, bit: int, ages: Indices) -> tuple[Singles, Floats]:
        """(r/r0)² at `ages` releases before this bit's, shape (ages, samples), and each path's importance weight.

        The ages rise from 0, and are at most `bit`.
        """
        motion, draws, spread = self._motion, self._draws, self._spreads[bit]
        if bit == 0 and not motion.start_spread:
            return np.ones((ages.size, draws.end_rank.size), np.float32), np.ones(draws.end_rank.size)
        offset, weights = final_distances(motion, spread, draws.end_rank)
        final = np.maximum(1 + offset / motion.start, max(motion.floor / motion.start, 1e-30))
        if isinstance(motion, SpatialMotion):
            times = (bit - ages).astype(np.float64) * self._interval
            positions = motion.positions_before(times, final, draws.angle_rank, step_normals(draws, ages))
            return np.einsum("xan,xan->an", positions, positions) + np.float32(1e-30), weights
        stops = ages if ages[-1] == bit else np.append(ages, bit)
        walk, elapsed = self._walk(bit, stops)
        # A carrier that has all but stopped makes steps of no variance, which come no closer than their ends.
        with np.errstate(divide="ignore", over="ignore"):
            squared = motion.bridge(
                final, spread, draws.angle_rank, walk, draws.minimum_ranks[stops[:-1]], elapsed
            )
        return squared[: ages.size], weights

    def _walk(self, bit: int, ages: Indices) -> tuple[Singles, Singles]:
        """A standard Brownian motion, and its clock: the share of the variance at `bit` that each age takes back."""
        walk = self._draws.walk.take(ages, axis=1)
        if self._steady:
            walk *= np.float32(bit**-0.5)
            return walk, (ages / bit).astype(np.float32)
        elapsed = 1 - self._variances[bit - ages] / self._variances[bit]
        stretch = np.sqrt(np.diff(elapsed) / np.diff(ages)).astype(np.float32)
        walk[:, 1:] = (np.diff(walk, axis=1) * stretch[:, None]).cumsum(axis=1)
        return walk, elapsed.astype(np.float32)

    def unreached(self, bit: int) -> float:
        return unreached(self._motion, self._spreads[bit], self._draws.end_rank.size)


def final_distances(motion: RadialMotion, spread: float, ranks: Floats) -> tuple[Floats, Floats]:
    """Offsets r − start at the uniform `ranks`, and their importance weights."""
    level = _levels(motion, spread, ranks)
    rest = 1 - level
    offset = spread * (_CENTRE + _SCALE * np.log(level / rest))
    return offset, spread * motion.density(offset, spread) / (level * rest)


def unreached(motion: RadialMotion, spread: float, samples: int) -> float:
    """About the chance that the final distance lies beyond every sample."""
    # The inward side is the shorter.
    outermost = _SCALE * logit(_levels(motion, spread, 1 - 1 / samples)) - _CENTRE
    return float(ndtr(-outermost) * (2 + 2 * outermost**2))


def _levels(motion: RadialMotion, spread: float, rank: Floats | float) -> Floats:
    impossible = expit(((motion.floor - motion.start) / spread - _CENTRE) / _SCALE)
    return impossible + (1 - impossible) * rank


def step_normals(draws: Draws, ages: Indices) -> Singles:
    """Standard normals for the steps between the rising `ages`: shape (3, ages − 1, samples)."""
    normals = np.diff(draws.walk[:, ages], axis=1)
    normals /= np.sqrt(np.diff(ages), dtype=np.float32)[:, None]
    return normals
