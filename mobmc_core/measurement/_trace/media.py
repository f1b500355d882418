"""The line, the tube and the sphere, fitted to a measured pulse.

A pulse's shape fixes only times and pure numbers: no length, speed or diffusion coefficient on its own. The
sensor's gain and the moment of the release are unknown too, and are fitted along with them.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from ..._validation import Floats, checked_array
from .model import Curve
from .pulse import PulseEstimate
from .shapes import MEDIA, Medium, bulk_time, share

# No measured pulse is trusted beyond this share of its height, at each of the times that are compared.
_FLOOR = 0.015
_POINTS = 40
# A medium is near if it is within the pulse's uncertainty, or else within this share of its height.
_NEAR = 0.04
# In χ²: the price of a parameter, a difference that tells nothing, and one that is clear.
_PENALTY = 4.0
_TIE = 4.0
_CLEAR = 14.0
# A parameter is given if the ends of its interval are within this factor of its value.
_WIDEST = 2.0
# Of the log of a medium's time, in cells.
_REACH = 16.0
_THIRDS = np.array([[1], [3], [5]]) / 6


@dataclass(frozen=True, eq=False)
class MediumFit:
    """One medium's best match to a measured pulse. With d the distance, v the flow and R the tube's radius:

    ====== ================================================================================================
    line   `travel_time` d/v, and `peclet` v·d/D
    tube   `travel_time` d/v, and `mixing` D·d/(v·R²). The window is short, and the flow spreads the pulse.
    sphere `diffusion_time` d²/D, from the surface of an absorbing sphere or the centre of a small passive one
    ====== ================================================================================================

    Attributes:
        name: "line", "tube" or "sphere".
        fits: whether it describes the pulse, and no other medium does so clearly better.
        misfit: the root mean square of its difference from the pulse, as a share of the pulse's height.
        parameters: those that the pulse pins down, with times in s. It is empty if the medium does not fit.
        intervals: their 95% intervals.
        release: "pump" or "puff", whichever was fitted.
        verdict: all that in a sentence.

    Examples:
        >>> import mobmc_core as mc
        >>> {medium.name: medium.fits for medium in mc.fit_trace(*mc.sample_trace()).media}
        {'line': True, 'tube': False, 'sphere': False}
    """

    name: str
    fits: bool
    misfit: float
    parameters: Mapping[str, float]
    intervals: Mapping[str, tuple[float, float]]
    release: str
    verdict: str
    _curve: Curve = field(repr=False)

    def pulse(self, t: ArrayLike) -> Floats:
        """The medium's version of `TraceFit.pulse`, over the measured pulse's span."""
        return self._curve(checked_array("t", t))


@dataclass(frozen=True, eq=False)
class _Match:
    """Of one medium and one release. `logs` are those of the parameters, and `margins` are half their intervals."""

    release: str
    score: float
    misfit: float
    is_testable: bool
    is_near: bool
    logs: Floats
    margins: Floats
    values: Floats


def fit_media(
    pulse: PulseEstimate, dead_time: float, duration: float | None, releases: tuple[str, ...]
) -> tuple[MediumFit, ...]:
    """The best first, by χ² with a penalty for each parameter."""
    target = _Target(pulse)
    matches = {
        name: sorted(
            (_Problem(target, medium, release, duration).solved() for release in releases),
            key=lambda match: match.score,
        )
        for name, medium in MEDIA.items()
    }
    names = sorted(matches, key=lambda name: (not matches[name][0].is_near, matches[name][0].score))
    best = matches[names[0]][0]
    times = dead_time + np.append(0, pulse.times)
    fits = []
    for name in names:
        match = matches[name][0]
        is_fit = match.is_near and match.score < best.score + _CLEAR
        # If a simpler medium does better, the pulse gives no ground for one more parameter.
        is_needed = match.logs.size <= best.logs.size
        intervals = _pinned(MEDIA[name], matches[name]) if is_fit and is_needed else {}
        values = dict(zip(MEDIA[name].parameters, np.exp(match.logs).tolist(), strict=True))
        verdict = _verdict(name, match, is_fit, len(intervals), names[0])
        curve = Curve(times, np.append(0, pulse.height * match.values))
        parameters = {key: values[key] for key in intervals}
        fits.append(
            MediumFit(name, is_fit, match.misfit, parameters, intervals, match.release, verdict, curve)
        )
    return tuple(fits)


def _pinned(medium: Medium, matches: Sequence[_Match]) -> dict[str, tuple[float, float]]:
    """The intervals that are narrow enough. Each covers every release that fits about as well as the first."""
    best = matches[0]
    ties = [match for match in matches if match.score < best.score + _TIE]
    lows = np.min([match.logs - match.margins for match in ties], axis=0)
    highs = np.max([match.logs + match.margins for match in ties], axis=0)
    return {
        key: (math.exp(low), math.exp(high))
        for key, log, low, high in zip(medium.parameters, best.logs, lows, highs, strict=True)
        if max(log - low, high - log) < math.log(_WIDEST)
    }


def _verdict(name: str, match: _Match, is_fit: bool, pinned: int, best: str) -> str:
    if not match.is_testable:
        return f"The pulse has too few samples to test the {name}."
    if not match.is_near:
        return f"The {name} model does not fit: it misses the pulse by {match.misfit:.0%} of its height."
    if not is_fit:
        return (
            f"The {name} model is off by {match.misfit:.1%} of the height, but the {best} is clearly better."
        )
    verdict = f"The {name} model fits, to {match.misfit:.1%} of the pulse's height"
    if pinned == match.logs.size:
        return f"{verdict}."
    return f"{verdict}, but the pulse leaves {'a parameter' if pinned else 'its parameters'} open."


class _Target:
    """The pulse's means over a few stretches, which widen along its tail. Times are in cells, and its height is 1."""

    def __init__(self, pulse: PulseEstimate) -> None:
        self.width = pulse.width
        self.peak = int((pulse.values / pulse.height).argmax()) + 1
        ends = np.geomspace(self.peak, pulse.values.size + self.peak, _POINTS + 1)
        # The first stretch is the silence before the pulse, which the medium must keep too.
        self.edges = np.append(-self.peak - 2, np.unique(ends.round().astype(int) - self.peak))
        values = np.pad(pulse.values / pulse.height, (-self.edges[0], 0))
        self.means = self.averaged(values)
        # A long tail is hard to tell from the baseline, so it may be off as a whole.
        tail = _FLOOR * pulse.height * np.minimum(np.arange(pulse.values.size) / (4 * self.peak), 1)
        errors = np.column_stack([pulse.modes, pulse.bias, tail])
        modes = self.averaged(np.pad(errors / pulse.height, ((-self.edges[0], 0), (0, 0))))
        # Where the pulse bends sharply, a sample is not the mean over its cell.
        bends = self.averaged(np.diff(np.pad(values, 1), 2)) / 4
        covariance = modes @ modes.T + np.diag(_FLOOR**2 + bends**2)
        self.whitener = np.linalg.inv(np.linalg.cholesky(covariance))
        self.white = self.whitener @ self.means

    def averaged(self, values: Floats) -> Floats:
        return np.asarray(
            (np.add.reduceat(values, self.edges[:-1] - self.edges[0]).T / np.diff(self.edges)).T
        )


