"""A view as a link and as a file, and what the settings' table says of each setting."""

import base64
import io

import numpy as np
import pandas as pd
import pytest

import mobmc_core as mc
from mobmc_web.results import KEPT_COLOURS
from mobmc_web.scenario.file import dump_view, load_view
from mobmc_web.scenario.view import MOST_KEPT, View
from mobmc_web.studies.ranges import studied_rows
from mobmc_web.topics.registry import FORMS, JOB_KINDS, answer, build_scenario
from mobmc_web.ui.requests import answering, files, studies, study_forms
from tests.web.checks.running import run
from tests.web.views import random_view, view_at

START = 'format = 3\npage = "drug"\nbeta = 2\nname = "Gel"\nschedule = [[0, 1], [60, 2]]\n'


@pytest.mark.parametrize("page", FORMS)
def test_any_view_comes_back_from_its_link_and_its_file(page):
    for seed in range(40):
        view = random_view(page, seed)
        assert view_at(view.link) == view
        assert load_view(dump_view(view).encode(), FORMS) == view


def test_a_file_has_the_lowest_format_that_holds_it():
    whole = random_view("drug", 0, least_kept=1)
    views = View(whole.scenario), View(whole.scenario, study=whole.study), whole
    assert [dump_view(view).splitlines()[2] for view in views] == ["format = 1", "format = 2", "format = 3"]


def test_a_kept_curve_that_is_written_by_hand_takes_the_rest_from_above():
    text = START + '[[kept]]\nr0 = "12 µm"\n[[kept]]\nname = "Flat"\nschedule = []\ntarget_shape = "constant"'
    far, flat = load_view(text.encode(), FORMS).kept
    assert (far.name, far["beta"], far["r0"], far.schedule) == ("", 2, 12e-6, mc.Schedule([0, 60], [1, 2]))
    assert (flat.name, flat["r0"], flat.schedule) == ("Flat", 10e-6, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[kept]\nbeta = 0", r"\[\[kept\]\], with two brackets"),
        ("kept = [1]", "A kept curve is a section"),
        ("[[keep]]\nbeta = 0", "Did you mean “kept”"),
        ("[[kept]]\n[[kept]]\nbeta = 99", "Kept curve 2: Safety margin .* from 0 to 10"),
        ("[[kept]]\nbeat = 1", "Kept curve 1: .*Did you mean “beta”"),
        ("[[kept]]\n" * 9, "at most 8 curves, not 9"),
    ],
)
def test_a_bad_kept_curve_is_named(text, message):
    with pytest.raises(mc.InputError, match=message):
        load_view((START + text).encode(), FORMS)


def test_no_file_is_saved_that_could_not_be_loaded():
    first, second = (
        build_scenario("drug", {"schedule": mc.Schedule(np.arange(60_000), np.full(60_000, rate))})
        for rate in (1, 2)
    )
    assert dump_view(View(first, (first.changed({"beta": 0}),))).count("schedule = [") == 1
    with pytest.raises(mc.InputError, match="tables of their own"):
        dump_view(View(first, (second,)))


def test_each_kept_curve_has_a_colour():
    assert len(KEPT_COLOURS) == MOST_KEPT


@pytest.mark.parametrize(
    ("edits", "name"),
    [({"beta": "3"}, "Gel (changed)"), ({"beta": "1"}, "Gel"), ({"amounts": "moles", "seed": "4"}, "Gel")],
)
def test_a_name_is_marked_once_its_settings_have_changed(edits, name):
    scenario = answering._resolve({"page": "drug", "query": "name=Gel", "edits": edits})[0]
    assert scenario.name == name
    assert (
        answering._resolve({"page": "drug", "query": scenario.query, "link": "beta=2"})[0].name
        == "Gel (changed)"
    )
    assert answering._resolve({"page": "drug", "link": "name=Gel&beta=3"})[0].name == "Gel"


def table_in(reply):
    return pd.read_csv(io.BytesIO(base64.b64decode(reply["base64"])), keep_default_na=False)


def test_each_row_of_a_comparison_has_its_own_origin():
    kept = ["t=1&name=Early&seed=3", "t=2", "t=3&name=Early"]
    table = table_in(studies.comparison({"page": "channel", "kept": kept, "format": "csv"}))
    assert table["curve"].tolist() == ["Early", "Curve 2", "Early (2)"]
    assert table[["scenario", "seed"]].to_numpy().tolist() == [["Early", 3], ["", 0], ["Early", 0]]


