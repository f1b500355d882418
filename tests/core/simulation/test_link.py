from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from mobmc_core.channel import Channel
from mobmc_core.ook import OokLink
from mobmc_core.simulation import Moments, SimulatedBer, simulate_distances, simulate_frames, simulate_link
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._link import _mean_taps, slot_counts
from mobmc_core.simulation._surfaces.registry import surface_of
from tests.core.simulation.reference import assert_fractions_agree

SLOW = Channel(d_rx=1e-13)
CHANNELS = {
    "slow receiver": (SLOW, None),
    "degrading": (replace(SLOW, degradation=0.2), None),
    "passive": (replace(SLOW, receiver="passive", a_rx=3e-6), 0.4),
}


@pytest.mark.parametrize("isi", [False, True])
@pytest.mark.parametrize("counting", ["gaussian", "poisson"])
@pytest.mark.parametrize("name", CHANNELS)
@pytest.mark.slow
def test_the_links_ber_is_that_of_simulated_frames(name, counting, isi):
    channel, sampling_time = CHANNELS[name]
    link = OokLink(
        channel, duration=80, bits=8, noise=2.0, counting=counting, isi=isi, sampling_time=sampling_time
    )
    alpha, threshold = np.linspace(150, 300, 8), 5.0
    run = simulate_link(link, alpha, threshold, count=30_000, counting=counting, reflect=False)
    design = link.evaluate(alpha, threshold)
    assert_fractions_agree(run.ber, run.count, design.ber, slack=4 * design.ber_error)


def count_molecule_by_molecule(link, molecules, ones, rng):
    """Counts in each slot from 3-D molecules in a still channel, with none of the channel's formulas."""
    channel, passive = link.channel, link.channel.receiver == "passive"
    frame, slot = np.repeat(np.nonzero(ones), molecules, axis=1)
    position = np.tile([channel.r0, 0.0, 0.0], (frame.size, 1))
    counts = np.zeros(ones.shape)
    substeps = 2 if passive else 100
    step = link.interval / substeps
    for index in range(link.bits * substeps):
        before = np.linalg.norm(position, axis=1) - channel.a_rx
        position += rng.normal(0, np.sqrt(2 * channel.d1 * step), position.shape)
        gap = np.linalg.norm(position, axis=1) - channel.a_rx
        now = slot + index // substeps
        remains = (rng.exponential(size=gap.size) > channel.degradation * step) & (now < link.bits)
        if passive:
            counted = remains & (gap < 0) & (index % 2 == 0)
        else:
            # Over so short a step the sphere is a flat wall.
            counted = remains & (rng.exponential(size=gap.size) > before * gap / (channel.d1 * step))
            remains &= ~counted
        np.add.at(counts, (frame[counted], now[counted]), 1)
        frame, slot, position = frame[remains], slot[remains], position[remains]
    return counts


@pytest.mark.parametrize("receiver", ["absorbing", "passive"])
@pytest.mark.slow
def test_interference_is_that_of_single_molecules(receiver):
    channel = Channel(d_tx=0, r0=6e-6, a_rx=4e-6, degradation=2.0, receiver=receiver)
    sampling_time = 0.025 if receiver == "passive" else None
    link = OokLink(
        channel, duration=0.15, bits=3, noise=0.5, counting="poisson", isi=True, sampling_time=sampling_time
    )
    rng = np.random.default_rng(0)
    ones = rng.random((3000, 3)) < 0.5
    counts = count_molecule_by_molecule(link, 20, ones, rng) + rng.poisson(0.5, ones.shape)
    seen = np.mean((counts > 1) != ones, axis=0)
    assert_fractions_agree(seen, 3000, simulate_link(link, 20, 1).ber, slack=0.003)
    assert_fractions_agree(seen, 3000, link.ber(20, 1), slack=0.01)
    assert seen[-1] > replace(link, isi=False).ber(20, 1)[-1] + 0.05


def test_binomial_counts_of_a_still_link():
    link = OokLink(Channel(d_tx=0, r0=2e-6), duration=10, bits=1, noise=1.0)
    chance, noise = link.channel.absorption_at(2e-6, 10), np.arange(40)
    miss = stats.poisson.pmf(noise, 1) @ stats.binom.cdf(3 - noise, 12, chance)
    run = simulate_link(link, 12, 3.5, count=400_000)
    assert_fractions_agree(run.ber, run.count, [(miss + stats.poisson.sf(3, 1)) / 2])


def counts_after_one_release(counting, **settings):
    """Of 20 molecules, in four slots. Also each slot's share."""
    channel = Channel(d_tx=0, r0=5e-6, a_rx=4e-6, **settings)
    link, ones = OokLink(channel, 0.04, 4, 0, "poisson", True), np.zeros((4, 50_000), bool)
    ones[0] = True
    places, batch = np.full(ones.shape, channel.r0), Batch(50_000, np.random.default_rng(0))
    return slot_counts(link, np.full(4, 20.0), ones, places, counting, 3, batch), link.taps[0]


