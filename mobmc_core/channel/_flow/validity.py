"""Where a uniform flow stops holding, and its rough scales for the pages' advice and axes."""

import math
from typing import NamedTuple

import numpy as np

from mobmc_core.channel._model import MOST_PECLET, Channel

# The Péclet number, and the share absorbed from straight upstream in Table I: by the series, and by the backward
# equation on a grid in potential flow and in Stokes flow.
_ABSORBED = np.array(
    [[0.125, 0.0941, 0.0937, 0.0878], [1.25, 0.1479, 0.1392, 0.1146], [10, 0.3620, 0.2511, 0.1560]]
)


class Shortfall(NamedTuple):
    """How much less a sphere absorbs if the fluid goes round it, as a share of what the formula gives."""

    tissue: float
    free_fluid: float


def fastest_flow(channel: Channel) -> float:
    """The greatest flow, in m/s, that the formulas take for an absorbing receiver of this size."""
    return MOST_PECLET * channel.d1 / channel.a_rx


def shortfall_round_sphere(peclet: float) -> Shortfall:
    """For a release from ten radii upstream. It is interpolated in √Pe, and good to a few points."""
    uniform, *round_it = _ABSORBED.T[1:]
    knots = np.sqrt(np.append(0.0, _ABSORBED[:, 0]))
    return Shortfall(
        *(float(np.interp(math.sqrt(peclet), knots, np.append(0.0, 1 - each / uniform))) for each in round_it)
    )


def closest_approach(channel: Channel) -> float:
    """When the carrier's mean position is nearest to the receiver, in s."""
    speed = channel.carrier_speed
    return max(channel.r0 * math.cos(channel.flow_angle) / speed, 0.0) if speed else 0.0


def relative_pulse_width(channel: Channel) -> float:
    """The deviation of the arrival times over their mean, where flow outweighs diffusion on the way."""
    carried = channel.flow * channel.r0
    return math.sqrt(2 * channel.d1 / carried) if carried else math.inf
