"""Carriers that can be made, on the drug page."""

import io

import pytest
from scipy.constants import Avogadro

import mobmc_core as mc
from mobmc_web.scenario import ScenarioError
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.topics.common.schedule_file import with_schedule
from mobmc_web.topics.drug import TOPIC
from mobmc_web.topics.drug.contact import contact
from mobmc_web.topics.drug.dose import headline
from mobmc_web.topics.drug.laws import laws
from mobmc_web.topics.drug.payload import payload
from mobmc_web.topics.registry import linked_scenario, load_scenario
from tests.web.checks.running import notices, run

LOADS = {
    "zero_order": 6.10462e6,
    "higuchi": 1.20384e7,
    "first_order": 1.63084e7,
    "power_law": 5.07574e6,
    "weibull": 1.23518e7,
}


def test_the_laws_stand_beside_the_best_shape():
    scenario = TOPIC.scenario({"kinetics": "higuchi", "carriers": 10})
    assert {each.key[5:]: each.value for each in laws(scenario).numbers} == pytest.approx(LOADS, rel=1e-3)
    assert headline(scenario).number("over_optimum").value == pytest.approx(1.20384e7 / 4_147_254, rel=1e-3)
    assert not laws(TOPIC.scenario()).numbers


def test_a_given_parameter_stays_and_the_other_is_searched_for():
    weibull = TOPIC.scenario({"kinetics": "weibull", "exponent": 1, "carriers": 10})
    assert headline(weibull).number("load").value == pytest.approx(LOADS["first_order"], rel=1e-3)
    with pytest.raises(mc.ParameterError, match="parameters of higuchi must give release_time"):
        mc.design_formulation(mc.Channel(), "higuchi", parameters={"exponent": 1})


def test_a_given_load_is_judged():
    scenario = TOPIC.scenario({"kinetics": "zero_order", "carriers": 10, "load": 5e6})
    said = headline(scenario)
    assert said.number("margin").value == pytest.approx(5e6 / LOADS["zero_order"] - 1, abs=1e-3)
    assert "falls short" in said.sentence and "6.11 million" in said.sentence
    assert "the least load" in headline(scenario.changed(said.remedy.settings)).sentence


def test_a_profile_is_judged_and_travels_in_links_and_files():
    file = io.BytesIO(b"time (h),cumulative (molecules)\n0,0\n24,5e6\n")
    scenario, _ = with_schedule(TOPIC.scenario({"carriers": 10}), file, "profile")
    assert headline(scenario).number("margin").value == pytest.approx(5e6 / LOADS["zero_order"] - 1, abs=1e-3)
    both = scenario.changed({"schedule": mc.Schedule([0, 5], [1, 2])})
    assert linked_scenario("drug", both.query).tables == both.tables
    assert load_scenario(dump_scenario(both).encode()) == both


def test_a_treatment_past_the_assay_is_warned_of():
    scenario = TOPIC.scenario({"kinetics": "first_order", "carriers": 100, "measured_until": "6 h"})
    (notice,) = headline(scenario).notices
    assert notice.level == "warning"
    assert not headline(scenario.changed(notice.remedy.settings)).notices


def test_the_papers_payload_is_a_plain_figure_and_a_real_one_a_warning():
    papers = payload(TOPIC.scenario())
    assert (papers.number("concentration").text, papers.notices) == ("3.0 mol/L", ())
    assert "4 carriers, or a radius of 145 nm" in papers.number("concentration").detail
    scenario = TOPIC.scenario({"release": "steady", "beta": 0})
    (notice,) = payload(scenario).notices
    assert not payload(scenario.changed(notice.remedy.settings)).notices


def test_amounts_are_typed_and_shown_in_a_labs_units():
    typed = {"target": "3.6 fg/h", "load": "2 amol", "kinetics": "zero_order", "molar_mass": "500 g/mol"}
    scenario = TOPIC.scenario(typed | {"amounts": "mass"})
    assert (scenario["target"], scenario["load"]) == pytest.approx((2e-21 * Avogadro, 2e-18 * Avogadro))
    assert headline(scenario).number("load").text == "1.00 fg"
    assert headline(scenario.changed({"amounts": "moles"})).number("load").text == "2.00 amol"
    with pytest.raises(ScenarioError, match="needs the molar mass"):
        TOPIC.scenario({"target": "1 ng/h"})
    with pytest.raises(mc.ParameterError, match="Molar mass"):
        headline(TOPIC.scenario({"amounts": "mass"}))


def test_contact_is_judged_by_what_it_does_to_the_dose():
    short = {"duration": 8640, "releases": 300}
    assert not contact(
        TOPIC.scenario(short | {"r0": 3e-6})
    ).notices  # 1%, though a third of the carriers touch
    (notice,) = contact(TOPIC.scenario(short | {"r0": 7e-6, "a_rx": 5e-6, "a_tx": 1e-6})).notices
    assert notice.remedy.settings == {"reflect": True}


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{"carriers": 4}, {"carriers": 10**6, "kinetics": "higuchi"}, {"carriers": 30, "d_rx": 1e-14}]
)
def test_the_check_tells_the_formula_from_motion_within_an_interval(settings):
    answer = run("drug", samples=600, release="steady", releases=20, duration=20_000, **settings)
    assert notices(answer, "error") == ""
    assert "motion within an interval" in answer.sentence
