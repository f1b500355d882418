import numpy as np
import pytest

import mobmc_core as mc
from tests.core.channel.reference import random_case


@pytest.mark.parametrize("channel", [mc.Channel(), mc.Channel(r0=2e-6), mc.Channel(receiver="passive")])
@pytest.mark.parametrize(("t1", "t2"), [(36, 50), (360, 1000), (3600, 3700)])
def test_correlation_matches_brownian_paths(channel, t1, t2):
    rng = np.random.default_rng(0)
    steps = np.sqrt(2 * channel.d2 * np.array([t1, t2 - t1]))[:, None, None] * rng.standard_normal(
        (2, 100_000, 3)
    )
    distances = np.linalg.norm(steps.cumsum(axis=0) + np.array([channel.r0, 0, 0]), axis=-1)
    assert channel.cir_correlation(t1, t2, 0.17) == pytest.approx(
        np.corrcoef(channel.cir_at(distances, 0.17))[0, 1], abs=0.012
    )


def test_small_motion_gives_the_correlation_of_brownian_motion():
    channel = mc.Channel(d_tx=1e-16)
    assert channel.cir_correlation(1, [2, 9], 0.17) == pytest.approx([2**-0.5, 1 / 3], rel=1e-4)
    assert channel.coherence_time(1, 0.17) == pytest.approx(3, rel=1e-3)


def test_limits_and_symmetry():
    channel = mc.Channel()
    assert list(channel.cir_correlation([0, 0, 5], [0, 5, 5], 0.17)) == [1, 0, 1]
    assert channel.cir_correlation(100, 400, 0.17) == channel.cir_correlation(400, 100, 0.17)
    assert mc.Channel(d_tx=0).coherence_time(100, 0.17) == np.inf
    assert channel.coherence_time(0, 0.17) == 0


@pytest.mark.parametrize("seed", range(24))
def test_correlation_starts_at_one_and_is_a_half_at_the_coherence_time(seed):
    channel, t, tau = random_case(seed)
    if channel.cir(t, tau).std() == 0:
        tau = channel.r0**2 / channel.d1 / 100
    lag = channel.coherence_time(t, tau)
    assert channel.cir_correlation(t, t + np.array([1e-6, 1]) * lag, tau) == pytest.approx([1, 0.5], abs=1e-3)
