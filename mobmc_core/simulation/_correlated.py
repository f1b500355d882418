"""The simulators' own rules for carriers whose steps are correlated: tethered ones, and fractional ones.

Each yields the carrier's own steps, of shape (3, count), to one of the ascending `times` after another. The clock
reads `age` at time 0, and by then the carrier has `moved` so far from its start.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy.fft import irfft, next_fast_len, rfft
from scipy.linalg import solve_triangular

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel

_SPARSEST_GRID = 8  # Points of an even grid for each time, up to which it is worth filling.
_VALUES_AT_ONCE = 200_000
_BLOCK = 128  # Steps.
_LOG_RATE_STEP = 0.45


def is_correlated(channel: Channel) -> bool:
    return channel.d_tx > 0 and (channel.msd_exponent != 1 or channel.confinement is not None)


def correlated_variance(channel: Channel, t: Floats) -> Floats:
    """Of the displacement along one axis after t."""
    if channel.confinement is None:
        return 2 * channel.d_tx * t**channel.msd_exponent
    return -(channel.confinement**2) * np.expm1(-2 * channel.d_tx / channel.confinement**2 * t)


def correlated_steps(
    channel: Channel, times: Floats, count: int, rng: Generator, age: float, moved: Floats
) -> Iterator[Floats]:
    if channel.confinement is None:
        return _fractional(channel, times, count, rng, age, moved)
    return _tethered(channel, channel.d_tx / channel.confinement**2, times, count, rng, moved)


def _tethered(
    channel: Channel, relaxation: float, times: Floats, count: int, rng: Generator, moved: Floats
) -> Iterator[Floats]:
    """The exact update of an Ornstein-Uhlenbeck process (Gillespie, 1996)."""
    durations = np.diff(times, prepend=0.0)
    strides = np.sqrt(correlated_variance(channel, durations))
    for pull, stride in zip(np.expm1(-relaxation * durations).tolist(), strides.tolist(), strict=True):
        step = pull * moved + stride * rng.standard_normal((3, count))
        moved = moved + step
        yield step


def _fractional(
    channel: Channel, times: Floats, count: int, rng: Generator, age: float, moved: Floats
) -> Iterator[Floats]:
    exponent, scale = channel.msd_exponent, np.sqrt(2 * channel.d_tx)
    clock, rows = np.unique(np.concatenate([[0.0, age], age + times]), return_inverse=True)
    paths = fractional_paths(exponent, clock, 3 * count, rng).reshape(clock.size, 3, count)
    paths *= scale
    if age:
        # Conditioning by kriging: the free path, plus the regression on what it misses at `age`.
        covariance = (clock**exponent + age**exponent - np.abs(clock - age) ** exponent) / 2
        paths += (covariance / age**exponent)[:, None, None] * (moved - paths[1])
    for before, after in zip(rows[1:-1].tolist(), rows[2:].tolist(), strict=True):
        yield paths[after] - paths[before]


def fractional_paths(exponent: float, clock: Floats, count: int, rng: Generator) -> Floats:
    """Paths with the variance t^exponent, (times, count), at distinct times that rise from 0."""
    if clock.size > _BLOCK + 1:
        points = np.rint(clock[-1] / np.diff(clock).min())
        ticks = clock * (points / clock[-1])
        if points <= _SPARSEST_GRID * clock.size and np.abs(ticks - np.rint(ticks)).max() < 1e-8:
            paths = _on_grid(exponent, np.rint(ticks).astype(np.intp), count, rng)
            paths *= (clock[-1] / points) ** (exponent / 2)
            return paths
    return _at_any_times(exponent, clock, count, rng)


def _on_grid(exponent: float, ticks: np.ndarray, count: int, rng: Generator) -> Floats:
    """At whole times, exactly, by circulant embedding (Davies and Harte, 1987)."""
    half = next_fast_len(int(ticks[-1]), real=True)
    lags = np.arange(half + 1.0)
    covariance = np.append(1.0, _step_covariance(exponent, lags[:-1], np.ones(half), np.ones(half)))
    root = np.sqrt(np.maximum(rfft(np.append(covariance, covariance[-2:0:-1])).real, 0.0) * half)
    root[[0, -1]] *= np.sqrt(2)  # These two frequencies have no imaginary part.
    paths, size = np.zeros((ticks.size, count)), max(_VALUES_AT_ONCE // half, 1)
    for start in range(0, count, size):
        spectrum = rng.standard_normal((min(size, count - start), half + 1, 2)).view(complex)[..., 0]
        paths[1:, start : start + size] = irfft(spectrum * root)[:, :half].cumsum(axis=1)[:, ticks[1:] - 1].T
    return paths


def _at_any_times(exponent: float, clock: Floats, count: int, rng: Generator) -> Floats:
    """By Cholesky's factor of the steps' correlations, which are exact within a block of steps.

    Between blocks they are a sum of exponentials in the gap, to 1e-6. Earlier blocks then act through a `state`,
    with one number for each exponential (as in Foreman-Mackey et al., 2017).
    """
    paths = np.zeros((clock.size, count))
    rates, weights = _exponentials(exponent, clock) if clock.size > _BLOCK + 1 else np.empty((2, 0))
    state, covariance = np.zeros((rates.size, count)), np.zeros((rates.size, rates.size))
    for first in range(0, clock.size - 1, _BLOCK):
        edges = clock[first : first + _BLOCK + 1, None]
        starts, ends = edges[:-1], edges[1:]
        spans, deviations = ends - starts, (ends - starts) ** (exponent / 2)
        # Only the lower triangle is read.
        within = (
            _step_covariance(exponent, np.maximum(starts - ends.T, 0.0), spans, spans.T)
            / deviations
            / deviations.T
        )
        np.fill_diagonal(within, 1.0)
        loads = -np.expm1(-spans * rates) * (spans * rates) ** (-exponent / 2)
        read = weights * loads * _decay((starts - edges[0]) * rates)
        factor = np.linalg.cholesky(within - read @ covariance @ read.T)
        normals = rng.standard_normal((spans.size, count))
        steps = deviations * (factor @ normals + read @ state)
        paths[first + 1 : first + edges.size] = paths[first] + steps.cumsum(axis=0)
        if rates.size:
            write, kept = loads * _decay((edges[-1] - ends) * rates), _decay((edges[-1] - edges[0]) * rates)
            gain = solve_triangular(factor, write - read @ covariance * kept, lower=True).T
            state = kept[:, None] * state + gain @ normals
            covariance = kept[:, None] * covariance * kept + gain @ gain.T
    return paths


def _exponentials(exponent: float, clock: Floats) -> tuple[Floats, Floats]:
    """The trapezoidal rule, in the log of the rate, for the Laplace integral of the velocity's covariance."""
    least, most = np.log([1e-7 / clock[-1], 40 / max(np.diff(clock).min(), 1e-100 * clock[-1])])
    rates = np.exp(np.arange(least, most + _LOG_RATE_STEP, _LOG_RATE_STEP))
    weights = np.full(rates.size, _LOG_RATE_STEP * exponent * (exponent - 1) / (2 * math.gamma(2 - exponent)))
    # Each end stands for the endless geometric series beyond it.
    weights[[0, -1]] /= -np.expm1(-_LOG_RATE_STEP * np.array([2 - exponent, exponent]))
    return rates, weights


def _decay(exponents: Floats) -> Floats:
    """exp(−x), cut off long before it gives the slow subnormal numbers."""
    return np.exp(-np.minimum(exponents, 50.0)) * (exponents < 50.0)


def _step_covariance(exponent: float, gap: Floats, first: Floats, second: Floats) -> Floats:
    """Of two steps of these lengths with a `gap` between them. It keeps its digits when one is far the shorter."""
    short, long = np.minimum(first, second), np.maximum(first, second)

    def growth(lag: Floats) -> Floats:
        """(lag + short)^exponent − lag^exponent."""
        whole = lag + short
        with np.errstate(divide="ignore"):
            share = short / np.maximum(whole, 1e-300)
            kept = np.where(share < 0.5, np.log1p(-share), np.log(lag / np.maximum(whole, 1e-300)))
        return -(whole**exponent) * np.expm1(exponent * kept)

    return (growth(gap + long) - growth(gap)) / 2
