"""A sensor's signal over time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._validation import Floats, ParameterError, checked_array, checked_number
from .._roles import TableReading
from .states import Bits, bits_of_states, checked_bits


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
        bits: The bits that were sent, if a column of the table lists them, or else None.
        states: The sender's state at each sample, 0 or 1, if a column gives that instead, or else None.
            `sent_bits` turns it into bits.

    Examples:
        >>> import mobmc_core as mc
        >>> trace = mc.Trace(range(8), [0, 5, 9, 4, 2, 6, 9, 9], states=[1, 1, 0, 0, 1, 1, 1, 1])
        >>> trace.sent_bits(2).tolist()
        [1, 0, 1, 1]
    """

    times: Floats
    values: Floats
    unit: str
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    reading: TableReading | None
    bits: Bits | None
    states: Bits | None

    def __init__(
        self,
        times: ArrayLike,
        values: ArrayLike,
        *,
        unit: str = "",
        notes: tuple[str, ...] = (),
        doubts: tuple[str, ...] = (),
        reading: TableReading | None = None,
        bits: ArrayLike | None = None,
        states: ArrayLike | None = None,
    ) -> None:
        times, values = checked_array("times", times).copy(), checked_array("values", values).copy()
        if times.ndim != 1 or values.shape != times.shape:
            raise ParameterError("times", "and values must be two lists of the same length")
        if times.size < 2 or (np.diff(times) <= 0).any():
            raise ParameterError("times", "must be at least two, and must rise")
        bits, states = checked_bits("bits", bits), checked_bits("states", states)
        if states is not None and states.shape != times.shape:
            raise ParameterError("states", "must have one entry for each time")
        times.flags.writeable = values.flags.writeable = False
        vars(self).update(times=times, values=values, unit=unit, reading=reading, bits=bits, states=states)
        vars(self).update(notes=(*notes, *doubts), doubts=tuple(doubts))

    def __len__(self) -> int:
        return self.times.size

    def sent_bits(self, bit_duration: float) -> Bits | None:
        """`bits`, or else the bits that `states` shows at this bit duration in s, or else None.

        A sender may be on for the whole of a 1, or for its first part. A long wait before the first 1 or
        after the last is not counted as zeros.

        Raises:
            ParameterError: If the sender does not switch on at multiples of `bit_duration`.
        """
        if self.bits is not None or self.states is None:
            return self.bits
        return bits_of_states(self.times, self.states, checked_number("bit_duration", bit_duration, above=0))
