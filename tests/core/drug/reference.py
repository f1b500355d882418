"""The release program and the rate g(t) computed the slow, plain way, with nothing from mobmc_core.drug."""

from typing import Any

import numpy as np
from scipy.optimize import linprog

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel


def plain_kernels(channel: Channel, interval: float, releases: int, t: Floats) -> tuple[Floats, Floats]:
    """m and σ of each release (columns) at each time (rows), from the channel's own distributions."""
    starts = np.arange(releases) * interval
    lags = np.asarray(t, float)[:, None] - starts
    begun = lags > 1e-9 * interval
    h = channel.cir(np.broadcast_to(starts, lags.shape)[begun], lags[begun])
    mean, deviation = np.zeros((2, *lags.shape))
    mean[begun], deviation[begun] = h.mean(), h.std()
    return mean, deviation


def dense_program(
    channel: Channel,
    duration: float,
    releases: int,
    target: Any = 1.0,
    beta: float = 1.0,
    checks_per_interval: int = 1,
    horizon: float | None = None,
    onset: float = 0.0,
    cap: float | None = None,
) -> tuple[Floats, Floats]:
    """The times of the checks that ask for something, and their rows divided by θ."""
    interval = duration / releases
    count = int((horizon or duration) / interval * checks_per_interval + 1e-9)
    t = np.arange(1, count + 1) / checks_per_interval * interval
    demands = (target(t) if callable(target) else target) * (t >= onset * (1 - 1e-12))
    t, demands = t[demands > 0], demands[demands > 0]
    mean, deviation = plain_kernels(channel, interval, releases, t)
    return t, (mean - beta * deviation) / demands[:, None]


def highs_plan(rows: Floats, cap: float | None = None) -> Any:
    """HiGHS's least α with rows @ α ≥ 1, or None. It drops tiny coefficients, so the rows are scaled."""
    sizes = np.abs(rows).max(axis=1)
    if sizes.min() < 1e-100:
        return None
    unit = 1 / np.median(sizes)
    found = linprog(
        np.ones(rows.shape[1]),
        A_ub=-1e3 * rows / sizes[:, None],
        b_ub=-1e3 / sizes / unit,
        bounds=(0, cap and cap / unit),
        method="highs",
    )
    return np.maximum(found.x, 0) * unit if found.status == 0 else None


def sample_distances(
    channel: Channel, interval: float, releases: int, count: int, seed: Any, *, shared: bool
) -> Floats:
    """Distances at the release times, from Cartesian steps along one path, or drawn anew for each release."""
    steps = np.random.default_rng(seed).normal(size=(count, releases, 3)) * np.sqrt(2 * channel.d2 * interval)
    steps[:, 0] = 0
    moved = steps.cumsum(axis=1) if shared else steps * np.sqrt(np.arange(releases))[:, None]
    moved[..., 0] += channel.r0
    return np.linalg.norm(moved, axis=-1)


def rates_at(channel: Channel, interval: float, alpha: Floats, distances: Floats, t: Floats) -> Floats:
    """g at each time (rows) for each sample of distances (columns), term by term."""
    gap, rates = np.maximum(distances - channel.a_rx, 0), []
    reach = channel.a_rx * gap / distances / np.sqrt(4 * np.pi * channel.d1)
    for time in t:
        lags = time - np.arange(alpha.size) * interval
        lags = lags[lags > 1e-9 * interval]
        h = reach[:, : lags.size] * np.exp(-(gap[:, : lags.size] ** 2) / (4 * channel.d1 * lags))
        rates.append(h @ (alpha[: lags.size] * lags**-1.5 * np.exp(-channel.degradation * lags)))
    return np.array(rates)


def response(channel: Channel, r: Any, lag: Any, window: float) -> Floats:
    """The rate from a pulse (window 0) or a steady release, by the channel's public h and p."""
    lag = np.where(np.abs(lag - window) < 1e-9 * window, window, lag)
    if not window:
        return channel.cir_at(r, lag)
    now, before = (channel.absorption_at(r, np.maximum(time, 0.0)) for time in (lag, lag - window))
    return (now - before) / window


def swarm_rows(
    channel: Channel, duration: float, releases: int, beta: float, checks: int, release: str, carriers: int
) -> Floats:
    """The program's matrix for a receiver at rest, from a fine rule over the distance's public density."""
    interval = duration / releases
    window, lags = interval * (release == "steady"), np.arange(1, releases * checks + 1) / checks * interval
    rows = np.zeros((lags.size, releases))
    rows[:, 0] = response(channel, channel.r0, lags, window)
    edge = channel.contact if channel.reflect else channel.a_rx
    nodes, weights = np.polynomial.legendre.leggauss(300)
    far = channel.r0 + 9 * np.sqrt(2 * channel.d2 * duration) - edge
    r, weights = edge + far * ((1 + nodes) / 2) ** 2, far * weights * (1 + nodes) / 2
    values = response(channel, np.append(r, channel.a_rx / 2)[:, None], lags, window)
    for index in range(1, releases):
        law = channel.distance(index * interval)
        mass = np.append(law.pdf(r) * weights, law.cdf(channel.a_rx))
        mean = mass @ values
        margin = mean - beta * np.sqrt(mass @ (values - mean) ** 2 / carriers)
        rows[index * checks :, index] = margin[: lags.size - index * checks]
    return rows


def swarm_rates(
    plan: Any, t: Floats, count: int, seed: int, *, shared: bool = True, steps: int = 0
) -> Floats:
    """g at each time (rows) for `count` swarms of free carriers, each walked in Cartesian steps.

    With `steps`, a steady release is cut into as many, and the carriers move between them.
    """
    channel, rng = plan.channel, np.random.default_rng(seed)
    length = plan.interval / (steps or 1)
    starts = np.arange(plan.alpha.size * (steps or 1)) * length
    window, moments = length * (plan.release == "steady"), starts + bool(steps) * length / 2
    rates, offsets = np.zeros((len(t), count)), np.zeros((count, plan.carriers, 3))
    for index, elapsed in enumerate(np.diff(moments, prepend=0.0) if shared else moments):
        offsets = offsets * shared + rng.normal(0, np.sqrt(2 * channel.d_tx * elapsed), offsets.shape)
        offsets += rng.normal(0, np.sqrt(2 * channel.d_rx * elapsed), (count, 1, 3))
        r = np.linalg.norm(offsets + np.array([channel.r0, 0, 0]), axis=-1)
        for row in np.flatnonzero(t - starts[index] > 1e-9 * length):
            each = response(channel, r, t[row] - starts[index], window)
            rates[row] += plan.alpha[index // (steps or 1)] / (steps or 1) * each.mean(axis=1)
    return rates
