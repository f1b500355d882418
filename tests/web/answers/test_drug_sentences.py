"""What the drug page says is what a carrier does along its path, and its advice helps."""

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.topics.drug.advice import advice, rounding_notices
from mobmc_web.topics.drug.chance import chance
from mobmc_web.topics.drug.plans import plan_of
from mobmc_web.topics.registry import answer, build_scenario
from tests.core.drug.sweep import random_setting


def test_the_chance_on_target_is_that_of_simulated_carriers():
    scenario = build_scenario("drug", {"d_tx": 1e-12, "beta": 0, "releases": 300, "duration": 8640})
    said = chance(scenario)
    instants = np.sort(np.random.default_rng(1).uniform(0, 8640, 300))
    simulated = (
        mc.simulate_delivery(plan_of(scenario), instants, 1000, 2, reflect=False).on_target.mean() / 1000
    )
    assert said.number("on_target").value == pytest.approx(simulated, abs=0.04)
    assert simulated < 0.6
    assert f"on target {said.number('on_target').text} of the time" in said.sentence


@pytest.mark.slow
def test_the_defaults_open_on_four_numbers_and_no_warning():
    opened = answer(build_scenario("drug"))
    assert not [notice for notice in opened.notices if notice.level == "warning"]
    assert [n.key for n in opened.numbers if not n.aside][:4] == [
        "total",
        "saving",
        "concentration",
        "on_target",
    ]
    assert opened.number("rounding_cost").value > 0
    assert opened.sentence.index("more than the carrier can hold") < opened.sentence.index("on target")
    assert "With this safety margin" in opened.sentence and "meet the target" not in opened.sentence


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"r0": 100e-6, "duration": 3600}, "onset"),
        ({"d_tx": 1e-11, "beta": 5}, "beta"),
        ({"beta": 2, "checks_per_interval": 5}, "checks_per_interval"),
    ],
)
def test_an_absurd_plan_offers_the_change_that_helps(settings, key):
    scenario = build_scenario("drug", settings)
    (notice,) = advice(scenario).notices
    assert (notice.level, list(notice.remedy.settings)) == ("warning", [key])
    assert plan_of(scenario.changed(notice.remedy.settings)).alpha.max() < 0.7 * plan_of(scenario).alpha.max()


def test_rounding_blames_a_cap_only_if_one_is_set():
    channel, setting = random_setting(2417)
    (notice,) = rounding_notices(mc.design_release(channel, **setting), None)
    assert "largest dose" in notice.text and notice.remedy is None
    capped = build_scenario("drug", {"releases": 30, "duration": 864, "target": 1e-3, "cap": 5.6})
    (notice,) = advice(capped).notices
    assert not advice(capped.changed(notice.remedy.settings)).notices


def test_a_dip_between_checks_is_judged_by_the_chance_on_target():
    # Every check time falls where the target is low.
    pulses = mc.Schedule(np.arange(20) * 500.0, np.tile([50.0, 0.5], 10))
    scenario = build_scenario(
        "drug", {"target_shape": "schedule", "schedule": pulses, "releases": 9, "duration": 8999}
    )
    before = chance(scenario)
    (notice,) = before.notices
    after = chance(scenario.changed(notice.remedy.settings))
    assert after.number("on_target").value > before.number("on_target").value + 0.1
