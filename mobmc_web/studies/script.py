"""A study as a command, and as a Python script that computes and draws it."""

import ast
import copy
import re
import textwrap
from functools import partial
from typing import Any

import numpy as np

from mobmc_core import InputError
from mobmc_web.results import Axis
from mobmc_web.results.exports.provenance import provenance_line
from mobmc_web.results.exports.tables import with_unit
from mobmc_web.results.exports.typesetting import for_matplotlib
from mobmc_web.results.sweep_plot import SweepPlot
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.scenario.notation import link_text, pretty_unit
from mobmc_web.scenario.study import Study
from mobmc_web.studies.figure import Grid
from mobmc_web.topics.common.script import python_script
from mobmc_web.topics.registry import topic_of

SCENARIO_FILE = "scenario.toml"

_WIDTH = 100
_THROUGH_THE_COMMAND = """import json
import subprocess
import sys
import tempfile
from pathlib import Path

import mobmc_core as mc

SCENARIO = {scenario}


# The library calls differ from one point to another, so the command makes them.
def compute({names}):
    options = [f"--{{key}}={{'' if value is None else value}}" for key, value in {settings}.items()]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scenario.toml").write_text(SCENARIO, encoding="utf-8")
        command = [sys.executable, "-m", "mobmc_web.cli", {page!r}, Path(folder, "scenario.toml"), "--json"]
        run = subprocess.run([*command, *options], capture_output=True, encoding="utf-8")
    if run.returncode:
        raise (mc.InputError if run.returncode == 2 else RuntimeError)(run.stderr.strip())
    number = json.loads(run.stdout).get({number!r})
    return float("nan" if number is None else number)
"""
_LOOP = """

def value_at(*point):
    try:
        value = compute(*point)
    except (mc.InputError, ZeroDivisionError) as error:
        print(*point, "has no answer:", error)
        return np.nan
    print(*point, value)
    return value

"""


class _NoCommonScript(Exception):
    """The page's scripts lack the number, or differ by more than the swept settings."""


def study_command(scenario: Scenario, study: Study) -> str:
    """With each setting that is not the default. A schedule is too long for that, and comes from a file."""
    swept = [span.row.key for span in study.spans(scenario)]
    words = ["mobmc", scenario.page, *([SCENARIO_FILE] if scenario.tables else [])]
    for key, row in scenario.parameters.items():
        needed = scenario.applies(key) or (row.shown_when or [""])[0] in swept
        if needed and key not in swept and scenario[key] != row.default:
            words += [f"--{key.replace('_', '-')}", link_text(scenario[key])]
    # Written anew where need be, as a link's own text could hold anything.
    for text, span in zip(study.sweep, study.spans(scenario), strict=True):
        plain = re.fullmatch(r"[\w=:,.-]+", text, re.ASCII)
        words += ["--sweep", text if plain else f"{span.row.key}={';'.join(map(link_text, span.values))}"]
    words += [word for key, value in study.fields.items() if key != "sweep" for word in (f"--{key}", value)]
    return " ".join(
        word if re.fullmatch(r"[\w=:.-]+", word) else f'"{word}"' for word in [*words, "--out", "study"]
    )


def study_script(grid: Grid, number: str, plot: SweepPlot) -> str:
    """Prints a line for each point, and saves the figure as sweep.pdf."""
    spans = [span for span in (grid.x, grid.second) if span]
    keys = [span.row.key for span in spans]
    each_point = f"[value_at({', '.join(keys)}) for {keys[0]} in {keys[0]}_values]"
    results = f"[{each_point} for {keys[1]} in {keys[1]}_values]" if grid.second else f"[{each_point}]"
    lines = [
        f"# Written by {provenance_line(grid.scenario)}. All values are in SI units.",
        "import matplotlib.pyplot as plt",
        "import numpy as np",
        "",
        (_library_function(grid, keys, number, plot) or _command_function(grid.scenario, keys, number))
        + _LOOP,
        *(_wrapped(f"{span.row.key}_values = {span.values!r}") for span in spans),
        f"results = np.array({results})",
        "",
        *_drawing(plot, keys),
    ]
    return "\n".join(lines) + "\n"


