"""A table's columns while they get their roles."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from mobmc_core._validation import InputError

from ..._validation import ParameterError
from .._cells import Cells
from .._column import Column
from .._sheets import Progress
from .._table import Source, Table, open_table
from .._text import folded
from .choices import SKIP, Choices, Name, Picked, PickedUnits, check_unit, choices_of, field_named
from .fields import Field, fields_of, gives_units, with_unit_columns
from .omissions import Omissions
from .reading import ColumnRead, RoleOffered, TableReading
from .role import Reader, Role, candidates

UNIT = Role("unit", "Unit", [gives_units], many=True)

_CELLS_SHOWN, _BLANKS_SHOWN = 5, 3
_LONGEST_SHOWN = 200


@contextmanager
def columns_of(
    source: Source, reader: Reader, columns: Picked, units: PickedUnits, sheet: Name | None
) -> Iterator["Columns"]:
    """The columns of the table in `source`. An InputError from the block leaves with the `reading` so far."""
    found = Columns(reader, choices_of(reader.roles, columns, units, sheet))
    try:
        found.open(source)
        yield found
    except InputError as error:
        # A tie is the cause of whatever went wrong after it.
        cause = found.tie or error
        if found.fields or found.sheets:
            vars(cause)["reading"] = found.reading()
        if cause is error:
            raise
        raise cause from None


class Columns:
    """`free` holds the columns that have no role yet, and that the user has not named."""

    table: Table

    def __init__(self, reader: Reader, choices: Choices) -> None:
        self.fields: list[Field] = []
        self.free: list[Field] = []
        self.units: list[Field] = []  # The columns that give the units of others.
        self.sheets: list[str] = []
        self.header_row = 0
        self.tie: InputError | None = None
        self._reader, self._choices = reader, choices
        self._named: dict[str, list[Field]] = {}
        self._roles: dict[Column, str] = {}
        self._units: dict[Column, str] = {}
        self._cells: dict[Column, tuple[str, ...]] = {}
        self._source = self._sheet = ""

    def open(self, source: Source) -> None:
        reader = self._reader
        self.table = table = open_table(source, reader.limits, reader.find, self._choose)
        self.header_row, self._source, self._sheet = (
            table.header_row,
            table.sheet.description,
            table.sheet.name,
        )
        self._omissions = Omissions.of(table, is_chosen=self._choices.sheet is not None)
        samples = table.samples()
        for column, cells in zip(table.columns, samples, strict=True):
            # A column that starts further down, as a lower block's does, is shown from there.
            start = next((row for row, cell in enumerate(cells) if cell), 0)
            shown = cells[start if start >= _BLANKS_SHOWN else 0 :][:_CELLS_SHOWN]
            self._cells[column] = tuple(cell[:_LONGEST_SHOWN] for cell in shown)
        self.fields = fields_of(table.columns, samples)
        self._apply_choices()

    def names(self, *roles: Role) -> bool:
        """Whether the user has said which column has one of these roles, or that none has."""
        return any(role.name in self._named for role in roles)

    def named(self, role: Role) -> list[Field]:
        return self._named.get(role.name, [])

    def guess(self, role: Role) -> list[Field]:
        return candidates(self._reader.name, role, self.fields, self.free)

    def take_all(self, role: Role, guessed: list[Field] | None = None) -> list[Field]:
        """The columns that the user named, or else the best fitting. A reader may know these better: `guessed`."""
        found = self.named(role) if self.names(role) else self.guess(role) if guessed is None else guessed
        return [self.give(role, field) for field in found]

    def take(self, role: Role, guessed: list[Field] | None = None) -> Field | None:
        """As `take_all`, for a role of one column. A tie is refused later, so that the other roles can be shown."""
        found = self.named(role) if self.names(role) else self.guess(role) if guessed is None else guessed
        rivals = [field for field in found[1:] if not _is_copy(field, found[0])]
        if rivals and not self.tie:
            first, second = found[0], rivals[0]
            self.tie = InputError(
                f"row {self.header_row}: both {first.label} and {second.label} fit. Columns {first.column.index + 1} "
                f"and {second.column.index + 1} could both be the {role.label.lower()}, so pick one"
            )
        self.free = [field for field in self.free if field not in found]
        if rivals or not found:
            return None
        return self.give(role, found[0])

    def give(self, role: Role, field: Field) -> Field:
        """Records the column's role, and returns it with any unit that the user gave the role."""
        self.free = [each for each in self.free if each.column != field.column]
        self._roles[field.column] = role.name
        if field.given_unit and role.accepts:
            check_unit(role, field.given_unit, field.label)
        elif unit := self._choices.role_units.get(role.name):
            field = field.in_unit(unit)
            self.show_unit(field, unit)
        return field

    def withdraw(self, field: Field) -> None:
        """The column's cells have shown that it does not have its role after all."""
        if not field.is_named:
            self._roles.pop(field.column, None)

    def reserve(self, argument: str, name: Name) -> Field:
        """The column that an argument of the reader's own names. No guess can take it then."""
        field = field_named(argument, name, self.free)
        self.free.remove(field)
        return field

    def show_unit(self, field: Field, unit: str) -> None:
        self._units[field.column] = unit

    def settle(self) -> None:
        if self.tie:
            raise self.tie

    def read(
        self,
        numbers: Sequence[Field],
        texts: Sequence[Field] = (),
        progress: Progress | None = None,
        *,
        beside: Sequence[Field] = (),
        in_blocks: bool = False,
    ) -> Cells:
        """As `Table.read`. It is the last use of the table, whose bytes are freed before any numbers are made."""
        self.settle()
        wanted = [[field.column for field in fields] for fields in (numbers, texts, beside)]
        cells = self.table.read(wanted[0], wanted[1], progress, beside=wanted[2], in_blocks=in_blocks)
        del self.table
        return cells

    @property
    def unused(self) -> list[Field]:
        return [field for field in self.fields if field.column not in self._roles]

    def notes(self, cells: Cells) -> tuple[list[str], list[str]]:
        """What was read and what was left out: first the plain notes, then the doubts."""
        return self._omissions.notes(cells, self.unused)

    def reading(self) -> TableReading:
        roles = [RoleOffered(role.name, role.label, role.units, role.many) for role in self._reader.roles]
        return TableReading(
            self._source, self._sheet, tuple(self.sheets), tuple(roles), tuple(map(self._shown, self.fields))
        )

    def _shown(self, field: Field) -> ColumnRead:
        column = field.column
        title = " ".join(filter(None, (column.title, *column.below[: column.is_merged])))[:_LONGEST_SHOWN]
        unit = self._units.get(column, field.given_unit or field.unit * bool(column.unit))
        return ColumnRead(column.index + 1, title, self._roles.get(column, ""), unit, self._cells[column])

    def _choose(self, sheets: list[str]) -> int | None:
        self.sheets = sheets
        place = self._choices.place_of_sheet(sheets)
        self._sheet = "" if place is None else sheets[place]
        return place

    def _apply_choices(self) -> None:
        units = {
            field_named("units", name, self.fields): unit for name, unit in self._choices.column_units.items()
        }
        self.fields = [field.in_unit(units[field]) if field in units else field for field in self.fields]
        for role, names in self._choices.columns.items():
            for field in [field_named("columns", name, self.fields) for name in names]:
                if self._roles.setdefault(field.column, role) != role:
                    both = f"{self._roles[field.column]} and {role}"
                    raise ParameterError("columns", f"gives {field.label} two roles, {both}")
        free = [field for field in self.fields if field.column not in self._roles]
        if UNIT.name not in self._choices.columns:
            self._roles |= {field.column: UNIT.name for field in free if gives_units(field)}
        givers = [column for column, role in self._roles.items() if role == UNIT.name]
        self.fields = with_unit_columns(self.fields, givers)
        self.units = [field for field in self.fields if field.column in givers]
        self.free = [field for field in self.fields if field.column not in self._roles]
        for role in self._choices.columns:
            named = [field for field in self.fields if self._roles.get(field.column) == role]
            self._named[role] = [replace(field, is_named=True) for field in named]
        self._roles = {column: role for column, role in self._roles.items() if role != SKIP}


def _is_copy(field: Field, other: Field) -> bool:
    """pandas writes an index again as a column."""
    return folded(field.column.title) == folded(other.column.title) and field.sample == other.sample
