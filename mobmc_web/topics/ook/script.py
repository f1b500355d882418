"""The page's numbers as Python."""

import mobmc_core as mc
from mobmc_core.ook import full_link, score
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.script import Script, arguments_of, call, literal
from mobmc_web.topics.ook.designs import designs_jointly, designs_of, full_rates_of, link_of


def script(scenario: Scenario) -> Script:
    link, best = link_of(scenario), designs_of(scenario)[1]
    rate = "mean_ber" if link.objective == "mean" else "max_ber"
    method = "shared_path_ber" if full_rates_of(scenario).receiver_matters else "ber"
    frame = {
        "psi": scenario["psi"],
        "probability": scenario["probability"],
        "sampling_time": link.sampling_time,
    }
    statements = [
        f"molecules = {literal(scenario['molecules'])}",
        *_design(scenario, "", rate),
        _link("full_model", full_link(link)),
        f"full_ber = full_model.{method}(best.alpha, best.threshold)",
        call("longest_frame = mc.max_frame_duration", "channel", "link.interval", **frame),
    ]
    numbers = {
        "max_ber": "best.max_ber",
        "mean_ber": "best.mean_ber",
        "threshold": "best.threshold",
        **({"gain": f"uniform.{rate} / best.{rate}"} if score(link, best.ber) > 0 else {}),
        "uniform_max_ber": "uniform.max_ber",
        "uniform_mean_ber": "uniform.mean_ber",
        "uniform_threshold": "uniform.threshold",
        "real_ber": "full_ber.max()",
        "real_mean_ber": "full_ber.mean()",
        "longest_frame": "longest_frame",
    }
    if link.isi:
        other = "fixed" if link.detector == "feedback" else "feedback"
        statements += _design(scenario.changed({"detector": other, "threshold": None}), "other_", rate)
        for detector, prefix in ((link.detector, ""), (other, "other_")):
            numbers[f"{detector}_ber"] = f"{prefix}best.{rate}"
            numbers[f"uniform_{detector}_ber"] = f"{prefix}uniform.{rate}"
    return statements, numbers


def _link(name: str, link: mc.OokLink) -> str:
    options = arguments_of(link)
    del options["channel"]
    return call(f"{name} = mc.OokLink", "channel", **options)


def _design(scenario: Scenario, prefix: str, rate: str) -> list[str]:
    link, uniform, shaped = (prefix + name for name in ("link", "uniform", "shaped"))
    fixed = f"evaluate(molecules / {link}.bits, {literal(scenario['threshold'])})"
    search = (
        "best_design(molecules)"
        if designs_jointly(scenario)
        else f"best_release(molecules, {uniform}.threshold)"
    )
    return [
        _link(link, link_of(scenario)),
        f"{uniform} = {link}.{'best_threshold(molecules)' if scenario['threshold'] is None else fixed}",
        f"{shaped} = {link}.{search}",
        f"{prefix}best = min({shaped}, {uniform}, key=lambda design: design.{rate})",
    ]
