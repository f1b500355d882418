"""Each kind of advice is followed, and judged by a simulation or a closed form, which the advice does not use."""

import numpy as np
import pytest
from scipy.constants import Avogadro

import mobmc_core as mc
from mobmc_web.results import Notice
from mobmc_web.topics.drug.plans import held_by, plan_of
from mobmc_web.topics.ook.designs import designs_of, link_of
from mobmc_web.topics.registry import build_scenario, topic_of
from tests.manual import numbers_in

pytestmark = pytest.mark.slow
LINK = {"bits": 4, "duration": 40, "d_tx": 1e-13, "d_rx": 0.0}
PLAN = {"releases": 40, "duration": 3600}


def follow(scenario, key):
    """The text that advises changing the setting `key`, and the scenario that this leads to."""
    skipped = ("detectors", "budget", "frame")
    sections = [
        each for each in topic_of(scenario).sections if not each.plots_only and each.name not in skipped
    ]
    answers = [each.without_plots(scenario) for each in sections]
    offers = [
        offer for each in answers for offer in (Notice(each.sentence, remedy=each.remedy), *each.notices)
    ]
    *_, offer = (each for each in offers if each.remedy and key in each.remedy.settings)
    return offer.text, scenario.changed(offer.remedy.settings)


def promised(text):
    return float(numbers_in(text)[-1])


def response(channel, r, delay):
    """The first-passage density of an absorbing sphere, from the distance r."""
    gap, delay = np.maximum(r - channel.a_rx, 0), np.maximum(delay, 1e-9)
    spread = 4 * channel.d_x * delay
    return channel.a_rx / r * gap / (delay * np.sqrt(np.pi * spread)) * np.exp(-(gap**2) / spread)


def least_rate(plan, alpha, onset=0.0):
    """At the ends of the intervals, from a carrier that is held still."""
    ends = plan.times + plan.interval
    return (response(plan.channel, plan.channel.r0, ends[ends >= onset, None] - plan.times) @ alpha).min()


def simulated_ber(scenario):
    best = designs_of(scenario)[1]
    return mc.simulate_link(
        link_of(scenario), best.alpha, best.threshold, 40_000, isi=True, reflect=False
    ).max_ber


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"threshold": 3000}, "threshold"),
        ({"molecules": 100, "noise": 100}, "molecules"),
        ({"d_tx": 1e-10, "molecules": 300}, "d_tx"),
        ({"duration": 0.2, "d_tx": 0, "molecules": 1000}, "duration"),
        ({"receiver": "passive", "molecules": 1e5}, "sampling_time"),
    ],
)
def test_a_rescued_link_has_the_error_rate_that_was_promised(settings, key):
    before = build_scenario("ook", LINK | settings)
    text, after = follow(before, key)
    assert simulated_ber(after) == pytest.approx(promised(text), abs=0.01)
    assert simulated_ber(after) < 0.75 * simulated_ber(before)


def test_a_design_for_the_full_model_does_better_in_a_simulation():
    before = build_scenario("ook", LINK | {"molecules": 3000})
    assert simulated_ber(follow(before, "isi")[1]) < 0.1 * simulated_ber(before)


@pytest.mark.parametrize(
    ("settings", "key", "delay"),
    [({"r0": 1e-4, "duration": 100}, "onset", 2.5), ({"horizon": 36_000}, "horizon", 32_490)],
)
def test_a_burst_falls_as_promised_and_the_target_is_still_met(settings, key, delay):
    """The burst alone meets the target after `delay`: at the first check time, or at the last."""
    before = build_scenario("drug", PLAN | {"d_tx": 0} | settings)
    text, after = follow(before, key)
    burst, plan = 1 / response(before.channel, before["r0"], delay), plan_of(after)
    assert plan_of(before).alpha.max() == pytest.approx(burst, rel=0.01)
    assert plan.alpha.max() == pytest.approx(promised(text), abs=1)
    assert promised(text) < burst / 1000
    assert least_rate(plan, plan.alpha, after["onset"]) == pytest.approx(1, rel=1e-3)


def test_under_a_whole_cap_whole_molecules_meet_the_target():
    before = build_scenario("drug", PLAN | {"d_tx": 0, "duration": 40, "target": 0.1, "cap": 4.7})
    short, mended = (plan_of(each) for each in (before, follow(before, "cap")[1]))
    assert (
        least_rate(short, np.minimum(np.ceil(short.alpha), 4))
        < 0.1
        <= least_rate(mended, np.ceil(mended.alpha))
    )
    assert np.ceil(mended.alpha).max() <= 5


@pytest.mark.parametrize(
    ("settings", "key"),
    [({"r0": 1e-4, "duration": 200}, "onset"), ({"load": 100}, "load")],
)
def test_the_advised_load_keeps_the_rule_in_a_simulation_with_nothing_to_spare(settings, key):
    before = build_scenario("drug", PLAN | {"kinetics": "zero_order", "beta": 0} | settings)
    text, after = follow(before, key)
    plan = plan_of(after)
    checks = plan.check_times[plan.check_times >= after["onset"]]
    rate = mc.simulate_delivery(plan, checks, 1000, reflect=False, hold=True).rate
    assert rate.mean.min() == pytest.approx(1, abs=0.05)
    assert held_by(plan) == pytest.approx(promised(text), rel=0.01)


def test_the_advised_carriers_hold_their_dose():
    before = build_scenario("drug", PLAN | {"molar_mass": 0.5, "target": 100, "d_tx": 0})
    after = follow(before, "carriers")[1]
    litres = 1000 * 4 / 3 * np.pi * after["a_tx"] ** 3
    grams_per_litre = 500 * plan_of(after).total / Avogadro / litres
    assert grams_per_litre / after["carriers"] <= 500 < grams_per_litre / (after["carriers"] - 1)


def test_more_releases_leave_less_time_off_target():
    def share_on_target(scenario):
        times = np.random.default_rng(0).uniform(0, scenario["duration"], 3000)
        plan = plan_of(scenario)
        rates = response(plan.channel, plan.channel.r0, times[:, None] - plan.times) @ plan.alpha
        return np.mean(rates >= pulses(times))

    # At first, every check time falls where the target is low.
    pulses = mc.Schedule(np.arange(20) * 500.0, np.tile([50.0, 0.5], 10))
    settings = {"target_shape": "schedule", "schedule": pulses, "releases": 9, "duration": 8999, "d_tx": 0}
    before = build_scenario("drug", settings)
    assert share_on_target(follow(before, "releases")[1]) > share_on_target(before) + 0.1


def test_bouncing_changes_the_mean_response_by_what_the_warning_says():
    before = build_scenario("channel", {"d_tx": 1e-13, "a_rx": 5e-6, "t": 78, "tau": 0.003})
    text, after = follow(before, "reflect")
    delay, per_cent = (
        mc.parse_quantity(text.split("τ = ")[1].split(" by")[0], "s"),
        float(numbers_in(text)[-1]),
    )
    free, bouncing = (
        response(
            before.channel,
            mc.simulate_distances(before.channel, [78], 200_000, reflect=each["reflect"]),
            delay,
        )
        for each in (before, after)
    )
    assert 100 * (bouncing.mean() / free.mean() - 1) == pytest.approx(per_cent, abs=4)
