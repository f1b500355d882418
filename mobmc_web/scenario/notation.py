"""Numbers and units as a setting writes them."""

import math
import re
from functools import lru_cache


def exact(value: float) -> str:
    """The shortest text that reads back as the same float."""
    if value == 0 or 1e-3 <= abs(value) < 1e6 or not math.isfinite(value):
        return repr(float(value)).removesuffix(".0")
    return _scientific(value)


@lru_cache(maxsize=1024)
def _scientific(value: float) -> str:
    digits = next(text for places in range(17) if float(text := f"{value:.{places}e}") == value)
    return re.sub(r"e\+?(-?)0*", r"e\1", digits)


def pretty_unit(unit: str) -> str:
    return unit.replace("^2", "²").replace("*", "·")


def link_text(value: float | str | None) -> str:
    """A setting's value in SI, as text that reads back as exactly the same value."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return "" if value is None else exact(value) if isinstance(value, float) else str(value)


def printable(text: str) -> str:
    """Line breaks and control characters have no place in a title, a comment or a cell."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
