"""Sampled paths of the distance, for lone carriers and for groups that share a moving receiver."""

from typing import TYPE_CHECKING

import numpy as np

from mobmc_core.channel._motions.base import Rule, Walkers
from mobmc_core.channel._motions.radial_rules import gauss_rule

if TYPE_CHECKING:
    from mobmc_core.channel._motions.radial import RadialMotion


class RadialWalkers(Walkers):
    """A lone carrier needs only its distance. Those of a group need their positions."""

    def __init__(
        self,
        motion: "RadialMotion",
        inner: float,
        groups: int,
        size: int,
        interval: float,
        generator: np.random.Generator,
    ) -> None:
        self._motion, self._generator, self._interval = motion, generator, interval
        self._own, self._shared = motion.of_carrier_alone(), motion.of_receiver_alone()
        self._inner, self._steps = inner, 0
        self.places = np.full(groups * size, motion.start)
        # The distance that a carrier with no motion of its own would have, for each path of the receiver.
        self._centres = np.full(groups if size > 1 else 1, motion.start)
        self._positions = None
        if size > 1:
            self._positions = np.zeros((3, groups, size + 1))
            self._positions[0] = motion.start
            self._lengths = self._positions[0].copy()

    def given_receiver(self) -> Rule:
        if not self._steps:
            return Rule(self._centres[:, None], np.ones((self._centres.size, 1)))
        spread, nodes = self._own.spread(self._steps * self._interval), 96 if self._positions is None else 21
        return gauss_rule(self._own, self._inner, self._centres, spread, nodes)

    def step(self, intervals: int = 1) -> None:
        span = self._steps * self._interval, intervals * self._interval
        self._steps += intervals
        stride = float(self._motion.step_spread(*span))
        if self._positions is None:
            self.places = self._motion.step(self.places, stride, self._generator)
            return
        moves, receiver_stride = (
            self._generator.standard_normal(self._positions.shape),
            self._shared.step_spread(*span),
        )
        moves[..., 1:] *= self._own.step_spread(*span)
        moves[..., :1] *= receiver_stride
        moves[..., 1:] += moves[..., :1]
        self._positions += moves
        free = np.sqrt(np.einsum("xgc,xgc->gc", self._positions, self._positions))
        self._centres = self._shared.bounced(
            self._lengths[:, 0], free[:, 0], receiver_stride, self._generator
        )
        carriers = self._motion.bounced(self._lengths[:, 1:], free[:, 1:], stride, self._generator)
        # A bounce changes the distance, and keeps the direction.
        self._lengths = np.column_stack([self._centres, carriers])
        self._positions *= self._lengths / free
        self.places = carriers.ravel()
