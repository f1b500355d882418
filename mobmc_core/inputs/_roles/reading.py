"""How a table was read, for its user to check."""

from dataclasses import dataclass

from .._text import listed, quoted

_MOST_PRINTED = 40


@dataclass(frozen=True)
class RoleOffered:
    name: str
    label: str
    units: tuple[str, ...]
    many: bool


@dataclass(frozen=True)
class ColumnRead:
    number: int
    title: str
    role: str
    unit: str
    cells: tuple[str, ...]


@dataclass(frozen=True)
class TableReading:
    """The role and the unit that a reader gave each column of a table. `str()` lays it out for printing.

    It is the `reading` of what `read_tracks`, `read_release`, `read_target` and `read_trace` return, and
    of the InputError with which they refuse a table. Their `columns`, `units` and `sheet` correct it.

    Attributes:
        source: The kind of file, in words.
        sheet: The worksheet's name, or "" for text.
        sheets: The names of all the worksheets.
        roles: What the reader looks for. Each has a `name`, a `label`, its usual `units`, and whether
            `many` columns may have it.
        columns: Each has its `number` from 1, `title`, `role` ("" if it is not used), `unit` and first `cells`.

    Examples:
        >>> import io, mobmc_core as mc
        >>> file = io.BytesIO(b"a,b,c\\n0,2,9\\n1,3,9\\n")
        >>> target = mc.read_target(file, columns={"time": "a", "rate": 2}, units={"time": "h", "b": "1/s"})
        >>> print(target.reading)
        Column  Title  Role      Unit  First cells
        1       a      time      h     0, 1
        2       b      rate      1/s   2, 3
        3       c      not used        9, 9
    """

    source: str
    sheet: str
    sheets: tuple[str, ...]
    roles: tuple[RoleOffered, ...]
    columns: tuple[ColumnRead, ...]

    def __str__(self) -> str:
        # Of a wide table, the columns in use come first.
        shown = sorted(self.columns, key=lambda column: not column.role)[:_MOST_PRINTED]
        rows = [("Column", "Title", "Role", "Unit", "First cells")] * bool(shown) + [
            (
                str(c.number),
                _short(c.title),
                c.role or "not used",
                _short(c.unit),
                _short(", ".join(c.cells[:3])),
            )
            for c in sorted(shown, key=lambda column: column.number)
        ]
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        if more := len(self.columns) - len(shown):
            lines.append(f"and {more:,} more columns")
        if len(self.sheets) > 1:
            which = f"Sheet {quoted(self.sheet)}, of" if self.sheet else "Sheets:"
            lines.insert(0, f"{which} {listed([*map(quoted, self.sheets)], 20)}")
        return "\n".join(lines)


def _short(text: str) -> str:
    return quoted(text)[1:-1]
