"""The roles of a schedule's columns, and the signs of each."""

from .._column import Column
from .._header import by_score
from .._number import starts_like_number
from .._roles import UNIT, Field, Kind, Reader, Role, field_of, fields, of_kind, words
from .._roles.header_units import Measure, is_format, is_unit, measure_of
from .._roles.moments import Content
from .._roles.role import Sign
from .._schedule import MAX_ROWS
from .._table import Limits
from .._unit_words import table_unit

LIMITS = Limits(bytes=5_000_000, rows=MAX_ROWS, columns=200)


def is_time_unit(unit: str) -> bool:
    return measure_of(table_unit(unit)) is Measure.TIME or is_format(unit)


def is_rate_or_amount(unit: str) -> bool:
    return _is_rate(unit) or _is_amount(unit)


def _is_rate(unit: str) -> bool:
    return measure_of(table_unit(unit)) in (Measure.PER_TIME, Measure.RATE)


def _is_amount(unit: str) -> bool:
    return measure_of(table_unit(unit)) in (Measure.AMOUNT, Measure.PERCENT)


def _says(*patterns: words.Pattern) -> Sign:
    return lambda each: each.says(*patterns)


def _has_unit(each: Field) -> bool:
    return each.measure is not Measure.NONE


def _is_share_of_dose(each: Field) -> bool:
    is_share = each.kind is Kind.PERCENT and each.says(words.CUMULATIVE, words.TOTAL, words.DELIVERY)
    return is_share and not each.says(words.RATE, words.TARGET)


def _time(name: str, label: str, fits: Sign, *prefers: Sign) -> Role:
    return Role(name, label, [fits], prefers, ("h", "min", "s", "d", "h:mm", "mm:ss"), is_time_unit)


def _day(name: str, label: str, *, is_stop: bool) -> Role:
    return Role(
        name,
        label,
        [lambda each: each.kind in (Kind.DATE, Kind.DAY) and each.is_stop == is_stop and each.sample],
        [
            lambda each: len(set(each.sample)) > 1,
            of_kind(Kind.DATE),
            lambda each: each.holds is not Content.DAYS,
        ],
        ("d", "dd.mm.yyyy", "mm/dd/yyyy", "yyyy-mm-dd"),
        is_time_unit,
    )


TIME = _time(
    "time",
    "Time",
    lambda each: each.kind is Kind.TIME and not each.is_stop,
    lambda each: not each.says(words.AFTER_DOSE),
    lambda each: each.measure is Measure.TIME or each.holds not in (Content.NUMBERS, Content.WORDS),
    lambda each: each.is_named_time or each.holds is not Content.NUMBERS,
    lambda each: each.holds is Content.NUMBERS or each.says(words.ELAPSED),
    lambda each: each.holds is Content.STAMPS,
    lambda each: each.is_named_time,
)
DAY = _day("day", "Day or date", is_stop=False)
STOP = _time("stop", "Stop time", lambda each: each.kind is Kind.TIME and each.is_stop)
STOP_DAY = _day("stop_day", "Day of the stop", is_stop=True)
DURATION = _time("duration", "Duration", of_kind(Kind.DURATION))
INTERVAL = _time("interval", "Time between repeats", of_kind(Kind.INTERVAL))
DOSES = Role(
    "doses",
    "Number of doses",
    [of_kind(Kind.ADDITIONAL, Kind.COUNT, Kind.REPEATS)],
    [lambda each: not each.says(words.NUMBER)],
)
ADDITIONAL = Role("additional", "Number of further doses")
RATE = Role(
    "rate",
    "Rate",
    [of_kind(Kind.RATE)],
    [
        _has_unit,
        lambda each: not each.says(words.EXTRA),
        _says(words.TARGET),
        lambda each: each.says(words.RATE, words.DELIVERY) or each.measure is Measure.RATE,
        lambda each: each.measure is Measure.PER_TIME or "molecule" in each.unit,
    ],
    ("1/s", "1/min", "1/h", "mg/h", "µg/h", "nmol/h"),
    _is_rate,
)
AMOUNT = Role(
    "amount",
    "Amount",
    [of_kind(Kind.AMOUNT, Kind.CUMULATIVE), _is_share_of_dose],
    [
        lambda each: each.words == "amt",
        _has_unit,
        of_kind(Kind.CUMULATIVE),
        _says(words.AMOUNT, words.TOTAL, words.MOLECULES),
    ],
    ("molecules", "mg", "µg", "nmol", "%"),
    _is_amount,
)
CUMULATIVE = Role("cumulative", "Cumulative amount", units=AMOUNT.units, accepts=_is_amount)
EVENT = Role("event", "Kind of record", [of_kind(Kind.EVENT)])
STATE = Role("state", "Pump on or off", [of_kind(Kind.STATE)], many=True)
GROUP = Role("group", "Subject or group", [of_kind(Kind.GROUP)], many=True)