class _Problem:
    """Generalised least squares for one medium and release.

    x holds the time at which the bulk arrives, as a share of the peak's, and then the logs of the parameters.
    The time of the release itself would be tied to the parameters.
    """

    def __init__(self, target: _Target, medium: Medium, release: str, duration: float | None) -> None:
        self._target = target
        self._medium = medium
        self._release = release
        self._on = duration / target.width if duration and release == "pump" else 0.0
        size = 1 + len(medium.parameters)
        self._lowest = np.array([-3, -_REACH, math.log(medium.limits[0])])[:size]
        self._highest = np.array([6, _REACH, math.log(medium.limits[1])])[:size]

    def solved(self) -> _Match:
        target = self._target
        x = min((self._descended(start) for start in self._starts()), key=self._squares)
        squares = self._squares(x)
        # Neither the silence nor the gain counts.
        free = target.means.size - x.size - 2
        gain = self._gain(target.whitener @ self._means(x, target.edges))
        values = gain * self._means(x, np.arange(target.edges[0], target.edges[-1] + 1.0))
        misfit = float(np.sqrt(np.mean((target.averaged(values) - target.means) ** 2)))
        jacobian = self._jacobian(x)
        covariance = np.linalg.inv(jacobian.T @ jacobian + 1e-9 * np.eye(x.size))
        variances = np.abs(np.diag(covariance)) * max(squares / max(free, 1), 1)
        is_at_limit = (x <= self._lowest) | (x >= self._highest)
        logs = x[1:].copy()
        logs[0] += math.log(target.width)
        return _Match(
            release=self._release,
            score=squares + _PENALTY * x.size,
            misfit=misfit,
            is_testable=free > 0,
            is_near=free > 0 and bool(misfit < _NEAR or squares < chdtri(free, 0.01)),
            logs=logs,
            margins=np.where(is_at_limit, np.inf, 2 * np.sqrt(variances))[1:],
            values=values[-target.edges[0] :],
        )

    def _starts(self) -> list[Floats]:
        """The best of a grid, for each of the shapes to start from."""
        peak = self._target.peak
        arrivals = {max(1 - (0.5 + part * self._on) / peak, 0.5 / peak) for part in (0, 0.5, 1)}
        starts = []
        for shape in self._medium.starts:
            grid = [
                np.array([arrival, math.log(scale * peak), math.log(shape)])[: self._lowest.size]
                for arrival, scale in itertools.product(sorted(arrivals), (0.3, 1, 3, 9))
            ]
            starts.append(min(grid, key=self._squares))
        return starts

    def _descended(self, x: Floats) -> Floats:
        from scipy.optimize import leastsq

        def limited(x: Floats) -> Floats:
            return x.clip(self._lowest, self._highest)

        if self._target.means.size <= x.size:
            return x
        found = leastsq(
            lambda x: self._residuals(limited(x)),
            x,
            full_output=True,
            ftol=1e-3,
            maxfev=120,
            epsfcn=1e-6,
            factor=0.3,
        )
        return limited(found[0])

    def _jacobian(self, x: Floats) -> Floats:
        moves = np.diag([0.002, 0.02, 0.02][: x.size])
        changes = [
            (self._residuals(x + move) - self._residuals(x - move)) / (2 * move.sum()) for move in moves
        ]
        return np.column_stack(changes)

    def _squares(self, x: Floats) -> float:
        return float(np.square(self._residuals(x)).sum())

    def _residuals(self, x: Floats) -> Floats:
        white = self._target.whitener @ self._means(x, self._target.edges)
        return np.asarray(self._gain(white) * white - self._target.white)

    def _gain(self, white: Floats) -> float:
        return max(float(white @ self._target.white / (white @ white + 1e-200)), 0.0)

    def _means(self, x: Floats, edges: Floats) -> Floats:
        """The medium's pulse between each two edges."""
        scale = math.exp(x[1])
        quantiles = self._medium.quantiles(*x[2:])
        times = (edges - x[0] * self._target.peak) / scale + bulk_time(quantiles)
        if not self._on:
            return np.diff(share(quantiles, times)) / np.diff(edges)
        inside = times[:-1] + np.diff(times) * _THIRDS
        return np.asarray(
            (share(quantiles, inside) - share(quantiles, inside - self._on / scale)).mean(axis=0)
        )
