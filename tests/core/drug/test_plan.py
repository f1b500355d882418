"""What a plan delivers, against term-by-term sums and plain simulation."""

import dataclasses

import numpy as np
import pytest

from mobmc_core._validation import ParameterError
from mobmc_core.channel import Channel
from mobmc_core.drug import Ramp, design_release, evaluate_release
from mobmc_core.drug._delivery.rates import MomentTable
from tests.core.drug.reference import plain_kernels, rates_at, sample_distances

# Channel, then the arguments of design_release: mild; far drift; degradation; late arrival; a tight spread.
CASES = [
    ({"d_tx": 1e-13}, {"beta": 0.5}),
    ({"d_tx": 2e-12, "d_x": 1e-11, "degradation": 0.01}, {"beta": 0}),
    ({"d_tx": 1e-13, "degradation": 0.05}, {"beta": 0.3, "target": Ramp(1, 4, 3600)}),
    ({"d_tx": 1e-14, "r0": 5e-5, "d_x": 2e-12}, {"beta": 0.5, "onset": 900}),
    ({"d_tx": 1e-12, "r0": 4e-5, "a_rx": 1e-7, "d_x": 1e-8}, {"beta": 0, "horizon": 4000}),
]


@pytest.fixture(scope="module", params=CASES)
def plan(request):
    physics, setting = request.param
    return design_release(Channel(**physics), 3600, 60, **setting)


@pytest.fixture(scope="module")
def table_i():
    return design_release(Channel())


def sampled_rates(plan, t, count, *, shared):
    distances = sample_distances(plan.channel, plan.interval, plan.alpha.size, count, 1, shared=shared)
    return rates_at(plan.channel, plan.interval, plan.alpha, distances, t)


@pytest.mark.parametrize("physics", [{}, {"d_tx": 0}, {"d_tx": 1e-12, "degradation": 2e-3}, {"r0": 1e-4}])
def test_moments_of_the_rate(physics):
    alpha = np.random.default_rng(0).exponential(1e3, 700)
    plan = design_release(Channel(**physics), 7000, 700, beta=0, onset=100).evaluate(alpha)
    t = np.array([0, 3, 10, 10.001, 333, 5120, 6999, 7000, 9000, 1e5])
    mean, deviation = plain_kernels(plan.channel, 10, 700, t)
    assert plan.mean_rate(t) == pytest.approx(mean @ alpha, rel=1e-6)
    assert plan.rate_std(t, "bound") == pytest.approx(deviation @ alpha, rel=1e-5)
    assert plan.rate_std(t) == pytest.approx(np.sqrt(deviation**2 @ alpha**2), rel=1e-5)


@pytest.mark.parametrize("physics", [{}, {"d_tx": 1e-12}, {"d_tx": 1e-13, "r0": 3e-5}])
@pytest.mark.parametrize("t", [4000.5, 7000.0])
def test_the_mean_of_each_release_is_right_where_it_is_interpolated(physics, t):
    plan = design_release(Channel(**physics), 7000, 700, beta=0, onset=100)
    times, releases = np.array([t]), np.arange(1, int(np.ceil(t / 10)))
    mean, _ = MomentTable(plan._program, times).along(releases, t)
    assert mean == pytest.approx(plain_kernels(plan.channel, 10, 700, times)[0][0, releases], rel=1e-5)


@pytest.mark.parametrize(
    ("d_tx", "beta", "independent", "one_path"),
    [
        (1e-14, 0, 0.602, 0.628),
        (1e-14, 1, 0.904, 0.871),
        (1e-14, 2, 0.985, 0.961),
        (1e-13, 0, 0.435, 0.471),
        (1e-13, 0.4, 0.714, 0.613),
    ],
)
@pytest.mark.slow
def test_success_just_before_release_1001(d_tx, beta, independent, one_path):
    """The references come from 20,000 samples, so they are good to 0.007."""
    plan = design_release(Channel(d_tx=d_tx), beta=beta)
    assert plan.success_probability(28800) == pytest.approx(independent, abs=0.007)
    assert plan.success_probability(28800, "path", paths=6000) == pytest.approx(one_path, abs=0.02)


@pytest.mark.slow
def test_theorem_3_matches_independent_draws(plan):
    t = np.array([120, 1200, 1200.1, 2430, 3600, plan.check_times[-1]])
    sampled = (sampled_rates(plan, t, 60_000, shared=False) >= plan.target_at(t)[:, None] * (1 - 1e-9)).mean(
        1
    )
    assert plan.success_probability(t) == pytest.approx(sampled, abs=0.007)


