"""One cell of time as people write it: a date, a day, a clock, a span or a range."""

import datetime
import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache

from mobmc_core._validation import InputError

from .._number import starts_like_number
from .._text import folded
from .._unit_words import table_unit
from .._units import parse_unit
from .header_units import Measure, measure_of

DAY = 86400


class Content(Enum):
    NUMBERS = auto()
    CLOCKS = auto()  # With a colon, or with AM or PM.
    DATES = auto()
    DAYS = auto()  # "Day 2", "Monday".
    STAMPS = auto()  # A date or a day, and a clock.
    RANGES = auto()
    WORDS = auto()


MOMENTS = (Content.CLOCKS, Content.DATES, Content.DAYS, Content.STAMPS)


@dataclass(frozen=True)
class WrittenDate:
    """Three numbers, and the orders in which they may be day, month and year."""

    numbers: tuple[int, int, int]
    orders: tuple[str, ...]

    def ordinal(self, order: str) -> int | None:
        """The number of the day if the file's dates are in this order, or None if it cannot be so."""
        order = self.orders[0] if len(self.orders) == 1 else order
        year, month, day = (self.numbers[order.index(part)] for part in "ymd")
        try:
            date = datetime.date(year + (2000 if year < 69 else 1900 if year < 100 else 0), month, day)
        except ValueError:
            return None
        return date.toordinal() if order in self.orders else None


@dataclass(frozen=True)
class Weekday:
    number: int


Day = WrittenDate | Weekday | int

_MONTHS = (
    *("jan|ene|gen", "feb|fev", "mar|mrz|maa|mrt|maer", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic"),
)
_WEEKDAYS = (
    "mon(?:day|tag)?|mo|lun(?:di|es|edi)?|segunda(?:-feira)?|maandag|(?:周|星期)一|月曜日?",
    "tue(?:s|sday)?|di(?:enstag)?|mardi|martes|martedi|terca(?:-feira)?|dinsdag|(?:周|星期)二|火曜日?",
    "wed(?:nesday)?|mi(?:ttwoch)?|mer(?:credi|coledi)?|miercoles|quarta(?:-feira)?|woensdag|(?:周|星期)三|水曜日?",
    "thu(?:rs?|rsday)?|do(?:nnerstag)?|jeu(?:di)?|jueves|giovedi|quinta(?:-feira)?|donderdag|(?:周|星期)四|木曜日?",
    "fri(?:day)?|fr(?:eitag)?|ven(?:dredi|erdi)?|viernes|sexta(?:-feira)?|vrijdag|(?:周|星期)五|金曜日?",
    "sat(?:urday)?|sa(?:mstag)?|sam(?:edi)?|saba[dt]o|zaterdag|(?:周|星期)六|土曜日?",
    "sun(?:day)?|so(?:nntag)?|dim(?:anche)?|domingo|domenica|zondag|(?:周|星期)[日天]|日曜日?",
)
_WEEKDAY = re.compile("(?:" + "|".join(f"({names})" for names in _WEEKDAYS) + r")(?![a-z])\.?,? ?")
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{1,2})(?![\d:])\.?")
_YEAR_FIRST = re.compile(
    r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일号]|((?:19|20)\d\d)([01]\d)([0-3]\d)(?=t\d)"
)
_DAY_MONTH = re.compile(
    r"(\d\d?)(?:st|nd|rd|th|er|\.)?[- /]?(?:de )?([a-z]{3,10})\.?[- /,]*(?:de )?(\d{4}|\d\d)(?!\d)"
)
_MONTH_DAY = re.compile(r"([a-z]{3,10})\.?[- ](\d\d?)(?:st|nd|rd|th)?[-, ]+(\d{4})")
_STUDY_DAY = re.compile(
    r"(?:day|tag|jour|dia|giorno|dag|d|j) ?(-?\d{1,5})(?![\d.:])|第? ?(\d{1,5}) ?(?:日目|일차)|第 ?(\d{1,5}) ?[天日]"
    r"|(\d{1,5}) ?(?:days?|d),? (?=\d+:)"
)
_BETWEEN = re.compile(r"^(?:[ ,;:t_@-]|at |um |a |\(.\))+")
_CLOCK = re.compile(
    r"(?P<before>上午|下午|午前|午後|오전|오후)? ?(?P<parts>\d{1,6}(?:[:.,]\d+)*)"
    r" ?(?P<after>[ap]\.? ?m\b\.?|uhr|o'clock)? ?(?:h|hrs?|uur)?"
    r" ?(?P<zone>z|(?:utc|gmt)? ?[-+]\d\d(?::?\d\d)?|utc|gmt)?"
)
_CLOCK_SPELLINGS = (
    (re.compile(r"^(?:12 )?(?:noon|midday)$"), "12:00 pm"),
    (re.compile(r"^(?:12 )?midnight$"), "12:00 am"),
    (re.compile(r"^(\d\d?) ?[hu] ?(\d\d)$"), r"\1:\2 h"),
    (
        re.compile(r"(\d\d?)[時时点] ?(\d\d?)分(?:(\d\d?)秒)?$"),
        lambda m: f"{m[1]}:{m[2]:0>2}:{m[3] or 0:0>2} uhr",
    ),
    (re.compile(r"(\d\d?)[時点]$"), r"\1:00 uhr"),
)
_RANGE = re.compile(
    r"(\d[\d.,:]*(?: ?[^\W\de]+)??) ?(?:-|~|〜|\bto\b|\bbis\b|\ba\b|\btot\b|至) ?(\d[\d.,:]* ?[^\W\d]*)"
)
_SPAN_PART = re.compile(r"(\d+(?:\.\d+)?) ?([^\W\d]+) ?")
_ISO_SPAN = re.compile(r"p(?=.)(?:(\d+)d)?(?:t(?=.)(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s)?)?")


