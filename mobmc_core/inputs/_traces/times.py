"""The times of a recording's samples. Their scale comes from the user or from the file, and is never assumed."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..._validation import Floats, InputError
from .._quantity import parse_quantity
from .._roles import Field
from .._scales import MissingScaleError
from .._sheets import Row
from . import signs

_VALUE = (
    r"(?: ?[(\[](?P<before>\w+)[)\]])?[\t :=]+(?P<number>\d[\d.,]*(?:e[-+]?\d+)?)[\t ]?(?P<after>[^\W\d]*)"
)
_INTERVAL = re.compile(
    rf"(?i)(?:sampl\w*[ _]?(?:interval|period|time)|time[ _]?step|\bdt|delta[ _]?[xt]){_VALUE}"
)
_RATE = re.compile(rf"(?i)(?:sampl\w*[ _]?(?:rate|freq\w*)|abtastrate|\bfs){_VALUE}")
_INCREMENT = re.compile(r"\tIncrement\n.*\t(\S+)\n")  # Rigol's stands under its name.
_UNIT = re.compile(r"(?i)\b(?:horizontal|time|x)[ _]?units?[\t :=]+(\w+)")
_IN_SECONDS = re.compile(r"X_Dimension\tTime|^LECROY")
_EPOCH_UNITS = {"s": 1.0, "ms": 1e-3, "μs": 1e-6, "ns": 1e-9}


@dataclass(frozen=True)
class Preamble:
    """What an instrument says above its samples: their spacing in s or None, and the unit of time or ""."""

    sample_time: float | None
    unit: str


def preamble_of(head: list[Row]) -> Preamble:
    text = "".join("\t".join(cells[:8])[:200] + "\n" for _, cells in head)
    stated = _UNIT.search(text)
    unit = signs.as_time_unit(stated[1]) if stated else "s" if _IN_SECONDS.search(text) else ""
    step = 0.0
    with suppress(InputError, ZeroDivisionError):
        if (found := _INTERVAL.search(text)) and (
            own := signs.as_time_unit(found["before"] or found["after"]) or unit
        ):
            step = parse_quantity(f"{found['number'].rstrip(',')} {own}", "s")
        elif found := _RATE.search(text):
            step = 1 / parse_quantity(
                f"{found['number'].rstrip(',')} {found['before'] or found['after']}", "Hz"
            )
        elif found := _INCREMENT.search(text):
            step = parse_quantity(found[1], "s")
    return Preamble(step if 1e-15 < step < 1e7 else None, unit)


def usual_step(ticks: Floats) -> float:
    """The mean step, without the gaps."""
    steps = np.diff(ticks)
    return float(steps[steps < 1.9 * np.quantile(steps, 0.5, method="higher")].mean())


def epoch_unit(ticks: Floats) -> str:
    """The unit in which the ticks are dates of this century, counted from 1970 or from LabVIEW's 1904, or "".

    A board's count of microseconds reaches such numbers too, but would then step by minutes.
    """
    step = usual_step(ticks)
    units = (
        unit
        for unit, size in _EPOCH_UNITS.items()
        if 1e9 < ticks[0] * size < 4.2e9 and step * size < (100 if unit == "s" else 5)
    )
    return next(units, "")


def spread(ticks: Floats) -> Floats:
    """Rising times for ticks of a coarse clock, which several samples share."""
    firsts = np.flatnonzero(np.diff(ticks, prepend=-np.inf))
    stamps, counts, places = ticks[firsts], np.diff(firsts, append=ticks.size), np.arange(ticks.size)
    tick = float(np.quantile(np.diff(stamps), 0.5, method="lower"))
    if firsts.size > 2:
        # The first stamp is left out, as the recording began at any time within it.
        step = np.polyfit(firsts[1:], stamps[1:] - stamps[0], 1)[0]
        if np.ptp(ticks - step * places) < tick + step / 2:
            return np.asarray(ticks[0] + step * places)
    steps = np.minimum(np.diff(stamps, append=np.inf), 1.5 * tick)
    steps = np.where(steps < 1.5 * tick, steps, tick) / counts
    steps[[0, -1]] = np.minimum(steps[[0, -1]], np.median(steps))
    stamps[0] = max(stamps[0], stamps[0] + min(tick, stamps[1] - stamps[0]) - counts[0] * steps[0])
    return np.repeat(stamps, counts) + (places - np.repeat(firsts, counts)) * np.repeat(steps, counts)


def seconds_per_tick(field: Field | None, ticks: Floats, unit: str, step: float | None) -> float:
    """`unit` is that of the ticks, and `step` the time from one sample to the next, as far as they are known."""
    if step:
        return step if field is None or signs.is_counter(field) else step / usual_step(ticks)
    if unit and field:
        return parse_quantity(f"1 {unit}", "s")
    if field is None:
        raise MissingScaleError("sample_time", "is needed: no column holds the times of the samples")
    if signs.is_counter(field):
        raise MissingScaleError("sample_time", f"is needed: {field.label} only counts the samples")
    raise MissingScaleError(
        "time_unit",
        f"is needed: {field.label} gives no unit of time. It rises in steps of {usual_step(ticks):.4g}",
    )
