import io
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.io import loadmat

import mobmc_core as mc
from mobmc_web.results import COLOURS, Axis, Plot, Series
from mobmc_web.results.exports import latex_table, plot_file
from mobmc_web.results.exports.tables import plot_csv
from mobmc_web.topics.drug.sample import sample_schedule
from mobmc_web.topics.ook.budget import budget
from mobmc_web.topics.registry import FORMS, build_scenario

MARKUP = r'=HYPERLINK("x");@a <script>&</script> $\frac{$ \input{f} 100% #_^~'
SCENARIO = build_scenario("drug", {"seed": 7, "beta": 0.4, "schedule": mc.Schedule([0, 5], [1, 2])})
X, Y = np.linspace(0, 86400, 6000), np.random.default_rng(0).random(6000).cumsum() - 50
PLOT = Plot(
    "rate",
    "The rate",
    Axis("Time t", "s", "h", 3600),
    Axis("Rate g_θ", "1/s"),
    (
        Series("Mean", X, Y, "cir", low=Y - 1, high=Y + 1),
        Series("Target", [0, 86400], 1, "design", "dash"),
        Series("Now", [3600], [0], "reference", "mark"),
    ),
)
MARKED_UP = replace(PLOT, title=MARKUP, x=Axis(MARKUP), series=(Series(MARKUP, [1, 2], [-3, 4], "cir"),))
NAMED = SCENARIO.changed({"name": MARKUP})


def opened(format, plot=PLOT, scenario=SCENARIO):
    return io.BytesIO(plot_file(plot, scenario, format))


def test_csv_has_every_point_exactly():
    table = pd.read_csv(opened("csv"))
    assert list(table)[:5] == [
        "curve",
        "Time t (s)",
        "Rate g_θ (1/s)",
        "Rate g_θ, low (1/s)",
        "Rate g_θ, high (1/s)",
    ]
    assert np.array_equal(table[table.curve == "Mean"].iloc[:, 1:5].T, [X, Y, Y - 1, Y + 1])
    assert table.iloc[-1, 1] == 3600 and np.isnan(table.iloc[-1, 2])
    assert set(zip(table.mobmc_version, table.seed, strict=True)) == {(mc.__version__, 7)}


def test_csv_cells_never_start_a_formula():
    table = pd.read_csv(opened("csv", MARKED_UP, NAMED))
    assert table.iloc[:, 2].tolist() == [-3, 4]
    for cell in (table.columns[1], table.curve[0], table.scenario[0]):
        assert cell.replace("'", "") == MARKUP
        assert not re.search("(^|;)[=@]", cell)


def test_mat_has_the_points_and_the_parameters():
    data = loadmat(opened("mat", scenario=NAMED), simplify_cells=True)
    assert [curve["name"] for curve in data["curves"]] == ["Mean", "Target", "Now"]
    assert np.array_equal(data["curves"][0]["y"], Y) and np.array_equal(data["curves"][0]["high"], Y + 1)
    assert (data["labels"]["y"], data["labels"]["x_unit"]) == (r"Rate g_{{\theta}}", "s")
    assert data["parameters"].keys() == SCENARIO.values.keys()
    assert (data["parameters"]["beta"], data["parameters"]["r0"], data["parameter_units"]["r0"]) == (
        0.4,
        1e-5,
        "m",
    )
    assert isinstance(data["parameters"]["releases"], float)
    assert data["schedule"]["rates"].tolist() == [1, 2]
    assert (data["mobmc_version"], data["seed"], data["scenario"]) == (mc.__version__, 7, MARKUP)


def test_png_fits_a_column_and_shows_the_curves():
    image = Image.open(opened("png"))
    assert image.width / image.info["dpi"][0] == pytest.approx(3.5, abs=0.01)
    assert f"mobmc {mc.__version__}, seed 7" in image.info["Description"]
    colours = {"#{:02X}{:02X}{:02X}".format(*colour[:3]) for _, colour in image.getcolors(10**6)}
    assert {COLOURS["cir"], COLOURS["design"]} <= colours


def test_markup_stays_text_in_svg():
    root = ElementTree.parse(opened("svg", MARKED_UP, NAMED)).getroot()
    assert not [element for element in root.iter() if element.tag.endswith("script")]
    assert root.find("{*}title").text == f"{MARKUP}: {MARKUP}"


def test_threads_draw_the_same_picture():
    with ThreadPoolExecutor(3) as pool:
        pictures = set(pool.map(lambda _: plot_file(PLOT, None, "svg"), range(3)))
    assert len(pictures) == 1


@pytest.mark.parametrize("y", [[0, 0], [np.nan, np.inf], [1e-320, 0]])
def test_a_log_axis_with_nothing_to_show(y):
    plot = replace(PLOT, y=Axis("BER", log=True), series=(Series("BER", [1, 2], y, "design"),))
    assert b"<svg" in plot_file(plot, None, "svg")


def test_an_unknown_format_is_refused():
    with pytest.raises(ValueError, match="csv, mat, svg, png"):
        plot_file(PLOT, SCENARIO, "eps")


def test_latex_gives_values_with_their_units():
    table = latex_table(SCENARIO)
    assert r"$D_\mathrm{X}$ & $8 \times 10^{-11}\,\mathrm{m^2/s}$ \\" in table
    assert r"$r_0$ & $10\,\mu\mathrm{m}$ \\" in table
    assert f"% mobmc {mc.__version__}, seed 7" in table
    assert "Final rate" not in table


@pytest.mark.parametrize("page", FORMS)
def test_latex_is_plain_and_a_name_stays_text(page):
    table = latex_table(build_scenario(page, {"name": MARKUP + " β 5 µm"}))
    assert table.isascii()
    caption = re.search(r"\\caption\{(.*)\}\n", table)[1]
    assert not set(
        re.sub(r"\\(text[a-z]+|allowbreak)\{\}|\\texttt\{\\char34\}|\\[&%$#_{}]|\$\\(beta|mu)\$", "", caption)
    ) & set("\\{}$&%#_^~<>")


def test_latex_typesets_a_power_in_a_name():
    assert "10$^{-13}$ m$^{2}$/s" in latex_table(SCENARIO.changed({"name": "10⁻¹³ m²/s"}))


def test_the_sample_schedule_can_be_read():
    assert mc.read_target(io.BytesIO(sample_schedule()))([0, 9 * 3600]).tolist() == [1, 3]


def test_a_reworded_axis_keeps_its_released_header():
    scenario = build_scenario("ook", {"bits": 2})
    assert b",Molecules a frame A," in plot_csv(budget(scenario).plot("ber_budget"), scenario)
