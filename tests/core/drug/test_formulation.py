"""Formulations, plans of one's own, and the payload."""

import math

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core import Channel
from tests.core.drug.reference import swarm_rows

SMALL = {"duration": 1500, "releases": 40}


@pytest.mark.parametrize(
    ("law", "load", "shape"),
    [
        ("zero_order", 6.10462e6, {"release_time": 86400}),
        ("higuchi", 1.20384e7, {"release_time": 86400}),
        ("first_order", 1.63084e7, {"release_rate": 1.021 / 86400}),
        ("power_law", 5.07574e6, {"release_time": 86400, "exponent": 1.207}),
        ("weibull", 1.23518e7, {"release_rate": 1.087 / 86400, "exponent": 1.332}),
    ],
)
def test_loads_found_by_brute_force(law, load, shape):
    plan = mc.design_formulation(Channel(), law, carriers=10)
    assert plan.load == pytest.approx(load, rel=5e-6)
    assert plan.kinetics.parameters == pytest.approx(shape, rel=5e-4)
    assert plan.total == pytest.approx(plan.load * plan.kinetics(86400))
    assert plan.meets_checks and plan.payload().molecules == plan.load / 10


@pytest.mark.parametrize(("physics", "beta"), [({"d_tx": 1e-12}, 0.5), ({"degradation": 0.02}, 2)])
def test_no_shape_on_a_fine_grid_beats_the_search(physics, beta):
    rows = swarm_rows(Channel(**physics), 1500, 40, beta, 2, "steady", 4)
    plan = mc.design_formulation(
        Channel(**physics), "weibull", **SMALL, beta=beta, carriers=4, checks_per_interval=2
    )
    rate, exponent = np.meshgrid(np.geomspace(0.1, 30, 150), np.geomspace(0.2, 4, 150))
    shapes = -np.diff(np.exp(-((rate[..., None] * np.linspace(0, 1, 41)) ** exponent[..., None])))
    assert 0.98 < plan.load * (shapes @ rows.T).min(axis=-1).max() <= 1 + 1e-5
    assert (rows @ plan.alpha).min() == pytest.approx(1, rel=1e-5)


def test_any_function_is_scaled_even_one_of_a_single_time():
    given = mc.design_formulation(Channel(), lambda t: 1 - math.exp(-t / 900), **SMALL)
    law = mc.design_formulation(Channel(), mc.Kinetics("first_order", {"release_rate": 1 / 900}), **SMALL)
    assert given.load == pytest.approx(law.load, rel=1e-9)
    assert law.kinetics.parameters == {"release_rate": 1 / 900}


@pytest.mark.parametrize(
    ("kinetics", "setting", "blamed"),
    [
        ("linear", {}, "kinetics"),
        (lambda t: t / 15, {}, "kinetics"),
        (lambda t: np.sin(t / 500) ** 2, {}, "kinetics"),
        (lambda t: np.maximum(t / 1500 - 0.5, 0), {}, "kinetics"),
        ("zero_order", {"beta": 10}, "beta"),
        ("zero_order", {"target": 1e17}, "target"),
    ],
)
def test_refusals_name_their_cause(kinetics, setting, blamed):
    with pytest.raises(mc.ParameterError, match=f"^{blamed} "):
        mc.design_formulation(Channel(), kinetics, **SMALL, **setting)


def test_no_target_needs_no_load():
    assert mc.design_formulation(Channel(), "weibull", **SMALL, target=0).load == 0


def test_ones_own_plan_in_each_form():
    amounts = mc.evaluate_release(Channel(), np.full(40, 750.0), 1500)
    rate = mc.evaluate_release(Channel(), lambda t: 20.0, **SMALL)
    law = mc.evaluate_release(Channel(), mc.Kinetics("zero_order", {"release_time": 3000}), **SMALL, load=6e4)
    margin = (swarm_rows(Channel(), 1500, 40, 1, 1, "steady", 1) @ amounts.alpha).min() - 1
    for plan in (amounts, rate, law):
        assert plan.alpha == pytest.approx(750)
        assert plan.check_margin().value == pytest.approx(margin, abs=1e-6)
        assert plan.solver is plan.lower_bound is None
    assert (law.payload().molecules, rate.payload().molecules) == pytest.approx((6e4, 3e4))


def test_a_short_infusion_in_a_schedule_is_not_missed():
    plan = mc.evaluate_release(Channel(), mc.Schedule([0, 40, 40.5], [0, 1000, 0]), **SMALL)
    assert plan.alpha == pytest.approx(500 * (np.arange(40) == 1))


@pytest.mark.parametrize(
    ("profile", "setting", "blamed"),
    [
        ([1, -1], {}, "profile"),
        ([], {}, "profile"),
        ([1, 2], {"releases": 3}, "profile"),
        ([1, 2], {"load": 5}, "load"),
        (mc.Kinetics("higuchi", {"release_time": 1}), {}, "load"),
    ],
)
def test_bad_plans_are_named(profile, setting, blamed):
    with pytest.raises(mc.ParameterError, match=f"^{blamed} "):
        mc.evaluate_release(Channel(), profile, **setting)


def test_the_payloads_remedies_just_suffice():
    plan = mc.design_release(Channel())
    payload = plan.payload(molar_mass=1.0)
    assert (payload.concentration, payload.limit) == pytest.approx((3006.4, 500), rel=1e-4)

    def held(carriers=1, a_tx=1e-7):
        return mc.evaluate_release(Channel(a_tx=a_tx), plan.alpha, carriers=carriers).payload(1.0)

    assert held(payload.carriers_needed).possible and not held(payload.carriers_needed - 1).possible
    assert held(a_tx=payload.radius_needed).concentration == pytest.approx(500)
    assert (held(a_tx=0).possible, held(a_tx=0).carriers_needed) == (False, None)


def test_a_plan_describes_itself():
    plan = mc.design_release(Channel(d_tx=1e-12), **SMALL, beta=3, release="steady", carriers=7)
    assert repr(plan) == f"<ReleasePlan: {plan.total:.6g} molecules in 40 steady releases, from 7 carriers>"
    assert plan.solver.method.startswith("interior point")
    assert plan.solver.iterations > 0 and plan.solver.seconds > 0
    frame = plan.to_frame()
    assert frame.time.tolist() == [37.5 * index for index in range(40)]
    assert (frame.alpha.sum(), frame.released.iloc[-1]) == pytest.approx((plan.total, plan.total))
