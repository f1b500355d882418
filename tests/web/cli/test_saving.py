"""No result is lost to a file that cannot be written. Each fault here stops root too."""

import json
import os
import resource
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest

import mobmc_core as mc
from mobmc_web.cli import _parser, main, model_commands, places, sweep
from mobmc_web.topics.paper import contents
from tests.deploy.processes import ROOT
from tests.deploy.test_faults import BOUND_BY_PERMISSIONS

pytestmark = pytest.mark.slow
SWEEP = ["channel", "--d-tx", "0", "--sweep", "t=1,2", "--workers", "1"]
COMMANDS = {
    "channel": (["channel", "--d-tx", "0"], None),
    "drug": (["drug", "--releases", "20", "--duration", "1 h"], "release.csv"),
    "ook": (["ook", "--bits", "3", "--molecules", "100"], None),
    "stream": (["stream", "--medium", "taps", "--taps", "9, 2", "--slots", "100"], "run.npz"),
    "sweep": (SWEEP, "sweep.png"),
    "measure tracks": (["measure", "tracks", "tracks.csv"], "result.json"),
    "measure release": (["measure", "release", "release.csv", "--curve", "liposome"], "scenario.toml"),
    "paper": (["paper"], "claims.csv"),
}


@pytest.fixture(autouse=True)
def out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    Path("out").mkdir()
    return Path("out")


@pytest.fixture
def during_the_work(monkeypatch):
    def arrange(mishap):
        def run(*arguments, real=sweep.work.run):
            mishap()
            return real(*arguments)

        monkeypatch.setattr(sweep.work, "run", run)

    return arrange


@contextmanager
def held_open(path):
    """As Windows does for a file in Excel, Linux lets nobody write to a program that is running."""
    shutil.copy(shutil.which("cat"), path)
    with subprocess.Popen(["cat"], executable=path.resolve(), stdin=subprocess.PIPE):
        yield


