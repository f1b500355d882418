"""Frames followed molecule by molecule, all against one path of the receiver."""

from dataclasses import replace

import numpy as np
import pytest

from mobmc_core import Channel, OokLink, simulate_link
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._particles import count_particles
from tests.core.ook.reference import shares
from tests.core.simulation.reference import assert_fractions_agree

FAST = Channel(d_rx=1e-11)


def counts_after_one_release(link, molecules, frames):
    released = np.zeros((link.bits, frames), np.int64)
    released[0] = molecules
    return count_particles(link, released, link.bits, True, Batch(frames, np.random.default_rng(0)))


@pytest.mark.parametrize(
    ("changes", "sampling_time"),
    [({}, None), ({"degradation": 1.0}, None), ({"reactivity": 4e-5}, None), ({"receiver": "passive"}, 0.2)],
)
def test_each_slots_mean_count_has_no_step_bias(changes, sampling_time):
    link = OokLink(replace(FAST, a_rx=4e-6, **changes), 1.5, 3, sampling_time=sampling_time)
    counts = counts_after_one_release(link, 20, 3000)
    expected = [20 * shares(link, FAST.r0, lag) for lag in range(3)]
    assert (np.abs(counts.mean(axis=1) - expected) < 4 * counts.std(axis=1) / np.sqrt(3000)).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("channel", "interval", "molecules"),
    [
        (FAST, 10, 300),
        (replace(FAST, d_rx=0), 10, 300),
        (replace(FAST, d_rx=3e-11, a_rx=3e-6, r0=2e-5), 1, 300),
        (replace(FAST, receiver="passive", a_rx=3e-6), 0.2, 2000),
    ],
)
def test_the_variance_of_a_count_is_as_estimated(channel, interval, molecules):
    link = OokLink(channel, interval, 1)
    (counts,), share = counts_after_one_release(link, molecules, 700), link.taps[0, 0]
    assert counts.var() / (molecules * share * (1 - share)) == pytest.approx(
        link.variance_ratio(molecules), rel=0.25
    )


def test_the_estimates_match_a_simulation_with_fixed_short_steps():
    link = OokLink(FAST, 10, 1, counting="poisson")
    assert link.variance_ratio(1000) == pytest.approx(6.8, rel=0.05)
    assert link.shared_path_ber(1000, 60)[0] == pytest.approx(0.074, abs=0.006)
    assert link.shared_path_ber(1000, 40)[0] == pytest.approx(0.008, abs=0.002)
    assert OokLink(Channel(d_rx=1e-13)).variance_ratio(3333) == pytest.approx(1.16, abs=0.05)


@pytest.mark.slow
def test_the_receivers_path_raises_the_ber_as_estimated():
    link = OokLink(replace(FAST, r0=3e-5, a_rx=3e-6), 30, 3, counting="poisson", isi=True)
    design = link.best_design(3000)
    run = simulate_link(link, design.alpha, design.threshold, 600, counting="particles")
    assert_fractions_agree(run.ber, run.count, link.shared_path_ber(design.alpha, design.threshold))
    assert run.mean_interval[0] > 1.2 * design.mean_ber


def test_memory_cuts_molecules_off():
    link = OokLink(Channel(d_tx=0, a_rx=5e-6), 0.8, 4, 0, "poisson", True, memory=1)
    run = simulate_link(link, 40, 7, 3000, counting="particles")
    assert_fractions_agree(run.ber, run.count, simulate_link(link, 40, 7, 50_000).ber, slack=0.004)


def test_the_interval_of_the_mean_allows_for_bursts():
    link = OokLink(Channel(d_rx=1e-12), counting="poisson")
    truth = link.ber(300, 3).mean()
    runs = [simulate_link(link, 300, 3, 100, seed, counting="poisson", reflect=False) for seed in range(60)]
    low, high = np.transpose([run.mean_interval for run in runs])
    assert np.mean((low < truth) & (truth < high)) >= 0.85
    assert np.mean(high - low) < 5.5 * np.std([run.mean_ber for run in runs])


def test_too_many_particles_are_refused():
    with pytest.raises(ValueError, match=r"^alpha must add up to at most 10,000,000"):
        simulate_link(OokLink(FAST), 1e6, 10, counting="particles")
