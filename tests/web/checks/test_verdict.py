import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from mobmc_core import Channel, Moments, simulate_distances
from mobmc_core.channel import response_bounds
from mobmc_web.results import Notice
from mobmc_web.topics.common.estimates import (
    Analytic,
    AtLeast,
    Deviation,
    LargestShare,
    Mean,
    Rate,
    Share,
)
from mobmc_web.topics.common.points import log_points, number
from mobmc_web.topics.common.verdict import Comparison, Omission, differences, reflection, verdict

CHANCES = np.linspace(0.01, 0.99, 30)


def coin_tosses(chances, seed=0, trials=10_000):
    return Share(np.random.default_rng(seed).binomial(trials, chances).astype(float), trials)


def test_a_right_curve_passes_and_a_wrong_one_is_named():
    seen = coin_tosses(CHANCES)
    right = verdict([Comparison("the CDF", seen, Analytic(CHANCES))], [], final=True)
    assert right.number("agrees").value == 1
    assert "agrees with the formula within sampling error" in right.sentence

    wrong = verdict([Comparison("the CDF", seen, Analytic(CHANCES**1.1))], [], final=True)
    assert wrong.number("agrees").value == 0
    assert wrong.notices[0].level == "error"
    assert "the CDF at" in wrong.notices[0].text


@pytest.mark.parametrize("bad", [0.56, np.nan])
def test_one_wrong_point_is_enough(bad):
    curve = np.where(np.arange(30) == 7, bad, 0.5)
    (phrase,) = differences([Comparison("the CDF", coin_tosses(np.full(30, 0.5)), Analytic(curve))])
    assert "at 1 of 30 points" in phrase


def test_many_points_raise_no_more_false_alarms_than_few():
    chances = np.r_[0, 1, np.geomspace(1e-9, 0.5, 300)]
    runs = [coin_tosses(chances, seed) for seed in range(200)]
    assert sum(bool(differences([Comparison("P", run, Analytic(chances))])) for run in runs) <= 1
    misses_at_95 = [
        np.any((run.interval(0.05)[0] > chances) | (run.interval(0.05)[1] < chances)) for run in runs
    ]
    assert np.mean(misses_at_95) > 0.9


def test_a_cause_is_named_only_once_like_for_like_agrees():
    bounced = reflection(mc.Channel(), [Comparison("the CDF", coin_tosses(CHANCES**2), Analytic(CHANCES))])
    agreeing = verdict([Comparison("the CDF", coin_tosses(CHANCES), Analytic(CHANCES))], bounced, final=True)
    assert "because of reflection" in agreeing.sentence
    failing = verdict(
        [Comparison("the CDF", coin_tosses(CHANCES), Analytic(CHANCES / 2))], bounced, final=True
    )
    assert "reflection" not in repr(failing)


def rate_against(formula, truth, trials, seed=0):
    seen = Rate(np.random.default_rng(seed).binomial(trials, [truth]).astype(float), trials)
    return Comparison("the BER", seen, Analytic(np.array([formula])))


def answers(*arguments, **options):
    judged = verdict(*arguments, final=True, **options)
    return judged.number("agrees").text, judged.number("real_agrees").text


@pytest.mark.parametrize("trials", [100, 10_000, 100_000, 300_000, 1_000_000])
@pytest.mark.parametrize("truth", [0.0, 0.74e-3, 1.26e-3])
def test_a_formula_that_is_off_by_the_margin_hardly_ever_gets_a_yes(truth, trials):
    said = [answers([rate_against(1e-3, truth, trials, seed)], [])[0] for seed in range(200)]
    assert said.count("Yes") <= 10


@pytest.mark.parametrize("trials", [1000, 30_000])
def test_the_sample_that_is_asked_for_settles_it(trials):
    judged = verdict([rate_against(1e-3, 1e-3, trials)], [], final=True)
    assert judged.number("agrees").text == "Not known" and np.isnan(judged.number("real_agrees").value)
    enough = round(trials * judged.notices[0].growth)
    assert enough < 1_000_000
    said = [answers([rate_against(1e-3, 1e-3, enough, seed)], []) for seed in range(100)]
    assert said.count(("Yes", "Yes")) >= 85


