"""The correlation of h at two times, in a flow."""

from dataclasses import replace

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.moments import Cases
from mobmc_core.channel._flow.motion import MotionInFlow
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._flow.receiver import ReceiverInFlow
from mobmc_core.channel._flow.rules import angle_rule
from mobmc_core.channel._flow.smoothing import Tilted
from mobmc_core.channel._quadrature import ROWS_AT_ONCE
from mobmc_core.channel._special import TINY

_GAUSS = np.polynomial.legendre.leggauss(6)
_ANGLES = 20
_AZIMUTHS = (np.arange(6) + 0.5) / 6
_NARROW = np.log(0.6)  # Below this coefficient of variation, E[h1·h2] − m1·m2 would lose digits.
_NEGLIGIBLE_LOG = 40.0


def correlation(
    receiver: ReceiverInFlow, motion: MotionInFlow, t: Floats, lag: Floats, tau: Floats
) -> Floats:
    """Of h(t, τ) and h(t + lag, τ). The arrays are flat, and the place at t is uncertain."""
    result = np.empty(t.size)
    for start in range(0, t.size, ROWS_AT_ONCE):
        rows = np.s_[start : start + ROWS_AT_ONCE, None]
        result[rows[0]] = _correlate(receiver, motion, t[rows], lag[rows], tau[rows])
    return result


def _correlate(receiver: ReceiverInFlow, motion: MotionInFlow, t: Floats, lag: Floats, tau: Floats) -> Floats:
    first, later = (
        Cases(receiver, False, tau, receiver.seen(motion.centre(time), tau), motion.spread(time))
        for time in (t, t + lag)
    )
    slope, onward = motion.step_given(t, lag)
    # Where h is linear in the place the correlation does not depend on the scale, and a larger one keeps its digits.
    growth = np.maximum(1e-6 * np.minimum(first.scale, later.scale) / np.maximum(first.spread, onward), 1.0)
    first = replace(first, spread=np.maximum(first.spread * growth, 1e-11 * first.scale))
    onward = np.maximum(onward * growth, 1e-7 * first.spread)
    later = replace(later, spread=np.hypot(first.spread * (1 + slope), onward))
    moments = np.hstack([_log_mean_and_std(first), _log_mean_and_std(later)])
    narrow = moments[:, 1] - moments[:, 0] < _NARROW

    result = np.zeros(len(t))
    # Where h is narrow the rule must cover the density. Otherwise h² bounds the product (Cauchy and Schwarz).
    for order, rows in ((0, np.flatnonzero(narrow)), (2, np.flatnonzero(~narrow))):
        if not rows.size:
            continue
        tilted, r, log_masses = first.rows(rows).distances(order, _GAUSS)
        for index, row in enumerate(rows.tolist()):
            rule = tilted.at((index, 0)), r[index], log_masses[index]
            step = later.centre.at((row, 0)), float(slope[row, 0]), float(onward[row, 0])
            result[row] = _pearson(first.rows((row, 0)), *rule, *step, moments[row])
    return np.clip(result, -1.0, 1.0)


def _log_mean_and_std(cases: Cases) -> Floats:
    # Rows that differ only in their lag share their earlier moments.
    keys = np.hstack([cases.delay, cases.centre.along, cases.spread])
    _, distinct, back = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    cases = cases.rows(distinct)
    log_mean = cases.log_moment(1)
    return np.hstack([log_mean, np.maximum(cases.log_variance(log_mean) / 2, log_mean - 40)])[back.ravel()]


def _pearson(
    case: Cases,
    tilted: Tilted,
    r: Floats,
    log_masses: Floats,
    end: Point,
    slope: float,
    onward: float,
    moments: Floats,
) -> float:
    """One case, from a rule over its distance. The later position is Gaussian, given the earlier one."""
    receiver, delay, narrow = (
        case.receiver,
        float(case.delay),
        moments[1] - moments[0] < _NARROW,
    )
    size = log_masses if narrow else log_masses + 2 * receiver.log_scale(r, delay, share=False)
    kept = size > size.max() - _NEGLIGIBLE_LOG
    if not kept.any():
        return 0.0
    r, log_masses = r[kept, None], log_masses[kept, None]
    cosines, chances = angle_rule(r[:, 0], tilted.shifted, tilted.spread, _ANGLES)
    log_masses = (log_masses + tilted.tilt * r * (1 + cosines) + np.log(chances))[..., None]
    earlier = receiver.series(r, delay, share=False).log_at(r, cosines)[..., None]
    along, across = (r * cosines)[..., None], (r * np.sqrt((1 - cosines) * (1 + cosines)))[..., None]

    along, outward, sideways = along - case.centre.along, across - case.centre.across, np.zeros(())
    if slope and case.centre.across:
        # A correlated step depends on the turn about the flow's axis too. That has a von Mises law.
        focus = across * case.centre.across / case.spread**2 + TINY
        halves = np.arcsin(np.minimum(3 / np.sqrt(focus), 1.0)) * _AZIMUTHS
        outward, sideways = outward - 2 * across * np.sin(halves) ** 2, across * np.sin(2 * halves)
        log_chances = -2 * focus * np.sin(halves) ** 2
        log_masses = log_masses + log_chances - np.log(np.exp(log_chances).sum(axis=-1, keepdims=True))
    kept_share = 1 + slope
    expected = Point(
        *np.broadcast_arrays(
            end.along + kept_share * along, np.hypot(end.across + kept_share * outward, kept_share * sideways)
        )
    )
    later = receiver.log_mean_cir(expected, delay, onward)

    def scores(logs: Floats, log_mean: float, log_std: float) -> Floats:
        """In deviations, times the root of each node's mass, which keeps both factors in range."""
        values = np.exp(np.minimum(logs + log_masses / 2 - log_std, 50.0))
        return values - np.exp(log_mean + log_masses / 2 - log_std) if narrow else values

    first, second = scores(earlier, *moments[:2]), scores(later, *moments[2:])
    if not narrow:
        return float(np.vdot(first, second) - np.exp(moments[0] - moments[1] + moments[2] - moments[3]))
    # Centred on the rule's own means, for a tiny deviation is below the error of the exact ones.
    roots = np.exp(log_masses / 2)
    return float(np.vdot(first, second) - np.vdot(roots, first) * np.vdot(roots, second))
