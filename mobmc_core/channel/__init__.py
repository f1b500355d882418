"""The time-variant channel: distance, impulse response and absorption probability.

All the physics of the analysis is here. The other folders ask a channel's `Receiver` and `Motion`, and
never test their kind. Only the names that `mobmc_core` exports are public.
"""

from mobmc_core.channel._distributions import Distribution, rough_quantiles
from mobmc_core.channel._flow.motion import MotionInFlow
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._flow.receiver import ReceiverInFlow
from mobmc_core.channel._flow.slots import mean_shares, share_rule, share_terms
from mobmc_core.channel._grid import cir_moments, cir_statistics
from mobmc_core.channel._line import Line
from mobmc_core.channel._model import (
    MOST_PECLET,
    Channel,
    absorber_of,
    bars_bouncing,
    motion_of,
    no_bouncing,
    place_at,
    receiver_of,
)
from mobmc_core.channel._motions.base import BlendedTable, Motion, PlaceTable, RowTable, Rule
from mobmc_core.channel._motions.carrier import CarrierMotion
from mobmc_core.channel._motions.free import versine_quantile
from mobmc_core.channel._motions.radial import RadialMotion
from mobmc_core.channel._motions.spatial import SpatialMotion
from mobmc_core.channel._parts import MOTIONS, RECEIVERS
from mobmc_core.channel._receiver_path import receiver_path_variance
from mobmc_core.channel._receivers.absorber import Absorber
from mobmc_core.channel._receivers.base import Places, Receiver, Sphere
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
    "BlendedTable",
    "CarrierMotion",
    "Channel",
    "Distribution",
    "Line",
    "Motion",
    "MotionInFlow",
    "PlaceTable",
    "Places",
    "Point",
    "RadialMotion",
    "Receiver",
    "ReceiverInFlow",
    "RowTable",
    "Rule",
    "SampledPulse",
    "SpatialMotion",
    "Sphere",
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
    "mean_shares",
    "motion_of",
    "nearest_distance",
    "no_bouncing",
    "place_at",
    "receiver_of",
    "receiver_path_variance",
    "receptor_coverage",
    "receptor_reactivity",
    "response_bounds",
    "rough_quantiles",
    "share_ever_touching",
    "share_rule",
    "share_terms",
    "touching_share",
    "travel_time",
    "versine_quantile",
]
