"""What kind of thing each column holds, by its name, its unit and its first cells."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property, lru_cache

from ..._validation import InputError
from .._cells import BLANKS
from .._column import Column
from .._number import split_number, starts_like_number
from .._quantity import MAX_LENGTH
from .._text import folded, plain
from .._unit_words import table_unit
from . import moments, words
from .header_units import Measure, clock_format, date_order, is_format, kind_of, measure_of, split_header


class Kind(Enum):
    """Each value is what a message says the column was taken for."""

    TIME = "a time"
    DATE = "a date"
    DAY = "a study day"
    DURATION = "a duration"
    INTERVAL = "the time between repeats"
    ADDITIONAL = "a number of further doses"
    COUNT = "a number of doses"
    REPEATS = "a number of repeats"
    RATE = "a rate"
    AMOUNT = "an amount"
    CUMULATIVE = "a cumulative amount"
    PERCENT = "a percentage"
    EVENT = "the kind of a record"
    STATE = "a pump's state"
    GROUP = "a subject or a group"
    FACTOR = "a factor"
    EXTRA = "a change to the doses"
    UNIT = "a unit"
    OTHER = "another quantity"
    UNKNOWN = "nothing known"


WHEN = (Kind.TIME, Kind.DATE, Kind.DAY, Kind.DURATION, Kind.INTERVAL)
HOW_MUCH = (Kind.RATE, Kind.AMOUNT, Kind.CUMULATIVE, Kind.PERCENT)


@dataclass(frozen=True)
class Field:
    """A column, with what is known of it. `sample` has its first cells that are not blank."""

    column: Column
    words: str
    written: str  # The unit or format in the header, known or not.
    sample: tuple[str, ...] = ()
    unit_column: Column | None = None
    unit_in_rows: str = ""  # The first that the cells or `unit_column` give.
    given_kind: Kind | None = None  # In place of the guess.
    given_unit: str = ""  # By the user, in place of the header's.
    is_named: bool = False  # The user has given it its role.

    def in_unit(self, unit: str) -> "Field":
        return replace(self, written=unit, given_unit=unit, unit_column=None)

    def unit_of(self, example: str) -> str:
        """The user's unit, or else the header's if it measures the same as `example`."""
        return table_unit(self.given_unit) if self.given_unit else self.column.unit_of(example)

    @cached_property
    def stem(self) -> str:
        """The letters and digits of the title, without its unit: "positionx"."""
        return re.sub(r"[\W_]+", "", words.UNIT_TAIL.sub("", self.column.name))

    @property
    def label(self) -> str:
        return self.column.label

    def says(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.search(self.words) for pattern in patterns)

    @cached_property
    def is_scaled(self) -> bool:
        """In "rate × 1000 (1/s)" the bracket is only part of the unit."""
        is_given = self.given_kind or self.given_unit
        return not is_given and bool(words.SCALED.search(f"{self.words} {folded(self.written)}"))

    @cached_property
    def unit(self) -> str:
        """The unit of a bare number in the column, or ""."""
        if self.clock_format:
            return "h" if self.clock_format[0] == 3600 else ""
        return "" if self.is_scaled or is_format(self.written) else table_unit(self.written)

    @cached_property
    def clock_format(self) -> tuple[int, ...]:
        return clock_format(self.written) or clock_format(self.words) or clock_format(self.unit_in_rows)

    @cached_property
    def date_order(self) -> str:
        return date_order(self.written) or date_order(self.words)

    @cached_property
    def measure(self) -> Measure:
        if self.clock_format or self.date_order:
            return Measure.TIME
        measure = measure_of(table_unit(self.written) or table_unit(self.unit_in_rows))
        if measure is Measure.NONE and self.says(words.MOLECULES) and not self.says(words.RATE, words.TARGET):
            return Measure.AMOUNT
        return measure

    @cached_property
    def holds(self) -> moments.Content:
        return moments.content_of(self.sample)

    @property
    def is_stop(self) -> bool:
        name = words.SINCE.sub("", self.words)
        return bool(words.STOP.search(name)) and not words.START.search(name)

    @property
    def is_named_time(self) -> bool:
        return self.says(words.TIME, words.START, words.STOP, words.CLOCK, words.HOUR_OR_CLOCK, words.DATE)

    @property
    def kind(self) -> Kind:
        return self.given_kind or self._guess[0]

    @property
    def taken_for(self) -> str:
        return self._guess[1] or (
            "a stop time" if self.kind is Kind.TIME and self.is_stop else self.kind.value
        )

    @cached_property
    def _guess(self) -> tuple[Kind, str]:
        if self.says(words.EVENT):
            return Kind.EVENT, ""
        if self.says(words.NOTE):
            return Kind.OTHER, "a note"
        if words.UNIT.search(self.column.name) and not (
            self.written or any(map(starts_like_number, self.sample))
        ):
            return Kind.UNIT, ""
        if self.measure in (Measure.PER_TIME, Measure.RATE):
            return self._as_rate()
        if self.measure is Measure.OTHER and (self.written, self.says(words.TIME)) != ("m", True):
            kind = kind_of(self.written or self.unit_in_rows)
            if not kind or "ratio of" in kind:
                kind = next((name for name, pattern in words.NOT_TARGETS.items() if self.says(pattern)), kind)
            if not self.says(words.EXTRA) or kind == "a speed of rotation":
                return Kind.OTHER, kind
        if role := self._as_change() or self._as_time() or self._as_amount():
            return role, ""
        return self._as_other()

    def _as_rate(self) -> tuple[Kind, str]:
        counts_events = self.measure is not Measure.RATE
        for kind, pattern in words.NOT_TARGETS.items():
            # "Stirred release (mg/h)" is a rate all the same: no constant or frequency has that unit.
            if pattern.search(self._name) and (counts_events or "process" in kind or "uncertainty" in kind):
                return Kind.OTHER, kind
        if self.says(words.RELATIVE) or words.RELATIVE.search(folded(self.column.title).rpartition(")")[2]):
            return Kind.OTHER, "a rate relative to a weight or an area"
        if self.says(words.TRANSFORMED):
            return Kind.OTHER, "a change or a function of a rate"
        if counts_events and not self.says(words.TARGET, words.DELIVERY):
            in_hertz = "hz" in folded(self.written or self.unit_in_rows) or "hertz" in folded(self.written)
            if self.says(words.COUNT) or (
                not self.says(words.RATE) and (in_hertz or self.says(words.MACHINE))
            ):
                return Kind.OTHER, "a frequency"
        return Kind.RATE, ""

    def _as_change(self) -> Kind | None:
        if self.measure is Measure.TIME and self.says(words.INTERVAL) and not self.says(words.STOP):
            return None
        if self.says(words.EXTRA) and not self.says(words.STATE, words.SWITCH):
            return Kind.EXTRA
        return Kind.FACTOR if self.says(words.FACTOR) and not self._is_reading else None

    def _as_time(self) -> Kind | None:
        if self.measure in (Measure.AMOUNT, Measure.PERCENT) or self.says(words.OTHER_TIME):
            return None
        timed = self.measure is Measure.TIME or self.holds in moments.MOMENTS
        name = words.SINCE.sub("", self._name)
        if not timed and (
            self.says(words.RATE, words.TARGET, words.STATE) or self._is_count or self._is_reading
        ):
            return None
        if self.holds is moments.Content.DATES and not self._is_label:
            return Kind.DATE
        if self.holds is moments.Content.STAMPS:
            return Kind.TIME
        if self.holds is moments.Content.RANGES and not words.DURATION.search(name):
            is_time = (
                timed or self.is_named_time or self.says(words.INTERVAL, words.PERIOD, words.TIME_OR_DURATION)
            )
            return Kind.TIME if is_time else None
        is_interval = words.INTERVAL.search(name) or (timed and words.PERIOD.fullmatch(name))
        if is_interval and not (self.says(words.START) or self.is_stop or self._is_alle):
            return Kind.INTERVAL
        if (
            self.holds is moments.Content.WORDS
            and not self.is_named_time
            and self.written in ("", self.words)
        ):
            return None
        if words.DURATION.search(name) or (self._may_be_length(name) and (timed or self.says(words.TIME))):
            return Kind.DURATION
        if (
            not self.says(words.TIME, words.CLOCK, words.HOUR_OR_CLOCK)
            and self.holds is not moments.Content.CLOCKS
        ):
            if self.says(words.DAY) or self.holds is moments.Content.DAYS:
                return Kind.DAY
            if self.says(words.DATE) and (self.column.name != "data" or not self.sample):
                return Kind.DATE
        if self.is_named_time or self.says(words.AFTER_DOSE):
            return Kind.TIME
        is_minimum = self.words.endswith(" min") and (self.says(words.RATE, words.TARGET) or self._is_reading)
        is_code = self.measure is not Measure.TIME and (self._is_label or self._is_reading)
        return Kind.TIME if timed and not (is_minimum or is_code) else None

    def _as_amount(self) -> Kind | None:
        if self.measure is Measure.PERCENT:
            return Kind.PERCENT
        if self.measure is Measure.NONE and self.says(words.RATE, words.TARGET):
            return Kind.RATE if self._as_rate()[0] is Kind.RATE and not self._is_reading else None
        if (
            self.measure not in (Measure.NONE, Measure.AMOUNT)
            or self._is_reading
            or self.says(words.OTHER_TIME)
        ):
            return None
        if self.measure is Measure.NONE and (
            self._is_count or self._is_label or self.holds is moments.Content.WORDS
        ):
            return None
        if self.says(words.CUMULATIVE):
            return Kind.CUMULATIVE
        return Kind.AMOUNT if self.measure is Measure.AMOUNT or self.says(words.AMOUNT) else None

    def _as_other(self) -> tuple[Kind, str]:
        for role, patterns in (
            (Kind.ADDITIONAL, [words.ADDITIONAL]),
            (Kind.REPEATS, [words.REPEATS]),
            (Kind.COUNT, [words.COUNT, words.NUMBER]),
        ):
            if self.says(*patterns) and self.measure is Measure.NONE:
                return (Kind.COUNT if role is Kind.REPEATS and self.says(words.TOTAL) else role), ""
        if self.says(words.RATE) and self._as_rate()[0] is Kind.OTHER:
            return self._as_rate()
        if self.says(words.STATE, words.SWITCH):
            return Kind.STATE, ""
        if self.says(words.GROUP, words.ID) and not self._is_reading and self.measure is Measure.NONE:
            return Kind.GROUP, ""
        for kind, pattern in (words.MEASUREMENTS | words.NOT_TARGETS).items():
            if self.says(pattern):
                return Kind.OTHER, kind
        return (Kind.OTHER, "") if self.says(words.OTHER_TIME) else (Kind.UNKNOWN, "")

    @property
    def _name(self) -> str:
        """The words, less a unit at their end."""
        unit = re.escape(folded(self.written).removeprefix("/"))
        name = re.sub(f"[ ,:/]+{unit}$", "", self.words)
        return re.sub(r"(?: in| en| em|(?<=.) t)$", "", name) or self.words

    @property
    def _is_count(self) -> bool:
        is_time = self.says(words.TIME) and self.words != "times"
        return self.says(words.ADDITIONAL, words.COUNT, words.REPEATS) and not is_time

    @property
    def _is_reading(self) -> bool:
        return any(self.says(pattern) for kind, pattern in words.MEASUREMENTS.items() if kind != "a label")

    @property
    def _is_label(self) -> bool:
        return self.says(words.MEASUREMENTS["a label"]) and not self.is_named_time

    @property
    def _is_alle(self) -> bool:
        """Italian for "until", which takes a clock, and German for "every"."""
        return self._name == "alle" and self.holds is moments.Content.CLOCKS

    def _may_be_length(self, name: str) -> bool:
        return bool(words.TIME_OR_DURATION.search(name)) and not self.says(
            words.START, words.STOP, words.ELAPSED
        )


@lru_cache(maxsize=1024)
def field_of(column: Column) -> Field:
    """What the header alone says."""
    return Field(column, *split_header(column))


def fields_of(columns: list[Column], samples: list[list[str]]) -> list[Field]:
    """The columns that hold anything, each with its first cells."""
    fields = []
    for column, cells in zip(columns, samples, strict=True):
        sample = tuple(plain(cell[:MAX_LENGTH]) for cell in cells if cell.lower() not in BLANKS)
        if column.title or any(column.below) or sample:
            fields.append(replace(field_of(column), sample=sample, unit_in_rows=_unit_in(sample)))
    return fields


def with_unit_columns(fields: list[Field], givers: list[Column]) -> list[Field]:
    """The fields, each with the one of these columns that gives its unit."""
    fields = [replace(field, given_kind=Kind.UNIT) if field.column in givers else field for field in fields]
    for position, field in enumerate(fields):
        for owner in _owners(position, fields) if field.column in givers and field.sample else ():
            if not fields[owner].given_unit:
                fields[owner] = replace(fields[owner], unit_column=field.column, unit_in_rows=field.sample[0])
    return fields


def _unit_in(sample: tuple[str, ...]) -> str:
    for cell in sample[:5]:
        if moments.is_span(cell):
            return "s"
        with suppress(InputError):
            if table_unit(unit := split_number(cell, ".")[1]) and not moments.is_moment(cell):
                return unit
    return ""


def gives_units(field: Field) -> bool:
    if not field.sample or not all(len(cell) < 30 for cell in field.sample):
        return False
    if words.UNIT.search(field.column.name):
        return not any(map(starts_like_number, field.sample))
    known = (Measure.TIME, Measure.PER_TIME, Measure.RATE)
    return not field.words and all(measure_of(table_unit(cell)) in known for cell in field.sample)


def _owners(position: int, fields: list[Field]) -> list[int]:
    """The columns whose unit this one gives: the one that it names, or else its neighbour on the left."""
    name = fields[position].column.name
    stem = re.sub(
        r"units?|einheit(?:en)?|eenheid|unites?|unidad(?:es?)?|unita|[单單単]位|(?<=...)u$", " ", name
    )
    stem = " ".join(re.sub(r"\b(?:of|de|del|di|du|da|d')(?![a-z])", " ", stem).split())
    others = [index for index, field in enumerate(fields) if field.given_kind is not Kind.UNIT]
    named = [index for index in others if stem and fields[index].column.name in (stem, stem.rstrip("ns"))]
    if stem and words.TIME.fullmatch(stem):
        named += [index for index in others if fields[index].kind in WHEN and fields[index].measure is Measure.NONE
                  and fields[index].unit_column is None and fields[index].holds is moments.Content.NUMBERS]  # fmt: skip
    return named or [index for index in others if index == position - 1]
