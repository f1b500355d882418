import numpy as np
import pytest
from scipy import stats

from mobmc_core import Channel, Moments, simulate_distances
from mobmc_web.topics.common.estimates import Analytic, Deviation, LargestShare, Mean, Share, response_bounds
from mobmc_web.topics.common.points import log_points, number
from mobmc_web.topics.common.verdict import Comparison, differences, reflection, verdict

CHANCES = np.linspace(0.01, 0.99, 30)


def coin_tosses(chances, seed=0, trials=10_000):
    return Share(np.random.default_rng(seed).binomial(trials, chances).astype(float), trials)


def test_a_right_curve_passes_and_a_wrong_one_is_named():
    seen = coin_tosses(CHANCES)
    right = verdict([Comparison("the CDF", seen, Analytic(CHANCES))], [], final=True)
    assert right.number("agrees").value == 1
    assert "follows the formula within sampling error" in right.sentence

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
    bounced = [reflection([Comparison("the CDF", coin_tosses(CHANCES**2), Analytic(CHANCES))])]
    agreeing = verdict([Comparison("the CDF", coin_tosses(CHANCES), Analytic(CHANCES))], bounced, final=True)
    assert "because of reflection" in agreeing.sentence
    failing = verdict(
        [Comparison("the CDF", coin_tosses(CHANCES), Analytic(CHANCES / 2))], bounced, final=True
    )
    assert "reflection" not in repr(failing)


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
