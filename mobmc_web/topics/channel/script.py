"""The page's numbers as Python."""

from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.script import Script, literal


def script(scenario: Scenario) -> Script:
    statements = [f"{key} = {literal(scenario[key])}" for key in ("t", "tau", "t_b")]
    return statements, {
        "cir_mean": "channel.cir(t, tau).mean()",
        "cir_std": "channel.cir(t, tau).std()",
        "distance_mean": "channel.distance(t).mean()",
        "absorption_mean": "channel.absorption(t, t_b).mean()",
        "coherence_time": "channel.coherence_time(t, tau)",
    }
