"""The manual's own receiver and motion in the analysis, against positions drawn here, and the refusals."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from mobmc_core.channel import MOTIONS, RECEIVERS, CarrierMotion

PATHS = 40_000


def distances(channel, times, paths=PATHS):
    """Euler steps of a carrier whose coefficient is D_Tx/(1 + t/600 s), and of a Brownian receiver."""
    generator, edges = np.random.default_rng(1), np.append(0.0, times)
    position, found = np.zeros((3, paths)), []
    position[0] = channel.r0
    for begin, end in pairwise(edges):
        moments = begin + (end - begin) * (np.arange(200) + 0.5) / 200
        coefficient = np.mean(channel.d_tx / (1 + moments / 600)) + channel.d_rx
        position += np.sqrt(2 * coefficient * (end - begin)) * generator.standard_normal(position.shape)
        found.append(np.linalg.norm(position, axis=0))
    return np.array(found)


def lossy_cir(channel, r, lag):
    gap, a, d = np.maximum(r - channel.a_rx, 0), channel.a_rx, channel.d1
    return 0.6 * a / r * gap / np.sqrt(4 * np.pi * d * lag**3) * np.exp(-(gap**2) / (4 * d * lag))


@pytest.mark.parametrize("d_rx", [0.0, 2e-14])
def test_the_laws_follow_the_users_parts(manual, d_rx):
    channel = mc.Channel(receiver="lossy", motion="slowing", d_tx=5e-14, d_rx=d_rx)
    r = distances(channel, [500.0, 2000.0])
    h = lossy_cir(channel, r, 0.3)
    assert stats.kstest(r[1], channel.distance(2000).cdf).pvalue > 1e-3
    law = channel.cir(2000, 0.3)
    assert law.mean() == pytest.approx(h[1].mean(), abs=4 * h[1].std() / PATHS**0.5)
    assert law.std() == pytest.approx(h[1].std(), rel=0.02)
    levels = np.quantile(h[1], [0.2, 0.5, 0.8])
    assert law.cdf(levels) == pytest.approx([0.2, 0.5, 0.8], abs=0.01)
    assert channel.cir_correlation(500, 2000, 0.3) == pytest.approx(np.corrcoef(h)[0, 1], abs=0.02)


@pytest.mark.parametrize("reflect", [False, True])
def test_with_a_still_receiver_a_motion_is_a_change_of_clock(manual, reflect):
    plain = mc.Channel(d_tx=1e-13, r0=3e-6, reflect=reflect)
    slowing, t = replace(plain, motion="slowing"), np.array([50.0, 900.0, 20_000.0])
    clock = 600 * np.log1p(t / 600)
    assert slowing.absorption(t, 5).std() == pytest.approx(plain.absorption(clock, 5).std(), rel=1e-9)
    lag = slowing.coherence_time(900, 0.05)
    assert plain.cir_correlation(clock[1], 600 * np.log1p((900 + lag) / 600), 0.05) == pytest.approx(
        0.5, abs=1e-4
    )


@pytest.mark.parametrize("options", [{}, {"release": "steady"}, {"carriers": 5}])
def test_a_receiver_that_keeps_60_percent_needs_the_dose_over_0_6(manual, options):
    # A carrier that bounces is never inside, where a release would count in full.
    plain, options = mc.Channel(reflect=True), {"duration": 600, "releases": 12, "beta": 0.5, **options}
    dose = mc.design_release(replace(plain, receiver="lossy"), **options).total
    assert dose == pytest.approx(mc.design_release(plain, **options).total / 0.6, rel=1e-5)


def test_a_plan_delivers_along_paths_what_it_says(manual):
    channel = mc.Channel(receiver="lossy", motion="slowing", d_tx=5e-14, d_rx=5e-15)
    plan = mc.design_release(channel, duration=2000, releases=20, beta=0.0)
    releases = 100.0 * np.arange(20)
    r = np.vstack([np.full(PATHS, channel.r0), distances(channel, releases[1:])])
    rates = plan.alpha @ lossy_cir(channel, r, 2000 - releases[:, None])
    assert rates.mean() == pytest.approx(1.0, rel=0.005)
    assert plan.path_statistics([2000], paths=4000).rate_std[0] == pytest.approx(rates.std(), rel=0.05)


def test_what_cannot_work_is_refused_by_name(manual):
    with pytest.raises(mc.ParameterError, match=r"reactivity .*'lossy'"):
        mc.Channel(receiver="lossy", reactivity=1e-4)
    with pytest.raises(mc.ParameterError, match=r"motion .*'slowing'.*'creeping'"):
        mc.Channel(motion="creeping")

    class Forgetful(manual.LossyAbsorber):
        def log_absorption(self, r, delay):
            return self.perfect.log_absorption(r, delay)

    class Returning(CarrierMotion):
        def variance(self, t):
            return 2 * self.diffusivity * t / (1 + (t / 600) ** 2)

    for registry, name, kind, cause in [
        (RECEIVERS, "forgetful", Forgetful, "not the integral"),
        (RECEIVERS, "absorbing", manual.LossyAbsorber, "exists already"),
        (MOTIONS, "returning", Returning, "never fall"),
        (MOTIONS, "swapped", Forgetful, "subclass of CarrierMotion"),
        (MOTIONS, 'a"b', manual.Slowing, "one word"),
    ]:
        with pytest.raises(mc.InputError, match=cause) as refusal:
            registry[name] = kind
        assert repr(name) in str(refusal.value)
        assert registry.get(name) is not kind
