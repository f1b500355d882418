"""The tail of the response as a few decaying exponentials, so that a path's whole past is a few amplitudes."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.channel import PlaceTable, faster_mover
from mobmc_core.drug._clock import clock
from mobmc_core.drug._kernel.basis import least_squares
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._kernel.response import ReleaseResponse

_PROBES = 64
_RATE_SPACINGS = (0.55, 0.42, 0.32, 0.24, 0.17, 0.12)
_FIT_GOAL, _FIT_LIMIT = 2e-4, 3e-3


@dataclass(frozen=True, eq=False)
class TailFit:
    """The response at an age of T_b + s is about amplitudes[the place's row in `table`] @ exp(−rates · s)."""

    rates: Floats
    amplitudes: Floats
    table: PlaceTable
    error: float  # Relative, and measured.

    @classmethod
    def up_to(cls, program: Program, last_time: float) -> "TailFit":
        channel, interval = program.channel, program.interval
        motion, response = program.motion, program.response
        table = motion.table(response.receiver, program.duration)

        longest = max(min(last_time, response.longest_lag(channel.degradation)), 4 * interval)
        ages = np.geomspace(interval, longest, 2 * int(12 * np.log(longest / interval)) + 41)
        lags, survival = response.window + ages, np.exp(-channel.degradation * (ages - interval))
        probed = np.append(motion.start, table.places[:: table.places.size // _PROBES])
        probes = response.before_decay(probed[:, None], lags)
        # The fit's bias must also stay below the spread that slow carriers, or many, give to the rate.
        spread = motion.share_deviation(response.receiver, program.duration / 30)
        goal = min(_FIT_GOAL, 0.01 * spread / np.sqrt(program.independent_carriers) + 1e-7)
        rates, weights, error = _choose_rates(response, ages, probes, survival, goal)
        if error > _FIT_LIMIT:
            raise _too_coarse(program, last_time)
        functions = np.exp(-np.outer(ages[::2] - interval, rates))
        tails = response.before_decay(table.places[:, None], lags[::2]) * survival[::2]
        amplitudes = least_squares(functions, weights, tails) * np.exp(-channel.degradation * interval)
        return cls(rates, amplitudes, table, error)


def _choose_rates(
    response: ReleaseResponse, ages: Floats, probes: Floats, survival: Floats, goal: float
) -> tuple[Floats, Floats, float]:
    """The fewest decay rates that fit the probes, weights for every other age, and the error.

    `probes` holds the response before decay, with a row per place. The first is the start.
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
        cause = f"is far shorter than the {clock(arrival, 3)} that molecules take to arrive"
    else:
        parameter = faster_mover(channel, program.duration)
        cause = "takes the carrier so far that its molecules arrive very late"
    return ParameterError(parameter, f"{cause}, so the rate along one path cannot be computed accurately")
