"""Which columns make the schedule. One that could change its meaning is used, or the file is refused."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..._validation import ParameterError
from .._column import Column
from .._number import starts_like_number
from .._text import folded, quoted
from .._unit_words import table_unit
from . import words
from .fields import HOW_MUCH, WHEN, Field, Role, field_of
from .header_units import Measure, is_format, is_unit, measure_of
from .moments import Content
from .rows import EXAMPLE

Name = str | int


@dataclass(frozen=True)
class Picks:
    """What the user says of the columns, in place of the guess."""

    time_column: Name | None = None
    rate_column: Name | None = None
    time_unit: str | None = None
    rate_unit: str | None = None
    skip_columns: Sequence[Name] = ()


@dataclass
class Layout:
    """The columns in use, by what they give, and the `rest`."""

    time: Field | None = None
    day: Field | None = None
    stop: Field | None = None
    stop_day: Field | None = None
    duration: Field | None = None
    interval: Field | None = None
    repeats: Field | None = None
    rate: Field | None = None
    amount: Field | None = None
    event: Field | None = None
    states: list[Field] = field(default_factory=list)  # Those that switch the pump off.
    rest: list[Field] = field(default_factory=list)
    is_picked: bool = False  # The user has named both columns, and so has seen the others.

    @property
    def used(self) -> list[Field]:
        return [each for each in vars(self).values() if isinstance(each, Field)]

    @property
    def has_records(self) -> bool:
        """Whether these are dosing records, as NONMEM and Monolix read them: one unit of time serves all."""
        names = {each.words for each in self.used}
        return self.amount is not None and bool(
            self.event or self.repeats or names & {"amt", "tinf", "dur", "ii", "infusion duration"}
        )


def header_score(columns: list[Column]) -> int:
    """How much these columns look like a schedule's header."""
    fields = [field_of(column) for column in columns if column.title or any(column.below)]
    when = [each for each in fields if each.role in WHEN]
    how_much = [each for each in fields if each.role in HOW_MUCH or each.says(words.VALUE)]
    numbers = [column for column in columns if starts_like_number(column.title)]
    if not (when and how_much) or len(numbers) > 1 or columns[0] in numbers:
        return 0
    if columns[0].below:
        # Otherwise the second row is a row of data, or a header by itself.
        has_units = any(
            is_unit(column.below[-1]) or field_of(Column(0, column.below[-1])).written for column in columns
        )
        is_title = 2 * sum(bool(column.title) for column in columns) < len(columns)
        if is_title or not has_units or any(map(_has_words_below_its_unit, when + how_much)):
            return 0
    units = sum(any(each.measure is not Measure.NONE for each in group) for group in (when, how_much))
    known = sum(each.role is not Role.UNKNOWN for each in fields)
    names = any(each.is_named_time for each in when) + any(
        each.says(words.RATE, words.TARGET) for each in how_much
    )
    return 1 + 100 * units + 2 * min(known, 40) + names


def _has_words_below_its_unit(each: Field) -> bool:
    below = [cell for cell in each.column.below if cell.strip("-–—") and not is_unit(cell)]
    return bool(below) and field_of(Column(0, each.column.title)).measure is not Measure.NONE


def layout_of(fields: list[Field], picks: Picks, header_row: int) -> Layout:
    skipped = [_named("skip_columns", name, fields) for name in picks.skip_columns]
    chooser = _Chooser([each for each in fields if each not in skipped], header_row)
    layout = Layout(is_picked=picks.time_column is not None and picks.rate_column is not None)
    time, rate = (
        None if name is None else _named(argument, name, chooser.left)
        for argument, name in (("time_column", picks.time_column), ("rate_column", picks.rate_column))
    )
    if time is not None and time == rate:
        raise ParameterError("rate_column", "must differ from the column of times")
    chooser.left = [each for each in chooser.left if each not in (time, rate)]
    _choose_times(layout, chooser, time)
    _choose_amounts(layout, chooser, rate, picks.rate_unit)
    if not (layout.time or layout.day or layout.stop or layout.stop_day or layout.duration) or not (
        layout.rate or layout.amount
    ):
        raise ValueError(_why_none(fields, layout, header_row))
    layout.event = chooser.take("kind of record", chooser.having(Role.EVENT))
    counts = chooser.having(Role.ADDITIONAL, Role.COUNT, Role.REPEATS)
    if layout.interval:
        layout.repeats = chooser.take(
            "number of doses", [each for each in counts if not each.says(words.NUMBER)] or counts
        )
    _share_time_units(layout, picks.time_unit)
    layout.rest = chooser.left
    return layout


