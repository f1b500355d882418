"""The exported tables and figures in a document, compiled by a real TeX and read back from its PDF."""

import io
import re
import shutil
import subprocess
import unicodedata
import zipfile
from dataclasses import replace

import pytest

from mobmc_web.cli import main
from mobmc_web.results.exports import latex_table, plot_file
from mobmc_web.results.exports.latex_letters import FOREIGN
from mobmc_web.studies.comparison import Comparison
from mobmc_web.studies.kept import kept_curves
from mobmc_web.topics.registry import FORMS, answer, build_scenario

AWKWARD = r"[x] & 5% my_run #1 $2 {b} ~ ^ \ < > | θ 3 µm −1 × café Ångström a--b !` CO₂"
FOREIGN_NAMES = ["对照组 θ & 5%", "コントロール", "대조군", "Контроль", "Thử nghiệm", "这是很长的名字" * 12]
# A column of IEEE's journals, which is the figures' width.
JOURNAL = r"\documentclass[twocolumn]{article}\setlength{\textwidth}{7.16in}\setlength{\columnsep}{0.16in}"
JOURNAL += r"\setlength{\oddsidemargin}{-0.33in}"
ARTICLE = r"\documentclass{article}"


def run(*command, folder):
    assert shutil.which(command[0]), f"The test needs {command[0]}: see tests/system-packages.sh."
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr
    return done