@dataclass(frozen=True)
class Clock:
    """Numbers between colons. `of_day` if the cell itself shows that it is a time of day."""

    parts: tuple[Decimal, ...]
    of_day: bool = False
    in_hours: bool = False
    has_half: bool = False  # AM or PM.
    zone: int | None = None  # Seconds ahead of UTC.


def split_day(text: str) -> tuple[Day | None, str]:
    """The date or day that starts the folded `text`, if one does, and the rest."""
    weekday = _WEEKDAY.match(text)
    rest = text[weekday.end() :] if weekday else text
    day: Day
    if found := _NUMERIC_DATE.match(rest):
        first, last = len(found[1]), len(found[4])
        if first == 3 or first == last == 4:
            return None, text
        orders = ("ymd",) if first == 4 else ("dmy", "mdy", "ymd")[: 2 if last == 4 or found[2] == "." else 3]
        day = WrittenDate((int(found[1]), int(found[3]), int(found[4])), orders)
    elif found := _YEAR_FIRST.match(rest):
        year, month, number = (int(part) for part in found.groups() if part)
        day = WrittenDate((year, month, number), ("ymd",))
    elif (found := _DAY_MONTH.match(rest)) and (month := _month(found[2])):
        day = WrittenDate((int(found[1]), month, int(found[3])), ("dmy",))
    elif (found := _MONTH_DAY.match(rest)) and (month := _month(found[1])):
        day = WrittenDate((int(found[2]), month, int(found[3])), ("dmy",))
    elif found := _STUDY_DAY.match(rest):
        day = int(next(filter(None, found.groups())))
    elif weekday and weekday.lastindex:
        return Weekday(weekday.lastindex), rest
    else:
        return None, text
    return day, _BETWEEN.sub("", rest[found.end() :])


def _month(name: str) -> int:
    return next((number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), 0)


