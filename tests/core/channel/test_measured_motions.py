"""A start with a spread, fractional Brownian motion and a tether, in the channel's laws."""

from itertools import islice

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.channel import MOTIONS as REGISTERED
from mobmc_core.channel import faster_mover, held_still, is_random, motion_of, touching_share
from tests.core.motions import MOTIONS, UnitNormals, brute_distances, own_covariance


@pytest.mark.parametrize(
    ("settings", "mean", "deviation", "correlation"),
    [
        ({"msd_exponent": 0.5}, 0.091194081, 0.031054541, 0.512),
        ({"msd_exponent": 1.3}, 0.0027002557, 0.019339471, 0.254),
        ({"confinement": 2e-6}, 0.09001053, 0.052426465, 0.171),
        ({"start_spread": 5e-6}, 0.034056845, 0.064545942, 0.685),
    ],
)
def test_the_reference_values(settings, mean, deviation, correlation):
    channel = mc.Channel(**settings)
    h = channel.cir(3600, 0.17)
    assert (h.mean(), h.std()) == pytest.approx((mean, deviation), rel=5e-8)
    assert channel.cir_correlation(360, 1000, 0.17) == pytest.approx(correlation, abs=0.002)


@pytest.mark.parametrize("receiver", [{}, {"reactivity": 2e-5}, {"receiver": "passive"}], ids=str)
@pytest.mark.parametrize("settings", MOTIONS.values(), ids=MOTIONS)
def test_laws_and_correlation_are_those_of_sampled_positions(settings, receiver):
    channel, times = mc.Channel(**settings, **receiver), np.array([0.0, 150.0, 170.0, 500.0])
    r = brute_distances(channel, times, 100_000)[:, 0]
    h, varies = channel.cir_at(r, 0.3), np.s_[0 if channel.start_spread else 1 :]
    np.testing.assert_allclose(channel.distance(times).mean(), r.mean(axis=0), rtol=0.005)
    np.testing.assert_allclose(
        channel.absorption(times, 10).mean(), channel.absorption_at(r, 10).mean(axis=0), rtol=0.02
    )
    np.testing.assert_allclose(
        channel.cir(times[varies], 0.3).cdf(np.median(h[:, varies], axis=0)), 0.5, atol=0.007
    )
    found = channel.cir_correlation(times[varies], times[varies, None], 0.3)
    np.testing.assert_allclose(found, np.corrcoef(h[:, varies].T), atol=0.012)


@pytest.mark.parametrize(
    "settings", [{"msd_exponent": 1 + 1e-9}, {"msd_exponent": 1 - 1e-9}, {"confinement": 10.0}]
)
def test_the_integral_over_the_angle_tends_to_the_brownian_one(settings):
    t, tau = np.array([[0.01], [30.0], [5000.0]]), np.array([[[0.01]], [[5.0]]])
    found, brownian = (
        mc.Channel(**each).cir_correlation(t, t * [1.01, 2, 30], tau) for each in (settings, {})
    )
    np.testing.assert_allclose(found, brownian, atol=3e-7)


@pytest.mark.parametrize("settings", [{"msd_exponent": 0.3}, {"msd_exponent": 1.9}, {"confinement": 1e-8}])
def test_a_small_move_has_the_correlation_of_the_position(settings):
    channel = mc.Channel(d_tx=1e-21, **settings)
    covariance = own_covariance(channel, [100.0, 400.0])
    expected = covariance[0, 1] / np.sqrt(covariance.diagonal().prod())
    assert channel.cir_correlation(100, 400, 0.05) == pytest.approx(expected, abs=1e-3)


def test_coherence_times():
    for settings in ({"start_spread": 5e-6}, {"confinement": 2e-6, "start_spread": 1e-6}):
        channel, t = mc.Channel(**settings), np.array([0.0, 1e-30, 360.0])
        np.testing.assert_allclose(
            channel.cir_correlation(t, t + channel.coherence_time(t, 0.17), 0.17), 0.5, atol=1e-4
        )
    assert mc.Channel(confinement=1e-7, start_spread=5e-6).coherence_time(360, 0.17) == np.inf
    # For a small move, 1 − correlation is (lag/t)^γ/2.
    nearly_white = mc.Channel(d_tx=1e-18, msd_exponent=0.02)
    assert nearly_white.coherence_time(360, 0.05, level=0.9) == pytest.approx(360 * 0.2**50, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    "settings",
    [*({"msd_exponent": gamma} for gamma in (0.01, 0.6, 1.3, 1.99)), {"confinement": 1e-6}],
    ids=str,
)
def test_the_steps_have_the_covariance(settings):
    channel, count = mc.Channel(**settings), 320
    steps = motion_of(channel).carrier.steps(7.0, count, UnitNormals(-1))
    paths, covariance = (
        np.cumsum(list(islice(steps, count)), axis=0),
        own_covariance(channel, 7.0 * np.arange(1, count + 1)),
    )
    np.testing.assert_allclose(paths @ paths.T, covariance, atol=1e-6 * covariance.max())


@pytest.mark.parametrize(
    ("settings", "parameter", "named"),
    [
        ({"reflect": True, "msd_exponent": 0.5}, "reflect", "msd_exponent"),
        ({"reflect": True, "confinement": 1e-6}, "reflect", "confinement"),
        ({"reflect": True, "start_spread": 1e-6}, "reflect", "start_spread"),
        ({"confinement": 1e-6, "msd_exponent": 0.5}, "confinement", "msd_exponent"),
        ({"motion": "slowing", "msd_exponent": 0.5}, "msd_exponent", "slowing"),
        ({"motion": "slowing", "confinement": 1e-6}, "confinement", "slowing"),
        ({"msd_exponent": 2}, "msd_exponent", "at most"),
        ({"msd_exponent": 0}, "msd_exponent", "at least"),
        ({"confinement": 0}, "confinement", "greater than"),
        ({"start_spread": -1e-6}, "start_spread", "at least"),
    ],
)
@pytest.mark.usefixtures("manual")
def test_what_has_no_formula_is_refused_by_name(settings, parameter, named):
    with pytest.raises(mc.ParameterError, match=named) as refusal:
        mc.Channel(**settings)
    assert refusal.value.parameter == parameter


def test_a_correlated_motion_of_ones_own_is_refused():
    with pytest.raises(mc.InputError, match="must be independent"):
        REGISTERED["springy"] = type(motion_of(mc.Channel(confinement=1e-6)).carrier)


def test_the_scales():
    channel = mc.Channel(d_tx=1e-13, d_rx=1e-14, confinement=1e-6, start_spread=1e-7)
    assert [faster_mover(channel, t) for t in (0.01, 1, 1000)] == ["start_spread", "d_tx", "d_rx"]
    assert is_random(mc.Channel(d_tx=0, start_spread=1e-7))
    assert not is_random(held_still(channel))
    assert touching_share(channel, 1) == 0
    with pytest.raises(mc.ParameterError, match="confinement"):
        touching_share(channel, 1000)
