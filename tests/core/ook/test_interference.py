"""Error rates and designs when molecules of earlier bits are counted too."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from mobmc_core import Channel, OokLink
from tests.core.ook.reference import averaged_ber, counted_ber, enumerated_ber, shares
from tests.core.ook.sweep import check_setting, random_setting

SLOW = Channel(d_rx=1e-13)
FULL = OokLink(SLOW, counting="poisson", isi=True)
BOTH_LAWS = pytest.mark.parametrize("counting", ["gaussian", "poisson"])


def assert_agrees(design, expected, error):
    """Within 5% or the reference's sampling error, and within the errors that both declare."""
    gap = np.abs(design.ber - expected)
    assert (gap <= np.maximum(0.05 * expected, 4 * error)).all()
    assert (gap <= 5 * np.hypot(error, design.ber_error) + 1e-3 * expected).all()


@pytest.mark.parametrize(("molecules", "delivered"), [(1e4, 0.28), (1e5, 0.49)])
def test_what_the_papers_design_delivers(molecules, delivered):
    paper = OokLink(SLOW)
    design = paper.best_release(molecules, paper.best_threshold(molecules).threshold)
    assert FULL.ber(design.alpha, design.threshold).max() == pytest.approx(delivered, abs=0.005)


@BOTH_LAWS
@pytest.mark.parametrize(("alpha", "threshold"), [(300, 8), (3000, 90)])
def test_at_rest_every_pattern_of_bits_can_be_summed(counting, alpha, threshold):
    link = OokLink(Channel(d_tx=0), 150, 15, counting=counting, isi=True)
    assert_agrees(link.evaluate(alpha, threshold), enumerated_ber(link, alpha, threshold), 0.0)


@BOTH_LAWS
@pytest.mark.parametrize(
    ("channel", "sampling_time", "alpha", "threshold"),
    [
        pytest.param(SLOW, None, np.linspace(150, 600, 8), 7, id="slow receiver"),
        pytest.param(Channel(d_rx=1e-11, r0=2e-6), None, 100, 4, id="through the receiver"),
        pytest.param(replace(SLOW, receiver="passive", degradation=0.01), 4.0, 2e5, 8, id="passive"),
        pytest.param(Channel(d_x=1e-12, d_tx=3e-14, degradation=0.2), None, 1e5, 60, id="near passes"),
    ],
)
@pytest.mark.slow
def test_ber_matches_plain_random_frames(counting, channel, sampling_time, alpha, threshold):
    link = OokLink(channel, 80, 8, counting=counting, isi=True, sampling_time=sampling_time)
    assert_agrees(link.evaluate(alpha, threshold), *averaged_ber(link, alpha, threshold, 30_000))


@pytest.mark.parametrize("bits", [3, 12])
@pytest.mark.parametrize("threshold", [2544, 3006])
def test_a_rare_near_pass_is_found(bits, threshold):
    # Only the last two bits release, and the last is too strong to miss. So it is wrong only when the
    # release before it comes from close by, which is one integral over the distance.
    channel = Channel(d_x=1e-12, d_tx=3e-14 / (bits - 2))
    link = OokLink(channel, 10 * bits, bits, counting="poisson", isi=True)
    r = np.linspace(1e-6, 2e-5, 20_001)
    alarm = stats.poisson.sf(threshold, 1 + 1e5 * shares(link, r, 1))
    expected = np.trapezoid(channel.distance(link.times[-2]).pdf(r) * alarm, r) / 4
    design = link.evaluate([0] * (bits - 2) + [1e5, 1e12], threshold)
    assert expected < 1e-6
    assert abs(design.ber[-1] - expected) < 4 * design.ber_error[-1] < expected


@BOTH_LAWS
def test_ber_matches_counted_errors(counting):
    noise = 1 if counting == "poisson" else 50
    link = OokLink(SLOW, 100, 10, noise, counting, isi=True)
    design = link.evaluate(500, noise + 12)
    expected, error = counted_ber(link, 500, design.threshold, 50_000)
    assert (np.abs(design.ber - expected) < np.maximum(0.05 * expected, 4 * error)).all()


