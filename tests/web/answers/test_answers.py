import pytest

import mobmc_core as mc
from mobmc_web.topics.registry import (
    FORMS,
    MODELS,
    answer,
    build_scenario,
    topic_of,
)
from mobmc_web.ui.stops import stops
from tests.any_setting.soundness import check_answer
from tests.manual import numbers_in

SMALL = {"channel": {}, "drug": {"releases": 200}, "ook": {"bits": 8}, "stream": {}}


def section(scenario, name):
    return topic_of(scenario).section(name)(scenario)


def headline(scenario):
    return section(scenario, "headline")


def notices(result):
    return " ".join(notice.text for notice in result.notices)


# For each main slider: a number, and whether it is larger at the slider's upper end.
TRENDS = {
    ("channel", "d_tx"): ("distance_mean", True),
    ("channel", "t"): ("absorption_mean", False),
    ("channel", "tau"): ("cir_mean", False),  # The tail falls as τ^(−3/2).
    ("drug", "d_tx"): ("total", True),
    ("drug", "beta"): ("total", True),
    ("drug", "duration"): ("total", True),
    ("ook", "d_tx"): ("max_ber", True),
    ("ook", "molecules"): ("max_ber", False),
    ("ook", "duration"): ("max_ber", True),  # The receiver has longer to wander off.
    ("stream", "molecules"): ("threshold_ber", False),
    ("stream", "bit_duration"): ("threshold_ber", False),
    ("stream", "r0"): ("threshold_ber", True),
    ("stream", "distance"): ("threshold_ber", True),
    ("stream", "noise"): ("threshold_ber", True),
}


@pytest.mark.parametrize(
    ("page", "key"),
    [
        (page, row.key)
        for page in FORMS
        for row in FORMS[page].parameters.values()
        if row.group == "Main" and row.slider
    ],
)
@pytest.mark.slow
def test_each_main_slider_moves_its_number_the_right_way_from_end_to_end(page, key):
    (number, rises), ends, values = TRENDS[page, key], stops(FORMS[page].parameters[key]), []
    in_use = {"medium": "line"} if key == "distance" else {}
    for end in (ends[0], ends[-1]):
        scenario, problems = build_scenario(page, SMALL[page] | in_use).merged({key: end}, from_boxes=True)
        assert not problems
        check_answer(result := answer(scenario), scenario)
        values.append(result.number(number).value)
    low, high = values if rises else reversed(values)
    assert high > 1.1 * low


@pytest.mark.parametrize(
    ("page", "index"), [(page, index) for page in FORMS for index in range(len(MODELS[page].questions))]
)
@pytest.mark.slow
def test_an_explanation_follows_the_settings(page, index):
    experiment = MODELS[page].questions[index]
    scenario = build_scenario(page, experiment.settings | SMALL[page])
    nearer = scenario.changed({"r0": 0.8 * scenario["r0"]})
    assert numbers_in(experiment.explain(scenario)) != numbers_in(experiment.explain(nearer))


def test_the_drug_page_gives_the_papers_savings():
    assert headline(build_scenario("drug")).number("saving").value == pytest.approx(0.54, abs=0.005)
    fast = build_scenario("drug", {"d_tx": 1e-13, "beta": 0})
    assert headline(fast).number("total").value == pytest.approx(1.18398e7, rel=1e-5)


def test_a_schedule_target_without_a_file_is_refused():
    with pytest.raises(mc.ParameterError) as raised:
        headline(build_scenario("drug", {"target_shape": "schedule"}))
    assert raised.value.parameter == "target_shape"


def test_poisson_counts_say_when_they_do_not_hold():
    assert "binomial" in notices(section(build_scenario("ook", {"a_rx": 4e-6, "bits": 8}), "full_model"))
    assert "binomial" not in notices(section(build_scenario("ook"), "full_model"))


@pytest.mark.slow
@pytest.mark.parametrize("page", FORMS)
def test_each_plot_and_headline_number_can_explain_itself(page):
    topic = MODELS[page]
    for settings in (each.settings for each in topic.presets):
        result = answer(build_scenario(page, settings | SMALL[page]))
        assert {plot.id for plot in result.plots} <= set(topic.meanings.plots)
        tiles = [number.key for number in result.numbers if not number.aside]
        assert result.plots and tiles
        assert set(tiles[:4]) <= set(topic.meanings.numbers)


# The place of the right guess among those of each question.
RIGHT_GUESSES = {
    "channel": [
        2,  # In three dimensions the carrier ends up farther away.
        2,  # The response is skewed, so most carriers deliver less than the mean.
        0,  # a_rx/r0 of the molecules ever arrive: a tenth.
        2,  # Sparse receptors take w·a/(w·a + D) of what a perfect absorber does: 0.49.
        2,  # Bouncing keeps carriers outside the receiver, where h is not 0.
    ],
    "drug": [
        1,  # The releases fall, then rise.
        1,  # β = 2 costs about a quarter more.
        2,  # Waiting for the molecules saves over nine tenths.
        0,  # A swarm averages out, and needs less margin.
        0,  # The need rises with time, so a constant leak wastes least.
        0,  # A subdiffusive carrier stays nearer.
        2,  # The flow sweeps away the late molecules that the plan counts on.
    ],
    "ook": [
        2,  # The last bit has the least certain distance.
        2,  # More molecules bring more interference.
        0,  # Decay removes the latecomers.
        0,  # So does decision feedback.
    ],
    "stream": [
        0,  # The interference grows with the signal.
        2,  # From 0.99 to about 0.9 bits per slot, in half the time.
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("page", FORMS)
def test_each_question_computes_the_answer_that_theory_gives(page):
    for experiment, right in zip(MODELS[page].questions, RIGHT_GUESSES[page], strict=True):
        scenario = build_scenario(page, experiment.settings)
        assert experiment.prediction.outcome(scenario) == right, experiment.settings
        assert all(scenario.applies(key) for key in experiment.controls)
