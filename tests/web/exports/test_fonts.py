"""Names in scripts that the figure's own fonts lack."""

import io
import os
import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from mobmc_web.results import Axis, Plot, Series
from mobmc_web.results.exports import file_warning, latex_table, plot_file
from mobmc_web.results.exports.report import write_plot
from mobmc_web.topics.registry import build_scenario
from tests.web.exports.made_fonts import LATIN, made_font, only_these_fonts

ADVICE = "install Noto Sans CJK (fonts-noto-cjk"


@pytest.fixture
def install(tmp_path, monkeypatch):
    return only_these_fonts(tmp_path / "fonts", monkeypatch)


def plot_of(*names):
    return Plot(
        "p", "Title", Axis("Time", "s"), Axis("Rate"), tuple(Series(n, [0, 1], [0, 1], "cir") for n in names)
    )


def poppler(program, plot, *options):
    """What the program says of the plot's PDF. It must find no fault in the file."""
    done = subprocess.run([program, *options], input=plot_file(plot, None, "pdf"), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


def fonts_in(plot):
    return set(re.findall(r"^\w+\+(\S+)", poppler("pdffonts", plot, "-").decode(), re.MULTILINE))


def squares_in(png):
    """How many of the made fonts' letters a picture of 600 dpi shows."""
    black = np.asarray(Image.open(io.BytesIO(png)).convert("L")) < 60
    return ndimage.label(ndimage.minimum_filter(black, 40))[1]


@pytest.mark.parametrize("file", ["a.ttf", "a.ttc", "a.otf"])
@pytest.mark.parametrize("name", ["对照", "对照 D_Tx = 2e-14", "D_对照"])
def test_a_font_of_the_system_draws_the_name(install, file, name):
    font = made_font("Made", LATIN + "对照", postscript=file == "a.otf")
    install(file, *([made_font("First", LATIN)] if file == "a.ttc" else []), font)
    plot = plot_of(name)
    assert squares_in(plot_file(plot, None, "png")) == 2
    assert squares_in(poppler("pdftoppm", plot, "-r", "600", "-png", "-")) == 2
    assert not file_warning(plot, "pdf")


def test_a_name_is_text_in_the_pdf_and_keeps_its_formulas(install):
    install("a.ttf", made_font("Made", LATIN + "对照"))
    plot = plot_of("对照 D_Tx")
    assert "对照DTx" in "".join(poppler("pdftotext", plot, "-", "-").decode().split())
    assert {"Made", "STIXGeneral-Italic"} <= fonts_in(plot)
    assert b'href="#Made-' in plot_file(plot, None, "svg")


def test_postscript_outlines_are_not_embedded_as_truetype(install):
    install("a.otf", made_font("Made", "对照", postscript=True))
    assert fonts_in(plot_of("对照")) == {"STIXGeneral-Regular"}


def test_a_name_may_need_several_fonts(install):
    install("a.ttf", made_font("Han", "对照"))
    install("b.ttf", made_font("Thai", "ก"))
    plot = plot_of("对照 ก α_i")
    assert squares_in(plot_file(plot, None, "png")) == 3
    assert not file_warning(plot, "png")


def test_joined_letters_are_not_set_one_by_one_beside_a_formula(install):
    plot = plot_of("مرحبا D_Tx")
    assert "DejaVuSans" in fonts_in(plot)
    assert "D_Tx" in poppler("pdftotext", plot, "-", "-").decode()


def test_each_language_gets_its_own_shapes(install):
    install("a.ttc", *(made_font(f"Noto Sans CJK {each}", "直の한") for each in ("HK", "JP", "KR", "SC")))
    for name, language in {"直": "SC", "直の": "JP", "直한": "KR"}.items():
        assert fonts_in(plot_of(name)) == {"STIXGeneral-Regular", f"NotoSansCJK{language}"}


def test_the_advice_holds_until_a_real_font_is_installed(install, tmp_path):
    plot = plot_of("对照")
    install("blank.ttf", made_font("Coloured", "对照", blank=True))
    install("boxes.ttf", made_font(".LastResort", "对照"))
    (tmp_path / "fonts" / "damaged.ttf").write_bytes(b"no font")
    for format in ("pdf", "svg", "wide.png", "zip"):
        assert "对 照" in file_warning(plot, format) and ADVICE in file_warning(plot, format)
    assert not file_warning(plot, "csv")
    assert squares_in(plot_file(plot, None, "png")) == 0

    install("later.ttf", made_font("Made", "对照"))
    assert not file_warning(plot, "pdf")
    assert squares_in(plot_file(plot, None, "png")) == 2


def test_a_command_writes_its_files_and_says_what_to_install(install, tmp_path, capsys):
    write_plot(tmp_path, plot_of("对照"), None)
    assert ADVICE in capsys.readouterr().err and (tmp_path / "p.pdf").exists()


@pytest.mark.slow
def test_the_bundles_script_says_what_to_install(install, tmp_path):
    zipfile.ZipFile(io.BytesIO(plot_file(plot_of("对照 θ"), None, "zip"))).extractall(tmp_path)
    bare = {"MPL_IGNORE_SYSTEM_FONTS": "1", "MPLCONFIGDIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, tmp_path / "redraw.py"], env=os.environ | bare, capture_output=True
    )
    assert done.returncode == 0 and ADVICE.encode() in done.stderr


@pytest.mark.parametrize("name", ["对" * 60, "CONTROL GROUP NUMBER ONE, WARMED " * 3])
def test_a_long_name_stays_inside_the_figure(install, name):
    install("a.ttf", made_font("Made", "对"))
    picture = np.asarray(Image.open(io.BytesIO(plot_file(plot_of(name), None, "png"))).convert("L"))
    assert picture[:, [0, -1]].min() == 255


def test_a_latex_table_names_a_font_that_has_its_letters(install):
    scenario = build_scenario("drug", {"name": "Run 对照"})
    assert "\\namefont{Noto Sans CJK SC}\n% Install that font" in latex_table(scenario)
    install("a.ttf", made_font("Made", LATIN + "对照"))
    assert r"\newfontfamily\namefont{Made}" in latex_table(scenario)
    assert r"Run {\namefont 对照}" in latex_table(scenario)
