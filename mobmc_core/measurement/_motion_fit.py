"""Generalised least squares of amplitude·curve + noise on the MSD, with profile intervals.

The amplitude and the noise are linear, so each shape has a closed form, and the shape is searched on a grid.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from .._validation import Floats
from ._displacements import DriftCorrectedTracks
from ._filmed_motions import FilmedMotion
from ._msd import Msd, upper_end

_GRID = 49
_ZOOMS = 3
_LEAST_AMPLITUDE = 1e-9  # Of the MSD, since a channel needs settings above zero.
_TOLERANCE = 5e-4  # No motion holds to a smaller share of the MSD, however many the points.
_STEP = 1e-4  # For derivatives.
_CLEAR = 6  # A deviance that rules out a way for the tracks to start.


@dataclass(frozen=True)
class Profile:
    """The best amplitude and noise at each of some shapes. The noise is what it adds to the MSD."""

    motion: FilmedMotion
    shapes: Floats
    amplitudes: Floats
    noises: Floats
    misfits: Floats  # χ²
    curves: Floats  # Whitened.

    def at(self, chosen: Any) -> "Profile":
        arrays = self.shapes, self.amplitudes, self.noises, self.misfits, self.curves
        return Profile(self.motion, *(array[chosen] for array in arrays))

    def msd(self, lags: Floats, starts: Floats | None = None) -> Floats:
        """At the first shape. In the steady state, unless it is over the pairs that begin in `starts` frames."""
        motion, shape = self.motion, self.shapes[:1]
        curve = motion.curve(shape, lags) if starts is None else motion.averaged(shape, lags, starts)
        return self.amplitudes[0] * curve[0] + self.noises[0]


class Problem:
    """The MSD from one lag on, weighted by its present covariance."""

    def __init__(self, measured: Msd, corrected: DriftCorrectedTracks, first: int) -> None:
        self.measured, self.frame_time = measured, corrected.tracks.frame_time
        data = measured.data
        self.used = data.lags >= first
        self.lags = data.times[self.used] / self.frame_time
        pairs, tracks = measured.pairs_without_gaps(data.lags[self.used])
        self.starts = pairs / tracks
        # The fitted velocity absorbs lag²·MSD(duration)/(duration·all durations), as its variance shows.
        self._duration = corrected.durations @ corrected.durations / corrected.observed_time / self.frame_time
        self._absorbed = (1 - data.diffusing_times / data.times)[self.used] * self.lags / self._duration
        covariance = (measured.covariance + np.diag(_TOLERANCE * measured.msd) ** 2)[self.used][:, self.used]
        scales = np.sqrt(covariance.diagonal())
        values, vectors = np.linalg.eigh(covariance / np.outer(scales, scales))
        self.whitener = np.zeros((self.lags.size, self.used.size))
        self.whitener[:, self.used] = (vectors / np.sqrt(np.maximum(abs(values), 1e-12))).T / scales
        self.target = self.whitener @ measured.msd
        self.level = self.whitener[:, self.used] @ (1 - self._absorbed)

    def curves(self, motion: FilmedMotion, shapes: Floats) -> Floats:
        curves = motion.averaged(shapes, self.lags, self.starts)
        if self._absorbed.any():
            curves = curves - self._absorbed * motion.curve(shapes, np.array([self._duration]))
        return curves @ self.whitener[:, self.used].T

    def profile(self, motion: FilmedMotion, allowance: float = 0.0) -> Profile:
        """On a grid that closes in on the shapes whose χ² is within `allowance` of the least."""
        low, high = motion.shapes(self.lags)
        if low == high:
            return self._solve(motion, np.array([low]))
        for _ in range(_ZOOMS):
            profile = self._solve(motion, np.linspace(low, high, _GRID))
            near = np.flatnonzero(profile.misfits <= profile.misfits.min() + allowance)
            low, high = profile.shapes[np.clip([near[0] - 1, near[-1] + 1], 0, _GRID - 1)]
        return profile

    def best(self, motion: FilmedMotion) -> Profile:
        profile = self.profile(motion)
        return profile.at([profile.misfits.argmin()])

    def likely_starts(self, point: Profile, kinds: list[type[FilmedMotion]]) -> list[type[FilmedMotion]]:
        """Those that agree with how far tracks get from their first points, at the lag that tells the most."""
        data = self.measured.data
        pairs = data.first_pairs[self.used]
        seen = data.first_sums[self.used] / np.maximum(pairs * data.mean[self.used], 1e-300)
        points = [replace(point, motion=kind(point.motion.exposure)) for kind in kinds]
        ratios = np.array(
            [each.msd(self.lags, np.ones(1)) / each.msd(self.lags, self.starts) for each in points]
        )
        lag = (pairs * np.ptp(np.log(ratios), axis=0) ** 2).argmax()
        deviances = self.measured.dimensions * pairs[lag] * (seen / ratios + np.log(ratios))[:, lag]
        return [kind for kind, each in zip(kinds, deviances, strict=True) if each <= deviances.min() + _CLEAR]

    def _solve(self, motion: FilmedMotion, shapes: Floats) -> Profile:
        curves = self.curves(motion, shapes)
        free = _beside(curves, self.level)
        amplitudes = np.maximum(free @ self.target / _squares(free), _LEAST_AMPLITUDE)
        noises = (self.target - amplitudes[:, None] * curves) @ self.level / _squares(self.level)
        noiseless = np.maximum(curves @ self.target / _squares(curves), _LEAST_AMPLITUDE)
        amplitudes, noises = np.where(noises < 0, noiseless, amplitudes), np.maximum(noises, 0)
        residuals = self.target - amplitudes[:, None] * curves - noises[:, None] * self.level
        return Profile(motion, shapes, amplitudes, noises, _squares(residuals), curves)

    def ranges(self, profile: Profile, misfit: float) -> tuple[Floats, Floats]:
        """The least and the most amplitude at each shape, and noise, that keep χ² within `misfit`."""
        curves, level = profile.curves, np.broadcast_to(self.level, profile.curves.shape)
        return self._range(curves, level, misfit), self._range(level, curves, misfit)

    def _range(self, column: Floats, other: Floats, misfit: float) -> Floats:
        """Of the coefficient of `column`, where neither it nor that of `other` is below zero."""

        def ends(column: Floats, target: Floats) -> Floats:
            centre = (column * target).sum(axis=-1) / _squares(column)
            spare = np.maximum(misfit - _squares(target - centre[:, None] * column), 0)
            return centre + np.outer([-1, 1], np.sqrt(spare / _squares(column)))

        free = ends(_beside(column, other), _beside(self.target, other))
        is_possible = ((self.target - free[..., None] * column) * other).sum(axis=-1) >= 0
        return np.maximum(np.where(is_possible, free, ends(column, self.target)), 0)


class Fit:
    """One motion's fit. `motions` are the ways that it may have been filmed, and the intervals span them all."""

    def __init__(self, problem: Problem, motions: list[FilmedMotion]) -> None:
        self.problem, self.motions = problem, motions
        points = [problem.best(motion) for motion in motions]
        self.misfit = min(float(point.misfits[0]) for point in points)
        # Where the data hardly choose, the first kind is the likelier, and the middle exposure errs least.
        usual = [point for point in points if type(point.motion) is type(motions[0])]
        near = [point for point in usual if point.misfits[0] <= min(each.misfits[0] for each in usual) + 1]
        self.point = near[(len(near) - 1) // 2]
        self.limits = motions[0].shapes(problem.lags)
        self.has_shape = self.limits[0] < self.limits[1]

    @cached_property
    def settings(self) -> dict[str, float]:
        settings = self._settings(self.point.amplitudes, self.point.shapes)
        return {key: float(value[0]) for key, value in settings.items()}

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """95% profile intervals, each widened as far as its sandwich estimate exceeds chance."""
        return {key: self._interval(key) for key in self.settings}

    def reaches(self, end: int) -> bool:
        """Whether the shape's interval reaches the lower (0) or the upper (1) of its limits."""
        return any(self.limits[end] in profile.shapes for profile in self._shape_region)

    def noise_interval(self) -> tuple[float, float]:
        """Along one axis, in m."""
        ranges = (noises.ravel() for _, _, noises in self._region(self._weights[1]))
        measured = self.problem.measured
        noises = np.sqrt(
            np.concatenate([self.point.noises, *ranges]) * measured.unit / (2 * measured.dimensions)
        )
        return float(noises.min()), float(noises.max())

    def msd_in_si(self) -> Callable[[Floats], Floats]:
        """From s to m². It keeps nothing of the tracks."""
        problem = self.problem
        return partial(
            _msd, self.point, problem.lags, problem.starts, problem.frame_time, problem.measured.unit
        )

    def design_effect(self) -> float:
        """How many times the scatter between tracks exceeds chance in the variance of the shape, or else 1."""
        weights = self._weights[2]
        return max(self.problem.measured.scatter_error(weights) / self._chance_error(weights), 1) ** 2

    def p_value(self) -> float:
        """Of the misfit, by chance or by the scatter between tracks, whichever is the kinder.

        The second is the correction of Rao and Scott, Ann. Statist. 12, 46 (1984).
        """
        problem = self.problem
        rest = np.linalg.svd(self._jacobian)[0][:, self._jacobian.shape[1] :].T
        if not rest.size:
            return 1.0
        pulls = problem.measured.pulls(rest @ problem.whitener)
        scatter = pulls @ pulls.T
        chance = float(special.chdtrc(len(rest), self.misfit))
        if not scatter.any():
            return chance
        scale = (scatter**2).sum() / scatter.trace()
        return max(chance, float(special.chdtrc(scatter.trace() / scale, self.misfit / scale)))

    def _interval(self, key: str) -> tuple[float, float]:
        moved = self._settings(
            self.point.amplitudes * np.array([1 + _STEP, 1]), self.point.shapes + np.array([0, _STEP])
        )
        by_amplitude, by_shape = moved[key] / self.settings[key] - 1
        weights = by_amplitude * self._weights[0] + (by_shape * self._weights[2] if self.has_shape else 0)
        values = [np.array([self.settings[key]])]
        for profile, (least, most), _ in self._region(weights):
            ends = least, upper_end(profile.amplitudes, most - profile.amplitudes)
            values += [self._settings(amplitudes, profile.shapes)[key] for amplitudes in ends]
        low, high = float(np.concatenate(values).min()), float(np.concatenate(values).max())
        is_open = any(
            key == name and self.reaches(end) for end, name in enumerate(self.point.motion.unbounded)
        )
        return low, math.inf if is_open else high

    @cached_property
    def _shape_region(self) -> list[Profile]:
        return [profile for profile, _, _ in self._region(self._weights[2])]

    def _settings(self, amplitudes: Floats, shapes: Floats) -> dict[str, Floats]:
        measured = self.problem.measured
        variances = amplitudes * measured.unit / measured.dimensions
        return self.point.motion.settings(variances, shapes, self.problem.frame_time)

    @cached_property
    def _jacobian(self) -> Floats:
        """Whitened, by the amplitude, the noise, and the shape times the amplitude."""
        point = self.point
        change = (self.problem.curves(point.motion, point.shapes + _STEP) - point.curves) / _STEP
        return np.column_stack([point.curves[0], self.problem.level, *(change if self.has_shape else ())])

    @cached_property
    def _weights(self) -> Floats:
        sizes = np.linalg.norm(self._jacobian, axis=0)
        return (np.linalg.pinv(self._jacobian / sizes) / sizes[:, None]) @ self.problem.whitener

    def _chance_error(self, weights: Floats) -> float:
        measured = self.problem.measured
        return float(
            np.hypot(measured.chance_error(weights), _TOLERANCE * np.linalg.norm(weights * measured.msd))
        )

    def _region(self, weights: Floats) -> list[tuple[Profile, Floats, Floats]]:
        """The shapes, amplitudes and noises within a 95% interval of the estimate with these weights."""
        problem = self.problem
        errors = problem.measured.half_width(weights) / self._chance_error(weights)
        allowance = max(errors, special.ndtri(0.975)) ** 2
        misfit = self.misfit + allowance
        profiles = [problem.profile(motion, allowance) for motion in self.motions]
        inside = [profile.at(profile.misfits <= misfit) for profile in profiles]
        return [(profile, *problem.ranges(profile, misfit)) for profile in inside if profile.shapes.size]


def _msd(
    point: Profile, lags: Floats, starts: Floats, frame_time: float, unit: float, times: Floats
) -> Floats:
    return unit * point.msd(times / frame_time, np.interp(times / frame_time, lags, starts))


def _squares(rows: Floats) -> Floats:
    return (rows * rows).sum(axis=-1)


def _beside(rows: Floats, other: Floats) -> Floats:
    """The part of each row that `other` cannot explain."""
    return rows - ((rows * other).sum(axis=-1) / _squares(other))[..., None] * other
