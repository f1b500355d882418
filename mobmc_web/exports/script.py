"""A Python script that computes a page's numbers with the core's public names alone."""

import textwrap
from dataclasses import fields
from typing import Any

import mobmc_core as mc
from mobmc_web.answers.drug import baselines_of, plan_of, program_of
from mobmc_web.answers.drug_rates import period_times
from mobmc_web.answers.ook import designing_link, designs_jointly, designs_of, link_of
from mobmc_web.exports.provenance import provenance_line
from mobmc_web.formatting import exact
from mobmc_web.scenario import Scenario

_WIDTH = 100

# The statements, and the expression of each number by its key.
Body = tuple[list[str], dict[str, str]]


def python_script(scenario: Scenario) -> str:
    """Prints one `key = value` line a number, with the keys of `mobmc … --json`."""
    statements, numbers = {"channel": _channel, "drug": _drug, "ook": _ook}[scenario.page](scenario)
    # Escaped, since even a comment can declare an encoding, and a console may not show every letter.
    name = [f"NAME = {scenario.name!a}"] if scenario.name else []
    lines = [
        f"# Written by {provenance_line(scenario)}. All values are in SI units.",
        "import mobmc_core as mc",
        "",
        *name,
        _call("ch = mc.Channel", **_arguments(scenario.channel)),
        *statements,
        "",
        *(f'print("{key} =", {expression})' for key, expression in numbers.items()),
    ]
    return "\n".join(lines) + "\n"


def _channel(scenario: Scenario) -> Body:
    statements = [f"{key} = {_literal(scenario[key])}" for key in ("t", "tau", "t_b")]
    return statements, {
        "cir_mean": "ch.cir(t, tau).mean()",
        "cir_std": "ch.cir(t, tau).std()",
        "distance_mean": "ch.distance(t).mean()",
        "absorption_mean": "ch.absorption(t, t_b).mean()",
        "coherence_time": "ch.coherence_time(t, tau)",
    }


def _drug(scenario: Scenario) -> Body:
    program, baselines = program_of(scenario), baselines_of(scenario)
    statements = [
        *_target(program.pop("target")),
        _call("plan = mc.design_release", "ch", "target=target", **program),
    ]
    has_saving = baselines is not None and baselines[0].total > 0
    numbers = {
        "total": "plan.total",
        **({"saving": "1 - plan.total / plan.constant_baseline().total"} if has_saving else {}),
        "largest_release": "plan.alpha.max()",
        "rounding_cost": "plan.rounding_cost",
    }
    if scenario["shared_path"] or scenario["ceiling"] is not None:
        options = f"ceiling={_literal(scenario['ceiling'])}, paths=None, seed={scenario['seed']}"
        statements += [
            _list("times", period_times(plan_of(scenario), 30)),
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
        call = f"target = mc.Schedule(row_times, row_rates, {_literal(target.interpolation)})"
        return [_list("row_times", target.times), _list("row_rates", target.rates), call]
    if isinstance(target, mc.Ramp | mc.DailyCycle):
        return [_call(f"target = mc.{type(target).__name__}", **_arguments(target))]
    return [f"target = {_literal(target)}"]


def _ook(scenario: Scenario) -> Body:
    link, threshold = link_of(scenario), _literal(scenario["threshold"])
    options = _arguments(link)
    del options["channel"]
    statements = [
        _call("link = mc.OokLink", "ch", **options),
        _call("real = mc.OokLink", "ch", **options | {"counting": "poisson", "isi": True}),
        f"molecules = {_literal(scenario['molecules'])}",
    ]
    designer = "link" if designing_link(scenario) == link else "simple"
    if designer == "simple":
        statements.append(_call("simple = mc.OokLink", "ch", **options | {"isi": False}))
    uniform = (
        "best_threshold(molecules)"
        if scenario["threshold"] is None
        else f"evaluate(molecules / link.bits, {threshold})"
    )
    best = (
        "best_design(molecules)"
        if designs_jointly(scenario)
        else "best_release(molecules, uniform.threshold)"
    )
    statements += [f"uniform = {designer}.{uniform}", f"best = {designer}.{best}"]
    if designer == "simple":
        statements.append("uniform, best = (link.evaluate(d.alpha, d.threshold) for d in (uniform, best))")
    frame = {
        "psi": scenario["psi"],
        "probability": scenario["probability"],
        "sampling_time": link.sampling_time,
    }
    statements.append(_call("longest_frame = mc.max_frame_duration", "ch", "link.interval", **frame))
    return statements, {
        "max_ber": "best.max_ber",
        "threshold": "best.threshold",
        **({"gain": "uniform.max_ber / best.max_ber"} if designs_of(scenario)[1].max_ber > 0 else {}),
        "real_ber": "real.ber(best.alpha, best.threshold).max()",
        "longest_frame": "longest_frame",
    }


def _arguments(instance: Any) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in fields(instance) if field.init}


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"'  # One of a setting's fixed choices, never a user's text.
    return exact(value) if isinstance(value, float) else repr(value)


def _call(start: str, /, *positional: str, **named: Any) -> str:
    given = [f"{key}={_literal(value)}" for key, value in named.items() if value is not None]
    return _enclosed(f"{start}(", [*positional, *given], ")")


def _list(name: str, values: Any) -> str:
    return _enclosed(f"{name} = [", [repr(value) for value in values.tolist()], "]")


def _enclosed(opening: str, items: list[str], closing: str) -> str:
    text = ", ".join(items)
    if len(opening + text + closing) <= _WIDTH:
        return opening + text + closing
    lines = textwrap.wrap(text, _WIDTH - 4, break_on_hyphens=False)
    return "\n    ".join([opening, *lines]) + f",\n{closing}"
