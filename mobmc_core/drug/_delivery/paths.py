"""The absorption rate along sampled paths of the carrier, at a fixed cost for each path and release.

For each distance, h at lags beyond one interval is fitted by a few decaying exponentials. A path's whole
past is then one amplitude for each exponential. The first and the newest release are evaluated exactly.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg.blas import daxpy

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.channel import Channel
from mobmc_core.drug._kernel.basis import least_squares
from mobmc_core.drug._kernel.moments import drift, exact_degradation, hitting_rate, longest_lag
from mobmc_core.drug._kernel.program import Program

_DISTANCES = 4096
_REACH = 7.0
_PATHS_IN_CACHE = 512
_RATE_SPACINGS = (0.55, 0.42, 0.32, 0.24, 0.17, 0.12)
_FIT_GOAL, _FIT_LIMIT = 2e-4, 3e-3


@dataclass(frozen=True, eq=False)
class TailFit:
    """h(r, T_b + s) ≈ amplitudes[row of r] @ exp(−rates · s), with rows evenly spaced in log r."""

    rates: Floats
    amplitudes: Floats
    start_row: int  # Where r0 lies.
    step: float
    error: float  # Relative, and measured.

    @classmethod
    def up_to(cls, program: Program, last_time: float) -> "TailFit":
        channel, interval = program.channel, program.interval
        reach = _REACH * float(drift(channel, program.duration)) + 1e-9 * channel.r0
        low, high = (
            np.log(max(1 - reach / channel.r0, channel.a_rx / channel.r0)),
            np.log1p(reach / channel.r0),
        )
        step = (high - low) / _DISTANCES
        start_row = int(-low / step) + 2
        distances = channel.r0 * np.exp((np.arange(_DISTANCES + 3) - start_row) * step)[:, None]

        longest = max(min(last_time, longest_lag(channel.degradation)), 4 * interval)
        lags = np.geomspace(interval, longest, 2 * int(12 * np.log(longest / interval)) + 41)
        survival = np.exp(-channel.degradation * (lags - interval))
        probes = hitting_rate(channel, np.vstack([[channel.r0], distances[::64]]), lags)
        # The fit's bias must also stay below the spread that a slow carrier gives to h.
        goal = min(
            _FIT_GOAL,
            0.01 * channel.a_rx * float(drift(channel, program.duration / 30)) / channel.r0**2 + 1e-7,
        )
        rates, weights, error = _choose_rates(channel, lags, probes, survival, goal)
        functions = np.exp(-np.outer(lags[::2] - interval, rates))
        amplitudes = least_squares(
            functions, weights, hitting_rate(channel, distances, lags[::2]) * survival[::2]
        )
        return cls(rates, amplitudes * np.exp(-channel.degradation * interval), start_row, step, error)


def _choose_rates(
    channel: Channel, lags: Floats, probes: Floats, survival: Floats, goal: float
) -> tuple[Floats, Floats, float]:
    """The fewest decay rates that fit the probes, weights for every other lag, and the error.

    `probes` holds h without degradation, one row a distance, the first of them r0.
    """
    # An error counts against the most that is still to come, unless that is negligible beside other rows.
    negligible = 1e-2 * probes[:, -1].max() * survival
    probes = probes * survival
    scale = np.maximum.accumulate(probes[:, ::-1], axis=1)[:, ::-1] + negligible
    scale += 1e-9 * scale[0, 0] + 1e-150
    weights = scale[0, -1] / scale[0, ::2]
    fits = []
    for spacing, slowest in product(_RATE_SPACINGS, {channel.degradation, exact_degradation(channel)}):
        rates = slowest + np.exp(np.arange(np.log(0.2 / lags[-1]), np.log(16 / lags[0]) + spacing, spacing))
        functions = np.exp(-np.outer(lags - lags[0], rates))
        residual = least_squares(functions[::2], weights, probes[:, ::2]) @ functions.T - probes
        fits.append((np.abs(residual / scale).max(), rates))
        if fits[-1][0] <= goal:
            break
    error, rates = min(fits, key=lambda fit: fit[0])
    if error > _FIT_LIMIT:
        raise ParameterError(
            "model", "'path' cannot be computed for this channel: its fit of h is too coarse"
        )
    return rates, weights, float(error)


class PathRates:
    """Many carriers, taken through the intervals one by one. They start in the first.

    The carriers diffuse freely, as in the paper's analysis, and h is 0 while one is inside the receiver.
    Rates have shape (lags, paths), with lags in s from the start of the current interval.
    """

    def __init__(self, program: Program, fit: TailFit, paths: int, seed: np.random.SeedSequence) -> None:
        self._channel, self._interval, self._fit = program.channel, program.interval, fit
        self._generator = np.random.default_rng(seed)
        self._stride = float(drift(program.channel, program.interval))
        self._state = np.zeros((paths, fit.rates.size))
        self._decay = np.tile(np.exp(-fit.rates * program.interval), (min(paths, _PATHS_IN_CACHE), 1))
        self._gathered = np.zeros_like(self._decay)
        self._first_release = 0.0
        self._index = 0
        self.distance = np.full(paths, program.channel.r0)

    def newest(self, lags: Floats) -> Floats:
        """h for one molecule released at the start of this interval. `lags` broadcasts against the paths."""
        return hitting_rate(self._channel, self.distance, lags) * np.exp(-self._channel.degradation * lags)

    def earlier(self, lags: Floats) -> Floats:
        """The rate that all earlier releases give, at a 1-D array of lags."""
        channel, t = self._channel, self._index * self._interval + lags + 1e-30
        rates = np.exp(-lags[:, None] * self._fit.rates) @ self._state.T
        rates += (
            self._first_release * hitting_rate(channel, channel.r0, t) * np.exp(-channel.degradation * t)
        )[:, None]
        return rates

    def rates(self, release: float, lags: Floats) -> Floats:
        return self.earlier(lags) + release * self.newest(lags[:, None])

    def advance(self, release: float) -> None:
        """Book this interval's release, and move on to the next interval."""
        fit = self._fit
        if self._index == 0:
            self._first_release = release
        else:
            rows = (np.log(self.distance / self._channel.r0) / fit.step + (fit.start_row + 0.5)).astype(
                np.intp
            )
            for start in range(0, rows.size, _PATHS_IN_CACHE):
                state = self._state[start : start + _PATHS_IN_CACHE]
                gathered = self._gathered[: len(state)]
                fit.amplitudes.take(rows[start : start + _PATHS_IN_CACHE], axis=0, out=gathered, mode="clip")
                state *= self._decay[: len(state)]
                daxpy(gathered.ravel(), state.ravel(), a=release)
        self._index += 1
        # The two axes across the line to the receiver add a squared length that is exponential.
        along = self.distance + self._stride * self._generator.standard_normal(self.distance.size)
        across = 2 * self._stride**2 * self._generator.standard_exponential(self.distance.size)
        self.distance = np.sqrt(along * along + across)
