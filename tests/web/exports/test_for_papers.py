"""Figures as a publisher, a greyscale printer and Octave meet them."""

import io
import re
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.io import loadmat

from mobmc_web.results import COLOURS, Axis, Plot, Series
from mobmc_web.results.exports import plot_file
from mobmc_web.results.exports.line_styles import line_styles
from mobmc_web.results.exports.typesetting import for_latex, for_matlab, for_matplotlib
from mobmc_web.results.sweep_plot import SweepPlot
from mobmc_web.topics.registry import FORMS, build_scenario, load_scenario

SCENARIO = build_scenario("drug", {"beta": 0.4})
X = np.linspace(0, 7200, 30)
PLOT = Plot(
    "release",
    "Molecules in each release",
    Axis("Release time t_i", "s", "h", 3600),
    Axis("Molecules α_i"),
    (
        Series("Target θ", X, X**2, "cir", low=X**2 / 2, high=2 * X**2),
        Series("Café, D_Tx = 2e-14 m²/s", X, 3 * X**2, "design"),
        Series("\"\"\"''' {x}", [3600], [0], "reference", "mark"),
    ),
)
RATES, MARGINS = np.geomspace(1e-16, 1e-12, 5), (0.0, 1.0, 2.0)
MAP = SweepPlot(
    "sweep",
    "Dose",
    Axis("Carrier diffusion D_Tx", "m^2/s", log=True),
    Axis("Total dose", log=True),
    tuple(Series(f"β = {beta}", RATES, (1 + beta) * RATES * 1e18, "design") for beta in MARGINS),
    reasons=(("",) * 5, ("",) * 5, ("",) * 4 + ("Unreachable.",)),
    second=Axis("Safety margin β"),
    second_values=MARGINS,
    is_map=True,
)


@pytest.mark.parametrize(("plot", "format", "inches"), [(PLOT, "pdf", 3.5), (MAP, "wide.pdf", 7.16)])
def test_a_pdf_fills_its_columns_and_embeds_truetype_fonts(tmp_path, plot, format, inches):
    (path := tmp_path / "figure.pdf").write_bytes(plot_file(plot, SCENARIO, format))
    fonts = subprocess.check_output(["pdffonts", path], text=True).splitlines()[2:]
    assert fonts and all(re.search(r"TrueType +\S+ +yes", font) for font in fonts)
    assert any("Italic" in font for font in fonts)
    points = re.search(r"Page size: +([\d.]+)", subprocess.check_output(["pdfinfo", path], text=True))[1]
    assert float(points) == pytest.approx(72 * inches)


def test_each_symbol_is_set_as_in_the_latex_table():
    rows = [row for form in FORMS.values() for row in form.rows if row.symbol]
    assert len(rows) > 20
    assert [for_matplotlib(row.symbol) for row in rows] == [f"${row.latex}$" for row in rows]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Molecules per frame A", "Molecules per frame $A$"),
        ("A slow one, T = 24 h", "A slow one, $T$ = 24 h"),
        ("The paper's Pr(p > ψ), e.g. T*", r"The paper's Pr($p$ > $\psi$), e.g. $T^\star$"),
        ("λ = 2e-14 m²/s", r"$\lambda$ = $2 \times 10^{-14}$ m$^{2}$/s"),
        ("r² and P_θ", r"$r$$^{2}$ and $P_\theta$"),
    ],
)
def test_symbols_are_italic_and_words_and_units_are_not(text, expected):
    assert for_matplotlib(text) == expected


def test_markup_of_each_program_stays_text():
    assert for_matlab(r"my_run {1} \bf") == r"my\_run \{1\} \\bf"
    assert for_latex("5$β $$", symbols=False) == r"5\$$\beta$ \$\$"


def test_no_two_curves_differ_by_colour_alone():
    random = np.random.default_rng(0)
    styles = ["line", "dash", "dot", "steps", "points", "bounds", "linepoints"]
    for size in random.integers(2, 13, 200):
        curves = [
            Series(
                str(place), X, X, random.choice(list(COLOURS)), random.choice(styles[: random.integers(1, 8)])
            )
            for place in range(size)
        ]
        looks = [(line["linestyle"], line["marker"]) for line in line_styles(curves)]
        assert len(set(looks)) == size
        assert [dashes == "none" for dashes, _ in looks] == [
            each.style in ("points", "bounds") for each in curves
        ]


def test_a_map_is_exported_with_its_gap():
    table = pd.read_csv(io.BytesIO(plot_file(MAP, SCENARIO, "csv")))
    assert table["Safety margin β"].tolist() == np.repeat(MARGINS, 5).tolist()
    assert table["gap"].dropna().to_dict() == {14: "Unreachable."}
    sweep = loadmat(io.BytesIO(plot_file(MAP, SCENARIO, "mat")), simplify_cells=True)["sweep"]
    assert sweep["z"][1] == pytest.approx(2e18 * RATES) and np.isnan(sweep["z"][2, 4])
    assert sweep["xlabel"] == "Carrier diffusion D_{Tx} (m^{2}/s)"


def test_contours_lie_at_round_values():
    assert MAP.levels == [1e3, 1e4, 1e5, 1e6]
    assert replace(MAP, y=Axis("Dose")).levels == [5e5, 1e6, 1.5e6]


@pytest.mark.slow
@pytest.mark.parametrize(("plot", "format"), [(PLOT, "zip"), (MAP, "wide.zip")])
def test_the_bundles_script_redraws_its_figure_without_mobmc(tmp_path, plot, format):
    zipfile.ZipFile(io.BytesIO(plot_file(plot, SCENARIO, format))).extractall(tmp_path)
    assert load_scenario((tmp_path / "scenario.toml").read_bytes()) == SCENARIO
    assert "import mobmc" not in (tmp_path / "redraw.py").read_text(encoding="utf-8")
    (tmp_path / "figure.png").rename(tmp_path / "given.png")
    subprocess.run([sys.executable, tmp_path / "redraw.py"], check=True)
    assert np.array_equal(Image.open(tmp_path / "figure.png"), Image.open(tmp_path / "given.png"))


@pytest.mark.slow
@pytest.mark.skipif(
    not (shutil.which("octave-cli") and shutil.which("gnuplot")), reason="needs Octave and gnuplot"
)
def test_octave_draws_the_labels(tmp_path):
    (tmp_path / "plot.mat").write_bytes(plot_file(PLOT, SCENARIO, "mat"))
    program = """load plot.mat; figure('visible', 'off'); plot([curves(1:2).x], [curves(1:2).y]);
        xlabel(labels.xlabel); ylabel(labels.y); legend({curves(1:2).name}); print('-dsvg', 'plot.svg')"""
    subprocess.run(["octave-cli", "--eval", program], cwd=tmp_path, check=True, capture_output=True)
    drawn = re.sub(r"<[^>]*>|\s", "", (tmp_path / "plot.svg").read_text(encoding="utf-8"))
    for label in ("Moleculesαi", "Releasetimeti(s)", "Targetθ", "Café,DTx=2×10-14m2/s"):
        assert label in drawn
