"""Which columns of a release assay are curves, and which sort its rows into curves."""

import re
from collections import defaultdict
from dataclasses import dataclass

from .._cells import BLANKS
from .._column import Column
from .._number import starts_like_number
from .._scales import titles
from .._table import Table
from .columns import CUMULATIVE, EXAMPLE, RELEASE, Heading, as_time_unit, headings, time_columns
from .names import is_generic, name_of, stems

_WHY_NOT = {
    "amount": "is an amount, not a share of the load. Divide it by the load, and title it",
    "remaining": "is what remains. Take it from 100%, and title it",
    "increment": "is not cumulative. Add it up over time, and title it",
}


@dataclass(frozen=True)
class Layout:
    values: list[tuple[Heading, Column]]  # Each with its column of times.
    names: list[Column]
    replicates: list[Column]
    time_units: Column | None


def find_layout(table: Table) -> Layout:
    times = _times(table)
    above = table.above[-1] if table.above and table.above[-1][0] == table.header_row - 1 else None
    cells = table.read([], table.columns)
    texts = {column.index: cells.texts(column) for column in table.columns}
    filled = [
        heading
        for heading in headings(table.columns, times, above)
        if any(cell.lower() not in BLANKS for cell in texts[heading.column.index])
    ]
    clock = texts[times[0].index]
    keys = [heading for heading in filled if _sorts_rows(heading, texts[heading.column.index], clock)]
    candidates = [
        heading
        for heading in filled
        if heading not in keys and (heading.role == "release" or _holds_numbers(texts[heading.column.index]))
    ]
    values = _values(candidates, times, table.header_row)
    units = [h.column for h in filled if h.role == "unit" and _holds_time_units(texts[h.column.index])]
    return Layout(
        [(heading, _time_of(heading.column, times)) for heading in values],
        [heading.column for heading in keys if heading.role != "replicate"],
        [heading.column for heading in keys if heading.role == "replicate"],
        units[0] if units else None,
    )


def filled_down(labels: list[str]) -> list[str]:
    """A label that is written once, or in a merged cell, holds for the rows below it."""
    last = ""
    return [last := label or last for label in labels]


def _times(table: Table) -> list[Column]:
    row, columns = table.header_row, table.columns
    times = time_columns(columns) if row else []
    numbered = [
        c for c in columns if re.fullmatch(r"(?i)(?:t ?=? ?)?[\d.,]+ ?(?:h|hrs?|min|d|days?)?", c.title)
    ]
    if (
        len(numbered) > 3
        and len(numbered) >= len(columns) - 2
        and (not times or numbered[-1].title != str(len(numbered)))
    ):
        raise ValueError(
            f"row {row}: the times seem to run along this row. Transpose the table, so that they run down "
            f"a column, under a header {EXAMPLE}"
        )
    if not row:
        raise ValueError(
            f"row 1: the numbers have no header. Add one, {EXAMPLE}. "
            "Transpose the table if its times run along a row"
        )
    if not times:
        raise ValueError(
            f"row {row}: no column holds the time, among {titles(columns)}. Use titles {EXAMPLE}"
        )
    return times


def _time_of(column: Column, times: list[Column]) -> Column:
    return max((time for time in times if time.index < column.index), key=lambda c: c.index, default=times[0])


def _holds_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in BLANKS]
    return 2 * sum(starts_like_number(cell.lstrip("'")) for cell in filled) >= len(filled)


def _holds_time_units(cells: list[str]) -> bool:
    return all(map(as_time_unit, set(cells) - {""}))


def _sorts_rows(heading: Heading, cells: list[str], clock: list[str]) -> bool:
    """Whether the column's labels tell curves or replicates apart."""
    numeric = _holds_numbers(cells)
    if heading.role in ("unit", "remark", "derived", "spread") or (heading.role == "release" and numeric):
        return False
    if heading.role == "replicate":
        return len(set(cells)) <= len(cells) / 2
    times = defaultdict(set)
    for label, time in zip(filled_down(cells), clock, strict=True):
        if time:
            times[label].add(time)
    sizes = [len(own) for own in times.values()]
    if not cells[0] or not sizes or sum(sizes) < 2 * len(sizes) or (numeric and min(sizes) < 2):
        return False
    if heading.names_curves and not (numeric and re.search(r"\d|\b[a-z]$", heading.words)):
        return True
    if not numeric and heading.role == "":
        return len(sizes) > 1
    # A medium that changes at some time does not start a new curve: its groups share no time.
    return heading.role != "release" and len(set().union(*times.values())) < sum(sizes)


def _values(candidates: list[Heading], times: list[Column], row: int) -> list[Heading]:
    marked = [heading for heading in candidates if heading.role == "release"]
    # Beside a release, some other percentage is a yield or a swelling.
    if any(RELEASE.search(heading.words) and is_generic(heading.words) for heading in marked):
        marked = [
            h for h in marked if RELEASE.search(h.words) or CUMULATIVE.search(h.words) or is_generic(h.words)
        ]
    # A worksheet works towards its last columns: from each interval's share to the total, and then to per cent.
    if any(is_generic(heading.words) for heading in marked) and len(times) == 1:
        for better in (
            lambda h: CUMULATIVE.search(h.words),
            lambda h: h.scale,
            lambda h: h.scale == "percent",
        ):
            if any(better(h) and is_generic(h.words) for h in marked):
                marked = [h for h in marked if better(h) or not is_generic(h.words)]
    named = [heading for heading in candidates if not heading.role and heading.parts]
    if any(RELEASE.search(heading.words) and is_generic(heading.words) for heading in marked):
        replicate_of = stems([name_of(heading) for heading in named])
        named = [h for h in named if replicate_of[name := name_of(h)] != name]
    values = sorted(marked + named, key=lambda heading: heading.column.index)
    if values:
        return values
    for heading in reversed(candidates):
        if heading.role in _WHY_NOT:
            raise ValueError(f'row {row}: {heading.column.label} {_WHY_NOT[heading.role]} "release (%)"')
    found = titles(heading.column for heading in candidates)
    raise ValueError(
        f"row {row}: no column holds numbers for the share released{f', among {found}' if found else ''}. "
        f"Use titles {EXAMPLE}"
    )
