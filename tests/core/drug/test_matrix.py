"""The fast form of the constraint matrix, its error bound, and the Newton systems built on it."""

import numpy as np
import pytest

from mobmc_core.channel import Channel, cir_moments
from mobmc_core.drug._kernel.assembly import RESOLUTIONS, Resolution, build_matrix
from mobmc_core.drug._kernel.program import checked_program
from mobmc_core.drug._lp.newton import NewtonSystem
from tests.core.drug.reference import plain_kernels
from tests.core.drug.sweep import random_setting


def program_of(channel, releases, checks, beta=2.0, horizon=None):
    return checked_program(channel, 3600, releases, 1.0, beta, checks, horizon, 0.0, None)


def dense(operator, columns):
    return np.column_stack([operator.times(unit) for unit in np.eye(columns)])


@pytest.mark.parametrize("seed", range(20))
def test_moments_match_the_channel(seed):
    channel, setting = random_setting(seed)
    t = lags = np.geomspace(setting["duration"] / 3e4, setting["duration"], 9)
    mean, deviation = np.array(cir_moments(channel, t, lags)) * np.exp(-channel.degradation * lags)
    h = channel.cir(t[:, None], lags)
    scale = 1e-8 * (h.mean() + h.std()) + 1e-30
    assert (np.abs(mean - h.mean()) <= scale).all()
    assert (np.abs(deviation - h.std()) <= scale).all()


@pytest.mark.parametrize(
    "physics",
    [
        {"d_tx": 1e-12},
        {"r0": 1e-4, "d_x": 1e-11, "degradation": 0.02},
        {"r0": 3e-5, "a_rx": 5e-6, "d_x": 2e-11, "d_tx": 1e-16},
    ],
)
@pytest.mark.parametrize("resolution", [Resolution(0.7, 0.4, 0), RESOLUTIONS[0]])
def test_the_error_bound_covers_the_true_error(physics, resolution):
    program = program_of(Channel(**physics), 600, 2, horizon=4000)
    matrix, error = build_matrix(program, program.check_count, resolution)
    alpha, checks = (
        np.random.default_rng(0).exponential(size=600) ** 3,
        np.array([0, 7, 150, 777, 1199, 1332]),
    )
    mean, deviation = plain_kernels(program.channel, program.interval, 600, program.check_times[checks])
    actual = np.abs(matrix.times(alpha)[checks] - (mean - 2 * deviation) @ alpha)
    assert (actual <= error.times(alpha)[checks] + 1e-10 * (mean + 2 * deviation) @ alpha).all()


@pytest.mark.parametrize("releases", [4200, 4500, 4800, 5100])
def test_the_error_bound_holds_at_the_longest_lags(releases):
    """A fit is at its worst in its last gap, and an early burst meets the last check through that gap."""
    channel = Channel(d_tx=2e-15, d_x=1e-12, r0=1.3e-5, a_rx=1.5e-7)
    program = checked_program(channel, 17 * releases, releases, 1.0, 5.0, 1, None, 0.0, None)
    matrix, error = build_matrix(program, releases, RESOLUTIONS[0])
    second, last = np.eye(1, releases, 1)[0], np.arange(releases - 600, releases, 7)
    h = channel.cir(17.0, 17.0 * last)
    assert (np.abs(matrix.times(second)[last] - (h.mean() - 5 * h.std())) <= error.times(second)[last]).all()


@pytest.mark.parametrize("resolution", RESOLUTIONS[:4])
def test_degraded_molecules_do_not_come_back(resolution):
    """Most decay on their way, so the fit itself carries nearly all of the degradation."""
    channel = Channel(d_tx=1e-11, d_x=1.4e-12, r0=7.8e-5, a_rx=3.3e-6, degradation=0.05)
    program = checked_program(channel, 4500, 3000, 1.0, 5.0, 1, None, 0.0, None)
    matrix, error = build_matrix(program, 3000, resolution)
    early, late = np.eye(1, 3000, 170)[0], slice(2200, None)  # exp(−kτ) is below 1e-65 there.
    assert (np.abs(matrix.times(early)[late]) <= error.times(early)[late]).all()


def test_transposed_products():
    program = program_of(Channel(d_tx=1e-12, degradation=1e-3), 75, 3, horizon=6000)
    duals = np.random.default_rng(1).random(program.check_count)
    for operator in build_matrix(program, program.check_count, RESOLUTIONS[0]):
        assert operator.transposed_times(duals) == pytest.approx(duals @ dense(operator, 75), rel=1e-9, abs=0)


@pytest.mark.parametrize("careful", [False, True])
def test_newton_system_matches_a_dense_solve(careful):
    program, rng = program_of(Channel(d_tx=1e-12), 75, 3, horizon=6000), np.random.default_rng(2)
    matrix, _ = build_matrix(program, program.check_count, RESOLUTIONS[0])
    weights, diagonal, right = 10 ** rng.uniform(4, 12, matrix.rows), rng.random(75), rng.normal(size=75)
    system, entries = NewtonSystem(matrix), dense(matrix, 75)
    system.factor(weights, diagonal, careful=careful)
    on_checks = 1e3 * rng.normal(size=matrix.rows)
    normal = entries.T @ (weights[:, None] * entries) + np.diag(diagonal)
    expected = np.linalg.solve(normal, on_checks @ entries + right)
    solution, margins = system.solve(on_checks, right)
    assert solution == pytest.approx(expected, rel=1e-6)
    assert margins == pytest.approx(entries @ solution, rel=1e-8, abs=0)
