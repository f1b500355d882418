"""The grammar of a written number. Text is matched, never evaluated."""

import re
from decimal import Decimal

from mobmc_core._validation import InputError

from ._text import quoted

UNSAVED = "#UNSAVED"  # Stands for a workbook's formula that was saved without its value.

_DIGITS = r"(?:[0-9]{1,3}(?:[ '_][0-9]{3}(?![0-9]))+|[0-9]+|(?=[.,][0-9]))(?:[.,][0-9]+)*\.?"
_EXPONENT = r"[-+]? ?[0-9]+"
_POWER = rf"10 ?(?:\^ ?\( ?(?P<bracketed>{_EXPONENT}) ?\)|\^ ?(?P<raised>{_EXPONENT})|(?P<signed>- ?[0-9]+))"
_TIMES = " ?[×·xX*] ?"
_FORMS = [
    re.compile(rf"(?P<sign>[-+]?) ?{form}")
    for form in (
        rf"(?:(?P<digits>{_DIGITS})(?:{_TIMES}| ))?{_POWER}",
        # A PDF drops the superscript: 5 × 103 was 5 × 10³.
        rf"(?P<digits>{_DIGITS}) ?[×·xX] ?10 ?(?P<flattened>\+?[1-9][0-9]?)(?![0-9])",
        rf"(?P<digits>{_DIGITS})(?: ?[eE] ?(?P<scientific>{_EXPONENT}))?",
    )
]
_SIMPLE = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_START = re.compile(r"(?!1 ?/ ?[^\W\d])'?[-+−]?[.,]?\d")  # But not the unit 1/s.
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})+") for mark in ".,"}
_LARGEST_EXPONENT = 999


def split_number(text: str, decimal_mark: str = "") -> tuple[Decimal, str]:
    """The number that starts the plain `text`, and the text after it.

    `decimal_mark` settles 1,000 and 1.000: "." or "," where the context tells, "?" where
    either may be meant, and "" where a point is a decimal point but a comma is in doubt.
    """
    if _SIMPLE.fullmatch(text) and (decimal_mark in ("", ".") or "." not in text):
        return Decimal(text), ""  # Most cells of a long table.
    match = next(filter(None, (form.match(text) for form in _FORMS)), None)
    if match is None:
        raise InputError("does not start with a number")
    parts = match.groupdict()
    sign, digits = parts.pop("sign"), parts.pop("digits") or "1"
    exponent = int(next(filter(None, parts.values()), "0").replace(" ", ""))
    if abs(exponent) > _LARGEST_EXPONENT:
        raise InputError(f"is too {'large' if exponent > 0 else 'small'} a number")
    return Decimal(f"{sign}{_with_point(digits, decimal_mark)}e{exponent}"), text[match.end() :].strip()


def starts_like_number(cell: str) -> bool:
    return bool(_START.match(cell)) or cell == UNSAVED


def decimal_mark_shown(text: str) -> str:
    """The decimal mark that this number proves its writer to use, or ""."""
    match = re.match(r"[-+]?([0-9]*[.,][0-9.,]*[0-9])", text)
    if match is None:
        return ""
    digits = match[1]
    last = max(".,", key=digits.rfind)
    if not _GROUPED[last].fullmatch(digits):
        return last
    return _other(last) if digits.count(last) > 1 else ""


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _with_point(written: str, decimal_mark: str) -> str:
    """The digits without thousands separators, and with a point as the decimal mark."""
    digits = re.sub("[ '_]", "", written).removesuffix(".")
    if digits.isdigit():
        return digits
    last = max(".,", key=digits.rfind)
    if _GROUPED[last].fullmatch(digits):
        whole = digits.replace(last, "")
        if digits.count(last) > 1 or decimal_mark == _other(last):
            return whole
        if decimal_mark == "?" or (last == "," and decimal_mark == ""):
            fraction = f"{float(digits.replace(',', '.')):g}"
            raise InputError(
                f"is ambiguous: the {'comma' if last == ',' else 'point'} may mark thousands or decimals. "
                f"Write {whole} or {fraction if last == ',' else digits + '0'}"
            )
    whole, _, fraction = digits.rpartition(last)
    if whole and not whole.isdigit() and not _GROUPED[_other(last)].fullmatch(whole):
        raise InputError(f"has misplaced points or commas in {quoted(written)}")
    return f"{whole.replace(_other(last), '')}.{fraction}"
