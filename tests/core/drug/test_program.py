"""The release program: printed totals, HiGHS, and the options."""

import re

import numpy as np
import pytest

from mobmc_core._validation import ParameterError
from mobmc_core.channel import Channel
from mobmc_core.drug import DailyCycle, Ramp, UnreachableTargetError, design_release
from tests.core.drug.reference import dense_program, highs_plan
from tests.core.drug.sweep import check_setting, random_setting


@pytest.mark.parametrize(
    ("d_tx", "beta", "checks", "total"),
    [
        (0.0, 0, 1, 6.45813e6),
        (1e-14, 0, 1, 6.82667e6),
        (1e-14, 0.4, 1, 7.10726e6),
        (1e-14, 1, 1, 7.58371e6),
        (1e-14, 1, 5, 7.85276e6),
        (1e-14, 2, 1, 8.57855e6),
        (1e-14, 2, 5, 2.71602e8),
        (5e-14, 0.4, 1, 1.05479e7),
        (5e-14, 0.4, 5, 1.10604e7),
        (1e-13, 0, 1, 1.18398e7),
        (1e-13, 0.4, 1, 1.41484e7),
        (1e-13, 0.4, 5, 1.65067e7),
    ],
)
def test_totals_at_the_papers_settings(d_tx, beta, checks, total):
    plan = design_release(Channel(d_tx=d_tx), beta=beta, checks_per_interval=checks)
    assert plan.total == pytest.approx(total, rel=8e-6)
    assert total * (1 - 1e-5) <= plan.lower_bound <= plan.total


def test_savings_that_the_paper_prints():
    for d_tx, beta, saving in [
        (1e-14, 1, 0.54),
        (1e-13, 0, 0.28),
    ]:  # The paper rounds the dose, and gets 27%.
        plan = design_release(Channel(d_tx=d_tx), beta=beta)
        constant = plan.constant_baseline()
        assert constant.alpha == pytest.approx(5493.045, rel=1e-6)
        assert 1 - plan.total / constant.total == pytest.approx(saving, abs=0.005)


def test_options_switched_off_change_nothing():
    plain = design_release(Channel())
    spelled_out = design_release(
        Channel(degradation=0.0), target=np.ones_like, horizon=86400, onset=0.0, cap=plain.alpha.max()
    )
    assert spelled_out.alpha == pytest.approx(plain.alpha, rel=1e-9)


@pytest.mark.parametrize(
    ("physics", "setting"),
    [
        ({"d_tx": 1e-12}, {"beta": 3}),
        ({"d_tx": 1e-13}, {"beta": 2, "checks_per_interval": 2, "releases": 70}),
        ({"d_tx": 1e-12, "degradation": 5e-3}, {"beta": 2}),
        ({"r0": 1e-4, "d_x": 1e-11}, {"onset": 600}),
        ({"r0": 3e-5, "a_rx": 5e-6, "d_x": 2e-12, "d_tx": 1e-16}, {"beta": 5, "onset": 300}),
        ({"d_rx": 1e-13}, {"horizon": 5000, "target": DailyCycle(2, 1, 900, 1800)}),
        ({}, {"horizon": 1000.5, "target": Ramp(0, 3, 1000)}),
        ({}, {"target": lambda t: 20.0 * (t % 1200 > 1160), "cap": 1.2e5}),
    ],
)
@pytest.mark.slow
def test_hard_programs_match_highs(physics, setting):
    channel, setting = Channel(**physics), {"duration": 3600, "releases": 100} | setting
    _, rows = dense_program(channel, **setting)
    rival, plan = highs_plan(rows, setting.get("cap")), design_release(channel, **setting)
    assert plan.total == pytest.approx(rival.sum(), rel=1e-5)
    assert plan.lower_bound <= rival.sum() * (1 + 1e-7)
    assert (rows @ plan.alpha).min() >= 1 - 1e-8
    assert (rows @ plan.molecules).min() >= 1 - 1e-8


@pytest.mark.slow
def test_random_small_programs():
    outcomes = [check_setting(*random_setting(seed, most_releases=30)) for seed in range(60)]
    assert outcomes.count("solved+HiGHS") >= 30


@pytest.mark.parametrize("seed", [*range(100, 110), 1199])
def test_random_large_programs(seed):
    assert check_setting(*random_setting(seed, most_releases=3000))


@pytest.mark.parametrize("seed", [*range(200, 220), 2417, 7233])
@pytest.mark.slow
def test_random_programs_of_any_size(seed):
    assert check_setting(*random_setting(seed))


def test_a_binding_cap_on_a_slowly_converging_program():
    """A plan at the cap cannot be scaled up, so the gap stays open until the residual is gone."""
    channel = Channel(d_tx=9.212e-14, d_x=1.4715e-12, r0=1.187e-5, a_rx=1.1485e-7)
    plan = design_release(channel, 604800, 6643, 4.295, beta=0, horizon=935034, cap=1.1954e10)
    assert plan.alpha.max() == pytest.approx(1.1954e10, rel=1e-3)
    assert plan.mean_rate(plan.check_times[-1]) == pytest.approx(4.295, rel=1e-5)


