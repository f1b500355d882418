"""The cells of some columns of a table, as numbers or as text."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._validation import Floats
from ._column import Column
from ._number import decimal_mark_shown, split_number
from ._quantity import MAX_LENGTH, convert
from ._text import listed, plain, quoted
from ._unit_words import table_unit

# A batch of a column's cells is one string, joined by this. A list of strings would take five times the memory.
JOINT = "\0"
BLANKS = frozenset(("", ".", "-", "–", "—", "na", "n/a", "n.a.", "nan", "none", "null", "nd", "n.d."))
DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}(?![0-9])(?<!\.[0-9]{3})")

_CLOCK = re.compile(r"([0-9]{1,5}):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- \0]")
_IN_DOUBT = re.compile(r"(?<![0-9])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])")
# Numbers with a point, with a comma, and with several marks; each after a quicker test for the same.
_WITH_MARKS = [
    (re.compile(marks), re.compile(rf"(?<![^\0]) *+([-+]?[0-9]*+{marks}[0-9][^\0]*)"))
    for marks in (r"\.", ",", r"\.[0-9]{3}[.,]", ",[0-9]{3}[.,]")
]


@dataclass(frozen=True)
class Cells:
    """What `Table.read` kept. `rows` has the number of each row, as an editor or a spreadsheet shows it."""

    rows: NDArray[np.int64]
    skipped: list[int]
    unused: list[Column]
    source: str
    separator: str
    _batches: dict[int, list[str]]
    _numeric: list[Column]

    def __len__(self) -> int:
        return self.rows.size

    @property
    def notes(self) -> list[str]:
        """How the file was read, and what was left out of it."""
        commas = ", with decimal commas" if self.decimal_mark == "," else ""
        notes = [f"Read {len(self):,} {'row' if len(self) == 1 else 'rows'} from {self.source}{commas}."]
        if self.unused:
            notes.append(f"Columns not used: {listed([column.label for column in self.unused])}.")
        if self.skipped:
            notes.append(f"Rows skipped as titles or remarks: {listed(list(map(str, self.skipped)))}.")
        return notes

    @cached_property
    def decimal_mark(self) -> str:
        """The mark that the table's clear numbers use, which settles those such as 1,250."""
        batches = [batch for column in self._numeric for batch in self._batches[column.index]]
        marks = {_first_mark(*patterns, batches) for patterns in _WITH_MARKS} - {""}
        if len(marks) == 1:
            return marks.pop()
        # Semicolons come from countries where 1.250 is a whole number.
        return "?" if marks or self.separator == ";" else ""

    def texts(self, column: Column) -> list[str]:
        texts: list[str] = []
        for batch in self._batches[column.index]:
            shared: dict[str, str] = {}  # Labels repeat, and need to be held only once.
            texts += [shared.setdefault(cell, cell.strip()) for cell in batch.split(JOINT)]
        return texts

    def numbers(self, column: Column, unit: str = "", *, blanks: bool = False) -> Floats:
        """The column in `unit`. A bare number is taken to be in it, and a cell with its own is converted.

        With `blanks`, a cell that is empty or says "NA" gives NaN. Any other is refused, naming its row.
        """
        parts, start = [], 0
        for batch in self._batches[column.index]:
            values = self._plain_numbers(batch)
            if values is None:
                values = np.array(list(self._each_number(batch, start, column, unit, blanks)))
            parts.append(values)
            start += values.size
        return np.concatenate(parts)

    def own_unit(self, column: Column) -> str:
        """The unit that the column's first cells carry themselves, or ""."""
        for cell in self._batches[column.index][0].split(JOINT, 100)[:100]:
            with suppress(ValueError):
                if unit := self.split(cell)[1]:
                    return unit
        return ""

    def split(self, cell: str) -> tuple[Decimal, str]:
        """A cell's number, and the unit after it. A ValueError says what the cell "is" or "has"."""
        if len(cell) > MAX_LENGTH:
            raise ValueError(f"is longer than {MAX_LENGTH} characters")
        text = plain(cell).removeprefix("'")  # A spreadsheet's mark for a number kept as text.
        if DATE.match(text):
            raise ValueError("is a date, where a number should be")
        if clock := _CLOCK.fullmatch(text):
            hours, minutes, seconds = (Decimal(part.replace(",", ".")) for part in clock.groups())
            return 3600 * hours + 60 * minutes + seconds, "s"
        number, unit = split_number(text, self.decimal_mark)
        if unit.startswith(":"):
            raise ValueError("may be hours and minutes, or minutes and seconds. Write h:mm:ss")
        return number, unit and (table_unit(unit) or unit.lower())

    def _plain_numbers(self, batch: str) -> Floats | None:
        """The whole batch at once, or None if a cell needs a closer look."""
        if self.decimal_mark == ",":
            if "." in batch:
                return None
            batch = batch.replace(",", ".")
        if _NOT_PLAIN.search(batch) or (self.decimal_mark == "?" and _IN_DOUBT.search(batch)):
            return None
        try:
            values = np.array(list(map(float, batch.split(JOINT))))
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None

    def _each_number(
        self, batch: str, start: int, column: Column, unit: str, blanks: bool
    ) -> Iterator[float]:
        is_point = self.decimal_mark in ("", ".")
        for position, cell in enumerate(map(str.strip, batch.split(JOINT)), start):
            if blanks and cell.lower() in BLANKS:
                yield np.nan
            elif is_point and len(cell) < 30 and cell.isascii() and cell.replace(".", "", 1).isdigit():
                yield float(cell)
            elif not cell:
                raise ValueError(
                    f"row {self.rows[position]}: the cell in {column.label} is empty, "
                    "or is a formula saved without its value"
                )
            else:
                try:
                    yield convert(*self.split(cell), unit)
                except ValueError as error:
                    raise ValueError(
                        f"row {self.rows[position]}: {quoted(cell)} in {column.label} {error}"
                    ) from None


def _first_mark(marks: re.Pattern[str], numbers: re.Pattern[str], batches: Iterable[str]) -> str:
    for batch in filter(marks.search, batches):
        for number in numbers.finditer(batch):
            if not DATE.match(number[1]) and (mark := decimal_mark_shown(number[1])):
                return mark
    return ""
