"""From nanometres to metres: every number scales as its unit says, and reads in a unit that suits it."""

import math
import re

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.results.formatting import duration, length
from mobmc_web.studies.ranges import family_range, usual_range
from mobmc_web.topics.channel.scene import scene
from mobmc_web.topics.common.validity import convection
from mobmc_web.topics.registry import FORMS, build_scenario, topic_of
from mobmc_web.ui.requests import answering
from mobmc_web.ui.stops import stops

# The powers of length and of time in each unit.
POWERS = {"": (0, 0), "m": (1, 0), "1/m": (-1, 0), "s": (0, 1), "1/s": (0, -1), "m/s": (1, -1)}
POWERS |= {"m^2/s": (2, -1), "mol/m^3": (-3, 0), "kg/mol": (0, 0)}
# Factors of all lengths and all times. The gas has D = 10⁻⁵ m²/s.
SCALES = {"nm and µs": (1e-3, 1e-7), "metres and days": (1e5, 1e3)}
SCALES |= {"gas over 5 cm": (5e3, 200), "gas over 1 m": (1e5, 8e4)}
DRUG = {"duration": 300.0, "releases": 12, "d_tx": 1e-13}
CASES = [
    ("channel", {}),
    ("channel", {"d_rx": 1e-13, "degradation": 0.3, "reactivity": 1e-4, "reflect": True}),
    ("channel", {"receiver": "passive"}),
    ("drug", DRUG | {"shared_path": True, "ceiling": 3.0}),
    ("drug", DRUG | {"release": "steady", "target_shape": "ramp", "onset": 30.0, "degradation": 0.1}),
    ("drug", DRUG | {"kinetics": "first_order", "carriers": 20, "reactivity": 1e-4}),
    ("ook", {"bits": 4, "duration": 40.0, "link_plots": True}),
    ("ook", {"bits": 3, "duration": 30.0, "isi": True, "molecules": 1e3}),
    ("ook", {"bits": 4, "duration": 40.0, "receiver": "passive", "sampling_time": 0.2, "psi": 1e-5}),
]


@pytest.fixture(autouse=True)
def without_answers(monkeypatch):
    """The controls' replies need no computing, whose child processes would outlive the test."""
    monkeypatch.setattr(answering, "result_of", lambda call, request: {})


def factor(unit, scale):
    return math.prod(each**power for each, power in zip(scale, POWERS[unit], strict=True))


def scaled(scenario, scale):
    """Only a daily cycle has a time of its own."""
    rows = [row for row in scenario.form.rows if row.unit and scenario[row.key] and row.key != "target_peak"]
    return scenario.changed({row.key: scenario[row.key] * factor(row.unit, scale) for row in rows})


def words(answer):
    tiles = (f"{number.text} {number.detail}" for number in answer.numbers)
    plots = (" ".join([plot.note, *(each.name for each in plot.series)]) for plot in answer.plots)
    return " ".join([answer.sentence, *tiles, *(notice.text for notice in answer.notices), *plots])


@pytest.mark.slow
@pytest.mark.parametrize(("page", "settings"), CASES)
def test_every_number_and_curve_scales_as_its_unit_says(page, settings):
    scenario = build_scenario(page, settings)
    before = topic_of(scenario).answer(scenario)
    for name, scale in SCALES.items():
        after = topic_of(scenario).answer(scaled(scenario, scale))
        values = {each.key: each.value / factor(each.unit, scale) for each in after.numbers}
        expected = {each.key: each.value for each in before.numbers}
        assert values == pytest.approx(expected, rel=1e-6, abs=0, nan_ok=True), name
        assert not re.search(r"(\d,\d{3}|10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+|0\.00\d+) (µm|s)\b", words(after)), name
        for old, new in zip(before.plots, after.plots, strict=True):
            # The axis of release times starts at a power of ten.
            if old.id == "cir_t" and math.log10(scale[1]) % 1:
                continue
            for one, other in zip(old.series, new.series, strict=True):
                for part in "xy":
                    wanted, found = getattr(one, part), getattr(other, part)
                    np.testing.assert_allclose(
                        found / factor(getattr(new, part).unit, scale), wanted, rtol=1e-5,
                        atol=1e-9 * np.nanmax(np.abs(wanted)), err_msg=f"{name}: {old.id}, {one.name}",
                    )  # fmt: skip


