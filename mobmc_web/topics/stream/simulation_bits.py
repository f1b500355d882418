"""A long run of random bits, with Poisson counts and with an exact number of molecules, read by each detector."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.simulation import Histories
from mobmc_core.stream import Slots, medium_of
from mobmc_core.stream._pulse import Bits, Pulse, Tail
from mobmc_web.topics.common.estimates import Rate
from mobmc_web.topics.stream.links import FULL, Link, TypedTaps, rate_of, stream_of
from mobmc_web.topics.stream.settings import NAMES
from mobmc_web.work.kind import Tick

# These subtract the tail of the bits that they have decided. They would have done so for those before the run.
_CANCELLING = ("feedback", "sequence")
# Slots in which decisions settle, at each end of a run.
_SETTLING = 128
# Errors are tallied in blocks far longer than a burst. An interval leaves room for one more burst of this length.
_BLOCK, _UNSEEN_BURST = 1000, 8


@dataclass(frozen=True, eq=False)
class Run:
    """Random `bits`, of which the `judged` are far from both ends. Slots are numbered from the lag `lead`."""

    link: Link
    lead: int
    pulse: Pulse
    bits: Bits
    judged: slice

    @classmethod
    def of(cls, link: Link, count: int, first_lag: int, rng: Generator) -> Self:
        stream = stream_of(link)
        lead = min(int(np.argmax(stream.taps > 0)), first_lag)
        pulse = Pulse(stream.taps[lead:], stream.noise, _tail(link).earlier(lead))
        start = pulse.taps.size + _SETTLING
        after = max(rate_of(link, name, FULL).delay for name in NAMES) - lead + _SETTLING
        bits = rng.integers(0, 2, start + count + after, dtype=np.uint8)
        return cls(link, lead, pulse, bits, slice(start, start + count))

    def poisson_counts(self, rng: Generator) -> Floats:
        padded = np.append(self.bits, np.zeros(self.lead))
        return stream_of(self.link).send(padded, int(rng.integers(2**32)))[self.lead :].astype(float)

    def exact_counts(self, histories: Histories, first_lag: int, rng: Generator) -> tuple[Floats, float]:
        """The counts, and the share of their mean that no particle's history stands behind.

        The histories are reweighted to the page's taps, so that their sampling error cannot pass for an effect.
        The noise and the rest of the tail are Poisson.
        """
        molecules, skipped, size = math.ceil(self.link.molecules), first_lag - self.lead, self.bits.size
        impulse = np.eye(1, skipped + histories.patterns.shape[1])[0]
        taps = Pulse(self.pulse.taps, 0.0, self.pulse.tail).means(impulse)[skipped:]
        raked, late = histories.raked(taps / molecules), np.pad(self.bits, (skipped, 0))[:size]
        followed = molecules * raked.shares
        rest = np.maximum(self.pulse.means(self.bits) - np.convolve(late, followed)[:size], 0.0)
        unseen = self.pulse.taps.sum() + self.pulse.tail.total - followed[histories.shares > 0].sum()
        return raked.send(late, molecules, rng) + rng.poisson(rest), unseen / 2 / self.pulse.mean_count

    def errors(self, counts: Floats, rng: Generator, tick: Tick) -> NDArray[np.int64]:
        """For each detector: its errors, the sum of their squares block by block, and the number of blocks."""
        # What the endless stream before the run still adds to each slot.
        past = np.maximum(self.pulse.tail.total - self.pulse.tail.added(np.ones(counts.size)), 0.0) / 2
        counts, tallies = counts + rng.poisson(past), []
        for index, name in enumerate(NAMES):
            tick(index / len(NAMES))
            read = np.maximum(counts - past, 0.0) if name in _CANCELLING else counts
            decided = stream_of(self.link).decode(np.append(np.zeros(self.lead), read), name)
            wrong = decided[self.judged] != self.bits[self.judged]
            blocks = np.array([each.sum() for each in np.array_split(wrong, max(wrong.size // _BLOCK, 1))])
            tallies.append([blocks.sum(), blocks @ blocks, blocks.size])
        return np.array(tallies)


@lru_cache(maxsize=4)
def _tail(link: Link) -> Tail:
    if isinstance(link.medium, TypedTaps):
        return Tail()
    slots = Slots(medium_of(link.medium), link.bit_duration)
    return slots.pulse(link.molecules, link.noise_per_slot, link.memory)[1]


def error_rate(tally: Floats, bits: int) -> Rate:
    """Errors come in bursts, so Clopper and Pearson's interval takes an effective size (Korn and Graubard, 1998)."""
    errors, squares, blocks = tally
    scatter = (squares - errors**2 / blocks) * blocks / max(blocks - 1, 1)
    burst = max((scatter + _UNSEEN_BURST**2) / (errors * (1 - errors / bits) + _UNSEEN_BURST), 1.0)
    # As Student's t does, this allows for the error of the scatter itself.
    burst *= (1 + 3 / blocks) ** 2
    return Rate(np.array(errors / burst), np.array(bits / burst))
