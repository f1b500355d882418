"""Fluid that goes round the receiver, and the short steps that it takes near it."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from mobmc_core._validation import Floats, ParameterError, checked_choice
from mobmc_core.channel import Channel
from mobmc_core.simulation._stepper import Flow, Indices, PerStep, Stepper, distance
from mobmc_core.simulation._surfaces.base import Surface
from mobmc_core.simulation._surfaces.flowing import AbsorberInFlow
from mobmc_core.simulation._surfaces.registry import surface_of

# With q = a/r, the velocity is v·(1 − c1·q − c3·q³) downstream, less v·(c1·q − 3·c3·q³)·x/r outwards.
# Potential flow slips along the surface, as Darcy's law has it in tissue. Stokes flow rests on it.
_FIELDS = {"potential": (0.0, -0.5), "stokes": (0.75, 0.25)}
# A step's deviation and its drift are at most this share of the length over which the velocity changes.
_STRIDE = 0.1


def surface_in(channel: Channel, flow_field: str) -> Surface:
    """The rule for single molecules, in a "uniform", "potential" or "stokes" flow."""
    surface = surface_of(channel)
    if checked_choice("flow_field", flow_field, ("uniform", *_FIELDS)) == "uniform" or not channel.flow:
        return surface
    if not surface.absorbs:
        raise ParameterError(
            "flow_field", "must be 'uniform' for a passive receiver, which the fluid passes through"
        )
    return RoundedAbsorber(channel, flow_field)


def velocity(channel: Channel, field: str, positions: Floats) -> Floats:
    """A step may end inside the sphere, and there finds about the velocity at the surface."""
    (first, third), r = _FIELDS[field], np.maximum(distance(positions), channel.a_rx)
    q = channel.a_rx / r
    slow, steep = first * q, third * q * q * q
    velocities = positions * (channel.flow * (3 * steep - slow) * positions[0] / (r * r))
    velocities[0] += channel.flow * (1 - slow - steep)
    return velocities


@dataclass(frozen=True)
class RoundedAbsorber(AbsorberInFlow):
    """For single molecules only: its h and p are still those of the uniform flow."""

    field: str
    stride: float = _STRIDE

    @cached_property
    def stepper(self) -> Stepper:
        return _AdaptiveStepper((self,), Flow(partial(velocity, self.channel, self.field)), surface=self)

    def longest_step(self, positions: Floats) -> Floats:
        """In s. A fast flow presses the molecules into a layer at the surface, which a step must resolve."""
        channel = self.channel
        length = self.stride * (self.gap(positions) + channel.a_rx / np.sqrt(1 + channel.peclet))
        return length / np.maximum(2 * channel.d1 / length, channel.flow)


@dataclass(frozen=True, kw_only=True)
class _AdaptiveStepper(Stepper):
    """Each molecule keeps its own clock."""

    surface: RoundedAbsorber

    def step(
        self,
        start: Floats,
        duration: PerStep,
        variance: PerStep,
        rng: Generator,
        shift: Floats | None = None,
        shift_variance: PerStep = 0.0,
    ) -> tuple[Floats, Indices]:
        end, removed = start.copy(), np.zeros(start.shape[1], dtype=bool)
        going, left = np.arange(removed.size), np.broadcast_to(duration, removed.size)
        while going.size:
            piece = np.minimum(self.surface.longest_step(start), left)
            start, met = self._piece(start, piece, 2 * self.surface.channel.d1 * piece, rng, None, 0.0)
            left = left - piece
            removed[going[met]], left[met] = True, 0.0
            done, kept = np.flatnonzero(left <= 0), np.flatnonzero(left > 0)
            end[:, going[done]] = start.take(done, axis=1)
            going, left, start = going[kept], left[kept], start.take(kept, axis=1)
        return end, np.flatnonzero(removed)
