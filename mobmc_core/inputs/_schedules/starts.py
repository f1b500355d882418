"""When each row of a schedule starts and stops, in seconds from time 0."""

from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import accumulate, pairwise

from mobmc_core._validation import InputError

from .._roles import words
from .._roles.fields import Field, Kind
from .._roles.moments import DAY, Content, Day
from .._text import quoted
from . import roles
from .layout import Layout
from .rows import Rows
from .times import Time, day_numbers, days_in, times_in

_ZERO = Decimal(0)


@dataclass(frozen=True)
class Timing:
    """`stops` is None if the file gives none. `field` is the column that a message about a row's time quotes."""

    field: Field
    starts: list[Decimal]
    stops: list[Decimal | None] | None = None
    is_shifted: bool = False  # The times are moments, of which one became time 0.


def timing_of(rows: Rows, layout: Layout) -> Timing:
    lengths = lengths_in(rows, layout.duration, "duration") if layout.duration else None
    is_unsure = (
        layout.duration and layout.duration.says(words.TIME_OR_DURATION) and not layout.duration.is_named
    )
    if layout.duration and layout.day and not layout.time and is_unsure:
        raise InputError(
            f'{layout.duration.label} may be a time of day or a length. Call it "clock time" or "duration"'
        )
    if not (layout.time or layout.day):
        if layout.duration and layout.stop and is_unsure:
            raise InputError(
                f'{layout.duration.label} may be a start or a length. Call it "start" or "duration"'
            )
        return _without_starts(rows, layout, lengths)
    timing = _with_starts(rows, layout)
    if lengths is None:
        return timing
    assert layout.duration
    is_start = timing.field.says(words.START) or timing.field.is_named
    if timing.stops is None and not is_start and _are_ends(timing, lengths):
        if not timing.field.says(words.TOTAL, words.CUMULATIVE):
            raise InputError(
                f"{timing.field.label} may be when each step starts or when it ends, as it is the running sum of "
                f'{layout.duration.label}. Call it "start" or "stop"'
            )
        rows.note(f"{timing.field.label} is when each step ends.")
        rows.columns.give(roles.STOP, timing.field)
        return replace(timing, starts=[_ZERO, *timing.starts[:-1]], stops=[*timing.starts])
    stops: list[Decimal | None] = []
    for position, (start, length) in enumerate(zip(timing.starts, lengths, strict=True)):
        stop = timing.stops[position] if timing.stops else None
        if stop is not None and length is not None and abs(stop - start - length) > length / 50:
            raise rows.refusal(
                position, layout.duration, "duration", "is not the time from the row's start to its stop"
            )
        stops.append(stop if stop is not None or length is None else start + length)
    return replace(timing, stops=stops)


def lengths_in(rows: Rows, field: Field, noun: str) -> list[Decimal | None]:
    return [time.seconds if time else None for time in times_in(rows, field, noun)]


def _are_ends(timing: Timing, lengths: list[Decimal | None]) -> bool:
    is_telling = len(lengths) > 1 or timing.field.says(words.TOTAL, words.CUMULATIVE)
    return (
        is_telling
        and timing.starts == list(accumulate(length or _ZERO for length in lengths))
        and any(lengths)
    )


def _without_starts(rows: Rows, layout: Layout, lengths: list[Decimal | None] | None) -> Timing:
    """Steps that follow one another, given by their lengths or by their ends."""
    field = layout.stop or layout.stop_day or layout.duration
    assert field
    if field is layout.duration:
        values = rows.filled(lengths or [], field, "duration")
    else:
        timing = _with_starts(rows, Layout(time=layout.stop, day=layout.stop_day))
        if timing.is_shifted:
            raise InputError(
                f"{field.label} says when each step stops, but nothing says when the first starts. Add a start"
            )
        values = timing.starts
    rising = all(before < after for before, after in pairwise(values))
    if values[0] == 0 and rising and (lengths is None or field is layout.duration) and not field.is_named:
        rows.columns.give(roles.DAY if field is layout.stop_day else roles.TIME, field)
        rows.note(f"{field.label} rises from 0, so it is taken as the time since the start.")
        return Timing(field, values)
    if field is not layout.duration:
        if lengths is None or layout.duration is None:
            rows.note(f"Each rate holds up to its time in {field.label}, from the row above or from 0.")
            return Timing(field, [_ZERO, *values[:-1]], [*values])
        starts = [
            stop - length
            for stop, length in zip(values, rows.filled(lengths, layout.duration, "duration"), strict=True)
        ]
        if min(starts) < 0:
            raise rows.refusal(
                starts.index(min(starts)), layout.duration, "duration", "reaches back before time 0"
            )
        return Timing(field, starts, [*values])
    if rising and field.says(words.TIME_OR_DURATION) and not field.says(words.DURATION):
        raise InputError(
            f'{field.label} may be when each step starts, or how long it lasts. Call it "start" or "duration"'
        )
    rows.note(f"The steps follow one another from time 0, each for its length in {field.label}.")
    ends = list(accumulate(values))
    return Timing(field, [_ZERO, *ends[:-1]], [*ends])


