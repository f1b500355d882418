"""The roles of the columns in a recording."""

from functools import partial

from .._roles import Columns, Field, Reader, Role, words
from .._roles.moments import Content
from .._table import Limits
from . import signs
from .layout import find_samples

TRACE_LIMITS = Limits(bytes=200_000_000, rows=2_000_000, takes_series=True)


def _names_bits(field: Field) -> bool:
    may_be_counts = field.says(words.SIGNAL) and not signs.is_binary(field)  # As in "ADC (bits)".
    return field.says(words.BITS) and len(set(field.sample)) < 4 and not (may_be_counts or signs.rises(field))


def _names_sender(field: Field) -> bool:
    return (
        field.says(words.SENT, words.SENDER)
        and 0 < len(set(field.sample)) < 3
        and (signs.is_binary(field) or signs.holds_numbers(field))
    )


TIME = Role(
    "time",
    "Time",
    units=("s", "ms", "µs", "min", "h", "mm:ss", "h:mm"),
    accepts=signs.as_time_unit,
)
VALUE = Role("value", "Signal", accepts=lambda unit: True)
BITS = Role(
    "bits",
    "Sent bits",
    [lambda field: (_names_bits(field) or _names_sender(field)) and not field.says(words.DECODED)],
    [_names_bits, lambda field: field.says(words.SENT), signs.is_binary, signs.varies],
)
TRACES = Reader("trace", (TIME, VALUE, BITS), TRACE_LIMITS, partial(find_samples, of_bits=False))
BIT_TABLES = Reader("bits", TRACES.roles, TRACE_LIMITS, partial(find_samples, of_bits=True))


def likely_time(columns: Columns, *, has_unit: bool) -> list[Field]:
    """The column that tells the time best, if one does. `has_unit` if the user says that one has a unit."""
    numeric = [field for field in columns.free if signs.holds_numbers(field)]
    found = [field for field in columns.free if signs.holds_moments(field)]
    found += [
        field
        for field in numeric
        if signs.is_time_title(field)
        or (signs.rises(field) and (field.says(words.TIME) or signs.time_unit(field)))
    ]
    unnamed = [field for field in numeric if field not in found and not field.says(words.SIGNAL)]
    # One column must be left for the signal.
    if len(numeric) > 1 or columns.named(VALUE):
        last = len(unnamed) - (not columns.named(VALUE) and numeric[-1:] == unnamed[-1:])
        found += [field for field in unnamed[:last] if signs.is_steady(field) or signs.is_counter(field)]
        if not found or has_unit:
            found += [
                field
                for field in unnamed[: min(last, 1)]
                if field is numeric[0] and (signs.rises(field) or (has_unit and not found))
            ]

    def rank(field: Field) -> tuple[object, ...]:
        is_moment = signs.holds_moments(field)
        has_scale = is_moment or bool(signs.time_unit(field))
        return (
            field.holds not in (Content.DATES, Content.DAYS),
            not signs.is_counter(field),
            is_moment or signs.rises(field),
            has_scale or has_unit,
            not is_moment and (has_unit or len(set(field.sample)) > 0.9 * len(field.sample)),
            signs.is_time_title(field),
        )

    return [max(found, key=rank)] if found else []


def sensors(columns: Columns) -> list[Field]:
    """The free columns that may be the signal, the likeliest first."""
    numeric = [field for field in columns.free if signs.holds_numbers(field) or not field.sample]
    longest = max((len(field.sample) for field in numeric), default=0)

    def rank(field: Field) -> tuple[bool, ...]:
        return (
            signs.is_counter(field) or signs.is_time_title(field) or field.says(words.AMBIENT, words.TIME),
            field.says(words.SENT, words.SENDER),
            4 * len(field.sample) < longest,
            not field.says(words.SIGNAL),
            signs.is_steady(field),
        )

    return sorted(numeric, key=rank)
