"""Blocks one below another under different headers, moved sideways so that they share one header.

Each row keeps its number, so that a message still names the right one.
"""

from dataclasses import dataclass
from itertools import islice, pairwise

from mobmc_core._validation import InputError

from .._cells import BLANKS, UNTITLED_BLOCK
from .._column import Column
from .._header import filled_rows
from .._number import starts_like_number
from .._roles import field_of
from .._sheets import Limits, RecastSheet, Row, Sheet
from .._text import folded
from .headings import time_rank
from .names import is_generic

_MOST_ROWS = 2000  # Blocks are typed by hand. A longer table is not searched for them.


@dataclass(frozen=True)
class _Block:
    title: str
    names: list[str]
    rows: list[Row]

    @property
    def is_table(self) -> bool:
        data = [cells for _, cells in self.rows if not _is_words(cells)]
        fits = len(data) > 1 and max(map(len, data)) <= len(self.names)
        return fits and all(starts_like_number(c) or c.lower() in BLANKS for cells in data for c in cells)


def unstacked(sheet: Sheet, limits: Limits) -> Sheet | None:
    """The sheet with its blocks side by side. None if their headers are the same, as they are one table then."""
    try:
        rows = [*islice(filled_rows(sheet, limits), _MOST_ROWS + 1)]
    except InputError:
        return None  # Reading the sheet as it is will name the fault.
    starts = [at for at, (row, below) in enumerate(pairwise(rows)) if _is_header(row[1], below[1])]
    blocks = [
        _Block(_title(rows[start - 1][1]) if start else "", rows[start][1], rows[start + 1 : end])
        for start, end in pairwise([*starts, len(rows)])
    ]
    differ = len({tuple(map(str.lower, block.names)) for block in blocks}) > 1
    if len(rows) > _MOST_ROWS or not differ or not all(block.is_table for block in blocks):
        return None
    if sum(len(block.names) for block in blocks) > limits.columns:
        raise InputError(f"the blocks have more than {limits.columns:,} columns in all, which is the limit")
    # The first block's title must not stay over the header, where it would name every block.
    above = rows[: starts[0] - bool(blocks[0].title)]
    header = (rows[starts[0]][0], _header(blocks))
    return RecastSheet(sheet.description, sheet.name, sheet.separator, [*above, header, *_moved(blocks)])


def _header(blocks: list[_Block]) -> list[str]:
    """A block's title goes before its columns' names, unless these tell the curves apart already."""
    curves = [folded(name) for block in blocks for name in block.names if name and not _is_time(name)]
    are_clear = len({*curves}) == len(curves) and not any(map(is_generic, curves))
    return [
        name
        if are_clear or not name or _is_time(name)
        else f"{block.title or f'{UNTITLED_BLOCK} {number}'}: {name}"
        for number, block in enumerate(blocks, 1)
        for name in block.names
    ]


def _moved(blocks: list[_Block]) -> list[Row]:
    """Words between the numbers become comments, which are skipped with a note."""
    rows: list[Row] = []
    left = 0
    for block in blocks:
        rows += [(at, ["#"] if _is_words(cells) else [""] * left + cells) for at, cells in block.rows]
        left += len(block.names)
    return rows


def _is_header(cells: list[str], below: list[str]) -> bool:
    is_over_numbers = sum(map(bool, cells)) > 1 and _is_words(cells) and not _is_words(below)
    return is_over_numbers and any(map(_is_time, [*filter(None, cells)][:3]))


def _is_time(name: str) -> bool:
    return time_rank(field_of(Column(1, name))) > 0


def _is_words(cells: list[str]) -> bool:
    """Whether the row holds no data. A lone title may start like a number, as "37 °C" does."""
    first, *others = filter(None, cells)
    return not any(map(starts_like_number, [first, *others])) if others else any(map(str.isalpha, first))


def _title(cells: list[str]) -> str:
    return ", ".join(filter(None, cells)).lstrip("# ")[:60] if _is_words(cells) else ""