def _with_starts(rows: Rows, layout: Layout) -> Timing:
    time, stop = layout.time, layout.stop
    if time is None:
        return _by_days(rows, layout)
    starts = rows.filled(times_in(rows, time, "time", dated=bool(layout.day)), time, "time")
    of_day = any(each.of_day for each in starts)
    stops = None
    if stop or time.holds is Content.RANGES:
        stops = times_in(rows, stop or time, "stop", dated=of_day or bool(layout.stop_day), end=1)
        of_day = of_day or any(each and each.of_day for each in stops)
    start_days = _days(rows, layout.day, time, [*starts])
    stop_days = _days(rows, layout.stop_day, stop, stops or [])
    if stop_days and not (start_days and stops):
        raise InputError(
            f"{stop_days[0].label} gives the day of each stop. Give both starts and stops a day and a time"
        )
    days, *last_days = day_numbers(rows, [each for each in (start_days, stop_days) if each]) or [[]]
    if start_days and not of_day and not _count_within_days(rows, start_days[0], time, days, starts):
        rows.note(f"{time.label} counts from the start, so {start_days[0].label} adds nothing to it.")
        days, last_days = [], []
    elif of_day and not days:
        days = _days_by_the_clock(rows, starts)
    begin = [_moment(each, day) for each, day in zip(starts, days or [0] * len(starts), strict=True)]
    end: list[Decimal | None] | None = None
    if stops:
        end_days = last_days[0] if last_days else days or [0] * len(starts)
        end = [_moment(each, day) if each else None for each, day in zip(stops, end_days, strict=True)]
        for position, (each, moment) in enumerate(zip(stops, end, strict=True)):
            if each and of_day and not (each.clock or each.of_day):
                raise rows.refusal(position, stop or time, "stop", "is not a time of day, as the start is")
            if moment is not None and of_day and not last_days and moment < begin[position]:
                rows.note(
                    f"A stop earlier in the day than its start, as in row {rows.numbers[position]}, is on the next day."
                )
                end[position] = moment + DAY
    origin = _ZERO
    if of_day:
        origin = min(begin)
        first = begin.index(origin)
        cells = [rows.texts(each.column)[first] for each in (layout.day, time) if each]
        day = "day " if layout.day and cells[0].isdigit() else ""
        written = quoted(" ".join(cells).replace(" 00:00:00 ", " "), 60)[1:-1]
        rows.note(f"Time 0 is {day}{written}, in row {rows.numbers[first]}.")
    elif days and start_days:
        origin = Decimal(min(days) * DAY)
        rows.note(_first_day(rows, start_days[0], days))
    ends = end and [None if each is None else each - origin for each in end]
    return Timing(time, [each - origin for each in begin], ends, of_day or bool(days))


def _moment(time: Time, day: int) -> Decimal:
    return time.seconds + day * DAY - ((time.clock and time.clock.zone) or 0)


def _days(
    rows: Rows, column: Field | None, time: Field | None, times: list[Time | None]
) -> tuple[Field, list[Day | None]] | None:
    """The days that the times carry themselves, or else those in the column beside them."""
    if time and any(each and each.day is not None for each in times):
        return time, [each.day if each else None for each in times]
    return (column, days_in(rows, column)) if column else None


def _count_within_days(rows: Rows, day: Field, time: Field, days: list[int], times: list[Time]) -> bool:
    """Whether numbers beside a day start again with each day. If not, they count from the start."""
    offsets = [each.seconds - (number - days[0]) * DAY for each, number in zip(times, days, strict=True)]
    if len(set(days)) == 1 or all(0 <= offset <= DAY for offset in offsets) or time.says(words.ELAPSED):
        return False
    from_any_hour = max(offsets) - min(offsets) < DAY  # As if the first day had started at some hour.
    if max(each.seconds for each in times) > DAY:
        if from_any_hour:
            return False
        raise InputError(
            f"{time.label} is neither the time within each {day.label} nor the time since the start. "
            "Keep one of the two columns"
        )
    is_rising = all(before.seconds < after.seconds for before, after in pairwise(times))
    if (
        from_any_hour
        and is_rising
        and times[0].seconds == 0
        and day.kind is Kind.DATE
        and not time.says(words.CLOCK)
    ):
        raise InputError(
            f"{time.label} may count from the start, or from each midnight in {day.label}. "
            'Call it "elapsed time", or "time of day"'
        )
    return True


