import numpy as np
import pytest

import mobmc_core as mc
from tests.core.channel.reference import random_case


@pytest.mark.parametrize("ch", [mc.Channel(), mc.Channel(r0=2e-6), mc.Channel(receiver="passive")])
@pytest.mark.parametrize(("t1", "t2"), [(36, 50), (360, 1000), (3600, 3700)])
def test_correlation_matches_brownian_paths(ch, t1, t2):
    rng = np.random.default_rng(0)
    steps = np.sqrt(2 * ch.d2 * np.array([t1, t2 - t1]))[:, None, None] * rng.standard_normal((2, 100_000, 3))
    distances = np.linalg.norm(steps.cumsum(axis=0) + np.array([ch.r0, 0, 0]), axis=-1)
    assert ch.cir_correlation(t1, t2, 0.17) == pytest.approx(
        np.corrcoef(ch.cir_at(distances, 0.17))[0, 1], abs=0.012
    )


def test_small_motion_gives_the_correlation_of_brownian_motion():
    ch = mc.Channel(d_tx=1e-16)
    assert ch.cir_correlation(1, [2, 9], 0.17) == pytest.approx([2**-0.5, 1 / 3], rel=1e-4)
    assert ch.coherence_time(1, 0.17) == pytest.approx(3, rel=1e-3)


def test_limits_and_symmetry():
    ch = mc.Channel()
    assert list(ch.cir_correlation([0, 0, 5], [0, 5, 5], 0.17)) == [1, 0, 1]
    assert ch.cir_correlation(100, 400, 0.17) == ch.cir_correlation(400, 100, 0.17)
    assert mc.Channel(d_tx=0).coherence_time(100, 0.17) == np.inf
    assert ch.coherence_time(0, 0.17) == 0


@pytest.mark.parametrize("seed", range(24))
def test_correlation_starts_at_one_and_is_a_half_at_the_coherence_time(seed):
    ch, t, tau = random_case(seed)
    if ch.cir(t, tau).std() == 0:
        tau = ch.r0**2 / ch.d1 / 100
    lag = ch.coherence_time(t, tau)
    assert ch.cir_correlation(t, t + np.array([1e-6, 1]) * lag, tau) == pytest.approx([1, 0.5], abs=1e-3)
