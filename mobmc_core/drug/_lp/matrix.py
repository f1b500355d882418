"""The release program's constraint matrix, and a bound on its error, in memory linear in the releases."""

from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats


@dataclass(frozen=True, eq=False)
class CheckMatrix:
    """A[n, i]: what one molecule of release i adds to the margin at check n.

    Time is cut into blocks of intervals. Inside a block the entries are stored. Earlier blocks act
    through a state: state' = decay @ state + inputs[b].T @ α[b], and checks read readout @ state.
    The first release can outweigh the rest by many orders, so its column is kept apart.
    """

    first: Floats  # (checks,)
    near: Floats  # (blocks that hold releases, releases a block, checks a block)
    inputs: Floats  # (blocks that hold releases, releases a block, states)
    decay: Floats  # (states, states)
    readout: Floats  # (checks a block, states)
    columns: int

    @property
    def rows(self) -> int:
        return self.first.size

    @property
    def block_checks(self) -> int:
        return self.near.shape[2]

    @property
    def blocks(self) -> int:
        """How many blocks hold checks. Those past the last release hold nothing else."""
        return -(-self.rows // self.block_checks)

    def by_release_block(self, values: Floats, fill: float = 0.0) -> Floats:
        return padded(values, self.near.shape[:2], fill)

    def by_check_block(self, values: Floats) -> Floats:
        return padded(values, (self.blocks, self.block_checks))

    def times(self, alpha: Floats) -> Floats:
        """A @ alpha."""
        blocked = self.by_release_block(alpha)
        states = np.zeros((self.blocks + 1, self.inputs.shape[2]))
        states[1 : len(blocked) + 1] = np.vecmat(blocked, self.inputs)
        self._carry_forward(states[:-1])
        return self.margins(blocked, states[:-1], alpha[0])

    def transposed_times(self, duals: Floats) -> Floats:
        """A.T @ duals."""
        own, states = self.activity_within_blocks(duals)
        self._carry_back(states)
        passing = min(len(own), self.blocks - 1)
        own[:passing] += np.matvec(self.inputs[:passing], states[1 : passing + 1])
        activity = own.ravel()[: self.columns]
        activity[0] = self.first @ duals
        return activity

    def margins(self, blocked: Floats, states: Floats, first_release: float) -> Floats:
        """A @ α, from α by block and the state at the start of each block."""
        margins = self._read(states)
        margins[: len(blocked)] += np.vecmat(blocked, self.near)
        return margins.ravel()[: self.rows] + first_release * self.first

    def activity_within_blocks(self, duals: Floats) -> tuple[Floats, Floats]:
        """What each block's releases, and the state at its start, get of Aᵀ @ duals from that block's own checks."""
        blocked = self.by_check_block(duals)
        return np.matvec(self.near, blocked[: len(self.near)]), self._read_transposed(blocked)

    def _read(self, states: Floats) -> Floats:
        return states @ self.readout.T

    def _read_transposed(self, duals: Floats) -> Floats:
        return duals @ self.readout

    def _carry_forward(self, states: Floats) -> None:
        _accumulate(states, self.decay.T)

    def _carry_back(self, states: Floats) -> None:
        _accumulate(states[::-1], self.decay)


class UnevenCheckMatrix(CheckMatrix):
    """Blocks that span different times, so that `decay` and `readout` hold a matrix for each block."""

    def _read(self, states: Floats) -> Floats:
        return np.matvec(self.readout, states)

    def _read_transposed(self, duals: Floats) -> Floats:
        return np.vecmat(duals, self.readout)

    def _carry_forward(self, states: Floats) -> None:
        for decay, state, later in zip(self.decay, states, states[1:], strict=False):
            later += decay.dot(state)

    def _carry_back(self, states: Floats) -> None:
        for decay, later, state in zip(self.decay[-2::-1], states[::-1], states[-2::-1], strict=False):
            state += later.dot(decay)


def padded(values: Floats, shape: tuple[int, ...], fill: float = 0.0) -> Floats:
    filled = np.full(shape, fill) if fill else np.zeros(shape)
    filled.ravel()[: values.size] = values
    return filled


def _accumulate(states: Floats, carry: Floats) -> None:
    """In place, states[b] += states[b − 1] @ carry for each b in turn, by pairing neighbours."""
    if len(states) > 1:
        states[1::2] += states[:-1:2] @ carry
        _accumulate(states[1::2], carry @ carry)
        states[2::2] += states[1:-1:2] @ carry


@dataclass(frozen=True, eq=False)
class ErrorBound:
    """A matrix E ≥ |A − true A|, constant over octaves of the lag but for a geometric decay.

    `bands[0, i]` holds for the checks in release i's own interval, and `bands[j, i]` for those from
    2^(j−1) to 2^j − 1 intervals later. The sums have no negative term, so small entries stay accurate.
    """

    bands: Floats
    first: Floats
    survival: float  # Through one interval.
    phase_survival: Floats  # From the start of an interval to each of its checks.
    delay: int = 0  # The decay starts this many intervals after the release: 0 or 1.

    @property
    def _intervals(self) -> int:
        return -(-self.first.size // self.phase_survival.size)

    @property
    def _own_survival(self) -> Floats:
        return self.phase_survival ** (1 - self.delay)

    def times(self, alpha: Floats) -> Floats:
        """E @ alpha."""
        total = np.zeros(self._intervals)
        for band in range(len(self.bands) - 1, 0, -1):
            lag = 2 ** (band - 1)
            moved = self.survival**self.delay * total
            moved[: alpha.size] += self.bands[band] * alpha
            total[lag:] += self.survival ** (lag - self.delay) * moved[:-lag]
        errors = np.outer(total, self.phase_survival)
        errors[: alpha.size] += np.outer(self.bands[0] * alpha, self._own_survival)
        return errors.ravel()[: self.first.size] + alpha[0] * self.first

    def transposed_times(self, duals: Floats) -> Floats:
        """E.T @ duals."""
        columns = self.bands.shape[1]
        by_interval = padded(duals, (self._intervals, self.phase_survival.size))
        window = by_interval @ self.phase_survival
        total = self.bands[0] * (by_interval[:columns] @ self._own_survival)
        for band in range(1, len(self.bands)):
            lag = 2 ** (band - 1)
            ahead = np.zeros(window.size)
            ahead[:-lag] = self.survival ** (lag - self.delay) * window[lag:]
            total += self.bands[band] * ahead[:columns]
            window += self.survival**self.delay * ahead
        total[0] = self.first @ duals
        return total
