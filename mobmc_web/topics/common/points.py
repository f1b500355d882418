"""Estimates as points with 95% intervals."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mobmc_web.results import Number, Plot, Series
from mobmc_web.results.formatting import rounded
from mobmc_web.topics.common.estimates import Estimate

RISK = 0.05


def points(name: str, x: ArrayLike, estimate: Estimate, role: str = "simulation") -> Series:
    return Series(name, x, estimate.value, role, "points", *estimate.interval(RISK))


def log_points(name: str, x: ArrayLike, share: Estimate, role: str = "simulation") -> list[Series]:
    """For a logarithmic axis. Where nothing was seen, the point is the interval's upper end, named as such."""
    x, (low, high), seen = np.asarray(x), share.interval(RISK), share.value > 0
    series = [
        Series(name, x[seen], share.value[seen], role, "points", low[seen], high[seen]),
        Series(f"{name}: upper bound, none seen", x[~seen], high[~seen], role, "bounds"),
    ]
    return [one for one in series if np.size(one.x)]


def number(key: str, label: str, estimate: Estimate, unit: str = "") -> Number:
    """One estimate with its interval. If nothing was seen, its value is the interval's upper end, never 0."""
    value, (low, high) = float(estimate.value), map(float, estimate.interval(RISK))
    per_second = " /s" if unit == "1/s" else ""
    if value == 0 and high > 0:
        return Number(
            key, label, high, f"below {rounded(high, 2)}{per_second}", "an upper bound: none seen", unit
        )
    detail = f"95% interval {rounded(low)} to {rounded(high)}"
    return Number(key, label, value, rounded(value) + per_second, detail, unit)


def some_of(count: int, most: int = 30) -> np.ndarray:
    """Up to `most` evenly spread indices below `count`, the first and last included."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def cut(series: Series, part: slice) -> Series:
    """Some of a series' points."""
    arrays = {name: getattr(series, name) for name in ("x", "y", "low", "high")}
    return replace(series, **{name: values[part] for name, values in arrays.items() if values is not None})


def overlay(plot: Plot, *series: Series) -> Plot:
    """Points for the page to draw on its own `plot`."""
    return replace(plot, series=series, note="")