def test_an_absorbed_molecule_is_counted_once():
    counts, p = counts_after_one_release("binomial")
    assert counts.sum(axis=0).max() <= 20
    assert counts.mean(axis=1) == pytest.approx(20 * p, rel=0.02)
    assert np.cov(counts) == pytest.approx(20 * (np.diag(p) - np.outer(p, p)), rel=0.03, abs=0.03)


@pytest.mark.parametrize("counting", ["poisson", "gaussian"])
def test_the_approximations_keep_the_slots_independent(counting):
    counts, p = counts_after_one_release(counting)
    variances = 20 * p * (1 - p * (counting == "gaussian"))
    assert np.cov(counts) == pytest.approx(np.diag(variances), rel=0.03, abs=0.06)


@pytest.mark.parametrize("reflect", [False, True])
@pytest.mark.parametrize("name", CHANNELS)
def test_feedback_subtracts_the_links_taps(name, reflect):
    channel, sampling_time = CHANNELS[name]
    link = OokLink(replace(channel, reflect=reflect), 400, 8, sampling_time=sampling_time, memory=3)
    taps = _mean_taps(link, surface_of(link.channel), 3)
    np.testing.assert_allclose(taps[:5], link.taps[:5], rtol=1e-5, atol=1e-14)


@pytest.mark.parametrize("alpha", [[100], (100,), np.array(100), np.array([100.0]), (100, 100, 100)])
def test_a_release_may_be_given_as_the_analysis_takes_it(alpha):
    link = OokLink(SLOW, 30, 3)
    assert np.array_equal(simulate_link(link, alpha, 5, 500).errors, simulate_link(link, 100, 5, 500).errors)


@pytest.mark.parametrize("frames", [2.0, np.array(2), np.int64(2), (0, 1), range(2), np.arange(2.0)])
def test_frames_may_be_any_kind_of_number_or_sequence(frames):
    link = OokLink(SLOW, 30, 3)
    run = simulate_frames(link, lambda link: link.evaluate(100, 5), frames, 10)
    assert [frame.start for frame in run] == [0, 30]


def test_results_may_be_made_from_lists():
    assert list(SimulatedBer([0, 30], 1000).is_upper_bound) == [True, False]
    assert list(Moments.of([(1, 3), (2, 8)]).variance) == [2, 18]


def test_the_papers_best_design_fails_under_interference():
    link = OokLink(SLOW, duration=300, bits=30, noise=1.0)
    design = link.best_release(1e5, link.best_threshold(1e5).threshold)
    assert design.max_ber < 1e-8
    assert simulate_link(link, design.alpha, design.threshold, count=5000, isi=True).max_ber == pytest.approx(
        0.49, abs=0.03
    )


def test_with_no_error_seen_the_ber_is_an_upper_bound():
    run = simulate_link(OokLink(Channel(d_tx=0), duration=30, bits=3, noise=1.0), 1e5, 100, count=1000)
    assert run.is_upper_bound.all()
    assert run.max_ber == pytest.approx(1 - 0.025**0.001)


def test_a_run_stops_at_a_count_of_errors():
    run = simulate_link(OokLink(SLOW, duration=300, bits=30, noise=1.0), 30, 2, count=10**9, errors=100)
    assert run.errors.max() >= 100
    assert run.count < 10_000


def test_each_frame_is_designed_from_its_own_distance():
    link = OokLink(SLOW, duration=300, bits=5, noise=1.0, counting="poisson")

    def design(link):
        return link.best_threshold(2000)

    run = simulate_frames(link, design, frames=8, count=20_000)
    assert [frame.distance for frame in run] == list(simulate_distances(SLOW, 300 * np.arange(8), count=1)[0])
    assert np.array_equal(run[0].redesigned.errors, run[0].kept.errors)
    farthest = max(run, key=lambda frame: frame.distance)
    assert farthest.redesigned.ber == pytest.approx(farthest.design.ber, rel=0.3, abs=1e-3)
    assert farthest.redesigned.interval[1].max() < farthest.kept.interval[0].max()
    (alone,) = simulate_frames(link, design, frames=[5], count=20_000)
    assert np.array_equal(alone.kept.errors, run[5].kept.errors)


@pytest.mark.parametrize(
    ("name", "value"),
    [("alpha", [1, 2]), ("alpha", -1), ("threshold", np.nan), ("counting", "exact"), ("errors", 0)],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        simulate_link(
            OokLink(SLOW, duration=30, bits=3, noise=1.0), **{"alpha": 10, "threshold": 2, name: value}
        )
