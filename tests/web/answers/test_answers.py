import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.answers import answer, headline, section
from mobmc_web.answers.drug import _plan_notices
from mobmc_web.experiments import EXPERIMENTS
from mobmc_web.figures import answer_view
from mobmc_web.parameters import PAGES, PARAMETERS
from mobmc_web.scenario import Scenario
from mobmc_web.ui.stops import stops
from tests.core.drug.sweep import random_setting

SMALL = {"channel": {}, "drug": {"releases": 200}, "ook": {"bits": 8}}


def notices(result):
    return " ".join(notice.text for notice in result.notices)


@pytest.mark.parametrize("end", [0, -1])
@pytest.mark.parametrize(
    ("page", "key"),
    [(page, row.key) for page in PAGES for row in PARAMETERS[page].values() if row.group == "Main"],
)
def test_each_main_slider_has_a_drawable_answer_at_both_ends(page, key, end):
    scenario, problems = Scenario.build(page, SMALL[page]).merged(
        {key: stops(PARAMETERS[page][key])[end]}, from_boxes=True
    )
    assert not problems
    result = answer(scenario)
    for plot in result.plots:
        assert all(np.isfinite(series.y).all() for series in plot.series)
        assert all(axis.range is None or axis.range[0] < axis.range[1] for axis in (plot.x, plot.y))
    words = str(answer_view(result)["numbers"]) + result.sentence + notices(result)
    assert "nan" not in words
    assert "undefined" not in words


@pytest.mark.parametrize(("page", "index"), [(page, index) for page in PAGES for index in range(3)])
def test_an_explanation_follows_the_settings(page, index):
    experiment = EXPERIMENTS[page][index]
    scenario = Scenario.build(page, experiment.settings | SMALL[page])
    assert experiment.explain(scenario) != experiment.explain(scenario.changed({"r0": 0.8 * scenario["r0"]}))


def test_the_drug_page_gives_the_papers_savings():
    assert headline(Scenario.build("drug")).number("saving").value == pytest.approx(0.54, abs=0.005)
    fast = Scenario.build("drug", {"d_tx": 1e-13, "beta": 0})
    assert headline(fast).number("total").value == pytest.approx(1.18398e7, rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"r0": 100e-6, "duration": 3600}, "Set an onset"),
        ({"d_tx": 1e-11, "beta": 5}, "an early one does their work"),
        ({"beta": 2, "checks_per_interval": 5}, "or K under"),
    ],
)
def test_an_absurd_burst_names_the_control_that_helps(settings, remedy):
    assert remedy in notices(headline(Scenario.build("drug", settings)))
    assert not headline(Scenario.build("drug")).notices


def test_rounding_near_the_largest_dose_does_not_blame_a_cap_that_is_not_set():
    ch, setting = random_setting(2417)
    plan = mc.design_release(ch, **setting)
    text = _plan_notices(Scenario.build("drug"), plan, plan.total)[-1].text
    assert "In whole molecules" in text and "largest dose" in text


def test_a_shortfall_between_checks_is_reported():
    assert "falls short between checks" in notices(section(Scenario.build("drug"), "rates"))
    assert not section(Scenario.build("drug", {"d_tx": 0}), "rates").notices


def test_a_schedule_target_without_a_file_is_refused():
    with pytest.raises(mc.ParameterError, match="Upload"):
        headline(Scenario.build("drug", {"target_shape": "schedule"}))


def test_the_real_error_rate_warns_only_past_a_factor_of_two():
    assert [notice.level for notice in section(Scenario.build("ook"), "real").notices] == ["warning"]
    assert not section(Scenario.build("ook", {"d_rx": 1e-11}), "real").notices


def test_poisson_counts_say_when_they_do_not_hold():
    assert "binomial" in notices(section(Scenario.build("ook", {"a_rx": 4e-6, "bits": 8}), "real"))
    assert "binomial" not in notices(section(Scenario.build("ook"), "real"))


def test_a_long_frame_says_that_its_design_ignores_interference():
    result = headline(Scenario.build("ook", {"isi": True, "bits": 41}))
    assert "too slow for a slider" in notices(result)


def test_frequent_contact_is_flagged():
    assert "touch the receiver" in notices(headline(Scenario.build("channel", {"r0": 2e-6})))
