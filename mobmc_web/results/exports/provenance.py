"""What every export records about its origin."""

import mobmc_core as mc
from mobmc_web.scenario import Scenario


def provenance(scenario: Scenario | None) -> dict[str, str | int]:
    """The version, the seed and any name. The paper's figures have no scenario, and use the default seed."""
    named = {"scenario": scenario.name} if scenario and scenario.name else {}
    return {"mobmc_version": mc.__version__, "seed": scenario["seed"] if scenario else 0, **named}


def provenance_line(scenario: Scenario | None) -> str:
    return "mobmc {mobmc_version}, seed {seed}".format_map(provenance(scenario))
