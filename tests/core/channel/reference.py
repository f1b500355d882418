"""The paper's printed formulas in 50-digit arithmetic, where overflow and cancellation do no harm."""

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


def cir(ch, r, tau):
    r, a, tau = mp.mpf(r), mp.mpf(ch.a_rx), mp.mpf(tau)
    survival = mp.exp(-ch.degradation * tau)
    if ch.receiver == "passive":
        return inside(r, a, ch.d1, tau) * survival
    if r <= a:
        return mp.mpf(0)
    gaussian = mp.exp(-((r - a) ** 2) / (4 * ch.d1 * tau))
    return a / mp.sqrt(4 * mp.pi * ch.d1 * tau**3) * (1 - a / r) * gaussian * survival


def absorption(ch, r, t_b):
    if ch.receiver == "passive":
        return cir(ch, r, t_b)
    r, a, t_b = mp.mpf(r), mp.mpf(ch.a_rx), mp.mpf(t_b)
    if r <= a:
        return mp.mpf(1)
    u, v = (r - a) / mp.sqrt(4 * ch.d1 * t_b), mp.sqrt(ch.degradation * t_b)
    return a / (2 * r) * (mp.exp(-2 * u * v) * mp.erfc(u - v) + mp.exp(2 * u * v) * mp.erfc(u + v))


def moments(function, ch, t, delay):
    """Mean and deviation of function(r), on panels around every place where the integrand can peak."""
    spread, width = np.sqrt(2 * ch.d2 * t), np.sqrt(2 * ch.d1 * delay)
    steps = np.arange(-14, 15, 3.5)
    edges = [
        0,
        ch.a_rx,
        *(ch.r0 + spread * steps),
        *(ch.a_rx + width * steps),
        *(ch.a_rx * 4.0 ** np.arange(7)),
    ]
    for order in (1, 2):
        precision = order / width**2 + 1 / spread**2
        edges += [
            *((order * ch.a_rx / width**2 + ch.r0 / spread**2) / precision + steps / np.sqrt(precision))
        ]
        edges += [*(ch.r0 - order * np.sqrt(ch.degradation / ch.d1) * spread**2 + spread * steps)]
    if ch.degradation:
        edges += [*(ch.a_rx + np.sqrt(ch.d1 / ch.degradation) * 2.0 ** np.arange(7))]
    edges = [mp.mpf(edge) for edge in np.unique(np.clip(edges, 0, ch.r0 + 14 * spread))]
    nodes = mp.calculus.quadrature.GaussLegendre(mp.mp).get_nodes(-1, 1, 3, mp.mp.prec)
    points = [
        (low + (high - low) * (1 + x) / 2, w * (high - low) / 2)
        for low, high in pairwise(edges)
        for x, w in nodes
    ]
    masses = [w * distance_pdf(r, ch.r0, ch.d2, t) for r, w in points]
    values = [function(r) for r, _ in points]
    mean = mp.fdot(masses, values) / mp.fsum(masses)
    return float(mean), float(mp.sqrt(mp.fdot(masses, [(value - mean) ** 2 for value in values])))
