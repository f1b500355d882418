"""The time-variant channel: distance, impulse response and absorption probability.

All the physics of the analysis is here. The other folders ask a channel's `Receiver` and `Motion`, and
never test their kind. Only the names that `mobmc_core` exports are public.
"""

from mobmc_core.channel._distributions import Distribution
from mobmc_core.channel._grid import cir_moments, cir_statistics
from mobmc_core.channel._line import Line
from mobmc_core.channel._model import (
    MOST_PECLET,
    Channel,
    absorber_of,
    bars_bouncing,
    motion_of,
    no_bouncing,
    receiver_of,
)
from mobmc_core.channel._motions.base import Motion, PlaceTable, Rule
from mobmc_core.channel._motions.carrier import CarrierMotion
from mobmc_core.channel._motions.radial import RadialMotion
from mobmc_core.channel._motions.spatial import SpatialMotion
from mobmc_core.channel._parts import MOTIONS, RECEIVERS
from mobmc_core.channel._receiver_path import receiver_path_variance
from mobmc_core.channel._receivers.absorber import Absorber
from mobmc_core.channel._receivers.base import Places, Receiver
from mobmc_core.channel._receivers.reactive import long_run_uptake, receptor_coverage, receptor_reactivity
from mobmc_core.channel._sampled_pulse import SampledPulse
from mobmc_core.channel._scales import (
    faster_mover,
    fullest_delay,
    held_still,
    is_random,
    nearest_distance,
    response_bounds,
    share_ever_touching,
    touching_share,
    travel_time,
)
from mobmc_core.channel._tube import Tube

__all__ = [
    "MOST_PECLET",
    "MOTIONS",
    "RECEIVERS",
    "Absorber",
    "CarrierMotion",
    "Channel",
    "Distribution",
    "Line",
    "Motion",
    "PlaceTable",
    "Places",
    "RadialMotion",
    "Receiver",
    "Rule",
    "SampledPulse",
    "SpatialMotion",
    "Tube",
    "absorber_of",
    "bars_bouncing",
    "cir_moments",
    "cir_statistics",
    "faster_mover",
    "fullest_delay",
    "held_still",
    "is_random",
    "long_run_uptake",
    "motion_of",
    "nearest_distance",
    "no_bouncing",
    "receiver_of",
    "receiver_path_variance",
    "receptor_coverage",
    "receptor_reactivity",
    "response_bounds",
    "share_ever_touching",
    "touching_share",
    "travel_time",
]
