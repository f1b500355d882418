"""Guided experiments for a class."""

from mobmc_web.results.formatting import count, duration, percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import Experiment
from mobmc_web.topics.drug.dose import plan_of


def _three_phases(scenario: Scenario) -> str:
    plan = plan_of(scenario)
    least = int(plan.alpha.argmin())
    return (
        f"The first release, {count(plan.alpha[0])} molecules, must meet the target alone. Later ones are helped "
        f"by molecules still lingering, and the smallest is {count(plan.alpha[least])}, at "
        f"{duration(plan.times[least])}. Meanwhile the carrier drifts, to a mean distance of "
        f"{rounded(plan.channel.distance(plan.times[-1]).mean() * 1e6)} µm at the end, where the release is "
        f"{count(plan.alpha[-1])}. Drag D_Tx to 0 and the rise disappears."
    )


def _price_of_safety(scenario: Scenario) -> str:
    plans = plan_of(scenario), plan_of(scenario.changed({"beta": 0.0}))
    safe, bare = (percent(plan.success_probability(plan.horizon)) for plan in plans)
    return (
        f"With β = 0 only the mean meets the target: that takes {count(plans[1].total)} molecules, and at the end "
        f"of the treatment Theorem 3 puts the chance of being on target at {bare}. With β = {plans[0].beta:g} it "
        f"takes {count(plans[0].total)}, and the chance is {safe}. Drag β on: each further step costs more and "
        "buys less."
    )


def _too_early(scenario: Scenario) -> str:
    plan, channel = plan_of(scenario), scenario.channel
    travel = (channel.r0 - channel.a_rx) ** 2 / (6 * channel.d1)
    later = plan_of(scenario.changed({"onset": min(2 * travel, plan.horizon)}))
    return (
        f"Molecules need about {duration(travel)} to cross {rounded(channel.r0 * 1e6)} µm, and a release comes "
        f"every {duration(plan.interval)}. A check before they arrive can be met only by the rare fastest ones. "
        f"This plan takes {count(plan.total)} molecules; with an onset of {duration(2 * travel)} (under "
        f"“Target”) it takes {count(later.total)}."
    )


# fmt: off
EXPERIMENTS = (
    Experiment("Why does the best release fall and then rise?", "A faster carrier.",
               {"d_tx": 5e-14, "beta": 0.4}, _three_phases),
    Experiment("What does reliability cost?", "Two deviations of margin.",
               {"beta": 2}, _price_of_safety),
    Experiment("Can a target ask too early?", "A distant carrier that releases often.",
               {"r0": 100e-6, "duration": 3600}, _too_early),
)
# fmt: on
