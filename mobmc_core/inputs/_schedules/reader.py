"""From a file to a `Schedule`, with notes of what was understood."""

import decimal
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mobmc_core._validation import InputError

from ..._validation import ParameterError, checked_choice, checked_number
from .._cells import Cells
from .._roles import Columns, Field, Kind, Name, Picked, PickedUnits, columns_of, words
from .._roles.header_units import Measure
from .._roles.moments import Content
from .._schedule import INTERPOLATIONS, Schedule
from .._sheets import Row
from .._table import Source
from .._text import folded, quoted
from .doses import Steps, steps_of
from .layout import Layout, Picks, layout_of, taken_for
from .rates import Drug, share_units
from .roles import SCHEDULES
from .rows import Rows, spoken
from .starts import timing_of
from .unused import check_unused, keep_doses, stopped_rows

_OUTLIER = 100  # Times the next highest rate.
# Sums of written times are exact, so that a stop at 0.1 + 0.2 h meets a start at 0.3 h.
_EXACT = decimal.Context(prec=120)
_NOUNS = {
    "day": "Day",
    "time": "Time",
    "stop_day": "Day of the stop",
    "stop": "Stop",
    "duration": "Duration",
    "interval": "Interval",
    "rate": "Rate",
    "amount": "Amount",
}


def read_target(
    source: Source,
    molar_mass: float | None = None,
    *,
    interpolation: str = "steps",
    time_column: str | int | None = None,
    rate_column: str | int | None = None,
    time_unit: str | None = None,
    rate_unit: str | None = None,
    skip_columns: Sequence[str | int] = (),
    total: float | None = None,
    columns: Picked = None,
    units: PickedUnits = None,
    sheet: Name | None = None,
) -> Schedule:
    """The θ(t) table in a CSV, TSV or xlsx file, for use as the `target` of a release design.

    `source` is a path or a file open in binary mode. The header gives the units, as in
    `time (h), rate (1/s)`. Durations, stop times, dates, clocks, repeats and cumulative amounts are
    used, and the result's `notes` say what was understood. Times are in s, and rates in 1/s.

    A rate by mass m' becomes θ = N_A·m'/M, with the `molar_mass` M in kg/mol. A column in per cent
    needs the `total`, in molecules. `interpolation` is "steps" or "linear" (see `Schedule`); doses
    that have an end, and cumulative amounts, always give steps.

    The result's `reading` shows each column's role and unit. `columns`, `units` and `sheet` correct it, as
    for `read_tracks`. The roles are time, duration, stop, rate, amount, cumulative, day, stop_day,
    interval, doses, additional, event, state, group and unit. A unit of time may be a format, such as
    "mm:ss" or "dd.mm.yyyy".

    `time_column` and `rate_column` name the two main columns and leave their roles to their contents, so
    the latter may hold amounts. `time_unit` and `rate_unit` are their units. `skip_columns` are left out.

    Raises an InputError that names the row and the cause, and refuses more than 5 MB or 100,000 rows.

    >>> import io
    >>> import mobmc_core as mc
    >>> file = io.BytesIO(b"start (h),duration (min),rate (1/min)\\n0,30,120\\n8,60,30\\n")
    >>> target = mc.read_target(file)
    >>> target.times.tolist(), target.rates.tolist()
    ([0.0, 1800.0, 28800.0, 32400.0], [2.0, 0.0, 0.5, 0.0])
    >>> target.notes[-1]
    'The target is 0 between the doses, and after the last stop, at 9 h.'
    """
    checked_choice("interpolation", interpolation, INTERPOLATIONS)
    drug = Drug(_positive("molar_mass", molar_mass), _positive("total", total))
    picks = Picks(
        time_column,
        rate_column,
        _text("time_unit", time_unit),
        _text("rate_unit", rate_unit),
        _names(skip_columns),
    )
    with columns_of(source, SCHEDULES, columns, units, sheet) as found, decimal.localcontext(_EXACT):
        return _read(found, picks, drug, interpolation)


def _read(columns: Columns, picks: Picks, drug: Drug, interpolation: str) -> Schedule:
    layout = layout_of(columns, picks)
    share_units(layout)
    for each in layout.used:
        columns.show_unit(each, each.given_unit or _unit_shown(each))
    if layout.amount and layout.amount.measure is Measure.PERCENT and drug.total is None:
        # Any total shows whether the column is cumulative, which the refusal's reading should say.
        with suppress(InputError):
            _read_rows(columns, layout, replace(drug, total=1.0), interpolation)
        raise InputError(
            f"row {columns.header_row}: no column is a target rate. {taken_for(columns.fields)} "
            "A percentage needs a total"
        )
    return _read_rows(columns, layout, drug, interpolation)


