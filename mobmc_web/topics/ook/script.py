"""The page's numbers as Python."""

from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.script import Script, arguments_of, call, literal
from mobmc_web.topics.ook.answers import designing_link, designs_jointly, designs_of, link_of


def script(scenario: Scenario) -> Script:
    link, threshold = link_of(scenario), literal(scenario["threshold"])
    options = arguments_of(link)
    del options["channel"]
    statements = [
        call("link = mc.OokLink", "channel", **options),
        call("real = mc.OokLink", "channel", **options | {"counting": "poisson", "isi": True}),
        f"molecules = {literal(scenario['molecules'])}",
    ]
    designer = "link" if designing_link(scenario) == link else "simple"
    if designer == "simple":
        statements.append(call("simple = mc.OokLink", "channel", **options | {"isi": False}))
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
    statements.append(call("longest_frame = mc.max_frame_duration", "channel", "link.interval", **frame))
    return statements, {
        "max_ber": "best.max_ber",
        "threshold": "best.threshold",
        **({"gain": "uniform.max_ber / best.max_ber"} if designs_of(scenario)[1].max_ber > 0 else {}),
        "real_ber": "real.ber(best.alpha, best.threshold).max()",
        "longest_frame": "longest_frame",
    }
