"""Cuts time into spans of 1, 2, 4, ... blocks, on each of which a few nodes stand for every interval.

A span has as many nodes as a block has intervals. They are the Gauss rule for a sum over its intervals, and
the values there fix a polynomial. In a span of one block the nodes are the intervals, so nothing is lost.
Arrays here have the shape (blocks or spans, nodes, checks an interval or 1).
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh_tridiagonal, hessenberg

from mobmc_core._validation import Floats


class SpanRule(NamedTuple):
    nodes: Floats  # In intervals from the start of the span.
    weights: Floats  # How many intervals each node stands for.
    to_halves: Floats  # Spreads amounts at the nodes over the two halves' nodes. Transposed, it takes values.
    roughness: Floats  # Times the amounts, the coefficient of the highest degree.


@lru_cache(maxsize=256)
def span_rule(count: int, level: int) -> SpanRule:
    """The rule with `count` nodes for a span of 2^level blocks."""
    if level == 0:
        return SpanRule(
            np.arange(count, dtype=np.float64), np.ones(count), np.empty((0, count)), np.zeros(count)
        )
    half = span_rule(count, level - 1)
    nodes, roots = np.append(half.nodes, half.nodes + (count << level - 1)), np.tile(half.weights, 2) ** 0.5
    # Householder's reduction yields the orthonormal polynomials, where their recurrence would be unstable.
    bordered = np.diag(np.append(0.0, nodes))
    bordered[0, 1:] = bordered[1:, 0] = roots
    jacobi, polynomials = hessenberg(bordered, calc_q=True)
    own, vectors = eigh_tridiagonal(jacobi.diagonal()[1 : count + 1], jacobi.diagonal(-1)[1:count])
    amounts = roots[:, None] * (polynomials[1:, 1 : count + 1] @ vectors)
    totals = amounts.sum(axis=0)
    return SpanRule(own, totals**2, amounts / totals, vectors[-1] / vectors[0])


class Mesh:
    """Each span starts at a multiple of its length, and is at most twice as long as its neighbours."""

    def __init__(self, edges: ArrayLike, count: int) -> None:
        """`edges` count in blocks, and `count` is the number of intervals in a block."""
        self.edges, self.count = np.unique(edges), count
        while True:
            self.starts, self.lengths = self.edges[:-1], np.diff(self.edges)
            beside = np.concatenate([self.lengths[:1], self.lengths, self.lengths[-1:]])
            abrupt = self.lengths > 2 * np.minimum(beside[:-2], beside[2:])
            if not abrupt.any():
                break
            self.edges = np.union1d(self.edges, (self.starts + self.lengths // 2)[abrupt])
        self.levels = np.frexp(self.lengths)[1] - 1
        self.places = self.starts >> self.levels  # Among all spans of the same length.

    @classmethod
    def around(cls, marked: list[int], blocks: int, count: int) -> "Mesh":
        """The coarsest mesh in which the marked blocks, and the last, are spans of their own."""
        levels = np.arange(blocks.bit_length() + 1)[:, None]
        places = np.array([*marked, blocks - 1]) >> levels
        edges = np.concatenate([places << levels, places + 1 << levels])
        return cls(edges[edges <= blocks], count)

    def __len__(self) -> int:
        return self.lengths.size

    def refined(self, spans: np.ndarray, parts: int) -> "Mesh":
        """With each chosen span cut into `parts`, a power of 2, or into its blocks if they are fewer."""
        cuts = self.starts[spans] + self.lengths[spans] * np.arange(1, parts)[:, None] // parts
        return Mesh(np.append(self.edges, cuts), self.count)

    def holding(self, marks: np.ndarray) -> np.ndarray:
        """Which spans of more than one block hold a mark. `marks` has a row for each block."""
        return np.logical_or.reduceat(marks.reshape(len(marks), -1).any(axis=1), self.starts) & (
            self.levels > 0
        )

    @cached_property
    def rules(self) -> list[SpanRule]:
        return [span_rule(self.count, level) for level in self.levels.tolist()]

    @cached_property
    def nodes(self) -> Floats:
        """In intervals from t = 0, in one row."""
        return (self.starts[:, None] * self.count + [rule.nodes for rule in self.rules]).ravel()

    @cached_property
    def weights(self) -> Floats:
        return np.concatenate([rule.weights for rule in self.rules])

    def sample(self, values: Floats) -> Floats:
        """From values by block, those at the nodes of the nearest polynomial on each span."""
        sampled = np.empty((len(self), *values.shape[1:]))
        for level in range(self.levels.max() + 1):
            if level:
                pairs = values[: len(values) // 2 * 2].reshape(-1, 2 * self.count, values.shape[2])
                values = span_rule(self.count, level).to_halves.T @ pairs
            own = self.levels == level
            sampled[own] = values[self.places[own]]
        return sampled

    def spread(self, amounts: Floats) -> Floats:
        """From amounts at the nodes, those by block: polynomials with the same sums. The transpose of `sample`."""
        top = self.levels.max()
        spread = np.zeros(((self.edges[-1] >> top) + 1, *amounts.shape[1:]))
        for level in range(top, -1, -1):
            own = self.levels == level
            spread[self.places[own]] = amounts[own]
            if level:
                spread = (span_rule(self.count, level).to_halves @ spread).reshape(-1, *amounts.shape[1:])
        return spread[: self.edges[-1]]
