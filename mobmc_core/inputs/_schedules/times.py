"""A column of times as numbers of seconds, and a column of dates as numbers of days."""

import re
from dataclasses import dataclass
from decimal import Decimal

from mobmc_core._validation import InputError

from .._roles import words
from .._roles.fields import Field, Kind
from .._roles.header_units import Measure, measure_of
from .._roles.moments import (
    DAY,
    Clock,
    Content,
    Day,
    Weekday,
    WrittenDate,
    clock_in,
    range_in,
    span_in,
    split_day,
)
from .._text import folded, quoted
from .._units import parse_unit
from .rows import Rows

_SIMPLE = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_EVERY = re.compile(r"^(?:q|every|alle|toutes les|cada|ogni|elke|每) ?(?=\d)")
_ORDERS = ("dmy", "mdy", "ymd")


@dataclass(frozen=True, slots=True)
class Time:
    """A cell. `seconds` count from midnight if it is `of_day`."""

    seconds: Decimal
    day: Day | None = None
    clock: Clock | None = None
    of_day: bool = False


def times_in(rows: Rows, field: Field, noun: str, *, dated: bool = False, end: int = 0) -> list[Time | None]:
    """A column's cells. If `dated`, another column gives their days. `end` picks one end of a range."""
    is_moment = field.kind is Kind.TIME
    elapsed = field.says(words.ELAPSED) or field.clock_format[:1] in ((60,), (DAY,))
    of_day = is_moment and not elapsed and (dated or field.holds is Content.STAMPS or _is_clock(field))
    without_colons = bool(re.search(r"h[. ]?mm|m[. ]?ss", folded(field.written))) and ":" not in field.written

    def read(cell: str, unit: str) -> Time:
        if _SIMPLE.fullmatch(cell) and not without_colons:
            return Time(_seconds(rows, cell, unit, field, noun))
        text = folded(cell).removeprefix("'")
        if field.holds is Content.RANGES and is_moment:
            if not (ends := range_in(text)):
                raise InputError("is not a range, as the others are")
            text = cell = ends[end]
        day, rest = split_day(text)
        if day is not None and not is_moment:
            raise InputError("is a date, where a length of time should be")
        if clock := clock_in(rest, without_colons=without_colons or day is not None):
            is_of_day = clock.of_day or day is not None or (of_day and clock.parts[0] <= 24)
            if clock.of_day and not is_moment:
                raise InputError("is a time of day, where a length of time should be")
            return Time(_clock_seconds(clock, field, unit, is_of_day), day, clock, is_of_day)
        if day is not None:
            if rest:
                raise InputError(
                    f"has {quoted(rest)} where a clock should be. Write one such as 08:30 or 8:30 AM"
                )
            return Time(Decimal(0), day, of_day=True)
        if (span := span_in(text)) is not None:
            return Time(span)
        return Time(
            _seconds(rows, _EVERY.sub("", text) if field.kind is Kind.INTERVAL else cell, unit, field, noun)
        )

    times = rows.each(field, noun, read)
    _check_alike(rows, field, noun, times)
    return times


def _is_clock(field: Field) -> bool:
    if field.says(words.CLOCK) or (field.says(words.HOUR_OR_CLOCK) and not field.says(words.TIME)):
        return True
    return any(re.search(r"(?i)[\d ][ap]\.?m\b", cell) for cell in field.sample)


def _seconds(rows: Rows, cell: str, unit: str, field: Field, noun: str) -> Decimal:
    if cell == "0" and (field.measure is Measure.TIME or field.holds is Content.CLOCKS):
        return Decimal(0)
    if re.fullmatch("0[0-9]{3}", cell) and cell != "0000" and field.unit in ("", "h"):
        raise InputError('may be a clock without its colon. If so, put "(hhmm)" in the header')
    if (
        re.fullmatch(r"\d\d?/\d\d?|\d\d?\.\d\d?\.|\d\d?[ -][a-zA-Z]{3}", cell)
        and not field.unit
        and field.says(words.DATE)
    ):
        raise InputError("is a date without its year. Write dates such as 2031-05-30")
    number, unit = rows.quantity(cell, unit, field, noun)
    if measure_of(unit) is not Measure.TIME:
        parse_unit(unit)
        raise InputError(f"has no unit of time, but {quoted(unit)}. Use s, min, h or d")
    scale = parse_unit(unit).scale
    return number * scale.numerator / scale.denominator


def _clock_seconds(clock: Clock, field: Field, unit_of_row: str, of_day: bool) -> Decimal:
    sizes = field.clock_format
    if len(clock.parts) != len(sizes) or (of_day and sizes[0] != 3600):
        in_hours = of_day or clock.in_hours or (field.unit or unit_of_row).startswith("h")
        if len(clock.parts) == 2 and not in_hours:
            raise InputError(
                'may be in hours or minutes. Put "(h:mm)" or "(mm:ss)" in the header, '
                'or call the column "clock time" if it is the time of day'
            )
        sizes = (DAY, 3600, 60, 1) if len(clock.parts) == 4 else (3600, 60, 1)
    seconds = sum((part * size for part, size in zip(clock.parts, sizes, strict=False)), Decimal(0))
    if of_day and seconds > DAY:
        raise InputError("is not a time of day")
    return seconds


