"""Whether the dose fits inside its carriers."""

import math

import mobmc_core as mc
from mobmc_web.results import Answer, Notice, Number, Remedy
from mobmc_web.results.formatting import count, length_unit, rounded, rounded_up
from mobmc_web.results.units import amount, shown_unit
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.drug.plans import is_free, is_given, plan_of

# The paper's own carrier is overfull, so its model draws a warning only well beyond that.
_TOLERATED_IN_THE_PAPERS_MODEL = 10


@section(on_request=True)
def payload(scenario: Scenario) -> Answer:
    plan = plan_of(scenario)
    held = plan.payload(scenario["molar_mass"])
    radius = f"a radius of {_length(plan.channel.a_tx)}"
    numbers = (
        amount(
            "payload",
            "In each carrier",
            held.molecules,
            least=not (is_free(scenario) or is_given(scenario)),
            aside=True,
        ),
        Number(
            "concentration",
            "Concentration in a carrier",
            held.concentration,
            _molar(held.concentration),
            f"in {radius}" if held.possible else f"too much: it takes {_what_would_do(held)}",
            "mol/m^3",
        ),
    )
    as_in_the_paper = (plan.release, plan.carriers, scenario["molar_mass"]) == ("pulse", 1, None)
    tolerated = held.limit * (_TOLERATED_IN_THE_PAPERS_MODEL if as_in_the_paper else 1)
    if held.concentration <= tolerated or (as_in_the_paper and not plan.channel.a_tx):
        return Answer("" if held.possible else "That is more than the carrier can hold.", numbers)
    assumed = "" if scenario["molar_mass"] else " if it has 500 g/mol"
    text = (
        f"No carrier can hold this: the drug inside would be at {_molar(held.concentration)}, and "
        f"{_molar(held.limit)} is about the most that fits{assumed}. It takes {_what_would_do(held)}."
    )
    return Answer(numbers=numbers, notices=(Notice(text, "warning", _remedy(scenario, held)),))


def _remedy(scenario: Scenario, held: mc.Payload) -> Remedy | None:
    radius = float(f"{1.06 * held.radius_needed:.2g}")
    offers = [Remedy(f"Use a radius of {_length(radius)}", {"a_tx": radius})]
    if needed := held.carriers_needed:
        offers.insert(0, Remedy(f"Use {needed:,} carriers", {"carriers": needed}))
    return next((offer for offer in offers if not scenario.merged(offer.settings)[1]), None)


def _what_would_do(held: mc.Payload) -> str:
    radius = f"a radius of {_length(rounded_up(held.radius_needed))}"
    if (needed := held.carriers_needed) is None:
        return radius
    return (
        f"{needed:,} carriers, or {radius}"
        if needed < 1e6
        else f"{count(needed, up=True)} carriers, or {radius}"
    )


def _length(metres: float) -> str:
    unit, size = length_unit(metres)
    return f"{metres / size:.3g} {unit}"


def _molar(concentration: float) -> str:
    if math.isinf(concentration):
        return "∞"
    unit, size = shown_unit("", "mol/m^3", concentration)
    return f"{rounded(concentration / size, 2)} {unit}"
