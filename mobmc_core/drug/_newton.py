"""Solves (Aᵀ·W·A + D)·x = b, for diagonal W and D, in time linear in the number of releases.

This is a linear-quadratic control problem, and the factorisation is its square-root Riccati recursion:
from the last block to the first, the cost of all later checks is a quadratic form in the state.
The first release rides along as one more state, which never decays.
"""

import numpy as np
from scipy.linalg.blas import dgemv, dsyrk, dtrmm, dtrsv
from scipy.linalg.lapack import dgeqrf, dpotrf

from mobmc_core._validation import Floats
from mobmc_core.drug._matrix import CheckMatrix

_DIAGONAL_LIFT = 1 + 1e-14  # Keeps a form that is singular but for rounding positive.
_TINY = 1e-150


class NewtonSystem:
    def __init__(self, matrix: CheckMatrix) -> None:
        self._matrix = matrix
        held, self._block, states = matrix.inputs.shape
        self._first = matrix.by_check_block(matrix.first)
        size = self._block + states + 1
        # Each maps a block's releases and its state to the next state. Transposed, for Fortran order.
        moves = np.zeros((held, size, states + 1))
        moves[:, : self._block, :-1] = matrix.inputs
        moves[:, self._block : -1, :-1] = matrix.decay.T
        moves[:, -1, -1] = 1.0
        self._moves = [move.T for move in moves]
        self._factors: list[Floats] = []
        self._first_pivot = 1.0

    def factor(self, check_weights: Floats, release_weights: Floats, *, careful: bool = False) -> None:
        """`careful` uses QR, which is slower but does not square the condition number."""
        matrix, block = self._matrix, self._block
        roots = np.sqrt(matrix.by_check_block(check_weights))
        diagonals = matrix.by_release_block(release_weights, fill=1.0)
        held, checks = len(self._moves), roots.shape[1]
        states, size = self._moves[0].shape
        readout, identity = np.ascontiguousarray(matrix.readout.T), np.eye(states)
        first = self._first * roots
        stack = np.zeros((size, checks + states))  # Its Gram matrix is the block's quadratic form.
        extra = np.full(size, _TINY)
        future = np.zeros((states, states), order="F")
        self._factors = []
        for index in range(matrix.blocks - 1, -1, -1):
            np.multiply(readout, roots[index], out=stack[block:-1, :checks])
            stack[-1, :checks] = first[index]
            if index >= held:
                stack[block:, checks:] = dtrmm(1.0, future, self._moves[0][:, block:], lower=1, trans_a=1).T
                future = _triangular_root(stack[block:], extra[block:], careful)
                continue
            np.multiply(matrix.near[index], roots[index], out=stack[:block, :checks])
            stack[:, checks:] = dtrmm(1.0, future, self._moves[index], lower=1, trans_a=1).T
            extra[:block] = diagonals[index]
            factor = _triangular_root(stack, extra, careful)
            future = factor[block:, block:].copy(order="F")
            # With this corner an identity, one triangular solve also passes the state along.
            factor[block:, block:] = identity
            self._factors.append(factor)
        self._factors.reverse()
        self._first_pivot = future[-1] @ future[-1] + release_weights[0]

    def solve(self, right: Floats) -> Floats:
        block = self._block
        states, size = self._moves[0].shape
        work = np.zeros((len(self._moves), size))
        work[:, :block] = self._matrix.by_release_block(right)
        steps = list(zip(work, self._moves, self._factors, strict=True))
        # Positional arguments, as these calls are too small to afford keywords. Both work in place.
        state = np.zeros(states)
        for row, move, factor in reversed(steps):
            dgemv(1.0, move, state, 1.0, row, 0, 1, 0, 1, 1, 1)
            state = dtrsv(factor, row, 1, 0, 1, 0, 0, 1)[block:]
        first = (right[0] + state[-1]) / self._first_pivot
        state = np.zeros(states)
        state[-1] = first
        for row, move, factor in steps:
            row[block:] = state
            state = move.dot(dtrsv(factor, row, 1, 0, 1, 1, 0, 1))
        solution = work[:, :block].ravel()[: right.size]
        solution[0] = first
        return solution


def _triangular_root(stack: Floats, diagonal: Floats, careful: bool) -> Floats:
    """A matrix whose lower triangle L has L·Lᵀ = stack·stackᵀ + diag(diagonal)."""
    size = diagonal.size
    if not careful:
        gram = dsyrk(1.0, stack.T, trans=1, lower=1)
        own = gram.ravel("F")[:: size + 1]
        own *= _DIAGONAL_LIFT
        own += diagonal
        factor, failed = dpotrf(gram, 1, 0, 1)
        if not failed:
            return factor
    return np.asfortranarray(dgeqrf(np.hstack([stack, np.diag(np.sqrt(diagonal))]).T)[0][:size].T)