def compiled(folder, body, preamble=ARTICLE, engine="pdflatex"):
    """The text of the PDF. Nothing may stick out of the page, or lack a letter."""
    source = f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"
    (folder / "paper.tex").write_text(source, encoding="utf-8")
    run(engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex", folder=folder)
    log = (folder / "paper.log").read_text(encoding="utf-8", errors="replace")
    assert not re.findall(r"(?:Overfull|Missing character|.*Float too large|pdfTeX warning).*", log)
    read = run("pdftotext", "-raw", "paper.pdf", "-", folder=folder)
    assert not read.stderr
    return squeezed(read.stdout)


def squeezed(text):
    """Without spaces and accents, which TeX makes by placing, and with one form of each sign."""
    text = text.translate(str.maketrans("˜ˆ’", "~^'", "´¨˚"))
    return "".join(
        each for each in unicodedata.normalize("NFKD", text) if not re.match(r"[\s\u0300-\u036f]", each)
    )


def in_tex(name):
    """TeX's underscore is a rule, and not a letter."""
    return squeezed(name).replace("_", "")


def figure(name, kind="figure"):
    return rf"\begin{{{kind}}}\centering\includegraphics{{{name}}}\end{{{kind}}}\clearpage"


@pytest.mark.parametrize("page", FORMS)
def test_a_topics_table_and_figures_fit_a_journals_column(page, tmp_path):
    scenario = build_scenario(page, {"name": AWKWARD, "d_x": 8e-11})
    kept, plots = kept_curves(scenario, 0, scenario), answer(scenario).plots
    for place, plot in enumerate(plots):
        shown = replace(plot, series=(*plot.series, *kept[plot.id]))
        (tmp_path / f"{place}.pdf").write_bytes(plot_file(shown, scenario, "pdf"))
    text = compiled(tmp_path, latex_table(scenario), JOURNAL)
    assert f"Parameters:{in_tex(AWKWARD)}" in text.replace("_", "")
    assert squeezed("Molecule diffusion DX 8 × 10−11 m2/s") in text

    body = "".join(figure(place) for place in range(len(plots)))
    text = compiled(tmp_path, body, JOURNAL + r"\usepackage{graphicx}")
    assert squeezed(AWKWARD[:40]) in text
    assert "Type 3" not in run("pdffonts", "paper.pdf", folder=tmp_path).stdout


@pytest.mark.parametrize(("draw", "columns", "kind"), [("curves", "1", "figure"), ("map", "2", "figure*")])
def test_a_sweeps_figure_fits(draw, columns, kind, tmp_path):
    sweep = ["--sweep", "d_tx=1e-15:1e-13:3:log", "--sweep", "beta=0,1,2", "--draw", draw, "--workers", "1"]
    options = ["--releases", "50", "--name", AWKWARD + " 对照", "--columns", columns, "--out", str(tmp_path)]
    assert main(["drug", *sweep, *options]) == 0
    text = compiled(tmp_path, figure("sweep", kind), JOURNAL + r"\usepackage{graphicx}")
    assert squeezed("Carrier diffusion") in text and squeezed("Total dose") in text


def test_a_bundles_table_and_figure_make_a_page(tmp_path):
    scenario = build_scenario("channel", {"name": AWKWARD})
    zipfile.ZipFile(io.BytesIO(plot_file(answer(scenario).plots[0], scenario, "zip"))).extractall(tmp_path)
    text = compiled(tmp_path, r"\input{parameters}" + figure("figure"), ARTICLE + r"\usepackage{graphicx}")
    assert in_tex(AWKWARD) in text.replace("_", "")


@pytest.mark.parametrize(
    "preamble", [ARTICLE, JOURNAL, r"\documentclass[12pt]{article}"], ids=["10", "two", "12"]
)
@pytest.mark.parametrize("page", FORMS)
def test_a_comparison_fits_the_page_with_all_its_numbers(page, preamble, tmp_path):
    names = [AWKWARD, "*", "", "W" * 200, *(f"{place} " + "a long name " * 16 for place in range(4))]
    of_page = (
        [{"bit_duration": 0.25}, {"molecules": 250}]
        if page == "stream"
        else [{"d_tx": 1.5e-14}, {"d_rx": 2.5e-15}]
    )
    settings = [{"d_x": 3.25e-11}, *of_page, {"r0": 1.25e-5}] * 2
    table = Comparison.of(
        [build_scenario(page, {"name": name, **each}) for name, each in zip(names, settings, strict=True)]
    )
    text = compiled(tmp_path, table.latex(), preamble).replace("_", "")
    for name in table.names:
        assert in_tex(name) in text
    for numbers in table.numbers:
        for number in numbers.values():
            assert squeezed(number.text.partition("e-")[0]) in text


def test_pdflatex_sets_every_letter_that_gets_no_advice(tmp_path):
    letters = [chr(code) for code in range(33, 0x2200) if not FOREIGN.match(chr(code))]
    names = [" ".join(letters[start : start + 90]) for start in range(0, len(letters), 90)]
    tables = [latex_table(build_scenario("channel", {"name": name})) for name in names]
    assert "XeLaTeX" not in "".join(tables)
    assert compiled(tmp_path, "".join(tables)).count("Parameters:") == len(names) > 2


@pytest.mark.parametrize("engine", ["xelatex", "lualatex"])
@pytest.mark.parametrize("names", [FOREIGN_NAMES, ["Stężenie þ", "«Ω»"]], ids=["asian", "european"])
def test_doing_as_the_header_says_sets_any_script(names, engine, tmp_path):
    scenarios = [build_scenario("channel", {"name": name}) for name in names]
    for source, shown in ((Comparison.of(scenarios).latex(), names), (latex_table(scenarios[0]), names[:1])):
        assert "compile with XeLaTeX or LuaLaTeX" in source
        assert "Any installed font" in source, "The test needs fonts-noto-cjk."
        preamble = "\n".join([ARTICLE, *re.findall(r"^%   (.*)", source, re.MULTILINE)])
        text = compiled(tmp_path, source, preamble, engine)
        assert all(squeezed(name) in text for name in shown)


def test_a_letter_is_never_dropped_in_silence(tmp_path):
    (tmp_path / "table.tex").write_text(
        latex_table(build_scenario("channel", {"name": "对照"})), encoding="utf-8"
    )
    (tmp_path / "paper.tex").write_text(ARTICLE + r"\begin{document}\input{table}\end{document}")
    for engine in ("pdflatex", "xelatex"):
        done = subprocess.run(
            [engine, "-interaction=nonstopmode", "paper.tex"], cwd=tmp_path, capture_output=True
        )
        assert done.returncode and "对".encode() in done.stdout


def test_a_figure_with_chinese_names_needs_no_more_than_pdflatex(tmp_path):
    scenario = build_scenario("channel", {"name": "对照 コントロール 대조군 D_Tx"})
    plot = answer(scenario).plots[0]
    plot = replace(plot, series=(*plot.series, *kept_curves(scenario, 0, scenario)[plot.id]))
    (tmp_path / "named.pdf").write_bytes(plot_file(plot, scenario, "pdf"))
    compiled(tmp_path, figure("named"), JOURNAL + r"\usepackage{graphicx}")
    fonts = run("pdffonts", "paper.pdf", folder=tmp_path)
    assert not fonts.stderr and not re.search("LastResort|Type 3", fonts.stdout)
