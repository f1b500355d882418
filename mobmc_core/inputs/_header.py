"""Which rows at the top of a sheet are its header."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from .._validation import InputError
from ._column import BRACKETED, Column
from ._number import starts_like_number
from ._sheets import HEAD_ROWS, Limits, Row, Sheet
from ._unit_words import table_unit
from ._units import parse_unit

Score = Callable[[list[Column]], int]
Recast = Callable[
    [Sheet, list[Row]], Sheet | None
]  # From a sheet and its head, a sheet to read in its place.

_MAX_DEPTH = 4
_COMMENT_SIGN = re.compile(r"^#+(?!/) *")
# A header after "#" need not be separated as its numbers are.
_SPLITS = [
    re.compile(gap) for gap in ("\t", ";", r",(?![^(\[]*[)\]])", r"\|", "  +", r"(?<=[)\]]) ", r" +(?![(\[])")
]


@dataclass(frozen=True)
class Header:
    """`row` and `last_row` are 0 if the numbers have no header. `rank` orders the candidates.

    Numbers with a preamble and no titles have an empty header: `last_row` is the row before `row`.
    """

    sheet: Sheet
    head: list[Row]
    row: int
    last_row: int
    columns: list[Column]
    rank: tuple[int, ...]


Find = Callable[[list[Sheet], Limits], Header | None]  # Gives None if there are no numbers.


def by_score(score: Score, recast: Recast | None = None) -> Find:
    """Finds the header that scores best, or else the row above the first numbers.

    `score` says how well some columns suit the caller: 0 for not at all. It is asked about each row that
    could be the header, in each way to read the file.
    """
    return partial(_best_header, score=score, recast=recast)


def _best_header(sheets: list[Sheet], limits: Limits, score: Score, recast: Recast | None) -> Header | None:
    best: Header | None = None
    failure: InputError | None = None
    for sheet in sheets:
        if sheet.separator == " " and best and (all(best.rank[:2]) or _has_all_titles(best)):
            continue  # Spaces would only cut up the titles already found.
        try:
            head = head_of(sheet, limits)
            if recast and (other := recast(sheet, head)):
                sheet, head = other, head_of(other, limits)
        except InputError as error:
            failure = failure or error
            continue
        header = max(_candidates(sheet, head, score), key=lambda header: header.rank, default=None)
        if header and (best is None or header.rank[:3] > best.rank[:3]):
            best, failure = header, None if header.rank[0] else failure
    if failure and not (best and all(best.rank[:2])):
        raise failure
    return best


def _has_all_titles(header: Header) -> bool:
    return bool(header.rank[1]) and all(column.title for column in header.columns[1:])


def head_of(sheet: Sheet, limits: Limits) -> list[Row]:
    return list(islice(filled_rows(sheet, limits), HEAD_ROWS))


def filled_rows(sheet: Sheet, limits: Limits) -> Iterator[Row]:
    rows = ((number, _trimmed(cells[: limits.columns + 1])) for number, cells in sheet.rows())
    return (row for row in rows if row[1])


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip().replace("\xa0", " ") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _candidates(sheet: Sheet, head: list[Row], score: Score) -> Iterator[Header]:
    counts = [0 if cells[0].startswith("# ") else sum(map(starts_like_number, cells)) for _, cells in head]
    first_numbers = next((position for position, count in enumerate(counts) if count > 1), None)
    if first_numbers == 0:
        width = max(len(cells) for _, cells in head)
        yield Header(sheet, head, 0, 0, [Column(index, "") for index in range(width)], (0, 1, 0, 0))
    for position, (number, cells) in enumerate(head):
        if counts[position] == sum(map(bool, cells)) or (
            position and counts[position] > 1 < counts[position - 1]
        ):
            continue
        start = next((below for below in range(position + 1, len(head)) if counts[below]), len(head))
        width = max((len(cells) for _, cells in head[start : start + 5]), default=0)
        rows = [titles_in(sheet, row, width) for row in head[position : min(start, position + _MAX_DEPTH)]]
        is_lone = sum(map(bool, rows[0])) < 2
        if is_lone and not (len(rows) > 1 and any(rows[0][1:]) and _gives_unit("".join(rows[0]))):
            continue
        for depth in range(1 + is_lone, len(rows) + 1):
            columns = columns_under(rows[:depth], width)
            if depth > 1 and (any(map(_has_two_units, columns)) or _is_remark(head, position, depth)):
                break
            points = score(columns)
            if points or position + depth == first_numbers:
                is_needed = depth > 1 and _needs_names(rows[depth - 1], rows[0])
                # Of equals: the first table, all of its header, and the row of names nearest to it.
                rank = (points > 0, width > 1, points, -start, position + depth, is_needed, position)
                yield Header(sheet, head, number, head[position + depth - 1][0], columns, rank)


def _is_remark(head: list[Row], position: int, depth: int) -> bool:
    """Whether the last row is a comment that follows the header, and is no part of it."""
    first, last = head[position][1], head[position + depth - 1][1]
    return len(last) == 1 and last[0].startswith("#") and not first[0].startswith("#")


def _gives_unit(title: str) -> bool:
    return bool(table_unit(Column(0, title).unit))


def _needs_names(last: list[str], first: list[str]) -> bool:
    """Whether the header's last row is too little alone: it holds only units, or repeats what `first` tells apart."""
    if all(cell == "-" or table_unit(cell) for cell in last if cell):
        return True
    return all(first) and len(set(last)) < len(last) <= len(first) and len(set(first)) > len(set(last))


