"""The Dockerfile, built and run by Buildah in a chroot, on the oldest and the newest Python."""

import base64
import json
import os
import shutil
import subprocess

import pytest

from tests.deploy.processes import ROOT, free_port, wait_until_gone
from tests.deploy.running_app import SHORT_JOB, App, undisturbed_result
from tests.manual_served import check_manual
from tests.platforms.base_images import make_base_image, run
from tests.test_requirements import PYTHONS

pytestmark = pytest.mark.timeout(1800)

USER = 10001
NAME = "对照 コントロール 대조군"


@pytest.fixture
def buildah(tmp_path):
    """With a store of its own, which goes afterwards: vfs keeps a whole copy of every layer."""
    assert os.geteuid() == 0, "The container's test needs root, for debootstrap and chroot."
    store = tmp_path / "store"
    yield ["buildah", "--storage-driver", "vfs", "--root", store / "root", "--runroot", store / "run"]
    shutil.rmtree(store, ignore_errors=True)


@pytest.mark.parametrize("python", [PYTHONS[0], PYTHONS[-1]])
def test_the_container_builds_serves_and_stops(python, buildah, tmp_path):
    make_base_image(buildah, python, "localhost/base")
    options = ["--isolation", "chroot", "--format", "docker", "--pull-never", "--tag", "localhost/mobmc"]
    run(*buildah, "build", *options, "--build-arg", "BASE_IMAGE=localhost/base", ROOT)
    image = json.loads(run(*buildah, "inspect", "--type", "image", "localhost/mobmc"))["Docker"]["config"]
    container = run(*buildah, "from", "--pull-never", "localhost/mobmc").strip()
    # A chroot shares this machine's network, so the server keeps to loopback.
    address = ["--env", "MOBMC_HOST=127.0.0.1", "--env", f"MOBMC_PORT={free_port()}"]
    inside = [*buildah, "run", "--isolation", "chroot", *address, container, "--"]
    assert run(*inside, "python", "--version").startswith(f"Python {python}.")

    def is_healthy():
        kind, *command = image["Healthcheck"]["Test"]
        assert kind == "CMD"
        return subprocess.run([*inside, *command], capture_output=True).returncode == 0

    assert not is_healthy()
    with App([*inside, *image["Entrypoint"], *image["Cmd"]], tmp_path) as app:
        app.check_pages()
        check_manual(app)
        assert app.result(app.start_job(SHORT_JOB))["numbers"] == undisturbed_result(SHORT_JOB)["numbers"]
        assert is_healthy()

        saved = app.ask("download", page="drug", kept=[f"beta=0&name={NAME}"], format="pdf", plot="release")
        (figure := tmp_path / "figure.pdf").write_bytes(base64.b64decode(saved["base64"]))
        assert NAME.replace(" ", "") in "".join(run("pdftotext", figure, "-").split())
        assert "LastResort" not in run("pdffonts", figure)

        family = app.family()
        ours = [process for process in family if "".join(process.cmdline()).startswith("/opt/mobmc/")]
        assert len(ours) > 2 and {process.uids().effective for process in ours} == {USER}
        # An engine signals the entry point alone.
        (first,) = (process for process in ours if process.parent() not in ours)
        first.terminate()
        assert app.wait() == 0
        wait_until_gone(family)
    assert "Traceback" not in app.log and "Warning" not in app.log
