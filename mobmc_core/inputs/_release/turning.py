"""A table whose times run along a row, as in dissolution reports, turned so that they run down a column."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise, zip_longest

from mobmc_core._validation import InputError

from .._column import Column
from .._number import starts_like_number
from .._roles import field_of
from .._roles.moments import is_moment
from .._sheets import Limits, RecastSheet, Row, Sheet
from .._text import folded
from .headings import as_time_unit, time_rank

TURNED = ", with its rows taken as columns"

_TIME = re.compile(r"(?:t ?[=_]? ?)?(\d+(?:[.,]\d+)?(?:e[-+]?\d\d?)?) ?([^\W\d]*)\.?|(day|week) ?(\d+)")


def turned(sheet: Sheet, head: list[Row], limits: Limits) -> Sheet | None:
    """The turned sheet, if a row of rising times stands over rows that each start with a name."""
    place = next((at for at, (_, cells) in enumerate(head) if sum(bool(time_in(c)) for c in cells) > 2), None)
    if place is None:
        return None
    (number, top), above, below = head[place], head[:place], [cells for _, cells in head[place + 1 :]]
    start = next(index for index, cell in enumerate(top) if time_in(cell))
    times = [time for cell in top[start:] if (time := time_in(cell))]
    names = [cells[0] for cells in below if cells[0] and len(cells) > start]
    values = [float(value.replace(",", ".")) for value, _ in times]
    is_rising = len({unit for _, unit in times} - {""}) > 1 or all(a < b for a, b in pairwise(values))
    has_header = any(sum(map(bool, cells)) >= len(times) for _, cells in above)
    is_labelled = start and names and not any(map(starts_like_number, top[:start]))
    if not (is_labelled and is_rising) or has_header or len(times) < len(top) - start:
        return None
    if not any(unit for _, unit in times) and any(
        starts_like_number(name) or is_moment(name) for name in names
    ):
        return None
    if any(map(time_in, names)) and _time_title([top[0]]):
        return None  # The times run down the first column, and the curves are named by how long they aged.
    title = _time_title([*top[:start], *(above[-1][1] if above else [])])
    if not (title or any(unit for _, unit in times) or not any(top[:start]) or len(times) > 3):
        return None
    filled = (
        (at, [*map(str.strip, cells)]) for at, cells in sheet.rows() if at > number and "".join(cells).strip()
    )
    rows = [cells for _, cells in islice(filled, limits.columns)]
    if len(rows) >= limits.columns or any(any(cells[limits.columns :]) for cells in [*rows, top]):
        raise InputError(
            f"a table whose times run along a row may have {limits.columns - 1} rows and columns at most"
        )
    first = [title or "time", *(f"{value} {unit}".strip() for value, unit in times)]
    lines = [
        first,
        *(
            [name, *cells[start : limits.columns]]
            for name, cells in zip(_names(top[:start], rows), rows, strict=True)
        ),
    ]
    cells = [(at, [*row]) for at, row in enumerate(zip_longest(*lines, fillvalue=""), start)]
    return RecastSheet(sheet.description + TURNED, sheet.name, sheet.separator, cells)


def time_in(cell: str) -> tuple[str, str] | None:
    """The number and the unit of a cell such as "5", "t = 5" or "5 min"."""
    if len(cell) > 30 or not (found := _TIME.fullmatch(folded(cell))):
        return None
    value, unit = found[1] or found[4], found[2] or found[3] or ""
    return (value, unit) if not unit or as_time_unit(unit) else None


def _time_title(cells: list[str]) -> str:
    return next((cell for cell in cells if time_rank(field_of(Column(1, cell)))), "")


def _names(titles: list[str], rows: list[list[str]]) -> Iterator[str]:
    """A bare number says little without its title. A name that is written once holds for the rows below."""
    last = [""] * len(titles)
    for cells in rows:
        last = [cell or before for cell, before in zip_longest(cells[: len(titles)], last, fillvalue="")]
        pairs = zip(titles, last, strict=True)
        yield " ".join(
            f"{title} {cell}" if starts_like_number(cell) else cell for title, cell in pairs
        ).strip()
