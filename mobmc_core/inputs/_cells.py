"""The cells of some columns of a table, as numbers or as text."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from operator import mul

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import InputError

from .._validation import Floats
from ._column import Column
from ._number import decimal_mark_shown, split_number
from ._quantity import MAX_LENGTH, convert
from ._text import plain, quoted
from ._unit_words import table_unit

# A batch of a column's cells is one string, joined by this. A list of strings would take five times the memory.
JOINT = "\0"
BLANKS = frozenset(("", ".", "-", "–", "—", "na", "n/a", "n.a.", "nan", "none", "null", "nd", "n.d."))
UNTITLED_BLOCK = "block"
DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}(?![0-9])(?<!\.[0-9]{3})")

_CLOCK = re.compile(r"[0-9]{1,5}(?::[0-5][0-9]){1,2}(?:[.,][0-9]+)?")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- \0]")
_IN_DOUBT = re.compile(r"(?<![0-9])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])")
_NOT_IN_DOUBT = r"(?![1-9][0-9]{0,2}+[.,][0-9]{3}(?![0-9.,]))"
# Numbers with a point, with a comma, and with several marks; each after a quicker test for the same.
_WITH_MARKS = [
    (re.compile(marks), re.compile(rf"(?<![^\0]) *+([-+]?{_NOT_IN_DOUBT}[0-9]*+{marks}[0-9][^\0]*)"))
    for marks in (r"\.", ",", r"\.[0-9]{3}[.,]", ",[0-9]{3}[.,]")
]


@dataclass(frozen=True)
class Cells:
    """What `Table.read` kept. `rows` has the number of each row, as an editor or a spreadsheet shows it."""

    rows: NDArray[np.int64]
    skipped: list[int]
    breaks: dict[int, str]  # The rows that may start a block, each with its text.
    aside: int  # The first row with numbers to the right of the table, or 0.
    source: str
    separator: str
    _batches: dict[int, list[str]]
    _numeric: list[Column]
    known_mark: str = ""  # The decimal mark, if the caller knows it.

    def __len__(self) -> int:
        return self.rows.size

    @cached_property
    def decimal_mark(self) -> str:
        """The mark that the table's clear numbers use, which settles those such as 1,250."""
        if self.known_mark:
            return self.known_mark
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

    def blocks(self, restarts: NDArray[np.bool_]) -> list[str]:
        """For each row the title of its block, or [] if there is one block.

        A block starts where the time `restarts` below a title, a comment, an empty row or a repeated header.
        """
        places = np.searchsorted(self.rows, list(self.breaks)).tolist()
        starts = {0: ""}
        for place, title in zip(places, self.breaks.values(), strict=True):
            if place == 0 or (place < len(self) and restarts[place]):
                starts[place] = title or starts.get(place, "")
        titles: list[str] = []
        for number, (start, end) in enumerate(pairwise([*starts, len(self)]), start=1):
            titles += [starts[start] or f"{UNTITLED_BLOCK} {number}"] * (end - start)
        return titles if len(starts) > 1 else []

    def numbers(
        self, column: Column, unit: str = "", *, blanks: bool = False, clock: tuple[int, ...] = ()
    ) -> Floats:
        """The column in `unit`. A bare number is taken to be in it, and a cell with its own is converted.

        With `blanks`, a cell that is empty or says "NA" gives NaN. Any other is refused, naming its row.
        `clock` gives the seconds in each part of a cell such as 7:30.
        """
        parts, start = [], 0
        for batch in self._batches[column.index]:
            values = self._plain_numbers(batch, blanks)
            if values is None:
                values = np.array(list(self._each_number(batch, start, column, unit, blanks, clock)))
            parts.append(values)
            start += values.size
        return np.concatenate(parts)

    def own_unit(self, column: Column) -> str:
        """The unit that the column's first cells carry themselves, or ""."""
        for cell in self._batches[column.index][0].split(JOINT, 100)[:100]:
            with suppress(InputError):
                if unit := self.split(cell)[1]:
                    return unit
        return ""

    def split(self, cell: str, clock: tuple[int, ...] = ()) -> tuple[Decimal, str]:
        """A cell's number, and the unit after it. An InputError says what the cell "is" or "has"."""
        if len(cell) > MAX_LENGTH:
            raise InputError(f"is longer than {MAX_LENGTH} characters")
        text = plain(cell).removeprefix("'")  # A spreadsheet's mark for a number kept as text.
        if DATE.match(text):
            raise InputError("is a date, where a number should be")
        if _CLOCK.fullmatch(text):
            parts = text.replace(",", ".").split(":")
            sizes = (3600, 60, 1) if len(parts) == 3 else clock
            if len(sizes) == len(parts):
                return sum(map(mul, map(Decimal, parts), sizes), Decimal(0)), "s"
        number, unit = split_number(text, self.decimal_mark)
        if unit.startswith(":"):
            raise InputError(
                "may be hours and minutes, or minutes and seconds. Write h:mm:ss, or give h:mm as the unit"
            )
        return number, unit and (table_unit(unit) or unit.lower())

    def without(self, column: Column, part: re.Pattern[str]) -> "Cells":
        """The same cells, with this part cut out of one column's."""
        cut = [part.sub("", batch) for batch in self._batches[column.index]]
        return replace(self, _batches=self._batches | {column.index: cut})

    def _plain_numbers(self, batch: str, blanks: bool) -> Floats | None:
        """The whole batch at once, or None if a cell needs a closer look."""
        if self.decimal_mark == ",":
            if "." in batch:
                return None
            batch = batch.replace(",", ".")
        if blanks and _NOT_PLAIN.search(batch):
            batch = JOINT.join(["" if cell.lower() in BLANKS else cell for cell in batch.split(JOINT)])
        if _NOT_PLAIN.search(batch) or (self.decimal_mark == "?" and _IN_DOUBT.search(batch)):
            return None
        try:
            values = np.array([float(cell) if cell or not blanks else np.nan for cell in batch.split(JOINT)])
        except ValueError:
            return None
        return None if np.isinf(values).any() else values

    def _each_number(
        self, batch: str, start: int, column: Column, unit: str, blanks: bool, clock: tuple[int, ...]
    ) -> Iterator[float]:
        is_point = self.decimal_mark in ("", ".")
        for position, cell in enumerate(map(str.strip, batch.split(JOINT)), start):
            if blanks and cell.lower() in BLANKS:
                yield np.nan
            elif is_point and len(cell) < 30 and cell.isascii() and cell.replace(".", "", 1).isdigit():
                yield float(cell)
            elif not cell:
                raise InputError(f"row {self.rows[position]}: the cell in {column.label} is empty")
            else:
                try:
                    yield convert(*self.split(cell, clock), unit)
                except InputError as error:
                    raise InputError(
                        f"row {self.rows[position]}: {quoted(cell)} in {column.label} {error}"
                    ) from None


def _first_mark(marks: re.Pattern[str], numbers: re.Pattern[str], batches: Iterable[str]) -> str:
    for batch in filter(marks.search, batches):
        for number in numbers.finditer(batch):
            if not DATE.match(number[1]) and (mark := decimal_mark_shown(number[1])):
                return mark
    return ""
