"""The tube, against finite volumes, particles and the known limits."""

from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from scipy import linalg, special

import mobmc_core as mc

pytestmark = pytest.mark.slow

TUBE = mc.Tube(radius=2e-5, distance=5e-4, window=2.5e-5, flow=1e-3, d_x=1e-10)


def unit_tube(peclet, distance, window):
    """With R = D = 1 the time is θ."""
    return mc.Tube(radius=1, distance=distance, window=window, flow=peclet, d_x=1)


def rings(count):
    """Finite volumes for a unit tube, thinnest at the axis and the wall, in a symmetric form.

    Returns the diffusion matrix, each ring's speed over the mean, and the root of its area.
    """
    faces, middles = (np.sin(np.pi / 2 * np.arange(first, count + 0.1) / count) ** 2 for first in (0, 0.5))
    steps, root = np.diff(np.eye(count), axis=0), np.sqrt(np.diff(faces**2))
    diffusion = steps.T * (2 * faces[1:-1] / np.diff(middles)) @ steps / np.outer(root, root)
    return diffusion, 2 - faces[1:] ** 2 - faces[:-1] ** 2, root


def extrapolated(solve, count):
    """Richardson's extrapolation from three grids."""
    return (64 * solve(4 * count) - 20 * solve(2 * count) + solve(count)) / 45


def finite_volume_shares(peclet, theta, distances, window, count):
    """Advection and diffusion on rings, with a Fourier series along the tube."""
    deviation = np.sqrt(2 * theta)
    period = 2 * peclet * theta + window + 16 * deviation
    k = 2 * np.pi / period * np.arange(0.5, period / deviation)
    diffusion, speed, root = rings(count)
    waves = [
        root @ linalg.expm(-theta * (diffusion + np.diag(1j * each * peclet * speed))) @ root for each in k
    ]
    in_window = waves * np.exp(-theta * k**2) * np.sin(k * window / 2) / k
    return 4 / period * (np.exp(1j * np.outer(distances, k)) @ in_window).real


