"""When the molecules of one release arrive. The simulators' own forms, apart from the analysis that they check."""

import numpy as np
from scipy.special import erfc, erfcx

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel

_FAR = 30.0  # From here, three levels of erfcx's continued fraction are right to 1e-8.


def reactive_factor(channel: Channel, reactivity: float, gap: Floats, lag: Floats) -> Floats:
    """1 − √π·s·erfcx(u + s). Times 2·w·τ, it takes the place that the gap has in a perfect absorber's h."""
    root = np.sqrt(channel.d1 * lag)
    u, s = gap * (0.5 / root), (reactivity / channel.d1 + 1 / channel.a_rx) * root
    z = u + s
    # √π·erfcx(z) = 1/(z + rest). All is in place, since this runs for every term of a simulation.
    if np.min(s) >= _FAR:
        # Below the first level s may stand for z, which moves the result by under 1/(2·s⁴) of itself.
        rest = z + 1 / (s + 1.5 / s)
        np.divide(0.5, rest, out=rest)
    else:
        rest = 1.5 / z
        for numerator in (1.0, 0.5):
            rest += z
            np.divide(numerator, rest, out=rest)
        near = z < _FAR
        rest[near] = 1 / (np.sqrt(np.pi) * erfcx(z[near])) - z[near]
    u += rest
    z += rest
    u /= z
    return u


def absorbed(channel: Channel, distance: Floats, lag: Floats) -> Floats:
    """The share absorbed within `lag`, with degradation: 0 up to a lag of 0, and then 1 from inside."""
    begun, a = lag > 0, channel.a_rx
    gap, root = np.maximum(distance - a, 0.0), np.sqrt(channel.d1 * np.where(begun, lag, 1.0))
    decay = np.sqrt(channel.degradation / channel.d1)
    u = gap / (2 * root)
    if not decay and channel.reactivity is None:
        return erfc(u) * a / (a + gap) * begun

    def term(pole: float) -> Floats:
        return np.exp(-u * u - (decay * root) ** 2) * erfcx(u + pole * root)

    direct = np.exp(-decay * gap) * erfc(u - decay * root)
    if channel.reactivity is None:
        share = (direct + term(decay)) / 2
    else:
        # Partial fractions of the Laplace transform. Two of its poles may meet, so they are kept apart.
        pole = channel.reactivity / channel.d1 + 1 / a
        pole = pole if abs(pole - decay) > 1e-6 * pole else decay * (1 + 1e-6)
        share = (direct / 2 - pole * term(pole) / (pole - decay)) / (pole + decay)
        share = (share + term(decay) / (2 * (pole - decay))) * channel.reactivity / channel.d1
    return np.where(begun, np.where(gap > 0, share * a / (a + gap), 1.0), 0.0)
