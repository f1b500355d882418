"""The reactive receiver and the bouncing carrier: alone, together and with degradation."""

from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from tests.core.channel import reference
from tests.core.channel.test_accuracy import check_moments, close

BOTH = mc.Channel(r0=2e-6, reactivity=2e-5, reflect=True, degradation=0.3)


@pytest.mark.parametrize(
    ("w", "values"),
    [
        (1e-6, (9.00161048e-4, 9.91220322e-4, 8.46380111e-4, 9.172714e-4, 7.774650e-4)),
        (2e-5, (0.0152178686, 0.0161299255, 0.0138082206, 0.01535817, 0.01272455)),
        (1e-3, (0.0832181102, 0.0759758562, 0.0657155321, 0.08032381, 0.05950096)),
    ],
)
def test_reactive_receiver_matches_brute_force(w, values):
    channel = mc.Channel(reactivity=w)
    cir, degraded = channel.cir(360, 0.17), replace(channel, degradation=0.1)
    found = channel.cir_at(1e-5, 0.17), channel.absorption_at(1e-5, 10), degraded.absorption_at(1e-5, 10)
    assert found == pytest.approx(values[:3], rel=5e-9)
    assert (cir.mean(), cir.std()) == pytest.approx(values[3:], rel=5e-7)


@pytest.mark.parametrize(
    ("r0", "t", "values"),
    [
        (2e-6, 36, (2.39985103e-6, 0.231230884, 0.0561981771)),
        (2e-6, 360, (4.75640766e-6, 0.243872280, 0.0487643431)),
        (1e-5, 3600, (1.64809034e-5, 0.0428542767, 0.0705754091)),
    ],
)
def test_bouncing_carrier_matches_brute_force(r0, t, values):
    channel = mc.Channel(r0=r0, reflect=True)
    cir = channel.cir(t, 0.17)
    assert (channel.distance(t).mean(), cir.mean(), cir.std()) == pytest.approx(values, rel=5e-9, abs=0)


CORNERS = [
    (BOTH, 36, 0.17),
    (mc.Channel(d_tx=1e-16, r0=1.1000001e-6, reflect=True), 1e-4, 0.17),  # all but flat, and starts on it
    (mc.Channel(d_tx=1e-11, d_x=1e-12, a_tx=1e-6, reflect=True), 1e5, 1e-3),  # a thin layer delivers all
    (mc.Channel(d_x=1e-12, reactivity=0.1), 1e3, 1e3),  # the bracket cancels
    (mc.Channel(d_x=1e-8, a_rx=5e-6, reactivity=1e-7, degradation=10), 1e3, 1e3),
]


@pytest.mark.slow
@pytest.mark.parametrize("case", [*CORNERS, *map(reference.random_case_past_the_paper, range(6))])
def test_moments_match_mpmath(case):
    check_moments(*case)


# The second rate makes the transform's two poles coincide.
@pytest.mark.parametrize("degradation", [0, 8e-11 * 1.25e6**2 * (1 + 1e-9), 1e-9, 0.3])
def test_reactive_absorption_is_the_integral_of_the_cir(degradation):
    channel = mc.Channel(reactivity=2e-5, degradation=degradation)
    with mp.workdps(20):
        integral = mp.quad(lambda tau: reference.cir(channel, 3e-6, tau), [0, 0.01, 0.1, 1, 10])
    assert channel.absorption_at(3e-6, 10) == close(integral, 1e-10)
    assert reference.absorption(channel, 3e-6, 10) == close(integral, 1e-10)


def mass(channel, t, low, high):
    """The chance of a distance between two, on panels that follow the density's decay from both."""
    spread = np.sqrt(2 * channel.d2 * t)
    steps = spread * np.array([0.1, 0.3, 1, 3, 8])
    edges = np.unique(np.clip([low, high, *(low + steps), *(high - steps), channel.r0], low, high))
    nodes, weights = np.polynomial.legendre.leggauss(16)
    half = np.diff(edges)[:, None] / 2
    points = (edges[:-1, None] + half * (1 + nodes)).ravel()
    return mp.fdot((half * weights).ravel(), [reference.density(channel, r, t) for r in points])


