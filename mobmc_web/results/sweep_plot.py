"""One number over a grid of settings, to be drawn as curves or as a heat map."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mobmc_web.results.answer import Axis, Plot

PENDING = "Not computed."
_MOST_LEVELS = 9


@dataclass(frozen=True)
class SweepPlot(Plot):
    """`y` is the number's axis. There is a series for each value of a second setting, and all share their x.

    A heat map has that setting upwards, and the number as its colour.
    """

    reasons: tuple[tuple[str, ...], ...] = ()  # By series and point: why it is a gap, or "".
    remarks: tuple[tuple[str, ...], ...] = ()  # Likewise: an estimate's uncertainty, and any warning.
    x_names: tuple[str, ...] = ()  # For a setting that is no number, what stands at x = 0, 1, 2, …
    second: Axis | None = None
    second_values: tuple[float, ...] = ()
    is_map: bool = False

    @property
    def values(self) -> NDArray[np.float64]:
        """The number by series and point, with NaN at each gap."""
        return np.where(np.array(self.reasons) == "", np.array([each.y for each in self.series]), np.nan)

    @property
    def levels(self) -> list[float]:
        """Round values for contours, in the unit shown."""
        shown = self.values[np.isfinite(self.values)] / self.y.factor
        if not shown.size or np.ptp(shown) <= 1e-6 * np.abs(shown).max():
            return []
        low, high = float(shown.min()), float(shown.max())
        levels = _log_levels(low, high) if self.y.log and high > 10 * low else _even_levels(low, high)
        return [level for level in levels if low < level < high]


def _even_levels(low: float, high: float) -> list[float]:
    decade = 10.0 ** math.floor(math.log10((high - low) / _MOST_LEVELS))
    step = next(each * decade for each in (1, 2, 5, 10) if (high - low) / (each * decade) <= _MOST_LEVELS)
    return [
        float(f"{place * step:.12g}") for place in range(math.ceil(low / step), math.floor(high / step) + 1)
    ]


def _log_levels(low: float, high: float) -> list[float]:
    first, last = math.log10(low), math.log10(high)
    if last - first > 3:
        powers = [power for power in _even_levels(first, last) if power.is_integer()]
        return [float(f"1e{power:.0f}") for power in powers]
    powers_spanned = range(math.floor(first), math.ceil(last) + 1)
    return [float(f"{digit}e{power}") for power in powers_spanned for digit in (1, 2, 5)]
