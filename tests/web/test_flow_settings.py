"""Flow, as the pages, links, files and commands take it."""

import math

import pytest

from mobmc_web.scenario.file import dump_scenario
from mobmc_web.topics.registry import build_scenario, linked_scenario, load_scenario
from mobmc_web.ui.stops import stops

PAGES = ["channel", "drug", "ook"]


@pytest.mark.parametrize("page", PAGES)
def test_boxes_take_micrometres_degrees_and_percent_and_links_take_si(page):
    typed = {"flow": "2", "flow_angle": "90", "carrier_advection": "2"}
    scenario, problems = build_scenario(page).merged(typed, from_boxes=True)
    channel = scenario.channel
    assert not problems
    assert (channel.flow, channel.flow_angle, channel.carrier_advection) == (2e-6, math.pi / 2, 0.02)
    assert linked_scenario(page, f"flow=2e-6&flow_angle={math.pi / 2}&carrier_advection=0.02") == scenario
    saved = dump_scenario(scenario)
    assert 'flow_angle = "90 °"' in saved and load_scenario(saved.encode()) == scenario


@pytest.mark.parametrize(
    ("text", "from_box"),
    [("180", True), ("180°", True), ("3.1416 rad", True), ("3.1416", False), ("180 deg", False)],
)
def test_downstream_can_be_written_in_either_unit(text, from_box):
    scenario, problems = build_scenario("drug").merged({"flow_angle": text}, from_boxes=from_box)
    assert not problems and scenario["flow_angle"] == math.pi


def test_the_angle_slides_in_whole_degrees_and_degrees_in_a_link_are_caught():
    scenario = build_scenario("drug")
    assert stops(scenario.parameters["flow_angle"]) == [str(angle) for angle in range(0, 181, 5)]
    assert "must be from 0° to 180°" in scenario.merged({"flow_angle": "90"})[1]["flow_angle"]


def test_angle_and_advection_need_a_flow():
    still, flowing = build_scenario("ook"), build_scenario("ook", {"flow": 1e-6})
    for key in ("flow_angle", "carrier_advection"):
        assert flowing.applies(key) and not still.applies(key)
    assert not build_scenario("stream", {"sphere_flow": 1e-6, "medium": "tube"}).applies("flow_angle")


def test_a_flow_that_is_written_for_a_streams_sphere_is_the_spheres():
    sphere = linked_scenario("stream", "flow=2e-6&flow_angle=1")
    assert (sphere.channel.flow, sphere.channel.flow_angle) == (2e-6, 1)
    tube = linked_scenario("stream", "medium=tube&flow=2e-3")
    assert (tube["flow"], tube["sphere_flow"]) == (2e-3, 0)


def test_the_flow_of_a_stored_stream_link_is_not_the_spheres():
    assert linked_scenario("stream", "v=1&medium=sphere&flow=0.0001&distance=0.0001").channel.flow == 0
    assert linked_scenario("stream", "sphere_flow=2e-6").channel.flow == 2e-6


@pytest.mark.parametrize(("page", "key"), [("drug", "flow"), ("stream", "sphere_flow")])
def test_too_fast_a_flow_is_refused_with_one_that_is_not(page, key):
    before = build_scenario(page)
    scenario, problems = before.merged({key: "5000"}, from_boxes=True)
    assert scenario == before and problems[key].startswith("“Flow speed” gives a Péclet number")
    advised = problems[key].split("Keep it to ")[1].split(",")[0]
    assert 9.9 < before.changed({key: advised}).channel.peclet <= 10 + 1e-9


@pytest.mark.parametrize(
    ("key", "value", "label"), [("reflect", "on", "Carrier bounces"), ("reactivity", "1e-4", "Reactivity")]
)
def test_what_has_no_formula_in_a_flow_is_refused_in_either_order(key, value, label):
    for first, second in (({"flow": 1e-6}, {key: value}), ({key: value}, {"flow": "1"})):
        before = build_scenario("drug", first)
        scenario, problems = before.merged(second, from_boxes=True)
        (text,) = problems.values()
        assert scenario == before and problems.keys() == second.keys()
        assert text.startswith(f"“{label}” has no formula in a flow") and "set the flow to 0" in text
