"""Values against printed references, mpmath and SciPy."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from tests.core.channel import reference

TABLE_I = mc.Channel()


def close(value, rel=1e-7):
    return pytest.approx(float(value), rel=rel, abs=1e-300)


@pytest.mark.parametrize(
    ("t", "mean", "deviation"),
    [
        (1, 0.0913616209, 0.00412967441),
        (36, 0.0912900739, 0.0243550348),
        (360, 0.0877375346, 0.0641002560),
        (3600, 0.0428441157, 0.0705757282),
        (86400, 0.000969027687, 0.0115901461),
    ],
)
def test_cir_moments_match_the_reference_table(t, mean, deviation):
    cir = TABLE_I.cir(t, 0.17)
    assert cir.mean() == close(mean, 5e-9)
    assert cir.std() == close(deviation, 5e-9)


@pytest.mark.parametrize(
    ("t", "cdf", "distance"),
    [
        (36, [0.0265050, 0.999877], 1.007200e-5),
        (360, [0.349610, 0.927074], 1.071998e-5),
        (3600, [0.744679, 0.935214], 1.647695e-5),
    ],
)
def test_cir_cdf_and_mean_distance_match_the_reference_table(t, cdf, distance):
    assert TABLE_I.cir(t, 0.17).cdf([0.05, 0.2]) == pytest.approx(cdf, abs=6e-7)
    assert TABLE_I.distance(t).mean() == close(distance, 5e-7)


def test_cir_at_the_start_and_at_its_peak():
    assert TABLE_I.cir_at([10e-6, 3.70830e-6], 0.17) == pytest.approx([0.0913624, 0.287172], rel=2e-6)
    assert TABLE_I.cir(36, 0.17).support() == pytest.approx((0, 0.287172), rel=2e-6)


CORNERS = [
    (mc.Channel(d_tx=1e-16, r0=3.7083e-6), 0.1, 0.17),  # at the peak of h, where the spread is second-order
    (mc.Channel(d_tx=1e-16, d_x=1e-8, r0=2e-6, receiver="passive"), 0.1, 1e3),
    (mc.Channel(d_tx=1e-11, d_x=1e-12, r0=1e-4, a_rx=1e-7), 1e5, 1e-3),
    (mc.Channel(d_tx=1e-13, r0=1e-4), 100, 1e-2),  # only the far tail of r delivers anything
    (mc.Channel(d_tx=1e-11, d_x=1e-12, a_rx=5e-6, receiver="passive"), 10, 1e-3),
]


def check_moments(channel, t, delay):
    for law, formula in ((channel.cir, reference.cir), (channel.absorption, reference.absorption)):
        mean, deviation = reference.moments(
            lambda r, formula=formula: formula(channel, r, delay), channel, t, delay
        )
        assert law(t, delay).mean() == close(mean)
        assert law(t, delay).std() == close(deviation)
    mean, deviation = reference.moments(lambda r: r, channel, t, delay)
    assert channel.distance(t).mean() == close(mean)
    assert channel.distance(t).std() == close(deviation)


@pytest.mark.parametrize("case", [*CORNERS, *map(reference.random_case, range(12))])
@pytest.mark.slow
def test_moments_match_mpmath(case):
    check_moments(*case)


@pytest.mark.parametrize("seed", range(24))
def test_distance_law_matches_mpmath_far_into_both_tails(seed):
    channel, t, _ = reference.random_case(seed)
    law = channel.distance(t)
    for r in [*law.ppf([1e-30, 1e-6, 0.3]), *law.isf([0.3, 1e-20])]:
        with mp.workdps(120):
            below = reference.inside(channel.r0, r, channel.d2, t)
            assert law.cdf(r) == close(below)
            assert law.sf(r) == close(1 - below)
        assert law.pdf(r) == close(reference.distance_pdf(r, channel.r0, channel.d2, t))


def test_distance_is_a_scaled_noncentral_chi():
    channel, r = mc.Channel(d_rx=3e-14), np.linspace(1e-6, 40e-6, 9)
    variance = 2 * 4e-14 * 900
    assert channel.distance(900).cdf(r) == pytest.approx(
        stats.ncx2.cdf(r**2 / variance, 3, channel.r0**2 / variance)
    )


@pytest.mark.parametrize("seed", range(24))
def test_response_laws_match_mpmath(seed):
    channel, t, delay = reference.random_case(seed)
    r = mp.mpf(
        max(
            min(channel.distance(t).ppf(0.3), channel.a_rx + 8 * np.sqrt(channel.d1 * delay)),
            1.01 * channel.a_rx,
        )
    )
    for law, formula in (
        (channel.cir(t, delay), reference.cir),
        (channel.absorption(t, delay), reference.absorption),
    ):

        def function(r, formula=formula):
            return formula(channel, r, delay)

        level, roots = function(r), [r]
        if level < 1e-280:
            assert law.cdf(1e-270) > 0.69 or r < channel.r0
            continue
        if formula is reference.cir and channel.receiver == "absorbing":
            roots = sorted([r, other_root(function, r, channel, delay)])
        below = [reference.inside(channel.r0, root, channel.d2, t) for root in roots]
        density = sum(
            reference.distance_pdf(root, channel.r0, channel.d2, t)
            / abs(mp.diff(function, root, h=mp.mpf("1e-45")))
            for root in roots
        )
        assert law.sf(float(level)) == close(below[-1] - sum(below[:-1]), 1e-6)
        assert law.pdf(float(level)) == close(density, 1e-6)


def other_root(function, r, channel, delay):
    """By bisection on the gap's logarithm, on the side of the peak where r is not."""
    rising = function(r * (1 + mp.mpf("1e-20"))) > function(r)
    same = r - channel.a_rx
    other = 60 * mp.sqrt(channel.d1 * delay) if rising else mp.mpf("1e-40")
    for _ in range(110):
        middle = mp.sqrt(same * other)
        same, other = (middle, other) if function(channel.a_rx + middle) >= function(r) else (same, middle)
    return channel.a_rx + same


@pytest.mark.parametrize("degradation", [0, 0.3, 20])
def test_absorption_is_the_integral_of_the_cir(degradation):
    channel = mc.Channel(degradation=degradation)
    integral = mp.quad(lambda tau: reference.cir(channel, 7e-6, tau), [0, 0.01, 0.1, 1, 10])
    assert channel.absorption_at(7e-6, 10) == close(integral, 1e-10)


def test_passive_response_is_the_concentration_summed_over_the_sphere():
    channel = mc.Channel(receiver="passive", a_rx=3e-6)
    integral = mp.quad(lambda r: reference.distance_pdf(r, 5e-6, channel.d1, 0.04), [0, 3e-6])
    assert channel.cir_at(5e-6, 0.04) == close(integral, 1e-10)
