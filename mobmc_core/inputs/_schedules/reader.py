"""From a file to a `Schedule`, with notes of what was understood."""

import decimal
import math
from collections.abc import Sequence
from dataclasses import replace

from ..._validation import ParameterError, checked_choice, checked_number
from .._cells import Cells
from .._column import Column
from .._schedule import INTERPOLATIONS, MAX_ROWS, Schedule
from .._table import Limits, Source, Table, open_table
from .._text import folded, quoted
from . import words
from .doses import Steps, steps_of
from .fields import Field, Role, fields_of
from .header_units import Measure
from .layout import Layout, Picks, header_score, layout_of, taken_for
from .moments import Content
from .rates import Drug, share_units
from .rows import Rows, spoken
from .starts import timing_of
from .unused import check_unused, keep_doses, stopped_rows

LIMITS = Limits(bytes=5_000_000, rows=MAX_ROWS, columns=200)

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
) -> Schedule:
    """The θ(t) table in a CSV, TSV or xlsx file, for use as the `target` of a release design.

    `source` is a path or a file open in binary mode. The header gives the units, as in
    `time (h), rate (1/s)`. Durations, stop times, dates, clocks, repeats and cumulative amounts are
    used, and the result's `notes` say what was understood. Times are in s, and rates in 1/s.

    A rate by mass m' becomes θ = N_A·m'/M, with the `molar_mass` M in kg/mol. A column in per cent
    needs the `total`, in molecules. `interpolation` is "steps" or "linear" (see `Schedule`); doses
    that have an end, and cumulative amounts, always give steps.

    Where the guess is refused or wrong, `time_column`, `rate_column` and `skip_columns` name columns
    by title, or by number from 1. `time_unit` ("min", "mm:ss", "dd.mm.yyyy") and `rate_unit` ("mg/h",
    or "molecules" for an amount) replace what the header gives.

    Raises a ValueError that names the row and the cause, and refuses more than 5 MB or 100,000 rows.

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
    table = open_table(source, LIMITS, header_score)
    with decimal.localcontext(_EXACT):
        fields = fields_of(table.columns, table.samples())
        layout = layout_of(fields, picks, table.header_row)
        if layout.amount and layout.amount.measure is Measure.PERCENT and drug.total is None:
            raise ValueError(
                f"row {table.header_row}: no column is a target rate. {taken_for(fields)} A percentage needs a total"
            )
        # Numbers past the last title are refused as the rows are read: they may be decimals cut off at a comma.
        last = max((each.column.index for each in fields if each.words), default=len(table.columns))
        layout.rest = [each for each in layout.rest if each.column.index <= last or each.column.title]
        rows = Rows(_cells(table, layout))
        share_units(layout)
        keep_doses(rows, layout)
        stopped = stopped_rows(rows, layout)
        timing = timing_of(rows, layout)
        check_unused(rows, layout, timing)
        steps = steps_of(rows, layout, timing, stopped, drug)
    times, rates = _floats(steps, rows)
    if not steps.are_points and interpolation != "steps":
        rows.note("The rows are not joined by straight lines, as the file says how long each rate lasts.")
    notes = _notes(table, fields, layout, rows, steps)
    doubts = (*rows.doubts, *_doubts(table, layout))
    between = interpolation if steps.are_points else "steps"
    return Schedule(times, rates, between, notes=tuple(notes), doubts=doubts)


def _positive(name: str, value: float | None) -> float | None:
    return None if value is None else checked_number(name, value, above=0)


def _text(name: str, value: str | None) -> str | None:
    if value is not None and (not isinstance(value, str) or len(value) > 40):
        raise ParameterError(name, "must be text of at most 40 characters")
    return value


def _names(columns: Sequence[str | int]) -> list[str | int]:
    return [columns] if isinstance(columns, str | int) else list(columns)


def _cells(table: Table, layout: Layout) -> Cells:
    numeric = [each for each in layout.used if each.holds is Content.NUMBERS and each.role is not Role.DATE]
    units = [each.unit_column for each in layout.used + layout.rest if each.unit_column]
    return table.read(
        [each.column for each in numeric],
        [each.column for each in layout.used],
        beside=[*units, *(each.column for each in layout.rest)],
    )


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
                raise ValueError(f"{place} {noun} is {fault}")
    return times, rates


def _notes(table: Table, fields: list[Field], layout: Layout, rows: Rows, steps: Steps) -> list[str]:
    used = {each.column for each in layout.used} | {each.unit_column for each in layout.used}
    unused: list[Column] = [
        each.column for each in fields if each.column not in used | {each.column for each in layout.states}
    ]
    source, *omissions = replace(rows.cells, unused=[each for each in unused if each.title]).notes
    columns = [
        f"{noun}: {_described(each)}." for name, noun in _NOUNS.items() if (each := getattr(layout, name))
    ]
    notes = [source, " ".join(columns), *omissions, *rows.notes]
    if steps.times[0] > 0:
        notes.append(f"The target is 0 before the first row, at {spoken(steps.times[0])}.")
    if steps.are_points and steps.rates[-1] and len(steps.times) > 1:
        notes.append(f"The last rate holds from {spoken(steps.times[-1])} on.")
    return notes


def _doubts(table: Table, layout: Layout) -> list[str]:
    doubts = []
    rate = layout.rate
    names = (words.RATE, words.TARGET, words.DELIVERY, words.MOLECULES, words.VALUE)
    if rate and not rate.given_role and rate.measure is Measure.PER_TIME and not rate.says(*names):
        doubts.append(
            f"{rate.label} is taken as the target for its unit alone. Check that it counts molecules."
        )
    for number, cells in table.above:
        if words.RECURRENCE.search(folded(text := " ".join(cells)[:300])):
            doubts.append(
                f"Row {number}, {quoted(text)}, is not acted on: nothing is repeated for it. Check that."
            )
            break
    return doubts


def _described(field: Field) -> str:
    if field.unit_column:
        return f"column {field.label}, in the units of {field.unit_column.label}"
    if field.role in (Role.DATE, Role.DAY) or field.holds not in (Content.NUMBERS, Content.RANGES):
        return f"column {field.label}"
    return f"column {field.label}, in {field.unit or 'the unit of each cell'}"
