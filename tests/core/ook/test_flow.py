"""Frames and streams of bits in a flow."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

import mobmc_core as mc
from tests.core.flows import dense_rule, sampled_places

LINKS = {
    "tissue": mc.OokLink(mc.Channel(d_rx=1e-13, flow=2e-6, flow_angle=2.5), 60, 6, counting="poisson"),
    "drifting": mc.OokLink(
        mc.Channel(d_tx=1e-12, msd_exponent=0.7, flow=4e-5, flow_angle=0.6, carrier_advection=0.1),
        3,
        6,
        counting="poisson",
    ),
    "fast": mc.OokLink(mc.Channel(start_spread=8e-7, flow=8e-4, degradation=5), 0.09, 6, counting="poisson"),
    "passive": mc.OokLink(
        mc.Channel(d_tx=1e-12, confinement=2e-6, receiver="passive", a_rx=3e-6, flow=3e-5),
        1.8,
        6,
        counting="poisson",
        sampling_time=0.15,
    ),
}


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_a_lone_bit_matches_brute_force(link):
    r, angles, chances = dense_rule(link.channel, link.times[-1], 50)
    shares = link.channel.absorption_at(r, link.sampling_time or link.interval, angles)
    design = link.best_threshold(6000)
    miss = (chances * poisson.cdf(design.threshold, 1 + 1000 * shares)).sum()
    assert design.ber[-1] == pytest.approx((poisson.sf(design.threshold, 1) + miss) / 2, rel=1e-3)
    assert link.taps[-1, 0] == pytest.approx((chances * shares).sum(), rel=1e-6)
    assert link.best_design(6000).max_ber <= design.max_ber


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_interference_matches_a_plain_simulation(link):
    link, rng, frames = replace(link, isi=True), np.random.default_rng(0), 12_000
    r, angles = sampled_places(link.channel, link.times, rng.standard_normal((3, 6, frames)))
    ends = (link.sampling_time or link.interval) + link.times[::-1, None]
    shares = link.channel.absorption_at(r, ends, angles)
    if link.sampling_time is None:
        shares -= link.channel.absorption_at(r, np.maximum(ends - link.interval, 0), angles)
    design = link.best_threshold(600)
    late = 1 + 100 * (shares[:-1] * rng.integers(2, size=(5, frames))).sum(axis=0)
    errors = (poisson.sf(design.threshold, late) + poisson.cdf(design.threshold, late + 100 * shares[-1])) / 2
    assert abs(design.ber[-1] - errors.mean()) < 4 * np.hypot(
        errors.std() / np.sqrt(frames), design.ber_error[-1]
    )
    np.testing.assert_allclose(np.diag(link.taps[:, ::-1]), shares.mean(axis=1), rtol=0.03, atol=1e-7)


@pytest.mark.parametrize(("alpha", "threshold"), [(100, 4), (1e3, 20), (3e3, 45), (1e4, 90)])
def test_a_weak_flow_gives_the_still_fluids_rates_far_into_the_tail(alpha, threshold):
    still, weak = (
        mc.OokLink(mc.Channel(d_tx=1e-14, flow=flow), 30, 3, counting="poisson") for flow in (0, 1e-14)
    )
    np.testing.assert_allclose(weak.ber(alpha, threshold), still.ber(alpha, threshold), rtol=0.02)


@pytest.mark.parametrize("receiver", ["absorbing", "passive"])
def test_a_weak_flow_gives_the_still_fluids_feedback_and_shared_path(receiver):
    still, weak = (
        mc.OokLink(
            mc.Channel(d_rx=3e-12, a_rx=3e-6, flow=flow, receiver=receiver),
            4,
            8,
            isi=True,
            detector="feedback",
            counting="poisson",
        )
        for flow in (0, 1e-14)
    )
    np.testing.assert_allclose(weak.ber(300, 4), still.ber(300, 4), rtol=0.08, atol=1e-3)
    np.testing.assert_allclose(
        weak.shared_path_ber(300, 4), still.shared_path_ber(300, 4), rtol=0.08, atol=1e-3
    )


@pytest.mark.parametrize("advection", [0, 0.1])
def test_a_carrier_that_does_not_diffuse_has_sure_taps(advection):
    channel = mc.Channel(d_tx=0, flow=1e-5, flow_angle=np.pi, carrier_advection=advection)
    link = mc.OokLink(channel, 2, 2, counting="poisson", isi=True)
    own, both = channel.absorption_at(1e-5, [1, 2])
    late = 1 + 300 * (both - own) * np.array([0, 1])
    signal = 300 * channel.absorption_at(1e-5 * (1 + advection), 1)
    assert link.ber(300, 4)[1] == pytest.approx(
        (poisson.sf(4, late) + poisson.cdf(4, late + signal)).mean() / 2, rel=5e-3
    )


@pytest.mark.parametrize("settings", [{}, {"carrier_advection": 0.02, "flow_angle": 0.5}])
def test_the_longest_frame_ends_where_the_chance_first_falls_short(settings):
    channel = mc.Channel(d_rx=1e-13, flow=1e-6, **settings)
    last = mc.max_frame_duration(channel) - 10
    r, angles, chances = dense_rule(channel, last, 80, 7)
    assert chances[channel.absorption_at(r, 10, angles) > 0.02].sum() == pytest.approx(0.8, abs=2e-3)


def test_a_drifting_carrier_ends_the_frame_once_it_is_too_far_downstream():
    channel = mc.Channel(d_tx=0, flow=1e-6, carrier_advection=1)
    distance = 1e-6 * (mc.max_frame_duration(channel) - 10) - 1e-5
    assert channel.absorption_at(distance, 10, np.pi) == pytest.approx(0.02, rel=1e-4)


def test_a_stream_has_the_taps_of_the_flow():
    channel = mc.Channel(flow=1e-4, flow_angle=0.3)
    stream = mc.Stream.through(channel, molecules=1, bit_duration=0.1)
    assert stream.taps.sum() == pytest.approx(0.11342478, rel=1e-6)
    # A passive receiver is sampled as the short pulse passes.
    fast = mc.Channel(flow=0.1, r0=1e-2, receiver="passive")
    peak = mc.Stream.through(fast, molecules=1e4, bit_duration=0.03, memory=5).taps.max()
    assert peak == pytest.approx(1e4 * fast.cir_at(1e-2, 0.1), rel=1e-4)
    with pytest.raises(mc.ParameterError, match="carrier_advection"):
        mc.Stream.through(replace(channel, carrier_advection=0.1), molecules=1, bit_duration=0.1)
