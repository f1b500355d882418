"""The unit in which a page shows a quantity. Answers are made and stored in SI units and molecules."""

import math
import re
from dataclasses import dataclass, replace

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results.answer import Answer, Axis, Number
from mobmc_web.results.formatting import count, length_unit, rounded, rounded_up, time_unit
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.amounts import Unit, chosen_unit, in_molecules, is_bare
from mobmc_web.scenario.notation import pretty_unit

_MOLECULES = "molecules"
_MOLAR = (Unit("mol/L", 1e3), Unit("mmol/L", 1.0), Unit("µmol/L", 1e-3))
_TIMES_SIGN = re.compile(r"(?<=[\d\s])[×x]\s*$")


def shown_unit(kind: str, unit: str, value: float, amounts: Unit | None = None) -> Unit:
    """The unit in which a tile shows a `Number` of this kind, unit and value. Sweeps and Solve use it too."""
    value = abs(value) if math.isfinite(value) else 0.0
    if kind == "amount":
        return amounts.fitting(value) if amounts else Unit(_MOLECULES)
    if kind:
        return {"percentage": Unit("%", 0.01), "ratio": Unit("×")}[kind]
    if unit == "s":
        return Unit(*time_unit(value))
    if unit == "mol/m^3":
        return next((each for each in _MOLAR if value >= each.size), _MOLAR[-1])
    return Unit(*length_unit(value)) if unit == "m" else Unit(unit)


def log_time_axis(label: str, times: Floats) -> Axis:
    """In seconds, unless all the `times` are under one. Longer units would hide the decades."""
    unit, size = time_unit(math.sqrt(times[0] * times[-1])) if times[-1] < 1 else ("s", 1.0)
    return Axis(label, "s", "" if unit == "s" else unit, size, log=True)


def tile_units(answer: Answer, scenario: Scenario) -> dict[str, str]:
    amounts = chosen_unit(scenario.values)
    return {n.key: shown_unit(n.kind, n.unit, n.value, amounts).name for n in answer.numbers}


def quantity_text(number: Number, value: float, amounts: Unit | None, digits: int) -> str:
    """Any value of this number, in the unit that its tile would have."""
    name, size = shown_unit(number.kind, number.unit, value, amounts)
    if name == _MOLECULES:
        return f"{count(value, digits)} {name}"
    return (
        rounded(value / size, digits) + " " * (name not in "%×") + pretty_unit(name).removeprefix("1")
    ).strip()


def read_quantity(text: str, number: Number, scenario: Scenario, bare_unit: str = "") -> float:
    """A typed value of this number, in SI units or molecules. Without a unit it is in `bare_unit`, or else SI."""
    if bare_unit not in ("", number.unit, _MOLECULES) and is_bare(text):
        return mc.parse_quantity(text, "") * read_quantity(f"1 {bare_unit}", number, scenario)
    if number.kind == "amount":
        return in_molecules(text, "", scenario.values.get("molar_mass"))
    return mc.parse_quantity(_TIMES_SIGN.sub("", text) if number.kind == "ratio" else text, number.unit)


@dataclass(frozen=True)
class Amounts:
    """Amounts of drug as the user wants to read them. `unit` is None for molecules."""

    unit: Unit | None = None

    @classmethod
    def of(cls, scenario: Scenario) -> "Amounts":
        unit = chosen_unit(scenario.values)
        if unit is None and scenario.values.get("amounts") == "mass":
            raise mc.ParameterError("molar_mass", "is needed to show amounts by mass")
        return cls(unit)

    def text(self, molecules: float, *, least: bool = False) -> str:
        """7.58 million, or 6.84 fg. A `least` amount is rounded up, so that it is enough as it reads."""
        if self.unit is None:
            return count(molecules, up=least)
        if least:
            molecules = rounded_up(molecules / self.unit.size) * self.unit.size
        name, size = self.unit.fitting(molecules)
        return f"{rounded(molecules / size)} {name}"

    def phrase(self, molecules: float, *, least: bool = False) -> str:
        return self.text(molecules, least=least) + ("" if self.unit else f" {_MOLECULES}")


def amount(
    key: str,
    label: str,
    molecules: float,
    detail: str = _MOLECULES,
    *,
    least: bool = False,
    aside: bool = False,
) -> Number:
    """In another unit, a `detail` that starts with "molecules" gets their count before it."""
    text = count(molecules, up=least)
    return Number(key, label, molecules, text, detail, aside=aside, kind="amount", is_least=least)


def in_chosen_amounts(answer: Answer, scenario: Scenario) -> Answer:
    """An answer in molecules, with its numbers and axes as “Show amounts” asks. No value changes."""
    unit = chosen_unit(scenario.values)
    if unit is None:
        return answer
    return replace(
        answer,
        numbers=tuple(_number_in(unit, number) for number in answer.numbers),
        plots=tuple(
            replace(plot, title=_reworded(plot.title), y=axis_in(unit, plot.y)) for plot in answer.plots
        ),
    )


def axis_in(unit: Unit, axis: Axis) -> Axis:
    if axis.typical_amount is None:
        return axis
    name, size = unit.fitting(axis.typical_amount, rate=bool(axis.unit))
    return replace(axis, label=_reworded(axis.label), shown_unit=name, factor=size)


def _reworded(label: str) -> str:
    return label.replace("Molecules", "Amount")


def _number_in(unit: Unit, number: Number) -> Number:
    if number.kind != "amount" or math.isinf(number.value):
        return number
    detail = f"{number.text} {number.detail}" if number.detail.startswith(_MOLECULES) else number.detail
    return replace(number, text=Amounts(unit).text(number.value, least=number.is_least), detail=detail)
