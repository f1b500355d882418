"""Carriers in a flow, and the plans and links that they serve."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from mobmc_core.simulation import simulate_places
from mobmc_core.simulation._link import _mean_taps, _taps
from mobmc_core.simulation._surfaces.registry import surface_of
from tests.core.simulation.reference import assert_fractions_agree

FLOW = {"flow": 1e-5, "flow_angle": 0.5, "carrier_advection": 0.002}


@pytest.mark.parametrize(
    ("motion", "variance"),
    [
        ({"d_rx": 1e-14, "start_spread": 1e-6}, 4e-14 * 360 + 1e-12),
        ({"msd_exponent": 0.6}, 2e-14 * 360**0.6),
        ({"confinement": 1e-6}, -1e-12 * np.expm1(-7.2)),
    ],
)
def test_the_flow_moves_the_mean_of_every_motion(motion, variance):
    r, angle = (
        each[:, 0] for each in simulate_places(mc.Channel(**FLOW, **motion), [360, 50], 20_000, 0, False)
    )
    upstream = stats.norm(1e-5 * np.cos(0.5) - 7.2e-6, np.sqrt(variance))
    off_axis = stats.rice(1e-5 * np.sin(0.5) / np.sqrt(variance), scale=np.sqrt(variance))
    assert stats.kstest(r * np.cos(angle), upstream.cdf).pvalue > 1e-3
    assert stats.kstest(r * np.sin(angle), off_axis.cdf).pvalue > 1e-3


def test_a_carrier_in_a_weak_flow_bounces_as_in_still_fluid():
    channel = mc.Channel(r0=2e-6, d_rx=1e-14, flow=1e-12, carrier_advection=1)
    law = mc.Channel(r0=2e-6, d_rx=1e-14, reflect=True).distance(100)
    levels = np.array([0.02, 0.2, 0.5, 0.9])
    shares = (mc.simulate_distances(channel, [100], 20_000) < law.ppf(levels)).mean(axis=0)
    assert (np.abs(shares - levels) < 4 * np.sqrt(levels * (1 - levels) / 20_000)).all()


def test_a_drifting_carrier_slides_round_the_receiver_whatever_the_step():
    channel, rng, count = (
        mc.Channel(r0=1.5e-6, flow=4e-8, flow_angle=0.2, carrier_advection=1),
        np.random.default_rng(0),
        6000,
    )
    # Short steps, and a mirror at the surface.
    x = np.tile([[-1.5e-6 * np.cos(0.2)], [1.5e-6 * np.sin(0.2)], [0]], count)
    for _ in range(1000):
        x += np.sqrt(2e-14 * 0.05) * rng.standard_normal(x.shape) + [[4e-8 * 0.05], [0], [0]]
        r = np.linalg.norm(x, axis=0)
        x *= np.maximum(r, 2 * channel.contact - r) / r
    r, angles = (each[:, 0] for each in simulate_places(channel, [50], count, 0, True))
    for found, expected in ((-r * np.cos(angles), x[0]), (r * np.sin(angles), np.hypot(x[1], x[2]))):
        assert abs(found.mean() - expected.mean()) < 4 * expected.std() * np.sqrt(2 / count)
    assert r.min() >= channel.contact


def test_a_carrier_that_only_drifts_is_refused_a_bounce_if_it_meets_the_receiver():
    floating = mc.Channel(d_tx=0, flow=1e-6, carrier_advection=1)
    assert mc.simulate_distances(floating, 5, 1) == pytest.approx(5e-6, rel=0.01)
    assert mc.simulate_distances(replace(floating, flow_angle=np.pi), 30, 1) == pytest.approx(4e-5, rel=0.01)
    with pytest.raises(mc.ParameterError, match="reflect"):
        mc.simulate_distances(floating, 30, 1)


@pytest.mark.parametrize("carriers", [1, 100])
def test_one_release_has_the_series_mean_and_deviation(carriers):
    plan = mc.evaluate_release(mc.Channel(**FLOW), [0, 1], 720, carriers=carriers, release="pulse")
    rate = mc.simulate_delivery(plan, 360.17, 20_000 if carriers == 1 else 4000, reflect=False).rate
    assert rate.mean == pytest.approx(0.21391445, abs=4 * rate.mean_error[0])
    assert rate.std * np.sqrt(carriers) == pytest.approx(0.07175863, rel=0.05)


def test_a_steady_release_delivers_the_share_that_is_ever_absorbed():
    plan = mc.evaluate_release(mc.Channel(d_tx=0, flow=1e-4, flow_angle=0.3), np.full(20, 5.0), 100)
    assert mc.simulate_delivery(plan, [50, 72.3], 1).rate.mean == pytest.approx(0.11342478, rel=1e-4)


def test_a_carrier_at_rest_that_just_meets_its_target_is_on_target():
    channel = mc.Channel(d_tx=0, flow=1e-4, flow_angle=0.3)
    plan = mc.evaluate_release(channel, [1 / 0.15781471], 0.17, release="pulse")
    assert mc.simulate_delivery(plan, count=2).success_probability == 1


@pytest.mark.slow
@pytest.mark.parametrize(("receiver", "threshold"), [("absorbing", 9), ("passive", 1)])
def test_particles_and_the_law_give_the_same_errors(receiver, threshold):
    channel = mc.Channel(r0=4e-6, d_tx=3e-12, d_rx=1e-14, flow=1e-4, flow_angle=0.6, carrier_advection=0.2)
    link = mc.OokLink(replace(channel, receiver=receiver), duration=0.15, bits=5, isi=True, noise=0.3)
    law, particles = (
        mc.simulate_link(link, 60, threshold, count, counting=counting, reflect=False)
        for counting, count in (("binomial", 100_000), ("particles", 3000))
    )
    assert_fractions_agree(particles.ber, 3000, law.ber, slack=0.004)


@pytest.mark.parametrize("receiver", ["absorbing", "passive"])
def test_a_feedback_detector_expects_the_mean_taps(receiver):
    channel = mc.Channel(d_tx=3e-11, flow=1e-4, flow_angle=0.3, carrier_advection=0.3, receiver=receiver)
    link, surface = mc.OokLink(channel, duration=0.25, bits=5), surface_of(channel)
    r, angle = simulate_places(channel, link.times[2], 50_000, 0, False)
    taps = mc.Moments.of(_taps(link, surface, (r * np.exp(1j * angle))[:, 0], 3).T)
    assert np.all(np.abs(_mean_taps(link, surface, 2)[2] - taps.mean) < 4 * taps.mean_error)


def test_each_frame_starts_from_the_carriers_angle():
    channel = mc.Channel(d_tx=0, flow=1e-5, flow_angle=np.pi / 4, carrier_advection=np.sqrt(0.5) / 30)
    link, asked = mc.OokLink(channel, duration=30, bits=1, noise=0, counting="poisson"), []

    def design(moved):
        asked.append(moved.channel.flow_angle)
        return moved.evaluate(30, 0.5)

    frames = mc.simulate_frames(link, design, 3, 20_000)
    assert asked == [frame.angle for frame in frames] == pytest.approx(np.pi / 4 * np.arange(1, 4))
    p = mc.simulate_molecules(replace(channel, flow_angle=0.75 * np.pi), 30, 400_000)
    assert_fractions_agree(frames[2].kept.ber, 20_000, (1 - p) ** 30 / 2, slack=0.005)