@dataclass
class _Chooser:
    left: list[Field]
    header_row: int

    def having(self, *roles: Role) -> list[Field]:
        return [each for each in self.left if each.role in roles]

    def take(self, noun: str, candidates: list[Field]) -> Field | None:
        if len(candidates) > 1:
            raise ValueError(
                f"row {self.header_row}: both {candidates[0].label} and {candidates[1].label} could be the {noun}. "
                "Keep one of these columns, or pick it"
            )
        self.left = [each for each in self.left if each not in candidates]
        return candidates[0] if candidates else None


def _named(argument: str, name: Name, fields: list[Field]) -> Field:
    """The column with this title, or with this number from 1."""
    text = folded(str(name))
    for matches in (
        lambda each: isinstance(name, str) and folded(each.column.title) == text,
        lambda each: str(each.column.index + 1) == text,
        lambda each: each.column.name == text,
    ):
        if len(found := list(filter(matches, fields))) == 1:
            return found[0]
    choices = ", ".join(f"{each.column.index + 1} ({each.label})" for each in fields[:8])
    raise ParameterError(
        argument, f"must be the title or the number of one column: {choices}; not {quoted(str(name))}"
    )


def _best(candidates: list[Field], ranks: Sequence[tuple[bool, ...]]) -> list[Field]:
    return [each for each, rank in zip(candidates, ranks, strict=True) if rank == max(ranks)]


def _choose_times(layout: Layout, chooser: _Chooser, picked: Field | None) -> None:
    if picked is None:
        starts = [each for each in chooser.having(Role.TIME) if not each.is_stop]
        best = _best(starts, [_time_rank(each) for each in starts])
        # Two that are equally good may be the same times in two units, which is checked with their values.
        in_other_units = len({each.unit for each in best}) == len(best)
        layout.time = chooser.take("time", best[:1] if in_other_units else best)
    elif picked.role in (Role.DATE, Role.DAY):
        layout.day = picked
        layout.time = chooser.take(
            "time", [each for each in chooser.having(Role.TIME) if _is_start_clock(each)]
        )
    elif picked.role is Role.DURATION and not picked.says(words.TIME_OR_DURATION):
        layout.duration = picked
    else:
        layout.time = replace(picked, given_role=Role.TIME)
    stops = [each for each in chooser.having(Role.TIME) if each.is_stop]
    layout.stop = chooser.take("stop time", stops)
    for attribute, is_stop in (("day", False), ("stop_day", True)):
        days = [
            each for each in chooser.having(Role.DATE, Role.DAY) if each.is_stop == is_stop and each.sample
        ]
        days = _best(
            days,
            [
                (len(set(each.sample)) > 1, each.role is Role.DATE, each.holds is not Content.DAYS)
                for each in days
            ],
        )
        if not getattr(layout, attribute):
            setattr(layout, attribute, chooser.take("date", days[:1] if _are_constant(days) else days))
    if layout.time and not layout.day and picked is None:
        _pair_days_with_clock(layout, chooser)
    layout.duration = layout.duration or chooser.take("duration", chooser.having(Role.DURATION))
    layout.interval = chooser.take("time between repeats", chooser.having(Role.INTERVAL))
    if layout.interval and not (layout.time or layout.day or layout.stop or layout.duration):
        layout.duration, layout.interval = layout.interval, None