@pytest.mark.slow
def test_shared_path_matches_plain_simulation(plan):
    t = np.array([1200, 2430, 3600, plan.check_times[-1]])
    rates, found = sampled_rates(plan, t, 20_000, shared=True), plan.path_statistics(t, paths=20_000)
    sampled = (rates >= plan.target_at(t)[:, None]).mean(axis=1)
    assert (np.abs(found.success_probability - sampled) <= 5 * found.success_error).all()
    assert (np.abs(found.rate_std - rates.std(axis=1)) <= 6 * found.rate_std_error).all()
    assert (found.rate_std <= plan.rate_std(t, "bound") + 4 * found.rate_std_error).all()


def test_share_on_target_and_ceiling_match_a_fine_time_grid():
    plan = design_release(Channel(d_tx=2e-14, d_x=4e-12), 600, 20, beta=0.2, onset=90)
    t = (np.arange(2000) + 0.5) * 0.3
    rates = sampled_rates(plan, t, 3000, shared=True)
    ceiling = np.median(rates.max(axis=0))
    found = plan.path_statistics(ceiling=ceiling)
    assert found.share_on_target == pytest.approx((rates[t > 90] >= 1).mean(), abs=8 * found.share_error)
    assert found.ceiling_probability == pytest.approx(0.5, abs=0.035)
    assert plan.path_statistics(paths=10).ceiling_probability is None


@pytest.mark.parametrize(
    ("physics", "setting"),
    [
        ({"d_tx": 1e-12, "degradation": 1e-3}, {}),
        ({"r0": 2e-6, "reflect": True}, {"release": "steady"}),
        ({"d_tx": 1e-13}, {"clearance": 2e-5}),
    ],
)
def test_a_quick_look_that_strides_agrees_with_a_walk_through_every_release(physics, setting):
    plan = design_release(Channel(**physics), 8640, 900, beta=0.2, **setting)
    t = plan.check_times[[400, 899]]
    quick, whole = plan.path_statistics(t, paths=None), plan.path_statistics(t, paths=2000, seed=1)
    assert quick.share_on_target == pytest.approx(whole.share_on_target, abs=4 * quick.share_error)
    assert (np.abs(quick.success_probability - whole.success_probability) < 4 * quick.success_error).all()
    assert (np.abs(quick.rate_std - whole.rate_std) < 5 * quick.rate_std_error).all()


@pytest.mark.parametrize("release", ["pulse", "steady"])
def test_blocks_of_releases_add_up_to_the_exact_rate_of_a_carrier_at_rest(release):
    plan = design_release(Channel(d_tx=0, d_x=1e-12), 8640, 900, release=release)
    uneven = plan.evaluate(plan.alpha * np.random.default_rng(0).uniform(0, 2, 900))
    t = np.array([5003.0, 8640.0])
    for rate, time in zip(uneven.mean_rate(t), t, strict=True):
        for factor, expected in (0.999, 1), (1.001, 0):
            asked = evaluate_release(plan.channel, uneven.alpha, 8640, target=factor * rate, release=release)
            assert asked.path_statistics(time, paths=None).success_probability == expected


def test_the_error_of_the_share_covers_the_choice_of_intervals():
    """A carrier at rest has no other error."""
    plan = design_release(Channel(d_tx=0), 86400, 3000)
    t, scores = np.random.default_rng(0).uniform(0, 86400, 4000), []
    for period in 2, 7, 50, 333, 1500:
        pulsing = plan.evaluate(plan.alpha * (np.arange(3000) % period < period / 2))
        found = pulsing.path_statistics(paths=2)
        scores.append((found.share_on_target - (pulsing.mean_rate(t) >= 1).mean()) / found.share_error)
    assert np.abs(scores).max() < 3


def test_theorem_3_at_one_time_does_not_depend_on_the_others(table_i):
    t = np.linspace(20, 86400, 11)
    assert table_i.success_probability(t) == pytest.approx(
        [table_i.success_probability(each) for each in t], abs=1e-5
    )


def test_path_estimates_depend_on_the_seed_alone(table_i):
    first = table_i.success_probability([2880, 288], "path", paths=500)
    assert table_i.success_probability(2880, "path", paths=500) == first[0]
    assert table_i.success_probability(2880, "path", paths=500, seed=1) != first[0]


