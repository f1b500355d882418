"""A schedule's columns and the guess between them, for a user to pick from."""

from dataclasses import dataclass

from .._table import Source, open_table
from .._text import quoted
from .fields import HOW_MUCH, WHEN, Field, fields_of
from .layout import Layout, Picks, header_score, layout_of
from .reader import LIMITS


@dataclass(frozen=True)
class Choice:
    """`number` counts from 1. `first` shows the column's first cells."""

    number: int
    title: str
    unit: str
    first: str


@dataclass(frozen=True)
class Outline:
    columns: list[Choice]
    time_column: int | None
    rate_column: int | None
    gives_lengths: bool  # The file says how long each rate lasts.


def outline_of(source: Source) -> Outline:
    table = open_table(source, LIMITS, header_score)
    fields = fields_of(table.columns, table.samples())
    try:
        layout = layout_of(fields, Picks(), table.header_row)
    except ValueError:
        layout = Layout(
            time=next((each for each in fields if each.role in WHEN), None),
            rate=next((each for each in fields if each.role in HOW_MUCH), None),
        )
    time = layout.time or layout.day or layout.stop or layout.stop_day or layout.duration
    numbers = [each.column.index + 1 if each else None for each in (time, layout.rate or layout.amount)]
    gives_lengths = bool(layout.stop or layout.stop_day or layout.duration or layout.amount)
    return Outline([*map(_choice, fields)], numbers[0], numbers[1], gives_lengths)


def _choice(field: Field) -> Choice:
    first = quoted(", ".join(field.sample[:3]), 30)[1:-1]
    return Choice(field.column.index + 1, field.label.strip('"'), field.written, first)
