"""Numbers and units as people read them."""

import math
import re
from decimal import ROUND_CEILING, Context

from mobmc_web.scenario.parameter import LENGTH_UNITS

# A lone letter, an underscore and its subscript, as in D_Tx.
SUBSCRIPT = re.compile(r"(?<!\w)([^\W\d_])_([^\W_]+)")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LARGE_WORDS = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


def rounded(value: float, digits: int = 3) -> str:
    """0.00331, 5,490 or 8.13 × 10⁻⁹."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "−∞" if value < 0 else "undefined"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = int(exponent)
    if value == 0:
        return "0"
    if -4 < power < 6:
        return f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - power, 0)}f}".replace("-", "−")
    return f"{mantissa.replace('-', '−')} × 10{str(power).translate(_SUPERSCRIPTS)}"


def rounded_up(value: float, digits: int = 3) -> float:
    """The least number of so many digits that is not below `value`, but for the noise of arithmetic."""
    return float(Context(digits, ROUND_CEILING).create_decimal(f"{value:.10g}"))


def count(value: float, digits: int = 3, *, up: bool = False) -> str:
    """7.58 million, or 5,493."""
    if up:
        value = rounded_up(value, len(str(int(value))) if 100 <= value < 999_500 else digits)
    for size, word in _LARGE_WORDS:
        if size <= float(f"{value:.{digits}g}") < 1000 * size:
            return f"{rounded(value / size, digits)} {word}"
    return f"{value:,.0f}" if 100 <= value < 1e6 else rounded(value, digits)


def percent(share: float) -> str:
    """A share that is not exactly 0 or 1 never reads as 0% or 100%."""
    if 0 < share < 1e-3:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{share:.1%}" if 0 < abs(share) < 0.1 or 0.9 < share < 1 else f"{share:,.0%}"


def signed_percent(change: float, plus: str = "+") -> str:
    """For a change, which is no share: it can pass 100%, and its sign counts however small it is."""
    if math.isnan(change):
        return "—"
    size = 100 * abs(change)
    return f"{plus if change > 0 else '−' * (change < 0)}{rounded(size, 3 if size > 90 else 2)}%"


def time_unit(seconds: float) -> tuple[str, float]:
    """The unit that suits a span, and its length in seconds."""
    for least, unit, size in ((4 * 86400, "d", 86400.0), (2 * 3600, "h", 3600.0), (1200, "min", 60.0)):
        if seconds >= least:
            return unit, size
    if 0 < seconds < 1e-2:
        return ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6) if seconds >= 1e-6 else ("ns", 1e-9)
    return "s", 1.0


def duration(seconds: float) -> str:
    if math.isinf(seconds):
        return "∞"
    unit, size = time_unit(seconds)
    return f"{re.sub(r'[.]0+$', '', rounded(seconds / size))} {unit}"


def length_unit(metres: float) -> tuple[str, float]:
    """The unit that suits a length, and its size in metres."""
    size = float(f"{metres:.3g}") or 1e-6
    return next((unit for unit in LENGTH_UNITS.items() if size >= unit[1]), ("nm", 1e-9))


def length(metres: float) -> str:
    unit, size = length_unit(metres)
    return f"{rounded(metres / size)} {unit}"


def speed_unit(value: float) -> tuple[str, float]:
    """That of the box, up to a millimetre per second."""
    unit, size = length_unit(max(value, 1e-6))
    return f"{unit}/s", size


def speed(value: float) -> str:
    unit, size = speed_unit(value)
    text = rounded(value / size)
    return f"{text.rstrip('0').rstrip('.') if '.' in text else text} {unit}"
