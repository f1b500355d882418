import numpy as np
import pytest
from scipy.stats import binomtest

from mobmc_core.channel import Channel
from mobmc_core.drug import design_release, design_reliable_release
from mobmc_core.simulation import simulate_delivery, simulate_molecules
from mobmc_core.simulation._path_rates import PathRates
from mobmc_core.simulation._surfaces.registry import surface_of
from tests.core.simulation.reference import assert_fractions_agree

CHANNELS = {
    "table 1": Channel(),
    "degrading": Channel(d_tx=3e-14, degradation=0.002),
    "close and moving": Channel(r0=3e-6, d_tx=0, d_rx=2e-14),
}


@pytest.mark.parametrize(
    ("channel", "interval"),
    [
        (Channel(d_tx=1e-13), 28.8),
        (Channel(degradation=0.05), 28.8),
        (Channel(r0=1e-4), 1.2),
        (Channel(r0=1e-4, d_x=1e-12), 1.2),
    ],
)
def test_the_fast_sum_is_the_plain_sum(channel, interval):
    rng = np.random.default_rng(0)
    released, alpha = interval * np.arange(400), rng.random(400)
    distances = np.abs(
        channel.r0 + np.cumsum(rng.normal(0, np.sqrt(2 * channel.d2 * interval), (400, 8)), axis=0)
    )
    times = interval * np.arange(1, 1001) / 2
    plain = np.array([alpha @ channel.cir_at(distances, (time - released)[:, None]) for time in times])
    fast = PathRates(surface_of(channel), released, alpha, distances, lambda: None).at(times)
    assert np.all(np.abs(fast - plain) <= 1e-5 * plain.max(axis=1, keepdims=True) + 1e-300)


@pytest.mark.parametrize("model", ["path", "independent"])
@pytest.mark.parametrize("channel", CHANNELS.values(), ids=CHANNELS)
@pytest.mark.slow
def test_the_plans_statistics_are_those_of_simulated_carriers(channel, model):
    plan = design_release(channel, duration=7200, releases=100, beta=0.3, horizon=7400)
    times = np.array([100, 720, 3000, 7200, 7400])
    run = simulate_delivery(plan, times, count=40_000, model=model, reflect=False)
    assert np.all(np.abs(run.rate.mean - plan.mean_rate(times)) < 4.5 * run.rate.mean_error)
    assert np.all(
        np.abs(run.rate.variance - plan.rate_std(times, model) ** 2) < 4.5 * run.rate.variance_error
    )
    assert_fractions_agree(
        run.success_probability, run.count, plan.success_probability(times, model), slack=0.01
    )


@pytest.mark.parametrize(("model", "printed"), [("independent", 0.714), ("path", 0.613)])
@pytest.mark.slow
def test_one_path_of_the_carrier_costs_ten_points_of_reliability(model, printed):
    plan = design_release(Channel(d_tx=1e-13), duration=86400, releases=3000, beta=0.4)
    run = simulate_delivery(plan, 1000 * plan.interval, model=model, reflect=False)
    assert run.success_probability == pytest.approx(printed, abs=0.02)


def test_single_degrading_molecules_arrive_at_the_planned_rate():
    channel = Channel(d_tx=0, r0=5e-6, degradation=0.5)
    plan = design_release(channel, duration=4, releases=4, target=1000, beta=0)
    lags, window = 4 - plan.times, 0.1
    absorbed = simulate_molecules(channel, np.r_[lags - window / 2, lags + window / 2], count=1_000_000)
    assert plan.alpha @ (absorbed[4:] - absorbed[:4]) / window == pytest.approx(1000, rel=0.08)


def test_a_still_carrier_is_always_on_target():
    run = simulate_delivery(
        design_release(Channel(d_tx=0), duration=3600, releases=200), count=3, ceiling=1.01
    )
    assert np.all(run.success_probability == 1)
    assert (run.share_on_target.mean, run.over_ceiling) == (1, 0)
    assert run.rate.mean == pytest.approx(1, rel=1e-5)


def test_time_on_target_and_the_ceiling_are_those_of_densely_sampled_carriers():
    plan = design_release(Channel(d_tx=1e-13), duration=40, releases=8, beta=0.3)
    instants = (np.arange(2000) + 0.5) / 50
    run = simulate_delivery(plan, instants, count=5000, reflect=False, ceiling=50)
    stated = plan.path_statistics(ceiling=50, paths=20_000)
    assert 0.1 < stated.ceiling_probability < 0.9
    assert_fractions_agree(run.over_ceiling / run.count, run.count, stated.ceiling_probability, slack=0.015)
    assert run.share_on_target.mean == pytest.approx(stated.share_on_target, abs=0.005)


def test_a_capped_plan_still_delivers_its_target_on_average():
    settings = {"duration": 3600, "releases": 60, "horizon": 3900, "beta": 0}
    cap = design_release(Channel(), **settings).alpha.max() / 2
    run = simulate_delivery(design_release(Channel(), cap=cap, **settings), count=20_000, reflect=False)
    assert np.all(run.rate.mean + 4.5 * run.rate.mean_error > 1 - 1e-6)
    assert run.rate.mean[-1] == pytest.approx(1, abs=4.5 * run.rate.mean_error[-1])


@pytest.mark.slow
def test_a_reliable_plan_holds_on_new_paths():
    plan = design_reliable_release(Channel(), duration=7200, releases=100, reliability=0.9)
    run = simulate_delivery(plan, count=40_000, seed=77, reflect=False)
    assert 0.9 < run.success_probability.min() < 0.92


def test_reflection_keeps_a_close_carrier_out_of_the_receiver():
    plan = design_release(Channel(r0=1.5e-6), duration=100, releases=20, beta=0)
    free, reflected = (simulate_delivery(plan, 100, reflect=reflect).rate for reflect in (False, True))
    assert reflected.mean - free.mean > 10 * (free.mean_error + reflected.mean_error)


def test_one_seed_gives_one_result_in_any_order_of_times():
    plan = design_release(Channel(), duration=3600, releases=50)
    forward, backward = simulate_delivery(plan, [900, 3600], 500), simulate_delivery(plan, [3600, 900], 500)
    assert np.array_equal(forward.rate.mean, backward.rate.mean[::-1])
    assert not np.array_equal(forward.rate.mean, simulate_delivery(plan, [900, 3600], 500, seed=1).rate.mean)


def test_nothing_arrives_before_the_first_release():
    run = simulate_delivery(design_release(Channel(), duration=3600, releases=50), 0, count=5)
    assert (run.rate.mean, run.on_target) == (0, 0)


def test_progress_rises_to_one():
    reports = []
    plan = design_release(Channel(), duration=3600, releases=10)
    simulate_delivery(plan, count=30_000, progress=reports.append)
    assert reports == sorted(reports)
    assert (reports[0], reports[-1]) == (0, 1)


@pytest.mark.parametrize(
    ("name", "value"), [("model", "paths"), ("ceiling", -1), ("count", 0), ("times", -1)]
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        simulate_delivery(design_release(Channel(), duration=3600, releases=10), **{name: value})


def test_the_success_interval_is_the_exact_binomial_one():
    plan = design_release(Channel(), duration=7200, releases=100, beta=0.3)
    run = simulate_delivery(plan, [100, 3000, 7200], count=300)
    for hits, low, high in zip(run.on_target, *run.success_interval, strict=True):
        assert (low, high) == pytest.approx(tuple(binomtest(hits, 300).proportion_ci()), abs=1e-9)
