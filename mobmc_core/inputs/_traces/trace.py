"""A sensor's signal over time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._validation import Floats, ParameterError, checked_array
from .._roles import TableReading


@dataclass(frozen=True, eq=False, init=False)
class Trace:
    """A recording, as `read_trace` gives it. `len(trace)` counts its samples.

    Attributes:
        times: In s, and rising. They need not be evenly spaced, and a gap has no samples.
        values: In the sensor's own unit.
        unit: That unit, if the file names it.
        notes: What `read_trace` found in the file, in plain sentences.
        doubts: Those of the notes that may make a result wrong.
        reading: The role and the unit of each column of the file, if there was one.
    """

    times: Floats
    values: Floats
    unit: str
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    reading: TableReading | None

    def __init__(
        self,
        times: ArrayLike,
        values: ArrayLike,
        *,
        unit: str = "",
        notes: tuple[str, ...] = (),
        doubts: tuple[str, ...] = (),
        reading: TableReading | None = None,
    ) -> None:
        times, values = checked_array("times", times).copy(), checked_array("values", values).copy()
        if times.ndim != 1 or values.shape != times.shape:
            raise ParameterError("times", "and values must be two lists of the same length")
        if times.size < 2 or (np.diff(times) <= 0).any():
            raise ParameterError("times", "must be at least two, and must rise")
        times.flags.writeable = values.flags.writeable = False
        vars(self).update(times=times, values=values, unit=unit, reading=reading)
        vars(self).update(notes=(*notes, *doubts), doubts=tuple(doubts))

    def __len__(self) -> int:
        return self.times.size