@BOTH_LAWS
def test_fast_degradation_restores_the_papers_assumption(counting):
    link = OokLink(replace(SLOW, degradation=3.0), counting=counting, isi=True)
    exact = replace(link, isi=False).ber(1e8, 16)
    assert exact.max() < 1e-9
    design = link.evaluate(1e8, 16)
    assert design.ber == pytest.approx(exact, rel=0.05, abs=1e-15)
    assert (np.abs(design.ber - exact) <= 5 * design.ber_error + 1e-3 * exact).all()


def test_the_first_bit_has_nothing_before_it():
    design = FULL.evaluate(300, 6)
    assert design.ber[0] == pytest.approx(replace(FULL, isi=False).ber(300, 6)[0], rel=1e-12)
    assert design.ber_error[0] == 0
    assert (design.ber_error[1:] > 0).all()
    assert (
        replace(FULL, bits=1).best_design(100).threshold
        == OokLink(SLOW, bits=1, counting="poisson").best_threshold(100).threshold
    )


def test_a_slider_moves_the_ber_smoothly():
    links = [replace(FULL, channel=Channel(d_rx=d_rx)) for d_rx in np.linspace(1e-13, 1.004e-13, 5)]
    rises = np.diff([link.ber(3000, 50)[-1] for link in links])
    assert rises.min() > 0
    assert rises == pytest.approx(rises.mean(), rel=0.02)


def test_long_frames_agree_with_short_ones_on_the_bits_they_share():
    short, long = FULL.evaluate(300, 7), replace(FULL, duration=3000, bits=300).evaluate(300, 7)
    assert (np.abs(long.ber[:30] - short.ber) <= 5 * long.ber_error[:30] + 1e-12).all()


@pytest.mark.parametrize(
    ("link", "thresholds"),
    [
        (replace(FULL, duration=170, bits=17), np.arange(4.0, 20)),
        pytest.param(
            OokLink(Channel(d_tx=0, d_x=2e-12), 30, 3, isi=True), np.arange(10.0, 200, 6), id="many minima"
        ),
    ],
)
def test_no_threshold_on_a_grid_is_better(link, thresholds):
    design = link.best_threshold(1e4)
    assert design.max_ber <= min(link.ber(design.alpha, value).max() for value in thresholds) * (1 + 1e-6)


@BOTH_LAWS
@pytest.mark.parametrize("threshold", [-0.5, 4, 12])
@pytest.mark.slow
def test_no_split_of_two_bits_is_better(counting, threshold):
    link = OokLink(Channel(d_tx=0), 20, 2, counting=counting, isi=True)
    scanned = min(enumerated_ber(link, [first, 800 - first], threshold).max() for first in range(0, 800, 4))
    design = link.best_release(800, threshold)
    assert enumerated_ber(link, design.alpha, threshold).max() <= scanned * 1.005
    assert design.alpha.sum() == pytest.approx(800)


def test_a_search_that_dithers_at_its_minimum_has_converged():
    rng = np.random.default_rng(339)
    link, molecules = random_setting(rng, isi=True)
    assert link.best_release(molecules, link.best_threshold(molecules).threshold).converged


@pytest.mark.slow
def test_the_joint_design_holds_in_frames_that_it_was_not_fitted_to():
    design = FULL.best_design(1e5)
    assert design.converged
    assert design.max_ber < 0.5 * FULL.best_threshold(1e5).max_ber
    counted, error = counted_ber(FULL, design.molecules, design.threshold, 40_000)
    assert counted.max() < 0.0025
    assert (np.abs(counted - design.ber) < 4.5 * error).all()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_random_settings(seed):
    rng = np.random.default_rng(seed)
    check_setting(*random_setting(rng, isi=True, most_bits=12), rng, joint=seed % 2 == 0)