def check_distance_law(channel, t):
    law, spread = channel.distance(t), np.sqrt(2 * channel.d2 * t)
    for r in law.ppf([1e-7, 0.01, 0.4]):
        assert law.cdf(r) == close(mass(channel, t, max(channel.contact, r - 12 * spread), r), 1e-6)
        assert law.pdf(r) == close(reference.density(channel, r, t))
    for r in law.isf([0.4, 1e-20]):
        assert law.sf(r) == close(mass(channel, t, r, r + 12 * spread))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_bouncing_distance_matches_mpmath_far_into_both_tails(seed):
    channel, t, _ = reference.random_case_past_the_paper(seed)
    check_distance_law(replace(channel, reflect=True), t)


def check_response_laws(channel, t, delay):
    """At a level, against the distances that give it, found by bisection in 50 digits."""
    edge = mp.mpf(max(channel.contact * channel.reflect, channel.a_rx * (channel.receiver != "passive")))
    edge += mp.mpf("1e-35")
    distance, far = channel.distance(t), edge + 60 * mp.sqrt(channel.d1 * delay)
    r = mp.mpf(max(min(distance.ppf(0.3), edge + 8 * np.sqrt(channel.d1 * delay)), 1.01 * edge))
    for law, formula in ((channel.cir, reference.cir), (channel.absorption, reference.absorption)):

        def function(r, formula=formula):
            return formula(channel, r, delay)

        level, roots = function(r), [r]
        if level < 1e-280:
            continue
        rising = function(r * (1 + mp.mpf("1e-20"))) > level
        if rising or function(edge) < level:
            same, other = r - edge, far if rising else mp.mpf("1e-35")
            for _ in range(60):
                middle = mp.sqrt(same * other)
                same, other = (middle, other) if function(edge + middle) >= level else (same, middle)
            roots = sorted([r, edge + same])
        atom = formula is reference.cir and channel.receiver != "passive"
        lower = float(roots[0]) if len(roots) == 2 else channel.a_rx * atom
        above = distance.cdf(float(roots[-1])) - distance.cdf(lower)
        density = sum(
            reference.density(channel, root, t) / abs(mp.diff(function, root, h=mp.mpf("1e-25")))
            for root in roots
        )
        assert law(t, delay).sf(float(level)) == close(above, 1e-6)
        assert law(t, delay).pdf(float(level)) == close(density, 1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_response_laws_match_mpmath(seed):
    check_response_laws(*reference.random_case_past_the_paper(seed))


@pytest.mark.parametrize("seed", range(20))
def test_samples_follow_the_laws_anywhere_on_the_sliders(seed):
    channel, t, delay = reference.random_case_past_the_paper(seed)
    for law in (channel.distance(t), channel.cir(t, delay), channel.absorption(t, delay)):
        samples, (least, most) = law.rvs(4000, random_state=seed), law.support()
        assert least <= samples.min() <= samples.max() <= most * (1 + 1e-12)
        if (x := law.ppf(0.7)) > 1e-280:
            assert law.cdf(x * (1 - 1e-9)) - 1e-6 <= 0.7 <= law.cdf(x * (1 + 1e-9)) + 1e-6
            assert np.mean(samples <= x) == pytest.approx(law.cdf(x), abs=0.03)


def test_a_bouncing_carrier_leaves_no_atom():
    assert BOTH.distance(50).support() == (BOTH.contact, np.inf)
    assert BOTH.distance(50).pdf(0.99 * BOTH.contact) == 0
    assert BOTH.cir(50, 0.17).cdf(0) == 0
    assert BOTH.absorption(50, 10).support()[1] == close(BOTH.absorption_at(BOTH.contact, 10))
    assert stats.kstest(BOTH.absorption(50, 10).rvs(3000, 1), BOTH.absorption(50, 10).cdf).pvalue > 1e-3


def test_a_free_carrier_inside_a_reactive_receiver_makes_the_same_atoms():
    channel = replace(BOTH, reflect=False)
    inside, surface = channel.distance(50).cdf(channel.a_rx), channel.absorption_at(1.000001e-6, 10)
    assert channel.cir(50, 0.17).cdf(0) == close(inside)
    assert channel.absorption(50, 10).sf([1.01 * surface, 0.99]) == pytest.approx(inside)
    assert channel.absorption(50, 10).pdf(1.01 * surface) == 0


@pytest.mark.parametrize("w", [1e6, 1e30])
def test_a_great_reactivity_gives_the_papers_receiver(w):
    plain, reactive = (mc.Channel(degradation=0.1, reactivity=value) for value in (None, w))
    assert reactive.cir(360, 0.17).std() == close(plain.cir(360, 0.17).std())
    assert reactive.absorption(360, 10).pdf(0.05) == close(plain.absorption(360, 10).pdf(0.05))


@pytest.mark.parametrize(
    "changes", [{}, {"reflect": False}, {"reactivity": None}, {"reactivity": None, "receiver": "passive"}]
)
@pytest.mark.parametrize(("t", "lag", "tau"), [(36, 10, 0.17), (100, 400, 0.005), (2, 2, 1.0)])
def test_correlation_matches_a_double_integral(changes, t, lag, tau):
    channel = replace(BOTH, **changes)
    low = channel.contact * channel.reflect
    edges = np.unique(np.clip([*np.arange(0, 4e-6, 2e-7), *np.arange(4e-6, 30e-6, 1e-6), 1e-6], low, None))
    nodes, weights = np.polynomial.legendre.leggauss(10)
    half = np.diff(edges)[:, None] / 2
    r, weights = (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()
    first = channel.distance(t).pdf(r) * weights
    starts = r[first > 1e-14]
    # The law of a step depends on the floor alone, and small radii allow any start.
    radii = {} if channel.reflect else {"a_rx": 1e-12, "a_tx": 0}
    steps = np.array([replace(channel, r0=start, **radii).distance(lag).pdf(r) for start in starts])
    joint, h = first[first > 1e-14, None] * steps * weights, channel.cir_at(r, tau)
    now, later = channel.cir_at(starts, tau) - first @ h, h - joint.sum(axis=0) @ h
    expected = now @ joint @ later / np.sqrt(joint.sum(axis=1) @ now**2 * (joint.sum(axis=0) @ later**2))
    assert channel.cir_correlation(t, t + lag, tau) == pytest.approx(expected, abs=2e-7)


def test_the_correlation_is_a_half_at_the_coherence_time():
    assert BOTH.cir_correlation(36, 36 + BOTH.coherence_time(36, 0.17), 0.17) == pytest.approx(0.5, abs=3e-7)


def test_receptors_give_berg_and_purcells_uptake():
    w = mc.receptor_reactivity(3000, 1e-9, a_rx=2e-6, diffusivity=1e-10)
    channel = mc.Channel(a_rx=2e-6, d_x=1e-10, reactivity=w)
    assert channel.absorption_at(1e-5, 1e18) == close(0.2 * 3e-6 / (3e-6 + np.pi * 2e-6))


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("reactivity", lambda: mc.Channel(receiver="passive", reactivity=1e-5)),
        ("reactivity", lambda: mc.Channel(reactivity=0)),
        ("reactivity", lambda: mc.Channel(reactivity=np.inf)),
        ("reactivity", lambda: mc.Channel(reactivity=True)),
        ("reflect", lambda: mc.Channel(reflect="no")),
        ("receptors", lambda: mc.receptor_reactivity(10**7, 1e-9)),
        ("receptors", lambda: mc.receptor_reactivity(2.5, 1e-9)),
        ("receptor_radius", lambda: mc.receptor_reactivity(1, 2e-6)),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(name, call):
    with pytest.raises(mc.ParameterError, match=f"^{name} "):
        call()
