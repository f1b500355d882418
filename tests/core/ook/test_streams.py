"""What most papers report: a fixed link, a finite memory, no noise, and the mean error rate."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

from mobmc_core import Channel, OokLink
from tests.core.ook.reference import averaged_ber, enumerated_ber, shares

SLOW = Channel(d_rx=1e-13)
STILL = Channel(d_tx=0, d_x=79.4e-12, a_rx=5e-6)
STREAM = OokLink(STILL, 20, 100, noise=0, counting="poisson", isi=True, memory=5)


@pytest.mark.parametrize(
    ("threshold", "first", "last", "mean", "worst"),
    [(30, 0.0622380, 0.0591478, 0.0582346, 0.0622380), (34, 0.1598818, 0.0413123, 0.0429210, 0.1598818)],
)
def test_reference_values(threshold, first, last, mean, worst):
    design = STREAM.evaluate(200, threshold)
    found = [design.ber[0], design.ber[-1], design.mean_ber, design.max_ber]
    assert found == pytest.approx([first, last, mean, worst], abs=6e-8)
    assert not design.ber_error.any()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_a_short_memory_is_exact_and_so_is_its_threshold(seed):
    rng = np.random.default_rng(seed)
    channel = replace(STILL, r0=rng.uniform(7e-6, 15e-6), receiver=["absorbing", "passive"][seed % 4 == 3])
    objective, score = [("worst", np.max), ("mean", np.mean)][seed % 2]
    link = OokLink(
        channel, rng.uniform(1, 6), 8, seed % 3, "poisson", True, memory=seed + 1, objective=objective
    )
    alpha = rng.uniform(100, 400, 8)
    assert link.ber(alpha, 20) == pytest.approx(enumerated_ber(link, alpha, 20), rel=1e-8)
    assert link.best_threshold(1600).threshold == np.argmin(
        [score(enumerated_ber(link, 200, threshold)) for threshold in range(90)]
    )


def test_gaussian_counts_are_exact_too():
    link = replace(STREAM, duration=2, bits=10, noise=3, counting="gaussian")
    assert link.ber(200, 35.5) == pytest.approx(enumerated_ber(link, 200, 35.5), rel=1e-8)


def test_a_moving_link_forgets_what_lies_past_its_memory():
    link = OokLink(SLOW, 24, 12, 0, "poisson", True, memory=2)
    design, (expected, error) = link.evaluate(400, 12), averaged_ber(link, 400, 12, 20_000)
    assert (np.abs(design.ber - expected) <= 4 * np.hypot(error, design.ber_error) + 1e-9).all()
    assert replace(link, memory=None).ber(400, 12)[-1] > expected[-1] + 4 * error[-1]
    assert replace(link, memory=0).ber(400, 12) == pytest.approx(replace(link, isi=False).ber(400, 12))


def test_without_noise_or_interference_one_molecule_decides():
    design = replace(STREAM, isi=False).best_design(2000)
    assert design.threshold == 0
    assert design.ber == pytest.approx(np.exp(-20 * shares(STREAM, STILL.r0, 0)) / 2)


def long_fixed_ber(link, alpha, threshold):
    """Exact for any memory: a count's law is the convolution of what each release may add."""
    counts, result = np.arange(threshold + 1), []
    law = stats.poisson.pmf(counts, link.noise)
    own, *late = (
        stats.poisson.pmf(counts, alpha * shares(link, link.channel.r0, k)) for k in range(link.bits)
    )
    for added in [*late, own]:
        result.append((1 - law.sum() + np.convolve(law, own)[: counts.size].sum()) / 2)
        law = (law + np.convolve(law, added)[: counts.size]) / 2
    return np.array(result)


def test_the_interval_covers_the_exact_rate_on_long_fixed_links():
    rng, covered = np.random.default_rng(0), []
    for _ in range(20):
        bits = int(rng.integers(18, 60))
        channel = Channel(d_tx=0, r0=rng.uniform(6e-6, 15e-6), a_rx=rng.uniform(1e-6, 4e-6))
        link = OokLink(channel, bits * 10 ** rng.uniform(-0.3, 1.3), bits, rng.uniform(0, 5), "poisson", True)
        alpha = rng.uniform(10, 60) / link.taps[0, 0]
        threshold = int(link.noise + alpha * link.taps[0].sum() * rng.uniform(0.4, 0.6))
        design = link.evaluate(alpha, threshold)
        gap = np.abs(design.ber - long_fixed_ber(link, alpha, threshold))
        covered += list((gap <= 1.96 * design.ber_error)[1:])
        assert np.median(design.ber_error / design.ber) < 0.1
    assert np.mean(covered) >= 0.93


@pytest.mark.slow
def test_the_interval_covers_plain_random_frames_on_moving_links():
    covered = []
    for seed, (channel, alpha, threshold) in enumerate(
        [(SLOW, 300, 8), (Channel(d_tx=1e-12), 1000, 12), (Channel(d_x=5e-12, d_tx=3e-14), 2000, 40)]
    ):
        link = OokLink(channel, 200, 20, counting="poisson", isi=True)
        design, (expected, error) = (
            link.evaluate(alpha, threshold),
            averaged_ber(link, alpha, threshold, 40_000, seed),
        )
        covered += list(np.abs(design.ber - expected) <= 1.96 * np.hypot(design.ber_error, error))
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize(
    ("link", "molecules"),
    [
        (OokLink(SLOW, bits=3, objective="mean"), 2000),
        (OokLink(STILL, 0.6, 3, 2, isi=True, objective="mean"), 600),
    ],
)
def test_the_least_mean_matches_a_general_optimiser(link, molecules):
    def log_mean(x):
        weights = np.exp([0, *x[:2]])
        return np.log(link.ber(molecules * weights / weights.sum(), x[2]).mean())

    start = [0.3, 0.5, link.best_threshold(molecules).threshold]
    found = minimize(log_mean, start, method="Nelder-Mead", options={"xatol": 1e-4, "fatol": 1e-6})
    design = link.best_design(molecules)
    assert design.mean_ber == pytest.approx(np.exp(found.fun), rel=1e-3)
    assert design.converged


@pytest.mark.parametrize("isi", [False, True])
def test_each_objective_wins_by_its_own_measure(isi):
    link = OokLink(SLOW, 400, 40, counting="poisson", isi=isi)
    worst, mean = link.best_design(1e4), replace(link, objective="mean").best_design(1e4)
    assert mean.mean_ber < 0.97 * worst.mean_ber
    assert worst.max_ber < 0.97 * mean.max_ber


def test_error_chances_are_the_two_halves_of_the_ber():
    alarms, misses = STREAM.error_chances(200, [30, 34.5])
    assert (alarms + misses).mean(axis=1) / 2 == pytest.approx([0.0582346, 0.0429210], abs=1e-7)
    assert alarms[:, 0].tolist() == [0, 0]


def test_a_design_as_a_table():
    design = OokLink(SLOW, bits=3).best_design(1000)
    table = design.to_frame()
    assert table.index.tolist() == [1, 2, 3]
    assert table["molecules"].sum() == 1000
    assert table["ber"].max() == design.max_ber
    assert table.attrs["threshold"] == design.threshold
