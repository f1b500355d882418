"""The best threshold and release when no bit disturbs another."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from mobmc_core._validation import Floats
from mobmc_core.ook._designs.threshold import refine_threshold, zoom_threshold
from mobmc_core.ook._errors.counts import NEGLIGIBLE
from mobmc_core.ook._errors.isolated import IsolatedBits

# Thresholds to scan, in deviations of the noise above its mean. False alarms underflow before the last.
_SCORES = np.array([0.0, 0.3, 1.0, 2.0, 3.0, 4.5, 6.0, 8.0, 11.0, 15.0, 20.0, 27.0, 33.0, 38.0])
_TOLERANCE = 1e-8
_MOST_STEPS = 200
_LONGEST_STEP = 8.0
_SUREST_MISS = 1 - 1e-10
_LEAST_SENSITIVITY = 1e-10


def threshold_grid(model: IsolatedBits) -> Floats:
    grid = model.noise + _SCORES * np.sqrt(model.noise)
    if model.counts.whole:
        return np.unique(np.floor(grid + _SCORES**2 / 6))  # The Poisson tail is the heavier one.
    return grid


def best_threshold(model: IsolatedBits, alpha: float) -> float:
    """The threshold that is best for the worst bit, when each bit releases `alpha`.

    Above the noise's mean, the likelihood ratio of 1 to 0 rises with the count. So each bit's error has
    one minimum, and so has the largest of them. The search follows an active set: the bits that have
    been the worst.
    """
    bits, grid = model.every_bit, threshold_grid(model)
    active, whole = [bits.size - 1], model.counts.whole

    def worst(thresholds: Floats) -> Floats:
        cases = np.tile(active, thresholds.size)
        flat = model.ber(cases, np.full(cases.size, alpha), np.repeat(thresholds, len(active)))
        return flat.reshape(thresholds.size, len(active)).max(axis=1)

    while True:
        values = worst(grid)
        threshold = None if whole else zoom_threshold(worst, grid, values)
        if threshold is None:
            threshold = refine_threshold(lambda value: worst(np.array([value])).item(), grid, values, whole)
        errors = model.ber(bits, np.full(bits.size, alpha), threshold)
        if errors.max() <= errors[active].max() * (1 + _TOLERANCE) + NEGLIGIBLE:
            return threshold
        active.append(int(errors.argmax()))


def best_release(
    model: IsolatedBits, start: Floats, threshold: float, tick: Callable[[], None] = lambda: None
) -> tuple[Floats, float, bool]:
    """Share out the total of `start` so that the worst bit is best. Gives α, its BER, and convergence.

    Each bit's miss falls as its α grows, so the optimum lies between the least and the greatest miss of
    any release, and is reached when they meet. Newton's method works on log α and on the log of the
    sensitivity index d′ = Φ⁻¹(miss at α = 0) − Φ⁻¹(miss), which are close to linear in each other.
    """
    bits, total = model.every_bit, start.sum()
    silent = ndtri(
        min(float(model.counts.tail(threshold, model.noise, model.noise, above=False)), _SUREST_MISS)
    )
    alpha, best, least = start, start, np.inf
    reach, step = np.full(start.size, _LONGEST_STEP / 2), np.zeros(start.size)
    for _ in range(_MOST_STEPS):
        tick()
        miss, slope = model.miss(bits, alpha, threshold, slope=True)
        if miss.max() < least * (1 - _TOLERANCE / 2):
            best, least = alpha, miss.max()
        if converged := bool(least - miss.min() <= _TOLERANCE * least + NEGLIGIBLE):
            break
        score = ndtri(np.clip(miss, NEGLIGIBLE / 10, _SUREST_MISS))
        sensitivity = np.maximum(silent - score, _LEAST_SENSITIVITY)
        gain = -slope * np.sqrt(2 * np.pi) * np.exp(score * score / 2) / sensitivity
        gain[(sensitivity == _LEAST_SENSITIVITY) | (miss < NEGLIGIBLE / 10)] = 0.0  # Clipped, and so flat.
        previous, step = (
            step,
            _levelling_step(alpha / total, np.log(sensitivity), np.maximum(gain, 1e-6), reach),
        )
        # A bit that turns back has overshot: it then closes in as bisection would.
        reach = np.where(step * previous < 0, reach / 2, np.minimum(reach * 1.3, _LONGEST_STEP))
        alpha = alpha * np.exp(step)
        alpha *= total / alpha.sum()
    return best, float(model.false_alarm(threshold) + least) / 2, converged


def _levelling_step(shares: Floats, levels: Floats, gains: Floats, reach: Floats) -> Floats:
    """Steps in log α, none beyond `reach`, that keep the total and bring the linearised levels together."""

    def step(level: float) -> Floats:
        return np.minimum(np.maximum((level - levels) / gains, -reach), reach)

    low, high = levels.min() - 1e-12, levels.max() + 1e-12
    return step(brentq(lambda level: shares @ np.expm1(step(level)), low, high, xtol=1e-14, disp=False))


def best_design(
    model: IsolatedBits, molecules: float, tick: Callable[[], None]
) -> tuple[Floats, float, bool]:
    """The best release at each threshold, minimised over the threshold. Gives α, ξ, and convergence."""
    uniform = np.full(model.taps.bits, molecules / model.taps.bits)

    def ber(threshold: float) -> float:
        return best_release(model, uniform, threshold, tick)[1]

    # With the paper's threshold among the candidates, the result cannot be worse than its two steps.
    grid = np.union1d(threshold_grid(model), best_threshold(model, uniform[0]))
    values = np.full(grid.size, np.inf)
    for index, threshold in enumerate(grid):
        values[index] = ber(threshold)
        if values[index] - model.false_alarm(threshold) / 2 > values.min():
            break  # Misses alone cost more than the best so far, and they only grow from here.
    threshold = refine_threshold(ber, grid, values, model.counts.whole)
    alpha, _, converged = best_release(model, uniform, threshold, tick)
    return alpha, threshold, converged
