"""`--solve`, and the figure of `--sweep`."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import mobmc_core as mc
from mobmc_web.cli import main

SMALL = ("drug", "--releases", 20, "--duration", "1 h")


@pytest.fixture
def mobmc(capsys):
    def run(*arguments):
        assert main([str(argument) for argument in (*arguments, "--workers", 1)]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.slow
def test_how_fast_may_the_carrier_drift_on_ten_million_molecules(mobmc):
    printed = json.loads(mobmc("drug", "--solve", "d_tx", "--for", "total=1e7", "--json"))
    d_tx = printed["solved"]["d_tx"]
    slower, faster = (
        mc.design_release(mc.Channel(d_tx=d_tx * each), beta=1).total for each in (0.999, 1.001)
    )
    assert slower < 1e7 < faster
    assert d_tx == printed["parameters"]["d_tx"] == pytest.approx(2.69e-14, rel=5e-3, abs=0)
    assert printed["total"] == pytest.approx(1e7, rel=1e-3)


@pytest.mark.parametrize(("present", "nearest"), [(0.05, 0), (0.3, 1)])
def test_each_crossing_is_reported_and_the_nearest_is_used(mobmc, present, nearest):
    options = ("--d-tx", 0, "--tau", present, "--solve", "tau", "--for", "cir_mean=3 /min", "--json")
    printed = json.loads(mobmc("channel", *options))
    tau = np.array(printed["crossings"])
    at_rest = 0.1 * 9e-6 / np.sqrt(4 * np.pi * 8e-11 * tau**3) * np.exp(-(9e-6**2) / (4 * 8e-11 * tau))
    assert at_rest == pytest.approx([0.05, 0.05], rel=1e-3)
    assert printed["solved"] == {"tau": tau[nearest]}


def test_a_count_is_solved_in_whole_numbers(mobmc):
    def ber(bits):
        return json.loads(mobmc("ook", "--sweep", f"bits={bits}", "--json"))["rows"][0]["max_ber"]

    bits = json.loads(mobmc("ook", "--solve", "bits", "--for", "max_ber=1e-7", "--json"))["solved"]["bits"]
    assert isinstance(bits, int)
    assert min((bits - 1, bits, bits + 1), key=lambda each: abs(ber(each) - 1e-7)) == bits


def test_without_a_crossing_the_range_is_given(capsys):
    assert main(["channel", "--d-tx", "0", "--solve", "tau", "--for", "cir_mean=5"]) == 2
    peak = mc.Channel(d_tx=0).cir(0, 9e-6**2 / (6 * 8e-11)).mean()
    assert f"to {peak:.4g} /s." in capsys.readouterr().err


@pytest.mark.slow
def test_a_sweep_draws_its_figure_and_saves_its_study(mobmc, tmp_path):
    options = (
        "--sweep",
        "beta=1,0,0.5",
        "--sweep",
        "cap=1e6;10",
        "--draw",
        "map",
        "--plot",
        "largest_release",
    )
    printed = mobmc(*SMALL, *options, "--out", tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"scenario.toml", "study.toml"} | {
        f"sweep.{ending}" for ending in ("csv", "mat", "pdf", "svg", "png")
    }
    drawn = loadmat(tmp_path / "sweep.mat", simplify_cells=True)["sweep"]
    plans = [mc.design_release(mc.Channel(), duration=3600, releases=20, beta=beta) for beta in drawn["x"]]
    assert drawn["z"][1] == pytest.approx([plan.alpha.max() for plan in plans], rel=1e-5)
    assert np.isnan(drawn["z"][0]).all()
    assert mobmc("drug", tmp_path / "study.toml") == printed
    assert "total" in json.loads(mobmc("drug", tmp_path / "study.toml", "--sweep", "none", "--json"))


def test_a_costly_number_is_computed_for_the_figure(mobmc):
    assert "on_target" not in mobmc(*SMALL, "--sweep", "beta=1")
    assert (
        pd.read_csv(io.StringIO(mobmc(*SMALL, "--sweep", "beta=1", "--plot", "on_target"))).on_target[0] > 0
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("channel --solve t", "NUMBER=VALUE"),
        ("channel --for cir_mean=1", "--solve KEY"),
        ("channel --solve tua --for cir_mean=1", "Did you mean “tau”"),
        ("channel --solve t --for cir_man=1", "Did you mean “cir_mean”"),
        ("channel --solve t --for cir_mean=1m", "dimension"),
        ("channel --solve t --for cir_mean=nan", "not understood"),
        ("channel --solve receiver --for cir_mean=1", "not a number"),
        ("drug --solve target_end --for total=1", "no effect"),
        ("channel --solve t --for cir_mean=1 --sweep tau=1,2", "together"),
        ("channel --plot cir_mean", "only with --sweep"),
        ("channel --sweep t=1,2 --plot cir", "not a number"),
        ("channel --sweep t=1,2 --draw map", "two numeric"),
    ],
)
def test_bad_input_gets_one_line(capsys, arguments, cause):
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("\n") == 1 and cause in printed.err
