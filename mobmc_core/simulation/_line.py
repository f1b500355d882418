"""Molecules that drift along a line, until a wall absorbs them. This is exact at any step length."""

import numpy as np
from numpy.random import Generator

from mobmc_core._validation import Floats
from mobmc_core.channel import Line
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._flow import uniform_flow
from mobmc_core.simulation._stepper import Boundary, Indices, PerStep, Stepper


class AbsorbingWall(Boundary):
    """The plane x = 0. Given its ends, a step is a Brownian bridge whatever the uniform drift."""

    def meet(self, start: Floats, end: Floats, variance: PerStep, rng: Generator) -> Indices:
        return np.flatnonzero(2 * start[0] * end[0] <= variance * rng.standard_exponential(start.shape[1]))


def count_absorbed(line: Line, times: Floats, batch: Batch) -> Floats:
    """Of `batch.size` molecules, those absorbed by each ascending time."""
    stepper = Stepper((AbsorbingWall(),), uniform_flow(line.flow))
    positions, counts = stepper.start(line.distance, batch.size), np.zeros(times.size)
    for index, duration in enumerate(np.diff(times, prepend=0.0).tolist()):
        positions, removed = stepper.step(positions, duration, 2 * line.d_x * duration, batch.rng)
        positions, counts[index] = np.delete(positions, removed, axis=1), removed.size
    return np.cumsum(counts)
