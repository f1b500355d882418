"""Properties that every law must have, and the refusals."""

import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from tests.core.channel.reference import random_case


def laws(channel, t, delay):
    return channel.distance(t), channel.cir(t, delay), channel.absorption(t, delay)


@pytest.mark.parametrize("index", range(3))
@pytest.mark.parametrize(
    "channel", [mc.Channel(), mc.Channel(d_rx=2e-14, degradation=0.5), mc.Channel(receiver="passive")]
)
def test_pdf_cdf_quantiles_moments_and_samples_agree(channel, index):
    law = laws(channel, 100, 0.3)[index]
    q = np.array([0.01, 0.2, 0.5, 0.9])
    x = law.ppf(q)
    assert law.cdf(x) == pytest.approx(q, rel=1e-9)
    assert law.isf(1 - q) == pytest.approx(x, rel=1e-9)
    slope = (law.cdf(x * (1 + 1e-6)) - law.cdf(x * (1 - 1e-6))) / (2e-6 * x)
    assert law.pdf(x) == pytest.approx(slope, rel=1e-6)
    samples = law.rvs(20_000, random_state=1)
    assert stats.kstest(samples[:3000], law.cdf).pvalue > 1e-3
    assert samples.mean() == pytest.approx(law.mean(), abs=4 * law.std() / np.sqrt(samples.size))
    assert samples.var() == pytest.approx(law.var(), rel=0.08)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_laws_are_well_behaved_anywhere_on_the_sliders(seed):
    for law in laws(*random_case(seed)):
        x = np.sort(np.concatenate([law.rvs(20, random_state=seed), [-1, 0, 1e300, np.inf]]))
        assert np.all(np.diff(law.cdf(x)) >= -1e-12)
        assert law.cdf(x) + law.sf(x) == pytest.approx(1, abs=1e-9)
        assert np.all(law.pdf(x) >= 0)
        assert 0 <= law.mean() <= law.support()[1]
        assert abs(law.median() - law.mean()) <= law.std() * (1 + 1e-6) + 1e-300


@pytest.mark.parametrize(("channel", "t"), [(mc.Channel(), 0), (mc.Channel(d_tx=0), 3600)])
def test_without_motion_each_law_is_a_point_mass(channel, t):
    values = channel.r0, channel.cir_at(channel.r0, 0.17), channel.absorption_at(channel.r0, 0.17)
    for law, value in zip(laws(channel, t, 0.17), values, strict=True):
        assert (law.mean(), law.var(), law.ppf(0.1)) == (value, 0, value)
        assert list(law.cdf([0.99 * value, value])) == [0, 1]
        assert list(law.rvs(2)) == [value, value]
        assert law.pdf(0.5 * value) == 0


def test_a_carrier_inside_the_receiver_makes_atoms():
    channel = mc.Channel(r0=2e-6)
    inside = channel.distance(50).cdf(channel.a_rx)
    assert inside > 0.03
    assert channel.cir(50, 0.17).cdf(0) == pytest.approx(inside)
    assert channel.cir(50, 0.17).ppf(inside / 2) == 0
    assert channel.absorption(50, 10).sf(1 - 1e-12) == pytest.approx(inside)
    assert channel.absorption(50, 10).ppf(1 - inside / 2) == 1


def test_arguments_broadcast():
    channel, t, tau = mc.Channel(), np.array([[0], [36], [3600]]), np.array([0.1, 0.17])
    law = channel.cir(t, tau)
    assert law.std()[2, 1] == pytest.approx(channel.cir(3600, 0.17).std(), rel=1e-10)
    assert law.cdf(np.full((4, 1, 1), 0.05))[3, 1, 1] == pytest.approx(channel.cir(36, 0.17).cdf(0.05))
    assert law.ppf(0.4).shape == law.rvs().shape == (3, 2)
    assert law.rvs((5, 3, 2)).shape == (5, 3, 2)
    assert isinstance(channel.cir(1, 1).mean(), float)
    assert channel.cir([], 1).std().shape == (0,)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("d_tx", lambda: mc.Channel(d_tx=-1)),
        ("d_x", lambda: mc.Channel(d_x=0)),
        ("a_rx", lambda: mc.Channel(a_rx="wide")),
        ("d_rx", lambda: mc.Channel(d_rx=np.nan)),
        ("r0", lambda: mc.Channel(r0=1.1e-6)),
        ("receiver", lambda: mc.Channel(receiver="sticky")),
        ("t", lambda: mc.Channel().distance([1, -1])),
        ("tau", lambda: mc.Channel().cir(1, 0)),
        ("tau", lambda: mc.Channel().cir([1, 2], [1, 2, 3])),
        ("t_b", lambda: mc.Channel().absorption(1, np.inf)),
        ("q", lambda: mc.Channel().distance(1).ppf(1.5)),
    ],
)
def test_bad_values_are_refused_by_name(name, call):
    with pytest.raises(ValueError, match=f"^{name} "):
        call()


@pytest.mark.parametrize(
    "more", [{}, {"r0": 2e-6}, {"reactivity": 1e-5}, {"r0": 2e-6, "reactivity": 1e-5, "reflect": True}]
)
def test_a_band_of_quantiles_matches_sorted_distances_on_both_sides_of_the_peak(more):
    channel, tau, levels = mc.Channel(**more), np.geomspace(0.01, 100, 30), np.array([0.05, 0.5, 0.95])
    for t in 1e-3, 36, 3600:
        distances = channel.distance(t).ppf((np.arange(2000) + 0.5) / 2000)
        values = channel.cir_at(distances[:, None], tau)
        low, high = (np.quantile(values, levels + margin, axis=0) for margin in (-0.002, 0.002))
        band = channel.cir(t, tau).ppf(levels[:, None])
        assert np.all((low <= band + 1e-300) & (band <= high + 1e-300))
