import numpy as np
import pytest
from scipy import stats

from mobmc_core.channel import Channel
from mobmc_core.simulation import simulate_distances
from tests.core.simulation.reference import bouncing_walk, reflected_cdf

CLOSE = Channel(r0=2e-6)


@pytest.mark.parametrize("channel", [Channel(), Channel(d_tx=1e-13, d_rx=1e-11, r0=3e-6)])
def test_free_paths_follow_lemma_1(channel):
    times = [0.5, 36, 3600]
    distances = simulate_distances(channel, times, count=20_000, reflect=False)
    for time, column in zip(times, distances.T, strict=True):
        assert stats.kstest(column, channel.distance(time).cdf).pvalue > 1e-3


@pytest.mark.parametrize("steps", [1, 30])
@pytest.mark.parametrize("time", [3, 36, 360, 3600, 1e6])
def test_reflected_law_is_exact_at_any_step_length(time, steps):
    ends = simulate_distances(CLOSE, np.linspace(0, time, steps + 1), count=100_000)[:, -1]
    test = stats.kstest(ends, lambda r: reflected_cdf(r, CLOSE.r0, CLOSE.contact, CLOSE.d2, time))
    assert test.pvalue > 1e-3
    assert test.statistic < 0.01
    assert ends.min() >= CLOSE.contact


def test_reflected_law_at_random_settings():
    rng = np.random.default_rng(1)
    for seed in range(20):
        a_rx, gap, reach = 10 ** rng.uniform([-7, -2, -1], [-5, 1, 2])
        channel = Channel(a_rx=a_rx, a_tx=0, r0=a_rx * (1 + gap), d_tx=0, d_rx=1e-12)
        time = (reach * gap * a_rx) ** 2 / channel.d2
        ends = simulate_distances(channel, [time / 3, time], seed=seed)[:, 1]
        assert stats.kstest(ends, reflected_cdf, (channel.r0, a_rx, channel.d2, time)).pvalue > 1e-4


def test_reflection_matches_the_papers_short_steps_and_differs_from_the_free_law():
    brute = bouncing_walk(CLOSE.r0, CLOSE.contact, CLOSE.d2, 60, 1000, 10_000, np.random.default_rng(0))
    assert stats.ks_2samp(simulate_distances(CLOSE, 60, count=50_000)[:, 0], brute).pvalue > 1e-3
    assert stats.ks_2samp(simulate_distances(CLOSE, 60, reflect=False)[:, 0], brute).pvalue < 1e-6


def test_a_row_is_one_path():
    channel = Channel()
    early, late = simulate_distances(channel, [3600, 3601], reflect=False).T
    assert np.std(late - early) == pytest.approx(np.sqrt(2 * channel.d2), rel=0.03)


def test_times_may_repeat_and_come_in_any_order():
    ordered = simulate_distances(CLOSE, [0, 5, 50], count=7)
    assert np.array_equal(simulate_distances(CLOSE, [50, 0, 5, 50], count=7), ordered[:, [2, 0, 1, 2]])
    assert np.all(ordered[:, 0] == CLOSE.r0)


def test_nothing_moves_without_diffusion():
    assert np.all(simulate_distances(Channel(d_tx=0), [1, 1e5], count=3) == Channel().r0)


def test_one_seed_gives_one_result_and_batches_differ():
    first, again, other = (simulate_distances(CLOSE, 9, count=40_000, seed=seed) for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert np.unique([first, other]).size == 80_000


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("times", {"times": [-1]}),
        ("times", {"times": []}),
        ("times", {"times": [[1, 2]]}),
        ("times", {"times": [np.nan]}),
        ("count", {"times": 1, "count": 0}),
        ("count", {"times": 1, "count": 2.5}),
        ("count", {"times": [1, 2], "count": 10**9}),
        ("seed", {"times": 1, "seed": -1}),
    ],
)
def test_bad_arguments_are_named(name, arguments):
    with pytest.raises(ValueError, match=f"^{name} "):
        simulate_distances(CLOSE, **arguments)
