"""The textbook formulas in 50-digit arithmetic, where overflow and cancellation do no harm."""

from dataclasses import replace
from itertools import pairwise

import mpmath as mp
import numpy as np

import mobmc_core as mc

mp.mp.dps = 50


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_case(seed):
    """A channel, a time and a delay from anywhere on the sliders."""
    rng = np.random.default_rng(seed)
    a_rx = log_uniform(rng, 1e-7, 5e-6)
    channel = mc.Channel(
        d_tx=log_uniform(rng, 1e-16, 1e-11),
        d_rx=log_uniform(rng, 1e-16, 1e-10) if rng.random() < 0.4 else 0,
        d_x=log_uniform(rng, 1e-12, 1e-8),
        r0=log_uniform(rng, max(2e-6, 1.05 * a_rx + 1e-7), 1e-4),
        a_rx=a_rx,
        degradation=log_uniform(rng, 1e-4, 10) if seed % 3 == 1 else 0,
        receiver="passive" if seed % 4 == 2 else "absorbing",
    )
    return channel, log_uniform(rng, 0.1, 1e5), log_uniform(rng, 1e-3, 1e3)


def random_case_past_the_paper(seed):
    """The same with a reactive surface, a bouncing carrier or both, and mostly where they matter."""
    channel, t, delay = random_case(seed)
    rng = np.random.default_rng([1, seed])
    reactive = channel.receiver != "passive" and seed % 5 != 0
    channel = replace(
        channel,
        reactivity=log_uniform(rng, 1e-7, 0.1) if reactive else None,
        reflect=not reactive or bool(rng.integers(2)),
        a_tx=min(rng.choice([0, 1e-7, 1e-6]), 0.9 * (channel.r0 - channel.a_rx)),
    )
    if rng.random() < 0.7:
        gap = channel.r0 - channel.contact
        t = float(np.clip(gap**2 / channel.d2 * log_uniform(rng, 0.01, 100), 0.1, 1e5))
        delay = float(np.clip(channel.r0**2 / channel.d1 * log_uniform(rng, 0.003, 30), 1e-3, 1e3))
    return channel, t, delay


def erfcx(z):
    return mp.erfc(z) * mp.exp(z * z)


def density(channel, r, t):
    if not channel.reflect:
        return distance_pdf(r, channel.r0, channel.d2, t)
    r, r0, c, v = mp.mpf(r), mp.mpf(channel.r0), mp.mpf(channel.contact), 4 * mp.mpf(channel.d2) * t
    u = (r + r0 - 2 * c) / mp.sqrt(v)
    gaussians = (mp.exp(-((r - r0) ** 2) / v) + mp.exp(-u * u)) / mp.sqrt(mp.pi * v)
    return r / r0 * (gaussians - mp.exp(-u * u) * erfcx(u + mp.sqrt(v) / (2 * c)) / c) * (r >= c)


def distance_pdf(r, r0, diffusivity, t):
    scale = mp.mpf(diffusivity) * t
    r, r0 = mp.mpf(r), mp.mpf(r0)
    gaussian = mp.exp(-(r**2 + r0**2) / (4 * scale))
    return r / (r0 * mp.sqrt(mp.pi * scale)) * gaussian * mp.sinh(r0 * r / (2 * scale))


def inside(r, a, diffusivity, t):
    """The chance that a point diffusing from distance r is within a of the origin (Crank, 1975)."""
    r, a, w = mp.mpf(r), mp.mpf(a), mp.sqrt(4 * mp.mpf(diffusivity) * t)
    edges = mp.exp(-(((r - a) / w) ** 2)) - mp.exp(-(((r + a) / w) ** 2))
    return (mp.erfc((r - a) / w) - mp.erfc((r + a) / w)) / 2 - w / (2 * r * mp.sqrt(mp.pi)) * edges


