"""Importance sampling of the carrier's path, and the shares of a release that arrive from along it."""

import numpy as np
from scipy.special import expit, logit, ndtr

from mobmc_core._validation import Floats
from mobmc_core.channel import RadialMotion, SpatialMotion
from mobmc_core.ook._taps.base import Indices, Singles
from mobmc_core.ook._taps.draws import Draws
from mobmc_core.ook._taps.pools import flushed
from mobmc_core.ook._taps.slots import Slots

# The final distance, as a score, is drawn from a logistic law with this centre and scale. So distances far
# out or close in, which cause the errors, come up more often than they occur.
_CENTRE, _SCALE = 1.0, 1.7
_TABLE_SIZE = 2048
_FARTHEST_SCORE = 20.0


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
        level = self._levels(bit, draws.end_rank)
        offset = spread * (_CENTRE + _SCALE * logit(level))
        weights = spread * motion.density(offset, spread) / (level * (1 - level))
        final = np.maximum(1 + offset / motion.start, max(motion.floor / motion.start, 1e-30))
        if isinstance(motion, SpatialMotion):
            normals = np.diff(draws.walk[:, ages], axis=1)
            normals /= np.sqrt(np.diff(ages), dtype=np.float32)[:, None]
            times = (bit - ages).astype(np.float64) * self._interval
            positions = motion.positions_before(times, final, draws.angle_rank, normals)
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
        walk = self._draws.walk[:, ages]
        if self._steady:
            return walk * np.float32(bit**-0.5), (ages / bit).astype(np.float32)
        elapsed = 1 - self._variances[bit - ages] / self._variances[bit]
        stretch = np.sqrt(np.diff(elapsed) / np.diff(ages)).astype(np.float32)
        walk[:, 1:] = (np.diff(walk, axis=1) * stretch[:, None]).cumsum(axis=1)
        return walk, elapsed.astype(np.float32)

    def unreached(self, bit: int) -> float:
        """About the chance that the final distance lies beyond every sample."""
        # The inward side is the shorter.
        outermost = _SCALE * logit(self._levels(bit, 1 - 1 / self._draws.end_rank.size)) - _CENTRE
        return float(ndtr(-outermost) * (2 + 2 * outermost**2))

    def _levels(self, bit: int, rank: Floats | float) -> Floats:
        least = (self._motion.floor - self._motion.start) / self._spreads[bit]
        impossible = expit((least - _CENTRE) / _SCALE)
        return impossible + (1 - impossible) * rank


class ShareTable:
    """The shares at some lags, interpolated in log r², which is far cheaper than their formula."""

    def __init__(self, slots: Slots, motion: RadialMotion, spread: float, lags: Indices) -> None:
        """For ascending `lags`, over the distances that a displacement of this `spread` can reach."""
        start, receiver = motion.start, slots.receiver
        reach = max(_FARTHEST_SCORE * spread / start, 1e-3)
        nearest = max(
            (1 - reach) * start,
            0.01 * min(receiver.radius, slots.steepest),
            receiver.inner * (1 - 1e-9),
            motion.floor,
        )
        grid, step = np.linspace(2 * np.log(nearest / start), 2 * np.log1p(reach), _TABLE_SIZE, retstep=True)
        table = flushed(slots.shares(start * np.exp(grid / 2), lags))
        self._row_starts = _TABLE_SIZE * np.searchsorted(lags, np.arange(lags[-1] + 1))
        self._start, self._step = float(grid[0]), float(step)
        self._table = table.astype(np.float32).ravel()
        self._rises = np.diff(table, axis=1, append=table[:, -1:]).astype(np.float32).ravel()

    def locate(self, squared: Singles) -> tuple[Indices, Singles]:
        """The cell of each (r/r0)², and the fraction of it that lies below."""
        fraction = np.log(squared)
        fraction -= self._start
        fraction /= self._step
        np.clip(fraction, 0, _TABLE_SIZE - 1, out=fraction)
        cell = np.floor(fraction)
        fraction -= cell
        return cell.astype(np.intp), fraction

    def read(self, lags: Indices, cell: Indices, fraction: Singles) -> Singles:
        """The shares at located distances. `lags` are among the table's, and broadcast."""
        index = cell + self._row_starts[lags]
        shares = self._rises.take(index)
        shares *= fraction
        shares += self._table.take(index)
        return shares
