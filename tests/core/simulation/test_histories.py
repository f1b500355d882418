"""The counts of an exact number of molecules."""

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.simulation import Histories, simulate_sightings
from tests.core.simulation.reference import assert_fractions_agree
from tests.core.simulation.test_independence import analysis_called_by

PASSIVE = mc.Channel(r0=2e-6, receiver="passive", degradation=20.0)
TIMES = np.array([0.005, 0.006, 0.02])


def releases(histories, molecules, count=20_000):
    """A row of counts for each release. They are too far apart to overlap."""
    lags = histories.patterns.shape[1]
    bits = np.tile(np.eye(1, lags, dtype=np.uint8)[0], count)
    return histories.send(bits, molecules, np.random.default_rng(0)).reshape(count, lags)


def test_an_absorbers_counts_are_multinomial():
    shares = np.array([0.5, 0.3, 0.1])
    counts = releases(Histories.absorbed(shares), 100)
    assert counts.mean(axis=0) == pytest.approx(100 * shares, rel=0.01)
    assert np.cov(counts.T) == pytest.approx(100 * (np.diag(shares) - np.outer(shares, shares)), abs=0.8)


def test_a_sensors_counts_hold_the_molecules_that_linger():
    seen = simulate_sightings(PASSIVE, TIMES, 100_000, seed=0)
    assert_fractions_agree(seen.mean(axis=0), len(seen), PASSIVE.absorption_at(PASSIVE.r0, TIMES))
    assert np.corrcoef(seen.T)[0, 1] > 0.3
    counts = releases(Histories.sighted(seen), 1000)
    assert np.cov(counts.T) == pytest.approx(1000 * np.cov(seen.T), abs=0.6)


def test_raking_takes_out_the_sampling_error_and_keeps_the_lingering():
    shares = PASSIVE.absorption_at(PASSIVE.r0, TIMES)
    rough = Histories.sighted(simulate_sightings(PASSIVE, TIMES, 3000, seed=0))
    raked = rough.raked(shares)
    assert rough.shares != pytest.approx(shares, rel=0.02)
    assert raked.shares == pytest.approx(shares, rel=1e-5)
    stays = [each.chances @ each.patterns[:, :2].all(axis=1) / each.shares[0] for each in (rough, raked)]
    assert stays[1] == pytest.approx(stays[0], rel=0.2)


@pytest.mark.parametrize("shares", [[0.2, 0.0, 1e-9], [0.0, 1.0, 0.0]])
def test_raking_fills_a_lag_at_which_none_was_seen(shares):
    raked = Histories.sighted(np.zeros((10, 3), dtype=bool)).raked(np.array(shares))
    assert raked.shares == pytest.approx(shares, rel=1e-6, abs=1e-15)


def test_many_patterns_are_cut_down_without_bias():
    seen = np.random.default_rng(0).random((20_000, 40)) < 0.1
    histories = Histories.sighted(seen)
    assert len(histories.patterns) == 1500
    assert histories.shares.mean() == pytest.approx(0.1, rel=0.04)


def test_sightings_call_no_analysis():
    assert not analysis_called_by(lambda: simulate_sightings(PASSIVE, TIMES, 5, seed=0))
