"""The pages and the manual keep to the field's words."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# What to say, by the pattern of what not to.
INSTEAD = {
    r"\bdrift(s|ed|ing)\b|\b(that|of|slower|carrier's) drift\b": "diffuse or move: drift means flow",
    r"\breal (channel|carrier|run|motion|one)|\breally\b|true reliability": "the full model, or what it is",
    r"\b(molecules?|bits|times|points|one) an? (frame|core|bit|second|interval)\b": "per",
    r"\b(an?|the|each|every|any|no|first|last|worst|between) checks?\b(?! times?)|check by simulation": (
        "check time, or simulation"
    ),
    r"\bexperiments\b": "questions",
    r"\b(one|the|a) shared path": "the carrier's path, or the receiver's",
    r"latecomer": "late molecules, or interference",
}
SHOWN = {
    "pages": ["pages/*.py", "mobmc_web/**/*.py", "assets/js/*.js", "assets/*.svg"],
    "manual": ["README.md", "docs/*.md", "examples/*.ipynb"],
}
# A microscope's sample does drift, a released CSV header stays, and the map of the code is for maintainers.
EXEMPT = ("measure/meanings.py", "measurements.md", "exports/tables.py", "code.md")


def texts_in(path):
    source = path.read_text(encoding="utf-8")
    if path.suffix == ".js":
        return re.findall(r'["`]([A-Z][^"`\n]*|[^"`\n]* [^"`\n]*)["`]', re.sub(r"//.*|/\*.*", "", source))
    if path.suffix != ".py":
        return [" ".join(source.split())]
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    return [str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]


@pytest.mark.parametrize("part", SHOWN)
def test_no_private_word_is_shown(part):
    paths = [path for pattern in SHOWN[part] for path in ROOT.glob(pattern)]
    assert paths
    assert not [
        f"{path.relative_to(ROOT)}: “{found[0]}”. Say: {advice}."
        for path in paths
        if not path.as_posix().endswith(EXEMPT)
        for text in texts_in(path)
        for pattern, advice in INSTEAD.items()
        for found in re.finditer(pattern, text, re.IGNORECASE)
    ]
