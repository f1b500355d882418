"""The shares of a release that a receiver in a flow counts in each slot of a link.

The count at lag k is read `delay` + k·`interval` after the release. An absorber counts over the whole interval.
"""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.absorber import AbsorberInFlow
from mobmc_core.channel._flow.grid import FlowGrid
from mobmc_core.channel._flow.lattice import lattice_rule
from mobmc_core.channel._flow.moments import Cases
from mobmc_core.channel._flow.motion import MotionInFlow
from mobmc_core.channel._flow.receiver import ReceiverInFlow


def _per_rate(receiver: AbsorberInFlow, interval: float, lags: np.ndarray) -> Floats:
    """What turns the rate of a release that lasts one interval into the share of a pulse in one."""
    return interval * np.exp(-receiver.degradation * interval * lags)


def share_terms(
    receiver: ReceiverInFlow, r: Floats, delay: float, interval: float, lags: np.ndarray
) -> Floats:
    """The terms of a `Series` with its scale, at the distances that the receiver has seen: (degrees, lags, r)."""
    if not isinstance(receiver, AbsorberInFlow):
        return np.exp(receiver.log_scale(r, delay + interval * lags[:, None], share=True))[None]
    terms = receiver.rate_terms(np.maximum(r, receiver.radius)[:, None], interval * (lags + 1.0), interval)
    return (terms * _per_rate(receiver, interval, lags)).transpose(0, 2, 1)


def mean_shares(
    receiver: ReceiverInFlow, motion: MotionInFlow, t: Floats, delay: float, interval: float, memory: int
) -> Floats:
    """A row for each release time, and a column for each lag up to `memory`."""
    lags = np.arange(memory + 1, dtype=float)
    if isinstance(receiver, AbsorberInFlow):
        mean, _ = FlowGrid(receiver, motion, interval * (lags + 1.0), interval).moments(t)
        return np.minimum(mean * _per_rate(receiver, interval, lags), 1.0)
    delays = delay + interval * lags
    centres = receiver.seen(motion.centre(t[:, None]), delays)
    return np.exp(receiver.log_mean_cir(centres, delays, motion.spread(t)[:, None]))  # type: ignore[arg-type]


def share_rule(
    receiver: ReceiverInFlow, motion: MotionInFlow, t: float, delay: float
) -> tuple[Floats, Floats]:
    """Rising values of p for a release at t, and their chances."""
    centre, spread = motion.centre(t), motion.spread(t)
    if not spread:
        return receiver.share(centre.places[None], delay), np.ones(1)
    return lattice_rule(Cases(receiver, True, np.asarray(delay), receiver.seen(centre, delay), spread))
