"""From a caller's release profile to the molecules of each interval."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mobmc_core._validation import Floats, ParameterError, checked_array
from mobmc_core.drug._kernel.program import Program

Profile = Callable[[Any], Any]

_MOST_RELEASED = 1.5  # Fits to real assays pass 1 a little. Far more is a percentage or an amount.
_ROUNDING = 1e-12
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def interval_edges(program: Program) -> Floats:
    return np.arange(program.releases + 1, dtype=np.float64) * program.interval


def released_fractions(name: str, kinetics: Profile, program: Program) -> Floats:
    """F(t_i + T_b) − F(t_i). `name` is the argument to blame."""
    edges = interval_edges(program)
    released = _values(name, kinetics, edges)
    if released.max() > _MOST_RELEASED:
        raise ParameterError(
            name, f"must give a fraction of the load, with 1 for 100%, not {released.max():g}"
        )
    fractions = np.diff(released)
    if fractions.min() < -_ROUNDING:
        time = edges[np.argmax(fractions < -_ROUNDING)]
        raise ParameterError(name, f"must never fall, as it is cumulative, but does so after {time:g} s")
    return np.maximum(fractions, 0.0)


def integrated_rate(name: str, rate: Profile, program: Program) -> Floats:
    """The integral over each interval. A schedule's own `times` cut the intervals, so its steps are exact."""
    edges = interval_edges(program)
    cuts = np.union1d(edges, np.clip(getattr(rate, "times", []), 0.0, edges[-1]))
    half = np.diff(cuts)[:, None] / 2
    times = cuts[:-1, None] + half * (1 + _NODES)
    amounts = (_values(name, rate, times.ravel()).reshape(times.shape) * half) @ _WEIGHTS
    return np.add.reduceat(amounts, np.searchsorted(cuts, edges[:-1]))


def _values(name: str, function: Profile, times: Floats) -> Floats:
    try:
        given = function(times)
    except ParameterError:
        raise
    except (TypeError, ValueError):  # It takes one time at once, as math.exp and min do.
        given = [function(time) for time in times.tolist()]
    values = checked_array(name, given, at_least=-_ROUNDING)
    if values.shape not in ((), times.shape):
        raise ParameterError(
            name, f"must return one value for each of {times.size} times, not {values.shape}"
        )
    return np.broadcast_to(np.maximum(values, 0.0), times.shape)
