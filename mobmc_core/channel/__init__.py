"""The time-variant channel: distance, impulse response and absorption probability.

All the physics of the analysis is here. The other folders ask a channel's `Receiver` and `Motion`, and
never test their kind. Only the names that `mobmc_core` exports are public.
"""

from mobmc_core.channel._distributions import Distribution
from mobmc_core.channel._grid import cir_moments
from mobmc_core.channel._model import Channel, absorber_of, motion_of, receiver_of
from mobmc_core.channel._motions.base import Motion
from mobmc_core.channel._receivers.absorber import Absorber
from mobmc_core.channel._receivers.base import Receiver
from mobmc_core.channel._receivers.reactive import receptor_reactivity
from mobmc_core.channel._shared_path import shared_variance

__all__ = [
    "Absorber",
    "Channel",
    "Distribution",
    "Motion",
    "Receiver",
    "absorber_of",
    "cir_moments",
    "motion_of",
    "receiver_of",
    "receptor_reactivity",
    "shared_variance",
]
