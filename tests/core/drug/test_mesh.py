"""Meshes, the program as they see it, and the search that refines them."""

import numpy as np
import pytest

from mobmc_core.channel import Channel
from mobmc_core.drug import DailyCycle, design_release
from mobmc_core.drug._kernel.assembly import RESOLUTIONS, build_matrix
from mobmc_core.drug._kernel.program import checked_program
from mobmc_core.drug._lp.certificate import GAP, Certificate, LinearProgram
from mobmc_core.drug._lp.coarse import Axis, Pyramid
from mobmc_core.drug._lp.full import solve_in_full
from mobmc_core.drug._lp.mesh import Mesh, span_rule
from mobmc_core.drug._lp.newton import NewtonSystem
from mobmc_core.drug._lp.refinement import solve_on_meshes
from mobmc_core.drug._optimum import solve
from tests.core.drug.reference import dense_program, highs_plan
from tests.core.drug.sweep import check_setting, random_setting

DEFAULTS = {
    "duration": 86400,
    "target": 1.0,
    "beta": 1.0,
    "checks_per_interval": 1,
    "horizon": None,
    "onset": 0.0,
    "cap": None,
}


def empty_certificate(channel, block=None, **setting):
    program = checked_program(channel, **DEFAULTS | setting)
    matrix, error = build_matrix(program, program.demands.size, RESOLUTIONS[0], block)
    return Certificate(LinearProgram(matrix, error, program.demands, program.cap or np.inf))


def on_meshes_alone(channel, block=None, **setting):
    certificate = empty_certificate(channel, block, **setting)
    solve_on_meshes(certificate, lambda: None, None, any_plan=False)
    return certificate


def as_dense(function, size):
    return np.column_stack([function(unit) for unit in np.eye(size)])


@pytest.mark.parametrize(("count", "level"), [(4, 1), (37, 1), (37, 10), (200, 1), (200, 4)])
def test_a_span_rule_sums_polynomials_like_gauss(count, level):
    rule, length = span_rule(count, level), count << level
    polynomial = np.polynomial.Chebyshev(np.random.default_rng(0).normal(size=2 * count), [0, length - 1])
    assert rule.weights @ polynomial(rule.nodes) == pytest.approx(
        polynomial(np.arange(length)).sum(), rel=1e-7
    )


@pytest.mark.parametrize("seed", range(10))
def test_any_mesh_is_graded_and_reproduces_polynomials(seed):
    rng = np.random.default_rng(seed)
    blocks, count = int(rng.integers(1, 300)), int(rng.integers(4, 40))
    mesh = Mesh.around([0], blocks, count)
    mesh = mesh.refined(rng.random(len(mesh)) < 0.3, 4)
    assert (mesh.edges[0], mesh.edges[-1], mesh.lengths[0], mesh.lengths[-1]) == (0, blocks, 1, 1)
    assert (mesh.lengths == 2**mesh.levels).all() and not (mesh.starts % mesh.lengths).any()
    assert (np.abs(np.diff(mesh.levels)) <= 1).all()

    size = blocks * count - 2
    axis, polynomial = Axis(mesh, size, 1), np.polynomial.Chebyshev(rng.normal(size=count), [0, size])
    sampled = axis.sample(polynomial(np.arange(size)))
    assert sampled == pytest.approx(polynomial(axis.nodes), abs=1e-9)
    assert axis.spread(sampled * axis.weights) == pytest.approx(polynomial(np.arange(size)), abs=1e-9)


