"""The rows of a schedule while they are read, and the notes that the reading leaves."""

from collections.abc import Callable, Sequence
from copy import copy
from decimal import Decimal
from itertools import compress, repeat
from typing import TypeVar

from mobmc_core._validation import InputError

from .._cells import BLANKS, Cells
from .._column import Column
from .._quantity import MAX_LENGTH
from .._roles import Columns, Field
from .._text import quoted
from .._unit_words import table_unit
from .._units import parse_unit

EXAMPLE = 'such as "time (h)" and "rate (1/s)"'

Value = TypeVar("Value")


class Rows:
    """A position counts the rows that are still kept. A number is what the user sees."""

    def __init__(self, cells: Cells, columns: Columns) -> None:
        self.cells, self.columns = cells, columns
        self.numbers: list[int] = cells.rows.tolist()
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self._kept = list(range(len(cells)))

    def __len__(self) -> int:
        return len(self._kept)

    def keep(self, wanted: Sequence[bool]) -> None:
        self._kept, self.numbers = list(compress(self._kept, wanted)), list(compress(self.numbers, wanted))

    def without_notes(self) -> "Rows":
        """The same rows, for a reading that is only tried."""
        other = copy(self)
        other.notes, other.doubts = [], []
        return other

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def doubt(self, sentence: str) -> None:
        if sentence not in self.doubts:
            self.doubts.append(sentence)

    def texts(self, column: Column) -> list[str]:
        texts = self.cells.texts(column)
        return [texts[position] for position in self._kept]

    def refusal(self, position: int, field: Field, noun: str, reason: object) -> InputError:
        cell = self.texts(field.column)[position]
        return InputError(f"row {self.numbers[position]}: the {noun} {quoted(cell)} {reason}")

    def each(self, field: Field, noun: str, read: Callable[[str, str], Value]) -> list[Value | None]:
        """What `read` makes of each cell and of the unit that its row gives it. None for a blank."""
        units = self._units(field) if field.unit_column else repeat("")
        known: dict[tuple[str, str], Value | None] = {}
        values = []
        for position, pair in enumerate(zip(self.texts(field.column), units, strict=False)):
            if pair not in known:
                try:
                    if len(pair[0]) > MAX_LENGTH:
                        raise InputError(f"is longer than {MAX_LENGTH} characters")
                    known[pair] = None if pair[0].lower() in BLANKS else read(*pair)
                except InputError as error:
                    raise self.refusal(position, field, noun, error) from None
            values.append(known[pair])
        return values

    def filled(self, values: list[Value | None], field: Field, noun: str) -> list[Value]:
        for position, value in enumerate(values):
            if value is None:
                raise self.blank(position, field, noun)
        return [value for value in values if value is not None]

    def blank(self, position: int, field: Field, noun: str) -> InputError:
        if self.texts(field.column)[position]:
            return self.refusal(position, field, noun, "is not a number")
        return InputError(
            f"row {self.numbers[position]}: the {noun} is empty, or is a formula saved without its value"
        )

    def quantity(self, cell: str, unit_of_row: str, field: Field, noun: str) -> tuple[Decimal, str]:
        """A cell's number, which is not negative, and the unit that applies to it."""
        number, unit = self.cells.split(cell)
        if number < 0:
            raise InputError("is negative")
        if unit_of_row and not unit:
            if not (unit := table_unit(unit_of_row)):
                raise InputError(f"has an unknown unit, {quoted(unit_of_row)}")
            if field.unit and parse_unit(unit) != parse_unit(field.unit):
                raise InputError(f"has two units: {quoted(unit_of_row)} beside it, and that of {field.label}")
        if field.is_scaled or not (unit or field.unit):
            raise InputError(_why_no_unit(field, noun))
        return number, unit or field.unit

    def _units(self, field: Field) -> list[str]:
        assert field.unit_column
        units = [unit[:MAX_LENGTH] for unit in self.texts(field.unit_column)]
        given = set(units) - {""}
        return [*given] * len(units) if len(given) == 1 else units


def _why_no_unit(field: Field, noun: str) -> str:
    if field.is_scaled:
        return (
            f"has no unit that is sure: the factor in {field.label} may have multiplied or divided it. "
            "Write the numbers in full"
        )
    if field.written and not field.clock_format:
        return (
            f"has no unit that is known: {field.label} gives {quoted(field.written)}. Use headers {EXAMPLE}"
        )
    return f"has no unit, and the header {field.label} gives none for the {noun}. Use headers {EXAMPLE}"


def spoken(seconds: Decimal | float) -> str:
    """A time in the unit that suits it."""
    size = float(seconds)
    for unit, length, least in (("d", 86400, 3), ("h", 3600, 1), ("min", 60, 2)):
        if size >= least * length:
            return f"{size / length:.6g} {unit}"
    return f"{size:.6g} s"
