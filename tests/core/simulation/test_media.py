"""Molecules in a line and in a tube, against their shares."""

import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from mobmc_core.simulation._stepper import Stepper
from mobmc_core.simulation._tube import ReflectingCylinder, step_count
from tests.core.simulation.reference import assert_fractions_agree
from tests.core.simulation.test_independence import analysis_called_by


def assert_follows_its_share(medium, times, count):
    assert medium.share(times).max() > 0.01
    assert_fractions_agree(mc.simulate_molecules(medium, times, count), count, medium.share(times))


@pytest.mark.parametrize(
    ("line", "times"),
    [
        (mc.Line(1e-4, 1e-5, 1e-10), [20, 0, 4, 8, 8]),
        (mc.Line(1e-4, -1e-6, 1e-10), [30, 300, 1e9]),
        (mc.Line(1e-9, 0.0, 1e-9), [1e-9, 1e-7, 1.0]),
        (mc.Line(10.0, 1.0, 1e-10), [10 - 4e-5, 10, 10 + 4e-5]),
    ],
)
def test_a_line_follows_its_share(line, times):
    assert_follows_its_share(line, times, 100_000)


@pytest.mark.parametrize(
    ("radius", "distance", "times", "shares"),
    [
        (2e-4, 5e-3, [3, 5, 10], [0.041667, 0.025003, 0.016598]),
        (2e-5, 5e-4, [0.3, 0.5, 1], [0.041264, 0.034962, 0.015423]),
        pytest.param(5e-6, 1e-3, [0.9, 1, 1.1], [0.116953, 0.191490, 0.125334], marks=pytest.mark.slow),
    ],
)
def test_a_tube_gives_the_shares_computed_by_brute_force(radius, distance, times, shares):
    tube, count = mc.Tube(radius, distance, distance / 20, 1e-3, 1e-10), 50_000
    assert_fractions_agree(mc.simulate_molecules(tube, times, count), count, np.array(shares))


@pytest.mark.parametrize(
    ("tube", "times"),
    [
        (mc.Tube(1.0, 10.0, 2.0, 1.0, 1e-10), [0, 5, 7, 30]),
        (mc.Tube(1e-9, 1.0, 1e-4, 1e-3, 1e-12), [999.9, 1000, 1000.05]),
        (mc.Tube(1e-6, 0.0, 1e-5, 0.0, 1e-10), [0, 1e-3, 1]),
    ],
    ids=["no mixing", "θ = 1e9", "no flow"],
)
def test_a_tube_follows_its_share_in_any_regime(tube, times):
    assert step_count(tube, np.array(times)) < 600
    assert_follows_its_share(tube, times, 4000)


@pytest.mark.slow
def test_leaps_keep_the_plumes_width_and_skewness():
    """At θ = 20 Taylor's Gaussian is 7% off on these flanks."""
    times = 20 + np.sqrt(20 / 24) * np.array([-2.5, -1, 0, 1, 2.5])
    assert_follows_its_share(mc.Tube(1.0, 2e4, 1e3, 1e3, 1.0), times, 60_000)


def test_long_steps_keep_an_even_spread_even():
    rng, positions = np.random.default_rng(0), np.zeros((3, 50_000))
    positions[1] = np.sqrt(rng.random(50_000))
    for variance in (0.1, 0.1, 9.0):
        positions, _ = Stepper((ReflectingCylinder(1.0),)).step(positions, 1.0, variance, rng)
        assert stats.kstest(positions[1] ** 2 + positions[2] ** 2, "uniform").pvalue > 1e-3


def test_neither_calls_the_analysis():
    media = mc.Line(1.0, 1.0, 1.0), mc.Tube(1.0, 1.0, 1.0, 1.0, 1.0)
    assert not analysis_called_by(lambda: [mc.simulate_molecules(each, [1, 9], 5) for each in media])


def test_what_is_no_medium_is_refused():
    with pytest.raises(mc.ParameterError, match="a Channel, a Tube or a Line"):
        mc.simulate_molecules("tube", [1])
