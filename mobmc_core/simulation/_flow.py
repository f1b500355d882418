"""The geometry of a flow, which runs along +x.

In a flow a place is a complex number. Its modulus is the distance, and its argument is the angle from straight
upstream, as `flow_angle` is. So its real part is how far upstream it lies.
"""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, Places
from mobmc_core.simulation._stepper import Flow, distance

DOWNSTREAM = np.array([[1.0], [0.0], [0.0]])


def uniform_flow(speed: float) -> Flow:
    velocity = speed * DOWNSTREAM
    return Flow(lambda _: velocity)


def start_of(channel: Channel) -> Floats:
    """The carrier's mean position at t = 0, shape (3, 1)."""
    if not channel.flow:
        return np.array([[-channel.r0], [0.0], [0.0]])
    return channel.r0 * np.array([[-np.cos(channel.flow_angle)], [np.sin(channel.flow_angle)], [0.0]])


def mean_place(channel: Channel, t: Floats) -> Places:
    """The place of the carrier's mean position at t, in a flow."""
    return channel.r0 * np.exp(1j * channel.flow_angle) - channel.carrier_speed * t


def places_of(channel: Channel, positions: Floats) -> Places:
    if not channel.flow:
        return distance(positions)
    return 1j * distance(positions[1:]) - positions[0]
