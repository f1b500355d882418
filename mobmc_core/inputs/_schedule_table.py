"""A dosing schedule from a table, as people save one."""

import os
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import BinaryIO

from .._validation import checked_choice
from ._number import decimal_mark_shown, split_number, starts_like_number
from ._quantity import MAX_LENGTH, convert
from ._schedule import INTERPOLATIONS, MAX_ROWS, Schedule
from ._schedule_header import EXAMPLE, Column, Header, find_header
from ._sheets import HEAD_ROWS, MAX_BYTES, Limits, Row, Sheet
from ._table import _content, _sheets
from ._text import plain, quoted

_LIMITS = Limits(MAX_BYTES, MAX_ROWS, 50)
_CLOCK = re.compile(r"([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}\b(?<!\.[0-9]{3})")


def read_target(source: str | os.PathLike[str] | BinaryIO, *, interpolation: str = "steps") -> Schedule:
    """The θ(t) table in a CSV, TSV or xlsx file, for use as the `target` of a release design.

    `source` is a path or a file open in binary mode. The header gives the units, as in
    `time (h), rate (1/s)`. The encoding, the separator, the decimal mark, titles, further
    columns and empty rows are detected, and the result's `notes` say what was found.
    `interpolation` is "steps" or "linear"; see `Schedule`.

    Raises a ValueError that names the row and the cause, and refuses more than 5 MB or 100,000 rows.
    """
    checked_choice("interpolation", interpolation, INTERPOLATIONS)
    sheet, header, above, below = _find_table(_content(source, _LIMITS))
    rows, remarks = _data_rows(below, header)
    mark = _decimal_mark(rows, header, sheet.separator)
    times, rates = _values(rows, header, mark)
    notes = [
        f"Read {len(rows):,} {'row' if len(rows) == 1 else 'rows'} from {sheet.description}"
        + (", with decimal commas." if mark == "," else "."),
        f"Time: {_described(header.time)}. Rate: {_described(header.rate)}.",
        *_omissions(header, [number for number, _ in above if number < header.row] + remarks),
    ]
    if times[0] > 0:
        notes.append(f"The target is 0 before the first row, at {times[0]:g} s.")
    return Schedule(times, rates, interpolation, notes=tuple(notes))


def _rows(sheet: Sheet) -> Iterator[Row]:
    for number, cells in sheet.rows(50):
        if any(stripped := [cell.strip() for cell in cells[:50]]):
            yield number, stripped


def _find_table(data: bytes) -> tuple[Sheet, Header, list[Row], list[Row]]:
    """The first reading of the file that has a header, with the rows above and below that."""
    heads, without_units = [], None
    for sheet in _sheets(data, _LIMITS):
        if without_units and sheet.separator == " ":
            break  # Spaces would only cut up the titles already found.
        heads.append(head := list(islice(_rows(sheet), HEAD_ROWS)))
        if header := find_header(head):
            if header.has_units:
                return _divided(sheet, header, head)
            without_units = without_units or (sheet, header, head)
    if without_units:
        return _divided(*without_units)
    raise ValueError(_why_no_header(heads))


def _divided(sheet: Sheet, header: Header, head: list[Row]) -> tuple[Sheet, Header, list[Row], list[Row]]:
    start = header.position + 1
    return sheet, header, head[:start], list(islice(_rows(sheet), start, None))


def _why_no_header(heads: list[list[Row]]) -> str:
    for head in heads:
        for position, (number, cells) in enumerate(head):
            if sum(map(starts_like_number, cells)) < 2:
                continue
            if position == 0:
                return f"row {number}: the numbers have no header. Add one that gives the units, {EXAMPLE}"
            number, titles = head[position - 1]
            found = quoted(", ".join(filter(None, titles)), 80)
            return f"row {number}: the header {found} needs a time and a rate with their units, {EXAMPLE}"
    return f"the file is empty, or lacks a column. It needs two columns of numbers under headers {EXAMPLE}"


def _cell(cells: list[str], column: Column) -> str:
    return cells[column.index] if column.index < len(cells) else ""


