"""The simulators' own h and p in a flow, and their sums over releases and over an endless swarm."""

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.simulation import law_error
from mobmc_core.simulation._path_rates import PathRates
from mobmc_core.simulation._place_rules import place_rule
from mobmc_core.simulation._surfaces.registry import surface_of
from tests.core.simulation.flow_reference import log_series_cir

ONE = np.ones(1)


def cir(channel, places, lag):
    return surface_of(channel).rates(places[None], ONE[None])(np.s_[:], lag * ONE, ONE)


@pytest.mark.parametrize(
    ("flow", "angle", "lag", "h", "p"),
    [
        (1e-6, 0, 0.17, 0.097031414, 0.086992717),
        (1e-5, np.pi, 0.17, 0.047227571, 0.030763119),
        (1e-4, 0.3, 0.17, 0.15781471, 0.11342478),
        pytest.param(8e-4, 0, 0.012, 76.622474, 0.36202832, marks=pytest.mark.slow),
    ],
)
def test_the_series_reference_values(flow, angle, lag, h, p):
    channel, place = mc.Channel(flow=flow), 1e-5 * np.exp(1j * angle) * ONE
    assert cir(channel, place, lag) == pytest.approx(h, rel=law_error(channel) / 2)
    assert surface_of(channel).share(place, 10 * ONE) == pytest.approx(p, rel=law_error(channel) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("r0", [2, 30, 1000])
@pytest.mark.parametrize("peclet", [10, 1.25, 0.0125])
def test_h_and_p_keep_to_their_stated_error(peclet, r0):
    channel = mc.Channel(a_rx=1, d_x=1, r0=r0, flow=peclet, degradation=0.01)
    rng, (nodes, weights) = np.random.default_rng(0), np.polynomial.legendre.leggauss(120)
    for r in 1 + (3 * r0 - 1) * rng.random(12) ** 2:
        angle, speed = rng.uniform(0, np.pi) / np.sqrt(1 + peclet * r / 20), np.hypot(peclet, 0.2)
        peak, width = (r - 1) ** 2 / (3 + np.hypot(3, speed * (r - 1))), 1 / np.sqrt(1 + speed * r / 4)
        place, lag = r * np.exp(1j * angle) * ONE, peak * np.exp(rng.normal(0, width))
        h = np.exp(log_series_cir(peclet, r, angle, lag))
        assert cir(channel, place, lag) == pytest.approx(h, rel=law_error(channel), abs=0)
        span = np.log(lag / peak) + 8 * width
        lags = lag * np.exp(span * (nodes - 1) / 2)
        p = span / 2 * weights @ (lags * np.exp(log_series_cir(peclet, r, angle, lags) - 0.01 * lags))
        assert surface_of(channel).share(place, lag * ONE) == pytest.approx(p, rel=law_error(channel), abs=0)


@pytest.mark.parametrize(
    ("flow", "r0", "interval"), [(1e-6, 1e-5, 100.0), (1e-4, 1e-5, 0.05), (1e-4, 2e-3, 0.3)]
)
def test_the_fast_sum_is_the_plain_sum(flow, r0, interval):
    channel, rng = mc.Channel(flow=flow, r0=r0), np.random.default_rng(0)
    released, alpha = interval * np.arange(300), rng.random((300, 1))
    places = r0 * rng.uniform(0.5, 3, (300, 4)) + 1e-5j * rng.random((300, 4))
    times, total = interval * (np.arange(700) / 2 + 0.25), surface_of(channel).rates(places, alpha)
    lags = [time - released[released < time] for time in times[::7]]
    plain = np.array([total(np.s_[: lag.size], lag, np.ones(lag.size)) for lag in lags])
    fast = PathRates(surface_of(channel), released, alpha, places, lambda: None).at(times)[::7]
    assert np.all(np.abs(fast - plain) <= 1e-5 * plain.max(axis=1, keepdims=True) + 1e-9 * plain.max())


@pytest.mark.parametrize(
    ("settings", "mean"),
    [
        ({"flow": 1e-6}, 0.09217162),
        ({"flow": 1e-5, "flow_angle": np.pi}, 0.05116147),
        ({"flow": 1e-4, "flow_angle": 0.3}, 0.15204730),
        ({"flow": 1e-5, "flow_angle": 0.5, "carrier_advection": 0.002}, 0.21391445),
        ({"flow": 1e-5, "flow_angle": 3.1416, "d_tx": 0}, 0.047227571),
    ],
)
def test_an_endless_swarm_has_the_series_mean(settings, mean):
    channel = mc.Channel(**settings)
    (places,), (weights,) = place_rule(channel, 360 * ONE, reflect=False)
    assert weights @ cir(channel, places, 0.17) == pytest.approx(mean, rel=5e-5)


def test_a_swarm_that_is_carried_into_the_receiver_is_absorbed_at_once():
    channel = mc.Channel(d_tx=0, flow=1e-6, carrier_advection=1)
    (places,), (weights,) = place_rule(channel, 10 * ONE, reflect=False)
    assert weights @ surface_of(channel).share(places, ONE) == pytest.approx(1)
