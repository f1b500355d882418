"""The values at which a slider stops. Dash's slider is linear, so it only picks an index into these."""

import math
from functools import lru_cache

from mobmc_web.scenario import Parameter

# Round numbers, about evenly spaced in the logarithm.
_DECADE = (1, 1.1, 1.2, 1.3, 1.5, 1.6, 1.8, 2, 2.2, 2.4, 2.7, 3, 3.3, 3.6, 4, 4.5, 5, 5.5, 6, 6.5, 7, 8, 9)


@lru_cache(maxsize=256)
def stops(row: Parameter) -> list[str]:
    """In rising order, as the text of the parameter's box. Empty, if that is the default, comes last."""
    slider = row.slider
    if slider is None:
        return []
    if slider.step:
        steps = range(math.ceil(slider.low / slider.step), math.ceil(slider.high / slider.step))
        values = [slider.step * i for i in steps]
    else:
        scale = row.si_per_box_unit
        powers = range(math.floor(math.log10(slider.low / scale)), math.ceil(math.log10(slider.high / scale)))
        values = [mantissa * 10.0**power * scale for power in powers for mantissa in _DECADE]
    tidy = {round(value) if row.kind == "count" else float(f"{value:.15g}") for value in values}
    inside = {value for value in tidy if slider.low < value < slider.high}
    ends = {slider.low, slider.high, *([0] if slider.zero else [])}
    if row.default is None or slider.low < row.default < slider.high:
        ends.add(row.default)
    ordered = sorted(inside | ends, key=lambda value: math.inf if value is None else value)
    # An end and its round neighbour may differ only by the rounding of a unit.
    return list(dict.fromkeys(row.box_text(value) for value in ordered))
