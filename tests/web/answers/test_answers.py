import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.results.figures import answer_view
from mobmc_web.topics.registry import (
    FORMS,
    MODELS,
    answer,
    build_scenario,
    topic_of,
)
from mobmc_web.ui.stops import stops

SMALL = {"channel": {}, "drug": {"releases": 200}, "ook": {"bits": 8}}


def section(scenario, name):
    return topic_of(scenario).section(name)(scenario)


def headline(scenario):
    return section(scenario, "headline")


def notices(result):
    return " ".join(notice.text for notice in result.notices)


@pytest.mark.parametrize("end", [0, -1])
@pytest.mark.parametrize(
    ("page", "key"),
    [(page, row.key) for page in FORMS for row in FORMS[page].parameters.values() if row.group == "Main"],
)
@pytest.mark.slow
def test_each_main_slider_has_a_drawable_answer_at_both_ends(page, key, end):
    scenario, problems = build_scenario(page, SMALL[page]).merged(
        {key: stops(FORMS[page].parameters[key])[end]}, from_boxes=True
    )
    assert not problems
    result = answer(scenario)
    for plot in result.plots:
        assert all(np.isfinite(series.y).all() for series in plot.series)
        assert all(axis.range is None or axis.range[0] < axis.range[1] for axis in (plot.x, plot.y))
    words = str(answer_view(result)["numbers"]) + result.sentence + notices(result)
    assert "nan" not in words
    assert "undefined" not in words


@pytest.mark.parametrize(
    ("page", "index"), [(page, index) for page in FORMS for index in range(len(MODELS[page].experiments))]
)
@pytest.mark.slow
def test_an_explanation_follows_the_settings(page, index):
    experiment = MODELS[page].experiments[index]
    scenario = build_scenario(page, experiment.settings | SMALL[page])
    assert experiment.explain(scenario) != experiment.explain(scenario.changed({"r0": 0.8 * scenario["r0"]}))


def test_the_drug_page_gives_the_papers_savings():
    assert headline(build_scenario("drug")).number("saving").value == pytest.approx(0.54, abs=0.005)
    fast = build_scenario("drug", {"d_tx": 1e-13, "beta": 0})
    assert headline(fast).number("total").value == pytest.approx(1.18398e7, rel=1e-5)


def test_a_schedule_target_without_a_file_is_refused():
    with pytest.raises(mc.ParameterError, match="Upload"):
        headline(build_scenario("drug", {"target_shape": "schedule"}))


def test_poisson_counts_say_when_they_do_not_hold():
    assert "binomial" in notices(section(build_scenario("ook", {"a_rx": 4e-6, "bits": 8}), "real"))
    assert "binomial" not in notices(section(build_scenario("ook"), "real"))


@pytest.mark.slow
@pytest.mark.parametrize("page", FORMS)
def test_each_plot_and_headline_number_can_explain_itself(page):
    topic = MODELS[page]
    for settings in (each.settings for each in topic.presets):
        result = answer(build_scenario(page, settings | SMALL[page]))
        assert {plot.id for plot in result.plots} <= set(topic.meanings.plots)
        tiles = [number.key for number in result.numbers if not number.aside]
        assert set(tiles[:4]) <= set(topic.meanings.numbers)


@pytest.mark.slow
@pytest.mark.parametrize("page", FORMS)
def test_each_experiment_computes_one_of_its_guesses(page):
    for experiment in MODELS[page].experiments:
        scenario = build_scenario(page, experiment.settings)
        assert 0 <= experiment.prediction.outcome(scenario) < len(experiment.prediction.guesses)
        assert all(scenario.applies(key) for key in experiment.controls)
