"""What a column of a recording shows of itself, by its title and its first cells."""

import re
from functools import lru_cache

import numpy as np

from ..._validation import Floats
from .._number import starts_like_number
from .._roles import Field, named, words
from .._roles.header_units import Measure, clock_format, measure_of
from .._roles.moments import MOMENTS
from .._unit_words import table_unit

STATES = dict.fromkeys(("true", "on", "high", "open", "yes", "wahr", "ein"), 1.0)
STATES |= dict.fromkeys(("false", "off", "low", "closed", "no", "falsch", "aus"), 0.0)

_ARDUINO = {"millis": "ms", "micros": "μs"}
_LEADING = re.compile(r"[-+]?\d{1,30}(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?")
_TIME_TITLES = named(*words.SAMPLE_TIME_TITLES)
_COUNTER_TITLES = named(*words.COUNTER_TITLES)


def as_time_unit(text: str) -> str:
    """The unit of time, or the format of a clock, that `text` spells, or ""."""
    unit = _ARDUINO.get(text.lower()) or table_unit(text[:40])
    return text if clock_format(text) else unit * (measure_of(unit) is Measure.TIME)


def time_unit(field: Field) -> str:
    spellings = [field.written, field.unit_in_rows, *(word for word in _ARDUINO if word in field.words)]
    return next(filter(None, map(as_time_unit, spellings)), "")


def is_time_title(field: Field) -> bool:
    return any(sign(field) for sign in _TIME_TITLES)


def holds_moments(field: Field) -> bool:
    return field.holds in MOMENTS


def holds_numbers(field: Field) -> bool:
    return 2 * sum(map(starts_like_number, field.sample)) > len(field.sample) and not holds_moments(field)


def is_binary(field: Field) -> bool:
    if holds_numbers(field):
        return bool(np.isin(_numbers(field.sample), (0, 1)).all())
    return bool(field.sample) and all(cell.lower() in STATES for cell in field.sample)


def varies(field: Field) -> bool:
    return len(set(field.sample)) > 1


def rises(field: Field) -> bool:
    """Whether it could be a clock. A bad row or two must not hide one."""
    steps = np.diff(_numbers(field.sample))
    return holds_numbers(field) and not is_binary(field) and bool((steps > 0).sum() > 5 * (steps < 0).sum())


def is_steady(field: Field) -> bool:
    steps = np.diff(_numbers(field.sample))
    return rises(field) and bool(np.mean(np.abs(steps - np.median(steps)) < 0.3 * np.median(steps)) > 0.75)


def is_counter(field: Field) -> bool:
    """Whether it numbers the rows, under a title that says no more."""
    numbers = _numbers(field.sample)
    is_titled = any(sign(field) for sign in _COUNTER_TITLES) or field.stem == "x"
    return is_titled and is_steady(field) and np.median(np.diff(numbers)) == 1 and not (numbers % 1).any()


@lru_cache(maxsize=256)
def _numbers(sample: tuple[str, ...]) -> Floats:
    found = [_LEADING.match(cell) for cell in sample]
    return np.array([float(number[0].replace(",", ".")) for number in found if number])
