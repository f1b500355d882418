"""When the molecules of one release arrive. The simulators' own forms, apart from the analysis that they check."""

import numpy as np
from scipy.special import erfc, erfcx

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel

_FAR = 30.0  # From here the series of 1 − √π·z·erfcx(z) is better than the difference.


def reactive_factor(channel: Channel, reactivity: float, gap: Floats, lag: Floats) -> Floats:
    """h·r·τ^1.5·exp(gap²/(4·D1·τ) + kτ)·√(4π·D1)/a, which for a perfect absorber is the gap."""
    root = np.sqrt(channel.d1 * lag)
    u = gap / (2 * root)
    z = u + (reactivity / channel.d1 + 1 / channel.a_rx) * root
    scaled, small = np.sqrt(np.pi) * erfcx(z), 0.5 / z**2
    rest = np.where(z < _FAR, 1 - z * scaled, small * (1 - 3 * small * (1 - 5 * small * (1 - 7 * small))))
    return 2 * reactivity * lag * (rest + u * scaled)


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
