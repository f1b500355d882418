"""The tail of the response as a few decaying exponentials, so that a path's whole past is a few amplitudes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.channel import PlaceTable, faster_mover
from mobmc_core.drug._clock import clock
from mobmc_core.drug._kernel.basis import least_squares
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._kernel.response import ReleaseResponse

_PROBES = 64
_RATE_SPACINGS = (0.55, 0.42, 0.32, 0.24, 0.17, 0.12)
_MOST_LATENESS = 40.0
_FIT_GOAL, _FIT_LIMIT = 2e-4, 3e-3


@dataclass(frozen=True, eq=False)
class TailFit:
    """The response at an age of T_b + s is about the real part of amplitudes[place in `table`] @ exp(−rates · s).

    The rates are real, unless a flow brings short pulses from far upstream.
    """

    rates: np.ndarray
    amplitudes: np.ndarray
    table: PlaceTable
    error: float  # Relative, and measured.

    @classmethod
    def up_to(cls, program: Program, last_time: float, *, coarse: bool = False) -> "TailFit":
        channel, interval = program.channel, program.interval
        motion, response = program.motion, program.response
        table = motion.table(response.receiver, program.duration, coarse=coarse)

        longest = max(min(last_time, response.longest_lag(channel.degradation)), 4 * interval)
        # The latest pulse is this many of its widths late, which is 0 in still fluid.
        latest = min(float(response.receiver.peak_delay(table.places).max()), longest)
        lateness = min(np.sqrt(2 * response.receiver.washout * latest), _MOST_LATENESS)
        ages = _ages(interval, longest, lateness)
        lags, survival = response.window + ages, np.exp(-channel.degradation * (ages - interval))
        # In a flow the stride is odd, so that the probes do not all have one angle.
        probed = np.append(motion.start, table.places[:: table.places.size // _PROBES | bool(channel.flow)])
        probes = response.before_decay(probed[:, None], lags)
        # The fit's bias must also stay below the spread that slow carriers, or many, give to the rate.
        spread = motion.share_deviation(response.receiver, program.duration / 30)
        goal = min(_FIT_GOAL, 0.01 * spread / np.sqrt(program.independent_carriers) + 1e-7)
        scale = _error_scale(program, ages, probes, survival, last_time)
        candidates = _candidate_rates(response, ages, latest, lateness)
        # In a flow the start's row dies out early, and says little about the others.
        weights = (ages[::2] / longest) ** 0.9 if lateness > 1 else scale[0, -1] / scale[0, ::2]
        rates, error = _choose_rates(candidates, ages, weights, probes * survival, scale, goal)
        if error > _FIT_LIMIT:
            raise _too_coarse(program, last_time, lateness)
        tails = response.before_decay(table.places[:, None], lags[::2]) * survival[::2]
        amplitudes: np.ndarray = least_squares(_functions(rates, ages[::2] - interval), weights, tails)
        if np.iscomplexobj(rates):
            sines = np.zeros((len(amplitudes), rates.size))
            sines[:, rates.imag != 0] = amplitudes[:, rates.size :]
            amplitudes = amplitudes[:, : rates.size] - 1j * sines
        return cls(
            rates, np.ascontiguousarray(amplitudes * np.exp(-channel.degradation * interval)), table, error
        )


def _ages(first: float, last: float, lateness: float) -> Floats:
    """An odd number. Every other one is fitted, and the rest measure the error."""
    span = np.log(last / first)
    if not lateness:
        return np.geomspace(first, last, 2 * int(12 * span) + 41)
    # They crowd at the beginning, where a fit of many terms would swing between them.
    reach = np.sqrt(span * (span + 2))
    return first * np.exp(
        np.hypot(np.linspace(0, reach, 2 * int(max(12, 3 * lateness) * reach) + 41), 1.0) - 1
    )


def _functions(rates: np.ndarray, ages: Floats) -> Floats:
    """A column for each rate, and a second for each complex one."""
    values = np.exp(-np.outer(ages, rates))
    return np.hstack([values.real, values.imag[:, rates.imag != 0]])


def _error_scale(
    program: Program, ages: Floats, probes: Floats, survival: Floats, last_time: float
) -> Floats:
    """What an error counts against. `probes` holds the response before decay, with the start in its first row."""
    # It is the most that is still to come, unless that is negligible beside other rows.
    negligible = 1e-2 * probes[:, -1].max() * survival
    probes = probes * survival
    scale = np.maximum.accumulate(probes[:, ::-1], axis=1)[:, ::-1] + negligible
    if washout := program.response.receiver.washout:
        # Or beside the row's own pulse, for newer releases outweigh what a flow leaves of it.
        pulse = np.minimum((probes * ages**1.5).max(axis=1, keepdims=True) / ages**1.5, scale[:, :1])
        scale += 1e-2 * pulse * np.exp(-washout * max(last_time - program.duration, 0.0))
    return scale + (1e-9 * scale[0, 0] + 1e-150)


def _candidate_rates(
    response: ReleaseResponse, ages: Floats, latest: float, lateness: float
) -> Iterator[np.ndarray]:
    """Ever more of them."""
    degradation, washout = response.channel.degradation, response.receiver.washout
    for spacing in _RATE_SPACINGS:
        rates = np.exp(np.arange(np.log(0.2 / ages[-1]), np.log(16 / ages[0]) + spacing, spacing))
        for slowest in {degradation, response.exact_degradation, degradation + washout}:
            yield slowest + rates
        if lateness > 1:
            # A late pulse's inverse Laplace transform runs along this parabola. The early pulses need its far end.
            reach = 4 / np.sqrt(latest)
            count = int(0.35 * lateness / max(spacing, 0.15)) + 3
            turns = np.arange(1, 2 * count) / count
            y = reach * np.where(turns < 1, turns, 1 / (2 - turns))
            y = y[y**2 < 40 / ages[0]]
            waves = y**2 + 2j * np.sqrt(washout) * y
            yield (
                degradation
                + min(1 / latest, washout)
                + np.append(rates[rates > min(0.3 / latest, rates[-1] / 2)], waves)
            )


def _choose_rates(
    candidates: Iterator[np.ndarray],
    ages: Floats,
    weights: Floats,
    probes: Floats,
    scale: Floats,
    goal: float,
) -> tuple[np.ndarray, float]:
    """The first decay rates that fit the probes, and the error. `weights` are for every other age."""
    fits = []
    for rates in candidates:
        functions = _functions(rates, ages - ages[0])
        residual = least_squares(functions[::2], weights, probes[:, ::2]) @ functions.T - probes
        fits.append((np.abs(residual / scale).max(), rates))
        if fits[-1][0] <= goal:
            break
    error, rates = min(fits, key=lambda fit: fit[0])
    return rates, float(error)


def _too_coarse(program: Program, last_time: float, lateness: float) -> ParameterError:
    """Decaying exponentials cannot follow a response that rises steeply for long: that of late molecules."""
    channel, arrival = program.channel, program.response.arrival_delay
    if arrival > last_time:
        parameter = "duration" if program.horizon == program.duration else "horizon"
        cause = f"is far shorter than the {clock(arrival, 3)} that molecules take to arrive"
    elif lateness > 1:
        parameter, cause = "flow", "brings molecules in short pulses, some of them long after their release"
    else:
        parameter = faster_mover(channel, program.duration)
        cause = "takes the carrier so far that its molecules arrive very late"
    return ParameterError(parameter, f"{cause}, so the rate along one path cannot be computed accurately")
