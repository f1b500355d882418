"""Single molecules in a flow. The reference values are those of the series, and of a solution on a grid."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from mobmc_core.simulation import simulate_sightings
from mobmc_core.simulation._bridges import bridges_touching
from mobmc_core.simulation._round_flow import velocity
from mobmc_core.simulation._stepper import displacements
from mobmc_core.simulation._surfaces.registry import surface_of
from tests.core.simulation.flow_reference import absorbed_from_upstream
from tests.core.simulation.reference import assert_fractions_agree

COUNT = 200_000


@pytest.mark.parametrize(("r", "variance"), [(1.01, 1e-3), (1.5, 1.0), (4.0, 1e4)])
def test_one_bridge_of_any_length_touches_as_often_as_a_brownian_path(r, variance):
    rng, start = np.random.default_rng(0), np.tile([[0.0], [r], [0.0]], COUNT)
    touched = bridges_touching(start, start + displacements(variance, COUNT, rng), variance, 1.0, rng)
    assert_fractions_agree(touched.size / COUNT, COUNT, 2 / r * stats.norm.sf((r - 1) / np.sqrt(variance)))


@pytest.mark.parametrize("times", [[10], np.geomspace(0.005, 10, 8)], ids=["one step", "eight"])
@pytest.mark.parametrize(
    ("flow", "angle", "p"),
    [(1e-6, 0, 0.086992717), (1e-5, np.pi, 0.030763119), (1e-4, 0.3, 0.11342478), (8e-4, 0, 0.36202832)],
)
def test_the_share_absorbed_does_not_depend_on_the_step(flow, angle, p, times):
    absorbed = mc.simulate_molecules(mc.Channel(flow=flow, flow_angle=angle), times, COUNT)
    assert_fractions_agree(absorbed[-1], COUNT, p)


@pytest.mark.parametrize("receiver", ["absorbing", "passive"])
def test_degrading_molecules_follow_the_simulators_own_law(receiver):
    channel = mc.Channel(r0=3e-6, d_rx=2e-11, flow=1e-4, flow_angle=0.7, degradation=30, receiver=receiver)
    times = np.array([0.004, 0.015, 0.05])
    law = surface_of(channel).share(np.array([3e-6 * np.exp(0.7j)]), times)
    assert_fractions_agree(mc.simulate_molecules(channel, times, COUNT), COUNT, law)


def test_a_sensor_sees_the_cloud_go_by():
    channel = mc.Channel(receiver="passive", flow=1e-3, flow_angle=0.1)
    times = np.array([0.008, 0.01, 0.013])
    variances = 2 * channel.d1 * times
    squares = np.abs(channel.r0 * np.exp(0.1j) - channel.flow * times) ** 2
    inside = stats.ncx2.cdf(channel.a_rx**2 / variances, 3, squares / variances)
    assert_fractions_agree(simulate_sightings(channel, times, COUNT, 0).mean(axis=0), COUNT, inside)


@pytest.mark.parametrize(("field", "slip"), [("potential", 1.5), ("stokes", 0.0)])
def test_the_fluid_goes_round_the_sphere_and_is_incompressible(field, slip):
    channel = mc.Channel(a_rx=1, r0=10, d_x=1, flow=2)
    ends = velocity(channel, field, np.array([[-1, 0, 0], [0, 0, 1], [1e7, 1e7, 0]], float).T)
    assert pytest.approx(np.array([[0, 0, 0], [2 * slip, 0, 0], [2, 0, 0]]), abs=1e-6) == ends.T
    point, steps = np.array([[0.9], [-0.7], [0.5]]), 1e-5 * np.eye(3)
    assert (
        abs(np.trace(velocity(channel, field, point + steps) - velocity(channel, field, point - steps)))
        < 1e-12
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("field", "flow", "time", "p"),
    [("potential", 1e-4, 2, 0.1392), ("potential", 8e-4, 0.05, 0.2511), ("stokes", 8e-4, 0.05, 0.1560)],
)
def test_flow_round_the_sphere_against_the_backward_equation(field, flow, time, p):
    channel = mc.Channel(flow=flow)
    coarse, fine = (absorbed_from_upstream(field, channel.peclet, 10, 80 * time, cells) for cells in (40, 80))
    assert (4 * fine - coarse) / 3 == pytest.approx(p, abs=4e-4)
    absorbed = mc.simulate_molecules(channel, [time / 3, time], 100_000, flow_field=field)
    assert_fractions_agree(absorbed[-1], 100_000, p)


def test_still_fluid_has_no_field_and_no_angle():
    channel = mc.Channel(flow_angle=2.0, carrier_advection=0.5)
    assert mc.simulate_molecules(channel, 1, flow_field="stokes") == mc.simulate_molecules(mc.Channel(), 1)


def test_the_scene_shows_the_flow_carrying_molecules_and_carrier():
    channel = mc.Channel(d_tx=0, flow=1e-4, flow_angle=np.pi / 2, carrier_advection=0.1, receiver="passive")
    scene = mc.simulate_scene(channel, 1, 2000, frames=5)
    assert scene.carrier[[0, -1]] == pytest.approx(np.array([[0, 1e-5, 0], [1e-5, 1e-5, 0]]), abs=1e-15)
    assert scene.molecules[-1].mean(axis=0) == pytest.approx([1e-4, 1e-5, 0], abs=1.2e-6)
    absorbing = replace(channel, receiver="absorbing", flow_angle=0.3)
    hits = [mc.simulate_scene(absorbing, 10, 2000, seed, frames=3).hits[-1] for seed in range(10)]
    assert_fractions_agree(np.mean(hits) / 2000, 20_000, 0.11342478)


@pytest.mark.usefixtures("manual")
@pytest.mark.parametrize(
    ("medium", "field", "named"),
    [
        (lambda: mc.Channel(flow=1e-6, reactivity=1e-5), "uniform", "reactivity"),
        (lambda: mc.Channel(flow=1e-6, receiver="lossy"), "uniform", "receiver"),
        (lambda: mc.Channel(flow=1e-6, receiver="passive"), "stokes", "flow_field"),
        (lambda: mc.Channel(), "laminar", "flow_field"),
        (lambda: mc.Line(distance=1e-4, flow=1e-5, d_x=1e-10), "potential", "flow_field"),
    ],
)
def test_what_has_no_rule_in_a_flow_is_refused_by_name(medium, field, named):
    with pytest.raises(mc.ParameterError) as refusal:
        mc.simulate_molecules(medium(), 1, flow_field=field)
    assert refusal.value.parameter == named
