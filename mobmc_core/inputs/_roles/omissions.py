"""What a reading leaves out. Nothing that holds numbers goes without a word."""

from dataclasses import dataclass
from typing import Self

from .._cells import Cells
from .._number import starts_like_number
from .._table import Table
from .._text import listed, quoted
from .fields import Field


@dataclass(frozen=True)
class Omissions:
    """What is known before the rows are read."""

    numbers_above: list[int]  # The rows above the header that hold several numbers.
    other_sheets: list[str]
    rival_sheets: list[str]  # Those that the reader could have taken as well.

    @classmethod
    def of(cls, table: Table, *, is_chosen: bool) -> Self:
        above = [number for number, cells in table.above if sum(map(starts_like_number, cells)) > 1]
        rivals = [name for name, suits in table.other_sheets.items() if suits and not is_chosen]
        return cls(above, [name for name in table.other_sheets if name not in rivals], rivals)

    def notes(self, cells: Cells, unused: list[Field]) -> tuple[list[str], list[str]]:
        commas = ", with decimal commas" if cells.decimal_mark == "," else ""
        notes = [f"Read {len(cells):,} {'row' if len(cells) == 1 else 'rows'} from {cells.source}{commas}."]
        doubts = []
        if labels := [f.label for f in unused if f.column.title or any(map(starts_like_number, f.sample))]:
            notes.append(f"Columns not used: {listed(labels)}.")
        if cells.skipped:
            notes.append(f"Row numbers skipped as titles or remarks: {listed([*map(str, cells.skipped)])}.")
        if cells.aside:
            notes.append(f"Numbers to the right of the table are not used, from row {cells.aside} on.")
        if self.other_sheets:
            notes.append(
                f"Other sheets with numbers, which are not read: {listed([*map(quoted, self.other_sheets)])}."
            )
        if len(self.numbers_above) > 2:
            doubts.append(
                f"Rows {self.numbers_above[0]} to {self.numbers_above[-1]} hold numbers above the header, and are "
                "not read. If they are data, give them a file of their own."
            )
        if self.rival_sheets:
            doubts.append(
                f"Only one sheet is read, and there is such a table in {listed([*map(quoted, self.rival_sheets)])} "
                "too. Choose the sheet if this is not the one."
            )
        return notes, doubts