def _library_function(grid: Grid, keys: list[str], number: str, plot: SweepPlot) -> str:
    """The page's own script, with a variable wherever its scripts at several points differ by that setting.

    Empty if they differ in any other way.
    """
    answered = [
        point for point, reason in zip(grid.points, np.ravel(plot.reasons), strict=True) if not reason
    ]
    if not answered:
        return ""
    ends = [pick(answered, key=partial(_rank, grid, key)) for key in keys for pick in (min, max)]
    points = [*ends, answered[-1], answered[len(answered) // 2], answered[len(answered) // 3]]
    if len(keys) == 2 and all(point[keys[0]] == point[keys[1]] for point in points):
        return ""
    try:
        bodies = [_statements(grid.scenario.changed(point), number) for point in points]
        body = _merged(bodies, {key: [point[key] for point in points] for key in keys})
    except (InputError, _NoCommonScript):
        return ""
    is_varied = all(len({point[key] for point in points}) > 1 for key in keys)
    texts = [text for statement in body if not re.fullmatch(r"(\w+) = \1", text := ast.unparse(statement))]
    lines = textwrap.indent("\n".join(map(_wrapped, texts)), "    ")
    return f"import mobmc_core as mc\n\n\ndef compute({', '.join(keys)}):\n{lines}\n" if is_varied else ""


def _rank(grid: Grid, key: str, point: dict[str, Any]) -> int:
    span = grid.second if grid.second and grid.second.row.key == key else grid.x
    return span.values.index(point[key])


def _statements(scenario: Scenario, number: str) -> list[ast.stmt]:
    """Those of the page's script that the number needs, and then its return."""
    statements, numbers = topic_of(scenario).script(scenario)
    if number not in numbers:
        raise _NoCommonScript
    *earlier, result = ast.parse(
        python_script(scenario, ([*statements, f"return {numbers[number]}"], {}))
    ).body
    kept, needed = [result], _names(result, ast.Load)
    for statement in reversed(earlier):
        if _names(statement, ast.Store) & needed:
            kept.insert(0, statement)
            needed |= _names(statement, ast.Load)
    return kept


def _names(statement: ast.AST, use: type) -> set[str]:
    return {
        node.id for node in ast.walk(statement) if isinstance(node, ast.Name) and isinstance(node.ctx, use)
    }


def _merged(nodes: list[Any], settings: dict[str, list[Any]]) -> Any:
    """One syntax tree for all of `nodes`."""
    first = nodes[0]
    if any(type(node) is not type(first) for node in nodes):
        raise _NoCommonScript
    if isinstance(first, list):
        if any(len(node) != len(first) for node in nodes):
            raise _NoCommonScript
        return [_merged(list(parts), settings) for parts in zip(*nodes, strict=True)]
    if isinstance(first, ast.Constant):
        values = [node.value for node in nodes]
        if len(set(values)) == 1:
            return first
        if values not in settings.values():
            raise _NoCommonScript
        return ast.Name(list(settings)[list(settings.values()).index(values)], ast.Load())
    if isinstance(first, ast.AST):
        merged = copy.copy(first)
        for field in first._fields:
            setattr(merged, field, _merged([getattr(node, field, None) for node in nodes], settings))
        return merged
    if len(set(nodes)) > 1:
        raise _NoCommonScript
    return first


def _command_function(scenario: Scenario, keys: list[str], number: str) -> str:
    settings = ", ".join(f'"{key}": {key}' for key in keys)
    lines = "".join(f"    {line!a}\n" for line in dump_scenario(scenario).splitlines(keepends=True))
    return _THROUGH_THE_COMMAND.format(
        scenario=f"(\n{lines})",
        names=", ".join(keys),
        settings=f"{{{settings}}}",
        page=scenario.page,
        number=number,
    )


def _wrapped(statement: str) -> str:
    """Broken inside its outer brackets, if it is long."""
    parts = re.fullmatch(r"(\w+ = [\w.]*[(\[])(.*)([)\]])", statement)
    if len(statement) <= _WIDTH or not parts:
        return statement
    lines = textwrap.wrap(parts[2], _WIDTH - 8, break_on_hyphens=False, break_long_words=False)
    return "\n    ".join([parts[1], *lines]) + f"\n{parts[3]}"


def _drawing(plot: SweepPlot, keys: list[str]) -> list[str]:
    def label(axis: Axis) -> str:
        return ascii(
            with_unit(for_matplotlib(axis.label), for_matplotlib(pretty_unit(axis.unit), symbols=False))
        )

    def scale(axis: Axis) -> str:
        return repr("log" if axis.log else "linear")

    x = ascii(list(plot.x_names)) if plot.x_names else f"{keys[0]}_values"
    upright = plot.second if plot.is_map and plot.second else plot.y
    if plot.is_map:
        grid = f"{x}, {keys[1]}_values, np.ma.masked_invalid(results)"
        levels = [level * plot.y.factor for level in plot.levels]
        lines = [f"plt.colorbar(plt.pcolormesh({grid}, norm={scale(plot.y)}), label={label(plot.y)})"]
        lines += [f'plt.contour({grid}, {levels}, colors="white").clabel(fmt="%g")'] if levels else []
    else:
        lines = [
            _wrapped(f"names = {[for_matplotlib(series.name) for series in plot.series]!a}"),
            'for name, curve, marker in zip(names, results, "os^Dv<>p" * len(names)):',
            f"    plt.plot({x}, curve, marker=marker, markersize=3, label=name)",
            *(["plt.legend()"] if len(plot.series) > 1 else []),
        ]
    return [
        'plt.rcParams["pdf.fonttype"] = 42',
        *lines,
        f"plt.gca().set(xlabel={label(plot.x)}{'' if plot.x_names else f', xscale={scale(plot.x)}'})",
        f"plt.gca().set(ylabel={label(upright)}, yscale={scale(upright)})",
        'plt.savefig("sweep.pdf", bbox_inches="tight")',
    ]
