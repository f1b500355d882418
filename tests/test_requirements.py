"""The container installs requirements.txt with --no-deps, so the file must be whole wherever mobmc runs."""

import re
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PYTHONS = re.findall(r"Python :: (3\.\d+)", "\n".join(PROJECT["classifiers"]))
PINS = [
    Requirement(text)
    for line in (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    if (text := line.partition("#")[0].strip())
]
SYSTEMS = {"Linux": ("linux", "posix"), "Darwin": ("darwin", "posix"), "Windows": ("win32", "nt")}
# Markers can tell a first release from its later patches.
MACHINES = {
    f"{system}-{python}.{patch}": {
        "platform_system": system,
        "sys_platform": platform,
        "os_name": os_name,
        "python_version": python,
        "python_full_version": f"{python}.{patch}",
    }
    for system, (platform, os_name) in SYSTEMS.items()
    for python in PYTHONS
    for patch in (0, 99)
}


def applies(requirement, machine, extras=()):
    marker = requirement.marker
    return not marker or any(marker.evaluate(machine | {"extra": extra}) for extra in ("", *extras))


def version_of(pin):
    (specifier,) = pin.specifier
    assert specifier.operator == "==", pin
    return specifier.version


def faults_on(machine):
    pins = {canonicalize_name(pin.name): pin for pin in PINS if applies(pin, machine)}
    waiting = [("mobmc", Requirement(text), ()) for text in PROJECT["dependencies"]]
    reached = set()
    while waiting:
        parent, need, extras = waiting.pop()
        if not applies(need, machine, extras):
            continue
        pin = pins.get(name := canonicalize_name(need.name))
        if pin is None or version_of(pin) not in need.specifier:
            yield f"{parent} needs {need}"
        # A pin for another system is not installed here, so what it needs in turn cannot be read.
        elif applies(pin, {}) and (name, frozenset(need.extras)) not in reached:
            installed = metadata.distribution(name)
            assert installed.version == version_of(pin), f"Install {pin} first."
            if machine["python_full_version"] not in SpecifierSet(
                installed.metadata.get("Requires-Python", "")
            ):
                yield f"{pin} does not run on this Python"
            waiting += [(name, Requirement(text), need.extras) for text in installed.requires or ()]
        reached.add((name, frozenset(need.extras)))


@pytest.mark.parametrize("machine", MACHINES)
def test_the_pins_hold_all_that_they_need(machine):
    assert not list(faults_on(MACHINES[machine]))


def test_the_project_and_the_dockerfile_name_the_same_pythons():
    oldest, newest = PYTHONS[0], PYTHONS[-1]
    assert PROJECT["requires-python"] == f">={oldest}"
    assert f"Python {oldest} to {newest} " in (ROOT / "Dockerfile").read_text(encoding="utf-8")
