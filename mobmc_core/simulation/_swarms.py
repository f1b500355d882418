"""How a few walked carriers stand for a swarm of many."""

import numpy as np

from mobmc_core._validation import Floats

MOST_WALKED = 16  # Carriers of one swarm.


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
