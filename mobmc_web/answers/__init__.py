"""From a scenario to what its page shows. Nothing here knows about Dash.

An answer comes in sections, so that the quick first one reaches the screen before the costlier ones start.
"""

from collections.abc import Callable
from functools import lru_cache

from mobmc_web.answers import channel, drug, drug_rates, ook
from mobmc_web.results import Answer
from mobmc_web.scenario import Scenario

HEADLINE = "headline"
SECTIONS: dict[str, dict[str, Callable[[Scenario], Answer]]] = {
    "channel": {HEADLINE: channel.headline, "laws": channel.laws, "memory": channel.memory},
    "drug": {
        HEADLINE: drug.headline,
        "rates": drug_rates.rates,
        "window": drug_rates.window,
        "success": drug_rates.success,
    },
    "ook": {HEADLINE: ook.headline, "real": ook.real, "frame": ook.frame, "budget": ook.budget},
}


@lru_cache(maxsize=32)
def section(scenario: Scenario, name: str) -> Answer:
    """Raises a ValueError, usually a ParameterError, when the core refuses the scenario."""
    return SECTIONS[scenario.page][name](scenario)


def headline(scenario: Scenario) -> Answer:
    return section(scenario, HEADLINE)


def answer(scenario: Scenario) -> Answer:
    return sum((section(scenario, name) for name in SECTIONS[scenario.page]), Answer())