def _days_by_the_clock(rows: Rows, times: list[Time]) -> list[int]:
    """Clocks without dates may pass midnight once, within 24 h. More than that would be a guess."""
    days = [0, *accumulate(int(after.seconds < before.seconds) for before, after in pairwise(times))]
    if days[-1] == 0 or days[-1] > 1 or times[-1].seconds > times[0].seconds:
        return [0] * len(times)
    rows.note(f"The clock passes midnight before row {rows.numbers[days.index(1)]}.")
    return days


def _by_days(rows: Rows, layout: Layout) -> Timing:
    """Rows that have a date or a day, and no time within it."""
    field = layout.day
    assert field
    if (
        field.kind is Kind.DAY
        and field.holds is Content.NUMBERS
        and not all(map(str.isdigit, rows.texts(field.column)))
        and not any(cell.startswith("-") for cell in field.sample)
    ):
        elapsed = replace(field, written="d", given_kind=Kind.TIME)
        stop = layout.stop or (
            layout.stop_day and replace(layout.stop_day, written="d", given_kind=Kind.TIME)
        )
        return _with_starts(rows, Layout(time=elapsed, stop=stop))
    if layout.stop:
        raise InputError(
            f"{layout.stop.label} gives a time for each stop, but {field.label} only a day for each start. "
            "Add the start's time"
        )
    columns = [(each, days_in(rows, each)) for each in (field, layout.stop_day) if each]
    for each, written in columns:
        rows.filled(written, each, "day")
    days, *last_days = day_numbers(rows, columns)
    is_count = isinstance(columns[0][1][0], int) and field.kind is Kind.DAY and not field.says(words.STUDY)
    origin = 0 if is_count and min(days) > 1 else min(days)
    if origin:
        rows.note(_first_day(rows, field, days))
    stops: list[Decimal | None] | None = None
    if layout.stop_day:
        extra = _last_day_counts(rows, layout.stop_day, days, last_days[0])
        stops = [Decimal((day + extra - origin) * DAY) for day in last_days[0]]
    return Timing(field, [Decimal((day - origin) * DAY) for day in days], stops, is_shifted=bool(origin))


def _last_day_counts(rows: Rows, field: Field, starts: list[int], stops: list[int]) -> bool:
    gaps = {start - stop for start, stop in zip(starts[1:], stops, strict=False)}
    if 0 in gaps and all(start < stop for start, stop in zip(starts, stops, strict=True)):
        return False
    if gaps != {1} and all(start != stop for start, stop in zip(starts, stops, strict=True)):
        raise InputError(
            f"it is not clear whether a step lasts through its day in {field.label}. "
            "Add times of day, or give durations"
        )
    rows.note(f"Each step lasts to the end of its day in {field.label}.")
    return True


def _first_day(rows: Rows, field: Field, days: list[int]) -> str:
    first = days.index(min(days))
    cell = rows.texts(field.column)[first].removesuffix(" 00:00:00")
    day = "day " if cell.lstrip("-").isdigit() else ""
    return f"Time 0 is the start of {day}{quoted(cell)[1:-1]}, in row {rows.numbers[first]}."


def agrees_with(timing: Timing, rows: Rows, other: Field) -> bool:
    """Whether another column holds the same times, in another unit or by the clock."""
    scratch = rows.without_notes()
    try:
        by_clock = other.holds is not Content.NUMBERS and not timing.is_shifted
        times = scratch.filled(times_in(scratch, other, "time", dated=by_clock), other, "time")
        seconds = [each.seconds for each in times]
        if times[0].day is not None:
            seconds = _with_starts(scratch, Layout(time=other)).starts
    except InputError:
        return False
    slack = max(timing.starts) / 200
    errors = [theirs - ours for theirs, ours in zip(seconds, timing.starts, strict=True)]
    if (by_clock and timing.field.holds is not other.holds) or (
        by_clock and timing.field.says(words.ELAPSED)
    ):
        turns = [
            (error - errors[0]).remainder_near(DAY) if abs(error) < 10**15 else error for error in errors
        ]
        return all(abs(turn) <= min(slack, Decimal(60)) for turn in turns)
    return all(abs(error) <= slack for error in errors)