@pytest.mark.parametrize("checks", [1, 3])
def test_the_coarse_matrix_is_the_full_one_between_polynomials(checks):
    setting = {"releases": 163, "checks_per_interval": checks, "horizon": 1.5e5}
    matrix = empty_certificate(Channel(d_tx=1e-12, degradation=1e-5), 5, **setting).lp.matrix
    mesh = Mesh.around([0, len(matrix.near) - 1], matrix.blocks, 5)
    (releases, rows), coarse = Axis.both(mesh, matrix), Pyramid(matrix).on(mesh)
    assert coarse.rows < matrix.rows / 2
    expected = as_dense(lambda amounts: rows.sample(matrix.times(releases.spread(amounts))), releases.size)
    close = {"rel": 1e-9, "abs": 1e-12 * np.abs(expected).max()}
    assert as_dense(coarse.times, coarse.columns) == pytest.approx(expected, **close)
    assert as_dense(coarse.transposed_times, coarse.rows) == pytest.approx(expected.T, **close)

    rng, system = np.random.default_rng(1), NewtonSystem(coarse)
    weights, diagonal = 10 ** rng.uniform(8, 14, coarse.rows), rng.random(coarse.columns)
    on_checks, right = 1e6 * rng.normal(size=coarse.rows), rng.normal(size=coarse.columns)
    system.factor(weights, diagonal)
    normal = expected.T @ (weights[:, None] * expected) + np.diag(diagonal)
    solution, margins = system.solve(on_checks, right)
    assert solution == pytest.approx(np.linalg.solve(normal, on_checks @ expected + right), rel=1e-6)
    assert margins == pytest.approx(expected @ solution, rel=1e-6, abs=0)


@pytest.mark.parametrize(("d_tx", "beta"), [(1e-13, 0.4), (1e-12, 3.0)])
@pytest.mark.slow
def test_meshes_alone_reach_the_optimum_of_highs(d_tx, beta):
    channel, setting = Channel(d_tx=d_tx), {"duration": 7200, "releases": 320, "beta": beta}
    certificate, (_, rows) = on_meshes_alone(channel, 8, **setting), dense_program(channel, **setting)
    least = highs_plan(rows).sum()
    assert certificate.lower_bound <= least * (1 + 1e-7)
    assert certificate.total == pytest.approx(least, rel=GAP)
    assert (rows @ certificate.alpha).min() >= 1 - 1e-8


@pytest.mark.parametrize(
    ("d_tx", "setting"),
    [
        (1e-14, {"releases": 30_000}),  # Its duals are not unique.
        (1e-11, {"releases": 8000, "beta": 2.26}),  # Its releases stop long before the end.
        (1e-14, {"releases": 3000, "beta": 2, "checks_per_interval": 5}),
        (1e-13, {"releases": 5000, "onset": 20_000, "horizon": 9e4, "target": DailyCycle(2, 0.5)}),
        (1e-13, {"releases": 5000, "beta": 0.4, "onset": 20_000, "cap": 6000}),
    ],
)
@pytest.mark.slow
def test_meshes_alone_certify_what_the_full_program_finds(d_tx, setting):
    coarse, full = (
        on_meshes_alone(Channel(d_tx=d_tx), **setting),
        empty_certificate(Channel(d_tx=d_tx), **setting),
    )
    solve_in_full(full, lambda: None, None, patient=True, any_plan=False)
    assert max(coarse.gap, full.gap) <= GAP
    assert coarse.lower_bound <= full.total and full.lower_bound <= coarse.total


@pytest.mark.parametrize("seed", [58, 180, 222])
def test_a_binding_cap_survives_a_change_of_mesh(seed):
    channel, setting = random_setting(seed)
    assert check_setting(channel, setting | {"releases": 3000, "checks_per_interval": 1}) == "solved"


def test_a_poor_mesh_does_not_discredit_the_matrix():
    """Polynomials cannot follow duals through a tail that degrades by many orders."""
    channel, setting = random_setting(2673)
    program = checked_program(channel, **setting | {"releases": 3000, "checks_per_interval": 5})
    coarsest, _ = build_matrix(program, program.demands.size, RESOLUTIONS[0])
    assert solve(program, program.demands).lp.matrix.decay.shape == coarsest.decay.shape


@pytest.mark.slow
def test_a_run_that_a_mesh_led_astray_starts_afresh():
    """Resumed from the mesh's answer, the run reaches rounding level before its residuals are gone."""
    channel, setting = random_setting(301575)
    assert check_setting(channel, setting | {"releases": 3000, "checks_per_interval": 5}) == "solved"


def test_a_plan_at_the_cap_releases_nothing_long_before_the_onset():
    channel = Channel(d_tx=4e-14, d_x=1e-8, r0=2e-6, a_rx=1.88e-6)
    plan = design_release(channel, 5.5e5, 6000, 0.15, beta=0, onset=64_000, cap=12_000)
    assert plan.molecules.max() == 12_000
    assert not plan.molecules[plan.times < 50_000].any()
