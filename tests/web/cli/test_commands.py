import io
import json
import os
import subprocess
import sys
from itertools import count

import pandas as pd
import pytest

import mobmc_core as mc
from mobmc_web.cli import main
from mobmc_web.topics.drug.sample import sample_schedule
from mobmc_web.topics.registry import (
    FORMS,
    MODELS,
    answer,
    build_scenario,
    load_scenario,
)

SMALL = ("drug", "--releases", 20, "--duration", "1 h")


@pytest.fixture
def mobmc(capsys):
    def run(*arguments):
        assert main([str(argument) for argument in arguments]) == 0
        return capsys.readouterr().out

    return run


def small_plan(**changes):
    return mc.design_release(
        mc.Channel(d_tx=changes.pop("d_tx", 1e-14)), duration=3600, releases=20, **changes
    )


@pytest.mark.slow
def test_table_one_from_a_process_whose_console_has_no_greek():
    command = [sys.executable, "-m", "mobmc_web.cli", "drug"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
    assert "the least dose for 24 h is 7.58 million molecules" in run.stdout


@pytest.mark.parametrize("page", FORMS)
def test_json_has_the_numbers_of_the_page(mobmc, page):
    printed = json.loads(mobmc(page, "--json"))
    on_screen = {number.key: number.value for number in answer(build_scenario(page)).numbers}
    assert {key: printed[key] for key in printed["units"]} == on_screen
    assert (printed["mobmc_version"], printed["seed"]) == (mc.__version__, 0)


def test_json_is_strict_about_infinity(mobmc):
    assert (
        json.loads(mobmc("channel", "--d-tx", 0, "--json"), parse_constant=pytest.fail)["coherence_time"]
        == "inf"
    )


@pytest.mark.parametrize("page", FORMS)
def test_help_lists_every_parameter(capsys, page):
    with pytest.raises(SystemExit):
        main([page, "--help"])
    listed = capsys.readouterr().out.replace(",", " ").split()
    assert all(f"--{key.replace('_', '-')}" in listed for key in FORMS[page].parameters)


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"mobmc {mc.__version__}\n"


def test_options_override_the_scenario_file(mobmc, tmp_path):
    (path := tmp_path / "a.toml").write_text('format = 1\npage = "drug"\nbeta = 2\ntarget = "120 /min"\n')
    printed = json.loads(mobmc(*SMALL, path, "--beta", "0,5", "--d_tx", "0.02 µm²/s", "--json"))
    assert printed["total"] == pytest.approx(small_plan(beta=0.5, target=2, d_tx=2e-14).total)


@pytest.mark.slow
def test_out_writes_the_plots_and_a_scenario_that_gives_the_same(mobmc, tmp_path):
    (schedule := tmp_path / "plan.csv").write_bytes(sample_schedule())
    folder = tmp_path / "new" / "results"
    first = mobmc(*SMALL, "--schedule", schedule, "--interpolation", "linear", "--out", folder, "--json")
    plan = small_plan(target=mc.read_target(schedule, interpolation="linear"))
    releases = pd.read_csv(folder / "release.csv")
    assert releases.iloc[:20, 2].to_numpy() == pytest.approx(plan.alpha)
    plots = answer(load_scenario((folder / "scenario.toml").read_bytes())).plots
    expected = {f"{plot.id}.{ending}" for plot in plots for ending in ("csv", "mat", "pdf", "svg", "png")}
    assert {path.name for path in folder.iterdir()} == expected | {
        "scenario.toml",
        "result.json",
        "parameters.tex",
    }
    assert first == (folder / "result.json").read_text()
    # A scenario holds the schedule's rows, and not how its file was read.
    again = json.loads(mobmc("drug", folder / "scenario.toml", "--json"))
    assert again | {"notices": []} == json.loads(first) | {"notices": []}


@pytest.mark.slow
def test_a_sweep_over_two_parameters(mobmc, tmp_path):
    printed = mobmc(
        *SMALL, "--sweep", "beta=0,0.5", "--sweep", "d-tx=1e-15:0.1 um2/s:3:log", "--out", tmp_path
    )
    table = pd.read_csv(io.StringIO(printed))
    points = [(beta, d_tx) for beta in (0, 0.5) for d_tx in (1e-15, 1e-14, 1e-13)]
    assert list(zip(table.beta, table["d_tx (m^2/s)"], strict=True)) == points
    assert table.total.tolist() == pytest.approx(
        [small_plan(beta=beta, d_tx=d_tx).total for beta, d_tx in points]
    )
    assert pd.read_csv(tmp_path / "sweep.csv").equals(table)


def test_a_point_without_an_answer_keeps_its_row(mobmc):
    refused, solved = json.loads(mobmc(*SMALL, "--sweep", "cap=10;1,000,000", "--json"))["rows"]
    assert refused["total"] is None and "cap" in refused["error"]
    assert solved["total"] == pytest.approx(small_plan().total) and not solved["error"]


def test_a_job_runs_here_and_leaves_the_pages_numbers_alone(mobmc):
    settings = ("ook", "--bits", 3, "--molecules", 100, "--samples", 200, "--json")
    alone, checked = json.loads(mobmc(*settings)), json.loads(mobmc(*settings, "--run", "check"))
    assert checked["run_samples"] == 200
    assert {key: checked[key] for key in checked["units"] if not key.startswith("run_")} == {
        key: alone[key] for key in alone["units"]
    }


def test_the_released_jobs_keep_their_names_and_options():
    assert {(page, job.option, job.name) for page, topic in MODELS.items() for job in topic.jobs} >= {
        ("channel", "check", "channel"), ("drug", "check", "drug"), ("drug", "reliable", "reliable"),
        ("ook", "check", "ook"), ("ook", "joint", "joint"), ("ook", "frames", "frames"),
    }  # fmt: skip


def test_long_work_shows_progress(capsys, monkeypatch):
    clock = count(step=5)
    monkeypatch.setattr("tqdm.std.time", lambda: next(clock))
    main(["channel", "--d-tx", "0", "--sweep", "t=1,2"])
    printed = capsys.readouterr()
    assert "50%" in printed.err and "Sweeping" not in printed.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("drug --bta 1", "Did you mean --beta?"),
        ("drug --d-tx -1e-14", "must be from 0"),
        ("drug --r0 5s", "wrong dimension"),
        ("drug --r0 1um", "must exceed"),
        ("drug --releases 1,000", "ambiguous"),
        ("drug --beta", "--beta"),
        ("drug --cap 10", "unreachable"),
        ("drug --target-end 3", "only with --target-shape ramp"),
        ("drug --target-shape schedule", "--schedule FILE"),
        ("drug --schedule ook.toml", "--schedule: "),
        ("drug missing.toml", "No such file"),
        ("drug ook.toml", "mobmc ook ook.toml"),
        ("drug --out ook.toml", "ook.toml: File exists"),
        ("drug --sweep bta=1,2", "Did you mean “beta”"),
        ("drug --sweep beta", "KEY=VALUES"),
        ("drug --sweep beta=1,99", "must be from"),
        ("drug --sweep releases=1,000", "ambiguous"),
        ("drug --sweep beta=0:1:3:log", "above 0"),
        ("drug --sweep beta=0:1:999999999", "10,000"),
        ("drug --sweep beta=0:1:200 --sweep target=1:2:200", "10,000"),
        ("drug --sweep beta=1 --sweep beta=2", "two different"),
        ("drug --sweep cap=5,10", "unreachable"),
        ("channel --run joint", "invalid choice"),
        ("drag", "invalid choice"),
    ],
)
def test_bad_input_gets_one_line(capsys, monkeypatch, tmp_path, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ook.toml").write_text('format = 1\npage = "ook"\n')
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("\n") == 1 and cause in printed.err