def test_a_carrier_at_rest_is_on_target_or_not():
    plan = design_release(Channel(d_tx=0), 3600, 60)
    for model in ("independent", "path"):
        assert plan.success_probability([0, 60, 1800, 3600, 4000], model, paths=5).tolist() == [0, 1, 1, 1, 0]


def test_bounds_hold_only_for_plans_that_meet_the_checks():
    plan = design_release(Channel(), beta=2)
    assert (plan.chebyshev_bound, plan.cantelli_bound) == (0.75, 0.8)
    assert plan.success_probability(plan.check_times[::300]).min() > 0.8
    assert plan.evaluate(plan.molecules).cantelli_bound == 0.8
    assert plan.static_baseline().chebyshev_bound == plan.static_baseline().cantelli_bound == 0


def test_worst_margin_matches_a_plain_search():
    plan = design_release(Channel(d_tx=1e-12), 600, 12, checks_per_interval=2, onset=100)
    t = np.arange(40, 241) * 2.5
    mean, deviation = plain_kernels(plan.channel, 50, 12, t)
    margins = (mean - deviation) @ plan.alpha - 1
    assert margins.min() < -0.1
    assert plan.worst_margin() == pytest.approx((margins.min(), t[margins.argmin()]), rel=1e-6)


def test_the_plan_that_ignores_motion_falls_short():
    naive = design_release(Channel(d_tx=1e-13), beta=0).static_baseline()
    assert naive.total == pytest.approx(6.45813e6, rel=1e-6)
    assert naive.channel.d_tx == 1e-13
    assert naive.mean_rate(28800) < 0.7
    assert naive.lower_bound is None


@pytest.mark.parametrize(
    ("physics", "setting"),
    [
        ({"degradation": 0.01}, {"horizon": 2500, "checks_per_interval": 3}),
        ({"r0": 1e-4, "d_x": 1e-12}, {"onset": 150, "target": Ramp(0, 1, 600)}),
        ({"r0": 1e-4, "d_x": 1e-12}, {"onset": 700, "horizon": 1200}),
    ],
)
def test_the_constant_baseline_just_meets_the_target_at_rest(physics, setting):
    constant = design_release(Channel(d_tx=0, **physics), 600, 20, **setting).constant_baseline()
    t = constant.check_times[constant.target_at(constant.check_times) > 0]
    mean, _ = plain_kernels(constant.channel, 30, 20, t)
    assert (mean @ constant.alpha / constant.target_at(t)).min() == pytest.approx(1, rel=1e-9)


def test_whole_molecules(table_i):
    assert table_i.molecules.dtype == np.int64
    assert table_i.rounding_cost == pytest.approx(table_i.molecules.sum() - table_i.total)
    assert 0 < table_i.rounding_cost < 3000
    assert table_i.rounding_shortfall == 0


def test_rounding_under_a_fractional_cap_reports_its_shortfall():
    plan = design_release(Channel(), target=1e-3, cap=5.9)
    assert plan.molecules.max() == 5
    assert plan.rounding_shortfall == pytest.approx(1 - 5 / 5.493045, rel=1e-5)


def test_results_keep_the_shape_of_the_times(table_i):
    for method in (table_i.mean_rate, table_i.rate_std, table_i.success_probability, table_i.target_at):
        assert method(np.full((2, 3), 100.0)).shape == (2, 3)
        assert method([]).shape == (0,)
        assert isinstance(method(100), float)


def test_a_plan_is_frozen(table_i):
    with pytest.raises(dataclasses.FrozenInstanceError):
        table_i.alpha = None
    with pytest.raises(ValueError, match="read-only"):
        table_i.alpha[0] = 0


@pytest.mark.parametrize(
    ("call", "parameter"),
    [
        (lambda plan: plan.mean_rate(-1), "t"),
        (lambda plan: plan.success_probability(1, "bound"), "model"),
        (lambda plan: plan.rate_std(1, "path", paths=1), "paths"),
        (lambda plan: plan.path_statistics(ceiling=0), "ceiling"),
        (lambda plan: plan.evaluate([1, 2]), "alpha"),
        (lambda plan: plan.evaluate(-1), "alpha"),
    ],
)
def test_bad_arguments_are_named(table_i, call, parameter):
    with pytest.raises(ParameterError, match=f"^{parameter} "):
        call(table_i)
