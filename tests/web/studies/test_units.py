"""A quantity has one unit on a page: in its tile, its box, a sweep and a search."""

import re

import numpy as np
import pytest
from scipy.constants import Avogadro

from mobmc_core import InputError
from mobmc_web.results.units import quantity_text, read_quantity, tile_units
from mobmc_web.scenario.amounts import chosen_unit
from mobmc_web.scenario.study import Study
from mobmc_web.studies.comparison import Comparison
from mobmc_web.studies.kept import kept_label
from mobmc_web.studies.live import LiveSweep
from mobmc_web.studies.solve import solve
from mobmc_web.topics.drug.dose import headline
from mobmc_web.topics.registry import build_scenario, topic_of
from mobmc_web.ui.controls import amount_box
from mobmc_web.ui.stops import stops

SMALL = {"releases": 30, "duration": 3600}
BY_MASS = SMALL | {"amounts": "mass", "molar_mass": 0.5435}
LAW = BY_MASS | {"kinetics": "zero_order"}
FEMTOGRAM = 1e-18 / 0.5435 * Avogadro
# A tile that gives a figure, and no bound or dash.
FIGURE = re.compile(r"([+−]?[\d.,]+(?: × 10\S+| [a-z]+illion)?) ?(.*)")


def random_scenarios():
    random = np.random.default_rng(0)
    for _ in range(3):
        moving = {"d_tx": 10 ** random.uniform(-16, -13), "r0": random.uniform(5e-6, 20e-6)}
        for receiver in ("absorbing", "passive"):
            yield "channel", moving | {"t": 10 ** random.uniform(0, 5), "receiver": receiver}
        yield "ook", moving | {"bits": 3, "molecules": 10 ** random.uniform(3, 4)}
        for amounts in ("molecules", "moles", "mass"):
            drug = BY_MASS | moving | {"amounts": amounts, "target": 10 ** random.uniform(-2, 3)}
            yield "drug", drug | {"ceiling": 5 * drug["target"], "beta": random.uniform(0, 3)}
            yield "drug", drug | {"kinetics": "higuchi", "load": 10 ** random.uniform(4, 9), "beta": 0}


@pytest.mark.parametrize(("page", "settings"), list(random_scenarios()))
def test_every_tile_reads_back_as_its_value_with_its_unit_or_bare(page, settings):
    scenario, read = build_scenario(page, settings), 0
    for section in (each for each in topic_of(scenario).sections if not each.plots_only):
        answer = section.without_plots(scenario)
        units = tile_units(answer, scenario)
        for number in answer.numbers:
            if not (match := FIGURE.fullmatch(number.text)):
                continue
            figure, unit = match[1].replace(",", ""), units[number.key]
            assert match[2] == unit.removeprefix("1").replace("molecules", ""), number
            spoken = quantity_text(number, number.value, chosen_unit(scenario.values), 4).replace(",", "")
            near = pytest.approx(number.value, rel=0.05, abs=5e-4 * (unit == "%"))
            assert read_quantity(figure, number, scenario, unit) == near, number
            assert read_quantity(f"{figure} {match[2]}", number, scenario) == near, number
            assert read_quantity(spoken, number, scenario) == near, number
            read += 1
    assert read >= 4


def test_a_bare_number_is_in_the_tiles_unit_on_a_page_and_in_si_for_the_command():
    scenario = build_scenario("channel")
    on_page = solve(scenario, "t", "distance_mean", "15", bare_unit="µm")
    assert "is 15.00 µm" in on_page.answer.sentence
    assert on_page.value == solve(scenario, "t", "distance_mean", "15e-6").value
    assert solve(scenario, "t", "distance_mean", "15").value is None


@pytest.mark.parametrize(
    ("settings", "key", "number", "wanted", "unit", "tile"),
    [
        (BY_MASS, "target", "total", "100 fg", "ag", "100 fg"),
        (BY_MASS, "target", "total", "5 million", "ag", "4.51 fg"),
        (SMALL, "target", "total", "10 million", "molecules", "10.0 million"),
        (SMALL, "d_tx", "saving", "-20", "%", "−20%"),
        (SMALL | {"kinetics": "first_order"}, "release_rate", "over_optimum", "5×", "×", "5.00×"),
        *((LAW, "d_tx", "load", f"{each}", "fg", f"{each}.00 fg") for each in (1, 2, 3)),
        *((LAW, "target", "load", f"{each}", "fg", f"{each} fg") for each in (100, 200, 300, 700)),
    ],
)
def test_the_solved_setting_gives_the_tile_that_was_asked_for(settings, key, number, wanted, unit, tile):
    scenario = build_scenario("drug", settings)
    solution = solve(scenario, key, number, wanted, bare_unit=unit)
    shown = headline(scenario.changed({key: solution.value})).number(number).text
    assert shown == tile
    assert re.search(r"[a-z%×]+$", tile)[0] in solution.answer.sentence


