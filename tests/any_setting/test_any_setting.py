"""The quick share of `python -m tests.any_setting`, the faults that it has found, and proof that it can fail."""

import math
from functools import partial

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.results import Answer, Axis, Number, Plot, Series
from mobmc_web.topics.registry import FORMS, build_scenario, topic_of
from tests.any_setting import runaways
from tests.any_setting.capped import outcomes, shrunk
from tests.any_setting.draws import PAGES, REACHES, Case, draw, draw_in_flow
from tests.any_setting.questions import questions
from tests.any_setting.soundness import check_answer, refusals_name_their_cause

_SEEDS = range(6)
# The long run takes these to their limits, and also saves figures.
_LARGEST = {"drug": {"releases": 40, "checks_per_interval": 2}, "ook": {"bits": 6, "frames": 2}}
_TOO_EARLY = {"d_tx": 0, "d_x": 2e-14, "duration": 5, "releases": 20, "kinetics": "zero_order", "load": 1e7}
_TOO_EARLY |= {"r0": 5e-6, "a_rx": 1e-7}


def faults(case, only=None):
    return [(each.question, each.fault) for each in outcomes(questions, case, only) if each.fault]


def small(case):
    defaults = build_scenario(case.page) if case.page in FORMS else {}
    sizes = _LARGEST.get(case.page, {}).items()
    settings = case.settings | {key: min(case.settings.get(key, defaults[key]), most) for key, most in sizes}
    settings.pop("horizon", None)
    return Case(case.page, settings, case.seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", _SEEDS)
@pytest.mark.parametrize("reach", REACHES)
@pytest.mark.parametrize("page", PAGES)
def test_random_settings_are_answered_or_refused_with_a_cause(page, reach, seed):
    case = small(draw(page, reach, seed))
    costly = ("job", "figure", "scene") if seed else ()
    assert not faults(case, [name for name in questions(case) if not name.startswith(costly)]), case


@pytest.mark.slow
@pytest.mark.parametrize("page", FORMS)
def test_random_settings_in_a_flow_are_answered_or_refused_with_a_cause(page):
    case = small(draw_in_flow(page, "sliders", 0))
    assert not faults(case, [name for name in questions(case) if not name.startswith(("job", "figure"))]), (
        case
    )


@pytest.mark.parametrize("page", FORMS)
def test_the_draws_reach_every_choice_and_both_limits_of_every_box(page):
    cases = [draw(page, "boxes", seed).settings for seed in range(400)]
    for key, row in FORMS[page].parameters.items():
        ends = {"switch": (True, False), "choice": dict(row.choices)}.get(row.kind, row.limits)
        if row.kind == "text":
            assert len({case.get(key) for case in cases}) > 20, key
        # The geometry's limits clash with most values of the other lengths.
        elif key not in ("r0", "a_rx", "a_tx"):
            assert set(ends) <= {case[key] for case in cases if key in case}, key


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "settings"),
    [
        ("channel", {"d_tx": 1e-11, "t": 1e4}),
        ("drug", {"releases": 1, "duration": 1e6, "release": "steady", "degradation": 0.1}),
        ("drug", {"releases": 1, "duration": 1e6, "release": "steady", "reactivity": 1e-5}),
        ("drug", {"releases": 5, "carriers": 1000, "d_tx": 1e-200}),
        ("drug", _TOO_EARLY),
    ],
)
def test_settings_that_once_failed(page, settings):
    assert not faults(Case(page, settings), {"headline", "chance", f"job {page}"})


def test_a_plan_stands_when_its_paths_cannot_be_computed():
    scenario = build_scenario("drug", _TOO_EARLY)
    answer = topic_of(scenario).section("chance")(scenario)
    assert math.isnan(answer.number("on_target").value)
    # The peak of h is at (r0 − a)²/(6·D).
    assert answer.notices[0].text.startswith("Release period T is far shorter than the 200 s")
    assert "on_target" not in topic_of(scenario).script(scenario)[1]


def plotted(y, **axis):
    return Answer(plots=(Plot("p", "", Axis("x"), Axis("y", **axis), (Series("", [1, 2], y, "cir"),)),))


@pytest.mark.parametrize(
    "answer",
    [
        Answer("The dose is nan molecules."),
        Answer(numbers=(Number("total", "Dose", math.nan, "0"),)),
        Answer(numbers=(Number("max_ber", "BER", 1.2, "1.2"),)),
        plotted([1, math.nan]),
        plotted([1, 2], log=True, range=(0, 1)),
    ],
)
def test_an_unsound_answer_is_caught(answer):
    check_answer(plotted([1, 2], log=True, range=(0.5, 3)))
    with pytest.raises(AssertionError):
        check_answer(answer)


@pytest.mark.parametrize(
    ("fail", "caught"),
    [(partial(np.zeros, -1), ValueError), (partial(mc.Channel().cir, -1, 1), AssertionError)],
)
def test_a_refusal_that_names_no_setting_is_caught(fail, caught):
    with pytest.raises(caught), refusals_name_their_cause(build_scenario("drug")):
        fail()


@pytest.mark.slow
def test_a_runaway_fails_and_is_stopped():
    found = outcomes(runaways.questions, Case("", {}), most_seconds=1)
    assert [each.fault.split(" in ")[0] for each in found] == ["", "MemoryError", "takes over 1 s"]


@pytest.mark.slow
def test_a_fault_is_shrunk_to_the_settings_that_it_needs():
    case = Case("", {"a": 1, "divisor": 0, "b": 2})
    (fault,) = outcomes(runaways.questions, case, {"divide"})
    assert shrunk(runaways.questions, case, fault).settings == {"divisor": 0}
