"""The law of what one release adds to the rate, as values and masses. Arrays have a row for each release."""

from dataclasses import replace

import numpy as np
from scipy.special import gammaincinv

from mobmc_core._validation import Floats
from mobmc_core.channel import motion_of
from mobmc_core.drug._delivery.clouds import cloud
from mobmc_core.drug._kernel.program import Program

_NODES, _FINE_NODES = 72, 2048
_REACH = 5.5
_MOST_DRAWN, _DRAWS = 32, 32
_GOLDEN = (np.sqrt(5) - 1) / 2


def of_one_carrier(
    program: Program, t: Floats, lag: Floats, size: Floats, *, fine: bool = False
) -> tuple[Floats, Floats]:
    """`size` times the response before decay. The last two columns are inside the receiver, and out of reach."""
    motion, response, nodes = program.motion, program.response, _FINE_NODES if fine else _NODES
    receiver, spread, lag = response.receiver, motion.spread(t)[:, None], lag[:, None]
    gap = motion.start - max(receiver.inner, motion.floor)
    stray = np.sqrt(2) * receiver.stray(lag)
    # Past this offset from r0, the value is below 1e-10.
    silent = stray * np.sqrt(np.log(np.e + 1e10 * size[:, None] * receiver.radius / stray / lag)) - gap
    low = np.maximum(-gap, -_REACH * spread)
    high = np.maximum(np.minimum(silent, _REACH * spread), low)
    # Where the carrier can reach the receiver the nodes crowd towards it, for h rises steeply there.
    power = np.where(low == -gap, 2.0, 1.0)
    middles = (np.arange(nodes) + 0.5) / nodes
    offset = low + (high - low) * middles**power
    masses = motion.density(offset, spread) * (high - low) * power * middles ** (power - 1) / nodes
    values = response.before_decay(motion.start + offset, lag)
    at_once = response.before_decay(receiver.inner, lag)
    inside = motion.cdf(receiver.inner, spread) if at_once.any() else np.zeros_like(at_once)
    covered = masses.sum(axis=1, keepdims=True) + inside
    beyond = np.where(covered < 1 - 3e-6, 1 - covered, 0.0)
    values = size[:, None] * np.hstack([values, at_once, np.zeros_like(beyond)])
    return values, np.hstack([masses, inside, beyond]) / (covered + beyond)


def of_a_swarm(
    program: Program, t: Floats, lag: Floats, size: Floats, *, fine: bool = False
) -> tuple[Floats, Floats]:
    """The same for the mean over carriers that share a moving receiver.

    Given the receiver's place they are independent, and a law with the right first three moments stands
    for their mean: two points. `fine` takes one release only, and draws the mean of a few carriers, or gives
    that of many a shifted gamma law.
    """
    channel, response, carriers = program.channel, program.response, program.carriers
    shared, own = motion_of(replace(channel, d_tx=0.0)), motion_of(replace(channel, d_rx=0.0))
    inner, start = response.receiver.inner, np.full(t.size, channel.r0)
    centres, chances = cloud(shared, shared.floor, start, shared.spread(t), 192 if fine else 21)
    centres, chances = centres[:, :-1], chances[:, :-1, None]
    distances, masses = cloud(own, inner, centres, own.spread(t)[:, None], 48 if fine else 18)
    rates = size[:, None, None] * response.before_decay(distances, lag[:, None, None])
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
    return values.reshape(t.size, -1), (chances * shares).reshape(t.size, -1)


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
