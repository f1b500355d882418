"""Data runs one way, and so do imports, those inside functions included."""

import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from mobmc_web.topics.registry import TOPICS

ROOT = Path(__file__).parents[1]
WEB = ("mobmc_web", "pages", "app", "dash", "plotly", "flask", "huey", "matplotlib")
ANALYSIS = ("receiver_of", "absorber_of", "motion_of", "_receivers", "_motions", "_radial", "_special")
# A folder imports only from those before it.
ORDER = {
    "mobmc_core": ["channel", "drug", "ook", "stream", "simulation", "inputs", "measurement"],
    "mobmc_web": [
        "work",
        "computing",
        "scenario",
        "results",
        "topics",
        "studies",
        "jobs",
        "ui",
        "serving",
        "cli",
    ],
}


def imports_in(path):
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@cache
def imports_of(folder):
    return {name for path in (ROOT / folder).rglob("*.py") for name in imports_in(path)}


def among(names, packages):
    return sorted(name for name in names if f"{name}.".startswith(tuple(f"{each}." for each in packages)))


def folders_in(folder):
    return [path.parent for path in (ROOT / folder).glob("*/__init__.py")]


def dotted(folder):
    return ".".join(folder.relative_to(ROOT).parts)


@pytest.mark.parametrize("package", ORDER)
def test_a_folder_imports_only_from_those_before_it(package):
    order = ORDER[package]
    assert folders_in(package)
    for folder in folders_in(package):
        later = [f"{package}.{name}" for name in order[order.index(folder.name) + 1 :]]
        assert not among(imports_of(folder), later), folder.name


@pytest.mark.parametrize("package", ORDER)
def test_no_two_folders_import_each_other_at_any_depth(package):
    for parent in (path.parent for path in (ROOT / package).rglob("__init__.py")):
        siblings = folders_in(parent)
        needs = {
            folder: [
                other for other in siblings if other != folder and among(imports_of(folder), [dotted(other)])
            ]
            for folder in siblings
        }
        assert len(list(TopologicalSorter(needs).static_order())) == len(siblings)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("mobmc_core", WEB),
        ("mobmc_core/ook", ["mobmc_core.drug"]),
        ("mobmc_core/simulation", [f"mobmc_core.channel.{name}" for name in ANALYSIS]),
        ("mobmc_web", ["pages", "pickle"]),
        ("mobmc_web/topics", ["dash", "plotly", "flask", "mobmc_web.topics.registry"]),
        ("mobmc_web/jobs", [f"mobmc_web.{name}" for name in ("scenario", "results", "topics", "studies")]),
        ("pages", ["pages"]),
    ],
)
def test_imports_point_inward(folder, forbidden):
    assert imports_of(folder)
    assert not among(imports_of(folder), forbidden)


@pytest.mark.parametrize("folder", [name.replace("topics", "topics/common") for name in ORDER["mobmc_web"]])
def test_only_the_registry_names_a_topic(folder):
    folder = ROOT / "mobmc_web" / folder
    assert not among(imports_of(folder), [f"mobmc_web.topics.{topic.name}" for topic in TOPICS])
    by_name = re.compile("|".join(rf'(==|!=|in) \(?"{topic.name}"' for topic in TOPICS))
    assert not [path for path in folder.rglob("*.py") if by_name.search(path.read_text(encoding="utf-8"))]


def test_the_core_loads_nothing_of_the_web_side():
    script = f"import sys, mobmc_core; print(*[name for name in {WEB} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == ""
