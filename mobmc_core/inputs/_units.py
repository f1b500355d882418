"""Written units. We split the text into names and powers; pint says what each name means."""

import re
import threading
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from mobmc_core._validation import InputError

from ._text import quoted

Dimension = frozenset[tuple[str, int]]

_TERM = re.compile(
    r"(?P<name>%|°?[^\W\d_]+)"
    r"(?: ?\^ ?\( ?(?P<bracketed>[-+]? ?[0-9]) ?\)|(?: ?\^)? ?(?P<power>[-+]? ?[0-9])(?![0-9]))?"
    r"|(?P<slash>/)|(?P<open>[(\[])|(?P<close>[)\]])|[ *·.×]|(?<=[a-z])-(?=[a-z])"
)
_RESPELLINGS = {
    r"μ (?=[ms])": "μ",
    r"° (?=[CFK])": "°",
    r"^°$": "deg",
    r"(?i)\bdeg(?:rees?)? ?(?:c|celsius)\b": "degC",
    r"\b([mμu]?Pa)s\b": r"\1 s",
    r"(?i)\bper\b": "/",
    r"(?i)\b(?:square|sq) ([^\W\d]+)": r"\1^2",
    r"^([(\[]?) ?[1#] ?/": r"\1/",
}
# Counts are plain numbers here, where pint takes a molecule as an amount in moles.
_COUNT = re.compile(r"(?i)(?:molecule|particle|release|bit|sample|check)s?")
_ALIASES = {"hz": "Hz", "HZ": "Hz", "HR": "h", "Hr": "h", "khz": "kHz", "cp": "cP", "wk": "week", "°K": "K"}
_MULTIPLES = {"thousand": 10**3, "million": 10**6, "billion": 10**9, "trillion": 10**12}
_RATIOS = {"percent", "permille", "ppm", "count"}
# To pint these are plain numbers, which would make 60 rpm a rate of 6.28 molecules a second.
_ANGLES = {"radian", "steradian"}
_DECAYS = re.compile("becquerel|curie|rutherford")
_REGISTRY_LOCK = threading.Lock()


def _dimension(**powers: int) -> Dimension:
    return frozenset((f"[{name}]", power) for name, power in powers.items())


PLAIN = _dimension()
TIME = _dimension(time=1)
RATE = _dimension(time=-1)
TEMPERATURE = _dimension(temperature=1)
MASS = _dimension(mass=1)
MASS_RATE = _dimension(mass=1, time=-1)
SUBSTANCE = _dimension(substance=1)
MOLAR_RATE = _dimension(substance=1, time=-1)
MOLAR_MASS = _dimension(mass=1, substance=-1)
_KINDS = {
    PLAIN: "a plain number",
    TIME: "a time",
    RATE: "a rate",
    TEMPERATURE: "a temperature",
    _dimension(length=1): "a length",
    _dimension(length=2): "an area",
    _dimension(length=3): "a volume",
    MASS: "a mass",
    _dimension(length=1, time=-1): "a speed",
    _dimension(length=2, time=-1): "a diffusion coefficient",
    _dimension(mass=1, length=-1, time=-1): "a viscosity",
    _dimension(mass=1, length=-1, time=-2): "a pressure",
    SUBSTANCE: "an amount in moles",
    _dimension(substance=1, length=-3): "a concentration",
    _dimension(mass=1, length=-3): "a concentration",
    _dimension(substance=1, length=-3, time=-1): "a change of concentration",
    _dimension(mass=1, length=-3, time=-1): "a change of concentration",
    MOLAR_MASS: "a molar mass",
    MASS_RATE: "a rate by mass",
    MOLAR_RATE: "a rate in moles",
    _dimension(length=3, time=-1): "a flow of liquid",
    _dimension(angle=1): "an angle",
    _dimension(angle=1, time=-1): "a speed of rotation",
    _dimension(decay=1, time=-1): "a radioactivity",
    _dimension(ratio=1): "a ratio of two quantities",
    _dimension(ratio=1, time=-1): "a rate relative to a weight or a total",
}


@dataclass(frozen=True)
class Unit:
    """A value x in this unit is scale·x + offset in SI units. Fractions keep 10 µm exactly 1e-5 m."""

    dimension: Dimension = frozenset()
    scale: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    @property
    def kind(self) -> str:
        return _KINDS.get(self.dimension, "another kind of quantity")


