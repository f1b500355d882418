"""A reactive receiver and a bouncing carrier, in each of the link's models."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from mobmc_core import Channel, OokLink, max_frame_duration, simulate_link
from tests.core.ook.reference import averaged_ber, shares
from tests.core.ook.sweep import check_setting, random_setting, with_extensions
from tests.core.simulation.reference import assert_fractions_agree, reflected_cdf

CLOSE = Channel(d_tx=1e-13, r0=3e-6, a_rx=2e-6, a_tx=5e-7)
CHANNELS = pytest.mark.parametrize(
    "channel",
    [
        replace(CLOSE, reactivity=3e-5),
        replace(CLOSE, reflect=True),
        replace(CLOSE, reactivity=3e-5, reflect=True),
    ],
    ids=["reactive", "bouncing", "both"],
)


@CHANNELS
@pytest.mark.parametrize("isi", [False, True])
def test_ber_matches_plain_random_frames(channel, isi):
    link = OokLink(channel, 24, 12, counting="poisson", isi=isi)
    design, (expected, error) = link.evaluate(40, 7), averaged_ber(link, 40, 7, 15_000)
    margin = 4 * np.hypot(error, design.ber_error) + 1e-9
    assert (np.abs(design.ber - expected) < margin).all()
    assert (np.abs(replace(link, channel=CLOSE).ber(40, 7) - expected) > margin).any()


def test_a_bouncing_carriers_ber_is_right_to_six_digits():
    channel = replace(CLOSE, reactivity=3e-5, reflect=True)
    link, edges = OokLink(channel, 40, 2, noise=0, counting="poisson"), np.linspace(2.5e-6, 2.5e-5, 20_001)
    mass = np.diff(reflected_cdf(edges, channel.r0, channel.contact, channel.d2, 20))
    expected = mass @ np.exp(-10 * shares(link, (edges[1:] + edges[:-1]) / 2, 0)) / 2
    assert link.ber(10, 0)[1] == pytest.approx(expected, rel=1e-6)


def test_the_longest_frame_of_a_bouncing_carrier_at_a_reactive_receiver():
    channel = replace(CLOSE, reactivity=3e-5, reflect=True)
    reach = brentq(lambda r: shares(OokLink(channel), r, 0) - 0.15, channel.contact, 1e-4, xtol=1e-15)
    last = brentq(lambda t: reflected_cdf(reach, channel.r0, channel.contact, channel.d2, t) - 0.8, 1, 1e4)
    assert max_frame_duration(channel, 10, 0.15, 0.8) == pytest.approx(last + 10, rel=1e-6)


@CHANNELS
@pytest.mark.parametrize("detector", ["fixed", "feedback"])
def test_particles_bear_out_the_binomial_simulator(channel, detector):
    link = OokLink(replace(channel, degradation=0.3), 6, 3, counting="poisson", isi=True, detector=detector)
    particles = simulate_link(link, 20, 4, 3000, counting="particles", reflect=False)
    counted = simulate_link(link, 20, 4, 40_000, reflect=False)
    assert_fractions_agree(particles.ber, particles.count, counted.ber, slack=0.004)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_random_settings(seed):
    rng = np.random.default_rng(seed)
    link, molecules = random_setting(rng, isi=seed > 0, most_bits=40)
    check_setting(with_extensions(link, rng), molecules, rng, joint=True)