def profile(peclet, theta, edges):
    """Positions along the tube, and the share that each stands for, by Gauss's rule on the given panels."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, None] / 2
    x, thin = (edges[:-1, None] + half * (1 + nodes)).ravel(), 1e-12
    density = np.array([unit_tube(peclet, each, thin).share(theta) / thin for each in x])
    return x, density * (half * weights).ravel()


@pytest.mark.parametrize(
    ("radius", "distance", "times", "shares"),
    [
        (2e-4, 5e-3, [3, 5, 10], [0.041667, 0.025003, 0.016598]),
        (2e-5, 5e-4, [0.3, 0.5, 1], [0.041264, 0.034962, 0.015423]),
        (5e-6, 1e-3, [0.9, 1, 1.1], [0.116953, 0.191490, 0.125334]),
    ],
)
def test_reference_values(radius, distance, times, shares):
    tube = mc.Tube(radius=radius, distance=distance, window=distance / 20, flow=1e-3, d_x=1e-10)
    assert tube.share(times) == pytest.approx(shares, abs=5e-7)


@pytest.mark.parametrize(
    ("peclet", "theta", "window"),
    [(100, 0.004, 0.01), (60, 0.03, 1e-5), (30, 0.2, 2), (8, 2, 0.5), (0.1, 0.3, 1)],
)
def test_the_share_solves_the_advection_diffusion_equation(peclet, theta, window):
    distances = np.linspace(0, 2 * peclet * theta + 4 * np.sqrt(2 * theta), 30)
    expected = extrapolated(lambda count: finite_volume_shares(peclet, theta, distances, window, count), 16)
    shares = [unit_tube(peclet, distance, window).share(theta) for distance in distances]
    assert shares == pytest.approx(expected, abs=1e-6 * expected.max())
    assert shares == pytest.approx(expected, rel=1e-4, abs=1e-11)


@pytest.mark.parametrize("theta", [1e-4, 0.003, 0.0099, 0.0101, 0.06, 0.45])
def test_the_layers_from_the_wall_and_the_axis_have_the_right_laplace_transform(theta):
    peclet = 1e12
    steps = np.linspace(-np.log(8 / np.sqrt(theta)), np.log(30 / theta), 25)
    x, mass = profile(peclet, theta, 2 * peclet * theta * special.expit(steps))
    x /= peclet * theta
    # Each weight picks out one end of the plume.
    for rate, end in [(2 / np.sqrt(theta), 0), (-2 / theta, 2)]:

        def transform(count, rate=rate, end=end):
            diffusion, speed, root = rings(count)
            rates, shapes = linalg.eigh(theta * diffusion + np.diag(rate * (speed - end)))
            return (root @ shapes) ** 2 @ np.exp(-rates)

        assert mass @ np.exp(-rate * (x - end)) == pytest.approx(extrapolated(transform, 120), rel=1e-6)


@pytest.mark.parametrize("theta", [0.002, 0.1, 0.6, 4, 300, 1e7])
def test_the_plume_has_aris_moments(theta):
    peclet, zeros = 1e7, special.jn_zeros(1, 500)
    variance = (
        2 * theta + 128 * peclet**2 * ((theta + np.expm1(-(zeros**2) * theta) / zeros**2) / zeros**6).sum()
    )
    reach = np.arcsinh(4 / np.sqrt(theta) + 15 / theta)
    x, mass = profile(peclet, theta, 2 * peclet * theta * special.expit(np.linspace(-reach, reach, 25)))
    z = (x - peclet * theta) / np.sqrt(variance)
    assert [mass.sum(), mass @ z, mass @ z**2] == pytest.approx([1, 0, 1], abs=1e-7)


def test_particles_agree():
    rng, count, steps, t = np.random.default_rng(1), 100_000, 100, 0.4
    across = np.sqrt(rng.random(count)) + 0j
    along = rng.normal(0, np.sqrt(2 * TUBE.d_x * t), count)
    for _ in range(steps):
        along += 2 * TUBE.flow * (1 - np.abs(across) ** 2) * t / steps
        across += rng.normal(0, np.sqrt(2 * TUBE.d_x * t / steps) / TUBE.radius, 2 * count).view(complex)
        across /= np.maximum(np.abs(across), 1) ** 2
    for distance in (1e-4, 2.5e-4, 5e-4, 7e-4):
        share = replace(TUBE, distance=distance, window=1e-4).share(t)
        assert np.mean(np.abs(along - distance) < 5e-5) == pytest.approx(
            share, abs=4 * np.sqrt(share / count)
        )


@pytest.mark.parametrize("mixing", [1e-3, 0.03, 0.2, 3])
def test_the_time_integral_is_the_steady_state_of_a_constant_release(mixing):
    """Once the cross-section has mixed it is window/flow. Before, the slow molecules at the wall add to it."""
    tube = unit_tube(1e9, 1e9 * mixing, 1e3 * mixing)

    def graetz(count):
        diffusion, speed, root = rings(count)
        rates, shapes = linalg.eigh(diffusion / np.sqrt(np.outer(speed, speed)))
        return (root / np.sqrt(speed) @ shapes)[1:] ** 2 @ np.exp(-rates[1:] * mixing)

    t = np.geomspace(mixing / 2, 10, 20_000)
    held = np.trapezoid(tube.share(t) * t, np.log(t)) * tube.flow / tube.window
    assert held == pytest.approx(1 + extrapolated(graetz, 24), rel=1e-5)


def test_before_any_mixing_the_tail_falls_as_one_over_t():
    tube, t = mc.Tube(radius=1, distance=1e-3, window=1e-9, flow=1, d_x=1e-14), np.geomspace(5.1e-4, 10, 50)
    assert tube.share(t) == pytest.approx(tube.window / (2 * tube.flow * t), rel=1e-8, abs=0)
    assert tube.share(4.9e-4) == 0


def test_the_front_is_lighthills():
    """Lighthill's series in exponentials, on a logarithmic scale down to a hundred-millionth of the peak."""
    theta, peclet, lags = 1e-3, 1e12, [0.1, 0.15, 0.3, 1, 4]
    for lag in lags:
        share = unit_tube(peclet, peclet * theta * (2 - theta * lag), 1).share(theta)
        density = mp.jtheta(4, 0, mp.exp(-(mp.pi**2) * lag / 8)) / 2
        assert share * peclet * theta == pytest.approx(float(density), rel=1e-4, abs=0)


@pytest.mark.parametrize("flow", [0, 1e-20, 1e-10])
@pytest.mark.parametrize(
    ("distance", "window"), [(1e-4, 1e-15), (1e-4, 3e-8), (1e-4, 1e-4), (1e-4, 2e-4), (0, 1e-6)]
)
def test_a_slow_flow_leaves_a_gaussian_with_its_tails(flow, distance, window):
    tube = mc.Tube(radius=1e-6, distance=distance, window=window, flow=flow, d_x=1e-10)
    for t in [0.1, 1, 30, 1e4, 1e11, 1e30]:
        with mp.workdps(60):
            middle, half = abs(distance - mp.mpf(flow) * t), mp.mpf(window) / 2
            length = mp.sqrt(4e-10 * t * (1 + tube.peclet**2 / 48))
            expected = (mp.erfc((middle - half) / length) - mp.erfc((middle + half) / length)) / 2
        assert tube.share(t) == pytest.approx(float(expected), rel=1e-9, abs=0)


