"""Installing as a lab would: into a clean environment, and running from a folder outside the checkout."""

import json
import re
import shutil
import subprocess
import sys

import pytest
import requests

import mobmc_core as mc
from tests.deploy.processes import ROOT, wait_until_gone
from tests.deploy.running_app import SHORT_JOB, App, undisturbed_result
from tests.manual_served import check_manual

pytestmark = [pytest.mark.install, pytest.mark.timeout(1200)]


def run(*command, folder):
    done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def repository(tmp_path):
    """The work tree as a repository of its own, so that changes are tested before they are committed."""
    copy = tmp_path / "repository"
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", folder=ROOT).split(
        "\0"
    ):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", folder=copy)
    run("git", "add", ".", folder=copy)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    run("git", *author, "commit", "-m", "Snapshot", folder=copy)
    return copy


def built_wheel(repository):
    # By way of a source distribution, as a release is built.
    run(sys.executable, "-m", "build", folder=repository)
    (wheel,) = (repository / "dist").glob("*.whl")
    return wheel


def git_url(repository):
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("source_of", [built_wheel, git_url])
def test_the_installed_app_is_whole(source_of, repository, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    programs, elsewhere = tmp_path / "environment" / "bin", tmp_path / "elsewhere"
    elsewhere.mkdir()
    run(sys.executable, "-m", "venv", programs.parent, folder=elsewhere)
    pins = ROOT / "requirements.txt"
    run(
        programs / "pip",
        "install",
        "--no-compile",
        "--constraint",
        pins,
        source_of(repository),
        folder=elsewhere,
    )
    shutil.rmtree(repository)

    (record,) = programs.parent.glob("lib/*/site-packages/mobmc-*.dist-info/RECORD")
    top_level = {line.split("/")[0] for line in record.read_text().splitlines()}
    assert top_level == {"mobmc_core", "mobmc_web", record.parent.name, ".."}  # ".." leads to bin/mobmc

    table_one = json.loads(run(programs / "mobmc", "drug", "--json", folder=elsewhere))
    plan = mc.design_release(mc.Channel(), duration=86400, releases=3000, target=1.0, beta=1.0)
    assert table_one["total"] == pytest.approx(plan.total, rel=1e-6)

    assay = tmp_path / "assay.csv"
    assay.write_bytes(mc.sample_release().getvalue())
    run(
        programs / "mobmc",
        "measure",
        "release",
        assay,
        "--curve",
        "liposome",
        "--out",
        "fit",
        folder=tmp_path,
    )
    words = ["drug", "fit/scenario.toml", "--sweep", "beta=0,1", "--workers", 2, "--out", "study"]
    run(programs / "mobmc", *words, folder=tmp_path)
    assert "load" in (tmp_path / "study" / "sweep.csv").read_text()
    assert list((tmp_path / "study").glob("*.pdf"))
    words = [programs / "mobmc", "drug", "--sweep", "beta=0,1", "--cluster", "tcp://127.0.0.1:1"]
    assert "[cluster]" in subprocess.run(words, cwd=elsewhere, capture_output=True, text=True).stderr

    with App([programs / "mobmc", "serve", "--port", 0], elsewhere, data_dir=tmp_path / "data") as app:
        app.check_pages()
        check_manual(app)
        for path in re.findall(r'(?:src|href)="/([^"]+)"', app.get("").text):
            assert app.get(path).status_code == 200, path
        for asset in (ROOT / "assets").rglob("*.*"):
            assert app.get(asset.relative_to(ROOT).as_posix()).content == asset.read_bytes(), asset
        for page in ("channel", "drug", "ook", "stream"):
            assert app.ask("headline", page=page)["answer"]["numbers"]
        tracks = requests.post(
            f"{app.url}file/tracks",
            mc.sample_tracks().getvalue(),
            headers={"Content-Type": "application/octet-stream"},
            timeout=60,
        )
        assert "Diffusion coefficient" in tracks.text
        # Matplotlib loads only now.
        assert app.ask("download", page="drug", format="png", plot="release")["filename"].endswith(".png")
        assert app.result(app.start_job(SHORT_JOB)) == undisturbed_result(SHORT_JOB)
        family = app.family()
        assert app.stop() == 0
        wait_until_gone(family)
    assert list(elsewhere.iterdir()) == []
