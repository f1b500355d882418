"""h and p in a flow, with their moments, laws and correlation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri
from scipy.stats import ncx2, qmc

import mobmc_core as mc
from mobmc_core.channel import (
    cir_statistics,
    fullest_delay,
    place_at,
    receiver_of,
    receiver_path_variance,
    response_bounds,
    rough_quantiles,
    travel_time,
)
from tests.core.flows import by_mpmath, dense_rule, pulse_time, random_channel, sampled_places

NORMALS = ndtri(qmc.Sobol(6, rng=1).random(2**17) + 2**-31).T.reshape(2, 3, -1).transpose(1, 0, 2)


def case(seed):
    rng = np.random.default_rng(seed)
    channel = random_channel(rng, receiver="passive" if seed % 4 == 3 else "absorbing")
    # The sampled references cannot follow a carrier that has drifted far downstream.
    return (
        channel,
        10 ** rng.uniform(1, 2.3 if channel.carrier_advection else 4),
        pulse_time(channel) * 10 ** rng.uniform(-0.4, 0.5),
    )


def sampled(channel, times, delay, *, share=False):
    """h or p along quasi-random paths."""
    places = place_at(channel, *sampled_places(channel, times, NORMALS[:, : len(times)]))
    return np.exp(receiver_of(channel).log_value(places, delay, share=share))


@pytest.mark.parametrize(
    ("flow", "angle", "advection", "tau", "printed"),
    [
        (1e-6, 0, 0, 0.17, (0.097031414, 0.086992717, 0.09217162, 0.06600598)),
        (1e-5, 0, 0, 0.17, (0.15909758, 0.10533809, 0.13830761, 0.08209204)),
        (1e-5, np.pi, 0, 0.17, (0.047227571, 0.030763119, 0.05116147, 0.04531134)),
        (1e-4, 0.3, 0, 0.17, (0.15781471, 0.11342478, 0.15204730, 0.11318349)),
        (8e-4, 0, 0, 0.012, (76.622474, 0.36202832, 9.532050, 15.228384)),
        (1e-5, 0.5, 0.002, 0.17, (0.21391445, 0.07175863)),
    ],
)
def test_the_reference_values(flow, angle, advection, tau, printed):
    channel = mc.Channel(flow=flow, flow_angle=angle, carrier_advection=advection)
    h = channel.cir(360, tau)
    found = channel.cir_at(1e-5, tau), channel.absorption_at(1e-5, 10), h.mean(), h.std()
    np.testing.assert_allclose(found[-len(printed) :], printed, rtol=2e-7)


@pytest.mark.parametrize("seed", range(10))
def test_h_and_p_match_mpmath(seed):
    rng = np.random.default_rng(seed)
    channel = random_channel(rng)
    gap, angle = channel.a_rx * 10 ** rng.uniform(-7, 1), rng.choice([0, 1.2, np.pi])
    delay = min(gap**2 / channel.d1 * 10 ** rng.uniform(-1.5, 2), 50 * channel.d1 / channel.flow**2)
    r = channel.a_rx + gap
    for share, function in ((False, channel.cir_at), (True, channel.absorption_at)):
        assert function(r, delay, angle) == pytest.approx(
            by_mpmath(channel, r, delay, angle, share=share), rel=3e-8, abs=0
        )


def test_p_is_right_while_its_pole_crosses_the_line():
    channel = mc.Channel(flow=2e-4, degradation=30)
    times = np.geomspace(1e-3, 0.3, 400)
    nodes, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(times)[:, None] / 2
    gained = (channel.cir_at(3e-6, times[:-1, None] + half * (1 + nodes)) * half) @ weights
    shares = channel.absorption_at(3e-6, times)
    np.testing.assert_allclose(shares[1:], shares[0] + gained.cumsum(), rtol=1e-9)


@pytest.mark.parametrize("flow", [1e-6, 1e-4, 8e-4])
def test_p_solves_the_backward_equation_and_is_1_on_the_surface(flow):
    """Together these define p, and neither knows of the series."""
    channel, t, step = mc.Channel(flow=flow, degradation=5), 0.004, 1e-9

    def p(x, y, z):
        return channel.absorption_at(np.sqrt(x * x + y * y + z * z), t, np.arctan2(np.hypot(y, z), -x))

    point = np.array([-1.3e-6, 0.9e-6, 0.0])
    ahead, behind = (np.array([p(*(point + side * step * axis)) for axis in np.eye(3)]) for side in (1, -1))
    change = channel.d1 * (ahead + behind - 2 * p(*point)).sum() / step**2 + flow * (ahead - behind)[0] / (
        2 * step
    )
    h = channel.cir_at(np.hypot(*point[:2]), t, np.arctan2(point[1], -point[0]))
    assert change - 5 * p(*point) == pytest.approx(h, rel=1e-3)
    np.testing.assert_allclose(
        channel.absorption_at(1e-6 * (1 + 1e-11), t, np.linspace(0, np.pi, 7)), 1, rtol=1e-7
    )


def test_a_passive_receiver_sees_a_cloud_that_drifts():
    channel, angles = mc.Channel(flow=4e-3, receiver="passive", degradation=2), np.array([0, 0.1, 0.3])
    centres = np.hypot(4e-3 * 0.0025 - 1e-5 * np.cos(angles), 1e-5 * np.sin(angles))
    spread = np.sqrt(2 * 8e-11 * 0.0025)
    expected = ncx2.cdf((1e-6 / spread) ** 2, 3, (centres / spread) ** 2 + 1e-30) * np.exp(-0.005)
    np.testing.assert_allclose(channel.cir_at(1e-5, 0.0025, angles), expected, rtol=1e-9)


def test_without_flow_the_angle_and_the_advection_change_nothing():
    plain, turned = mc.Channel(), mc.Channel(flow_angle=2, carrier_advection=1)
    assert turned.cir(360, 0.17).std() == plain.cir(360, 0.17).std()
    assert (turned.cir_at(1e-5, 0.17, [0, 3]) == plain.cir_at(1e-5, 0.17)).all()
    assert turned.absorption_at(1e-5, 10, [0, 3]).shape == (2,)


@pytest.mark.parametrize("seed", range(12))
def test_the_moments_match_brute_force(seed):
    channel, t, delay = case(seed)
    r, angles, chances = dense_rule(channel, t, 24)
    for at, law in ((channel.cir_at, channel.cir), (channel.absorption_at, channel.absorption)):
        values = at(r, delay, angles)
        mean = (values * chances).sum()
        found = law([0, t], delay)
        assert found.mean()[1] == pytest.approx(mean, rel=2e-6, abs=0)
        assert found.std()[1] == pytest.approx(
            np.sqrt(((values - mean) ** 2 * chances).sum()), rel=2e-6, abs=0
        )


def test_a_tiny_spread_gives_the_gradient_times_the_spread():
    channel, step = mc.Channel(d_tx=1e-32, flow=1e-4, flow_angle=1), 1e-5
    radial = np.diff(channel.cir_at(1e-5 * (1 + np.array([-step, step])), 0.1))
    turning = np.diff(channel.cir_at(1e-5, 0.1, [1 - step, 1 + step]))
    gradient = np.hypot(radial, turning)[0] / (2e-5 * step)
    assert channel.cir(50, 0.1).std() == pytest.approx(gradient * 1e-15, rel=1e-6, abs=0)
    assert channel.cir_correlation(50, 200, 0.1) == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])
def test_the_grid_of_moments_matches_brute_force(seed):
    channel, t, delay = case(seed)
    r, angles, chances = dense_rule(channel, t, 24)
    shares = channel.absorption_at(r, delay * np.array([0.5, 1.5, 2.5])[:, None, None], angles)
    for window, lag, since, values in (
        (None, delay, delay, channel.cir_at(r, delay, angles)),
        (delay, 0.5 * delay, 0, shares[0] / delay),
        (delay, 2.5 * delay, 1.5 * delay, (shares[2] - shares[1]) / delay),
    ):
        found = cir_statistics(channel, np.array([t / 30, t]), np.array([lag, 900 * lag]), window, 1)
        mean, deviation = (each[1, 0] * np.exp(-channel.degradation * since) for each in found[:2])
        assert mean == pytest.approx((values * chances).sum(), rel=2e-6, abs=0)
        assert deviation == pytest.approx(np.sqrt(((values - mean) ** 2 * chances).sum()), rel=2e-6, abs=0)


@pytest.mark.parametrize("lag", [60.0, 2000.0, 2e4])
def test_a_steady_release_keeps_its_digits_long_after_it_has_ended(lag):
    channel, window = mc.Channel(d_tx=0, flow=1e-6, flow_angle=2, degradation=1e-3), 5.0
    nodes, weights = np.polynomial.legendre.leggauss(8)
    for span in (window, 10 * window):
        lags = lag - span * (1 + nodes) / 2
        expected = channel.cir_at(1e-5, lags) @ weights / 2 * np.exp(1e-3 * (lag - span))
        found = cir_statistics(channel, np.ones(1), np.array([lag]), span, 1)[0].item()
        assert found == pytest.approx(expected, rel=1e-3 if lag < 2 * span else 1e-8, abs=0)


@pytest.mark.parametrize(
    "settings",
    [{"flow": 1e-6, "r0": 4e-6}, {"flow": 6e-5, "flow_angle": 0.7, "carrier_advection": 3e-4, "r0": 5e-6}],
)
@pytest.mark.parametrize("window", [None, 0.2])
def test_two_carriers_share_the_covariance_that_the_receiver_causes(settings, window):
    channel, t, lag = mc.Channel(d_rx=2e-14, **settings), 300.0, 0.1
    shared, one, other = np.sqrt(2 * t) * ndtri(qmc.Sobol(9, rng=2).random(2**16) + 2**-31).T.reshape(
        3, 3, -1
    )
    start = channel.r0 * np.array([-np.cos(channel.flow_angle), np.sin(channel.flow_angle), 0])
    start[0] += channel.carrier_advection * channel.flow * t
    rates = []
    for own in (one, other):
        x, y, z = start[:, None] + np.sqrt(channel.d_rx) * shared + np.sqrt(channel.d_tx) * own
        places = place_at(channel, np.sqrt(x * x + y * y + z * z), np.arctan2(np.hypot(y, z), -x))
        rates.append(np.exp(receiver_of(channel).log_value(places, lag, share=bool(window))) / (window or 1))
    deviation = cir_statistics(channel, np.array([t]), np.array([lag]), window, 10**9)[1].item()
    assert deviation**2 == pytest.approx(np.cov(rates)[0, 1], rel=0.05 if window else 0.02)


@pytest.mark.parametrize("seed", range(8))
def test_the_laws_match_a_sample(seed):
    channel, t, delay = case(seed)
    for share, law in ((False, channel.cir(t, delay)), (True, channel.absorption(t, delay))):
        values = np.sort(sampled(channel, [t], delay, share=share)[0])
        x = values[500::1000]
        np.testing.assert_allclose(law.cdf(x), np.searchsorted(values, x, "right") / values.size, atol=2e-3)
        np.testing.assert_allclose(law.cdf(x) + law.sf(x), 1, rtol=1e-12)
        assert values[-1] <= law.support()[1] * (1 + 1e-7)


@pytest.mark.parametrize("t", [0.01, 360, 36000])
def test_a_weak_flow_gives_the_laws_of_theorem_2(t):
    levels = np.linspace(0.01, 0.97, 49)
    for method, delay in (("cir", 0.17), ("absorption", 10)):
        still, weak = (getattr(mc.Channel(flow=flow, flow_angle=1), method)(t, delay) for flow in (0, 1e-15))
        x = still.ppf(levels)
        np.testing.assert_allclose(weak.cdf(x), levels, atol=3e-4)
        np.testing.assert_allclose(still.cdf(weak.ppf(levels)), levels, atol=3e-4)
        np.testing.assert_allclose(weak.pdf(x), still.pdf(x), rtol=0.03)
        assert weak.support()[1] == pytest.approx(still.support()[1], rel=1e-8)


def test_a_law_has_the_atoms_of_a_release_from_inside():
    channel = mc.Channel(r0=2e-6, flow=1e-5, carrier_advection=0.002)
    inside = ncx2.cdf(1e-12 / 1.2e-12, 3, 0.8e-6**2 / 1.2e-12)
    assert channel.distance(60).cdf(1e-6) == pytest.approx(inside)
    assert channel.cir(60, 0.01).cdf(0) == pytest.approx(inside)
    assert channel.absorption(60, 1).sf(1 - 1e-12) == pytest.approx(inside, abs=1e-4)
    assert channel.absorption(60, 1).isf(inside / 2) == 1
    assert (channel.absorption(60, 1).rvs(20_000, random_state=0) == 1).mean() == pytest.approx(
        inside, abs=0.01
    )


def test_a_carrier_that_only_drifts_is_where_the_flow_has_taken_it():
    channel = mc.Channel(d_tx=0, flow=1e-6, flow_angle=np.pi / 4, carrier_advection=0.5)
    t, abreast = 1e-5 / np.sqrt(2) / 5e-7, 1e-5 / np.sqrt(2)
    h = channel.cir([0, t], 0.1)
    np.testing.assert_allclose(
        h.mean(), channel.cir_at([1e-5, abreast], 0.1, [np.pi / 4, np.pi / 2]), rtol=1e-9
    )
    assert (h.std() == 0).all()
    assert (h.median() == h.mean()).all()
    assert channel.distance(t).mean() == pytest.approx(abreast)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 7, 8, 9])
def test_the_correlation_matches_a_sample(seed):
    channel, t, delay = case(seed)
    t = min(t, 0.03 * channel.r0**2 / channel.d2)
    later = t * (1.05 if seed % 2 else 2.5)
    expected = np.corrcoef(sampled(channel, [t, later], delay))[0, 1]
    assert channel.cir_correlation(t, later, delay) == pytest.approx(expected, abs=3e-3)


def test_the_correlation_is_right_where_rare_places_decide_it():
    """No sample would find them. This carrier only drifts, so one rule serves both times."""
    channel = mc.Channel(
        d_tx=0, r0=1e-4, start_spread=1.6e-5, flow=1e-5, flow_angle=2.5, carrier_advection=0.03
    )
    r, angles, chances = dense_rule(channel, 0)
    along, across = 3e-7 * 200 - r * np.cos(angles), r * np.sin(angles)
    both = (
        channel.cir_at(r, 4, angles),
        channel.cir_at(np.hypot(along, across), 4, np.arctan2(across, -along)),
    )
    covariance = np.cov(np.reshape(both, (2, -1)), aweights=chances.ravel())
    expected = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    assert channel.cir_correlation(0, 200, 4) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("t", [3, 30, 300])
def test_the_correlation_counts_releases_from_inside(t):
    channel, later = mc.Channel(r0=3e-6, flow=2e-5), 1.2 * t
    expected = np.corrcoef(sampled(channel, [t, later], 0.1))[0, 1]
    np.testing.assert_allclose(
        channel.cir_correlation(t, [t * (1 + 1e-12), later], 0.1), [1, expected], atol=1e-3
    )


def test_drift_alone_ends_the_coherence_of_a_random_start():
    channel = mc.Channel(d_tx=0, start_spread=2e-6, flow=1e-6, flow_angle=1, carrier_advection=0.01)
    lag = channel.coherence_time(0, 0.17)
    assert np.corrcoef(sampled(channel, [0, lag], 0.17))[0, 1] == pytest.approx(0.5, abs=3e-3)


def test_the_time_scales_follow_the_flow():
    channel, lags = mc.Channel(flow=3e-4, r0=1e-4, a_rx=1e-7, a_tx=0), np.linspace(0.3, 0.36, 601)
    assert travel_time(channel) == pytest.approx(lags[channel.cir_at(1e-4, lags).argmax()], rel=1e-3)
    passive = replace(channel, receiver="passive")
    assert fullest_delay(passive) == pytest.approx(lags[passive.cir_at(1e-4, lags).argmax()], rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_bounds_hold_a_sample(seed):
    channel, t, delay = case(seed)
    (least, most), values = response_bounds(channel, channel.cir_at, t, delay), sampled(channel, [t], delay)
    assert least <= values.min() + 1e-3 * values.mean()
    assert values.max() <= 1.3 * most


def test_molecules_that_a_flow_carries_share_the_receivers_path():
    channel, t = (
        mc.Channel(d_rx=2e-11, a_rx=1e-7, a_tx=0, flow=5e-5, flow_angle=0.4, receiver="passive"),
        0.15,
    )
    x, y, z = np.sqrt(2 * channel.d_rx * t) * NORMALS[:, 0]
    squared = (x + 5e-5 * t - 1e-5 * np.cos(0.4)) ** 2 + (y + 1e-5 * np.sin(0.4)) ** 2 + z**2
    shares = np.exp(-squared / (4 * channel.d_x * t))
    found = receiver_path_variance(channel, place_at(channel, np.array([1e-5]), 0.4), 0, t)
    assert found.item() == pytest.approx(shares.var() / shares.mean() ** 2, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "value"),
    [("flow", -1e-6), ("flow", 8.1e-4), ("flow_angle", 90), ("flow_angle", -1), ("carrier_advection", 1.1)],
)
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(mc.ParameterError) as refusal:
        mc.Channel(**{name: value})
    assert refusal.value.parameter == name


@pytest.mark.parametrize(("name", "value"), [("reactivity", 1e-5), ("reflect", True), ("receiver", "lossy")])
@pytest.mark.usefixtures("manual")
def test_what_has_no_formula_in_a_flow_is_refused_by_name(name, value):
    channel = mc.Channel(flow=1e-6, **{name: value})
    for ask in (
        lambda: channel.cir_at(1e-5, 1),
        lambda: channel.absorption(1, 1),
        lambda: channel.cir_correlation(1, 2, 1),
        lambda: mc.design_release(channel, 100, 5),
        lambda: mc.OokLink(channel).ber(100, 3),
        lambda: mc.Stream.through(channel, molecules=100, bit_duration=1),
    ):
        with pytest.raises(mc.ParameterError, match="flow") as refusal:
            ask()
        assert refusal.value.parameter == name


@pytest.mark.parametrize(
    "more", [{}, {"r0": 2e-6, "flow_angle": 2.5}, {"carrier_advection": 1e-3}, {"receiver": "passive"}]
)
def test_rough_quantiles_match_samples(more):
    channel, levels = mc.Channel(flow=1e-5, **more), np.array([0.05, 0.5, 0.95])
    for law in (
        channel.cir(360, [0.05, 0.2, 0.6]),
        channel.cir([4, 90, 900], 0.2),
        channel.absorption([4, 90, 900], 1),
    ):
        found, samples = rough_quantiles(law, levels), law.rvs((8000, 3), random_state=0)
        low, high = (np.quantile(samples, levels + margin, axis=0) for margin in (-0.025, 0.025))
        assert np.all((low <= found) & (found <= high))
    assert rough_quantiles(channel.cir(0, 0.2), levels) == pytest.approx(
        channel.cir_at(channel.r0, 0.2), rel=1e-5
    )