def _time_rank(each: Field) -> tuple[bool, ...]:
    is_readable = each.measure is Measure.TIME or each.holds not in (Content.NUMBERS, Content.WORDS)
    is_number = each.holds is Content.NUMBERS
    is_named = each.is_named_time or not is_number
    return (
        not each.says(words.AFTER_DOSE),
        is_readable,
        is_named,
        is_number or each.says(words.ELAPSED),
        each.holds is Content.STAMPS,
        each.is_named_time,
    )


def _is_start_clock(each: Field) -> bool:
    return each.holds is Content.CLOCKS and not each.is_stop


def _are_constant(fields: list[Field]) -> bool:
    return all(len(set(each.sample)) == 1 for each in fields)


def _pair_days_with_clock(layout: Layout, chooser: _Chooser) -> None:
    """Whole numbers of days beside a clock are study days, whatever they are called."""
    assert layout.time
    for days in (layout.time, *chooser.having(Role.TIME)):
        clocks = [each for each in (layout.time, *chooser.having(Role.TIME)) if _is_start_clock(each)]
        if days.unit in ("d", "day", "days") and all(map(str.isdigit, days.sample)) and len(clocks) == 1:
            chooser.left = [each for each in (layout.time, *chooser.left) if each not in (days, clocks[0])]
            layout.day, layout.time = replace(days, given_role=Role.DAY), clocks[0]
            return


def _choose_amounts(layout: Layout, chooser: _Chooser, picked: Field | None, unit: str | None) -> None:
    chosen = picked or chooser.take("rate", _rates(chooser)) or _take_amount(chooser)
    if chosen is None and unit is not None:
        unknown = chooser.having(Role.UNKNOWN)
        chosen = chooser.take("rate", unknown) if len(unknown) == 1 else None
    if chosen is None:
        return
    if unit is not None:
        if measure_of(table_unit(unit)) in (Measure.NONE, Measure.TIME, Measure.OTHER):
            raise ParameterError(
                "rate_unit",
                f"must be a rate or an amount, such as 1/s, mg/h or molecules, not {quoted(unit)}",
            )
        chosen = replace(chosen, written=unit, unit_column=None)
    if picked or unit is not None:
        chosen = replace(chosen, given_role=_role_of_picked(chosen, layout))
    if chosen.role is not Role.RATE:
        layout.amount = chosen
        return
    layout.rate = chosen
    amounts = [
        each for each in chooser.having(Role.AMOUNT) if each.says(words.AMOUNT, words.MOLECULES, words.TOTAL)
    ]
    amounts = [
        each
        for each in amounts
        if each.sample and (each.measure is Measure.AMOUNT or _is_record(each, chooser))
    ]
    layout.amount = chooser.take("amount", _best(amounts, [(each.words == "amt",) for each in amounts]))
    if layout.amount and not chosen.sample:
        layout.rate = None


def _rates(chooser: _Chooser) -> list[Field]:
    rates = chooser.having(Role.RATE)
    ranks = [
        (
            each.measure is not Measure.NONE,
            not each.says(words.EXTRA),
            each.says(words.TARGET),
            each.says(words.RATE, words.DELIVERY) or each.measure is Measure.RATE,
            each.measure is Measure.PER_TIME or "molecule" in each.unit,
        )
        for each in rates
    ]
    return _best(rates, ranks)


def _take_amount(chooser: _Chooser) -> Field | None:
    amounts = chooser.having(Role.AMOUNT, Role.CUMULATIVE, Role.PERCENT)
    amounts = [each for each in amounts if each.role is not Role.PERCENT or _is_share_of_dose(each)]
    ranks = [
        (
            each.role is not Role.PERCENT,
            each.words == "amt",
            each.measure is not Measure.NONE,
            each.role is Role.CUMULATIVE,
            each.says(words.AMOUNT, words.TOTAL, words.MOLECULES),
        )
        for each in amounts
    ]
    return chooser.take("amount", _best(amounts, ranks))


