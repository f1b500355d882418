"""Amounts of molecules, and their rates, as a laboratory types and reads them: in moles or by mass."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from scipy.constants import Avogadro

import mobmc_core as mc

_PREFIXES = ("y", "z", "a", "f", "p", "n", "µ", "m", "", "k")
_HOUR = 3600.0
# As the pages write a count. Nobody means 45.321 molecules by it.
_THOUSANDS = re.compile(r"\s*([1-9]\d{0,2}),(\d{3})\s*(molecules)?\s*")


class Unit(NamedTuple):
    """One of it is `size` SI units, or that many molecules."""

    name: str
    size: float = 1.0

    def fitting(self, typical: float, *, rate: bool = False) -> "Unit":
        """With the prefix that suits `typical`. A rate, given per second, is per hour."""
        size = self.size / _HOUR if rate else self.size
        value = float(f"{abs(typical) / size:.3g}")
        thousands = min(max(math.floor(math.log10(value) / 3), -8), 1) if 0 < value < math.inf else 0
        return Unit(_PREFIXES[thousands + 8] + self.name + "/h" * rate, size * 1000.0**thousands)


def chosen_unit(settings: Mapping[str, Any]) -> Unit | None:
    """The mole or the gram. None for molecules, which also stand in while a mass lacks its molar mass."""
    if settings.get("amounts") == "moles":
        return Unit("mol", Avogadro)
    if settings.get("amounts") == "mass" and settings["molar_mass"]:
        return Unit("g", Avogadro / (1000 * settings["molar_mass"]))
    return None


def is_bare(text: str | float) -> bool:
    """Whether it is a number and no more, which alone can be read in any unit."""
    with suppress(mc.InputError):
        return mc.parse_quantity(text, "m") == mc.parse_quantity(text, "s")
    return bool(re.fullmatch(r"[\d,\s]+", str(text)))


def in_molecules(text: str | float, unit: str, molar_mass: float | None, bare: float | None = None) -> float:
    """`unit` is "" for an amount and "1/s" for a rate. A number with no unit counts in `bare` of those."""
    per_time = unit.removeprefix("1")
    if bare and is_bare(text):
        return _tidy(mc.parse_quantity(text, "") * bare)
    if not unit and (match := _THOUSANDS.fullmatch(str(text))):
        return float(match[1] + match[2])
    try:
        return mc.parse_quantity(text, unit)
    except mc.InputError as error:
        refusal = error
    with suppress(mc.InputError):
        return _tidy(mc.parse_quantity(text, f"mol{per_time}") * Avogadro)
    try:
        mass = mc.parse_quantity(text, f"kg{per_time}")
    except mc.InputError:
        raise refusal from None
    if molar_mass is None:
        raise mc.InputError("it is by mass, which needs the molar mass too")
    return _tidy(mass / molar_mass * Avogadro)


def _tidy(molecules: float) -> float:
    return float(f"{molecules:.7g}")
