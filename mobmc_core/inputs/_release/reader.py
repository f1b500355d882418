"""Release curves from a table, as labs keep one."""

import re

import numpy as np

from mobmc_core._validation import InputError

from ..._validation import Floats, ParameterError, checked_choice
from .._cells import Cells
from .._roles import Columns, Name, Picked, PickedUnits, columns_of, words
from .._table import Source
from . import numbers
from .clocks import Clock
from .curve import ReleaseCurve
from .grouping import Grouping
from .headings import as_time_unit
from .layout import Layout, find_layout
from .names import is_generic, name_of
from .pooling import MAX_CURVES, POOLING, TOO_MANY_CURVES, Series, curve_of, pools_of, without_means
from .roles import RELEASE
from .turning import TURNED

SCALES = ("percent", "fraction")


def read_release(
    path: Source,
    *,
    time_unit: str | None = None,
    scale: str | None = None,
    replicates: str = "auto",
    columns: Picked = None,
    units: PickedUnits = None,
    sheet: Name | None = None,
) -> dict[str, ReleaseCurve]:
    """The cumulative release curves in a CSV, TSV or xlsx file, by name.

    A wide table has a column for each curve. A long one has a column of values, and others that name
    the curve and the replicate. Columns of deviations, absorbances and the like are left out. Each
    curve's `notes` say how the file was read, and where the curve falls or passes 100%. Its
    `reading` shows each column's role and unit.

    Args:
        path: A path, or a file open in binary mode.
        time_unit: Such as "h". It is needed if the header gives none, and replaces the header's.
        scale: "percent" or "fraction". By default the header tells, or else the size of the values.
        replicates: "auto" pools what the titles mark as replicates, such as "gel rep 1" and
            "gel rep 2". "all" pools everything into one curve, and "none" pools nothing.
        columns: For a role, its columns in place of the guess, as for `read_tracks`. The roles are time,
            value, curve, replicate and unit, and each may have several. A value goes by the time on its left.
        units: For a role or a column, its unit in place of the header's. That of a value is "%" or "fraction".
        sheet: The worksheet to read, by name or by number from 1.

    Raises:
        ParameterError: If `time_unit` or `scale` is needed.
        InputError: For a bad file, naming the row or the column; and past 5 MB, 100,000 rows,
            500 columns or 1000 curves.

    Examples:
        >>> import io, mobmc_core as mc
        >>> curves = mc.read_release(io.BytesIO(b"time (h),gel (%),SD\\n1,25,2\\n2,50,3\\n"))
        >>> curves["gel"].times.tolist(), curves["gel"].fractions.tolist()
        ([3600.0, 7200.0], [0.25, 0.5])
    """
    checked_choice("replicates", replicates, POOLING)
    if scale is not None:
        checked_choice("scale", scale, SCALES)
    unit = None if time_unit is None else _checked_time_unit(time_unit)
    with columns_of(path, RELEASE, columns, units, sheet) as found:
        try:
            return _read(found, unit, scale, replicates)
        except InputError as error:
            if type(error) is InputError and found.reading().source.endswith(TURNED):
                raise InputError(re.sub("^row", "column", str(error))) from None
            raise


def _checked_time_unit(text: str) -> str:
    if not isinstance(text, str) or not (unit := as_time_unit(text)):
        raise ParameterError("time_unit", f'must be a unit of time such as "h" or "min", not {text!r:.40}')
    return unit


def _read(columns: Columns, unit: str | None, scale: str | None, pooling: str) -> dict[str, ReleaseCurve]:
    layout = find_layout(columns)
    headings = [heading for heading, _ in layout.values]
    cells = columns.read(
        [field for heading, clock in layout.values for field in (*clock, heading.field)],
        [heading.field for heading in (*layout.names, *layout.replicates)],
        beside=columns.units,
        in_blocks=True,
    )
    notes: list[str] = []
    doubts: list[str] = []
    cells = numbers.without_deviations(cells, headings, notes)
    times: dict[Clock, Floats] = {}
    for clock in dict.fromkeys(clock for _, clock in layout.values):
        times[clock] = numbers.seconds(columns, cells, clock, unit, notes if len(times) < 3 else [], doubts)
    fractions = numbers.fractions(columns, cells, headings, scale, notes, doubts)
    grouping = Grouping(columns, cells, times[layout.values[0][1]], fractions[0], notes)
    series = without_means(_series(grouping, layout, times, fractions), notes)
    # A file that has a column for the replicates, or that lists formulations, numbers no replicates in its names.
    are_distinct = bool(layout.replicates) or any(
        words.FORMULATION.search(each.words) for each in layout.names
    )
    pools = pools_of(series, pooling, notes, are_distinct=are_distinct)
    first_notes, first_doubts = columns.notes(cells)
    notes, doubts = [*dict.fromkeys(first_notes + notes)], [*dict.fromkeys(first_doubts + doubts)]
    reading = columns.reading()
    return {name: curve_of(name, members, notes, doubts, reading) for name, members in pools.items()}


def _series(
    grouping: Grouping, layout: Layout, times: dict[Clock, Floats], fractions: list[Floats]
) -> list[Series]:
    groups, cells = grouping.groups(layout), grouping.cells
    if len(groups) * len(layout.values) > 12 * MAX_CURVES:
        raise InputError(TOO_MANY_CURVES)
    starts_with_titles = _numbers_the_replicates(layout, times, cells)
    series = []
    for (heading, clock), values in zip(layout.values, fractions, strict=True):
        seen = ~np.isnan(values)
        seen[0] &= not starts_with_titles
        if (untimed := seen & np.isnan(times[clock])).any():
            raise InputError(f"row {cells.rows[untimed][0]}: the cell in {clock[-1].label} has no time")
        title = name_of(heading)
        for (label, replicate), rows in groups.items():
            if (rows := rows[seen[rows]]).size:
                shown = "" if label and (len(layout.values) == 1 or is_generic(title)) else title
                name = " ".join(filter(None, (label, shown)))
                series.append(Series(heading, name, replicate, times[clock][rows], values[rows]))
    if not series:
        raise InputError(f"the column {layout.values[0][0].column.label} has no numbers")
    return series


def _numbers_the_replicates(layout: Layout, times: dict[Clock, Floats], cells: Cells) -> bool:
    """Whether the first row is the last of the header: no time, and 1, 2, 3 under merged titles."""
    first = [cells.texts(heading.column)[0] for heading, _ in layout.values[:2]]
    return first == ["1", "2"] and all(np.isnan(each[0]) for each in times.values())
