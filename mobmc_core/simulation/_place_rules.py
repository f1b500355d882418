"""Places and their probabilities at one time: an endless swarm."""

import numpy as np
from scipy.special import erfcx, i0e

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, Places
from mobmc_core.simulation._carriers import bounces, free_variance
from mobmc_core.simulation._flow import mean_place

_OUTSIDE, _INSIDE, _ANGLES = (np.polynomial.legendre.leggauss(nodes) for nodes in (160, 24, 20))
_REACH = 6.5  # In deviations of the displacement.
_ANGULAR_REACH = 5.0  # In deviations of the angle.
_SLOW_PECLET = 0.02  # Up to here h is linear in the cosine of the angle, once its steep factor is out.


def rule_size(channel: Channel) -> int:
    """The most places for one time."""
    return (_OUTSIDE[0].size + _INSIDE[0].size) * (_ANGLES[0].size if channel.peclet > _SLOW_PECLET else 1)


def place_rule(channel: Channel, times: Floats, *, reflect: bool) -> tuple[Places, Floats]:
    """Places and their weights, a row for each time. In a flow they serve only for an absorber's h and p."""
    reflect = bounces(channel, reflect, float(times.max()))
    variance = free_variance(channel, times)[:, None]
    if not channel.flow:
        return distance_rule(channel, channel.r0, variance, reflect=reflect)
    centre, variance = mean_place(channel, times)[:, None], _floored(channel, variance)
    r, masses = distance_rule(channel, np.abs(centre), variance)
    places, shares = _turned(channel, r, centre / variance)
    return places.reshape(times.size, -1), (masses[..., None] * shares).reshape(times.size, -1)


def distance_rule(
    channel: Channel, r0: Floats | float, variance: Floats, *, reflect: bool = False
) -> tuple[Floats, Floats]:
    """Distances and their probabilities, for a column of variances about a point at r0.

    It is a Gauss-Legendre rule over the Green's function of the diffusion equation, in free space or
    outside a reflecting sphere (Carslaw and Jaeger, 1959).
    """
    deviation, edge = np.sqrt(_floored(channel, variance)), channel.contact if reflect else channel.a_rx
    r0 = np.maximum(r0, 1e-9 * np.minimum(deviation, channel.r0))  # A flow may carry the point to the centre.
    surface = np.clip((edge - r0) / deviation, -_REACH, _REACH)
    score, weights = _panel(surface, _REACH, *_OUTSIDE)
    if reflect:
        image = score + 2 * (r0 - edge) / deviation
        curvature = np.sqrt(2 * np.pi) * deviation / edge * erfcx((image + deviation / edge) / np.sqrt(2))
        density = np.exp(-(score**2) / 2) + np.exp(-(image**2) / 2) * (1 - curvature)
    else:
        inside = _panel(surface, np.maximum(-r0 / deviation, -_REACH), *_INSIDE)
        score, weights = np.hstack([score, inside[0]]), np.hstack([weights, inside[1]])
        density = -np.exp(-(score**2) / 2) * np.expm1(-2 * r0 / deviation * (r0 / deviation + score))
    r = r0 + deviation * score
    masses = density * r * weights
    return r, masses / masses.sum(axis=1, keepdims=True)


def _floored(channel: Channel, variance: Floats) -> Floats:
    """The floor is far below rounding error in r, and spares a carrier at rest a case of its own."""
    return np.maximum(variance, (1e-20 * channel.r0) ** 2)


def _panel(start: Floats, end: Floats | float, nodes: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """A rule whose nodes crowd towards `start`, the receiver's surface, where h is steep."""
    unit = (1 + nodes) / 2
    return start + (end - start) * unit**2, np.abs(end - start) * unit * weights


def _turned(channel: Channel, r: Floats, pull: Places) -> tuple[Places, Floats]:
    """Places at each distance r and their weights, along a new last axis.

    The direction has von Mises and Fisher's law about `pull`, the mean place over the variance. h and p have the
    steep factor exp(tilt·r·cos θ), which only adds to the pull. So the nodes go where the product is large.
    """
    tilt = channel.flow / (2 * channel.d1) * (r > channel.a_rx)
    before, after, axis = np.abs(pull), np.abs(pull + tilt), np.abs(np.angle(pull + tilt))
    gain = (
        r * tilt * (2 * pull.real + tilt) / (before + after + 1e-300)
    )  # r·(after − before), with its digits.
    # Past this sharpness the angle is as good as known.
    plain, sharpness = np.clip(r * before, 1e-7, 1e14), np.clip(r * after, 1e-7, 1e14)
    log_mass = gain + np.log(np.expm1(-2 * sharpness) / np.expm1(-2 * plain) * plain / sharpness)
    if channel.peclet <= _SLOW_PECLET:
        angles, shares = np.arccos(np.cos(axis) * (1 / np.tanh(sharpness) - 1 / sharpness))[..., None], 1.0
    else:
        sharpness, axis = sharpness[..., None], axis[..., None]
        reach = 2 * np.arcsin(np.minimum(_ANGULAR_REACH / 2 / np.sqrt(sharpness), 1))
        low, high = np.maximum(axis - reach, 0), np.minimum(axis + reach, np.pi)
        angles = low + (high - low) * (1 + _ANGLES[0]) / 2
        shares = _ANGLES[1] * np.sin(angles) * np.exp(-2 * sharpness * np.sin((angles - axis) / 2) ** 2)
        shares *= i0e(sharpness * np.sin(angles) * np.sin(axis))  # The turn about the flow.
        shares /= shares.sum(axis=-1, keepdims=True)
    places = r[..., None] * np.exp(1j * angles)
    return places, shares * np.exp(log_mass[..., None] - tilt[..., None] * places.real)
