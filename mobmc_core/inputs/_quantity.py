"""A typed or pasted value with its unit."""

import re
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

from mobmc_core._validation import InputError

from .._validation import checked_number
from ._number import split_number
from ._text import plain, quoted
from ._units import MOLAR_MASS, TEMPERATURE, Unit, parse_unit

MAX_LENGTH = 100

# What comes along when a value is copied out of a sentence: "D_X = 8e-11 m2/s,".
_LEAD_IN = re.compile(r"^(?:[^\W\d][\w ]{0,15})?[=≈≃∼] ?|^[≈≃∼] ?")
_PUNCTUATION = re.compile(r"(?<=[^.,;]) ?[.,;]$")
_DALTONS = re.compile(r"(?P<prefix>[kKM]?)(?i:da|daltons?)")


def parse_quantity(text: str | float, unit: str) -> float:
    """The value that `text` spells, in `unit`.

    Reads `1e-9`, `79.4*10^-12`, `10**(-6)`, `0.47 × 10-7 cm2/s`, `80 µm²/s`, `1,5 um`, `24 h`,
    `37 °C` and `5 %`. A bare number is taken to be in `unit`, which is "" for a plain number.
    The result is the float nearest to the exact value. Nothing is evaluated.

    Raises an InputError that quotes the text and names the cause: a wrong dimension, an unknown
    unit, an ambiguous `1,000`, or more than 100 characters.

    Examples:
        >>> import mobmc_core as mc
        >>> mc.parse_quantity("80 µm²/s", "m^2/s")
        8e-11
    """
    if not isinstance(text, str):
        return checked_number("the value", text)
    if len(text.strip()) > MAX_LENGTH:
        raise InputError(f"{quoted(text)} is too long: a value has at most {MAX_LENGTH} characters")
    cleaned = _PUNCTUATION.sub("", _LEAD_IN.sub("", plain(text)))
    if not cleaned:
        raise InputError("the value is empty: type a number")
    try:
        number, written_unit = split_number(cleaned)
        return convert(number, written_unit, plain(unit))
    except InputError as error:
        raise InputError(f"{quoted(text)} {error}") from None


def convert(number: Decimal, written_unit: str, unit: str) -> float:
    """`number`, in `written_unit` if there is one, as a float in `unit`."""
    factor, shift, divisor = _conversion(written_unit, unit)
    top, bottom = number.as_integer_ratio()
    top = top * factor + bottom * shift
    try:
        value = top / (bottom * divisor)  # Whole numbers up to here, so there is one rounding.
    except OverflowError:
        raise InputError("is too large a number") from None
    if top and not value:
        raise InputError("is too small a number")
    return value


@lru_cache(maxsize=512)
def _conversion(written_unit: str, unit: str) -> tuple[int, int, int]:
    """Whole a, b and c for which x in `written_unit` is (a·x + b)/c in `unit`."""
    if written_unit in ("", unit):
        return 1, 0, 1
    wanted = parse_unit(unit)
    given = _matching_unit(written_unit, wanted, unit)
    scale, shift = given.scale / wanted.scale, (given.offset - wanted.offset) / wanted.scale
    divisor = scale.denominator * shift.denominator
    return int(scale * divisor), int(shift * divisor), divisor


def _matching_unit(written: str, wanted: Unit, wanted_name: str) -> Unit:
    if wanted.dimension == TEMPERATURE and written in ("C", "F"):
        written = "°" + written
    if wanted.dimension == MOLAR_MASS and (daltons := _DALTONS.fullmatch(written)):
        written = f"{daltons['prefix'].replace('K', 'k')}g/mol"
    given = parse_unit(written)
    if given.dimension == wanted.dimension:
        return given
    advice = f"Use a unit such as {wanted_name}" if wanted_name else "Leave the unit out"
    # Only a hint, since letter case has meaning: µM is a concentration.
    with suppress(InputError):
        if parse_unit(written.lower()).dimension == wanted.dimension:
            advice = f"Did you mean {quoted(written.lower())}?"
    raise InputError(f"has the wrong dimension: it is {given.kind}, and {wanted.kind} is needed. {advice}")
