"""Amounts of drug as the user wants to read them: molecules, moles or mass."""

import math
from dataclasses import dataclass, replace

from scipy.constants import Avogadro

import mobmc_core as mc
from mobmc_web.results import Axis
from mobmc_web.results.formatting import count, rounded
from mobmc_web.scenario import Scenario

_PREFIXES = ("y", "z", "a", "f", "p", "n", "µ", "m", "", "k")
_HOUR = 3600.0


@dataclass(frozen=True)
class Amounts:
    """`unit` is "mol", "g", or "" for molecules. One of it is `size` molecules."""

    unit: str
    size: float

    @classmethod
    def of(cls, scenario: Scenario) -> "Amounts":
        if scenario["amounts"] == "molecules":
            return cls("", 1.0)
        if scenario["amounts"] == "moles":
            return cls("mol", Avogadro)
        if scenario["molar_mass"] is None:
            raise mc.ParameterError("molar_mass", "is needed to show amounts by mass")
        return cls("g", Avogadro / (1000 * scenario["molar_mass"]))

    def text(self, molecules: float) -> str:
        """7.58 million, or 6.84 fg."""
        if not self.unit:
            return count(molecules)
        unit, size = self._fitting(molecules)
        return f"{rounded(molecules / size)} {unit}"

    def phrase(self, molecules: float) -> str:
        return self.text(molecules) + ("" if self.unit else " molecules")

    def beside(self, molecules: float) -> str:
        """What goes under `text`."""
        return f"{count(molecules)} molecules" if self.unit else "molecules"

    def axis(self, axis: Axis, typical: float) -> Axis:
        """An axis of molecules, or of molecules a second, in this unit."""
        if not self.unit:
            return axis
        seconds = _HOUR if axis.unit else 1.0
        unit, size = self._fitting(typical * seconds)
        label = axis.label.replace("Molecules", "Amount")
        return replace(axis, label=label, shown_unit=unit + "/h" * bool(axis.unit), factor=size / seconds)

    def _fitting(self, molecules: float) -> tuple[str, float]:
        value = float(f"{molecules / self.size:.3g}")
        thousands = min(max(math.floor(math.log10(value) / 3), -8), 1) if 0 < value < math.inf else 0
        return _PREFIXES[thousands + 8] + self.unit, self.size * 1000.0**thousands
