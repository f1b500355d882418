"""The information rate of independent and equally likely bits, by simulation."""

import math

import numpy as np
from scipy.special import logsumexp

from mobmc_core._validation import Floats
from mobmc_core.stream._pulse import MOST_TRELLIS_TAPS, NO_MOLECULES, Pulse, sums_of
from mobmc_core.stream._rates import Z_95, InformationRate

# Branches at an effort of 1, and in one step.
_WORK, _STEP_SIZE = 1.5e7, 16384
_WARM_UP, _COUNTED = 32, 256
_LOOK_AHEAD = 8


def information_rate(pulse: Pulse, seed: int, effort: float) -> InformationRate:
    generator, is_long = (
        np.random.default_rng(seed),
        pulse.taps.size > MOST_TRELLIS_TAPS or pulse.tail.total > 0,
    )
    if is_long:
        sample, branches, slots = _given_the_past, 2**_LOOK_AHEAD, 1
        cost = 4 * branches + pulse.taps.size * _LOOK_AHEAD / 16
    else:
        sample, branches, slots = _by_forward_recursion, 2**pulse.taps.size, _COUNTED
        cost = (branches + 32) * (_WARM_UP + _COUNTED) / 2
    count = max(round(effort * _WORK / cost), 512 if is_long else 32)
    groups = np.array_split(np.arange(count), -(-count * branches // (_STEP_SIZE * (8 if is_long else 1))))
    values = np.concatenate([sample(pulse, len(group), generator) for group in groups]) / math.log(2)
    mean, error = float(values.mean()), (Z_95 + 2.5 / count) * float(values.std(ddof=1)) / math.sqrt(count)
    # Near 1 bit the loss comes from rare slots, of which a run may meet none.
    unseen = 6 / (count * slots)
    low, value, high = np.clip([mean - error - unseen, mean, mean + error], 0, 1).tolist()
    return InformationRate(value, (low, high), is_long)


def _by_forward_recursion(pulse: Pulse, blocks: int, generator: np.random.Generator) -> Floats:
    """The mean of log P(counts | bits)/P(counts) per slot, in each block (Arnold and others, 2006)."""
    means = np.maximum(pulse.noise + sums_of(pulse.taps), NO_MOLECULES)
    states, columns = means.size // 2, np.arange(blocks)
    terms = np.column_stack([pulse.mean_count - means, np.log(means / pulse.mean_count)])
    branch, total = generator.integers(means.size, size=blocks), np.zeros(blocks)
    chances = np.full((states, blocks), 1 / states)
    for slot in range(-_WARM_UP, _COUNTED):
        branch = (2 * branch + generator.integers(2, size=blocks)) % means.size
        ratios = terms @ np.array([np.ones(blocks), generator.poisson(means[branch])])
        ratios -= ratios[branch, columns]
        ratios = np.exp(np.maximum(ratios, -200.0, out=ratios), out=ratios)
        ratios.reshape(states, 2, blocks)[:] *= chances[:, None]
        chances = ratios[:states] + ratios[states:]
        sums = chances.sum(axis=0)
        chances *= 1 / sums
        total -= (slot >= 0) * np.log(sums / 2)
    return total / _COUNTED


def _given_the_past(pulse: Pulse, blocks: int, generator: np.random.Generator) -> Floats:
    """What a few counts tell of a bit when all earlier bits are known.

    By the chain rule, all the counts together would tell the information rate, so this is a lower bound.
    Known bits cancel the whole tail, which a shortened trellis would have to take for noise.
    """
    start = pulse.best_start(_LOOK_AHEAD)
    early, taps = pulse.taps[:start], np.append(pulse.taps[start:], np.zeros(_LOOK_AHEAD))[:_LOOK_AHEAD]
    before = pulse.taps.size - 1 - start
    bits = generator.integers(0, 2, (blocks, pulse.taps.size - 1 + _LOOK_AHEAD), dtype=np.uint8)
    means = pulse.steady_means(bits)
    counts, unknown = generator.poisson(means), bits[:, before:]
    lags = start + np.arange(_LOOK_AHEAD) - np.arange(unknown.shape[1])[:, None]
    known = means - unknown @ np.where(
        lags >= 0, pulse.taps.take(lags, mode="clip") * (lags <= before + start), 0
    )
    known = np.maximum(known + early.sum() / 2, NO_MOLECULES)
    # The taps before the start add noise. Any weight on the likelihood keeps the bound, and this one keeps it tight.
    weight = pulse.mean_count / (pulse.mean_count + early @ early / 4)
    scores = np.zeros((1, blocks))
    for slot in range(_LOOK_AHEAD):
        added = sums_of(taps[: slot + 1])[:, None]
        scores = np.repeat(scores, 2, axis=0) + counts[:, slot] * np.log1p(added / known[:, slot]) - added
    zero, one = logsumexp(weight * scores.reshape(2, -1, blocks), axis=1)
    return math.log(2) - np.logaddexp(0, np.where(unknown[:, 0], zero - one, one - zero))