@lru_cache(maxsize=512)
def parse_unit(text: str) -> Unit:
    """The unit that the plain `text` spells. All that follows a slash divides, as in kg/m·s."""
    terms = [(_named_unit(name), power) for name, power in _terms(text)]
    if len(terms) == 1 and terms[0][1] == 1:
        return terms[0][0]
    if any(unit.offset for unit, _ in terms):
        raise InputError("combines a temperature scale with other units")
    powers: Counter[str] = Counter()
    scale = Fraction(1)
    for unit, power in terms:
        scale *= unit.scale**power
        powers.update({name: own * power for name, own in unit.dimension})
    dimension = frozenset(item for item in powers.items() if item[1])
    # mg/kg/h and %/h count no molecules, though all but the time cancels.
    measures = sum(bool(unit.dimension) or unit.scale < 1 for unit, _ in terms)
    if dimension in (PLAIN, RATE) and measures > 1:
        dimension |= _dimension(ratio=1)
    return Unit(dimension, scale)


def _terms(written: str) -> list[tuple[str, int]]:
    text = written
    for pattern, replacement in _RESPELLINGS.items():
        text = re.sub(pattern, replacement, text)
    terms: list[tuple[str, int]] = []
    outer_signs: list[int] = []
    sign, position, awaits_name = 1, 0, False
    while match := _TERM.match(text, position):
        position = match.end()
        if match["name"]:
            power = int((match["bracketed"] or match["power"] or "1").replace(" ", ""))
            if power == 0:
                raise InputError(f"has a zero power in {quoted(written)}")
            terms.append((match["name"], sign * power))
            awaits_name = False
        elif match["slash"]:
            sign, awaits_name = -(outer_signs[-1] if outer_signs else 1), True
        elif match["open"]:
            outer_signs.append(sign)
        elif match["close"] and outer_signs:
            sign = outer_signs.pop()
    if position < len(text) or awaits_name or (text and not terms):
        raise InputError(
            f"has {quoted(written)} where a unit should be. Write one number and its unit, without arithmetic"
        )
    return terms


@cache
def _registry() -> Any:
    import pint  # Half a second, which a plain number never pays.

    # pint's disk cache is a pickle, so it stays off.
    return pint.UnitRegistry(non_int_type=Fraction, cache_folder=None)


@lru_cache(maxsize=512)
def _named_unit(written: str) -> Unit:
    if _COUNT.fullmatch(written):
        return Unit()
    if written.lower() in _MULTIPLES:
        return Unit(scale=Fraction(_MULTIPLES[written.lower()]))
    with _REGISTRY_LOCK:
        # "Hours" and "SEC" are clear, but in a short symbol the case has meaning.
        for spelling in (written, written.lower() if len(written) > 2 else written):
            if unit := _look_up(_ALIASES.get(spelling, spelling)):
                return unit
    raise InputError(f"has an unknown unit, {quoted(written)}")


def _look_up(spelling: str) -> Unit | None:
    from pint import PintError

    registry = _registry()
    try:
        name = registry.get_name(spelling.replace("%", "percent").replace("°", "deg"))
        zero, one = (registry.Quantity(Fraction(x), name).to_base_units() for x in (0, 1))
        powers = dict(one.dimensionality)
        bases = dict(one.unit_items())
        offset = Fraction(zero.magnitude)
        scale = Fraction(one.magnitude) - offset
    except (PintError, TypeError, ValueError, AttributeError, ArithmeticError):
        return None
    if bases.keys() & _ANGLES:
        powers["[angle]"] = 1
    if _DECAYS.search(name):
        powers["[decay]"] = 1
    dimension = frozenset((base, int(power)) for base, power in powers.items())
    # pint also knows constants, bytes and decibels, which would pass for plain factors.
    is_factor = (not powers and name not in _RATIOS) or "bit" in bases
    is_logarithmic = offset != 0 and dimension != TEMPERATURE
    if is_factor or is_logarithmic or scale <= 0 or any(power % 1 for power in powers.values()):
        return None
    return Unit(dimension, scale, offset)
