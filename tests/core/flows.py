"""References for a channel in a flow: the series in mpmath, and brute force over the carrier's position."""

import mpmath as mp
import numpy as np
from scipy.special import i0e

import mobmc_core as mc


def by_mpmath(channel, r, delay, angle, *, share):
    """h or p, by Talbot's inversion of the whole transform, with the Bessel functions as finite sums."""
    gap = (r - channel.a_rx) / np.sqrt(4 * channel.d1 * delay)
    with mp.workdps(int(30 + gap**2 + (channel.flow**2 / channel.d1 / 4 + channel.degradation) * delay)):
        a, r, d, v = (mp.mpf(float(each)) for each in (channel.a_rx, r, channel.d1, channel.flow))
        b, cosine, decay = v * a / (2 * d), -mp.cos(angle), v**2 / (4 * d) + channel.degradation
        weights = [
            (2 * n + 1) * mp.sqrt(mp.pi / (2 * b)) * mp.besseli(n + 0.5, b) * mp.legendre(n, cosine)
            for n in range(int(9 + 4 * b))
        ]
        sums = [
            [mp.factorial(n + j) / mp.factorial(n - j) / mp.factorial(j) for j in range(n + 1)]
            for n in range(len(weights))
        ]

        def transform(s):
            q = mp.sqrt((s + decay) / d)
            ratios = (
                mp.polyval(each, 1 / (2 * q * r), asc=True) / mp.polyval(each, 1 / (2 * q * a), asc=True)
                for each in sums
            )
            return mp.fdot(weights, ratios) * a / r * mp.exp(-q * (r - a)) / (s if share else 1)

        return float(mp.exp(-v * r * cosine / (2 * d)) * mp.invertlaplace(transform, delay, method="talbot"))


def variance(channel, t):
    """Along one axis."""
    if channel.confinement:
        own = -(channel.confinement**2) * np.expm1(-2 * channel.d_tx * t / channel.confinement**2)
    else:
        own = 2 * channel.d_tx * t**channel.msd_exponent
    return channel.start_spread**2 + own + 2 * channel.d_rx * t


def covariance(channel, times):
    t, u = np.meshgrid(times, times)
    if channel.confinement:
        held = np.exp(-channel.d_tx * np.abs(t - u) / channel.confinement**2)
        own = (
            -held
            * channel.confinement**2
            * np.expm1(-2 * channel.d_tx * np.minimum(t, u) / channel.confinement**2)
        )
    else:
        own = channel.d_tx * (
            t**channel.msd_exponent + u**channel.msd_exponent - np.abs(t - u) ** channel.msd_exponent
        )
    return channel.start_spread**2 + own + 2 * channel.d_rx * np.minimum(t, u)


def centre(channel, t):
    """Along the flow, and away from its axis."""
    along = channel.carrier_advection * channel.flow * t - channel.r0 * np.cos(channel.flow_angle)
    return along, channel.r0 * np.sin(channel.flow_angle)


def sampled_places(channel, times, normals):
    """Distances and angles along paths, from standard normals of the shape (3, times, paths)."""
    values, vectors = np.linalg.eigh(covariance(channel, np.asarray(times, dtype=float)))
    x, y, z = (vectors * np.sqrt(np.maximum(values, 0))) @ normals
    along, across = centre(channel, np.asarray(times)[:, None])
    x, y = x + along, np.hypot(y + across, z)
    return np.hypot(x, y), np.arctan2(y, -x)


def panels(edges, nodes=8):
    points, weights = np.polynomial.legendre.leggauss(nodes)
    half = np.diff(np.unique(edges))[:, None] / 2
    return (np.unique(edges)[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()


def dense_rule(channel, t, count=40, reach=11):
    """A column of distances, a row of angles, and the chance of each pair."""
    spread, (along, across), a = np.sqrt(variance(channel, t)), centre(channel, t), channel.a_rx
    distance, angle = np.hypot(along, across), np.arctan2(across, -along)
    low, high = max(distance - reach * spread, 0), distance + reach * spread
    near = np.clip(a * (1 + np.append(0, np.geomspace(1e-3, 1e4, count))), low, high)
    r, r_weights = panels(np.append(np.linspace(low, high, count), near))
    width = np.arcsin(reach * spread / distance) if reach * spread < distance else np.pi
    low, high = max(angle - width, 0), min(angle + width, np.pi)
    angles, weights = panels(
        np.append(np.linspace(low, high, count // 2), np.clip(np.geomspace(0.01, 0.3, 6), low, high))
    )
    r, x, y = r[:, None], -r[:, None] * np.cos(angles), r[:, None] * np.sin(angles)
    density = (
        np.exp(-((x - along) ** 2 + (y - across) ** 2) / (2 * spread**2))
        * i0e(y * across / spread**2)
        * y
        * r
    )
    return r, angles, density * r_weights[:, None] * weights / (np.sqrt(2 * np.pi) * spread**3)


def random_channel(rng, **fixed):
    """From tissue up to the fastest flow allowed, with any motion."""

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    a, d_x = between(3e-7, 5e-6), between(1e-11, 1e-9)
    settings = {
        "a_rx": a,
        "d_x": d_x,
        "r0": a * between(1.3, 30),
        "d_tx": between(1e-17, 1e-13),
        "flow": between(3e-3, 10) * d_x / a,
        "flow_angle": rng.choice([0, np.pi, *rng.uniform(0, np.pi, 3)]),
        "degradation": rng.choice([0, between(0.01, 1) * d_x / a**2 / 10]),
    }
    motions = [{}, {"d_rx": between(1e-16, 1e-13)}, {"msd_exponent": rng.uniform(0.3, 1.4)}]
    motions += [{"confinement": a * between(0.3, 10)}, {"start_spread": a * between(0.1, 10)}]
    settings |= motions[rng.integers(len(motions))]
    if rng.random() < 0.4:
        settings["carrier_advection"] = min(between(0.1, 3) * settings["r0"] / 1000 / settings["flow"], 1)
    return mc.Channel(**settings | fixed)


def pulse_time(channel):
    return 1 / (6 * channel.d1 / (channel.r0 - channel.a_rx) ** 2 + channel.flow / channel.r0)
