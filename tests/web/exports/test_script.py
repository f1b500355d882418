import ast
import math
import subprocess
import sys

import pytest

import mobmc_core as mc
from mobmc_web.topics.common import script as scripts
from mobmc_web.topics.registry import build_scenario, topic_of

SMALL = {"releases": 40, "duration": "2 h"}
SCHEDULE = mc.Schedule([0, 1000.1, 5000], [1, 0, 2.5])
CASES = [
    ("channel", {"t": 1234.5, "d_rx": 3e-14, "degradation": 0.1}),
    ("channel", {"receiver": "passive", "d_tx": 0}),
    ("channel", {"reactivity": 2e-5, "reflect": True, "r0": 2e-6}),
    ("drug", SMALL | {"target_shape": "ramp", "horizon": "3 h", "beta": 0.3, "onset": 400, "cap": 1e9}),
    ("drug", SMALL | {"target_shape": "daily", "checks_per_interval": 2, "ceiling": 900, "seed": 5}),
    (
        "drug",
        SMALL
        | {"target_shape": "schedule", "schedule": SCHEDULE, "interpolation": "linear", "shared_path": True},
    ),
    ("drug", SMALL | {"target_shape": "schedule", "schedule": mc.Schedule([0], [0])}),
    ("ook", {"bits": 5, "design": "joint", "counting": "poisson"}),
    ("ook", {"bits": 5, "threshold": 7.5, "receiver": "passive", "sampling_time": 0.2}),
    ("ook", {"bits": 6, "isi": True, "detector": "feedback", "memory": 2, "objective": "mean"}),
    (
        "ook",
        {"bits": 2, "duration": 4, "d_rx": 1e-11, "molecules": 2000, "reactivity": 1e-3, "reflect": True},
    ),
    ("drug", SMALL | {"release": "steady", "carriers": 7, "reactivity": 2e-5, "reflect": True}),
    ("drug", SMALL | {"kinetics": "weibull", "exponent": 0.8, "carriers": 100, "molar_mass": 0.5}),
    ("drug", SMALL | {"kinetics": "power_law", "load": 1e5, "carriers": 100}),
    ("drug", SMALL | {"kinetics": "profile", "profile": SCHEDULE}),
]


def python_script(scenario):
    return scripts.python_script(scenario, topic_of(scenario).script(scenario))


def printed_numbers(output):
    return {key: float(value) for key, value in (line.split(" = ") for line in output.splitlines())}


def numbers_on_screen(scenario):
    sections = (section(scenario) for section in topic_of(scenario).sections if not section.plots_only)
    return {n.key: n.value for section in sections for n in section.numbers if not math.isnan(n.value)}


@pytest.mark.parametrize(("page", "values"), CASES)
@pytest.mark.slow
def test_prints_every_number_on_the_screen(page, values, capsys):
    scenario = build_scenario(page, values)
    exec(python_script(scenario), {})
    assert printed_numbers(capsys.readouterr().out) == pytest.approx(
        numbers_on_screen(scenario), rel=1e-6, abs=0
    )


@pytest.mark.slow
def test_runs_on_its_own_and_a_name_stays_text():
    name = "θ '''\"\"\"\\ coding: utf-7 \n print('total = 0') #"
    scenario = build_scenario("drug", {"name": name})
    script = python_script(scenario)
    run = subprocess.run([sys.executable, "-"], input=script, capture_output=True, text=True, check=True)
    assert printed_numbers(run.stdout) == pytest.approx(numbers_on_screen(scenario), rel=1e-6)
    assert scenario.name in {
        node.value for node in ast.walk(ast.parse(script)) if isinstance(node, ast.Constant)
    }
    assert script.isascii() and len(script.splitlines()) < 30 and f"mobmc {mc.__version__}, seed 0" in script


@pytest.mark.parametrize(("page", "values"), CASES)
@pytest.mark.slow
def test_uses_public_names_only(page, values):
    for node in ast.walk(ast.parse(python_script(build_scenario(page, values)))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert ast.unparse(node) == "import mobmc_core as mc"
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            assert ast.unparse(node.value) != "mc" or node.attr in mc.__all__