def test_a_saved_plot_has_the_curves_on_the_screen_under_distinct_names():
    plot = answer(build_scenario("channel")).plots[0]
    hidden, *shown = dict.fromkeys(series.name for series in plot.series)
    query = f"t=360#keep=t=1%26name={hidden}&keep=t=2%26name=Twin&keep=t=3%26name=Twin"
    request = {"page": "channel", "query": query, "plot": plot.id, "format": "csv", "hidden": hidden}
    assert table_in(files.download(request))["curve"].unique().tolist() == [
        *shown,
        hidden,
        "Twin",
        "Twin (2)",
    ]
    with pytest.raises(mc.InputError, match="Every curve is hidden"):
        files.download(request | {"query": "", "hidden": "\n".join([hidden, *shown])})


_QUICK = {
    "channel": {},
    "drug": {"releases": 6, "duration": 180, "kinetics": "first_order"},
    "ook": {"bits": 3, "molecules": 300},
    "stream": {"medium": "taps"},
}
_OTHERWISE = {
    "molar_mass": 0.3,
    "amounts": "moles",
    "measured_until": 50,
    "window": 0.9,
    "shared_path": True,
    "ceiling": 3,
    "link_plots": True,
    "detector": "feedback",
    "target_ber": 0.1,
    "message": "01",
    "trial": 2,
    "slots": 5,
}


def changes_that_affect(page, *affected):
    return {row.key: _OTHERWISE[row.key] for row in FORMS[page].rows if row.affects in affected}


@pytest.mark.parametrize("page", ["drug", "ook", "stream"])
def test_a_display_setting_changes_no_number_and_is_not_studied(page):
    before = build_scenario(page, _QUICK[page])
    changes = changes_that_affect(page, "display")
    after = {number.key: number.value for number in answer(before.changed(changes)).numbers}
    assert all(after[number.key] == number.value for number in answer(before).numbers)
    assert not changes.keys() & {row.key for row in studied_rows(before)}


@pytest.mark.slow
@pytest.mark.parametrize("job", [name for name, kind in JOB_KINDS.items() if kind.form.page != "channel"])
def test_only_the_model_changes_a_simulated_number(job):
    page = JOB_KINDS[job].form.page
    settings = _QUICK[page] | {"samples": 200} | ({"kinetics": "free"} if job == "reliable" else {})
    changes = changes_that_affect(page, "display", "report")
    before, after = run(job, **settings), run(job, **settings, **changes)
    np.testing.assert_equal(
        *([(each.key, each.value) for each in result.numbers] for result in (before, after))
    )


@pytest.mark.parametrize(
    ("axis", "text"),
    [
        ({"key": "beta", "list": "0, 0.4, 1,"}, "beta=0,0.4,1"),
        ({"key": "r0", "list": "8; 12,5; 1 mm"}, "r0=8e-6,1.25e-5,0.001"),
        ({"key": "beta", "list": "0", "text": "beta=0.123456789"}, "beta=0.123456789"),
        ({"key": "r0", "from": "5", "to": "20", "count": "4", "log": True}, "r0=5e-6:2e-5:4:log:round"),
    ],
)
def test_the_sweeps_form_takes_a_list_or_a_range(axis, text):
    assert study_forms.from_form(build_scenario("drug"), {"axes": [axis]}).sweep == (text,)


@pytest.mark.parametrize(
    ("axis", "message"),
    [
        ({"count": "1"}, "“Points” of Safety margin β .* from 2 to 200. For one value, choose a list"),
        ({"count": "9" * 5000}, "“Points”"),
        ({"log": True}, "cannot reach 0"),
        ({"to": "0"}, "two different numbers"),
        ({"list": "0, much"}, "“Values” of Safety margin β was not understood"),
    ],
)
def test_the_sweeps_form_is_refused_in_its_own_words(axis, message):
    with pytest.raises(mc.InputError, match=message):
        study_forms.from_form(
            build_scenario("drug"), {"axes": [{"key": "beta", "from": "0", "to": "2", "count": "3"} | axis]}
        )
