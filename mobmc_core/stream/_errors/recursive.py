"""A detector that builds on its own decisions, and how one stream is decoded in blocks, side by side."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.stream._pulse import Bits, Pulse

# States times blocks in one step: enough to hide NumPy's overhead, and few enough to stay in the cache.
_STEP_SIZE = 8192
_LONGEST_BLOCK = 1024
_MOST_PASSES = 6


@dataclass(frozen=True)
class Recursive(ABC):
    """Works on many blocks at once, one in each column. A bit's row is that of its tap number `delay`."""

    pulse: Pulse
    delay: int

    @property
    def later_taps(self) -> Floats:
        """Those through which earlier bits interfere, the latest bit's first."""
        return self.pulse.taps[self.delay + 1 :]

    @property
    def blocks_at_once(self) -> int:
        return min(max(_STEP_SIZE // self.states, 16), 2048, 2**22 // self.pulse.taps.size)

    @property
    def states(self) -> int:
        return 1

    @property
    def memory(self) -> int:
        """The earlier bits that are still undecided, as part of a state."""
        return self.states.bit_length() - 1

    @property
    def burst_gap(self) -> int:
        """After this many right decisions, an error has no more influence worth counting."""
        strong = np.flatnonzero(
            self.later_taps > 0.1 * self.pulse.taps[self.delay :][: self.memory + 1].max()
        )
        return int(min(max(self.memory, *(strong + 1), 1), 128))

    @abstractmethod
    def decide(self, counts: Floats, past: Floats, known: NDArray[np.bool_], background: Floats) -> Bits:
        """The bits of each column of counts. The last few rows may be poor, for want of later counts.

        `past` holds a decided bit for each of `later_taps`, oldest first. In the columns that are not
        `known`, it is a guess. `background` is the mean of the noise and the tail, in rows like the counts or in one.
        """

    @abstractmethod
    def error_events(self) -> NDArray[np.int8]:
        """The likeliest ways for a burst of errors to begin: rows of decided bits minus true bits."""

    @abstractmethod
    def erring_means(self, events: NDArray[np.int8], means: Floats, ahead: Floats) -> Floats:
        """The means nearest to `means` under which each row's event is as likely as not.

        A row has the event's slots and `memory` more. `ahead` is the part of its means that comes through
        the taps before `delay`.
        """

    def decode(self, counts: Floats) -> Bits:
        """Overlapping blocks, each of which has forgotten its start by the part that is kept (Fettweis and Meyr, 1990).

        A block that needs the bits before it takes them from the last pass, until a pass changes nothing.
        """
        counts = counts[self.delay :]
        size, overlap = counts.size, 16 * max(self.memory, 4)
        kept = int(np.clip(size // self.blocks_at_once, 2 * overlap, _LONGEST_BLOCK))
        length = min(kept + 2 * overlap, size)
        starts = np.append(np.arange(0, size - length, kept), size - length)
        # Each block hands over to the next in the middle of what they share.
        seams = np.concatenate([[0], (starts[1:] + starts[:-1] + length) // 2, [size]])
        stands_alone = self.later_taps.size <= self.memory and not self.pulse.tail.total
        guess, bits = np.full(size, 0.5), np.zeros(size, dtype=np.uint8)
        for _ in range(1 if stands_alone else _MOST_PASSES):
            pasts = sliding_window_view(
                np.append(np.zeros(self.later_taps.size), guess), self.later_taps.size
            )
            late = self.pulse.tail.added(np.append(guess, np.zeros(self.delay)))[self.delay :]
            for first in range(0, starts.size, self.blocks_at_once):
                group = starts[first : first + self.blocks_at_once]
                rows = group + np.arange(length)[:, None]
                background = self.pulse.noise + (late[rows] if self.pulse.tail.total else np.zeros((1, 1)))
                decided = self.decide(counts[rows], pasts[group].T, group == 0, background).T
                for block, start, begin, end in zip(
                    decided, group, seams[first:], seams[first + 1 :], strict=False
                ):
                    bits[begin:end] = block[begin - start : end - start]
            if np.array_equal(bits, guess):
                break
            guess = bits.astype(float)
        return bits
