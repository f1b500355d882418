"""The one step by which every simulator moves carriers, receivers and molecules.

Positions have the shape (3, n), in m, relative to the receiver's centre. Where no direction matters, the
stepper hands out plain distances of shape (n,) instead, which take half the time. Other files index
positions along the last axis, and call `distance`. A `variance` is that of a step along one axis.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mobmc_core._validation import Floats

Indices = NDArray[np.intp]
PerStep = float | Floats  # One value for all the steps, or one for each.

NONE: Indices = np.empty(0, np.intp)


class Boundary(ABC):
    """A surface that reflects or removes what touches it."""

    # Whether it looks the same in every direction from the receiver's centre.
    isotropic: ClassVar[bool] = False

    @abstractmethod
    def meet(self, start: Floats, end: Floats, variance: PerStep, rng: Generator) -> Indices:
        """Which of the free steps from `start` to `end` it removes. It changes `end` for those it reflects."""


@dataclass(frozen=True)
class Flow:
    """A steady `velocity` (m/s) at each position, and the `longest_step` (s) that resolves it.

    A uniform flow past a plane needs no limit. A shear, or any flow past a curved boundary, needs one.
    """

    velocity: Callable[[Floats], Floats]
    longest_step: float = math.inf


@dataclass(frozen=True)
class Stepper:
    """Brownian motion among `boundaries`, carried by a `flow`. In still fluid a step may have any length."""

    boundaries: tuple[Boundary, ...] = ()
    flow: Flow | None = None

    def start(self, r0: float, count: int, *, directions: bool = False) -> Floats:
        """`count` positions at (−r0, 0, 0). A caller who will look at `directions`, or shift them, says so."""
        if directions or self.flow or not all(boundary.isotropic for boundary in self.boundaries):
            return np.tile([[-r0], [0.0], [0.0]], count)
        return np.full(count, r0)

    def step(
        self,
        start: Floats,
        duration: PerStep,
        variance: PerStep,
        rng: Generator,
        shift: Floats | None = None,
        shift_variance: PerStep = 0.0,
    ) -> tuple[Floats, Indices]:
        """The positions after `duration`, and which of them a boundary removed on the way.

        `shift` is a further displacement that the caller has drawn, with `shift_variance`. That is how many
        walkers come to see one and the same step of the receiver.
        """
        pieces = math.ceil(np.max(duration, initial=0.0) / self.flow.longest_step) if self.flow else 1
        if pieces <= 1:
            return self._piece(start, duration, variance, rng, shift, shift_variance)
        end, free = start.copy(), np.arange(start.shape[-1])
        each = np.array([np.broadcast_to(whole, free.size) for whole in (duration, variance, shift_variance)])
        each = each / pieces
        rest = np.zeros(start.shape) + (0.0 if shift is None else shift)
        for left in range(pieces, 0, -1):
            duration, variance, shift_variance = each[:, free]
            part = None
            if shift is not None:  # It is shared out along a Brownian bridge.
                part = rest[:, free] / left + displacements(shift_variance * (1 - 1 / left), free.size, rng)
                rest[:, free] -= part
            end[:, free], removed = self._piece(end[:, free], duration, variance, rng, part, shift_variance)
            free = np.delete(free, removed)
        return end, np.delete(np.arange(start.shape[-1]), free)

    def _piece(
        self,
        start: Floats,
        duration: PerStep,
        variance: PerStep,
        rng: Generator,
        shift: Floats | None,
        shift_variance: PerStep,
    ) -> tuple[Floats, Indices]:
        end = _diffused(start, variance, rng)
        if shift is not None:
            end += shift
            variance = variance + shift_variance
        if self.flow:
            # The stochastic Heun method: the mean of the velocities at the start and at a predicted end.
            drift = self.flow.velocity(start) * duration
            end += (drift + self.flow.velocity(end + drift) * duration) / 2
        removed = NONE
        for boundary in self.boundaries:
            met = boundary.meet(start, end, variance, rng)
            removed = np.union1d(removed, met) if removed.size else met
        return end, removed


def distance(positions: Floats) -> Floats:
    """From the receiver's centre."""
    return positions if positions.ndim == 1 else np.sqrt(np.einsum("xn,xn->n", positions, positions))


def displacements(variance: PerStep, count: int, rng: Generator) -> Floats:
    """`count` free steps, shape (3, count)."""
    steps = rng.standard_normal((3, count))
    steps *= np.sqrt(variance)
    return steps


def free_paths(variances: Floats, count: int, rng: Generator) -> Floats:
    """`count` paths from the origin with steps of these variances, shape (3, count, steps + 1)."""
    paths = np.zeros((3, count, variances.size + 1))
    paths[:, :, 1:] = rng.standard_normal((3, count, variances.size)) * np.sqrt(variances)
    return np.cumsum(paths, axis=-1, out=paths)


def _diffused(start: Floats, variance: PerStep, rng: Generator) -> Floats:
    if start.ndim > 1:
        end = displacements(variance, start.shape[1], rng)
        end += start
        return end
    along = start + np.sqrt(variance) * rng.standard_normal(start.shape)
    # The squares of the two sideways Gaussian steps add up to an exponential variate.
    sideways_squared = 2 * variance * rng.standard_exponential(start.shape)
    return np.sqrt(along * along + sideways_squared)
