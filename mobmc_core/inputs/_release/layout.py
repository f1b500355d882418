"""Which columns of a release assay are curves, and which sort its rows into curves."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import InputError

from .._cells import BLANKS
from .._number import starts_like_number
from .._roles import Columns, Field, words
from .._roles.programs import titled_as
from .._scales import titles
from .._text import label_key
from .clocks import Clock, clocks_for, rough_numbers, second_clocks
from .headings import EXAMPLE, Heading, time_rank, titles_over
from .names import is_generic, name_of, stems
from .roles import CURVE, RELEASE, REPLICATE, TIME, VALUE
from .turning import time_in

_WHY_NOT = {
    "amount": "is an amount, not a share of the load. Give it in per cent of the load, and title it",
    "remaining": "is what remains. Take it from 100%, and title it",
    "increment": "is not cumulative. Add it up over time, and title it",
}


@dataclass(frozen=True)
class Layout:
    values: list[tuple[Heading, Clock]]
    names: list[Heading]
    replicates: list[Heading]


def find_layout(columns: Columns) -> Layout:
    table, row = columns.table, columns.header_row
    times = columns.named(TIME) if columns.names(TIME) else _times(columns)
    if not times:
        raise InputError(_why_no_time(columns))
    for time in times:
        columns.give(TIME, time)
    cells = table.read([time.column for time in times], table.columns, in_blocks=True)
    texts = {column: cells.texts(column) for column in table.columns}
    times += [] if columns.names(TIME) else second_clocks(times, columns.free, texts)
    above = table.above[-1] if table.above and table.above[-1][0] == row - 1 else None
    over = titles_over(table.columns, sorted((time.column for time in times), key=lambda c: c.index), above)
    titled = titled_as(RELEASE.name, VALUE.name, columns.fields)
    for field in titled:
        over[field.column] = over.get(field.column, ())[:-1] or ("release",)  # A program's "Y" names nothing.

    def heading(field: Field) -> Heading:
        return Heading(field, over.get(field.column, ()), _rises_to(texts[field.column]))

    free = [
        heading(field)
        for field in columns.free
        if field not in times and any(cell.lower() not in BLANKS for cell in texts[field.column])
    ]
    keys = [each for each in free if _sorts_rows(each, texts[each.column], texts[times[0].column])]
    names = columns.take_all(CURVE, [each.field for each in keys if each.meaning != "replicate"])
    replicates = columns.take_all(REPLICATE, [each.field for each in keys if each.meaning == "replicate"])
    numeric = [
        h for h in free if h not in keys and (h.meaning == "release" or _holds_numbers(texts[h.column]))
    ]
    known = [each.field for each in numeric if each.field in titled]
    values = [
        *map(heading, columns.take_all(VALUE, known or [each.field for each in _values(numeric, len(times))]))
    ]
    if not values or any(each.is_amount for each in values):
        raise InputError(_why_no_value([each for each in values if each.is_amount] or numeric, row))
    clocks = clocks_for([each.field for each in values], times, texts)
    # Only the times that some curve goes by keep the role.
    used = {time: columns.give(TIME, time) for clock in clocks for time in clock}
    for time in times:
        if time not in used:
            columns.withdraw(time)
    paired = [(each, tuple(used[time] for time in clock)) for each, clock in zip(values, clocks, strict=True)]
    return Layout(paired, [*map(heading, names)], [*map(heading, replicates)])


def filled_down(labels: list[str]) -> list[str]:
    """A label that is written once, or in a merged cell, holds for the rows below it."""
    last = ""
    return [last := label or last for label in labels]


def _times(columns: Columns) -> list[Field]:
    times = columns.guess(TIME)
    if times and time_rank(times[0]) == 1:
        # Beside "Hours", a column "Min" is the least of the replicates.
        times = [each for each in times if each.column.name == times[0].column.name]
    numbered = [each.column.title for each in columns.fields if time_in(each.column.title)]
    may_run_across = len(numbered) > 3 and len(numbered) >= len(columns.fields) - 2
    if may_run_across and (not times or numbered[-1] != str(len(numbered))):
        raise InputError(
            f"row {columns.header_row}: the times seem to run along this row. Transpose the table, so that they "
            f"run down a column, under a header {EXAMPLE}. If they already do, pick that column as the time"
        )
    return times


def _why_no_time(columns: Columns) -> str:
    if not columns.header_row:
        return (
            f"row 1: the numbers have no header. Add one, {EXAMPLE}, or pick the columns. "
            "Transpose the table if its times run along a row"
        )
    every = titles(each.column for each in columns.fields)
    return (
        f"row {columns.header_row}: no column holds the time, among {every}. Pick it, or use titles {EXAMPLE}"
    )


def _rises_to(cells: list[str]) -> float:
    values = rough_numbers(cells[:1000])
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    is_rising = values.size > 2 and (steps > 0).sum() > max(1, 2 * (steps < 0).sum(), 0.3 * steps.size)
    return float(values.max()) if is_rising and values.max() > 1.5 * values[0] else 0.0


def _holds_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in BLANKS]
    return 2 * sum(starts_like_number(cell.lstrip("'")) for cell in filled) >= len(filled)


def _sorts_rows(heading: Heading, cells: list[str], clock: list[str]) -> bool:
    """Whether the column's labels tell curves or replicates apart."""
    numeric = _holds_numbers(cells)
    if heading.meaning in ("remark", "derived", "spread") or (heading.meaning == "release" and numeric):
        return False
    if heading.meaning == "replicate":
        return len(set(cells)) <= len(cells) / 2
    times = defaultdict(set)
    for label, time in zip(filled_down(cells), clock, strict=True):
        if time:
            times[label_key(label)].add(time)
    sizes = [len(own) for own in times.values()]
    if not cells[0] or not sizes or sum(sizes) < 2 * len(sizes) or (numeric and min(sizes) < 2):
        return False
    if heading.names_curves and not (numeric and re.search(r"\d|\b[a-z]$", heading.words)):
        return True
    if not numeric and heading.meaning == "":
        return len({*filled_down(cells)}) > 1
    # A medium that changes at some time does not start a new curve: its groups share no time.
    return heading.meaning != "release" and len(set().union(*times.values())) < sum(sizes)


