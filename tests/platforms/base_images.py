"""Stand-ins for the official Python images, made from the package sources that this machine uses."""

import os
import shutil
import ssl
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.deploy.processes import ROOT

CACHE = ROOT / "build" / "platforms" / "container"
PYTHON_HOME = "/opt/python"
CERTIFICATES = "/etc/ssl/certs/machine.pem"


def run(*command):
    path = f"{os.environ['PATH']}:/usr/sbin"
    assert shutil.which(command[0], path=path), f"The container's test needs {command[0]}."
    words = [str(word) for word in command]
    done = subprocess.run(words, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, f"{' '.join(words)}\n{done.stdout[-4000:]}{done.stderr[-4000:]}"
    return done.stdout


def debian_source():
    """The suite and the address of the machine's main Debian archive."""
    targets = run("apt-get", "indextargets", "--format", "$(CODENAME) $(REPO_URI)", "Label: Debian")
    sources = [line.split() for line in targets.splitlines() if "-" not in line.split()[0]]
    assert sources, "The container's test needs a Debian source in apt's lists. Run apt-get update on Debian."
    return sources[0]


def debian_has(python):
    return f"Depends: python{python}\n" in run("apt-cache", "depends", "python3")


def base_archive(python):
    """A root file system with that Python, as a tar file that is kept for the next run."""
    suite, address = debian_source()
    archive = CACHE / f"{suite}-python{python}.tar"
    if archive.exists():
        return archive
    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as folder:
        root = Path(folder, "root")
        packages = ["ca-certificates", *(["python3-venv"] if debian_has(python) else [])]
        run("debootstrap", "--variant=minbase", f"--include={','.join(packages)}", suite, root, address)
        if not debian_has(python):
            place = ["--prefix", f"{root}{PYTHON_HOME}", "--relocate-prefix", PYTHON_HOME, "--always-copy"]
            run("micromamba", "create", "--yes", *place, "--channel", "conda-forge", f"python={python}")
        left_out = [
            "./dev/*",
            "./var/cache/apt/*",
            "./var/lib/apt/lists/*",
            "./usr/share/doc",
            "./usr/share/locale",
        ]
        packed = Path(folder, "root.tar")
        run("tar", "-cf", packed, "-C", root, *(f"--exclude={each}" for each in left_out), ".")
        packed.rename(archive)
    return archive


def make_base_image(buildah, python, name):
    """Its pip asks the same index as this machine's, and trusts the same certificates."""
    container = run(*buildah, "from", "scratch").strip()
    run(*buildah, "add", container, base_archive(python), "/")
    settings = {"PATH": f"{PYTHON_HOME}/bin:/usr/sbin:/usr/bin:/sbin:/bin"}
    pip = dict(line.split("=", 1) for line in run(sys.executable, "-m", "pip", "config", "list").splitlines())
    pip = {key.rpartition(".")[2]: value.strip("'") for key, value in reversed(pip.items())}
    if "index-url" in pip:
        settings["PIP_INDEX_URL"] = pip["index-url"]
    if certificates := pip.get("cert") or ssl.get_default_verify_paths().cafile:
        run(*buildah, "copy", container, certificates, CERTIFICATES)
        settings["PIP_CERT"] = CERTIFICATES
    run(*buildah, "config", *(f"--env={key}={value}" for key, value in settings.items()), container)
    run(*buildah, "commit", "--rm", "--format", "docker", container, name)
