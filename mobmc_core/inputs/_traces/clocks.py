"""Clock times and dates, as seconds from the first. A million of them must not take long."""

import re
from functools import cache

import numpy as np

from ..._validation import Floats, InputError
from .._cells import BLANKS, Cells
from .._roles import Field
from .._roles.moments import DAY, Day, WrittenDate, clock_in, split_day
from .._scales import MissingScaleError
from .._text import folded, quoted

# All but the clock's last part repeats from row to row, and is worked out once.
_LAST_PART = re.compile(r"([^:]*+:(?:\d\d?:)?+)([0-5]?\d(?:[.,]\d+)?)(?::(\d{1,3}))?((?:[^\d:.,].*)?)")


def clock_seconds(cells: Cells, field: Field, date: Field | None, sizes: tuple[int, ...]) -> Floats:
    """NaN for a blank cell. `sizes` has the seconds in each part of a clock of two parts, if they are known."""
    texts = cells.texts(field.column)
    if date:
        texts = [
            f"{day} {text}" if text else "" for day, text in zip(cells.texts(date.column), texts, strict=True)
        ]
    if not sizes and any(re.search(r":\d\d[.,]", cell) for cell in field.sample):
        sizes = (60, 1)
    days: dict[Day | None, int] = {}
    periods: set[int] = set()

    @cache
    def start_of(before: str, after: str) -> tuple[int, float, int]:
        """The day's place in `days`, the seconds into that day, and those in one unit of the last part."""
        text = re.sub(r"(?<=:)(?=\d:)", "0", folded(f"{before}00{after}" if ":" in before else before))
        day, rest = split_day(text.strip("[]'"))
        clock = clock_in(rest or "0:00:00" * (day is not None))
        if not clock or len(clock.parts) > 3:
            raise InputError("is not a time")
        known = (3600, 60, 1) if len(clock.parts) == 3 else (3600, 60) if day or clock.of_day else sizes[:2]
        if not known:
            raise MissingScaleError(
                "time_unit", f'is needed: the times in {field.label} may be "mm:ss" or "h:mm"'
            )
        periods.update((DAY, DAY // 2) if known[0] == 3600 else (3600,))
        seconds = sum(float(part) * size for part, size in zip(clock.parts, known, strict=True))
        return days.setdefault(day, len(days)), seconds - (clock.zone or 0), known[-1]

    places, seconds = np.zeros(len(texts), int), np.full(len(texts), np.nan)
    for position, text in enumerate(texts):
        try:
            if found := _LAST_PART.fullmatch(text[:100]):
                before, last, thousandths, after = found.groups()
                places[position], start, size = start_of(before, after)
                part = float(last.replace(",", ".")) + (int(thousandths) / 1000 if thousandths else 0)
                seconds[position] = start + size * part
            elif text.lower() not in BLANKS:
                places[position], seconds[position], _ = start_of(text[:100].replace(":", ";"), "")
        except MissingScaleError:
            raise
        except InputError as error:
            raise InputError(f"row {cells.rows[position]}: {quoted(text)} in {field.label} {error}") from None
    seen = ~np.isnan(seconds)
    if not seen.any():
        return seconds
    if [*days] == [None]:
        seconds[seen] = _unwrapped(seconds[seen], periods)
    else:
        numbers = _day_numbers([*days], field.date_order)
        if None in numbers:
            row = cells.rows[seen & (places == numbers.index(None))][0]
            raise InputError(
                f"row {row}: the date in {(date or field).label} is missing, or not in the calendar"
            )
        seconds += DAY * (np.array(numbers) - numbers[0])[places]
    return np.round(seconds - seconds[seen][0], 9)


def _unwrapped(seconds: Floats, periods: set[int]) -> Floats:
    """A clock starts again at midnight, or at one o'clock, or with the hour if it shows none."""
    steps = np.diff(seconds, prepend=seconds[0])
    turns = np.zeros_like(steps)
    for period in periods:
        turns[(steps > -period) & (steps < -0.75 * period)] = period
    return seconds + np.cumsum(turns)


def _day_numbers(days: list[Day | None], given: str) -> list[int | None]:
    """Day and month are in the order that makes the recording shortest."""
    readings = [
        [
            day.ordinal(order) if isinstance(day, WrittenDate) else day if isinstance(day, int) else None
            for day in days
        ]
        for order in ([given] if given else ["dmy", "mdy", "ymd"])
    ]
    return min(readings, key=lambda numbers: (numbers.count(None), np.ptp([each or 0 for each in numbers])))
