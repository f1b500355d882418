"""The manual's own receiver and motion, named in MOBMC_EXTENSIONS, through the commands."""

import io
import json
import subprocess
import sys

import pandas as pd
import pytest

import mobmc_core as mc
from tests import manual_parts
from tests.deploy.processes import ROOT, environment_with

pytestmark = pytest.mark.slow

OWN = ["--receiver", "lossy", "--motion", "slowing"]
SMALL_DOSE = ["--releases", "40", "--duration", "3600"]


@pytest.fixture
def run(tmp_path):
    def python(*words, code=manual_parts.CODE):
        (path := tmp_path / "parts.py").write_text(code, encoding="utf-8")
        environment = environment_with(extensions=path if code else "")
        command = [sys.executable, *words]
        return subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, encoding="utf-8")

    return python


@pytest.fixture
def mobmc(run):
    return lambda *words, **options: run("-m", "mobmc_web.cli", *words, **options)


@pytest.mark.parametrize(
    "command",
    [
        ["channel", "--t", "2000", "--samples", "60000"],
        ["drug", *SMALL_DOSE, "--d-tx", "3e-14", "--samples", "4000"],
        [
            "ook",
            "--d-tx",
            "1e-13",
            "--d-rx",
            "0",
            "--bits",
            "6",
            "--molecules",
            "1000",
            "--samples",
            "100000",
        ],
    ],
    ids=lambda command: command[0],
)
def test_each_simulation_agrees_with_the_analysis(mobmc, command):
    done = mobmc(*command, *OWN, "--run", "check", "--workers", "1", "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert (result["parameters"]["receiver"], result["parameters"]["motion"]) == ("lossy", "slowing")
    assert result["run_agrees"] == 1


def test_a_sweep_in_other_processes_and_the_saved_scenario(mobmc, tmp_path):
    sweep = ["--reflect", "--motion", "slowing", "--sweep", "receiver=absorbing,lossy", "--workers", "2"]
    done = mobmc("drug", *SMALL_DOSE, *sweep, "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    table = pd.read_csv(io.StringIO(done.stdout), comment="#")
    doses = table.filter(regex="^total").iloc[:, 0]
    assert doses[1] == pytest.approx(doses[0] / 0.6, rel=1e-5)

    elsewhere = mobmc("drug", tmp_path / "out/scenario.toml", code="")
    assert elsewhere.returncode == 2
    assert "motion" in elsewhere.stderr


def test_the_script_asks_for_the_parts_and_then_gives_the_pages_number(run):
    export = (
        "from mobmc_web.ui.requests import HANDLERS;"
        "print(HANDLERS['download']({'page': 'drug', 'format': 'py', 'query':"
        "'receiver=lossy&motion=slowing&releases=40&duration=3600'})['text'])"
    )
    script = run("-X", "utf8", "-c", export).stdout
    assert '# The receiver "lossy"' in script and '# The motion "slowing"' in script
    printed = dict(line.split(" = ") for line in run("-c", manual_parts.CODE + script).stdout.splitlines())
    with manual_parts.added():
        plan = mc.design_release(mc.Channel(receiver="lossy", motion="slowing"), releases=40, duration=3600)
    assert float(printed["total"]) == pytest.approx(plan.total)


def test_a_receiver_with_no_rule_is_analysed_but_not_simulated(mobmc):
    code = manual_parts.CODE + "\nRECEIVERS['ruleless'] = type('Ruleless', (LossyAbsorber,), {})\n"
    assert mobmc("channel", "--receiver", "ruleless", code=code).returncode == 0
    refused = mobmc("channel", "--receiver", "ruleless", "--run", "check", code=code)
    assert refused.returncode == 2
    assert "ruleless" in refused.stderr
