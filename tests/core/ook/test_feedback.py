"""The detector that subtracts the interference expected from its own decisions."""

from dataclasses import replace

import numpy as np
import pytest

from mobmc_core import Channel, OokLink, simulate_link
from tests.core.ook.reference import enumerated_feedback_ber, shares
from tests.core.simulation.reference import assert_fractions_agree

STILL = Channel(d_tx=0, d_x=79.4e-12, a_rx=5e-6)
MOVING = OokLink(Channel(d_rx=1e-13), counting="poisson", isi=True, detector="feedback")


@pytest.mark.parametrize("counting", ["poisson", "gaussian"])
@pytest.mark.parametrize("memory", [2, None])
def test_a_fixed_link_is_exact_with_its_wrong_decisions(counting, memory):
    link = OokLink(STILL, 1.2, 6, 0.5, counting, True, detector="feedback", memory=memory)
    alpha = np.linspace(40, 70, 6)
    expected = enumerated_feedback_ber(link, alpha, 4.3)
    assert link.ber(alpha, 4.3) == pytest.approx(expected, rel=1e-8)
    run = simulate_link(link, alpha, 4.3, 40_000, counting=counting)
    assert_fractions_agree(run.ber, run.count, expected)


@pytest.mark.parametrize(("alpha", "threshold"), [(50, 4.3), (700, 55.0)])
def test_sampled_propagation_matches_the_exact_chain_however_rare_errors_are(alpha, threshold):
    still = OokLink(STILL, 4, 20, 0, "poisson", True, detector="feedback", memory=5)
    exact = still.ber(alpha, threshold)
    sampled = replace(still, channel=replace(STILL, d_tx=1e-24)).evaluate(alpha, threshold)
    assert sampled.mean_ber == pytest.approx(exact.mean(), rel=0.03)
    assert np.mean(np.abs(sampled.ber - exact) <= 2 * sampled.ber_error + 1e-6 * exact) >= 0.9


def test_the_best_threshold_is_on_the_best_step():
    link = OokLink(STILL, 1, 5, 0, "poisson", True, detector="feedback", memory=3, objective="mean")
    scanned = min(link.ber(80, threshold).mean() for threshold in np.arange(3, 10, 0.02))
    assert link.best_threshold(400).mean_ber <= scanned * (1 + 1e-9)


@pytest.mark.parametrize("channel", [MOVING.channel, Channel(r0=2e-6, reflect=True, reactivity=1e-4)])
def test_the_taps_are_means_over_the_distance(channel):
    link = replace(MOVING, channel=channel)
    r = np.linspace(channel.contact if channel.reflect else 0, 1e-4, 400_001)
    for bit, lag in [(1, 0), (1, 7), (29, 1), (12, 29)]:
        density = channel.distance(link.times[bit]).pdf(r)
        assert link.taps[bit, lag] == pytest.approx(np.trapezoid(density * shares(link, r, lag), r), rel=2e-4)


@pytest.mark.slow
def test_a_uniform_release_has_the_reference_rates():
    design = MOVING.best_threshold(1e4)
    assert design.max_ber == pytest.approx(0.032, rel=0.05)
    assert replace(MOVING, objective="mean").best_threshold(1e4).mean_ber == pytest.approx(0.015, rel=0.1)


@pytest.mark.slow
def test_its_design_holds_in_simulated_frames():
    design = MOVING.best_design(1e5)
    run = simulate_link(MOVING, design.molecules, design.threshold, 60_000, counting="poisson")
    assert run.max_ber < 4e-4
    assert run.mean_interval[0] < design.mean_ber < run.mean_interval[1]


@pytest.mark.slow
def test_bursts_of_errors_in_a_long_frame_are_predicted():
    link = OokLink(replace(STILL, d_tx=3e-14), 10, 50, 0, "poisson", True, detector="feedback")
    design = link.evaluate(80, 6.0)
    run = simulate_link(link, 80, 6.0, 6000, counting="poisson", reflect=False)
    assert design.mean_ber == pytest.approx(run.mean_ber, rel=0.05)
