"""Redirected output is UTF-8 whatever the system's code page, and what PowerShell makes of it can be read."""

import json
import os
import subprocess
import sys

import pytest

import mobmc_core as mc
from mobmc_web.cli import main
from tests.deploy.processes import ROOT

pytestmark = pytest.mark.slow
NAME = "θ 对照"
LEGACY = {
    "cp1252": {"PYTHONIOENCODING": "cp1252"},
    "C": {"PYTHONIOENCODING": "", "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"},
}


@pytest.fixture(params=LEGACY)
def python(request):
    def run(*words):
        environment = os.environ | LEGACY[request.param]
        done = subprocess.run([sys.executable, *words], capture_output=True, env=environment, cwd=ROOT)
        return done.stdout.decode(), done.stderr.decode()

    return run


def test_names_and_refusals_keep_their_letters(python, tmp_path):
    rows = "".join(f"{hour},{100 * (1 - 0.7**hour):.1f}\n" for hour in range(12))
    (path := tmp_path / "assay.csv").write_text(f"time (h),{NAME} (%)\n{rows}", encoding="utf-8")
    assert NAME in python("-m", "mobmc_web.cli", "measure", "release", path)[0]
    assert NAME in python("-m", "mobmc_web.cli", "measure", "release", path, "--curve", "other")[1]


def test_a_name_reaches_the_printed_table(python):
    printed, _ = python("-m", "mobmc_web.cli", "channel", "--d-tx", "0", "--sweep", "t=1,2", "--name", NAME)
    assert printed.endswith(f",{NAME}\n")


def test_the_table_of_settings_is_the_same(python):
    assert python("-m", "mobmc_web.cli.settings_manual")[0] == (ROOT / "docs/settings.md").read_text("utf-8")


def test_the_servers_children_log_in_utf8(python, tmp_path):
    (tmp_path / "chatty.py").write_text(
        f"import logging; logging.error({NAME!a}); raise SystemExit(4)", encoding="utf-8"
    )
    script = f"""
import os
from mobmc_web.cli import main
from mobmc_web.serving import commands, supervisor
os.environ["PYTHONPATH"] = {str(tmp_path)!a}
commands.job_workers = lambda count: [supervisor.Child("job worker", "chatty", essential=True)]
main(["worker", "--job-workers", "1"])
"""
    assert NAME in python("-c", script)[1]


def test_files_that_powershell_has_written_are_read(tmp_path, capsys):
    def saved(name, text):
        (tmp_path / name).write_text(text, encoding="utf-16", newline="\r\n")
        return str(tmp_path / name)

    assert (
        main(["channel", saved("a.toml", f'format = 1\npage = "channel"\nname = "{NAME}"\n'), "--json"]) == 0
    )
    assert NAME in json.loads(capsys.readouterr().out).values()
    table = mc.sample_release().getvalue().decode("utf-8-sig").replace("liposome", NAME)
    assert main(["measure", "release", saved("a.csv", "\n".join(table.splitlines())), "--curve", NAME]) == 0
    assert f"Curve {NAME!r}" in capsys.readouterr().out
