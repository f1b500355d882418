"""The choice of the taps that a channel gives."""

from functools import lru_cache

import numpy as np

from mobmc_core.channel import motion_of
from mobmc_core.ook._taps.base import Taps
from mobmc_core.ook._taps.fixed import FixedTaps
from mobmc_core.ook._taps.radial.taps import RadialTaps
from mobmc_core.ook._taps.slots import Slots


@lru_cache(maxsize=16)
def taps_of(slots: Slots) -> Taps:
    motion = motion_of(slots.channel)
    if motion.random:
        return RadialTaps(slots, motion, slots.bits)
    shares = slots.shares(np.array([motion.start]), np.arange(slots.memory + 1))
    return FixedTaps(tuple(shares[:, 0].tolist()), slots.bits)
