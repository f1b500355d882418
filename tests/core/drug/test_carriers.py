"""Steady release, several carriers, a reactive receiver and a bouncing carrier, against plain methods."""

import numpy as np
import pytest
from scipy.special import ndtr

import mobmc_core as mc
from mobmc_core import Channel
from mobmc_core.drug._delivery.path_statistics import proportion_error
from mobmc_core.drug._delivery.swarm import Sampling
from tests.core.drug.reference import highs_plan, swarm_rates, swarm_rows

SHORT = {"duration": 8640, "releases": 300}
STEADY = {"release": "steady"}
TIMES = np.array([300.0, 850.0, 900.0])


@pytest.mark.parametrize(
    ("physics", "setting", "total"),
    [
        ({"reactivity": 2e-5}, SHORT, 3_248_238),
        ({"r0": 3e-6, "reflect": True}, SHORT, 755_922),
        ({}, SHORT | STEADY | {"beta": 0}, 121_752.2),
        ({}, SHORT | STEADY | {"beta": 0.4}, 168_372.3),
        ({}, SHORT | STEADY, 415_228.6),
        ({}, STEADY | {"beta": 0}, 3_138_611),
        ({}, STEADY | {"carriers": 10}, 4_147_254),
        ({}, STEADY | {"carriers": 100}, 3_400_006),
        ({}, SHORT | {"carriers": 10}, 686_601.5),
        ({"d_rx": 1e-14}, {"duration": 2880, "releases": 100, "carriers": 10}, 246_131.8),
    ],
)
def test_doses_found_by_brute_force(physics, setting, total):
    plan = mc.design_release(Channel(**physics), **setting)
    assert plan.total == pytest.approx(total, rel=2e-6)
    assert 0 <= plan.solver.gap == plan.total / plan.lower_bound - 1 <= 1e-5


@pytest.mark.parametrize(
    ("physics", "beta", "checks", "release", "carriers"),
    [
        ({}, 2, 1, "steady", 1),
        ({"degradation": 0.02}, 1, 3, "steady", 5),
        ({"degradation": 20, "r0": 3e-6}, 0.5, 2, "steady", 30),
        ({"reactivity": 2e-5, "degradation": 0.01}, 1.5, 2, "pulse", 1),
        ({"reflect": True, "r0": 2e-6}, 3, 2, "pulse", 2),
        ({"reflect": True, "reactivity": 1e-6, "r0": 4e-6, "degradation": 0.01}, 1, 2, "steady", 3),
    ],
)
def test_the_optimum_is_that_of_highs(physics, beta, checks, release, carriers):
    channel = Channel(d_tx=5e-14, **physics)
    rows = swarm_rows(channel, 1500, 50, beta, checks, release, carriers)
    plan = mc.design_release(channel, 1500, 50, 1.0, beta, checks, release=release, carriers=carriers)
    assert plan.total == pytest.approx(highs_plan(rows).sum(), rel=1e-5)
    assert (rows @ plan.alpha).min() >= 1 - 1e-7
    margins = plan.mean_rate(plan.check_times) - beta * plan.rate_std(plan.check_times, "bound")
    assert margins == pytest.approx(rows @ plan.alpha, rel=1e-4)


def test_carriers_that_do_not_move_act_as_one():
    one, many = (mc.design_release(Channel(d_tx=0, d_rx=1e-13), 900, 6, carriers=n) for n in (1, 50))
    assert many.total == pytest.approx(one.total, rel=1e-12)
    assert many.success_probability(900, "path", paths=500) == one.success_probability(900, "path", paths=500)


def swarm_plan(physics, release, carriers):
    return mc.design_release(
        Channel(d_tx=2e-13, **physics), 900, 6, beta=0.7, release=release, carriers=carriers
    )


def assert_near(shares, reference, count, slack):
    assert (np.abs(shares - reference) <= 4 * np.sqrt(reference * (1 - reference) / count) + slack).all()


SWARMS = [
    ({}, "steady", 1),
    ({"reactivity": 2e-5, "degradation": 0.01}, "steady", 3),
    ({}, "steady", 40),
    ({"d_rx": 1e-13}, "steady", 2),
    ({"d_rx": 1e-13}, "pulse", 10),
    ({"d_rx": 1e-13}, "steady", 40),
    ({"d_rx": 2e-15}, "pulse", 40),
]


