"""Slow and plain ways to the same results, which share no code with the package."""

import itertools

import numpy as np
from scipy import stats


def patterns(size):
    """Every row of bits. Column k is the bit sent k slots ago."""
    return np.array(list(itertools.product((0, 1), repeat=size)))


def threshold_rates(taps, noise, delay, thresholds):
    bits = patterns(len(taps))
    means, levels = (noise + bits @ taps)[:, None], np.atleast_1d(thresholds)
    wrong = np.where(bits[:, delay, None], stats.poisson.cdf(levels, means), stats.poisson.sf(levels, means))
    return wrong.mean(axis=0)


def difference_rates(taps, noise, delay, thresholds):
    bits = patterns(len(taps) + 1)
    now, before, counts = (
        noise + bits[:, :-1] @ taps,
        noise + bits[:, 1:] @ taps,
        np.arange(int(3 * sum(taps) + 200)),
    )
    earlier = stats.poisson.pmf(counts, before[:, None])
    tails = [(stats.poisson.sf, 0), (stats.poisson.cdf, 1)]
    return np.array(
        [
            sum(
                (earlier * tail(counts + level, now[:, None]))[bits[:, delay] == bit].sum()
                for tail, bit in tails
            )
            for level in np.atleast_1d(thresholds)
        ]
    ) / len(bits)


def feedback_bits(counts, taps, delay, threshold):
    later, bits = taps[delay + 1 :], []
    for count in counts[delay:]:
        bits.append(
            count - sum(tap * bit for tap, bit in zip(later, reversed(bits), strict=False)) > threshold
        )
    return np.array(bits)


def survivor_bits(counts, taps, noise, memory):
    """Viterbi's algorithm, in which each survivor keeps all its bits and so its whole interference."""
    survivors = {(0,) * memory: (0.0, (0,) * len(taps))}
    for count in counts:
        candidates = {}
        for (cost, bits), bit in itertools.product(survivors.values(), (0, 1)):
            longer = (bit, *bits)
            mean = noise + np.dot(taps, longer[: len(taps)])
            candidate = cost + mean - count * np.log(mean), longer
            candidates[longer[:memory]] = min(candidate, candidates.get(longer[:memory], candidate))
        survivors = candidates
    return np.array(min(survivors.values())[1][: len(counts)][::-1])


def sent_and_decoded(stream, detector, slots, seed=5):
    """The share of wrong bits in one long stream, and its standard error from batches."""
    bits = np.random.default_rng(seed).integers(0, 2, slots + 3000)
    wrong = (stream.decode(stream.send(bits, seed), detector) != bits)[2000:-1000]
    batches = wrong.reshape(50, -1).mean(axis=1)
    return batches.mean(), batches.std(ddof=1) / 50**0.5
