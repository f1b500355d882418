"""The drug page's verdicts hold as they read, and each says which question it answers."""

import re

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.results.exports.report import as_data, as_text
from mobmc_web.results.units import Amounts, in_chosen_amounts
from mobmc_web.scenario.amounts import in_molecules
from mobmc_web.topics.drug import TOPIC
from mobmc_web.topics.drug.chance import chance, estimate
from mobmc_web.topics.drug.dose import headline
from mobmc_web.topics.drug.laws import laws
from mobmc_web.topics.drug.payload import payload
from tests.web.checks.running import request_for, run, run_chunks, summary

SMALL = {"releases": 30, "duration": 3600}
DOXORUBICIN = 0.5435
UNITS = [{"amounts": each, "molar_mass": DOXORUBICIN} for each in ("molecules", "moles", "mass")]
each_unit = pytest.mark.parametrize("unit", UNITS, ids=lambda each: each["amounts"])


@each_unit
def test_a_least_amount_reads_back_as_enough_and_no_more_than_its_last_digit_needs(unit):
    amounts = Amounts.of(TOPIC.scenario(unit))
    edges = [99.95, 100, 999.2, 999_499.5, 999_999.5, 1e6, 1.1e6, 999.1e6, 999.1e12]
    for least in [*edges, *10 ** np.random.default_rng(0).uniform(0, 18, 2000)]:
        for text in (amounts.text(least, least=True), amounts.phrase(least, least=True)):
            assert least * (1 - 1e-6) <= in_molecules(text, "", DOXORUBICIN) <= least * 1.01, text


def test_a_least_amount_that_is_round_stays():
    assert [Amounts().text(each, least=True) for each in (1.1 * 3e6, 3.3001e6, 5493.2)] == [
        "3.30 million",
        "3.31 million",
        "5,494",
    ]


@each_unit
@pytest.mark.parametrize("law", ["zero_order", "first_order", "higuchi"])
@pytest.mark.parametrize("target", [0.1, 7])
def test_the_least_load_satisfies_the_rule_wherever_it_is_read(unit, law, target):
    scenario = TOPIC.scenario(SMALL | unit | {"kinetics": law, "target": target})
    least = headline(scenario).number("load")
    assert "satisfies" in headline(scenario.changed({"load": least.text})).sentence
    assert laws(scenario).number(f"load_{law}").text == payload(scenario).number("payload").text == least.text
    for load in (least.value / 2, least.value, least.value * 2):
        assert least.text in headline(scenario.changed({"load": load})).sentence
    assert headline(scenario.changed({"load": least.value * (1 - 1e-7)})).number("margin").text == "0%"


def test_the_least_radius_holds_the_dose_as_it_reads():
    for target in (20, 30, 40, 50):
        scenario = TOPIC.scenario(SMALL | {"target": target, "molar_mass": DOXORUBICIN})
        radius = re.search(r"takes .*a radius of (.*)", payload(scenario).number("concentration").detail)[1]
        assert not payload(scenario.changed({"a_tx": radius})).notices


def test_a_plan_that_fails_only_its_first_check_is_not_said_to_meet_them_all():
    scenario = TOPIC.scenario({"kinetics": "zero_order", "d_tx": 0})
    short = scenario.changed({"load": 0.99 * headline(scenario).number("load").value})
    assert "most of all at 28.8 s: the mean rate must reach the target" in headline(short).sentence
    said = chance(short)
    assert said.number("on_target").value > 0.99
    assert "another question" in said.sentence and said.sentence.endswith("at 28.8 s on 0% of them.")


def test_a_plan_that_lacks_only_the_margin_is_told_so():
    scenario = TOPIC.scenario(SMALL | {"kinetics": "zero_order", "beta": 4, "d_tx": 1e-16})
    short = scenario.changed({"load": 0.9 * headline(scenario).number("load").value})
    assert "less 4 standard deviations" in headline(short).sentence
    assert "another question" in chance(short).sentence


