"""Single molecules that diffuse, degrade, and are absorbed or observed by the receiver."""

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats, ParameterError, checked_choice
from mobmc_core.channel import Channel, Line, Tube
from mobmc_core.simulation._batches import Batch, Progress, batches
from mobmc_core.simulation._line import count_absorbed
from mobmc_core.simulation._release import count_received
from mobmc_core.simulation._round_flow import ROUND_FIELDS, count_absorbed_round
from mobmc_core.simulation._surfaces.registry import surface_of
from mobmc_core.simulation._transceivers import checked_times
from mobmc_core.simulation._tube import inside_window

BATCH_MOLECULES = 16_384


def simulate_molecules(
    channel: Channel | Line | Tube,
    times: ArrayLike,
    count: int = 10_000,
    seed: int = 0,
    *,
    progress: Progress | None = None,
    flow_field: str = "uniform",
) -> Floats:
    """Release `count` molecules at the distance r0 and follow each one's Brownian path.

    `times` are in s after the release, in any order. Returns, for each time, the fraction absorbed by
    then or, for a passive receiver, the fraction inside it then. A fraction f has the standard error
    sqrt(f·(1 − f)/count). Touches between two times are counted, so their spacing causes no bias.
    That holds for a channel with a `reactivity` too, whose receiver reflects the molecules that it does
    not take. `progress` is called often with the fraction done, and may raise to stop the run.

    A channel's flow passes through the receiver, as the analysis has it, and any step is still exact. With the
    `flow_field` "potential" (tissue) or "stokes" (free fluid) it goes round an absorber, in short steps, whose bias
    is under 0.4%.

    For a `Line` it is the fraction that the wall has absorbed, and for a `Tube` the fraction inside the
    window. A tube needs short steps, whose bias is under 0.4% of the pulse's peak.

    Examples:
        >>> import mobmc_core as mc
        >>> channel = mc.Channel(reactivity=1e-4)
        >>> absorbed = mc.simulate_molecules(channel, [1, 10], count=100_000)
        >>> print(absorbed.round(3), channel.absorption_at(channel.r0, [1, 10]).round(3))
        [0.025 0.045] [0.025 0.045]
        >>> line = mc.Line(distance=1e-4, flow=1e-5, d_x=1e-10)
        >>> print(mc.simulate_molecules(line, [6, 20], count=100_000).round(2), line.share([6, 20]).round(2))
        [0.17 0.97] [0.17 0.97]
    """
    checked_choice("flow_field", flow_field, ("uniform", *ROUND_FIELDS))
    if flow_field != "uniform" and not isinstance(channel, Channel):
        raise ParameterError("flow_field", "is for a Channel only: a tube and a line have their own flow")
    ascending, position = np.unique(checked_times(times), return_inverse=True)
    total = np.zeros(ascending.size)
    for batch in batches(count, BATCH_MOLECULES, seed, progress):
        total += _counts(channel, ascending, batch, flow_field)
    return total[position] / count


def _counts(medium: Channel | Line | Tube, times: Floats, batch: Batch, flow_field: str) -> Floats:
    match medium:
        case Channel() if medium.flow and flow_field != "uniform":
            return count_absorbed_round(surface_of(medium), flow_field, times, batch)
        case Channel():
            return count_received(surface_of(medium), times, batch)
        case Line():
            return count_absorbed(medium, times, batch)
        case Tube():
            return np.array([np.count_nonzero(inside) for inside in inside_window(medium, times, batch)])
    raise ParameterError("channel", f"must be a Channel, a Tube or a Line, not {medium!r:.60}")
