"""Viterbi's algorithm, for any cost of a branch."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.stream._pulse import Bits


class Branches(Protocol):
    """A branch's number holds its bits, with the newest lowest."""

    def costs(self, slot: int, observed: Floats, /) -> Floats:
        """A row for each branch, and a column for each block. The caller may overwrite it."""

    def advance(self, slot: int, oldest: NDArray[np.bool_], /) -> None:
        """Hears which bit has dropped out of each state's survivor."""


def likeliest_bits(branches: Branches, observed: Floats, metrics: Floats) -> Bits:
    """A row for each slot of `observed`. `metrics` has the cost of starting in each state, in each block."""
    slots, (states, blocks) = len(observed), metrics.shape
    # A branch is a state and then a new bit. Its oldest bit drops out, so two branches meet in each state.
    oldest = np.empty((slots, states, blocks), dtype=bool)
    for slot, row in enumerate(observed):
        costs = branches.costs(slot, row)
        costs.reshape(states, 2, blocks)[:] += metrics[:, None]
        np.less(costs[states:], costs[:states], out=oldest[slot])
        np.minimum(costs[:states], costs[states:], out=metrics)
        branches.advance(slot, oldest[slot])
        if slot % 32 == 31:
            metrics -= metrics.min(axis=0)
    state, columns = metrics.argmin(axis=0), np.arange(blocks)
    bits = np.empty((slots, blocks), dtype=np.uint8)
    for slot in reversed(range(slots)):
        bits[slot] = state & 1
        state = (state + states * oldest[slot].take(state * blocks + columns)) >> 1
    return bits
