"""How a few walked carriers stand for a swarm of many."""

import numpy as np
from scipy.special import ndtr

from mobmc_core._validation import Floats
from mobmc_core.simulation._statistics import Moments

MOST_WALKED = 16  # Carriers of one swarm.
MOST_IN_BATCH = 8192  # Carriers of all swarms.
_STANDARD_ERRORS = 3
_MEAN_ERROR = 1e-4  # Of the quadrature, relatively.
_WORST_SHAPE_ERROR = 0.25  # In P_θ. The worst of 150 random designs had 0.22.


def enlarged(rates: Floats, carriers: int, mean: Floats, together: bool, rng: np.random.Generator) -> Floats:
    """The rates of swarms of `carriers`, from those of fewer walked ones, shape (times, swarms, walked).

    So few cannot find the mean as sharply as the many keep to it, so the swarms scatter about the given one.
    If they move `together` with a receiver, the scatter loses the part that more carriers would average out.
    Otherwise each swarm is a bootstrap sample of all the walked carriers.
    """
    swarms, walked = rates.shape[1:]
    if together:
        means = rates.mean(axis=2)
        within = rates.var(axis=2, ddof=1).mean(axis=1, keepdims=True)
        between = np.mean((means - mean[:, None]) ** 2, axis=1, keepdims=True) + 1e-300
        shared = np.maximum(between - within / walked, 0.0)
        kept = np.minimum((shared + within / carriers) / between, 1.0)
        return mean[:, None] + np.sqrt(kept) * (means - mean[:, None])
    pool = rates.reshape(len(rates), -1)
    weights = rng.multinomial(carriers, np.full(pool.shape[1], 1 / pool.shape[1]), swarms) / carriers
    return mean[:, None] + (pool - pool.mean(axis=1, keepdims=True)) @ weights.T


def allowances(
    rate: Moments, walked: Moments, target: Floats, batch: float | None, law_error: float = 0.0
) -> tuple[Floats, Floats]:
    """How much further the variance and P_θ of enlarged swarms may be off than their own samples show.

    Their variance is only as good as that of the `walked` carriers. About a moving receiver, `batch` swarms
    were enlarged at a time. Each batch then adds a bias, and keeps the shape of scatter that was averaged out.
    `law_error` is the relative error of the simulators' own h.
    """
    is_enlarged = walked.variance > rate.variance
    kept = np.divide(rate.variance, walked.variance, out=np.ones_like(rate.variance), where=is_enlarged)
    errors = _STANDARD_ERRORS * kept
    if batch is not None:
        errors = (1 - kept) * (_STANDARD_ERRORS + np.sqrt(walked.count / batch) / 2)
    variance = is_enlarged * errors * walked.variance_error

    def normal_chance(shift: float, change: float) -> Floats:
        deviation = np.sqrt(np.maximum(rate.variance + change * variance, (1e-12 * rate.mean) ** 2 + 1e-300))
        return ndtr((rate.mean * (1 + shift * (_MEAN_ERROR + law_error)) - target) / deviation)

    chances = np.array([normal_chance(shift, change) for shift in (-1, 1) for change in (-1, 1)])
    shape = 0.0 if batch is None else _WORST_SHAPE_ERROR * (1 - np.sqrt(kept))
    return variance, is_enlarged * np.minimum(np.abs(chances - normal_chance(0, 0)).max(axis=0) + shape, 1.0)
