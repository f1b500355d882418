"""Each job, in a flow."""

import re

import pytest

import mobmc_core as mc
from mobmc_web.topics.registry import JOB_KINDS, linked_scenario
from tests.web.checks.running import notices, request_for, run

TISSUE = {"flow": 2e-6, "flow_angle": 1.0, "carrier_advection": 0.005}
FAST = {"flow": 1e-4, "flow_angle": 0.3}
DRUG = {"releases": 20, "duration": 600, "beta": 0.3}
OOK = {"bits": 3, "duration": 30, "molecules": 200, "d_tx": 1e-13, "samples": 10_000}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("channel", {"flow": 4.4e-5, "d_tx": 5e-15, "carrier_advection": 6.3e-4, "samples": 500}),
        ("drug", DRUG | TISSUE | {"samples": 3000}),
        ("drug", DRUG | TISSUE | {"release": "steady", "carriers": 40, "releases": 5, "samples": 100}),
        ("drug", DRUG | FAST | {"release": "steady", "releases": 8, "d_tx": 0, "samples": 100}),
        ("ook", OOK | FAST),
        ("stream", {"medium": "sphere", "sphere_flow": 1e-5, "flow_angle": 2.0, "samples": 12_500}),
    ],
)
def test_the_simulation_raises_no_alarm(name, settings):
    answer = run(name, **settings)
    assert answer.number("agrees").value != 0, notices(answer, "error")


@pytest.mark.slow
def test_flow_round_the_receiver_is_reported_but_not_judged():
    answer = run("channel", flow=1e-4, t=36, samples=10_000)
    assert answer.number("agrees").value != 0, notices(answer, "error")
    assert answer.number("real_agrees").value != 0
    said = re.findall(r"(\d+)% ± (\d+)% of the formula's share in (\w+)", notices(answer, "info"))
    # By the backward equation on a grid: 0.1392 and 0.1146, against 0.1479.
    for (share, error, field), expected in zip(said, (("potential", 94), ("Stokes", 77.5)), strict=True):
        assert (field, int(share)) == (expected[0], pytest.approx(expected[1], abs=1.5 * int(error)))
    assert len(answer.plot("molecules").series) == 4


@pytest.mark.slow
def test_an_analysis_that_took_the_wrong_side_is_objected_to(monkeypatch):
    true = mc.ReleasePlan.mean_rate
    upstream = mc.Channel(flow=2e-6)
    monkeypatch.setattr(
        mc.ReleasePlan,
        "mean_rate",
        lambda plan, t: true(mc.evaluate_release(upstream, plan.alpha, 600, release="pulse"), t),
    )
    answer = run("drug", **DRUG, flow=2e-6, flow_angle=3.0, samples=2000)
    assert "E{g}" in notices(answer, "error")


@pytest.mark.slow
def test_later_frames_are_designed_for_their_angle():
    # The carrier floats past the receiver, and the second frame begins as far downstream as the first upstream.
    floating = {"flow": 1e-5, "flow_angle": 0.7854, "carrier_advection": 2**0.5 / 30, "d_tx": 0, "d_rx": 0}
    answer = run("frames", **OOK | floating | {"frames": 2, "samples": 4000})
    assert answer.plot("frames_distance").series[0].y == pytest.approx(1e-5, rel=1e-3)
    assert answer.number("redesigned_ber").value != answer.number("kept_ber").value


@pytest.mark.parametrize(
    ("name", "settings"), [("channel", {}), ("drug", {"duration": 60}), ("ook", {"isi": True})]
)
def test_a_flow_is_expected_to_cost_more(name, settings):
    still, flowing = (
        JOB_KINDS[name].workload(linked_scenario(name, request_for(name, flow=flow, **settings))).most
        for flow in (0, 1e-5)
    )
    assert flowing < still / 2
