"""The one reader of tables: CSV, TSV or xlsx, as people save them.

`open_table` finds the header, with the help of a caller that knows which columns it wants.
`Table.read` then passes once over the rows, and keeps only those columns.
"""

import os
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from typing import BinaryIO

import numpy as np

from mobmc_core._validation import InputError

from ._cells import JOINT, Cells
from ._column import Column
from ._header import Find, Header, head_of
from ._number import UNSAVED, starts_like_number
from ._sheets import Limits, Progress, Row, Sheet, text_sheets
from ._text import quoted
from ._workbook import worksheets

__all__ = ["Cells", "Column", "Limits", "Progress", "Source", "Table", "open_table"]

Source = str | os.PathLike[str] | BinaryIO
Choose = Callable[[list[str]], int | None]  # From the worksheets' names, the place of the one to read.

_BATCH = 2000
_MAX_SHEETS = 20  # That are searched for the table.
_MAX_FOOTNOTES = 100
_TOTALS = {"total", "totals", "total:", "grand total", "sum", "summe", "gesamt", "totale", "合计", "合計"}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_COMMENT = re.compile(r"#(?![A-Z/0]{3,}[!?]?$|#+$)")  # But not #N/A, #REF! or ####.


@dataclass(frozen=True)
class Table:
    """A table whose header has been found. `header_row` is 0 if it has none."""

    _header: Header
    _limits: Limits
    other_sheets: dict[str, bool]  # Those that hold numbers, and whether each suits the caller too.

    @property
    def sheet(self) -> Sheet:
        return self._header.sheet

    @property
    def columns(self) -> list[Column]:
        return self._header.columns

    @property
    def header_row(self) -> int:
        return self._header.row

    @property
    def head(self) -> list[Row]:
        """The first rows that are not empty."""
        return self._header.head

    @property
    def above(self) -> list[Row]:
        """The rows of titles and remarks above the header."""
        return [row for row in self._header.head if row[0] < self._header.row]

    def samples(self) -> list[list[str]]:
        """The first cells of each column, for a caller that tells columns by what they hold."""
        head, last = self._header.head, self._header.last_row
        titles = [cells for number, cells in head if self.header_row <= number <= last]
        below = [cells for number, cells in head if number > last and cells not in titles]
        rows = [
            cells + [""] * (len(self.columns) - len(cells)) for cells in below if not _is_comment(cells[0])
        ]
        while len(rows) > 1 and _is_footnote(tuple(rows[-1])):
            rows.pop()
        return [[cells[column.index] for cells in rows] for column in self.columns]

    def read(
        self,
        numbers: Sequence[Column],
        texts: Sequence[Column] = (),
        progress: Progress | None = None,
        *,
        beside: Sequence[Column] = (),
        in_blocks: bool = False,
    ) -> Cells:
        """The cells of these columns. Those in `numbers` settle the decimal mark between them.

        Comments, repeats of the header, rows with none of these cells, and words or a total under the table
        are skipped. So are titles between the rows, if the table may be `in_blocks`.
        The columns `beside` them are kept too, but do not make a row count.
        `progress` is called now and then with the share of the file that has been read.
        """
        indices = sorted({column.index for column in (*numbers, *texts)})
        needed = len(indices)
        indices += sorted({column.index for column in beside} - set(indices))
        found = _Found([number for number, _ in self.above])
        titled = {column.index for column in numbers} if in_blocks else None
        batches: dict[int, list[str]] = {index: [] for index in indices}
        picked = self._picked(indices, needed, titled, found, progress)
        held: list[tuple[str, ...]] = []
        while True:
            more = list(islice(picked, _BATCH))
            held += more
            while not more and held and (_is_footnote(held[-1][:needed]) or found.totals == [found.rows[-1]]):
                held.pop()
                found.skipped.append(found.rows.pop())
            if len(found.rows) > self._limits.rows + (_MAX_FOOTNOTES if more else 0):
                raise InputError(self._limits.too_many_rows)
            first = len(found.rows) - len(held)
            batch, held = (held[:-_MAX_FOOTNOTES], held[-_MAX_FOOTNOTES:]) if more else (held, [])
            for index, cells in zip(indices, zip(*batch, strict=True), strict=False):
                batches[index].append(JOINT.join(cells))
                if index in indices[:needed] and UNSAVED in cells:
                    raise InputError(
                        f"row {found.rows[first + cells.index(UNSAVED)]}: the cell in {self.columns[index].label} "
                        "is a formula saved without its value. Open the workbook in a spreadsheet, and save it again"
                    )
            if not more:
                break
        if not found.rows:
            raise InputError(f"row {self.header_row}: the header has no rows of numbers below it")
        sheet = self._header.sheet
        return Cells(
            np.array(found.rows),
            sorted(found.skipped),
            found.breaks,
            found.aside,
            sheet.description,
            sheet.separator,
            batches,
            list(numbers),
        )

    def _picked(
        self,
        indices: list[int],
        needed: int,
        titled: set[int] | None,
        found: "_Found",
        progress: Progress | None,
    ) -> Iterator[tuple[str, ...]]:
        """The wanted cells of each row of data. A block's title may stand in the `titled` columns."""
        header, rows = self._header, found.rows
        named = [column.index for column in self.columns if column.title or any(column.below)]
        width = max(indices + named if named else [len(self.columns) - 1]) + 1
        pick = itemgetter(*indices, indices[0])  # One more, so that it always gives a tuple.
        head = [
            cells + [""] * width for number, cells in header.head if header.row <= number <= header.last_row
        ]
        titles = [pick(cells) for cells in head if sum(map(bool, cells)) > 1]
        respelt = [_spelling(each) for each in titles]
        for number, cells in header.sheet.rows(progress):
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            wanted = pick(cells)
            # Blocks are typed by hand, so their headers may differ in case.
            is_header = _spelling(wanted) in respelt if titled else wanted in titles
            if (
                number <= header.last_row
                or is_header
                or not "".join(wanted[:needed]).strip()
                or ("#" in cells[0] and _is_comment(cells[0]))
                or (titled and _is_title(cells, titled))
            ):
                if number > header.last_row and "".join(cells).strip():
                    found.skipped.append(number)
                if titled:
                    found.breaks[number] = "" if is_header else _title_in(cells)
                continue
            if len(cells) > width and any(cell.lstrip().lstrip("-")[:1].isdigit() for cell in cells[width:]):
                if header.sheet.separator in (",", " ") or cells[width].strip():
                    raise InputError(
                        f"row {number}: there are more numbers than the header has columns. "
                        "Name every column, and if commas mark decimals, separate the columns by semicolons"
                    )
                found.aside = found.aside or number
            if cells[0].lower() in _TOTALS:
                found.totals.append(number)
            rows.append(number)
            yield wanted[:-1]


