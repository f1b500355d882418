"""The plan that a scenario asks for, and those that it is compared with."""

from functools import lru_cache
from typing import Any

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.channel import held_still, is_random
from mobmc_core.drug._kinetics import LAWS
from mobmc_web.scenario import Scenario

_SHARED_KEYS = (
    "duration",
    "releases",
    "beta",
    "checks_per_interval",
    "horizon",
    "onset",
    "carriers",
    "clearance",
)


def target_of(scenario: Scenario) -> Any:
    shape, rate = scenario["target_shape"], scenario["target"]
    if shape == "ramp":
        return mc.Ramp(rate, scenario["target_end"], scenario["horizon"] or scenario["duration"])
    if shape == "daily":
        return mc.DailyCycle(rate, scenario["target_swing"], scenario["target_peak"])
    if shape == "schedule" and scenario.schedule is None:
        raise mc.ParameterError("target_shape", "is “From a file”, but there is no schedule yet. Upload one")
    return scenario.schedule if shape == "schedule" else rate


def program_of(scenario: Scenario) -> dict[str, Any]:
    """The arguments that every way of making a plan takes, but for the channel."""
    return {key: scenario[key] for key in _SHARED_KEYS} | {"target": target_of(scenario)}


def is_free(scenario: Scenario) -> bool:
    return scenario["kinetics"] == "free"


def is_given(scenario: Scenario) -> bool:
    """Whether the plan is the user's own, which may miss the target."""
    return scenario["kinetics"] == "profile" or (scenario.applies("load") and scenario["load"] is not None)


def is_uncertain(scenario: Scenario) -> bool:
    """Whether one treatment differs from the next."""
    return is_random(scenario.channel) or scenario["clearance"] > 0


def free_options(scenario: Scenario) -> dict[str, Any]:
    """What `design_release` takes besides. A law or a profile is steady, and so is its rival."""
    if is_free(scenario):
        return {"cap": scenario["cap"], "release": scenario["release"]}
    return {"cap": None, "release": "steady"}


def given_parameters(scenario: Scenario) -> dict[str, float]:
    return {key: scenario[key] for key in LAWS[scenario["kinetics"]].parameters if scenario[key] is not None}


def plan_of(scenario: Scenario) -> mc.ReleasePlan:
    if is_free(scenario):
        return optimum_of(scenario)
    channel, program = scenario.channel, program_of(scenario)
    if scenario["kinetics"] == "profile":
        if scenario.profile is None:
            raise mc.ParameterError("kinetics", "is “From a file”, but there is no profile yet. Upload one")
        return _evaluated(channel, scenario.profile, **program)
    if scenario["load"] is None:
        return formulation_of(scenario, scenario["kinetics"], **given_parameters(scenario))
    return _evaluated(channel, law_of(scenario), load=scenario["load"], **program)


def optimum_of(scenario: Scenario) -> mc.ReleasePlan:
    return _optimum(scenario.channel, **program_of(scenario), **free_options(scenario))


def formulation_of(scenario: Scenario, law: str, **given: float) -> mc.FormulationPlan:
    return _formulation(scenario.channel, law, tuple(given.items()), **program_of(scenario))


def law_of(scenario: Scenario) -> Any:
    """The chosen law. What is left empty takes the value that needs the least load."""
    name, given = scenario["kinetics"], given_parameters(scenario)
    whole = {key: given.get(key) for key in LAWS[name].parameters}
    if "release_time" in whole:
        whole["release_time"] = whole["release_time"] or scenario["duration"]
    if None in whole.values():
        return formulation_of(scenario, name, **given).kinetics
    return mc.Kinetics(name, {key: value or 0.0 for key, value in whole.items()})


def held_by(plan: mc.ReleasePlan) -> float:
    """What the carriers must hold at the start."""
    return plan.load if isinstance(plan, mc.FormulationPlan) else plan.total


def baselines_of(scenario: Scenario) -> tuple[mc.ReleasePlan, mc.ReleasePlan] | None:
    """A free plan's rivals in the moving channel: a constant one, and one that ignores motion. They may not exist."""
    if not is_free(scenario):
        return None
    plan, channel = plan_of(scenario), scenario.channel
    # Neither depends on D_Tx or β, so the two main sliders need not solve them again.
    still = held_still(channel)
    program = program_of(scenario) | {"beta": 0.0, "carriers": 1, "clearance": 0.0, "release": plan.release}
    try:
        constant, static = _releases_at_rest(still, **program)
    except mc.UnreachableTargetError:
        return None
    return plan.evaluate(constant), plan.evaluate(static)


_optimum = lru_cache(maxsize=8)(mc.design_release)
_evaluated = lru_cache(maxsize=4)(mc.evaluate_release)


@lru_cache(maxsize=16)
def _formulation(
    channel: mc.Channel, law: str, given: tuple[tuple[str, float], ...], **program: Any
) -> mc.FormulationPlan:
    return mc.design_formulation(channel, law, parameters=dict(given), **program)


@lru_cache(maxsize=64)
def _releases_at_rest(still: mc.Channel, **program: Any) -> tuple[Floats, Floats]:
    plan = mc.design_release(still, **program)
    return plan.constant_baseline().alpha, plan.alpha
