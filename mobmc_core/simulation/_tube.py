"""Molecules in Poiseuille flow along the x axis, inside a wall that reflects them.

Times called θ are in units of R²/D, in which a molecule crosses the tube a few times.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.channel import Tube
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._stepper import NONE, Boundary, Indices, PerStep, Stepper

# A step resolves both the cross-section and the layer at the wall, which grows with the time so far.
_LONGEST_THETA, _STEPS_SO_FAR = 0.01, 32
# After this θ a molecule leaps from one time to the next, so no tube costs more.
_MIXED_THETA = 5.0
# The most by which steps and leaps move a share, over the pulse's peak.
TUBE_BIAS = 0.004


@dataclass(frozen=True)
class ReflectingCylinder(Boundary):
    """A step bounces like a billiard ball, which keeps an even spread exactly even, and so the mean speed exact.

    Only the distance from the axis matters, so a bounce keeps the direction from the axis of the free step's end.
    """

    radius: float

    def meet(self, start: Floats, end: Floats, variance: PerStep, rng: Generator) -> Indices:
        outside = np.flatnonzero(_off_axis_squared(end) > self.radius**2)
        (y, z), (dy, dz) = end[1:, outside], end[1:, outside] - start[1:, outside]
        tiny = 1e-20 * self.radius
        # Every chord of the path passes the axis at the same distance, and has the same length.
        along = (y * dy + z * dz) / np.maximum(np.sqrt(dy * dy + dz * dz), tiny)
        free = y * y + z * z
        nearest = np.clip(free - along**2, 0.0, self.radius**2)
        half_chord = np.sqrt(self.radius**2 - nearest) + tiny
        along = (along + half_chord) % (2 * half_chord) - half_chord
        end[1:, outside] *= np.sqrt((nearest + along**2) / free)
        return NONE


def mixed_time(tube: Tube) -> float:
    """From when on molecules leap, in s."""
    return _MIXED_THETA * tube.radius**2 / tube.d_x


def step_count(tube: Tube, times: Floats) -> int:
    """The steps and leaps that one molecule takes through these ascending times."""
    return sum(steps + (leap > 0) for steps, _, leap in _legs(tube, times))


def inside_window(tube: Tube, times: Floats, batch: Batch) -> Iterator[NDArray[np.bool_]]:
    """Which of `batch.size` molecules the sensor counts, at each ascending time."""
    rng, stepper = batch.rng, Stepper((ReflectingCylinder(tube.radius),))
    positions = stepper.start(tube.distance, batch.size)
    positions[1] = tube.radius * np.sqrt(rng.random(batch.size))
    speed = _speed(tube, positions)
    for steps, duration, leap in _legs(tube, times):
        for _ in range(steps):
            positions, _ = stepper.step(positions, duration, 2 * tube.d_x * duration, rng)
            # The trapezoidal rule. The stepper's own `Flow` would take the speed before the bounce.
            before, speed = speed, _speed(tube, positions)
            positions[0] += (before + speed) * (duration / 2)
            batch.pulse()
        if leap > 0:
            positions[0] += _leaps(tube, leap, batch.size, rng)
        yield np.abs(positions[0]) <= tube.window / 2


def _legs(tube: Tube, times: Floats) -> Iterator[tuple[int, float, float]]:
    """The way to each time: so many steps of one duration, and then the duration of a leap."""
    stepped = np.minimum(times, mixed_time(tube))
    spans, leaps = np.diff(stepped, prepend=0.0), np.diff(times - stepped, prepend=0.0)
    for end, span, leap in zip(stepped.tolist(), spans.tolist(), leaps.tolist(), strict=True):
        theta = span * tube.d_x / tube.radius**2
        steps = math.ceil(max(theta / _LONGEST_THETA, span / end * _STEPS_SO_FAR)) if span else 0
        yield steps, span / max(steps, 1), leap


def _leaps(tube: Tube, duration: float, count: int, rng: Generator) -> Floats:
    """Distances with the first three cumulants that a well-mixed plume gains (Aris, 1956; Chatwin, 1970).

    In units of v·R²/D, the flow adds θ/24 to the variance, and θ/480 to the third cumulant.
    """
    crossing = tube.radius**2 / tube.d_x
    # A gamma variate has that skewness. Past this shape it is Gaussian, and would only lose digits.
    shape = min(4 * 480**2 / 24**3 * duration / crossing, 1e12)
    sheared = (rng.standard_gamma(shape, count) - shape) / math.sqrt(shape)
    diffused = rng.normal(0.0, math.sqrt(2 * tube.d_x * duration), count)
    return tube.flow * (duration + math.sqrt(crossing * duration / 24) * sheared) + diffused


def _speed(tube: Tube, positions: Floats) -> Floats:
    return 2 * tube.flow * (1 - _off_axis_squared(positions) / tube.radius**2)


def _off_axis_squared(positions: Floats) -> Floats:
    return np.einsum("xn,xn->n", positions[1:], positions[1:])
