"""Solves (Aᵀ·W·A + D)·x = b, for diagonal W and D, in time linear in the number of releases.

This is a linear-quadratic control problem, and the factorisation is its square-root Riccati recursion:
from the last block to the first, the cost of all later checks is a quadratic form in the state.
The first release rides along as one more state, which never decays.
"""

import numpy as np
from scipy.linalg.blas import dgemv, dsyrk, dtrmm, dtrsv
from scipy.linalg.lapack import dgeqrf, dpotrf

from mobmc_core._validation import Floats
from mobmc_core.drug._lp.matrix import CheckMatrix

_DIAGONAL_LIFT = 1 + 1e-14  # Keeps a form that is singular but for rounding positive.
_TINY = 1e-150


class NewtonSystem:
    def __init__(self, matrix: CheckMatrix) -> None:
        self._matrix = matrix
        held, self._block, states = matrix.inputs.shape
        self._first = matrix.by_check_block(matrix.first)
        self._decays = np.broadcast_to(matrix.decay, (matrix.blocks, states, states))
        readouts = np.ascontiguousarray(matrix.readout.mT)
        self._readouts = np.broadcast_to(readouts, (matrix.blocks, states, matrix.block_checks))
        size = self._block + states + 1
        # Each maps a block's releases and its state to the next state. Transposed, for Fortran order.
        moves = np.zeros((held, size, states + 1))
        moves[:, : self._block, :-1] = matrix.inputs
        moves[:, self._block : -1, :-1] = self._decays[:held].mT
        moves[:, -1, -1] = 1.0
        self._moves = list(moves.mT)
        # The sweeps work in place on these, through views that are made once.
        self._work = np.empty((held, size))
        self._work_rows = [(row, row[self._block :]) for row in self._work]
        self._factors: list[Floats] = []
        self._first_pivot = 1.0

    def factor(self, check_weights: Floats, release_weights: Floats, *, careful: bool = False) -> None:
        """`careful` uses QR, which is slower but does not square the condition number."""
        matrix, block = self._matrix, self._block
        roots = np.sqrt(matrix.by_check_block(check_weights))
        held, checks = len(self._moves), matrix.block_checks
        states, size = self._moves[0].shape
        extra = np.full((held, size), _TINY)
        extra[:, :block] = matrix.by_release_block(release_weights, fill=1.0)
        identity, first = np.eye(states), self._first * roots
        stack = np.zeros((size, checks + states))  # Its Gram matrix is the block's quadratic form.
        of_releases, of_states = stack[:block, :checks], stack[block:-1, :checks]
        of_first, of_future = stack[-1, :checks], stack[:, checks:]
        future, transition = np.zeros((states, states), order="F"), np.eye(states, order="F")
        self._factors = []
        for index in range(matrix.blocks - 1, -1, -1):
            np.multiply(self._readouts[index], roots[index], of_states)
            of_first[:] = first[index]
            if index >= held:
                transition[:-1, :-1] = self._decays[index]
                of_future[block:] = dtrmm(1.0, future, transition, 0, 1, 1).T
                future = _triangular_root(stack[block:], extra[0, block:], careful)
                continue
            np.multiply(matrix.near[index], roots[index], of_releases)
            of_future[:] = dtrmm(1.0, future, self._moves[index], 0, 1, 1).T
            factor = _triangular_root(stack, extra[index], careful)
            corner = factor[block:, block:]
            future = corner.copy("F")
            # With this corner an identity, one triangular solve also passes the state along.
            corner[:] = identity
            self._factors.append(factor)
        self._factors.reverse()
        self._first_pivot = future[-1] @ future[-1] + release_weights[0]

    def solve(self, on_checks: Floats, on_releases: Floats) -> tuple[Floats, Floats]:
        """x for b = Aᵀ @ on_checks + on_releases, and A @ x. The sweeps carry both products along."""
        matrix, block, work, held = self._matrix, self._block, self._work, len(self._moves)
        own, states = matrix.activity_within_blocks(on_checks)
        work[:, :block] = own + matrix.by_release_block(on_releases)
        work[:, block:-1], work[:, -1] = states[:held], 0.0
        steps = list(zip(self._work_rows, self._moves, self._factors, strict=True))

        state = np.zeros(len(self._moves[0]))
        for index in range(matrix.blocks - 1, held - 1, -1):
            state[:-1] = states[index] + state[:-1].dot(self._decays[index])
        # Positional arguments, as these calls are too small to afford keywords. Both work in place.
        for (row, row_state), move, factor in reversed(steps):
            dgemv(1.0, move, state, 1.0, row, 0, 1, 0, 1, 1, 1)
            dtrsv(factor, row, 1, 0, 1, 0, 0, 1)
            state = row_state
        first = (on_releases[0] + matrix.first @ on_checks + state[-1]) / self._first_pivot

        state = np.zeros(state.size)
        state[-1] = first
        for (row, row_state), move, factor in steps:
            row_state[:] = state
            state = move.dot(dtrsv(factor, row, 1, 0, 1, 1, 0, 1))
        states[:held], state = work[:, block:-1], state[:-1]
        for index in range(held, matrix.blocks):
            states[index], state = state, self._decays[index].dot(state)

        solution = work[:, :block].flatten()[: matrix.columns]
        solution[0] = first
        return solution, matrix.margins(work[:, :block], states, first)


def _triangular_root(stack: Floats, diagonal: Floats, careful: bool) -> Floats:
    """A matrix whose lower triangle L has L·Lᵀ = stack·stackᵀ + diag(diagonal)."""
    size = diagonal.size
    if not careful:
        gram = dsyrk(1.0, stack.T, 0.0, None, 1, 1)
        own = gram.ravel("F")[:: size + 1]
        own *= _DIAGONAL_LIFT
        own += diagonal
        factor, failed = dpotrf(gram, 1, 0, 1)
        if not failed:
            return factor
    return np.asfortranarray(dgeqrf(np.hstack([stack, np.diag(np.sqrt(diagonal))]).T)[0][:size].T)
