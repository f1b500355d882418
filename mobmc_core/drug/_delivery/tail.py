"""The tail of the response as a few decaying exponentials, so that a path's whole past is a few amplitudes."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.drug._kernel.basis import least_squares
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._kernel.response import Response

_DISTANCES = 4096
_REACH = 7.0
_RATE_SPACINGS = (0.55, 0.42, 0.32, 0.24, 0.17, 0.12)
_FIT_GOAL, _FIT_LIMIT = 2e-4, 3e-3


@dataclass(frozen=True, eq=False)
class TailFit:
    """The response at an age of T_b + s is about amplitudes[row of r] @ exp(−rates · s).

    The rows' `distances` are evenly spaced in log r.
    """

    rates: Floats
    amplitudes: Floats
    distances: Floats
    start_row: int  # Where r0 lies.
    step: float
    error: float  # Relative, and measured.

    @classmethod
    def up_to(cls, program: Program, last_time: float) -> "TailFit":
        channel, interval = program.channel, program.interval
        motion, response = program.motion, program.response
        reach = _REACH * float(motion.spread(program.duration)) + 1e-9 * channel.r0
        low = np.log(max(1 - reach / channel.r0, response.receiver.inner / channel.r0))
        step = (np.log1p(reach / channel.r0) - low) / _DISTANCES
        start_row = int(-low / step) + 2
        distances = channel.r0 * np.exp((np.arange(_DISTANCES + 3) - start_row) * step)

        longest = max(min(last_time, response.longest_lag(channel.degradation)), 4 * interval)
        ages = np.geomspace(interval, longest, 2 * int(12 * np.log(longest / interval)) + 41)
        lags, survival = response.window + ages, np.exp(-channel.degradation * (ages - interval))
        probes = response.before_decay(np.append(channel.r0, distances[::64])[:, None], lags)
        # The fit's bias must also stay below the spread that slow carriers, or many, give to the rate.
        spread = channel.a_rx * float(motion.spread(program.duration / 30)) / channel.r0**2
        goal = min(_FIT_GOAL, 0.01 * spread / np.sqrt(program.independent_carriers) + 1e-7)
        rates, weights, error = _choose_rates(response, ages, probes, survival, goal)
        if error > _FIT_LIMIT:
            raise _too_coarse(program, last_time)
        functions = np.exp(-np.outer(ages[::2] - interval, rates))
        tails = response.before_decay(distances[:, None], lags[::2]) * survival[::2]
        amplitudes = least_squares(functions, weights, tails) * np.exp(-channel.degradation * interval)
        return cls(rates, amplitudes, distances, start_row, step, error)


def _choose_rates(
    response: Response, ages: Floats, probes: Floats, survival: Floats, goal: float
) -> tuple[Floats, Floats, float]:
    """The fewest decay rates that fit the probes, weights for every other age, and the error.

    `probes` holds the response before decay, one row a distance, the first of them r0.
    """
    # An error counts against the most that is still to come, unless that is negligible beside other rows.
    negligible = 1e-2 * probes[:, -1].max() * survival
    probes = probes * survival
    scale = np.maximum.accumulate(probes[:, ::-1], axis=1)[:, ::-1] + negligible
    scale += 1e-9 * scale[0, 0] + 1e-150
    weights = scale[0, -1] / scale[0, ::2]
    fits = []
    for spacing, slowest in product(
        _RATE_SPACINGS, {response.channel.degradation, response.exact_degradation}
    ):
        rates = slowest + np.exp(np.arange(np.log(0.2 / ages[-1]), np.log(16 / ages[0]) + spacing, spacing))
        functions = np.exp(-np.outer(ages - ages[0], rates))
        residual = least_squares(functions[::2], weights, probes[:, ::2]) @ functions.T - probes
        fits.append((np.abs(residual / scale).max(), rates))
        if fits[-1][0] <= goal:
            break
    error, rates = min(fits, key=lambda fit: fit[0])
    return rates, weights, float(error)


def _too_coarse(program: Program, last_time: float) -> ParameterError:
    """Decaying exponentials cannot follow a response that rises steeply for long: that of late molecules."""
    channel, arrival = program.channel, program.response.arrival_delay
    if arrival > last_time:
        parameter = "duration" if program.horizon == program.duration else "horizon"
        cause = f"is far shorter than the {arrival:.3g} s that molecules take to arrive"
    else:
        parameter = "d_tx" if channel.d_tx >= channel.d_rx else "d_rx"
        cause = "takes the carrier so far that its molecules arrive very late"
    return ParameterError(parameter, f"{cause}, so the rate along one path cannot be computed accurately")
