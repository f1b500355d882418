"""The best threshold and release when molecules of earlier bits are counted too."""

from dataclasses import replace

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook import _isolated_design as isolated
from mobmc_core.ook._descent import Candidate, descend
from mobmc_core.ook._interference import InterferingBits
from mobmc_core.ook._threshold import search_threshold


def best_threshold(model: InterferingBits, alpha: Floats) -> float:
    arrivals = model.arrivals(alpha)
    deviation = np.sqrt(model.noise)
    first = alpha[0] * model.isolated.slots.own_share(np.array(model.isolated.slots.channel.r0))
    highest = max(arrivals.mean.max(), first)
    grid = model.noise + np.append(0.0, np.geomspace(deviation / 2, 2 * highest + 40 * deviation, 10))
    if model.counts.whole:
        grid = np.unique(np.floor(np.append(grid, grid[-1] + 2)))
    return search_threshold(lambda threshold: model.errors(arrivals, threshold), grid, model.counts.whole)


def best_release(model: InterferingBits, molecules: float, threshold: float) -> Candidate:
    return _spend_all(_least_release(model, molecules, threshold), molecules)


def best_design(model: InterferingBits, molecules: float) -> Candidate:
    """Descend in release and threshold at once, from the uniform design and from the two-step design."""
    uniform = np.full(model.bits, molecules / model.bits)
    threshold = best_threshold(model, uniform)
    stepwise = _least_release(model, molecules, threshold)
    starts = (_candidate(model, uniform, threshold), stepwise)
    found = min((descend(model, molecules, start, free_threshold=True) for start in starts), key=_worst)
    if model.counts.whole:
        nearby = {float(np.floor(found.threshold)), float(np.ceil(found.threshold))}
        rounded = (descend(model, molecules, _candidate(model, found.alpha, whole)) for whole in nearby)
        found = min(*rounded, stepwise, key=_worst)
    return _spend_all(found, molecules)


def _least_release(model: InterferingBits, molecules: float, threshold: float) -> Candidate:
    """The best release of at most `molecules`."""
    even = _best_multiple(model, np.full(model.bits, molecules / model.bits), threshold)
    # The shape that suits isolated bits, at the dose that this threshold calls for.
    shape = isolated.best_release(model.isolated, even.alpha, threshold)[0]
    shaped = _best_multiple(model, shape * (molecules / shape.sum()), threshold)
    return descend(model, molecules, min(even, shaped, key=_worst))


def _candidate(model: InterferingBits, alpha: Floats, threshold: float) -> Candidate:
    return Candidate(alpha, threshold, model.worst_ber(model.arrivals(alpha), threshold))


def _worst(candidate: Candidate) -> float:
    return candidate.worst


def _spend_all(candidate: Candidate, molecules: float) -> Candidate:
    """Give the last bit the molecules that would do harm anywhere else. No bit follows it."""
    alpha = candidate.alpha.copy()
    alpha[-1] += max(molecules - alpha.sum(), 0.0)
    return replace(candidate, alpha=alpha)


def _best_multiple(model: InterferingBits, alpha: Floats, threshold: float) -> Candidate:
    """The best of some multiples, up to 1, of a release. It finds the dose at which gradients are of use."""
    arrivals = model.arrivals(alpha)
    low, high, log_factor = -24.0, 0.0, 0.0
    tried = []
    for _ in range(9):
        alarms, misses = model.errors(arrivals.scaled(np.exp(log_factor)), threshold)
        tried.append(Candidate(alpha * np.exp(log_factor), threshold, float((alarms + misses).max() / 2)))
        low, high = (low, log_factor) if alarms.max() > misses.max() else (log_factor, high)
        if low == high:
            break
        log_factor = (low + high) / 2
    return min(tried, key=_worst)
