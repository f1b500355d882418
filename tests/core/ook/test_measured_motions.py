"""Links whose carrier has a start with a spread, a fractional path or a tether."""

import numpy as np
import pytest
from scipy.special import ndtr

import mobmc_core as mc
from mobmc_core.ook._taps.of_channel import taps_of
from tests.core.motions import MOTIONS, brute_distances


@pytest.mark.parametrize("settings", MOTIONS.values(), ids=MOTIONS)
def test_sampled_frames_have_the_joint_law_of_the_taps(settings):
    link = mc.OokLink(mc.Channel(**settings), 400, 8, isi=True)
    middles, weights = taps_of(link._slots).sample_frames(16384)
    brute = link.channel.absorption_at(
        brute_distances(link.channel, link.times, 100_000)[:, 0], link.interval
    )
    np.testing.assert_allclose(link.taps[:, 0], brute.mean(axis=0), rtol=0.015)
    expected = np.cov(np.log(brute.T))
    np.testing.assert_allclose(
        np.cov(np.log(next(middles)), aweights=weights), expected, atol=0.05 * expected.max()
    )


@pytest.mark.parametrize("detector", ["fixed", "feedback"])
@pytest.mark.parametrize("settings", MOTIONS.values(), ids=MOTIONS)
def test_a_design_has_the_error_rates_of_the_simulation(settings, detector):
    link = mc.OokLink(mc.Channel(**settings), 120, 6, counting="poisson", isi=True, detector=detector)
    design = link.best_design(1500)
    run = mc.simulate_link(link, design.alpha, design.threshold, 40_000, counting="poisson", reflect=False)
    np.testing.assert_allclose(run.errors / run.count, design.ber, rtol=0.08, atol=0.0015)


def test_a_lone_bit_from_a_start_with_a_spread():
    link = mc.OokLink(mc.Channel(d_tx=0, start_spread=4e-6), 10, 1)
    p = link.channel.absorption_at(brute_distances(link.channel, np.zeros(1), 200_000), 10)
    miss = ndtr((8 - 1 - 150 * p) / np.sqrt(1 + 150 * p * (1 - p))).mean()
    assert link.ber(150, 8)[0] == pytest.approx(miss / 2, rel=0.01)
    assert link.taps[0, 0] == pytest.approx(p.mean(), rel=0.01)
    particles = mc.simulate_link(link, 150, 8, 3000, counting="particles", reflect=False)
    assert particles.max_ber == pytest.approx(
        mc.simulate_link(link, 150, 8, reflect=False).max_ber, abs=0.025
    )


def test_the_longest_frame():
    plain = mc.max_frame_duration(mc.Channel(d_tx=1e-13)) - 10
    # Each reaches the same variance.
    assert mc.max_frame_duration(mc.Channel(d_tx=1e-13, msd_exponent=0.5)) - 10 == pytest.approx(plain**2)
    assert mc.max_frame_duration(mc.Channel(d_tx=1e-13, start_spread=4e-6)) - 10 == pytest.approx(plain - 80)
    assert mc.max_frame_duration(mc.Channel(d_tx=1e-13, confinement=2e-6)) == np.inf
    assert mc.max_frame_duration(mc.Channel(d_tx=0, start_spread=4e-6)) == np.inf
    assert mc.max_frame_duration(mc.Channel(d_tx=0, start_spread=4e-5)) == 0
