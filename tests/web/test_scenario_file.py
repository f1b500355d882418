import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.topics.registry import FORMS, build_scenario, load_scenario
from tests.web.checks.settings import without_conflicts

START = 'format = 1\npage = "drug"\n'


def random_value(row, rng):
    if row.kind == "choice":
        return row.choices[rng.integers(len(row.choices))][0]
    if row.kind == "switch":
        return bool(rng.integers(2))
    if row.when_empty and rng.random() < 0.3:
        return None
    low, high = {"r0": (30, 100)}.get(row.key, row.limits)
    value = float(f"{low + (high - low) * rng.uniform(0.1, 0.9):.{rng.choice([2, 5, 17])}g}")
    return round(value) if row.kind == "count" else value


@pytest.mark.parametrize("page", FORMS)
def test_any_scenario_comes_back_exactly(page):
    rng = np.random.default_rng(0)
    for _ in range(30):
        values = {key: random_value(row, rng) for key, row in FORMS[page].parameters.items()}
        saved = build_scenario(page, without_conflicts(page, values, rng))
        loaded = load_scenario(dump_scenario(saved).encode())
        assert (loaded.page, loaded.values) == (page, saved.values)


def test_the_schedule_and_an_awkward_name_travel_too():
    rng = np.random.default_rng(0)
    schedule = mc.Schedule(rng.random(500).cumsum(), rng.random(500), "linear")
    name = '"""\\ θ # ' + "a." * 90
    saved = build_scenario("drug", {"schedule": schedule, "interpolation": "linear", "name": name})
    loaded = load_scenario(dump_scenario(saved).encode())
    assert (loaded.schedule, loaded.name, loaded["target_shape"]) == (schedule, name, "constant")


def test_values_are_written_in_the_units_people_use():
    text = dump_scenario(build_scenario("drug"))
    for line in ("format = 1", 'r0 = "10 µm"', 'duration = "24 h"', "releases = 3000"):
        assert f"\n{line}" in text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_short_file_typed_in_any_editor(encoding):
    text = START + 'd_x = "0.47 × 10-7 cm2/s"\nr0 = "12,5 µm"\nschedule = [[0, 1], ["8 h", "120 /min"]]\n'
    schedule = mc.Schedule([0, 28800], [1, 2])
    expected = {"d_x": 4.7e-12, "r0": 12.5e-6, "schedule": schedule, "target_shape": "schedule"}
    assert load_scenario(text.replace("\n", "\r\n").encode(encoding)) == build_scenario("drug", expected)


def test_a_code_page_is_not_guessed():
    with pytest.raises(mc.InputError, match="UTF-8"):
        load_scenario((START + 'name = "Доза"').encode("cp1251"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (START + "bta = 1", "Did you mean “beta”"),
        (START + "schedul = []", "Did you mean “schedule”"),
        ('fromat = 1\npage = "drug"', "Did you mean “format”"),
        ("", "lacks the line format = 1"),
        ("format = 1", 'page = "channel"'),
        ("format = 4\nnew_key = 1", 'format "4".*reads formats 1 to 3'),
        (START + "study = 1", "section"),
        (START + "[study]", "needs a sweep"),
        (START + '[study]\nsweep = "beta=0:99:5"', "study's sweep.*must be from"),
        (START + '[study]\nsweep = "beta=0,1"\nplots = "total"', "“plots” is not a key"),
        (START + '[study]\nsweep = "beta=0,1"\nr0 = 1e-5', "belongs above"),
        (START + '[study]\nsweep = "beta=0,1"\ndraw = "map"', "two numeric"),
        (START + '[study]\nsweep = "beta=0,1"\nscale = [1]', "linear or log"),
        ('format = true\npage = "drug"', "format"),
        ('format = 1\npage = "drugs"', "channel, drug, ook"),
        (START + "r0 = 10 µm", 'Line 3, "r0 = 10 µm".*quotes'),
        (START + "beta = 1\nbeta = 2\n", "Line 4.*second time"),
        (START + 'name = "cut', "cut short"),
        (START + 'r0 = "10 s"', "r0.*dimension"),
        (START + "beta = nan", "beta"),
        (START + "beta = 1979-05-27", "beta"),
        (START + "releases = 1e9", "Releases.*100,000"),
        (START + "[physics]\nr0 = 1e-5", "no sections"),
        (START + "schedule = [[0, 1], [5]]", "Row 2.*pair"),
        (START + "schedule = [[0, 1], [0, 2]]", "Row 2.*increase"),
        (START + "schedule = [[0, -1]]", "Row 1.*negative"),
        (START + "schedule = [[0, true]]", "Row 1.*number"),
        (START + "schedule = []", "1 to 100,000"),
        ("\x00\x01\x02", "not text"),
    ],
)
def test_names_the_cause(text, cause):
    with pytest.raises(mc.InputError, match=cause):
        load_scenario(text.encode())


@pytest.mark.parametrize(
    ("piece", "count", "cause"),
    [
        (" ", 6_000_000, "6 MB"),
        ("[", 5000, "nested"),
        ("9", 5000, "too long"),
        ("[1,1],", 200_000, "110,000"),
        ("a.", 50_000, "more than a scenario"),
    ],
)
def test_refuses_what_would_take_long_to_read(piece, count, cause):
    with pytest.raises(mc.InputError, match=cause):
        load_scenario((START + "beta = " + piece * count).encode())
