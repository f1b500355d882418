"""What users stored with a release must open in every later one. Add to frozen/, and never edit it."""

from pathlib import Path

import mobmc_core as mc
from mobmc_web.scenario.file import load_view
from mobmc_web.scenario.study import Study
from mobmc_web.scenario.view import View
from mobmc_web.topics.registry import FORMS, linked_scenario, load_scenario

FROZEN = Path(__file__).parent / "frozen"
SETTINGS = {
    "d_tx": 3e-14, "beta": 0.6, "duration": 43200, "target_shape": "schedule", "target": 1, "target_end": 2,
    "target_swing": 0.5, "target_peak": 21600, "interpolation": "linear", "onset": 600, "horizon": 45000,
    "releases": 500, "checks_per_interval": 2, "window": 0.333, "d_rx": 0, "d_x": 8e-11, "r0": 12e-6,
    "a_rx": 1e-6, "a_tx": 1e-7, "degradation": 1e-3, "shared_path": False, "ceiling": None, "cap": 5e6,
    "reliability": 0.95, "samples": None, "seed": 7,
}  # fmt: skip


def assert_whole(scenario):
    assert {key: scenario[key] for key in SETTINGS} == SETTINGS
    assert (scenario.page, scenario.name) == ("drug", "Night dose, “β” & <co>")
    assert scenario.schedule == mc.Schedule([0, 21600, 43200], [0.5, 2.5, 1 / 3], "linear")


def test_a_scenario_file_of_format_1_opens_whole():
    assert_whole(load_scenario((FROZEN / "scenario-1.toml").read_bytes()))


def test_a_link_of_format_1_opens_whole():
    assert_whole(linked_scenario("drug", (FROZEN / "link-1.txt").read_text().strip().partition("?")[2]))


def test_a_study_opens_from_a_file_of_format_2_and_from_a_link():
    study = Study(("d_tx=1e-15:1e-13:5:log:round", "beta=0,0.4,1"), "total", "map", "log")
    saved = load_view((FROZEN / "scenario-2.toml").read_bytes(), FORMS)
    query = (FROZEN / "link-1-study.txt").read_text().strip().partition("?")[2]
    assert_whole(saved.scenario)
    assert_whole(linked_scenario("drug", query))
    assert saved.study == Study.from_query(query) == study
    assert load_view((FROZEN / "scenario-1.toml").read_bytes(), FORMS).study is None


def test_a_link_of_format_1_brings_its_kept_curves():
    query = (FROZEN / "link-1-view.txt").read_text().strip().partition("?")[2]
    view = View.from_query(linked_scenario("drug", query), query)
    assert [(curve.name, curve["beta"], curve.schedule is None) for curve in view.kept] == [
        ("No margin", 0, True),
        ("50% & “more” = θ+1", 0.4, False),
    ]
    saved = load_view((FROZEN / "scenario-2-by-mass.toml").read_bytes(), FORMS)
    assert (saved.scenario, saved.study, saved.kept) == (view.scenario, view.study, ())
    assert (view.scenario.name, view.scenario["molar_mass"], view.scenario["amounts"]) == (
        "Gel β",
        0.5435,
        "mass",
    )