def titles_in(sheet: Sheet, row: Row, width: int) -> list[str]:
    number, cells = row
    numbers_rows = cells[0] == "#" and len(cells) == width and not any("\t" in cell for cell in cells)
    is_comment = _COMMENT_SIGN.match(cells[0]) and not numbers_rows
    if is_comment:
        first = _COMMENT_SIGN.sub("", cells[0])
        cells = [first, *cells[1:]] if first or sheet.separator != " " else cells[1:]
    if len(cells) != width and (is_comment or sheet.separator == " "):
        line = _COMMENT_SIGN.sub("", sheet.line(number).strip())
        for gap in _SPLITS if len(line) < 2000 else ():
            if len(titles := _trimmed(gap.split(line))) == width > 1:
                return titles
    return cells


def columns_under(rows: list[list[str]], width: int) -> list[Column]:
    width = max(width, *map(len, rows))
    padded = [cells + [""] * (width - len(cells)) for cells in rows]
    columns = [
        Column(index, title, tuple(below)) for index, (title, *below) in enumerate(zip(*padded, strict=True))
    ]
    for index in range(1, width if len(rows) > 1 else 0):
        left, column = columns[index - 1 : index + 1]
        # A merged cell keeps its text in the first of its columns.
        if left.title and not column.title and _is_subtitle(left.below[0]) and _is_subtitle(column.below[0]):
            columns[index - 1] = replace(left, is_merged=True)
            columns[index] = replace(column, title=left.title, is_merged=True)
    # The other cells of a header may stand in either of its rows.
    if any(column.is_merged for column in columns):
        columns = [
            column if column.title else Column(column.index, column.below[0], ("", *column.below[1:]))
            for column in columns
        ]
    return columns


def _is_subtitle(cell: str) -> bool:
    """Single letters are names more often than units."""
    is_unit = (
        BRACKETED.fullmatch(cell) or cell in ("-", "%", "h", "s", "d") or (cell[1:] and table_unit(cell))
    )
    return bool(cell) and not is_unit


def _has_two_units(column: Column) -> bool:
    above, below = (
        table_unit(unit) for unit in (column.unit, Column(0, "", column.below[column.is_merged :]).unit)
    )
    return bool(above and below) and parse_unit(above) != parse_unit(below)