def _check_alike(rows: Rows, field: Field, noun: str, times: list[Time | None]) -> None:
    """Refuses a cell whose neighbours show that it may mean something else."""
    filled = [(position, time) for position, time in enumerate(times) if time]
    clocks = [(position, time.clock) for position, time in filled if time.clock]
    if field.clock_format == (60, 1):
        long = [(position, clock) for position, clock in clocks if len(clock.parts) == 3]
        late = [position for position, clock in long if clock.parts[0]]
        if late and not any(clock.parts[2] for _, clock in long):
            reason = "has hours, though the header says mm:ss. A spreadsheet may have taken minutes for hours"
            raise rows.refusal(late[0], field, noun, f"{reason}: give the times in min or s")
    has_halves = any(clock.has_half for _, clock in clocks)
    has_zones = any(clock.zone is not None for _, clock in clocks)
    for position, clock in clocks:
        if has_halves and not clock.has_half and 1 <= clock.parts[0] <= 12:
            raise rows.refusal(position, field, noun, "has no AM or PM, as others have")
        if has_zones and clock.zone is None:
            raise rows.refusal(position, field, noun, "has no time zone, as others have")
    for position, time in filled:
        if time.day is not None and filled[0][1].day is None:
            raise rows.refusal(
                position, field, noun, f"has a date, but that of row {rows.numbers[filled[0][0]]} has none"
            )
        if not time.clock and time.day is None and (has_halves or filled[0][1].day is not None):
            raise rows.refusal(position, field, noun, "is not a date or a time of day, as others are")


def days_in(rows: Rows, field: Field) -> list[Day | None]:
    def read(cell: str, _unit: str) -> Day:
        text = folded(cell).removeprefix("'")
        if field.kind is Kind.DATE and re.fullmatch(r"(?:19|20)\d{6}", text):
            text += "t0"
        day, _ = split_day(text)
        if day is not None:
            return day
        if whole := re.fullmatch(r"(-?\d{1,5})(?:[.,]0+)?(?: ?d(?:ays?)?)?", text):
            return int(whole[1])
        raise InputError(
            "is not a date with its year, or the number of a day. Write dates such as 2031-05-30"
        )

    return rows.each(field, "date" if field.kind is Kind.DATE else "day", read)


def day_numbers(rows: Rows, columns: list[tuple[Field, list[Day | None]]]) -> list[list[int]]:
    """The days of each column as whole numbers. A blank is the day above it. All dates have one order."""
    written = {
        day: (field, position) for field, days in columns for position, day in reversed([*enumerate(days)])
    }
    written.pop(None, None)
    if len({type(day) for day in written}) > 1:
        field, position = max(written.values(), key=lambda place: place[1])
        raise InputError(
            f"row {rows.numbers[position]}: {field.label} mixes dates, weekdays or numbers of days"
        )
    dates = {day: place for day, place in written.items() if isinstance(day, WrittenDate)}
    ordinals = _ordinals(
        rows, dates, next((field.date_order for field, _ in columns if field.date_order), "")
    )
    numbers: list[list[int]] = []
    for field, days in columns:
        column: list[int] = []
        for position, day in enumerate(days):
            if day is None and not position:
                raise rows.blank(position, field, "date")
            if isinstance(day, Weekday):
                before = numbers[0][position] if numbers else column[-1] if column else day.number
                column.append(before + (day.number - before) % 7)
            elif day is None:
                column.append(numbers[0][position] if numbers else column[-1])
            else:
                column.append(ordinals[day] if isinstance(day, WrittenDate) else day)
        numbers.append(column)
    return numbers


def _ordinals(rows: Rows, dates: dict[WrittenDate, tuple[Field, int]], given: str) -> dict[WrittenDate, int]:
    if not dates:
        return {}
    in_order = sorted(dates, key=lambda date: dates[date][1])
    readings: dict[str, list[int]] = {order: [] for order in ([given] if given else _ORDERS)}
    for date in in_order:
        found = {order: date.ordinal(order) for order in readings}
        readings = {order: readings[order] for order, ordinal in found.items() if ordinal}
        if not readings:
            is_date = any(date.ordinal(order) for order in _ORDERS)
            reason = "has its day and month in another order than the header or the rows above"
            field, position = dates[date]
            raise rows.refusal(position, field, "date", reason if is_date else "is not in the calendar")
        for order, days in readings.items():
            days.append(found[order] or 0)
    # In 30/05/31 the year could come first, but then the next day would be the next year.
    spans = {order: max(days) - min(days) for order, days in readings.items()}
    likely = {
        order: days for order, days in readings.items() if spans[order] < 365 or min(spans.values()) >= 365
    }
    if "dmy" in likely and "mdy" in readings:
        likely["mdy"] = readings["mdy"]
    if len({tuple(day - days[0] for day in days) for days in likely.values()}) > 1:
        unclear = next(date for date in in_order if len({date.ordinal(order) for order in likely}) > 1)
        field, position = dates[unclear]
        raise rows.refusal(
            position,
            field,
            "date",
            f"is ambiguous: its day and {'month' if 'mdy' in likely and 'dmy' in likely else 'year'} could be swapped. "
            'Write dates such as 2031-05-30, or put "(dd/mm/yyyy)" or "(mm/dd/yyyy)" in the header',
        )
    return dict(zip(in_order, next(iter(likely.values())), strict=True))
