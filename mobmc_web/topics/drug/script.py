"""The page's numbers as Python."""

from typing import Any

import mobmc_core as mc
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.script import Script, arguments_of, call, listed, literal
from mobmc_web.topics.drug.chance import check_sample
from mobmc_web.topics.drug.dose import baselines_of, plan_of, program_of
from mobmc_web.topics.drug.rates import period_times


def script(scenario: Scenario) -> Script:
    program, baselines = program_of(scenario), baselines_of(scenario)
    statements = [
        *_target(program.pop("target")),
        call("plan = mc.design_release", "channel", "target=target", **program),
    ]
    has_saving = baselines is not None and baselines[0].total > 0
    numbers = {
        "total": "plan.total",
        **({"saving": "1 - plan.total / plan.constant_baseline().total"} if has_saving else {}),
        "largest_release": "plan.alpha.max()",
        "rounding_cost": "plan.rounding_cost",
    }
    if plan_of(scenario).total:
        sample = check_sample(scenario)
        statements += [
            f"checks = plan.check_times[plan.target_at(plan.check_times) > 0][{sample.start}::{sample.step}]",
            f"real = plan.path_statistics(checks, paths=None, seed={scenario['seed']})",
        ]
        numbers |= {
            "on_target": "real.share_on_target",
            "on_target_at_checks": "real.success_probability.mean()",
        }
    if scenario["shared_path"] or scenario["ceiling"] is not None:
        options = f"ceiling={literal(scenario['ceiling'])}, paths=None, seed={scenario['seed']}"
        statements += [
            listed("times", period_times(plan_of(scenario), 30)),
            f"paths = plan.path_statistics(times, {options})",
        ]
        numbers |= {
            "path_success": "paths.success_probability.min()",
            "share_on_target": "paths.share_on_target",
        }
    if scenario["ceiling"] is not None:
        numbers["ceiling_probability"] = "paths.ceiling_probability"
    return statements, numbers


def _target(target: Any) -> list[str]:
    if isinstance(target, mc.Schedule):
        table = f"target = mc.Schedule(row_times, row_rates, {literal(target.interpolation)})"
        return [listed("row_times", target.times), listed("row_rates", target.rates), table]
    if isinstance(target, mc.Ramp | mc.DailyCycle):
        return [call(f"target = mc.{type(target).__name__}", **arguments_of(target))]
    return [f"target = {literal(target)}"]
