"""What the designs ask of a receiver and a motion."""

from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from mobmc_core.channel import absorber_of, cir_moments, motion_of
from tests.core.channel import reference

NEAR = mc.Channel(r0=2e-6)
KINDS = [{}, {"reactivity": 2e-5}, {"reflect": True}, {"reactivity": 1e-3, "reflect": True, "a_tx": 8e-7}]
TIMES, LAGS = np.array([0.3, 30, 9000]), np.array([0.01, 0.17, 28.8, 5000])


@pytest.mark.parametrize("kind", KINDS)
def test_the_grid_has_the_moments_of_the_laws(kind):
    channel = replace(NEAR, **kind)
    law, (mean, deviation) = channel.cir(TIMES[:, None], LAGS), cir_moments(channel, TIMES, LAGS)
    assert mean == pytest.approx(law.mean(), rel=1e-9, abs=0)
    assert deviation == pytest.approx(law.std(), rel=1e-9, abs=0)


@pytest.mark.parametrize("kind", KINDS)
def test_a_steady_release_delivers_p_over_its_first_window(kind):
    channel = replace(NEAR, degradation=2, **kind)
    law, moments = (
        channel.absorption(TIMES[:, None], LAGS[:3]),
        cir_moments(channel, TIMES, LAGS[:3], window=28.8),
    )
    assert 28.8 * np.array(moments) == pytest.approx(np.array([law.mean(), law.std()]), rel=1e-9, abs=0)


@pytest.mark.parametrize("reactivity", [None, 2e-5])
@pytest.mark.parametrize("degradation", [0, 1e-3, 0.1, 5])
def test_a_steady_rate_keeps_its_digits_at_any_lag(reactivity, degradation):
    channel, window = mc.Channel(reactivity=reactivity, degradation=degradation), 10.0
    lags = [lag for lag in (3, 10.001, 11, 25, 300, 1500, 1e6) if degradation * lag < 200]
    with mp.workdps(150):
        for lag, rate in zip(
            lags, absorber_of(channel).steady_rate(4e-6, np.array(lags), window), strict=True
        ):
            since = max(mp.mpf(lag) - window, 0)
            before = reference.absorption(channel, 4e-6, since) if since else 0
            gained = (reference.absorption(channel, 4e-6, lag) - before) * mp.exp(degradation * since)
            assert rate == pytest.approx(float(gained / window), rel=1e-10, abs=0)


@pytest.mark.parametrize("reactivity", [None, 1e-6, 1e-3])
def test_the_delays_are_where_h_is_flat(reactivity):
    receiver, r = absorber_of(mc.Channel(reactivity=reactivity)), np.array([1.1e-6, 3e-6, 3e-5])
    lags = np.geomspace(1e-6, 100, 20_000)[:, None]
    for degradation in (0, 3):
        best = lags[(receiver.rate(r, lags) * np.exp(-degradation * lags)).argmax(axis=0), 0]
        assert receiver.peak_delay(r, degradation) == pytest.approx(best, rel=0.01)
    around = receiver.rate(3e-6 * np.array([0.9999, 1, 1.0001]), receiver.flat_delay(3e-6))
    assert around.argmax() == 1


@pytest.mark.parametrize(("d_tx", "d_rx"), [(1e-14, 1e-14), (1e-16, 1e-13), (1e-12, 1e-14)])
def test_several_carriers_share_the_receivers_motion(d_tx, d_rx):
    channel, t = mc.Channel(d_tx=d_tx, d_rx=d_rx), 700.0
    shared = mc.Channel(d_tx=d_rx).distance(t)
    r = np.linspace(0, shared.isf(1e-12), 20_001)[1:]
    mass = shared.pdf(r) * r[0]
    means = np.exp(absorber_of(channel).log_mean_cir(r[:, None], LAGS[1:], np.sqrt(2 * d_tx * t)))
    covariance, variance = mass @ (means - mass @ means) ** 2, channel.cir(t, LAGS[1:]).var()
    _, deviation = cir_moments(channel, np.array([t]), LAGS[1:], carriers=10)
    assert deviation[0] ** 2 == pytest.approx(covariance + (variance - covariance) / 10, rel=2e-5, abs=0)


@pytest.mark.parametrize(("changes", "factor"), [({}, 0.5), ({"d_tx": 0, "d_rx": 1e-14}, 1)])
def test_carriers_average_out_only_their_own_motion(changes, factor):
    one, four = (cir_moments(replace(NEAR, **changes), TIMES, LAGS, carriers=count)[1] for count in (1, 4))
    assert four == pytest.approx(factor * one, rel=1e-12, abs=0)


@pytest.mark.parametrize("reflect", [False, True])
@pytest.mark.parametrize(("r0", "duration"), [(2e-6, 30), (2e-6, 3000), (1.15e-6, 1)])
def test_steps_and_bridges_follow_the_law_of_the_distance(reflect, r0, duration):
    channel, generator, paths = mc.Channel(r0=r0, reflect=reflect), np.random.default_rng(0), 40_000
    motion, final = motion_of(channel), np.full(paths, r0)
    for _ in range(5):
        final = motion.step(final, motion.spread(duration / 5), generator)
    elapsed = np.array([0, 0.1, 0.5, 0.8, 1], dtype=np.float32)
    steps = generator.standard_normal((3, 5, paths)) * np.sqrt(np.diff(elapsed, prepend=0))[:, None]
    random = (
        generator.random(paths),
        steps.cumsum(axis=1, dtype=np.float32),
        generator.random((4, paths), np.float32),
    )
    r = r0 * np.sqrt(
        motion.bridge(final / r0, float(motion.spread(duration)), *random, elapsed).astype(float)
    )
    np.testing.assert_allclose(r[[0, -1]], [final, np.full(paths, r0)], rtol=1e-4)
    times = duration * (1 - elapsed.astype(float))
    for row in range(4):
        assert stats.kstest(r[row], channel.distance(times[row]).cdf).pvalue > 1e-4
    found = np.corrcoef(channel.cir_at(r[[1, 3]], 0.17))[0, 1]
    assert found == pytest.approx(channel.cir_correlation(times[1], times[3], 0.17), abs=0.02)