@pytest.mark.parametrize(
    ("metres", "text"),
    [
        (4.5e-8, "45.0 nm"),
        (9.999e-7, "1.00 µm"),
        (0.005, "5.00 mm"),
        (0.05, "5.00 cm"),
        (12, "12.0 m"),
        (0, "0 µm"),
    ],
)
def test_a_length_reads_in_a_unit_that_suits_it(metres, text):
    assert length(metres) == text


def test_short_times_and_the_scene_read_in_units_that_suit_them():
    assert [duration(each) for each in (2e-5, 3e-8)] == ["20 µs", "30 ns"]
    small = scene(scaled(build_scenario("channel"), SCALES["nm and µs"]), 0)
    assert small["bar"]["label"] == "5 nm"
    assert re.match(r"t = [\d.]+ [nµ]s", small["captions"][-1])


def test_a_refusal_names_a_short_time_in_a_short_unit():
    scenario = build_scenario("drug", {"duration": "20 µs", "releases": 2, "onset": "1 s"})
    with pytest.raises(mc.ParameterError, match="last check time, at 20 µs"):
        topic_of(scenario).answer(scenario)


def test_convection_is_mentioned_only_where_it_outruns_diffusion():
    (notice,) = convection(build_scenario("ook", {"r0": "5 cm", "d_x": "1e-5"})).notices
    assert "Over 5.00 cm, a current of 200 µm/s outruns diffusion" in notice.text
    assert not convection(build_scenario("ook", {"r0": "100 µm"})).notices


MOVABLE = dict.fromkeys(row for form in FORMS.values() for row in form.rows if row.slider)


@pytest.mark.parametrize("row", MOVABLE, ids=lambda row: row.key)
def test_a_slider_holds_any_value_and_its_next_stop_is_near(row):
    least, most = row.limits
    drawn = np.exp(np.random.default_rng(0).uniform(np.log(least or most * 1e-20), np.log(most), 25))
    for value in (most, least or most, *drawn):
        value = round(value) if row.kind == "count" else float(value)
        moved = row.around(value)
        if moved is row:
            assert row.slider.holds(value)
            continue
        values = [moved.read(text, from_box=True) for text in stops(moved) if text not in ("", "0")]
        assert values == sorted(set(values))
        assert 0.6 < len(stops(moved)) / len(stops(row)) < 1.4 or row.kind == "count"
        assert moved.slider.low <= value <= moved.slider.high
        assert min(abs(each - value) for each in values) <= (moved.slider.step or 0.1 * value)
        assert usual_range(row, value)[:2] == (moved.slider.low, moved.slider.high)
        assert family_range(row, value).low <= value <= family_range(row, value).high


def r0_control(query, **request):
    """The distance in SI, its text, and how its control has moved."""
    reply = answering.headline({"page": "channel", "query": query, **request})
    return float(re.search("r0=([^&]+)", reply["query"])[1]), reply["texts"]["r0"], reply["boxes"].get("r0")


def test_a_control_moves_only_for_a_value_that_it_does_not_hold():
    _, text, box = r0_control("", edits={"r0": "30 cm"})
    assert (text, box["unit"], box["stops"][0], box["stops"][-1]) == ("30", "cm", "4.2", "210")
    there = {"query": "r0=0.3", "centres": {"r0": box["centre"]}}
    assert r0_control(**there, edits={"r0": "2 m"}) == (2, "200", box)
    assert r0_control(**there, edits={"r0": "3 m"})[2]["unit"] == "m"
    assert r0_control(**there, edits={"r0": "20 µm"}) == (2e-5, "20", None)


def test_a_drag_into_the_sliders_own_range_does_not_move_it():
    there = {"query": "r0=2e-4", "centres": {"r0": 2e-4}, "edits": {"r0": "50"}}
    assert r0_control(**there, dragged=["r0"])[2]["centre"] == 2e-4
    assert r0_control(**there)[2] is None


def test_a_bare_number_is_in_the_unit_that_the_user_saw():
    """The server has accepted 30 cm, and the box has yet to say so."""
    assert r0_control("r0=0.3", edits={"r0": "20"})[0] == 2e-5
    assert r0_control("r0=2", edits={"r0": "2,5"}, centres={"r0": 0.3})[0] == 0.025


@pytest.mark.parametrize("centre", ["far", -1, math.inf, math.nan, [1]])
def test_a_centre_outside_the_limits_is_refused(centre):
    with pytest.raises(mc.InputError, match="slider of Starting distance"):
        r0_control("", centres={"r0": centre})
