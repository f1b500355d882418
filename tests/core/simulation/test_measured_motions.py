"""The simulators' own rules for a start with a spread, fractional Brownian motion and a tether."""

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.simulation._carriers import Carriers, Past
from mobmc_core.simulation._correlated import fractional_paths
from tests.core.motions import MOTIONS, UnitNormals, brute_distances, own_covariance

RNG = np.random.default_rng(0)
# Each with the axis of the paths among the random numbers drawn, and the error allowed.
CLOCKS = {
    "even": (np.arange(1, 201) * 0.3, 0, 1e-9),
    "even, with gaps and an offset": (np.delete(np.arange(200) + 0.5, np.s_[20:45]), 0, 1e-9),
    "few": (np.geomspace(1e-3, 1e3, 25), -1, 1e-9),
    "uneven": (np.sort(RNG.random(500)), -1, 1e-6),
    "clustered": (np.unique([np.geomspace(1, 1e4, 150), 360 + np.geomspace(1e-7, 1e4, 150)]), -1, 1e-6),
}


@pytest.mark.parametrize("exponent", [0.05, 0.6, 1.3, 1.99])
@pytest.mark.parametrize(("times", "axis", "error"), CLOCKS.values(), ids=CLOCKS)
def test_fractional_paths_have_the_covariance(times, axis, error, exponent, monkeypatch):
    monkeypatch.setattr("mobmc_core.simulation._correlated._VALUES_AT_ONCE", 10**6)
    paths = fractional_paths(exponent, np.append(0.0, times), 900, UnitNormals(axis))[1:]
    covariance = own_covariance(mc.Channel(d_tx=0.5, msd_exponent=exponent), times)
    scale = np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    np.testing.assert_allclose(paths @ paths.T / scale, covariance / scale, atol=error)


@pytest.mark.parametrize("times", [[500.0, 0.0, 150.0, 170.0], np.arange(140) * 3.0], ids=["uneven", "even"])
@pytest.mark.parametrize("settings", MOTIONS.values(), ids=MOTIONS)
def test_distances_have_the_joint_law(settings, times):
    channel = mc.Channel(**settings)
    r = mc.simulate_distances(channel, times, 20_000, reflect=False)
    brute = brute_distances(channel, np.array(times), 20_000)[:, 0]
    np.testing.assert_allclose(r.mean(axis=0), brute.mean(axis=0), rtol=0.02)
    np.testing.assert_allclose(np.cov(r.T), np.cov(brute.T), atol=0.05 * brute.var(axis=0).max())


@pytest.mark.parametrize("name", ["subdiffusive", "superdiffusive", "tethered"])
def test_a_carrier_goes_on_from_its_past(name):
    channel, moved = mc.Channel(**MOTIONS[name]), np.array([[6e-6], [0.0], [0.0]])
    past = Past(300.0, np.zeros((3, 1)), moved)
    step = Carriers(
        channel, np.array([100.0]), 40_000, np.random.default_rng(0), reflect=False, past=past
    ).step()[0]
    (before, both), (_, after) = own_covariance(channel, [300.0, 400.0])
    assert step.mean() == pytest.approx((both / before - 1) * 6e-6, rel=0.06)
    assert step.var() == pytest.approx(after - both**2 / before, rel=0.03, abs=0)


@pytest.mark.parametrize("name", ["subdiffusive", "tethered", "scattered"])
def test_frames_follow_one_path_whichever_are_asked_for(name):
    link = mc.OokLink(mc.Channel(**MOTIONS[name]), 30, 3)
    design = link.evaluate(100, 3)
    whole = mc.simulate_frames(link, lambda link: design, 4, count=50)
    (third,) = mc.simulate_frames(link, lambda link: design, [2], count=50)
    assert third.distance == whole[2].distance != whole[3].distance
    assert (whole[0].distance == link.channel.r0) == (name != "scattered")


def test_a_frame_that_would_begin_inside_the_receiver_is_refused():
    link = mc.OokLink(mc.Channel(d_tx=1e-13, r0=1.2e-6, confinement=3e-7), 30, 3)
    design = link.evaluate(100, 3)
    with pytest.raises(mc.ParameterError, match="confinement keeps the carrier from bouncing"):
        mc.simulate_frames(link, lambda link: design, 50, count=2)


def test_in_a_scene_the_carrier_is_tethered_and_the_receiver_is_free():
    scene = mc.simulate_scene(mc.Channel(d_tx=1e-11, d_rx=1e-11, confinement=1e-7), 100, 1, frames=1000)
    assert (scene.carrier - scene.carrier[0]).std() == pytest.approx(1e-7, rel=0.06)
    assert np.diff(scene.receiver, axis=0).std() == pytest.approx(np.sqrt(2e-12), rel=0.06)


@pytest.mark.parametrize(
    "setting", [{"msd_exponent": 0.5}, {"confinement": 3e-6}, {"start_spread": 1e-7}], ids=str
)
def test_a_bounce_is_refused_once_the_receiver_is_within_reach(setting):
    channel = mc.Channel(**setting)
    np.testing.assert_array_equal(
        mc.simulate_distances(channel, 1, 9), mc.simulate_distances(channel, 1, 9, reflect=False)
    )
    with pytest.raises(mc.ParameterError, match=f"reflect must be off with this {next(iter(setting))}"):
        mc.simulate_distances(channel, 1e6, 9)


def test_a_swarms_interval_allows_for_the_few_carriers_that_are_walked(monkeypatch):
    channel = mc.Channel(d_tx=1e-13, d_rx=2e-14, degradation=0.2, msd_exponent=1.1)
    plan = mc.design_release(channel, 9000, 6, carriers=600, release="steady")

    def run(count):
        return mc.simulate_delivery(plan, [9000], count, reflect=False, hold=True)

    few = run(3000)
    monkeypatch.setattr("mobmc_core.simulation._delivery.MOST_WALKED", plan.carriers)
    whole = run(400)
    assert whole.success_allowance == 0
    assert few.success_probability > whole.success_interval[1]
    assert few.success_interval[0] < whole.success_probability < few.success_interval[1]


def test_a_rate_that_is_random_only_by_its_start_gets_no_slack():
    plan = mc.design_release(mc.Channel(d_tx=0, start_spread=1.4e-7), 360, 3, carriers=2000, release="steady")
    run = mc.simulate_delivery(plan, [120], 1000, reflect=False)
    assert run.success_probability == pytest.approx(0.841, abs=0.07)  # One deviation above the target.