def cir(channel, r, tau):
    r, a, tau = mp.mpf(r), mp.mpf(channel.a_rx), mp.mpf(tau)
    survival = mp.exp(-channel.degradation * tau)
    if channel.receiver == "passive":
        return inside(r, a, channel.d1, tau) * survival
    if r <= a:
        return mp.mpf(0)
    gaussian = mp.exp(-((r - a) ** 2) / (4 * channel.d1 * tau))
    if (w := channel.reactivity) is not None:
        length, gamma = mp.sqrt(channel.d1 * tau), mp.mpf(w) / channel.d1 + 1 / a
        bracket = 1 / (mp.sqrt(mp.pi) * length) - gamma * erfcx((r - a) / (2 * length) + gamma * length)
        return a * w / r * gaussian * bracket * survival
    return a / mp.sqrt(4 * mp.pi * channel.d1 * tau**3) * (1 - a / r) * gaussian * survival


def absorption(channel, r, t_b):
    if channel.receiver == "passive":
        return cir(channel, r, t_b)
    r, a, t_b = mp.mpf(r), mp.mpf(channel.a_rx), mp.mpf(t_b)
    if r <= a:
        return mp.mpf(1)
    u, v = (r - a) / mp.sqrt(4 * channel.d1 * t_b), mp.sqrt(channel.degradation * t_b)
    if (w := channel.reactivity) is not None:
        # Partial fractions of the Laplace transform. A test holds this to the integral of h.
        length = mp.sqrt(channel.d1 * t_b)
        s = (mp.mpf(w) / channel.d1 + 1 / a) * length
        terms = erfcx(u - v) / (s + v) + erfcx(u + v) / (s - v) - 2 * s * erfcx(u + s) / (s * s - v * v)
        return a * w * length / (2 * r * channel.d1) * mp.exp(-u * u - v * v) * terms
    return a / (2 * r) * (mp.exp(-2 * u * v) * mp.erfc(u - v) + mp.exp(2 * u * v) * mp.erfc(u + v))


def moments(function, channel, t, delay):
    """Mean and deviation of function(r), on panels around every place where the integrand can peak."""
    spread, width = np.sqrt(2 * channel.d2 * t), np.sqrt(2 * channel.d1 * delay)
    steps = np.arange(-14, 15, 3.5)
    edges = [
        0,
        channel.a_rx,
        *(channel.r0 + spread * steps),
        *(channel.a_rx + width * steps),
        *(channel.a_rx * 4.0 ** np.arange(7)),
    ]
    for order in (1, 2):
        precision = order / width**2 + 1 / spread**2
        edges += [
            *(
                (order * channel.a_rx / width**2 + channel.r0 / spread**2) / precision
                + steps / np.sqrt(precision)
            )
        ]
        edges += [
            *(channel.r0 - order * np.sqrt(channel.degradation / channel.d1) * spread**2 + spread * steps)
        ]
    if channel.degradation:
        edges += [*(channel.a_rx + np.sqrt(channel.d1 / channel.degradation) * 2.0 ** np.arange(7))]
    floor = channel.contact * channel.reflect
    if channel.reflect:
        edges += [*(floor + min(spread, width, width**2 / (channel.a_tx + width)) * 2.0 ** np.arange(-2, 6))]
    edges = [mp.mpf(edge) for edge in np.unique(np.clip(edges, floor, channel.r0 + 14 * spread))]
    nodes = mp.calculus.quadrature.GaussLegendre(mp.mp).get_nodes(-1, 1, 3, mp.mp.prec)
    points = [
        (low + (high - low) * (1 + x) / 2, w * (high - low) / 2)
        for low, high in pairwise(edges)
        for x, w in nodes
    ]
    masses = [w * density(channel, r, t) for r, w in points]
    values = [function(r) for r, _ in points]
    mean = mp.fdot(masses, values) / mp.fsum(masses)
    return float(mean), float(mp.sqrt(mp.fdot(masses, [(value - mean) ** 2 for value in values])))
