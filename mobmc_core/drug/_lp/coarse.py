"""The release program as a mesh sees it: releases and duals are polynomials on each span."""

from typing import NamedTuple

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._lp.matrix import CheckMatrix, UnevenCheckMatrix, padded
from mobmc_core.drug._lp.mesh import Mesh, span_rule


class Axis:
    """Carries vectors over the releases, or over the checks, to a mesh and back."""

    def __init__(self, mesh: Mesh, size: int, per_interval: int) -> None:
        """The block of the last entry must be a span of its own."""
        self._mesh, self._size, self._shape = mesh, size, (mesh.count, per_interval)
        per_block = mesh.count * per_interval
        last = (size - 1) // per_block
        self.size = size - (last - int(np.searchsorted(mesh.edges, last))) * per_block
        self.nodes = np.repeat(mesh.nodes, per_interval)[: self.size]
        self.weights = np.repeat(mesh.weights, per_interval)[: self.size]
        self.phases = np.arange(self.size) % per_interval

    @classmethod
    def both(cls, mesh: Mesh, matrix: CheckMatrix) -> tuple["Axis", "Axis"]:
        """For the releases and for the checks."""
        return cls(mesh, matrix.columns, 1), cls(mesh, matrix.rows, matrix.block_checks // mesh.count)

    def by_span(self, coarse: Floats) -> Floats:
        return padded(coarse, (len(self._mesh), *self._shape))

    def sample(self, values: Floats) -> Floats:
        return self._mesh.sample(self._by_block(values)).ravel()[: self.size]

    def spread(self, amounts: Floats) -> Floats:
        return self._mesh.spread(self.by_span(amounts)).ravel()[: self._size]

    def spans_with(self, marks: np.ndarray) -> np.ndarray:
        """Which spans that could be cut hold a mark."""
        return self._mesh.holding(self._by_block(marks))

    def _by_block(self, values: Floats) -> Floats:
        return padded(values, (self._mesh.edges[-1], *self._shape))


class _Level(NamedTuple):
    """The parts of a `CheckMatrix`, for all spans of one length."""

    near: Floats
    inputs: Floats
    decay: Floats
    readout: Floats


class Pyramid:
    """A matrix at every length of span, from which its form on any mesh is picked."""

    def __init__(self, matrix: CheckMatrix) -> None:
        self._matrix = matrix
        self._levels = [_Level(matrix.near, matrix.inputs, matrix.decay, matrix.readout)]

    def on(self, mesh: Mesh) -> UnevenCheckMatrix:
        """`sample` @ A @ `spread`. The first block must be a span of its own, as the first release is apart."""
        while len(self._levels) <= mesh.levels.max():
            self._levels.append(_merged(self._levels[-1], span_rule(mesh.count, len(self._levels)).to_halves))
        releases, checks = Axis.both(mesh, self._matrix)
        levels = [self._levels[level] for level in mesh.levels]
        held = list(zip(levels, mesh.places[mesh.starts < len(self._matrix.near)], strict=False))
        return UnevenCheckMatrix(
            first=checks.sample(self._matrix.first),
            near=np.array([level.near[place] for level, place in held]),
            inputs=np.array([level.inputs[place] for level, place in held]),
            decay=np.array([level.decay for level in levels]),
            # Stored in the order that the Newton system wants, which then needs no copy.
            readout=np.array([level.readout.T for level in levels]).mT,
            columns=releases.size,
        )


def _merged(halves: _Level, to_halves: Floats) -> _Level:
    """Join the spans in pairs. An odd one at the end is left out."""
    near, inputs, decay, readout = halves
    early, late = (part.T for part in np.split(to_halves, 2))
    count, paired = len(early), len(near) // 2 * 2

    def of_checks(sample: Floats, rows: Floats) -> Floats:
        """Sample along the intervals, for each check of an interval apart. The checks are the last axis."""
        if rows.shape[-1] == count:
            return (rows.reshape(-1, count) @ sample.T).reshape(rows.shape)
        return (sample @ rows.reshape(-1, count, rows.shape[-1] // count)).reshape(rows.shape)

    halfway, late_readout = early @ inputs[:paired:2], of_checks(late, readout.T)
    merged = of_checks(early, early @ near[:paired:2])
    merged += of_checks(late, late @ near[1:paired:2])
    merged += halfway @ late_readout
    return _Level(
        merged,
        halfway @ decay.T + late @ inputs[1:paired:2],
        decay @ decay,
        of_checks(early, readout.T).T + late_readout.T @ decay,
    )
