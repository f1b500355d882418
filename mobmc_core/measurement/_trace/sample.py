"""A made-up recording to try things on."""

import numpy as np

from ..._validation import checked_count
from ...channel import Line
from ...inputs import Trace
from ...stream._pulse import Bits
from .filters import convolved, recursion


def sample_trace(seed: int = 0) -> tuple[Trace, Bits, float]:
    """A made-up recording, the 300 bits that were sent, and their duration in s: the arguments of `fit_trace`.

    A pump sends salt water down a channel, past a conductivity probe that is read ten times a second. The doses
    vary a little, the noise is coloured, the baseline wanders, and the sender's clock is 0.6% slow.

    Examples:
        >>> import mobmc_core as mc
        >>> trace, bits, bit_duration = mc.sample_trace()
        >>> len(trace), bits.size, bit_duration
        (6700, 300, 2.0)
    """
    generator = np.random.default_rng(checked_count("seed", seed, at_least=0))
    bits = generator.integers(0, 2, 300, dtype=np.uint8)
    times = np.arange(6700) / 10
    doses = np.concatenate([[0], bits * generator.normal(1, 0.04, bits.size), [0]])
    pump = doses[np.floor((times - 32) / 2.012).astype(int).clip(-1, bits.size) + 1]
    response = np.diff(Line(distance=0.2, flow=0.05, d_x=1.25e-3).share(times[:400]))
    coloured = recursion(generator.normal(0, 1.3, times.size), np.array([0.8]))
    noise = coloured + generator.normal(0, 1, times.size)
    baseline = 410 + 0.02 * times + 5 * np.sin(times / 70 + generator.uniform(0, 2 * np.pi))
    return Trace(times, (baseline + 60 * convolved(pump, response) + noise).round(1), unit="µS/cm"), bits, 2.0