def test_long_after_mixing_the_plume_is_taylors():
    tube, z = mc.Tube(radius=1e-9, distance=1e7, window=1e-9, flow=1e3, d_x=1e-12), np.linspace(-5, 5, 21)
    t = 1e4 * (1 + z / np.sqrt(24 * tube.mixing))
    variance = 2 * tube.d_x * t * (1 + tube.peclet**2 / 48)
    density = np.exp(-((tube.distance - tube.flow * t) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
    assert tube.share(t) == pytest.approx(tube.window * density, rel=2e-4, abs=0)


def random_tubes(count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        radius, distance, flow, d_x = 10 ** rng.uniform([-9, -9, -9, -14], [0, 1, 1, -4])
        yield mc.Tube(radius, distance, distance * 10 ** rng.uniform(-6, 0.3), flow, d_x)


def test_no_time_has_more_than_the_peak():
    humped = [unit_tube(1e4, 1e4 * mixing, 1) for mixing in np.geomspace(0.05, 0.4, 8)]
    for tube in [*random_tubes(30), *humped, unit_tube(3, 1, 2), unit_tube(1e-3, 1, 2), unit_tube(0, 1, 0.1)]:
        offsets = np.geomspace(1e-6, 30, 300)
        shares = tube.share(np.append(tube.peak_time * np.exp([-offsets, offsets]), [0, 5e-324, 1e30, 1e308]))
        assert 0 <= shares.min() < shares.max() <= tube.share(tube.peak_time) * (1 + 2e-9), tube


@pytest.mark.parametrize(
    ("tube", "expected"),
    [
        (unit_tube(0, 3, 1e-6), 3**2 / 2),
        (unit_tube(0, 3, 2), (4**2 - 2**2) / (4 * np.log(4 / 2))),
        (unit_tube(1e-3, 4e3, 1e-6), (np.hypot(1, 4) - 1) / 1e-6),
        (unit_tube(1e15, 1e6, 2e5), 1.1e6 / 2e15),
        (unit_tube(1e3, 1e17, 1), 1e14),
        (mc.Tube(1e-20, 1e26, 1e-16, 7, 1e-22), 1e26 / 7),
        (unit_tube(10, 1, 2.1), 0),
        (unit_tube(0, 1, 2), 0),
    ],
    ids=[
        "thin window",
        "wide window",
        "drift",
        "sharp front",
        "sharp Gaussian",
        "sharper than a float",
        "holds the release",
        "at its edge",
    ],
)
def test_the_peak_where_it_is_known(tube, expected):
    assert tube.peak_time == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_flat_top_peaks_where_it_begins():
    tube = unit_tube(10, 1e6, 1e6)
    assert tube.share(np.linspace(6e4, 14e4, 9)) == pytest.approx(1, abs=1e-14)
    deviation = np.sqrt(2 * tube.peak_time * (1 + tube.peclet**2 / 48))
    assert (tube.flow * tube.peak_time - 5e5) / deviation == pytest.approx(-special.ndtri(1e-9), abs=0.02)


def test_shapes_and_the_moment_of_release():
    assert TUBE.share(np.full((2, 400), 0.5)) == pytest.approx(np.full((2, 400), TUBE.share(0.5)), rel=1e-13)
    assert isinstance(TUBE.share(1), float)
    assert TUBE.share([]).shape == (0,)
    assert [unit_tube(1, 1, window).share(0) for window in (1, 2, 3)] == [0, 0.5, 1]


def test_the_numbers_that_name_the_regime():
    assert (TUBE.peclet, TUBE.mixing) == pytest.approx((200, 0.125))
    assert replace(TUBE, flow=0).mixing == np.inf


@pytest.mark.parametrize(
    ("name", "value"),
    [("radius", 0), ("distance", -1), ("window", np.nan), ("flow", -1e-3), ("flow", True), ("d_x", 1e40)],
)
def test_a_bad_parameter_is_refused_by_name(name, value):
    with pytest.raises(mc.ParameterError, match=f"^{name} "):
        replace(TUBE, **{name: value})


@pytest.mark.parametrize("t", [-1, np.nan, np.inf])
def test_a_bad_time_is_refused(t):
    with pytest.raises(mc.ParameterError, match=r"^t "):
        TUBE.share([1, t])