def test_the_two_job_cards_ask_their_own_questions():
    settings = SMALL | {"release": "steady", "samples": 1000}
    simulation, design = run("drug", **settings), run("reliable", **settings)
    for key in ("agrees", "real_agrees"):
        assert simulation.number(key).label != design.number(key).label
        assert "this plan's reliability" in design.number(key).label
    # At the first check time the design allows for motion that the simulation of its assumptions leaves out.
    assert design.number("agrees").value == 1


def test_a_ceiling_prints_the_time_on_target_once_and_keeps_its_keys():
    answer = TOPIC.answer(TOPIC.scenario(SMALL | {"ceiling": 1.5}))
    assert "Time on target" in as_text(answer) and "Share of the period" not in as_text(answer)
    assert as_data(answer)["share_on_target"] == pytest.approx(answer.number("on_target").value, abs=0.02)
    passed = answer.number("ceiling_probability")
    assert passed.text == "100%" and passed.detail.startswith("at least 99.")


def test_no_interval_passes_0_or_100_percent():
    for share in (0, 0.001, 0.004, 0.5, 0.996, 0.999, 1):
        detail = estimate("", "", share, 0.003, 600).detail
        figure = float(re.search(r"[\d.]+", detail)[0]) / 100
        ends = {"at least": (figure, 1), "at most": (0, figure)}
        low, high = ends.get(" ".join(detail.split()[:2]), (share - figure, share + figure))
        assert 0 <= low <= max(share - 0.005, 0) and min(share + 0.005, 1) <= high <= 1


@pytest.mark.parametrize("job", ["drug", "reliable"])
def test_a_job_is_stored_in_molecules_and_shown_in_the_chosen_unit(job):
    settings = SMALL | {"samples": 500}
    plain, by_mass = (request_for(job, **settings, **more) for more in ({}, UNITS[2] | {"shared_path": True}))
    stored = summary(job, by_mass, run_chunks(job, by_mass))
    assert stored.to_data() == summary(job, plain, run_chunks(job, plain)).to_data()
    shown = in_chosen_amounts(stored, TOPIC.scenario(UNITS[2]))
    assert {plot.y.shown_unit for plot in shown.plots if plot.y.label != "P_θ"} == {
        "ag/h" if job == "drug" else "ag"
    }
    assert "molecules" not in shown.sentence
    if job == "reliable":
        dose = shown.number("total")
        assert mc.parse_quantity(dose.text, "kg") == pytest.approx(
            dose.value * DOXORUBICIN / 6.022e23, rel=5e-3, abs=0
        )
        assert dose.detail == f"{stored.number('total').text} molecules"


def test_by_mass_every_rate_of_the_page_is_drawn_in_one_unit_and_no_axis_counts_molecules():
    rows = mc.Schedule([0, 1800], [1, 2])
    tables = {"target_shape": "schedule", "schedule": rows, "kinetics": "profile"}
    tables["profile"] = mc.Schedule([0, 1800], [100, 200])
    plots = TOPIC.answer(TOPIC.scenario(SMALL | UNITS[2] | tables | {"shared_path": True})).plots
    units = {plot.id: plot.y.shown_unit for plot in plots if "P_θ" not in plot.y.label}
    rates = dict.fromkeys(("profile", "target", "rate", "rate_window", "deviation"), "ag/h")
    assert units == rates | {"release": "ag", "laws": "ag"}
    assert not [plot.id for plot in plots if "Molecules" in plot.title + plot.y.label]


@pytest.mark.parametrize("settings", [{}, {"beta": 2, "d_tx": 1e-13}, {"beta": 4, "d_tx": 1e-12}])
def test_the_saving_reads_as_its_value(settings):
    saving = headline(TOPIC.scenario(settings | {"releases": 300})).number("saving")
    assert mc.parse_quantity(saving.text.replace(",", ""), "") == pytest.approx(saving.value, rel=0.02)
    assert (f"{1 - saving.value:.2f}"[:3] in saving.detail.replace(",", "")) == (saving.value < 0)
