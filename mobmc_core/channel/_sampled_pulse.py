"""A medium that is known only by a table of its pulse."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import ParameterError, checked_array, checked_number
from mobmc_core.channel._line import LARGEST, SMALLEST


@dataclass(frozen=True, init=False)
class SampledPulse:
    """A pulse at the times `step`, 2·`step`, … after the release, for `Stream.through`.

    Attributes:
        values: the share of a release that is inside the sensor at each time. It is linear in between, and is 0
            at the release and one step after the last. If `absorbs`, they are the shares that arrive in each step.
        step: in s.
        absorbs: whether a slot counts all that arrives in it. That also describes a sensor behind a pump that is
            on for the whole bit: `share` is then the response to switching the pump on.

    Examples:
        >>> import mobmc_core as mc
        >>> pulse = mc.SampledPulse([0.5, 1, 0.5, 0.25], step=1)
        >>> print(mc.Stream.through(pulse, molecules=100, bit_duration=2, memory=2).taps)
        [100.  25.   0.]
    """

    values: tuple[float, ...]
    step: float
    absorbs: bool

    def __init__(self, values: ArrayLike, step: float, absorbs: bool = False) -> None:
        values = checked_array("values", values, at_least=0, at_most=LARGEST)
        if values.ndim != 1 or not values.any():
            raise ParameterError("values", "must be one row of shares, of which one at least is above 0")
        step = checked_number("step", step, above=0, at_least=SMALLEST, at_most=LARGEST)
        vars(self).update(values=tuple(values.tolist()), step=step, absorbs=bool(absorbs))

    @property
    def peak_time(self) -> float:
        """The time of the greatest value, in s."""
        return self.step * (1 + int(np.argmax(self.values)))

    def share(self, t: ArrayLike) -> Any:
        """The share that is inside the sensor at t, in s, or that has arrived by then if it `absorbs`."""
        table = np.array([0, *self.values, 0])
        steps = checked_array("t", t, at_least=0) / self.step
        return np.interp(steps, np.arange(table.size), table.cumsum() if self.absorbs else table)
