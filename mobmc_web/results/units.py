"""The unit in which a page shows a quantity. Answers are made and stored in SI units and molecules."""

from dataclasses import dataclass, replace

import mobmc_core as mc
from mobmc_web.results.answer import Answer, Axis, Number
from mobmc_web.results.formatting import count, rounded, rounded_up
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.amounts import Unit, chosen_unit

_MOLECULES = "molecules"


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
    if number.kind != "amount" or number.value == float("inf"):
        return number
    detail = f"{number.text} {number.detail}" if number.detail.startswith(_MOLECULES) else number.detail
    return replace(number, text=Amounts(unit).text(number.value, least=number.is_least), detail=detail)
