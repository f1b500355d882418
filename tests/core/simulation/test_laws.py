"""The simulators' own laws, against their particles and against high precision."""

import mpmath as mp
import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.simulation._place_rules import place_rule
from mobmc_core.simulation._sphere import chance_inside
from mobmc_core.simulation._surfaces.reactive import reactive_factor
from mobmc_core.simulation._surfaces.registry import surface_of
from tests.core.simulation.reference import assert_fractions_agree

RECEIVERS = {"absorbing": {}, "reactive": {"reactivity": 1e-4}, "passive": {"receiver": "passive"}}


@pytest.mark.parametrize("degradation", [0, 5.0])
@pytest.mark.parametrize("settings", RECEIVERS.values(), ids=RECEIVERS)
def test_a_surfaces_share_is_that_of_single_molecules(settings, degradation):
    channel, lags = mc.Channel(r0=1.6e-6, degradation=degradation, **settings), np.array([0, 0.003, 0.03, 1])
    shares = surface_of(channel).share(np.array(channel.r0), lags)
    assert_fractions_agree(mc.simulate_molecules(channel, lags, 100_000), 100_000, shares)


@pytest.mark.parametrize("degradation", [0, 0.05])
@pytest.mark.parametrize("settings", RECEIVERS.values(), ids=RECEIVERS)
def test_a_surfaces_share_agrees_with_the_analysis_from_inside_to_far_away(settings, degradation):
    channel = mc.Channel(degradation=degradation, **settings)
    r, lags = np.append(0, np.geomspace(1e-8, 1e-2, 50))[:, None], np.geomspace(1e-5, 1e6, 45)
    np.testing.assert_allclose(
        surface_of(channel).share(r, lags), channel.absorption_at(r, lags), rtol=1e-6, atol=1e-25
    )


@pytest.mark.parametrize("a", [1e-5, 0.0199, 0.0201, 1.0, 30.0])
def test_the_chance_inside_is_right_on_both_sides_of_its_series(a):
    r = np.array([1e-9, 0.01, 1.0, 8.0])
    with mp.workdps(80):
        exact = [
            float(mp.ncdf(a - x) - mp.ncdf(-a - x) - (mp.npdf(a - x) - mp.npdf(a + x)) / x)
            for x in map(mp.mpf, r)
        ]
    np.testing.assert_allclose(chance_inside(r, np.ones(1), a), exact, rtol=1e-7)


@pytest.mark.parametrize("reflect", [False, True])
def test_the_rule_of_places_has_the_means_of_walked_carriers(reflect):
    channel, times = mc.Channel(r0=1.5e-6, d_rx=5e-15), np.array([0, 3, 60, 5000])
    places, masses = place_rule(channel, times, reflect=reflect)
    walked = mc.simulate_distances(channel, times, 100_000, reflect=reflect).T
    for function in (lambda r: np.maximum(r / 1e-6, 1), lambda r: np.minimum(1e-6 / r, 1) ** 4):
        seen = mc.Moments.of(function(walked))
        assert np.all(np.abs(np.vecdot(masses, function(places)) - seen.mean) < 4 * seen.mean_error + 1e-9)


@pytest.mark.parametrize("s", [0.1, 3.0, 29.9, 30.01, 100.0, 1e4])
def test_the_reactive_factor_is_right_on_both_sides_of_its_shortcut(s):
    u = np.concatenate([[0.0], np.geomspace(1e-4, 50, 40)])
    found = reactive_factor(u.copy(), np.array([s]))
    with mp.workdps(40):
        sums = [mp.mpf(each) + s for each in u]
        exact = [float(1 - mp.sqrt(mp.pi) * s * mp.exp(z * z) * mp.erfc(z)) for z in sums]
    np.testing.assert_allclose(found, exact, rtol=1e-6)
