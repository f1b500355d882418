"""The cells of a release assay as seconds and fractions."""

import re

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import InputError

from ..._validation import Floats
from .._cells import Cells
from .._column import Column
from .._quantity import parse_quantity
from .._roles import Columns, Field
from .._scales import MissingScaleError, titles
from .._text import listed, quoted
from .clocks import Clock
from .curve import LATEST_TIME, LEAST_FRACTION, MOST_FRACTION
from .headings import Heading, as_time_unit, time_unit
from .layout import filled_down

# What follows the mean in "12 ± 3" and in "12 (3)". Cells are joined by a zero byte.
_DEVIATION = re.compile(
    r"(?<=[\d%)])[ \xa0]?(?:[(\[]?(?:±|\+/?-)|[(\[] ?(?:[sS][dDeE][mM]? ?[=:]? ?)?[\d.,])[^\0]*"
)
_MOST_AS_FRACTION, _LEAST_AS_PERCENT = 1.3, 3.0


def seconds(
    columns: Columns, cells: Cells, clock: Clock, chosen: str | None, notes: list[str], doubts: list[str]
) -> Floats:
    parts = [_seconds(columns, cells, field, chosen, doubts) for field in clock]
    notes.append(f"Time: {', plus '.join(described for _, described in parts)}.")
    if len(clock) > 1 and np.nanmin(parts[0][0]) > 0:
        doubts.append(
            f"{clock[0].label} starts at {np.nanmin(cells.numbers(clock[0].column, blanks=True)):g}, and is taken "
            "as time gone by. If the assay began in that one, count from 0."
        )
    coarse = [np.array(_filled(values)) for values, _ in parts[:-1]]
    return np.sum([*coarse, parts[-1][0]], axis=0)


def _filled(values: Floats) -> list[float]:
    """A day that is written once holds for the hours below it."""
    last = np.nan
    return [last := last if np.isnan(value) else value for value in values.tolist()]


def _seconds(
    columns: Columns, cells: Cells, field: Field, chosen: str | None, doubts: list[str]
) -> tuple[Floats, str]:
    column = field.column
    unit = (None if field.given_unit else chosen) or time_unit(field) or as_time_unit(cells.own_unit(column))
    values = cells.numbers(column, unit or "s", blanks=True, clock=field.clock_format)
    if unit:
        factor: Floats | float = parse_quantity(f"1 {unit}", "s")
        described = f"{column.label}, in {unit}"
        columns.show_unit(field, field.written if field.clock_format and field.written else unit)
    elif giver := _time_units(columns, cells, field):
        units = filled_down(cells.texts(giver.column))
        factors = {unit: parse_quantity(f"1 {as_time_unit(unit)}", "s") for unit in set(units)}
        factor = np.array([factors[unit] for unit in units])
        described = f"{column.label}, in the units of {giver.label}"
    else:
        raise MissingScaleError("time_unit", f"is needed: {column.label} gives no unit of time")
    _refuse(cells, values < 0, column, "is negative. Count the time from the start of the assay")
    _refuse(cells, values > LATEST_TIME / factor, column, "is too long a time")
    if ":" in cells.texts(column)[0] and values[0] * np.ravel(factor)[0] > 3 * 3600:
        doubts.append(
            f"{column.label} is read as the time since the start. If it is the time of day, subtract the start."
        )
    return values * factor, described


def _time_units(columns: Columns, cells: Cells, field: Field) -> Field | None:
    givers = sorted(columns.units, key=lambda giver: giver.column != field.unit_column)
    return next(
        (each for each in givers if all(map(as_time_unit, {*filled_down(cells.texts(each.column))}))), None
    )


def without_deviations(cells: Cells, headings: list[Heading], notes: list[str]) -> Cells:
    spread = [each.column for each in headings if any(map(_DEVIATION.search, cells.texts(each.column)))]
    if spread:
        notes.append(
            f"The cells of {listed([column.label for column in spread])} give a mean and its spread. The mean is used."
        )
    for column in spread:
        cells = cells.without(column, _DEVIATION)
    return cells


def fractions(
    columns: Columns,
    cells: Cells,
    headings: list[Heading],
    chosen: str | None,
    notes: list[str],
    doubts: list[str],
) -> list[Floats]:
    def stated(heading: Heading) -> str:
        in_cells = any(text.endswith("%") for text in cells.texts(heading.column)[:100])
        return (None if heading.field.given_unit else chosen) or ("percent" if in_cells else heading.scale)

    scales = [stated(heading) for heading in headings]
    units = ["%" if scale == "percent" else "" for scale in scales]
    values = [
        cells.numbers(heading.column, unit, blanks=True)
        for heading, unit in zip(headings, units, strict=True)
    ]
    peaks = [float(np.nan_to_num(column).max()) for column in values]
    if unmarked := [place for place, scale in enumerate(scales) if not scale]:
        bare = titles(headings[place].column for place in unmarked) or "the columns"
        guess = _guess_scale(bare, [peaks[place] for place in unmarked], notes, doubts)
        scales = [scale or guess for scale in scales]
    elif (
        set(scales) == {"percent"}
        and max(peaks) <= _MOST_AS_FRACTION
        and not (chosen or headings[0].field.given_unit)
    ):
        doubts.append(f"No value passes {max(peaks):.2g}%. If they are fractions after all, set the scale.")
    words = {"percent": "per cent", "fraction": "fractions"}
    described = " and ".join(words[scale] for scale in dict.fromkeys(scales))
    notes.append(f"Release: {listed([heading.column.label for heading in headings])}, as {described}.")
    shares = [
        column / (100 if scale == "percent" else 1) for column, scale in zip(values, scales, strict=True)
    ]
    for heading, column, scale in zip(headings, shares, scales, strict=True):
        columns.show_unit(heading.field, "%" if scale == "percent" else scale)
        why = f"is too far outside 0 to {'100%' if scale == 'percent' else '1'} for a share of the load"
        _refuse(cells, (column < LEAST_FRACTION) | (column > MOST_FRACTION), heading.column, why)
    return shares


def _guess_scale(columns: str, peaks: list[float], notes: list[str], doubts: list[str]) -> str:
    if max(peaks) <= _MOST_AS_FRACTION:
        notes.append(
            f"No scale is given for {columns}. The values end near 1 or below, so they are fractions."
        )
        return "fraction"
    if max(peaks) < _LEAST_AS_PERCENT:
        raise MissingScaleError(
            "scale", f"is needed: values up to {max(peaks):.3g} in {columns} may be per cent or fractions"
        )
    sure = min(peaks) > _MOST_AS_FRACTION and max(peaks) > 20
    (notes if sure else doubts).append(
        f"No scale is given for {columns}, so values up to {max(peaks):.3g} are read as per cent. "
        "If they are amounts, divide them by the load."
    )
    return "percent"


def _refuse(cells: Cells, bad: NDArray[np.bool_], column: Column, why: str) -> None:
    if bad.any():
        place = int(np.argmax(bad))
        raise InputError(
            f"row {cells.rows[place]}: {quoted(cells.texts(column)[place])} in {column.label} {why}"
        )