def _values(candidates: list[Heading], clocks: int) -> list[Heading]:
    marked = [heading for heading in candidates if heading.meaning == "release"]
    # Beside a release, some other percentage is a yield or a swelling.
    if any(words.RELEASE.search(heading.words) and is_generic(heading.words) for heading in marked):
        marked = [
            h
            for h in marked
            if words.RELEASE.search(h.words) or words.CUMULATIVE.search(h.words) or is_generic(h.words)
        ]
    # A worksheet works towards its last columns: from each interval's share to the total, and then to per cent.
    if any(is_generic(heading.words) for heading in marked) and clocks == 1:
        for better in (
            lambda h: words.CUMULATIVE.search(h.words),
            lambda h: h.scale,
            lambda h: h.scale == "percent",
        ):
            if any(better(h) and is_generic(h.words) for h in marked):
                marked = [h for h in marked if better(h) or not is_generic(h.words)]
    named = [heading for heading in candidates if not heading.meaning and heading.parts]
    if any(words.RELEASE.search(heading.words) and is_generic(heading.words) for heading in marked):
        replicate_of = stems([name_of(heading) for heading in named])
        named = [h for h in named if replicate_of[name := name_of(h)] != name]
    return sorted(marked + named, key=lambda heading: heading.column.index)


def _why_no_value(candidates: list[Heading], row: int) -> str:
    for heading in reversed(candidates):
        if why := _WHY_NOT.get("amount" if heading.is_amount and heading.field.is_named else heading.meaning):
            return f'row {row}: {heading.column.label} {why} "release (%)"'
    found = titles(heading.column for heading in candidates)
    return (
        f"row {row}: no column holds numbers for the share released{f', among {found}' if found else ''}. "
        f"Pick it, or use titles {EXAMPLE}"
    )