def test_the_load_with_no_margin_is_the_least_one():
    scenario = build_scenario("drug", LAW | {"load": 1e6})
    solution = solve(scenario, "load", "margin", "0", bare_unit="%")
    assert re.fullmatch(r".* is 0% at Q = [\d.]+ fg\.", solution.answer.sentence)
    assert solution.value == pytest.approx(
        headline(build_scenario("drug", LAW)).number("load").value, rel=1e-5
    )
    assert "satisfies" in headline(scenario.changed({"load": solution.value})).sentence


def test_a_mass_without_a_molar_mass_and_a_wrong_unit_are_refused_by_name():
    for wanted, cause in (("100 fg", "needs the molar mass"), ("3 m", "wrong dimension")):
        with pytest.raises(InputError, match=f"“Total dose” was not understood: .*{cause}"):
            solve(build_scenario("drug", SMALL), "beta", "total", wanted, bare_unit="molecules")


def swept(settings, number, *spans, display=None):
    live = LiveSweep(build_scenario("drug", settings), Study(spans, number))
    return live.grid.plot({place: live.reading(place) for place in range(len(live.grid.points))}, display)


def test_a_sweep_is_drawn_in_the_units_of_the_page_and_holds_molecules():
    plot = swept(LAW, "load", "load=10 fg:100 fg:3", "target=3 ag/h,6 ag/h")
    assert (plot.x.title, plot.y.title) == ("Load Q (fg)", "Your load (fg)")
    assert [series.name for series in plot.series] == ["θ = 3 ag/h", "θ = 6 ag/h"]
    assert plot.series[0].y / plot.y.factor == pytest.approx([10, 55, 100])
    assert plot.series[0].x == pytest.approx(np.array([10, 55, 100]) * FEMTOGRAM)
    saving = swept(SMALL, "saving", "beta=0,1")
    assert (saving.y.shown_unit, saving.y.factor) == ("%", 0.01)
    later = build_scenario("drug", {"amounts": "moles"})
    assert swept(SMALL, "total", "beta=0,1", display=later).y.title == "Total dose (amol)"


@pytest.mark.parametrize("span", ["molar_mass=0.1,1", "amounts=moles,mass"])
def test_a_sweep_of_the_unit_itself_counts_molecules(span):
    plot = swept(BY_MASS, "total", span)
    assert (plot.y.title, plot.y.factor) == ("Total dose (molecules)", 1)


@pytest.mark.parametrize(
    ("typed", "molecules"),
    [("15", 15 * FEMTOGRAM), ("2 pg", 2000 * FEMTOGRAM), ("10 million", 1e7), ("45,321 molecules", 45_321)],
)
def test_a_box_reads_a_bare_number_in_the_unit_beside_it_and_a_link_in_molecules(typed, molecules):
    scenario = build_scenario("drug", LAW)
    assert scenario.merged({"load": typed}, from_boxes=True)[0]["load"] == pytest.approx(molecules)
    assert scenario.changed({"load": "15"})["load"] == 15


def test_a_box_refuses_in_its_own_unit():
    scenario = build_scenario("drug", LAW)
    assert "ambiguous" in scenario.merged({"load": "1,500"}, from_boxes=True)[1]["load"]
    assert scenario.merged({"load": "-3"}, from_boxes=True)[1]["load"].endswith(" fg, not -3 fg.")


@pytest.mark.parametrize("molar_mass", [1e-3, 0.018, 0.5435, 150, 1e5])
@pytest.mark.parametrize("amounts", ["moles", "mass"])
def test_each_stop_of_an_amounts_slider_comes_back_as_it_was_sent(amounts, molar_mass):
    scenario = build_scenario("drug", {"amounts": amounts, "molar_mass": molar_mass})
    for key in ("target", "target_end"):
        row, shown = scenario.parameters[key], scenario.shown(key)
        texts = amount_box(row, shown)["stops"]
        values = [scenario.merged({key: text}, from_boxes=True)[0][key] for text in texts]
        assert values == pytest.approx([*map(float, stops(row))], rel=5e-3)
        assert [*map(shown.box_text, values)] == texts


def test_kept_curves_name_their_amounts_in_the_chosen_unit():
    kept = [build_scenario("drug", LAW | {"load": load}) for load in ("1 fg", "2 fg")]
    assert "Q = 2 fg" in kept_label(kept[1], kept[1])
    assert [row[:2] for row in Comparison.of(kept).texts()[1:]] == [["1 fg", "1.00 fg"], ["2 fg", "2.00 fg"]]
