import numpy as np
import pandas as pd
import pytest

from mobmc_web.cli import main
from mobmc_web.topics.paper import contents as paper
from mobmc_web.topics.paper.claim import About, AtLeast, Below
from mobmc_web.topics.registry import answer, linked_scenario, topic_of


def curve(figure_id, name):
    return next(series for series in paper.plot_of(figure_id).series if series.name == name)


def claim(words):
    (found,) = [claim for claim in paper.claims() if words in claim.subject]
    return found


@pytest.mark.parametrize(
    ("printed", "ours", "verdict"),
    [
        (About("", 7.6, 0.1), 7.56, "Agrees"),
        (About("", 7.6, 0.1), 7.66, "Close"),
        (About("", 8, 1), 6.7, "Differs"),
        (About("", 8, 1), np.nan, "Differs"),
        (AtLeast("", 0.8), 0.8, "Agrees"),
        (AtLeast("", 0.8), 0.79, "Differs"),
        (Below("", 1), 1, "Differs"),
        (Below("", 1), 0.3, "Agrees"),
    ],
)
def test_the_rule_for_a_verdict(printed, ours, verdict):
    assert printed.verdict(ours) == verdict


# The expected values were computed apart from this code.
@pytest.mark.parametrize(
    ("words", "ours", "verdict", "alternative"),
    [
        ("Largest possible CIR", 0.287172, "Agrees", None),
        ("First release", 5493.045, "Agrees", None),
        ("Least dose, D_Tx = 10⁻¹³", 1.18398e7, "Agrees", None),
        ("Least dose, D_Tx = 10⁻¹⁴", 7.58371e6, "Agrees", 7.85276e6),
        ("lowers the worst BER", 0.41555 / 0.36163, "Differs", 2.728e-5 / 3.819e-6),
    ],
)
@pytest.mark.slow
def test_claims_against_reference_values(words, ours, verdict, alternative):
    found = claim(words)
    assert (found.ours.value, found.ours.verdict) == (pytest.approx(ours, rel=1e-4), verdict)
    assert (found.alternative and found.alternative.value) == (
        alternative and pytest.approx(alternative, rel=1e-3)
    )


def test_the_frame_claims_need_a_slower_receiver():
    chance, frame = claim("Pr(p > 0.02)"), claim("Longest frame")
    assert (chance.ours.value, chance.alternative.value) == pytest.approx((0.011, 0.93), abs=0.006)
    assert (frame.ours.value, frame.alternative.value) == pytest.approx((16.1817, 310), rel=0.03)
    assert answer(frame.ours.scenario).number("longest_frame").value == frame.ours.value


@pytest.mark.slow
def test_figures_against_reference_values():
    mean = curve("fig2", "t = 3600 s")
    assert np.interp(0.17, mean.x, mean.y) == pytest.approx(0.0428441, rel=1e-3)
    assert curve("fig4", "D_Tx = 5 × 10⁻¹⁴, β = 0.4").y.sum() == pytest.approx(1.05479e7, rel=1e-4)
    assert curve("fig5", "Design 2").y.min() == pytest.approx(1, rel=1e-4)
    success = curve("fig6", "D_Tx = 10⁻¹⁴, β = 1")
    assert np.interp(1000 * 28.8, success.x, success.y) == pytest.approx(0.904, abs=0.01)
    assert curve("fig7", "A = 10⁴, best").y.sum() == pytest.approx(1e4)
    assert curve("fig8-slow", "T = 300 s, best").y[[0, -1]] == pytest.approx(
        [0.21628, 8.133e-9], rel=1e-3, abs=0
    )
    assert curve("fig8-inset", "Uniform").y.max() == pytest.approx(0.45351, rel=1e-4)
    efficiency = curve("fig9-slow", "ψ = 0.02")
    assert np.interp(537.967 - 10, efficiency.x, efficiency.y) == pytest.approx(0.8, abs=1e-3)


@pytest.mark.parametrize("figure_id", ["fig2", "fig3"])
def test_simulated_points_lie_on_their_line(figure_id):
    line, points = curve(figure_id, "t = 360 s"), curve(figure_id, "t = 360 s, simulated")
    assert points.y[2:-2] == pytest.approx(np.interp(points.x, line.x, line.y)[2:-2], rel=0.1)


def test_a_link_opens_the_curve_that_it_names():
    for name, scenario in list(paper.FIGURES["fig4"].settings.items())[::4]:
        opened = linked_scenario("drug", scenario.link.partition("?")[2])
        assert np.array_equal(
            topic_of(opened).sections[0](opened).plot("release").series[0].y, curve("fig4", name).y
        )


@pytest.mark.slow
def test_the_command_writes_figures_data_and_table(tmp_path, capsys, monkeypatch):
    assert {f"fig{number}" for number in range(2, 10)} <= paper.FIGURES.keys()
    monkeypatch.setattr(paper, "FIGURES", {key: paper.FIGURES[key] for key in ("fig2", "fig5", "fig8")})
    assert main(["paper", "--out", str(tmp_path)]) == 0
    for figure_id in paper.FIGURES:
        assert {path.suffix for path in tmp_path.glob(f"{figure_id}.*")} == {
            ".csv",
            ".mat",
            ".pdf",
            ".svg",
            ".png",
        }
    table = pd.read_csv(tmp_path / "claims.csv")
    assert table.value.tolist() == [claim.ours.value for claim in paper.claims()]
    assert "Trang Ngoc Cao" in (tmp_path / "README.md").read_text(encoding="utf-8")
    assert capsys.readouterr().out.count("\nDiffers ") == (table.verdict == "Differs").sum() > 0
