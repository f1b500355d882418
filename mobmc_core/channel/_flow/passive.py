"""A passive receiver in a flow."""

from functools import cached_property

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._flow.receiver import ReceiverInFlow, Series
from mobmc_core.channel._receivers.base import Places
from mobmc_core.channel._receivers.passive import PassiveReceiver
from mobmc_core.channel._special import Real


class PassiveInFlow(ReceiverInFlow):
    """h and p are the still fluid's, from the point to which the flow has carried the release."""

    absorbs = False

    @cached_property
    def still(self) -> PassiveReceiver:
        return PassiveReceiver(self.radius, self.diffusivity, self.degradation)

    @property
    def tilt(self) -> float:
        return 0.0

    def seen(self, point: Point, delay: Real) -> Point:
        return point.shifted(self.carried(delay))

    def log_scale(self, r: Real, delay: Real, *, share: bool) -> Floats:
        return self.still.log_cir(r, delay)

    def series(self, r: Real, delay: Real, *, share: bool) -> Series:
        log_scale = self.log_scale(r, delay, share=share)
        return Series(log_scale, np.ones((1, *log_scale.shape)), 0.0)

    def log_mean_cir(self, centre: Point, delay: Real, spread: Real) -> Floats:
        return self.still.log_mean_cir(centre.distance, delay, spread)

    def log_value(self, places: Places, delay: Real, *, share: bool) -> Floats:
        return self.still.log_cir(self.seen(Point.of(places), delay).distance, delay)
