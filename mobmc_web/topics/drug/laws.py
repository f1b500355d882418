"""The five laws of release, each at its best, beside the best shape of all."""

import math

import numpy as np

import mobmc_core as mc
from mobmc_core.drug._kinetics import LAWS
from mobmc_web.results import Answer, Axis, Number, Plot, Series
from mobmc_web.results.formatting import rounded
from mobmc_web.results.units import amount
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.drug.formulation import law_in_words, rival_of
from mobmc_web.topics.drug.plans import formulation_of, free_options

_POINTS = 200


@section(on_request=True, applies=lambda scenario: free_options(scenario)["release"] == "steady")
def laws(scenario: Scenario) -> Answer:
    """A law releases steadily, so the paper's pulses have nothing to compare."""
    best = rival_of(scenario)
    if best is None or not best.total:
        return Answer()
    numbers = []
    series = [Series("Best shape", *_released(best), "reference", "dash")]
    for place, (name, law) in enumerate(LAWS.items()):
        try:
            plan = formulation_of(scenario, name)
        except mc.UnreachableTargetError:
            numbers.append(
                Number(f"load_{name}", law.label, math.inf, "—", "no load meets the target", kind="amount")
            )
            continue
        assert isinstance(plan.kinetics, mc.Kinetics)
        detail = f"{rounded(plan.load / best.total)}× the best shape; {law_in_words(plan.kinetics)}"
        numbers.append(amount(f"load_{name}", law.label, plan.load, detail, least=True))
        series.append(Series(law.label, *_released(plan), f"kept{place}"))
    plot = Plot(
        "laws",
        "Each law at its best, with its least load",
        Axis.time("Time t", scenario["duration"]),
        Axis("Molecules released so far", typical_amount=best.total),
        tuple(series),
        "A load also counts what is still inside at T.",
    )
    return Answer(numbers=tuple(numbers), plots=(plot,))


def _released(plan: mc.ReleasePlan) -> tuple[np.ndarray, np.ndarray]:
    shown = np.unique(np.linspace(0, plan.alpha.size, _POINTS).round().astype(int))
    return shown * plan.interval, np.append(0.0, plan.alpha.cumsum())[shown]
