"""Error rates by plain Monte Carlo, on independent blocks that each start after right decisions."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from mobmc_core._validation import Floats
from mobmc_core.stream._errors.recursive import Recursive
from mobmc_core.stream._pulse import Bits
from mobmc_core.stream._rates import Estimate

# Slots at an effort of 1, over what a slot costs.
_WORK = 4e7
_FEWEST_BLOCKS = 32


def affordable_slots(detector: Recursive, effort: float) -> float:
    survivors = 3 if detector.later_taps.size > detector.memory > 0 else 1
    return effort * _WORK / (24 + survivors * detector.states + detector.pulse.taps.size / 16)


def longest_block(slots: float) -> int:
    return int(np.clip(slots / _FEWEST_BLOCKS, 256, 8192))


def look_ahead(detector: Recursive) -> int:
    """The slots after a bit by which its decision has settled: the usual five constraint lengths."""
    return 5 * detector.memory


def random_bits(detector: Recursive, blocks: int, slots: int, generator: np.random.Generator) -> Bits:
    """A row for each block: the bits before it, its own, and those after it that reach its slots."""
    return generator.integers(0, 2, (blocks, slots + detector.pulse.taps.size - 1), dtype=np.uint8)


def wrong_decisions(detector: Recursive, bits: Bits, counts: NDArray[np.int64]) -> NDArray[np.bool_]:
    """A row for each block, and a column for each bit whose decision has settled."""
    before, settled = detector.later_taps.size, counts.shape[1] - look_ahead(detector)
    decided = detector.decide(
        np.ascontiguousarray(counts.T, dtype=float),
        bits[:, :before].T.astype(float),
        np.ones(len(bits), dtype=bool),
        np.full((1, 1), detector.pulse.background),
    )
    return decided.T[:, :settled] != bits[:, before : before + settled]


def error_shares(
    detector: Recursive, slots: float, generator: np.random.Generator, length: int = 0
) -> Floats:
    """The share of wrong bits in each of several blocks, which hold about this many slots in all."""
    length = 4 * max(2 * min(detector.burst_gap, 16), 2 * detector.memory, 16, length // 4)
    while True:
        blocks = max(round(slots / (length + look_ahead(detector))), _FEWEST_BLOCKS)
        quarters = np.concatenate(
            [
                _quarters(detector, len(group), length, generator)
                for group in np.array_split(np.arange(blocks), -(-blocks // detector.blocks_at_once))
            ]
        )
        # The first quarter is the warm-up. If errors still build up after it, it was too short.
        growth = quarters[:, 3] - quarters[:, 1]
        if growth.mean() <= 2 * growth.std() / np.sqrt(blocks) or length >= longest_block(slots):
            return quarters[:, 1:].mean(axis=1)
        length *= 4


def _quarters(detector: Recursive, blocks: int, length: int, generator: np.random.Generator) -> Floats:
    bits = random_bits(detector, blocks, length + look_ahead(detector), generator)
    counts = generator.poisson(detector.pulse.steady_means(bits))
    return wrong_decisions(detector, bits, counts).reshape(blocks, 4, -1).mean(axis=2)


def simulated(shares: Floats) -> Estimate:
    """Errors come in bursts, so Clopper and Pearson's interval takes an effective size (Korn and Graubard, 1998)."""
    mean, blocks = float(shares.mean()), shares.size
    # Student's t, since the variance is estimated too.
    size = mean * (1 - mean) / (shares.var(ddof=1) / blocks) / (1 + 1.25 / blocks) ** 2
    errors = mean * size
    low, high = betaincinv(errors, size - errors + 1, 0.025), betaincinv(errors + 1, size - errors, 0.975)
    return Estimate(mean, (float(low), float(high)), "simulation")