def _data_rows(below: list[Row], header: Header) -> tuple[list[Row], list[int]]:
    """The rows of data, and the numbers of the rows that are remarks."""
    rows, remarks = [], []
    for number, cells in below:
        time, rate = _cell(cells, header.time), _cell(cells, header.rate)
        is_comment = re.match(r"#(?![A-Z/0]{3,}[!?]?$|#+$)", cells[0])  # But not #N/A, #REF! or ####.
        if is_comment or not (time or rate) or cells == header.titles:
            remarks.append(number)
        else:
            rows.append((number, cells))
    # Words under the table are a footnote. Within it they are a mistake, reported later.
    while rows and _is_footnote(rows[-1][1], header):
        remarks.append(rows.pop()[0])
    if not rows:
        raise ValueError(f"row {header.row}: the header has no rows of numbers below it")
    if len(rows) > MAX_ROWS:
        raise ValueError(_LIMITS.too_many_rows)
    return rows, sorted(remarks)


def _is_footnote(cells: list[str], header: Header) -> bool:
    return not _cell(cells, header.rate) and not starts_like_number(_cell(cells, header.time))


def _decimal_mark(rows: list[Row], header: Header, separator: str) -> str:
    """The mark that the table's clear numbers use, which settles those such as 1,250."""
    columns = (header.time, header.rate)
    marks = {decimal_mark_shown(_cell(cells, column)) for _, cells in rows for column in columns} - {""}
    if len(marks) == 1:
        return marks.pop()
    # Semicolons come from countries where 1.250 is a whole number.
    return "?" if marks or separator == ";" else ""


def _values(rows: list[Row], header: Header, mark: str) -> tuple[list[float], list[float]]:
    times: list[float] = []
    rates: list[float] = []
    width = max(index for index, title in enumerate(header.titles) if title) + 1
    for position, (number, cells) in enumerate(rows):
        if any(cell[:1].isdigit() for cell in cells[width:]):
            raise ValueError(
                f"row {number}: there are more numbers than the header has columns. "
                "Name every column, and if commas mark decimals, separate the columns by semicolons"
            )
        times.append(_value(number, cells, header.time, "time", "s", mark))
        rates.append(_value(number, cells, header.rate, "rate", "1/s", mark))
        if position and times[-1] <= times[-2]:
            raise ValueError(
                f"row {number}: the time {quoted(_cell(cells, header.time))} "
                f"{'repeats' if times[-1] == times[-2] else 'is earlier than'} that of row "
                f"{rows[position - 1][0]}. Times must increase"
            )
    return times, rates


def _value(row: int, cells: list[str], column: Column, role: str, si_unit: str, mark: str) -> float:
    cell = _cell(cells, column)
    if not cell:
        raise ValueError(f"row {row}: the {role} is empty, or is a formula saved without its value")
    try:
        number, unit = _number_and_unit(cell, column, mark)
        if number < 0:
            raise ValueError("is negative")
        if not unit:
            raise ValueError(
                f"has no unit, and the header {quoted(column.title)} gives none for a {role}. "
                f"Use headers {EXAMPLE}"
            )
        return convert(number, unit, si_unit)
    except ValueError as error:
        raise ValueError(f"row {row}: the {role} {quoted(cell)} {error}") from None


def _number_and_unit(cell: str, column: Column, mark: str) -> tuple[Decimal, str]:
    if len(cell) > MAX_LENGTH:
        raise ValueError(f"is longer than {MAX_LENGTH} characters")
    text = plain(cell).removeprefix("'")  # A spreadsheet's mark for a number kept as text.
    if _DATE.match(text):
        raise ValueError("is a date. Give the time since the start, and the rate as a number")
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = clock.groups()
        if seconds is None and not column.unit.startswith("h"):
            raise ValueError('may be hours or minutes. Write h:mm:ss, or use the header "time (h)"')
        return Decimal(f"{3600 * int(hours) + 60 * int(minutes) + float(seconds or 0)!r}"), "s"
    number, unit = split_number(text, mark)
    return number, unit.lower() or column.unit


def _described(column: Column) -> str:
    return f"column {quoted(column.title)}, in {column.unit or 'the unit of each cell'}"


def _omissions(header: Header, skipped: list[int]) -> list[str]:
    notes = []
    used = (header.time.index, header.rate.index)
    if unused := [title for index, title in enumerate(header.titles) if title and index not in used]:
        notes.append(f"Columns not used: {_listed([quoted(title) for title in unused])}.")
    if skipped:
        notes.append(f"Rows skipped as titles or remarks: {_listed([str(number) for number in skipped])}.")
    return notes


def _listed(items: list[str], most: int = 6) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
