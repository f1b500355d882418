"""The law of what one release adds to the rate, as values and masses. Arrays have a row for each release."""

import numpy as np
from scipy.special import gammaincinv

from mobmc_core._validation import Floats
from mobmc_core.drug._kernel.program import Program

_NODES, _FINE_NODES = 72, 2048
_NEGLIGIBLE = 1e-10
_MOST_DRAWN, _DRAWS = 32, 32
_GOLDEN = (np.sqrt(5) - 1) / 2


def of_one_carrier(
    program: Program, t: Floats, lag: Floats, size: Floats, *, fine: bool = False
) -> tuple[Floats, Floats]:
    """`size` times the response before decay. The last column is a carrier that is out of reach, or cleared."""
    response, nodes = program.response, _FINE_NODES if fine else _NODES
    places, masses = program.motion.rule(t, response.receiver, lag, _NEGLIGIBLE / size, nodes)
    covered = masses.sum(axis=1, keepdims=True)
    beyond = np.where(covered < 1 - 3e-6, 1 - covered, 0.0)
    values = size[:, None] * np.hstack(
        [response.before_decay(places, lag[:, None], rough=True), np.zeros_like(beyond)]
    )
    masses = np.hstack([masses, beyond]) / (covered + beyond)
    return values, _with_clearance(masses, response.presence(t)[:, None])


def _with_clearance(masses: Floats, present: Floats) -> Floats:
    """The last value of each row is 0, and takes the chance that the carrier is gone."""
    masses = masses * present
    masses[..., -1:] += 1 - present
    return masses


def of_a_swarm(
    program: Program, t: Floats, lag: Floats, size: Floats, *, fine: bool = False
) -> tuple[Floats, Floats]:
    """The same for the mean over carriers that share a moving receiver.

    Given the receiver's place they are independent, and a law with the right first three moments stands
    for their mean: two points. `fine` takes one release only, and draws the mean of a few carriers, or gives
    that of many a shifted gamma law.
    """
    response, carriers, nodes = program.response, program.carriers, (192, 48) if fine else (21, 18)
    chances, (places, masses) = program.motion.swarm_rule(t, response.receiver, *nodes)
    rates = size[:, None, None] * response.before_decay(places, lag[:, None, None], rough=True)
    if program.clearance:
        rates, masses = (np.pad(array, ((0, 0), (0, 0), (0, 1))) for array in (rates, masses))
        masses = _with_clearance(masses, response.presence(t)[:, None, None])
    if fine and carriers <= _MOST_DRAWN:
        values = _drawn_means(rates[0], masses[0], carriers)
        return values.reshape(1, -1), np.repeat(chances, _DRAWS).reshape(1, -1) / _DRAWS
    mean = np.vecdot(rates, masses)[..., None]
    deviation = np.sqrt(np.vecdot((rates - mean) ** 2, masses))[..., None] + 1e-100
    standard = (rates - mean) / deviation
    # The masses first, or a cube overflows.
    skew = np.vecdot(masses * standard * standard, standard)[..., None]
    scores, shares = (_gamma_scores if fine else _two_scores)(np.clip(skew / np.sqrt(carriers), -1e3, 1e3))
    values = np.maximum(mean + deviation / np.sqrt(carriers) * scores, 0.0)
    return values.reshape(t.size, -1), (chances[..., None] * shares).reshape(t.size, -1)


def _drawn_means(values: Floats, masses: Floats, carriers: int) -> Floats:
    """For each row's law, means of `carriers` values. The draws are stratified, and always the same."""
    generator, rows = np.random.default_rng(0), np.arange(len(values))[:, None, None]
    strata = generator.permuted(np.tile(np.arange(_DRAWS), (len(values), carriers, 1)), axis=2)
    levels = rows + (strata + generator.random(strata.shape)) / _DRAWS
    chosen = np.searchsorted((rows[..., 0] + masses.cumsum(axis=1)).ravel(), levels)
    return values.take(chosen, mode="clip").mean(axis=1)


def _two_scores(skew: Floats) -> tuple[Floats, Floats]:
    scores = skew / 2 + np.sqrt(1 + skew**2 / 4) * [-1, 1]
    return scores, 1 / (1 + scores**2)


def _gamma_scores(skew: Floats, count: int = 12) -> tuple[Floats, Floats]:
    """Equally likely quantiles. Their levels shift from one place of the receiver to the next, to fill the gaps."""
    levels = (np.arange(count) + (0.5 + _GOLDEN * np.arange(skew.shape[1])[:, None]) % 1) / count
    shape = 4 / np.maximum(skew**2, 1e-3)
    scores = (gammaincinv(shape, levels) - shape) / np.sqrt(shape)
    return np.where(skew < 0, -scores, scores), np.full(scores.shape, 1 / count)