def _is_share_of_dose(each: Field) -> bool:
    return each.says(words.CUMULATIVE, words.TOTAL, words.DELIVERY) and not each.says(
        words.RATE, words.TARGET
    )


def _is_record(amount: Field, chooser: _Chooser) -> bool:
    """Whether an amount without a unit is in that of the rate. A bare "dose" may be anything."""
    return amount.words in ("amt", "amount") or bool(chooser.having(Role.EVENT, Role.ADDITIONAL))


def _role_of_picked(each: Field, layout: Layout) -> Role:
    if each.measure is Measure.PERCENT:
        return Role.PERCENT
    if each.measure is not Measure.AMOUNT:
        return Role.RATE
    has_lengths = layout.duration or layout.stop or layout.stop_day
    return Role.AMOUNT if has_lengths and not each.says(words.CUMULATIVE) else Role.CUMULATIVE


def _share_time_units(layout: Layout, unit: str | None) -> None:
    """A stop is in the unit of its start. A length is so only in dosing records, or if the user gives the unit."""
    if unit is not None:
        if measure_of(table_unit(unit)) is not Measure.TIME and not is_format(unit):
            raise ParameterError(
                "time_unit",
                f"must be a unit of time or a format, such as h, mm:ss or dd.mm.yyyy, not {quoted(unit)}",
            )
        first = next(
            name for name in ("time", "day", "stop", "duration", "stop_day") if getattr(layout, name)
        )
        if layout.day and layout.time and Field(layout.day.column, "", unit).date_order:
            first = "day"
        chosen = getattr(layout, first)
        setattr(layout, first, replace(chosen, written=unit, unit_column=None, given_role=chosen.role))
    lengths = ("duration", "interval") if layout.has_records or unit is not None else ()
    givers = [each for each in (layout.time, layout.stop) if each and each.measure is Measure.TIME]
    for name in ("time", "stop", *lengths) if givers else ():
        each = getattr(layout, name)
        if each and each.measure is Measure.NONE and not each.written and not givers[0].date_order:
            giver = givers[0]
            shared = replace(
                each, written=giver.written, unit_column=giver.unit_column, unit_in_rows=giver.unit_in_rows
            )
            setattr(layout, name, replace(shared, given_role=each.role))


def _why_none(fields: list[Field], layout: Layout, header_row: int) -> str:
    first_cells = [text for each in fields[:1] for text in (each.column.title, *each.sample[:5])]
    if header_score([Column(index, text) for index, text in enumerate(first_cells)]):
        return "the schedule runs across the sheet. Turn it, so that each time has a row"
    if not header_row:
        return f"row 1: the numbers have no header. Add one that gives the units, {EXAMPLE}, or pick the two columns"
    shown = [each for each in fields if each.role is not Role.UNIT][:6]
    if all(each.role is Role.UNKNOWN for each in shown):
        titles = quoted(", ".join(each.column.title for each in shown), 80)
        return f"row {header_row}: the header {titles} needs a time and a rate with their units, {EXAMPLE}"
    lacking = "a time" if layout.rate or layout.amount else "a target rate"
    return f"row {header_row}: no column is {lacking}. {taken_for(shown)} {_advice(fields, lacking)}"


def taken_for(fields: list[Field]) -> str:
    return "Taken for: " + "; ".join(f"{each.label}, {each.taken_for}" for each in fields[:6]) + "."


def _advice(fields: list[Field], lacking: str) -> str:
    kinds = {each.taken_for for each in fields} if lacking != "a time" else set()
    if "a flow of liquid" in kinds:
        return "Multiply the flow by the drug's concentration in it, to give mg/h or mol/h"
    if any("relative" in kind for kind in kinds):
        return "Multiply the rate by the weight, area or total that it refers to"
    if Role.PERCENT.value in kinds:
        return "A percentage needs a total"
    return f"Use headers {EXAMPLE}, or pick the two columns"
