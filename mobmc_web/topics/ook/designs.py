"""The link that a scenario describes, its designs, and what they give in the full model."""

from functools import lru_cache

import mobmc_core as mc
from mobmc_core.ook import FullRates, full_rates, score
from mobmc_web.scenario import Scenario

Designs = tuple[mc.OokDesign, mc.OokDesign]


def link_of(scenario: Scenario) -> mc.OokLink:
    keys = (
        "duration",
        "bits",
        "noise",
        "counting",
        "isi",
        "sampling_time",
        "detector",
        "memory",
        "objective",
    )
    return mc.OokLink(scenario.channel, **{key: scenario[key] for key in keys if scenario.applies(key)})


def cuts_memory(link: mc.OokLink) -> bool:
    """Whether its interference leaves out some of the frame's earlier bits."""
    return link.isi and link.memory is not None and link.memory < link.bits - 1


def designs_jointly(scenario: Scenario) -> bool:
    return scenario["design"] == "joint" and scenario["threshold"] is None


def designs_of(scenario: Scenario) -> Designs:
    """The uniform release and the best one, each with its error rates under the selected model."""
    return _designs(
        link_of(scenario), scenario["molecules"], scenario["threshold"], designs_jointly(scenario)
    )


@lru_cache(maxsize=64)
def _designs(link: mc.OokLink, molecules: float, threshold: float | None, joint: bool) -> Designs:
    uniform = (
        link.best_threshold(molecules)
        if threshold is None
        else link.evaluate(molecules / link.bits, threshold)
    )
    best = link.best_design(molecules) if joint else link.best_release(molecules, uniform.threshold)
    # A local search can end above the simpler design.
    return uniform, min(best, uniform, key=lambda design: score(link, design.ber))


def full_rates_of(scenario: Scenario) -> FullRates:
    return full_rates(link_of(scenario), designs_of(scenario)[1])
