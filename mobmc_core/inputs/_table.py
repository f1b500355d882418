"""The one reader of tables: CSV, TSV or xlsx, as people save them.

`open_table` finds the header, with the help of a caller that knows which columns it wants.
`Table.read` then passes once over the rows, and keeps only those columns.
"""

import os
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import BinaryIO

import numpy as np

from ._cells import JOINT, Cells
from ._column import Column
from ._header import Header, Score, find_header
from ._number import starts_like_number
from ._sheets import Limits, Progress, Row, Sheet, text_sheets
from ._text import quoted
from ._workbook import worksheets

__all__ = ["Cells", "Column", "Limits", "Progress", "Source", "Table", "open_table"]

Source = str | os.PathLike[str] | BinaryIO

_BATCH = 2000
_MAX_FOOTNOTES = 100
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_COMMENT = re.compile(r"#(?![A-Z/0]{3,}[!?]?$|#+$)")  # But not #N/A, #REF! or ####.


@dataclass(frozen=True)
class Table:
    """A table whose header has been found. `header_row` is 0 if it has none."""

    _header: Header
    _limits: Limits

    @property
    def columns(self) -> list[Column]:
        return self._header.columns

    @property
    def header_row(self) -> int:
        return self._header.row

    @property
    def above(self) -> list[Row]:
        """The rows of titles and remarks above the header."""
        return [row for row in self._header.head if row[0] < self._header.row]

    def samples(self) -> list[list[str]]:
        """The first cells of each column, for a caller that tells columns by what they hold."""
        titles = [column.title for column in self.columns]
        below = [cells for number, cells in self._header.head if number > self._header.last_row]
        rows = [cells + [""] * (len(titles) - len(cells)) for cells in below if not _is_comment(cells[0])]
        rows = [cells for cells in rows if cells != titles]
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
    ) -> Cells:
        """The cells of these columns. Those in `numbers` settle the decimal mark between them.

        Comments, repeats of the header, rows with none of these cells, and words under the table are skipped.
        The columns `beside` them are kept too, but do not make a row count.
        `progress` is called now and then with the share of the file that has been read.
        """
        indices = sorted({column.index for column in (*numbers, *texts)})
        needed = len(indices)
        indices += sorted({column.index for column in beside} - set(indices))
        rows, skipped = array("q"), [number for number, _ in self.above]
        batches: dict[int, list[str]] = {index: [] for index in indices}
        picked = self._picked(indices, needed, rows, skipped, progress)
        held: list[tuple[str, ...]] = []
        while True:
            more = list(islice(picked, _BATCH))
            held += more
            while not more and held and _is_footnote(held[-1][:needed]):
                held.pop()
                skipped.append(rows.pop())
            if len(rows) > self._limits.rows + (_MAX_FOOTNOTES if more else 0):
                raise ValueError(self._limits.too_many_rows)
            batch, held = (held[:-_MAX_FOOTNOTES], held[-_MAX_FOOTNOTES:]) if more else (held, [])
            for index, cells in zip(indices, zip(*batch, strict=True), strict=False):
                batches[index].append(JOINT.join(cells))
            if not more:
                break
        if not rows:
            raise ValueError(f"row {self.header_row}: the header has no rows of numbers below it")
        unused = [column for column in self.columns if column.title and column.index not in batches]
        sheet = self._header.sheet
        return Cells(
            np.array(rows),
            sorted(skipped),
            unused,
            sheet.description,
            sheet.separator,
            batches,
            list(numbers),
        )

    def _picked(
        self,
        indices: list[int],
        needed: int,
        rows: "array[int]",
        skipped: list[int],
        progress: Progress | None,
    ) -> Iterator[tuple[str, ...]]:
        """The wanted cells of each row of data. Each row's number is added to `rows` or to `skipped`."""
        header = self._header
        named = [column.index for column in self.columns if column.title or any(column.below)]
        width = max(indices + named if header.row else [len(self.columns) - 1]) + 1
        pick = itemgetter(*indices, indices[0])  # One more, so that it always gives a tuple.
        titles = pick([column.title for column in self.columns])
        for number, cells in header.sheet.rows(width + 3, progress):
            if number <= header.last_row or not cells:
                continue
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            wanted = pick(cells)
            if (
                wanted == titles
                or not "".join(wanted[:needed]).strip()
                or ("#" in cells[0] and _is_comment(cells[0]))
            ):
                if "".join(cells).strip():
                    skipped.append(number)
                continue
            if len(cells) > width and any(cell.lstrip()[:1].isdigit() for cell in cells[width:]):
                raise ValueError(
                    f"row {number}: there are more numbers than the header has columns. "
                    "Name every column, and if commas mark decimals, separate the columns by semicolons"
                )
            rows.append(number)
            yield wanted[:-1]


def open_table(source: Source, limits: Limits, score: Score) -> Table:
    """The table in `source`, which is a path or a file open in binary mode. Its content tells its format.

    `score` says how well some columns suit the caller: 0 for not at all. It is asked about each row that
    could be the header, in each way to read the file. If none suits, the row above the first numbers is
    taken, so that the caller can say what it lacks.
    """
    header = find_header(_sheets(_content(source, limits), limits), limits, score)
    if header is None:
        raise ValueError("the file is empty, or lacks a column. It needs columns of numbers under a header")
    if len(header.columns) > limits.columns:
        raise ValueError(f"the table has more than {limits.columns:,} columns, which is the limit")
    return Table(header, limits)


def _content(source: Source, limits: Limits) -> bytes:
    if isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size, limits)
                return _content(file, limits)
        except OSError as error:
            raise ValueError(f"cannot read {quoted(os.fspath(source), 200)}: {error.strerror}") from None
    data = source.read(limits.bytes + 1) if hasattr(source, "read") else None
    if not isinstance(data, bytes):
        raise ValueError("source must be a path, or a file open in binary mode")
    _check_size(len(data), limits)
    return data


def _check_size(size: int, limits: Limits) -> None:
    if size > limits.bytes:
        raise ValueError(f"the file is larger than {limits.bytes / 1e6:g} MB, which is the limit")


def _sheets(data: bytes, limits: Limits) -> list[Sheet]:
    if data.startswith(_OLD_EXCEL):
        raise ValueError("the file is an old .xls workbook or has a password. Save it as plain .xlsx or CSV")
    return [*(worksheets(data, limits) if data.startswith(b"PK\x03\x04") else text_sheets(data, limits))]


def _is_comment(first_cell: str) -> bool:
    return bool(_COMMENT.match(first_cell.strip()))


def _is_footnote(cells: tuple[str, ...]) -> bool:
    """Words under the table are a footnote. Within it they are a mistake, which the caller reports."""
    return not starts_like_number(cells[0].strip()) and not "".join(cells[1:]).strip()
