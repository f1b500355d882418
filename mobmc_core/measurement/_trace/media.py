"""The line, the tube and the sphere, fitted to a measured pulse.

A pulse's shape fixes only times and pure numbers: no length, speed or diffusion coefficient on its own. The
sensor's gain and the moment of the release are unknown too, and are fitted along with them.
"""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from ..._validation import Floats, checked_array
from ...channel import Line, Tube
from .model import Curve
from .pulse import PulseEstimate

# No measured pulse is trusted beyond this share of its height, at each of the times that are compared.
_FLOOR, _POINTS = 0.015, 40
# A medium fits if it is within the pulse's uncertainty, or else this near to it. It fits roughly at twice that.
_NEAR = 0.04
# A parameter is given if the ends of its interval are within this factor of its value.
_WIDEST = 2.0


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
        fits: whether it describes the pulse.
        misfit: the root mean square of its difference from the pulse, as a share of the pulse's height.
        parameters: those that the pulse pins down, with times in s. It is empty if the medium does not fit.
        intervals: their 95% intervals.
        release: "pump" or "puff", whichever was fitted.
        verdict: all that in a sentence.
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


def _line(t: Floats, peclet: float) -> Floats:
    line = Line(distance=1, flow=1, d_x=1 / peclet)
    return np.asarray(np.diff(line.share(t)))


def _sphere(t: Floats) -> Floats:
    return np.asarray(np.diff(Line(distance=1, flow=0, d_x=1).share(t)))


def _tube(t: Floats, mixing: float) -> Floats:
    tube = Tube(radius=1e-4, distance=1, window=0.01, flow=1, d_x=1e-8 * mixing)
    return np.asarray(tube.share((t[1:] + t[:-1]) / 2) * np.diff(t))


@dataclass(frozen=True)
class _Medium:
    """`areas` lie under a puff's pulse between times in units of the first parameter. `shapes` start the second."""

    parameters: tuple[str, ...]
    areas: Callable[..., Floats]
    shapes: tuple[tuple[float, ...], ...]


_MEDIA = {
    "sphere": _Medium(("diffusion_time",), _sphere, ((),)),
    "line": _Medium(("travel_time", "peclet"), _line, ((0.3,), (2.0,), (10.0,), (60.0,))),
    "tube": _Medium(("travel_time", "mixing"), _tube, ((0.01,), (0.06,), (0.3,), (2.0,))),
}


def fit_media(
    pulse: PulseEstimate, dead_time: float, duration: float | None, releases: tuple[str, ...]
) -> tuple[MediumFit, ...]:
    """The best first, by Akaike's criterion."""
    comparison = _Comparison(pulse, dead_time)
    fits = [
        min(
            (comparison.fit(name, release, duration if release == "pump" else None) for release in releases),
            key=lambda fit: fit[0],
        )
        for name in _MEDIA
    ]
    return tuple(fit for _, fit in sorted(fits, key=lambda fit: (not fit[1].fits, fit[0])))


