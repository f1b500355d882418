"""The units of the positions and of the clock: the user's, the header's, the cells' own, or a column's."""

from collections.abc import Callable
from dataclasses import dataclass

from mobmc_core._validation import InputError

from .._cells import BLANKS, Cells
from .._roles import Columns, Field
from .._roles.header_units import Measure, measure_of
from .._text import quoted
from .._unit_words import table_unit
from .roles import TrackColumns, is_counted, length_unit, metric, time_unit


@dataclass(frozen=True)
class Scales:
    """A unit is "" for pixels and for frames."""

    lengths: list[str]
    clock: Field
    tick: str


def scales_of(roles: TrackColumns, columns: Columns, cells: Cells, *, has_frame_time: bool) -> Scales:
    def in_column(suits: Callable[[str], object]) -> str:
        for giver in columns.units:
            texts = [text for text in dict.fromkeys(cells.texts(giver.column)) if text.lower() not in BLANKS]
            if texts and suits(unit := table_unit(texts[0][:40])):
                if other := next((text for text in texts if table_unit(text[:40]) != unit), None):
                    raise InputError(
                        f"{giver.label} gives both {quoted(texts[0])} and {quoted(other)}. Use one unit"
                    )
                return unit
        return ""

    def is_bare(field: Field) -> bool:
        return not (field.given_unit or is_counted(field.column.unit))

    lengths = [length_unit(axis) or metric(cells.own_unit(axis.column)) for axis in roles.axes]
    if not all(lengths) and (shared := in_column(metric)):
        lengths = [unit or shared * is_bare(axis) for axis, unit in zip(roles.axes, lengths, strict=True)]
    tick = ""
    if time := roles.time:
        tick = time_unit(time) or cells.own_unit(time.column)
        tick = tick or is_bare(time) * in_column(lambda unit: measure_of(unit) is Measure.TIME)
        columns.show_unit(time, tick or "frames")
    for axis, unit in zip(roles.axes, lengths, strict=True):
        columns.show_unit(axis, unit or "px")
    clock = roles.frame if roles.frame and (has_frame_time or not tick) else time
    assert clock
    return Scales(lengths, clock, tick if clock is time else "")
