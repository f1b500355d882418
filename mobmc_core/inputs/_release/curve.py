"""One curve of a release assay."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._validation import Floats, ParameterError, checked_array
from .._roles import TableReading

LEAST_FRACTION, MOST_FRACTION = -0.5, 2.0
LATEST_TIME = 1e11


@dataclass(frozen=True, eq=False, init=False)
class ReleaseCurve:
    """The cumulative fraction released over time, as `read_release` gives it.

    Every measurement is a point of its own, so replicates repeat a time. Points are sorted by time.

    Attributes:
        times: In s, from 0 on.
        fractions: 1 stands for 100%. Assays stray past 0 and 1, so −0.5 to 2 is allowed.
        replicates: For each point, which replicate it belongs to, counted from 0.
        notes: What `read_release` found in the file, then the `oddities` and the `doubts`.
        oddities: Where the curve falls, or leaves the range from 0 to 100%.
        doubts: What may make a fit wrong. `fit_kinetics` repeats these.
        reading: The role and the unit of each column of the file, if there was one.

    Examples:
        >>> import mobmc_core as mc
        >>> mc.ReleaseCurve([0, 3600, 7200], [0, 0.6, 1.04]).oddities
        ('The curve reaches 104%, and no law passes 100%. The points are kept as they are.',)
    """

    times: Floats
    fractions: Floats
    replicates: NDArray[np.intp]
    notes: tuple[str, ...]
    oddities: tuple[str, ...]
    doubts: tuple[str, ...]
    reading: TableReading | None

    def __init__(
        self,
        times: ArrayLike,
        fractions: ArrayLike,
        replicates: ArrayLike | None = None,
        *,
        notes: tuple[str, ...] = (),
        doubts: tuple[str, ...] = (),
        reading: TableReading | None = None,
    ) -> None:
        times = checked_array("times", times, at_least=0, at_most=LATEST_TIME)
        fractions = checked_array("fractions", fractions, at_least=LEAST_FRACTION, at_most=MOST_FRACTION)
        labels = np.zeros(times.shape) if replicates is None else np.asarray(replicates)
        if times.ndim != 1 or not times.size:
            raise ParameterError("times", f"must be a list of numbers, not of shape {times.shape}")
        for name, values in (("fractions", fractions), ("replicates", labels)):
            if values.shape != times.shape:
                raise ParameterError(name, f"must be as many as the times ({times.size}), not {values.size}")
        order = np.argsort(times, kind="stable")
        codes = np.unique(labels, return_inverse=True)[1]
        arrays = {"times": times[order], "fractions": fractions[order], "replicates": codes[order]}
        for array in arrays.values():
            array.flags.writeable = False
        moment = np.unique(times, return_inverse=True)[1]
        means = np.bincount(moment, fractions) / np.bincount(moment)
        oddities, doubts = _oddities(fractions, means), (*doubts, *_doubts(means))
        vars(self).update(arrays, notes=(*notes, *oddities, *doubts), oddities=oddities, doubts=doubts)
        vars(self).update(reading=reading)

    def __repr__(self) -> str:
        return f"<ReleaseCurve: {self.times.size} points up to {self.times[-1]:g} s>"


def _oddities(fractions: Floats, means: Floats) -> tuple[str, ...]:
    found = []
    if (falls := -np.diff(means)[np.diff(means) < -1e-12]).size:
        places = "one place" if falls.size == 1 else f"{falls.size} places"
        found.append(f"falls in {places}, by up to {100 * falls.max():.2g} percentage points")
    if fractions.min() < 0:
        found.append(f"dips to {100 * fractions.min():.2g}%".replace("-", "−"))
    if fractions.max() > 1 + 1e-12:
        found.append(f"reaches {100 * fractions.max():.4g}%, and no law passes 100%")
    return (f"The curve {'; it '.join(found)}. The points are kept as they are.",) if found else ()


def _doubts(means: Floats) -> tuple[str, ...]:
    if _count_falls(means) > 1:
        return (
            "The curve rises and falls again and again, like a train of pulses, so it is hardly cumulative. "
            "It may be a rate or a concentration, or several curves that no column tells apart.",
        )
    if means.max() > 0.05 and means[-1] < 0.6 * means.max():
        return (
            "The curve ends far below its peak, so it may not be cumulative. If it shows what remains, or "
            "what left in each interval, turn it into the total released.",
        )
    return ()


def _count_falls(means: Floats) -> int:
    """How often the curve loses half of a height that noise cannot explain."""
    count, top, bottom, is_rising = 0, 0.0, 0.0, True
    height = max(0.3 * means.max(), 0.02)
    for value in means.tolist():
        top, bottom = max(top, value), min(bottom, value)
        if is_rising and top - value > max(height, top / 2):
            count, bottom, is_rising = count + 1, value, False
        elif not is_rising and value - bottom > height:
            top, is_rising = value, True
    return count