class _Comparison:
    """Generalised least squares on the pulse's means over a few stretches, which widen along its tail."""

    def __init__(self, pulse: PulseEstimate, dead_time: float) -> None:
        self._dead_time = dead_time
        self._pulse, values, size = pulse, pulse.values / pulse.height, pulse.values.size
        self._peak = peak = int(values.argmax()) + 1
        self._edges = np.unique(np.geomspace(peak, size + peak, _POINTS + 1).round().astype(int) - peak)
        self._target, modes = self._means(values), self._means(pulse.modes / pulse.height)
        covariance = modes @ modes.T + _FLOOR**2 * np.eye(self._target.size)
        self._whitener = np.linalg.inv(np.linalg.cholesky(covariance))

    def _means(self, values: Floats) -> Floats:
        return np.asarray((np.add.reduceat(values, self._edges[:-1]).T / np.diff(self._edges)).T)

    def _values(self, medium: _Medium, x: Floats, on: float | None, edges: Floats) -> Floats:
        """Between edges, in cells. x has the time of the puff's peak, and the logs of the parameters."""
        scale, *shape = np.exp(x[1:])
        # The peak is fitted in place of the release, which would be tied to the other parameters.
        around = np.geomspace(1e-3, 3, 60)
        density = medium.areas(around, *shape) / np.diff(around)
        weights = (density / (density.max() + 1e-300)) ** 4 * np.diff(around) + 1e-300
        release = x[0] - scale * np.average(around[1:], weights=weights)
        times = np.unique(
            np.concatenate(
                [np.linspace(edges[0] - (on or 0), 0, 12), np.linspace(0, 4 * self._peak, 80), self._edges]
            )
        )
        step = np.append(0, medium.areas((times - release).clip(0) / scale, *shape).cumsum())
        if on is None:
            return np.diff(np.interp(edges, times, step)) / np.diff(edges)
        inside = edges[:-1] + np.diff(edges) * np.array([[0.2], [0.5], [0.8]])
        return np.asarray((np.interp(inside, times, step) - np.interp(inside - on, times, step)).mean(axis=0))

    def fit(self, name: str, release: str, duration: float | None) -> tuple[float, MediumFit]:
        from scipy.optimize import least_squares

        medium, pulse, target = _MEDIA[name], self._pulse, self._whitener @ self._target
        on = None if duration is None else duration / pulse.width

        def gained(x: Floats) -> tuple[float, Floats]:
            model = self._whitener @ self._values(medium, x, on, self._edges)
            gain = max(model @ target, 0) / (model @ model + 1e-200)
            return gain, gain * model - target

        peaks = (
            (self._peak - 0.5,) if on is None else (max(self._peak - on / 2, 0.5), max(self._peak - on, 0.5))
        )
        starts = [
            np.array([peak, *np.log([scale * self._peak, *shape])])
            for peak, scale, shape in itertools.product(peaks, (0.3, 1, 3, 9), medium.shapes)
        ]
        reach = np.array([3 * self._peak + 3, 9, 9])[: starts[0].size]
        best = min(
            (
                least_squares(
                    lambda x: gained(x)[1],
                    x,
                    bounds=(-reach, reach + [0, math.log(self._peak), 0][: x.size]),
                    x_scale=reach,
                    ftol=1e-4,
                    max_nfev=30,
                )
                for x in sorted(starts, key=lambda x: np.square(gained(x)[1]).sum())[:2]
            ),
            key=lambda result: result.cost,
        )
        cells = np.arange(pulse.values.size + 1.0)
        model = gained(best.x)[0] * self._values(medium, best.x, on, cells)
        misfit = float(np.sqrt(np.mean((self._means(model) - self._target) ** 2)))
        squares, free = 2 * best.cost, target.size - best.x.size - 1
        fits = free > 0 and bool(misfit < _NEAR or squares < chdtri(free, 0.01))
        spread = np.linalg.inv(best.jac.T @ best.jac + 1e-9 * np.eye(best.x.size)) * max(
            squares / max(free, 1), 1
        )
        values, factors = (
            np.exp(best.x[1:]) * [pulse.width, 1][: best.x.size - 1],
            np.exp(np.minimum(2 * np.sqrt(np.abs(np.diag(spread)[1:])), 50)),
        )
        known = [
            each
            for each in zip(medium.parameters, values.tolist(), factors.tolist(), strict=True)
            if fits and each[2] < _WIDEST
        ]
        if free <= 0:
            verdict = f"The pulse has too few samples to test the {name}."
        elif not fits:
            verdict = f"The {name} does not fit: it misses the pulse by {misfit:.0%} of its height."
        else:
            verdict = f"The {name} fits, to {misfit:.1%} of the pulse's height"
            verdict += (
                "."
                if len(known) == values.size
                else f", but the pulse leaves {'a parameter' if known else 'its parameters'} open."
            )
        return squares + 2 * best.x.size, MediumFit(
            name,
            fits,
            misfit,
            {key: value for key, value, _ in known},
            {key: (value / factor, value * factor) for key, value, factor in known},
            release,
            verdict,
            Curve(self._dead_time + np.append(0, pulse.times), np.append(0, pulse.height * model)),
        )