@pytest.mark.slow
@pytest.mark.parametrize(("physics", "release", "carriers"), SWARMS)
def test_the_chance_of_success_is_that_of_whole_swarms(physics, release, carriers):
    plan, count = swarm_plan(physics, release, carriers), min(100_000 // carriers, 20_000)
    apart = (swarm_rates(plan, TIMES, count, 0, shared=False) >= 1 - 1e-9).mean(axis=1)
    assert_near(plan.success_probability(TIMES), apart, count, 0.012)
    # `path_statistics` walks the same paths, and would spend most of its time on the share of the period.
    rates, found = swarm_rates(plan, TIMES, count, 1), plan.success_probability(TIMES, "path", paths=40_000)
    error = proportion_error(found, Sampling.of(plan._program, 40_000).independent)
    assert_near(found, (rates >= 1).mean(axis=1), count, 3 * error)
    assert plan.rate_std(TIMES, "path", paths=40_000) == pytest.approx(rates.std(axis=1), rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(("physics", "release", "carriers"), SWARMS[:6])
def test_the_simulation_is_that_of_whole_swarms_that_move_while_they_release(physics, release, carriers):
    plan, count = swarm_plan(physics, release, carriers), min(20_000 // carriers, 2000)
    rates = swarm_rates(plan, TIMES[1:], count, 2, steps=16 * (release == "steady"))
    run = mc.simulate_delivery(plan, TIMES[1:], 2000, reflect=False)
    assert_near(run.success_probability, (rates >= 1).mean(axis=1), count / 2, 0.0)
    assert (np.abs(run.rate.mean - rates.mean(axis=1)) < 5 * rates.std(axis=1) * np.sqrt(2 / count)).all()


@pytest.mark.slow
def test_a_million_carriers_follow_the_normal_law_on_few_paths():
    plan = mc.design_release(Channel(), 1800, 60, release="steady", carriers=10**6)
    found, mean = plan.path_statistics(1800, paths=8000), plan.mean_rate(1800)
    assert found.paths == 8000
    assert found.success_probability == pytest.approx(ndtr((mean - 1) / found.rate_std), abs=0.03)
    assert found.rate_std == pytest.approx(plan.rate_std(1800, "bound"), rel=0.15)
    assert plan.success_probability(1800) == pytest.approx(ndtr((mean - 1) / plan.rate_std(1800)), abs=0.005)
    alone = mc.evaluate_release(Channel(), plan.alpha, 1800).rate_std(1800, "path")
    assert mc.simulate_delivery(plan, 1800, 300).rate.std == pytest.approx(alone / 1000, rel=0.25)


@pytest.mark.parametrize("setting", [{}, STEADY | {"carriers": 3}])
@pytest.mark.parametrize("physics", [{"reactivity": 3e-6, "degradation": 0.02}, {"d_rx": 1e-14}])
@pytest.mark.slow
def test_bouncing_carriers_deliver_what_the_simulation_does(physics, setting):
    plan = mc.design_release(Channel(r0=2e-6, reflect=True, **physics), 300, 50, beta=0.5, **setting)
    run, found = mc.simulate_delivery(plan, 300, 1500, reflect=False), plan.path_statistics(300)
    assert run.rate.mean == pytest.approx(plan.mean_rate(300), abs=4 * run.rate.mean_error[0] + 0.01)
    assert_near(run.success_probability, found.success_probability, 1000, 0.01)


@pytest.mark.parametrize("physics", [{}, {"degradation": 0.3}, {"reactivity": 1e-5, "degradation": 0.3}])
def test_a_still_carrier_that_releases_steadily_stays_on_target(physics):
    plan = mc.design_release(Channel(d_tx=0, **physics), 600, 40, release="steady")
    assert mc.simulate_delivery(plan, count=2).rate.mean == pytest.approx(1, rel=2e-4)
    assert plan.success_probability(plan.check_times, "path", paths=2).min() == 1


def test_the_ceiling_for_a_swarm_is_that_of_a_fine_time_grid():
    plan = mc.design_release(Channel(d_tx=1e-13), 20, 4, mc.Ramp(0, 1, 20), beta=0.3, carriers=5)
    t = (np.arange(4)[:, None] * 5 + np.geomspace(0.02, 5, 40)).ravel()
    ceiling = np.median(swarm_rates(plan, t, 1000, 0).max(axis=0))
    assert plan.path_statistics(ceiling=ceiling).ceiling_probability == pytest.approx(0.5, abs=0.08)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("physics", "setting"),
    [
        ({}, STEADY | {"carriers": 10}),
        ({"d_rx": 1e-14}, {"carriers": 3}),
        ({}, STEADY | {"carriers": 10**6}),
        ({"reflect": True, "reactivity": 2e-5, "r0": 3e-6}, STEADY),
    ],
)
def test_a_reliable_plan_holds_in_the_simulation(physics, setting):
    plan = mc.design_reliable_release(Channel(**physics), 600, 20, reliability=0.9, **setting)
    run = mc.simulate_delivery(plan, plan.check_times[[0, 1, 9, 19]], 1500, reflect=False)
    assert plan.worst_reliability >= 0.9
    assert run.success_interval[1].min() >= 0.9
    assert plan.total < plan.chebyshev_plan.total * 1.01


@pytest.mark.parametrize(
    "setting", [{"release": "slow"}, {"carriers": 0}, {"carriers": 2.5}, {"carriers": 1e13}]
)
def test_bad_arguments_are_named(setting):
    with pytest.raises(mc.ParameterError, match=f"^{next(iter(setting))} "):
        mc.design_release(Channel(), **setting)


def test_a_swarm_whose_far_carriers_deliver_nothing_has_a_chance():
    channel = Channel(d_rx=1e-11, d_x=1e-12, r0=2.4e-6)
    plan = mc.design_formulation(channel, "power_law", releases=60, target=9.0, carriers=900_000)
    times = plan.interval * np.arange(2, 61, 3)
    assert plan.success_probability(times).min() >= plan.cantelli_bound - 0.005


def test_the_walked_carriers_of_a_large_swarm_have_its_mean_and_the_scatter_of_sixteen():
    plan = mc.design_release(Channel(d_tx=1e-13), 900, 30, carriers=1600)
    run = mc.simulate_delivery(plan, 900, 400, reflect=False)
    walked = run.walked_rate
    assert walked.mean == pytest.approx(plan.mean_rate(900), abs=4 * walked.std[0] / 20)
    assert walked.std / run.rate.std == pytest.approx(10, rel=0.25)