def test_a_first_check_before_molecules_arrive_sets_the_dose():
    channel = Channel(r0=1e-4)
    plan = design_release(channel, duration=3600)
    assert plan.total == pytest.approx(1 / channel.cir_at(channel.r0, 1.2))
    assert (plan.burst_ratio, plan.burst_cause) == (pytest.approx(3000), "onset")
    assert design_release(channel, duration=3600, onset=60).total < 1e-6 * plan.total


@pytest.mark.parametrize(
    ("d_tx", "setting", "cause"),
    [
        (1e-11, {"beta": 5}, "beta"),
        (1e-14, {"beta": 2, "checks_per_interval": 5}, "checks_per_interval"),
        (1e-14, {"horizon": 1e5}, "horizon"),
    ],
)
def test_bursts_name_their_cause(d_tx, setting, cause):
    plan = design_release(Channel(d_tx=d_tx), **setting)
    assert plan.burst_ratio > 100
    assert plan.burst_cause == cause


def test_nothing_is_released_long_before_the_onset():
    plan = design_release(Channel(d_tx=1e-13), onset=40_000)
    assert not plan.molecules[plan.times < 35_000].any()
    assert plan.target_at([39_999, 40_000]).tolist() == [0, 1]


def test_a_target_of_zero_needs_nothing():
    plan = design_release(Channel(), target=lambda t: 0 * t)
    assert (plan.total, plan.lower_bound, plan.molecules.sum()) == (0, 0, 0)
    assert plan.success_probability(100.0) == plan.success_probability(100.0, "path") == 1


def test_one_release():
    channel = Channel()
    assert design_release(channel, 100, 1).total == pytest.approx(1 / channel.cir_at(channel.r0, 100))


@pytest.mark.parametrize(
    ("physics", "setting", "parameter"),
    [
        ({"r0": 1e-4, "d_x": 1e-12}, {"duration": 3600}, "onset"),
        ({"degradation": 10}, {}, "degradation"),
        ({"degradation": 0.01}, {"horizon": 1e5}, "horizon"),
        ({"degradation": 0.01, "d_tx": 1e-11}, {"beta": 5}, "beta"),
        ({}, {"target": 1e16}, "target"),
        ({}, {"cap": 5000}, "cap"),
    ],
)
def test_an_unreachable_target_names_what_would_help(physics, setting, parameter):
    with pytest.raises(UnreachableTargetError, match=f"^{parameter} ") as caught:
        design_release(Channel(**physics), **setting)
    assert caught.value.parameter == parameter


@pytest.mark.parametrize(("d_tx", "beta", "cap"), [(1e-11, 0.0, 7e3), (3e-12, 1.5, 1.2e4)])
def test_the_time_at_which_a_cap_fails_is_where_highs_fails(d_tx, beta, cap):
    channel, setting = Channel(d_tx=d_tx), {"duration": 2400, "releases": 80, "beta": beta}
    with pytest.raises(UnreachableTargetError, match=r"from \d+ s on") as caught:
        design_release(channel, **setting, cap=cap)
    t, rows = dense_program(channel, **setting)
    assert highs_plan(rows[t < caught.value.time], cap) is not None
    assert highs_plan(rows[t <= caught.value.time], cap) is None


@pytest.mark.parametrize(
    "setting",
    [
        {"duration": 0},
        {"releases": 2.5},
        {"releases": 10**6},
        {"beta": -1},
        {"beta": np.nan},
        {"checks_per_interval": 0},
        {"checks_per_interval": 500},
        {"horizon": 1.0},
        {"onset": 1e5},
        {"cap": 0},
        {"target": "high"},
        {"target": lambda t: -t},
        {"target": lambda t: t * np.nan},
        {"target": lambda t: t[:5]},
    ],
)
def test_bad_arguments_are_named(setting):
    with pytest.raises(ParameterError) as caught:
        design_release(Channel(), **setting)
    assert [caught.value.parameter] == list(setting)


def test_an_uncertified_program_gives_bounds_that_hold():
    """Between two releases the rate falls by seven orders, which the error bound cannot follow."""
    channel = Channel(d_tx=0, d_x=1e-12, r0=5.8e-6, a_rx=8.8e-7, degradation=4.1)
    setting = {"duration": 120, "releases": 20, "target": 0.01, "checks_per_interval": 10}
    with pytest.raises(ParameterError, match="ill-conditioned") as refusal:
        design_release(channel, **setting)
    assert refusal.value.parameter == "degradation"
    low, high = map(float, re.findall(r"\d\.\d+e\+\d+", str(refusal.value)))
    assert low <= highs_plan(dense_program(channel, **setting)[1]).sum() <= high


def test_a_passive_receiver_is_refused():
    with pytest.raises(ValueError, match="passive receiver takes up no drug"):
        design_release(Channel(receiver="passive"))


def test_targets_and_their_reprs():
    ramp, cycle = Ramp(1, 3, 100), DailyCycle(2, 0.5, peak_time=6 * 3600)
    assert ramp([0, 50, 500]) == pytest.approx([1, 2, 3])
    assert cycle(np.array([6, 12, 18, 30]) * 3600) == pytest.approx([3, 2, 1, 3])
    assert repr(ramp) == "Ramp(start=1.0, end=3.0, duration=100.0)"
    with pytest.raises(ParameterError, match="swing"):
        DailyCycle(1, 1.5)