def clock_in(text: str, *, without_colons: bool = False) -> Clock | None:
    """The clock that the folded `text` is, or None. `without_colons`, 0830 and 8.30 are clocks too."""
    if not text.replace(":", "").isdigit():
        for pattern, spelling in _CLOCK_SPELLINGS:
            text = pattern.sub(spelling, text)
    if not (found := _CLOCK.fullmatch(text)):
        return None
    digits, half = found["parts"], found["before"] or found["after"] or ""
    if ":" not in digits:
        if not (half or without_colons):
            return None
        if digits.isdigit() and len(digits) > 2:
            digits = ".".join(re.findall("..", digits.zfill(len(digits) + len(digits) % 2)))
        digits = digits.replace(".", ":") if "." in digits else digits + ":00"
    if not re.fullmatch(r"\d+(?::[0-5]\d){1,3}(?:[.,]\d+)?", digits):
        raise InputError("is not a time: minutes and seconds have two digits, from 00 to 59")
    parts = [Decimal(part) for part in digits.replace(",", ".").split(":")]
    if has_half := bool(half) and half not in ("uhr", "o'clock"):
        is_late = half[0] == "p" or half in ("下午", "午後", "오후")
        if parts[0] > (23 if is_late else 12):
            raise InputError("is not a time of day")
        parts[0] = parts[0] % 12 + 12 * is_late
    zone = None if found["zone"] is None else _zone(found["zone"])
    return Clock(
        tuple(parts), bool(half) or zone is not None, text.endswith(("h", "hr", "hrs")), has_half, zone
    )


def _zone(text: str) -> int:
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    return (-1 if "-" in text else 1) * (3600 * int(digits[:2]) + 60 * int(digits[2:]))


def span_in(text: str) -> Decimal | None:
    """The seconds in a folded span of several parts, "1 h 30 min" or PT1H30M, or None."""
    if iso := _ISO_SPAN.fullmatch(text):
        text = "".join(f"{part}{unit}" for part, unit in zip(iso.groups(), "dhms", strict=True) if part)
    parts = _SPAN_PART.findall(text)
    if len(parts) < (1 if iso else 2) or _SPAN_PART.sub("", text):
        return None
    units = [table_unit("min" if unit == "m" else unit) for _, unit in parts]
    if any(measure_of(unit) is not Measure.TIME for unit in units):
        return None
    scales = [parse_unit(unit).scale for unit in units]
    if scales != sorted(set(scales), reverse=True):
        return None
    terms = zip(parts, scales, strict=True)
    return sum((Decimal(part[0]) * scale.numerator / scale.denominator for part, scale in terms), Decimal(0))


def range_in(text: str) -> tuple[str, str] | None:
    """The two ends of a folded range such as "0-2 h", each with the unit that they share, or None."""
    if not (found := _RANGE.fullmatch(text)) or re.match(r"10-\d$", text) or split_day(text)[0]:
        return None
    start, stop = found.groups()
    unit = re.sub(r"^[\d.,:]+", "", stop)
    if start[-1].isdigit() and re.search("[ap]m", unit):
        return None  # "11-1 pm" does not start at 11 pm.
    return start + unit if start[-1].isdigit() else start, stop


def is_span(cell: str) -> bool:
    return span_in(folded(cell)) is not None and not is_moment(cell)


def is_moment(cell: str) -> bool:
    return _content(folded(cell)) in MOMENTS


def content_of(sample: tuple[str, ...]) -> Content:
    """What most of these cells are."""
    counts = Counter(_content(folded(cell)) for cell in sample)
    if counts[Content.STAMPS]:  # Midnight looks like a date alone.
        counts[Content.STAMPS] += counts.pop(Content.DATES, 0) + counts.pop(Content.CLOCKS, 0)
    return counts.most_common(1)[0][0] if counts else Content.NUMBERS


@lru_cache(maxsize=4096)
def _content(text: str) -> Content:
    if range_in(text):
        return Content.RANGES
    day, rest = split_day(text)
    try:
        clock = clock_in(rest, without_colons=day is not None) if rest else None
    except InputError:
        return Content.CLOCKS if day is None else Content.STAMPS
    if day is not None and (clock or not rest):
        if clock and any(clock.parts):
            return Content.STAMPS
        return Content.DATES if isinstance(day, WrittenDate) else Content.DAYS
    if clock:
        return Content.CLOCKS
    return Content.NUMBERS if starts_like_number(text) or span_in(text) is not None else Content.WORDS
