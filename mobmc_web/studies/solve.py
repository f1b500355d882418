"""Solve for: the value of one setting at which a number has a wanted value."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from mobmc_core import InputError
from mobmc_web.results import Answer, Notice, Number, Remedy
from mobmc_web.results.units import quantity_text, read_quantity
from mobmc_web.scenario import Parameter, Scenario
from mobmc_web.scenario.amounts import Unit
from mobmc_web.scenario.study import tidied
from mobmc_web.studies.numbers import Source, amounts_while_varying, find_number
from mobmc_web.studies.ranges import is_numeric, usual_range
from mobmc_web.studies.search import TOLERANCE, Crossing, Search

# A step that lands this close, as those of a sampled number do, still counts as an answer.
_SMALL_STEP = 0.02


@dataclass(frozen=True)
class Solution:
    """`crossings` are all the values found, in order. `value` is the nearest, and None if there is none."""

    key: str
    value: Any
    crossings: list[Any]
    answer: Answer


def solve(
    scenario: Scenario, key: str, number_key: str, wanted: str, section: str = "", bare_unit: str = ""
) -> Solution:
    """`wanted` is typed text, which is in `bare_unit` or else SI if it names no unit.

    Naming the number's `section` spares looking for it.
    """
    row = _numeric_row(scenario, key)
    present, usual = scenario[key], usual_range(row, scenario[key])
    source, number = _number(scenario, row, number_key, section)
    try:
        goal = read_quantity(wanted, number, scenario, bare_unit)
    except InputError as error:
        raise InputError(f"The wanted value of “{number.label}” was not understood: {error}.") from None
    refusals: list[str] = []

    def number_at(value: float) -> float:
        try:
            return float(source.read(scenario.changed({key: value}))[0].value)
        except InputError as error:
            refusals.append(str(error))
            return math.nan

    search = Search(number_at, goal, whole=row.kind == "count")
    found = search.crossings(usual, row.limits, present)
    if not search.found:
        raise InputError(refusals[0] if refusals else f"“{number.label}” is undefined at these settings.")
    # A least amount is shown rounded up, so a trace too much would read as a whole digit more.
    most = goal * (1 - 1e-6) if number.is_least else math.inf
    usable = [
        _tidied(each, row, search, most) for each in found if row.kind == "count" or _is_close(each, goal)
    ]
    words = _Words(row, number, goal, amounts_while_varying(scenario, [key]))
    if not usable:
        return Solution(key, None, [], Answer(notices=(Notice(words.none(search.found, found), "warning"),)))
    origin = (usual.high if usual.log and row.when_empty else usual.low) if present is None else present
    nearest = min(usable, key=lambda each: search.distance(each.x, origin))
    return Solution(key, nearest.x, [each.x for each in usable], words.answer(nearest, usable))


def _numeric_row(scenario: Scenario, key: str) -> Parameter:
    if key not in scenario.parameters:
        raise InputError(scenario.merged({key: "1"})[1].get(key, f"“{key}” is not a numeric setting."))
    row = scenario.shown(key)
    if not is_numeric(row):
        raise InputError(f"{row.name} is not a number, so it cannot be solved for. Sweep it instead.")
    if not scenario.applies(key):
        raise InputError(f"{row.name} has no effect with these settings.")
    return row


def _number(scenario: Scenario, row: Parameter, key: str, section: str) -> tuple[Source, Number]:
    if section:
        with suppress(InputError):
            return Source(key, section), Source(key, section).read(scenario)[0]
    ends = usual_range(row, scenario[row.key])[:2]
    return find_number(key, [scenario, *(scenario.merged({row.key: end})[0] for end in ends)])


def _is_close(crossing: Crossing, goal: float) -> bool:
    return crossing.beyond is None or abs(crossing.y - goal) <= _SMALL_STEP * abs(goal)


def _tidied(crossing: Crossing, row: Parameter, search: Search, most: float) -> Crossing:
    """With no more digits than the tolerance needs. A large amount without a unit is whole, if it can be."""
    if row.kind == "count":
        return crossing
    x = crossing.x
    wholes = [float(round(x))] if not row.box_unit and abs(round(x) - x) <= TOLERANCE / 2 * x else []
    sides = (0,) if math.isinf(most) else (0, -2, 2)
    near = (tidied(row, x * (1 + side * share), x * share) for share in (2e-4, 1e-5, 1e-7) for side in sides)
    for value in dict.fromkeys([*wholes, *near]):
        y = search.at(value)
        if (search.meets(y, abs(crossing.y) + 1e-3) and y <= most) or y == crossing.y:
            return replace(crossing, x=value, y=y)
    return crossing


@dataclass(frozen=True)
class _Words:
    row: Parameter
    number: Number
    goal: float
    amounts: Unit | None

    def answer(self, nearest: Crossing, crossings: list[Crossing]) -> Answer:
        # What is left of 0 within the tolerance has no digits worth reading.
        reached = nearest.y if self.goal or nearest.beyond else 0.0
        sentence = f"“{self.number.label}” is {self._amount(reached)} at {self._setting(nearest.x)}."
        if nearest.beyond is not None:
            x, y = nearest.beyond
            step = f"{self._setting(x)} gives" if self.row.kind == "count" else "there it steps to"
            sentence += f" That is the closest to {self._amount(self.goal)}: {step} {self._amount(y)}."
        if len(crossings) > 1:
            sentence += f" Of the {len(crossings)} crossings found, this is the nearest to the present value."
        others = tuple(
            Notice(
                f"It also crosses {self._amount(self.goal)} at {self._setting(each.x)}.",
                remedy=self._use(each),
            )
            for each in crossings
            if each is not nearest
        )
        return Answer(sentence, notices=others, remedy=self._use(nearest))

    def none(self, values: dict[float, float], steps: list[Crossing]) -> str:
        first, last = (self._value(x) for x in (min(values), max(values)))
        low, high = (self._amount(y) for y in (min(values.values()), max(values.values())))
        taken = f"stays at {low}" if low == high else f"ranges from {low} to {high}"
        text = (
            f"No value of {self._name} was found at which “{self.number.label}” is {self._amount(self.goal)}. "
            f"For {self._name} from {first} to {last}, it {taken}."
        )
        if steps and (step := steps[0]).beyond:
            sides = f"{self._amount(step.y)} and {self._amount(step.beyond[1])}"
            text += f" At {self._value(step.x)} it jumps between {sides}."
        return text

    @property
    def _name(self) -> str:
        return self.row.symbol or self.row.label.lower()

    def _use(self, crossing: Crossing) -> Remedy:
        return Remedy(f"Use {self._setting(crossing.x)}", {self.row.key: crossing.x})

    def _value(self, value: float) -> str:
        return self.row.describe(
            tidied(self.row, value, value * 2e-4) if self.row.kind == "number" else value
        )

    def _setting(self, value: float) -> str:
        return f"{self._name} = {self.row.describe(value)}"

    def _amount(self, value: float) -> str:
        return quantity_text(self.number, value, self.amounts, digits=4)
