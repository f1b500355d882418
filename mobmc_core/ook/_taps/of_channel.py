"""The choice of the taps that a channel gives."""

from functools import lru_cache

import numpy as np

from mobmc_core.channel import RadialMotion
from mobmc_core.ook._taps.base import Taps
from mobmc_core.ook._taps.fixed import FixedTaps
from mobmc_core.ook._taps.flow.taps import FlowTaps
from mobmc_core.ook._taps.radial.taps import RadialTaps
from mobmc_core.ook._taps.slots import Slots


@lru_cache(maxsize=16)
def taps_of(slots: Slots) -> Taps:
    motion = slots.motion
    if motion.moves:
        return (
            RadialTaps(slots, slots.bits, motion)
            if isinstance(motion, RadialMotion)
            else FlowTaps(slots, slots.bits)
        )
    shares = slots.shares(np.array([motion.start]), np.arange(slots.memory + 1))
    return FixedTaps(tuple(shares[:, 0].tolist()), slots.bits)