def _read_rows(columns: Columns, layout: Layout, drug: Drug, interpolation: str) -> Schedule:
    above = columns.table.above
    # Numbers past the last title are refused as the rows are read: they may be decimals cut off at a comma.
    last = max((each.column.index for each in columns.fields if each.words), default=math.inf)
    layout.rest = [each for each in layout.rest if each.column.index <= last or each.column.title]
    rows = Rows(_cells(columns, layout), columns)
    keep_doses(rows, layout)
    stopped = stopped_rows(rows, layout)
    timing = timing_of(rows, layout)
    check_unused(rows, layout, timing)
    steps = steps_of(rows, layout, timing, stopped, drug)
    times, rates = _floats(steps, rows)
    if not steps.are_points and interpolation != "steps":
        rows.note("The rows are not joined by straight lines, as the file says how long each rate lasts.")
    (source, *omissions), doubts = columns.notes(rows.cells)
    return Schedule(
        times,
        rates,
        interpolation if steps.are_points else "steps",
        notes=(source, _columns_used(layout), *omissions, *rows.notes, *_ends(steps)),
        doubts=(*doubts, *rows.doubts, *_doubts(above, layout), *_outlier(times, rates)),
        reading=columns.reading(),
    )


def _positive(name: str, value: float | None) -> float | None:
    return None if value is None else checked_number(name, value, above=0)


def _text(name: str, value: str | None) -> str | None:
    if value is not None and (not isinstance(value, str) or len(value) > 40):
        raise ParameterError(name, "must be text of at most 40 characters")
    return value


def _names(columns: Sequence[str | int]) -> list[str | int]:
    return [columns] if isinstance(columns, str | int) else list(columns)


def _unit_shown(field: Field) -> str:
    if field.unit_column or not field.written:
        return field.unit_in_rows
    return field.written if field.measure is not Measure.NONE or field.column.unit else ""


def _cells(columns: Columns, layout: Layout) -> Cells:
    numeric = [each for each in layout.used if each.holds is Content.NUMBERS and each.kind is not Kind.DATE]
    return columns.read(numeric, layout.used, beside=[*columns.units, *layout.rest])


def _floats(steps: Steps, rows: Rows) -> tuple[list[float], list[float]]:
    times, rates = [float(time) for time in steps.times], [float(rate) for rate in steps.rates]
    for noun, exact, values in (("time", steps.times, times), ("rate", steps.rates, rates)):
        for position, value in enumerate(values):
            is_lost = noun == "time" and position and value <= times[position - 1]
            if math.isinf(value) or is_lost or (exact[position] and not value):
                place = f"row {rows.numbers[position]}: the" if steps.are_points else "a"
                fault = (
                    "too close to the one before"
                    if is_lost
                    else f"too {'large' if value else 'small'} a number"
                )
                raise InputError(f"{place} {noun} is {fault}")
    return times, rates


def _columns_used(layout: Layout) -> str:
    return " ".join(
        f"{noun}: {_described(each)}." for name, noun in _NOUNS.items() if (each := getattr(layout, name))
    )


def _ends(steps: Steps) -> list[str]:
    notes = []
    if steps.times[0] > 0:
        notes.append(f"The target is 0 before the first row, at {spoken(steps.times[0])}.")
    if steps.are_points and steps.rates[-1] and len(steps.times) > 1:
        notes.append(f"The last rate holds from {spoken(steps.times[-1])} on.")
    return notes


def _outlier(times: list[float], rates: list[float]) -> list[str]:
    order = np.argsort(rates)
    if np.count_nonzero(rates) < 4 or rates[order[-1]] < _OUTLIER * rates[order[-2]]:
        return []
    return [
        f"The rate at {spoken(times[order[-1]])} is over {_OUTLIER} times any other. "
        "Unless it is a loading dose, check its unit and its decimal mark."
    ]


def _doubts(above: list[Row], layout: Layout) -> list[str]:
    doubts = []
    rate = layout.rate
    names = (words.RATE, words.TARGET, words.DELIVERY, words.MOLECULES, words.VALUE)
    if (
        rate
        and not (rate.given_kind or rate.is_named)
        and rate.measure is Measure.PER_TIME
        and not rate.says(*names)
    ):
        doubts.append(
            f"{rate.label} is taken as the target for its unit alone. Check that it counts molecules."
        )
    for number, cells in above:
        if words.RECURRENCE.search(folded(text := " ".join(cells)[:300])):
            doubts.append(
                f"Row {number}, {quoted(text)}, is not acted on: nothing is repeated for it. Check that."
            )
            break
    return doubts


def _described(field: Field) -> str:
    if field.unit_column:
        return f"column {field.label}, in the units of {field.unit_column.label}"
    if field.kind in (Kind.DATE, Kind.DAY) or field.holds not in (Content.NUMBERS, Content.RANGES):
        return f"column {field.label}"
    return f"column {field.label}, in {field.unit or 'the unit of each cell'}"