def command(*words, before=(), **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"} | options
    return subprocess.run([*before, sys.executable, "-m", "mobmc_web.cli", *words], check=False, **options)


def names_in(folder):
    return {path.name for path in Path(folder).iterdir()}


def is_the_table(path):
    return pd.read_csv(path)["t (s)"].tolist() == [1, 2]


def test_every_command_that_gives_results_is_tried_here():
    (commands,) = (action.choices for action in _parser([])._actions if action.dest == "command")
    assert set(commands) - {"serve", "worker"} == {words[0] for words, _ in COMMANDS.values()}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_saves_beside_a_file_that_fails(name, out, capsys, monkeypatch):
    words, file = COMMANDS[name]
    failing = out / (file or "result.json")
    for sample, make in (("tracks.csv", mc.sample_tracks), ("release.csv", mc.sample_release)):
        Path(sample).write_bytes(make().getvalue())
    # One figure and no pictures, for speed.
    monkeypatch.setattr(contents, "FIGURES", dict([next(iter(contents.FIGURES.items()))]))
    monkeypatch.setattr("mobmc_web.results.exports.report.PICTURES", ())
    failing.symlink_to("/dev/full")
    assert main([*words, "--out", "out"]) == 3
    printed, saved = capsys.readouterr(), failing.with_stem(f"{failing.stem}-new")
    assert printed.out and saved.stat().st_size > 20 and failing.is_symlink()
    assert f"{failing} could not be written: No space left on device. It is saved as {saved}\n" in printed.err


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.parametrize(
    ("folder", "cause"),
    [
        ("file", "not a folder"),
        ("file/inner", "Not a directory"),
        ("new/" + "x" * 300, "too long"),
        ("/proc", ""),
    ],
    ids=["a file", "under a file", "a refused name", "takes no files"],
)
def test_a_bad_folder_is_refused_first(name, folder, cause, capsys):
    Path("file").write_text("mine")
    assert main([*COMMANDS[name][0], "--out", folder]) == 2
    printed = capsys.readouterr()
    assert printed.err.startswith(f"mobmc: --out: cannot write to {folder}: ") and cause in printed.err
    assert not printed.out and names_in(".") == {"file", "out"} and Path("file").read_text() == "mine"


def test_a_file_that_is_held_open_is_refused_before_the_sweep(out, capsys, during_the_work):
    during_the_work(lambda: pytest.fail("the work began"))
    (out / "scenario.toml").write_text("old")
    with held_open(out / "sweep.csv"):
        assert main([*SWEEP, "--out", "out"]) == 2
    assert "cannot replace out/sweep.csv: Text file busy. Close it" in capsys.readouterr().err
    assert names_in(out) == {"scenario.toml", "sweep.csv"} and (out / "scenario.toml").read_text() == "old"


@pytest.mark.parametrize("name", ["result.json", "release.csv"])
def test_a_folder_in_a_files_place_is_refused_before_the_job(name, out, capsys, monkeypatch):
    monkeypatch.setattr(model_commands, "job_answer", lambda *_: pytest.fail("the job began"))
    (out / name).mkdir()
    assert main([*COMMANDS["drug"][0], "--run", "check", "--out", "out"]) == 2
    assert f"cannot replace out/{name}: Is a directory. Move" in capsys.readouterr().err


def test_read_only_places_are_refused(out):
    (out / "sweep.csv").touch(0o444)
    Path("closed").mkdir(0o555)
    for folder in ("out", "closed"):
        run = command(*SWEEP, "--out", folder, before=BOUND_BY_PERMISSIONS)
        assert run.returncode == 2 and not run.stdout
        assert run.stderr.startswith("mobmc: --out: cannot ") and "Permission denied" in run.stderr


def test_a_file_that_is_opened_during_the_sweep_is_kept_and_so_is_an_earlier_rescue(out, monkeypatch):
    (out / "sweep-new.csv").write_text("earlier")
    monkeypatch.setattr(places, "require_files", lambda *_: None)
    with held_open(out / "sweep.csv"):
        assert main([*SWEEP, "--out", "out"]) == 3
    assert is_the_table(out / "sweep-new2.csv") and (out / "sweep-new.csv").read_text() == "earlier"
    assert (out / "sweep.csv").read_bytes() == Path(shutil.which("cat")).read_bytes()


def test_a_folder_that_goes_missing_is_made_again(out, during_the_work):
    during_the_work(out.rmdir)
    assert main([*SWEEP, "--out", "out"]) == 0
    assert names_in(out) == set(sweep.FILES)


def test_when_the_folder_is_lost_the_files_go_together_to_another(out, during_the_work, capsys):
    during_the_work(lambda: (out.rmdir(), out.touch()))
    assert main([*SWEEP, "--out", "out"]) == 3
    (refuge,) = Path.cwd().glob("mobmc-results-*")
    assert names_in(refuge) == set(sweep.FILES) and is_the_table(refuge / "sweep.csv")
    assert f"It is saved as {refuge / 'sweep.csv'}\n" in capsys.readouterr().err


def test_a_write_that_fails_midway_everywhere_spares_the_old_file(out, tmp_path, monkeypatch):
    assert main([*SWEEP, "--out", "out"]) == 0
    old = (out / "sweep.png").read_bytes()
    for variable in ("HOME", "TMPDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # The limit would cut a cached module short.
    limit = (len(old) // 2,) * 2
    run = command(*SWEEP, "--out", "out", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
    assert run.returncode == 1 and run.stdout.startswith("t (s),")
    assert "out/sweep.png could not be written: File too large. No other place took it" in run.stderr
    assert (out / "sweep.png").read_bytes() == old
    assert names_in(out) == set(sweep.FILES) and not list(tmp_path.glob("mobmc-results-*"))


def test_output_that_meets_a_full_disk_is_saved():
    with open("/dev/full", "wb") as full:
        run = command(*SWEEP, "--json", stdout=full)
    (saved,) = Path.cwd().glob("mobmc-results-*/output.txt")
    assert len(json.loads(saved.read_bytes())["rows"]) == 2
    assert run.returncode == 3 and run.stderr.endswith(f"No space left on device. It is saved as {saved}\n")


def test_a_reader_that_leaves_costs_no_file(out):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        run = command(*SWEEP, "--out", "out", stdout=pipe)
    assert run.returncode == 1 and "mobmc:" not in run.stderr and "Error" not in run.stderr
    assert names_in(out) == set(sweep.FILES) and names_in(".") == {"out"}


def test_links_pipes_modes_and_a_dash_are_kept(out):
    Path("-").symlink_to(out)
    Path("real.csv").touch(0o640)
    (out / "sweep.csv").symlink_to("../real.csv")
    (out / "study.toml").symlink_to("/dev/stdout")
    os.mkfifo(out / "scenario.toml")
    with (
        open("printed", "ab") as printed,
        subprocess.Popen(["cat", out / "scenario.toml"], stdout=-1) as reader,
    ):
        try:
            assert command(*SWEEP, "--out", "-", stdout=printed).returncode == 0
            assert b'page = "channel"' in reader.stdout.read()
        finally:
            reader.kill()
    assert is_the_table("real.csv") and Path("real.csv").stat().st_mode & 0o777 == 0o640
    assert (out / "sweep.csv").is_symlink() and (out / "scenario.toml").is_fifo()
    assert b"[study]" in Path("printed").read_bytes() and b"t (s)," in Path("printed").read_bytes()
