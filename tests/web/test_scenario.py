from dataclasses import fields

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.scenario import ScenarioError
from mobmc_web.topics.registry import FORMS, build_scenario, linked_scenario, topic_of
from mobmc_web.ui.stops import stops
from tests.web.checks.settings import without_conflicts


@pytest.mark.parametrize("page", FORMS)
@pytest.mark.parametrize("seed", range(5))
def test_a_link_holds_every_setting_exactly(page, seed):
    rng = np.random.default_rng(seed)
    rows = [row for row in FORMS[page].parameters.values() if row.slider and row.kind == "number"]
    values = {row.key: rng.uniform(row.slider.low, row.slider.high) for row in rows} | {"r0": 4e-5 / 3}
    values = without_conflicts(page, values, rng)
    assert len(values) > len(rows) / 2
    scenario = build_scenario(page, values | {"name": "a&b=c #1 100% β"})
    opened = linked_scenario(page, scenario.query)
    assert (dict(opened.values), opened.name) == (dict(scenario.values), "a&b=c #1 100% β")
    assert all(opened[key] == value for key, value in values.items())


def test_the_longest_schedule_fits_in_an_address_exactly():
    rng = np.random.default_rng(0)
    schedule = mc.Schedule(rng.uniform(0.1, 2, 100_000).cumsum(), rng.uniform(0, 5, 100_000), "linear")
    scenario = build_scenario("drug", {"schedule": schedule, "interpolation": "linear"})
    assert len(scenario.query) < 2_000_000
    assert linked_scenario("drug", scenario.query).schedule == schedule
    with pytest.raises(ScenarioError, match="cut short"):
        linked_scenario("drug", scenario.query[:-400])


def test_table_i_is_the_cores_default():
    assert build_scenario("drug").channel == mc.Channel()
    # The motion is a setting only once a user has added a second one.
    assert {field.name for field in fields(mc.Channel)} - set(FORMS["channel"].parameters) == {"motion"}


@pytest.mark.parametrize(
    "row",
    dict.fromkeys(row for form in FORMS.values() for row in form.rows if row.slider),
    ids=lambda row: row.key,
)
def test_every_slider_stop_is_a_valid_value(row):
    values = [row.read(text, from_box=True) for text in stops(row)]
    assert row.default in values
    numbers = values[:-1] if row.default is None else values
    assert numbers == sorted(set(numbers))
    ends = (0 if row.slider.zero else row.slider.low, row.slider.high)
    assert (numbers[0], numbers[-1]) == pytest.approx(ends, rel=1e-14, abs=0)
    assert not any("99999" in text or "00001" in text[4:] for text in stops(row))
    assert [row.box_text(value) for value in values] == stops(row)


@pytest.mark.parametrize("page", ["channel", "ook"])
def test_a_passive_receiver_with_a_reactivity_is_refused_at_the_field_that_changed(page):
    reactive = build_scenario(page, {"reactivity": "20 µm/s"})
    kept, problems = reactive.merged({"receiver": "passive"})
    assert kept == reactive
    assert kept.channel.reactivity == pytest.approx(2e-5)
    assert list(problems) == ["receiver"]
    assert "reactivity needs an absorbing receiver" in problems["receiver"]


def test_a_bare_number_is_si_in_a_link_and_the_shown_unit_in_a_box():
    scenario = build_scenario("drug")
    assert scenario.changed({"duration": "12"})["duration"] == 12
    assert scenario.merged({"duration": "12"}, from_boxes=True)[0]["duration"] == 43200
    assert scenario.merged({"duration": "90 min"}, from_boxes=True)[0]["duration"] == 5400


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("beta=-1", r"Safety margin \(beta\) must be from 0 to 10, not -1"),
        ("releases=1e9", "must be from 1 to 100,000, not 1,000,000,000"),
        ("duration=5e-7", "must be from 1 µs to 365 d, not 500 ns"),
        ("r0=200", "must be from 1 nm to 100 m, not 200 m"),
        ("releases=2.5", "whole number"),
        ("d_tx=nan", r"\(d_tx\) was not understood"),
        ("d_tx=", "is empty"),
        ("r0=1e-6", "must exceed the two radii"),
        ("target_shape=square", "must be constant or ramp"),
        ("receiver=passive", "needs an absorbing receiver"),
        ("v=2", "this release reads format 1"),
        ("#schedule=abcd", "schedule is damaged"),
    ],
)
def test_a_bad_link_names_the_field_and_the_cause(query, message):
    with pytest.raises(ScenarioError, match=message):
        linked_scenario("drug", query)


def test_the_cores_refusal_names_the_setting_as_the_page_does():
    scenario = build_scenario("drug", {"releases": 30, "cap": 2})
    with pytest.raises(mc.ParameterError, match=r"^Largest release α_max of 2 molecules"):
        topic_of(scenario).answer(scenario)


def test_no_message_shows_a_key_that_was_not_typed():
    scenario = build_scenario("drug", {"amounts": "mass"})
    with pytest.raises(mc.ParameterError, match=r"^Molar mass is needed"):
        topic_of(scenario).answer(scenario)
    typed = dict.fromkeys(scenario.parameters, "2 fg/h") | {"load": "2 fg", "molar_mass": "heavy"}
    problems = scenario.merged(typed, from_boxes=True)[1]
    assert problems.keys() == scenario.parameters.keys()
    assert not [text for text in problems.values() for key in typed if f"({key})" in text]
    assert scenario.merged({"molar_mass": "heavy"})[1]["molar_mass"].startswith("Molar mass was not")