def test_a_probability_near_zero_is_confirmed_where_a_rate_is_not():
    events, formula = np.zeros(3), Analytic(np.full(3, 1e-9))
    assert answers([Comparison("P", Share(events, 1000), formula)], []) == ("Yes", "Yes")
    assert answers([Comparison("BER", Rate(events, 1000), formula)], []) == ("Not known", "Not known")


@pytest.mark.parametrize("comparisons", [[], [rate_against(0.01, 0.01, 50)]], ids=["not run", "too small"])
def test_an_effect_that_the_run_cannot_show_forbids_a_yes_and_is_not_called_harmless(comparisons):
    right = [rate_against(0.01, 0.01, 10**6)]
    judged = verdict(right, [Omission("wind", "it blows", comparisons, Notice("Build a fan."))], final=True)
    assert (judged.number("agrees").text, judged.number("real_agrees").text) == ("Yes", "Not known")
    assert [notice.text for notice in judged.notices[:-1]] == ["Build a fan."]
    assert judged.notices[-1].level == "info"


@pytest.mark.parametrize(("truth", "expected"), [(0.02, "No"), (0.005, "Not known")])
def test_an_effect_that_was_not_run_may_cancel_another_only_in_its_own_direction(truth, expected):
    seen = rate_against(0.01, truth, 10**6)
    omissions = [*reflection(mc.Channel(), [seen]), Omission("wind", "it only adds errors", [])]
    overall = [Comparison("the BER", AtLeast(seen.simulated), seen.expected, needed=False)]
    assert answers([rate_against(0.01, 0.01, 10**6)], omissions, overall=overall) == ("Yes", expected)


def test_a_difference_without_a_known_cause_clears_no_cause():
    right = [rate_against(0.01, 0.01, 10**6)]
    judged = verdict(
        right, reflection(mc.Channel(), right), final=True, overall=[rate_against(0.01, 0.012, 10**6)]
    )
    assert judged.number("real_agrees").text == "No"
    assert judged.notices[0].text == "This sample cannot tell the effect of reflection."
    assert "No effect" not in repr(judged)


@pytest.mark.parametrize("count", [10, 300])
@pytest.mark.parametrize(("t", "tau"), [(1, 0.17), (3600, 0.17), (1e5, 1e-3), (100, 1e-3)])
def test_intervals_of_a_skewed_cir_hold_their_mean_and_deviation(t, tau, count):
    channel = Channel()
    runs = channel.cir_at(
        simulate_distances(channel, t, 1000 * count, reflect=False).reshape(1000, count), tau
    )
    law, bounds = channel.cir(t, tau), response_bounds(channel, channel.cir_at, t, tau)
    for kind, truth in ((Mean, law.mean()), (Deviation, law.std())):
        low, high = kind(Moments.of(runs), bounds).interval(0.05)
        assert np.mean((low <= truth) & (truth <= high)) >= 0.94


def test_intervals_are_hardly_wider_than_the_usual_ones_where_those_hold():
    channel = Channel()
    samples = channel.cir_at(simulate_distances(channel, 360, 100_000, reflect=False)[:, 0], 0.17)
    low, high = Mean(Moments.of(samples), response_bounds(channel, channel.cir_at, 360, 0.17)).interval(0.05)
    assert 1 < (high - low) / (2 * 1.96 * stats.sem(samples)) < 1.05


def test_the_interval_of_the_worst_bit_allows_for_luck():
    counts = np.random.default_rng(0).binomial(10_000, 0.01, (2000, 30))
    low, high = LargestShare(counts, 10_000).interval(0.05)
    assert np.mean((low <= 0.01) & (high >= 0.01)) >= 0.95


def test_what_was_never_seen_is_a_bound_and_never_zero():
    seen, unseen = log_points("BER", [1, 2], Share(np.array([5.0, 0.0]), 1000))
    assert (seen.y, unseen.style, unseen.y) == (0.005, "bounds", pytest.approx(0.00368, rel=0.01))
    assert number("ber", "BER", Share(np.array(0.0), 1000)).text == "below 0.0037"