WHEN = (TIME, DAY, STOP, STOP_DAY, DURATION)
HOW_MUCH = (RATE, AMOUNT, CUMULATIVE)
# What a column in each role is read as. One of another kind is read as the first.
KINDS = {
    TIME.name: [Kind.TIME],
    DAY.name: [Kind.DAY, Kind.DATE],
    STOP.name: [Kind.TIME],
    STOP_DAY.name: [Kind.DAY, Kind.DATE],
    DURATION.name: [Kind.DURATION, Kind.INTERVAL],
    INTERVAL.name: [Kind.INTERVAL],
    DOSES.name: [Kind.COUNT],
    ADDITIONAL.name: [Kind.ADDITIONAL],
    RATE.name: [Kind.RATE],
    AMOUNT.name: [Kind.AMOUNT],
    CUMULATIVE.name: [Kind.CUMULATIVE],
    EVENT.name: [Kind.EVENT],
    STATE.name: [Kind.STATE],
    GROUP.name: [Kind.GROUP],
}


def header_score(columns: list[Column]) -> int:
    """How much these columns look like a schedule's header."""
    titled = [field_of(column) for column in columns if column.title or any(column.below)]
    when = [each for each in titled if each.kind in fields.WHEN]
    how_much = [each for each in titled if each.kind in fields.HOW_MUCH or each.says(words.VALUE)]
    numbers = [column for column in columns if starts_like_number(column.title)]
    if not (when and how_much) or len(numbers) > 1 or columns[0] in numbers:
        return 0
    if columns[0].below:
        # Otherwise the second row is a row of data, or a header by itself.
        has_units = any(
            is_unit(column.below[-1]) or field_of(Column(0, column.below[-1])).written for column in columns
        )
        is_title = 2 * sum(bool(column.title) for column in columns) < len(columns)
        is_merged = any(column.is_merged for column in columns)
        if is_title or not (has_units or is_merged) or any(map(_has_words_below_its_unit, when + how_much)):
            return 0
    units = sum(any(each.measure is not Measure.NONE for each in group) for group in (when, how_much))
    known = sum(each.kind is not Kind.UNKNOWN for each in titled)
    names = any(each.is_named_time for each in when) + any(
        each.says(words.RATE, words.TARGET) for each in how_much
    )
    return 1 + 100 * units + 2 * min(known, 40) + names


def _has_words_below_its_unit(each: Field) -> bool:
    below = [
        cell for cell in each.column.below[each.column.is_merged :] if cell.strip("-–—") and not is_unit(cell)
    ]
    return bool(below) and field_of(Column(0, each.column.title)).measure is not Measure.NONE


SCHEDULES = Reader(
    "schedules",
    (
        TIME,
        DURATION,
        STOP,
        RATE,
        AMOUNT,
        CUMULATIVE,
        DAY,
        STOP_DAY,
        INTERVAL,
        DOSES,
        ADDITIONAL,
        EVENT,
        STATE,
        GROUP,
        UNIT,
    ),
    LIMITS,
    by_score(header_score),
)
