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
