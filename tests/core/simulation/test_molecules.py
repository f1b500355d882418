import tracemalloc

import numpy as np
import pytest

from mobmc_core.channel import Channel
from mobmc_core.simulation import simulate_distances, simulate_molecules, simulate_scene
from tests.core.simulation.reference import assert_fractions_agree

CHANNELS = {
    "table 1": Channel(),
    "moving receiver": Channel(d_rx=5e-11, r0=3e-6),
    "degrading": Channel(degradation=1.5, r0=5e-6),
    "passive": Channel(receiver="passive", r0=3e-6, a_rx=2e-6),
    "passive and degrading": Channel(receiver="passive", r0=3e-6, a_rx=2e-6, degradation=8.0),
    "reactive": Channel(reactivity=2e-5, r0=1.5e-6),
    "reactive and degrading": Channel(reactivity=3e-4, r0=3e-6, d_rx=2e-11, degradation=4.0),
}


@pytest.mark.parametrize("channel", CHANNELS.values(), ids=CHANNELS)
@pytest.mark.parametrize(
    "times", [np.geomspace(0.01, 10, 20), np.array([0.3])], ids=["short steps", "one step"]
)
@pytest.mark.slow
def test_molecules_follow_the_channels_formula(channel, times):
    fractions = simulate_molecules(channel, times, count=200_000)
    assert_fractions_agree(fractions, 200_000, channel.absorption_at(channel.r0, times))


def test_the_histogram_of_hits_is_the_cir():
    channel, edges = Channel(degradation=0.5), np.linspace(0, 1, 41)
    inside_bins = edges[:-1, None] + (np.arange(50) + 0.5) / 50 * edges[1]
    expected = channel.cir_at(channel.r0, inside_bins).mean(axis=1) * edges[1]
    assert_fractions_agree(np.diff(simulate_molecules(channel, edges, count=300_000)), 300_000, expected)


def test_random_settings():
    rng = np.random.default_rng(2)
    for seed in range(20):
        a_rx, gap, d_x, decay = 10 ** rng.uniform([-7, -2, -12, -2], [-5, 1, -8, 0.5])
        scale = (gap * a_rx) ** 2 / d_x
        receiver = ("absorbing", "passive")[seed % 2]
        channel = Channel(
            a_rx=a_rx, a_tx=0, r0=a_rx * (1 + gap), d_x=d_x, degradation=decay / scale, receiver=receiver
        )
        times = scale * np.array([0.1, 1, 30])
        fractions = simulate_molecules(channel, times, count=20_000, seed=seed)
        assert_fractions_agree(fractions, 20_000, channel.absorption_at(channel.r0, times))


def test_a_channel_that_reflects_is_simulated_as_it_is_analysed():
    channel = Channel(r0=2e-6, reflect=True)
    r = simulate_distances(channel, [360], count=100_000, reflect=False)
    levels = np.array([1.2e-6, 2e-6, 5e-6])
    assert r.min() >= channel.contact
    assert_fractions_agree((r <= levels).mean(axis=0), 100_000, channel.distance(360).cdf(levels))


def test_times_may_be_zero_and_in_any_order():
    late, zero, early = simulate_molecules(Channel(), [10, 0, 1])
    assert 0 == zero < early < late


def test_memory_does_not_grow_with_the_count():
    tracemalloc.start()
    simulate_molecules(Channel(), [1.0], count=3_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6


@pytest.mark.parametrize("name", ["table 1", "degrading", "passive"])
def test_cir_correlation_is_that_of_simulated_paths(name):
    channel = CHANNELS[name]
    times = np.array([100.0, 130, 400, 2000])
    cir = channel.cir_at(simulate_distances(channel, times, count=200_000, reflect=False), 0.17)
    assert channel.cir_correlation(times[0], times[1:], 0.17) == pytest.approx(
        np.corrcoef(cir.T)[0, 1:], abs=0.01
    )


@pytest.mark.parametrize("name", ["table 1", "degrading", "passive and degrading", "reactive"])
def test_a_scene_counts_what_the_formula_expects(name):
    channel = CHANNELS[name]
    scenes = [simulate_scene(channel, 1.0, count=2000, seed=seed, frames=6) for seed in range(25)]
    hits = sum(scene.hits for scene in scenes)
    assert_fractions_agree(hits[1:] / 50_000, 50_000, channel.absorption_at(channel.r0, scenes[0].times[1:]))


@pytest.mark.parametrize("reactivity", [None, 2e-5])
def test_a_scene_accounts_for_every_molecule(reactivity):
    channel = Channel(r0=1.3e-6, d_tx=1e-12, d_rx=1e-12, reactivity=reactivity)
    scene = simulate_scene(channel, 1.0, releases=4)
    shown = np.isfinite(scene.molecules[..., 0])
    assert set(shown.sum(axis=1) + scene.hits) == {50, 100, 150, 200}
    assert scene.hits[-1] > 0
    assert np.linalg.norm(scene.carrier - scene.receiver, axis=1).min() >= channel.contact * (1 - 1e-12)
    assert np.linalg.norm(scene.molecules - scene.receiver[:, None], axis=2)[shown].min() > channel.a_rx
    birth = shown.argmax(axis=0)
    assert scene.molecules[birth, np.arange(200)] == pytest.approx(scene.carrier[birth], abs=1e-18)
