"""The page's numbers as Python."""

import math
from typing import Any

import mobmc_core as mc
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.script import Script, arguments_of, call, listed, literal
from mobmc_web.topics.drug.chance import asked_checks, chance, check_sample
from mobmc_web.topics.drug.formulation import rival_of
from mobmc_web.topics.drug.laws import laws
from mobmc_web.topics.drug.plans import (
    baselines_of,
    free_options,
    given_parameters,
    is_free,
    is_given,
    law_of,
    plan_of,
    program_of,
)
from mobmc_web.topics.drug.rates import SUCCESS_POINTS, period_times


def script(scenario: Scenario) -> Script:
    program = program_of(scenario)
    target = _target(program.pop("target"))
    statements, numbers = (_free if is_free(scenario) else _formulated)(scenario, program)
    statements = [*target, *statements, f"payload = plan.payload({literal(scenario['molar_mass'])})"]
    numbers |= {"payload": "payload.molecules", "concentration": "payload.concentration"}
    for number in laws(scenario).numbers:
        law = literal(number.key.removeprefix("load_"))
        design = call(f"{number.key} = mc.design_formulation", "channel", law, "target=target", **program)
        statements.append(f"{design}.load" if math.isfinite(number.value) else f'{number.key} = float("inf")')
        numbers[number.key] = number.key
    if not math.isnan(chance(scenario).number("on_target").value):
        sample = check_sample(scenario)
        statements += [
            f"check_times = plan.check_times[plan.target_at(plan.check_times) > 0][{sample.start}::{sample.step}]",
            f"along_path = plan.path_statistics(check_times, paths=None, seed={scenario['seed']})",
        ]
        numbers |= {
            "on_target": "along_path.share_on_target",
            "on_target_at_checks": "along_path.success_probability.mean()",
        }
    if scenario["shared_path"] or scenario["ceiling"] is not None:
        options = f"ceiling={literal(scenario['ceiling'])}, paths=None, seed={scenario['seed']}"
        statements += [
            listed("times", period_times(plan_of(scenario), SUCCESS_POINTS)),
            f"paths = plan.path_statistics(times, {options})",
        ]
        numbers |= {
            "path_success": "paths.success_probability.min()",
            "share_on_target": "paths.share_on_target",
        }
    if scenario["ceiling"] is not None:
        numbers["ceiling_probability"] = "paths.ceiling_probability"
    return statements, numbers


def _free(scenario: Scenario, program: dict[str, Any]) -> Script:
    baselines = baselines_of(scenario)
    has_saving = baselines is not None and baselines[0].total > 0
    return [
        call("plan = mc.design_release", "channel", "target=target", **program, **free_options(scenario))
    ], {
        "total": "plan.total",
        **({"saving": "1 - plan.total / plan.constant_baseline().total"} if has_saving else {}),
        "largest_release": "plan.alpha.max()",
        "rounding_cost": "plan.rounding_cost",
        **({"lower_bound": "plan.lower_bound"} if plan_of(scenario).lower_bound else {}),
    }


def _formulated(scenario: Scenario, program: dict[str, Any]) -> Script:
    name, load = literal(scenario["kinetics"]), "plan.load"
    if scenario["kinetics"] == "profile" and (profile := scenario.profile) is not None:
        load, statements = "plan.total", [
            listed("profile_times", profile.times),
            listed("profile_rates", profile.rates),
            "profile = mc.Schedule(profile_times, profile_rates)",
            call("plan = mc.evaluate_release", "channel", "profile", "target=target", **program),
        ]  # fmt: skip
    elif is_given(scenario):
        statements = [
            f"law = mc.Kinetics({name}, {law_of(scenario).parameters})",
            call(
                "plan = mc.evaluate_release",
                "channel",
                "law",
                "target=target",
                **program,
                load=scenario["load"],
            ),
        ]
    else:
        options = program | {"parameters": given_parameters(scenario) or None}
        statements = [call("plan = mc.design_formulation", "channel", name, "target=target", **options)]
    numbers = {"load": load, "total": "plan.total"}
    if (rival := rival_of(scenario)) and rival.total:
        statements.append(
            call("best = mc.design_release", "channel", "target=target", **program, release="steady")
        )
        numbers["over_optimum"] = f"{load} / best.total"
    if is_given(scenario) and asked_checks(plan_of(scenario)).size:
        numbers["margin"] = "plan.check_margin().value"
    return statements, numbers


def _target(target: Any) -> list[str]:
    if isinstance(target, mc.Schedule):
        table = f"target = mc.Schedule(row_times, row_rates, {literal(target.interpolation)})"
        return [listed("row_times", target.times), listed("row_rates", target.rates), table]
    if isinstance(target, mc.Ramp | mc.DailyCycle):
        return [call(f"target = mc.{type(target).__name__}", **arguments_of(target))]
    return [f"target = {literal(target)}"]