@dataclass
class _Found:
    """What a pass over the rows leaves for `Cells`."""

    skipped: list[int]
    rows: "array[int]" = field(default_factory=lambda: array("q"))
    breaks: dict[int, str] = field(default_factory=dict)
    totals: list[int] = field(default_factory=list)  # One such row at the end is a sum. Several are a series.
    aside: int = 0


def open_table(source: Source, limits: Limits, find: Find, choose: Choose | None = None) -> Table:
    """The table in `source`, which is a path or a file open in binary mode. Its content tells its format."""
    data = content_of(source, limits)
    if data.startswith(_OLD_EXCEL):
        raise InputError("the file is an old .xls workbook or has a password. Save it as plain .xlsx or CSV")
    is_workbook = data.startswith(b"PK\x03\x04")
    book = worksheets(data, limits) if is_workbook else []
    chosen = choose([sheet.name for sheet in book]) if choose else None
    # The sheet that was open on saving is the one that its author had in mind.
    likely = sorted((sheet for sheet in book if not sheet.is_hidden), key=lambda sheet: not sheet.was_open)
    likely = likely[:_MAX_SHEETS] if chosen is None else [book[chosen]]
    header = find([*(likely if is_workbook else text_sheets(data, limits))], limits)
    if header is None:
        what = "file" if chosen is None else "sheet"
        raise InputError(
            f"the {what} is empty, or lacks a column. It needs columns of numbers under a header"
        )
    if len(header.columns) > limits.columns:
        raise InputError(f"the table has more than {limits.columns:,} columns, which is the limit")
    others = [sheet for sheet in book if sheet.name != header.sheet.name and _holds_numbers(sheet, limits)]
    alike = [sheet.name for sheet in others[:_MAX_SHEETS] if _suits(sheet, limits, find)]
    return Table(header, limits, {sheet.name: sheet.name in alike for sheet in others})


def _holds_numbers(sheet: Sheet, limits: Limits) -> bool:
    with suppress(InputError):
        return any(starts_like_number(cell) for _, cells in head_of(sheet, limits) for cell in cells)
    return True


def _suits(sheet: Sheet, limits: Limits, find: Find) -> bool:
    with suppress(InputError):
        header = find([sheet], limits)
        return bool(header and all(header.rank[:2]))
    return False


def content_of(source: Source, limits: Limits) -> bytes:
    if isinstance(source, str | os.PathLike):
        if "\0" in os.fsdecode(source):
            raise InputError("source must be a path, which has no null character")
        try:
            with open(source, "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size, limits)
                return content_of(file, limits)
        except OSError as error:
            raise InputError(f"cannot read {quoted(os.fspath(source), 200)}: {error.strerror}") from None
    data = source.read(limits.bytes + 1) if hasattr(source, "read") else None
    if not isinstance(data, bytes):
        raise InputError("source must be a path, or a file open in binary mode")
    _check_size(len(data), limits)
    return data


def _check_size(size: int, limits: Limits) -> None:
    if size > limits.bytes:
        raise InputError(f"the file is larger than {limits.bytes / 1e6:g} MB, which is the limit")


def _spelling(cells: Sequence[str]) -> list[str]:
    return [cell.strip().lower() for cell in cells]


def _is_title(cells: list[str], titled: set[int]) -> bool:
    filled = [(index, text) for index, cell in enumerate(cells) if (text := cell.strip())]
    return len(filled) == 1 and filled[0][0] in titled and not starts_like_number(filled[0][1])


def _title_in(cells: list[str]) -> str:
    return ", ".join(filter(None, map(str.strip, cells))).lstrip("# ")[:200]


def _is_comment(first_cell: str) -> bool:
    return bool(_COMMENT.match(first_cell.strip()))


def _is_footnote(cells: tuple[str, ...]) -> bool:
    """Words under the table are a footnote. Within it they are a mistake, which the caller reports."""
    return not starts_like_number(cells[0].strip()) and not "".join(cells[1:]).strip()
