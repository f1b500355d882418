"""Data runs one way, and so do imports."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
WEB = ("mobmc_web", "pages", "app", "dash", "plotly", "flask", "huey", "matplotlib")


def imports_of(folder):
    found = set()
    for path in (ROOT / folder).rglob("*.py"):
        package = ".".join(path.parent.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                found |= {f"{module}.{alias.name}" for alias in node.names}
    assert found
    return found


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("mobmc_core", WEB),
        (
            "mobmc_core/channel",
            ("mobmc_core.drug", "mobmc_core.ook", "mobmc_core.simulation", "mobmc_core.inputs"),
        ),
        ("mobmc_core/drug", ("mobmc_core.ook", "mobmc_core.simulation")),
        ("mobmc_core/ook", ("mobmc_core.drug", "mobmc_core.simulation")),
        ("mobmc_web/topics", ("dash", "plotly", "flask")),
        ("mobmc_web", ("pages", "pickle")),
        ("pages", ("pages",)),
    ],
)
def test_imports_point_inward(folder, forbidden):
    prefixes = tuple(f"{name}." for name in forbidden)
    assert not [name for name in imports_of(folder) if f"{name}.".startswith(prefixes)]


def test_the_core_loads_nothing_of_the_web_side():
    script = f"import sys, mobmc_core; print(*[name for name in {WEB} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == ""
