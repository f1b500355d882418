"""A ValueError from a bug is mobmc's own fault in every layer, and a user's mistake never is.

The child processes, the engines and the queue have such tests in their own folders.
"""

import io
import json
import subprocess
import sys
from pathlib import Path

import dash
import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.inputs import _quantity
from mobmc_web.cli import main
from mobmc_web.scenario.file import load_view
from mobmc_web.scenario.study import Study
from mobmc_web.serving import Settings, protect
from mobmc_web.studies.live import LiveSweep, LiveSweepKind
from mobmc_web.studies.solve import solve
from mobmc_web.topics.registry import FORMS, build_scenario, linked_scenario
from mobmc_web.ui.requests import HANDLERS, uploads
from mobmc_web.ui.requests.joining import joining
from mobmc_web.ui.requests.lanes import add_lane, view_of
from mobmc_web.work import run
from mobmc_web.work.faults import OUR_FAULT

BUG = "negative dimensions"
SCENARIO = b'format = 1\npage = "drug"\n'
MANY_FIELDS = "sweep=beta=0,1" + "&a=1" * 300


def planted_bug(*_):
    np.zeros(-1)


@pytest.fixture
def bug_in_units(monkeypatch):
    monkeypatch.setattr(_quantity, "_conversion", planted_bug)


@pytest.fixture
def bug_far_away(monkeypatch):
    """In the analysis, from r0 = 15 µm on."""
    cir = mc.Channel.cir
    monkeypatch.setattr(
        mc.Channel,
        "cir",
        lambda self, *args, **more: (planted_bug if self.r0 > 15e-6 else cir)(self, *args, **more),
    )


def test_programs_that_catch_a_value_error_still_catch_a_refusal():
    with pytest.raises(ValueError, match="wrong dimension"):
        mc.parse_quantity("5 kg", "m")


@pytest.mark.parametrize(
    "read",
    [
        lambda: mc.parse_quantity("5 um", "m"),
        lambda: mc.read_tracks(mc.sample_tracks()),
        lambda: mc.read_release(io.BytesIO(b"time,released (%)\n1 h,10\n2 h,20\n3 h,25\n4 h,28\n")),
        lambda: linked_scenario("drug", "r0=12.3um"),
        lambda: build_scenario("drug").merged({"target": "1 pmol/h"}),
        lambda: load_view(SCENARIO + b'schedule = [["8 h", 1]]', FORMS),
        lambda: Study(("r0=5um,6um",)).spans(build_scenario("drug")),
        lambda: HANDLERS["calculator"]({"radius": "1 um", "temperature": "300", "viscosity": "1"}),
    ],
)
def test_a_reader_lets_a_bug_through(read, bug_in_units):
    with pytest.raises(ValueError, match=BUG) as raised:
        read()
    assert not isinstance(raised.value, mc.InputError)


@pytest.mark.parametrize(
    "study",
    [
        lambda scenario: run(LiveSweepKind(), LiveSweep(scenario, Study(("r0=1e-5,2.03e-5",))).request),
        lambda scenario: solve(scenario, "r0", "mean", "1e-9"),
    ],
)
def test_a_bug_is_no_gap_in_a_study(study, bug_far_away):
    with pytest.raises(ValueError, match=BUG) as raised:
        study(build_scenario("channel"))
    assert not isinstance(raised.value, mc.InputError)


def test_a_lane_answers_a_mistake_and_logs_a_bug(bug_in_units, caplog):
    app = dash.Dash()
    app.layout = dash.html.Div()
    add_lane(app, "calculator", HANDLERS["calculator"])
    app.setup_apis()
    protect(app.server, Settings())
    mistake, bug = (
        app.server.test_client().post("/api/calculator", json={"request": {"radius": radius}})
        for radius in ("wide", "1 um")
    )
    assert mistake.status_code == 200 and "radius" in mistake.json["error"]
    assert bug.status_code == 500 and OUR_FAULT in bug.text and BUG not in bug.text
    assert caplog.text.count("in planted_bug") == 1


def test_the_command_has_a_status_for_its_own_faults(bug_far_away, capsys):
    assert main(["channel", "--r0", "-1"]) == 2
    assert "Traceback" not in capsys.readouterr().err
    assert main(["channel", "--r0", "2.03e-5"]) == 70
    said = capsys.readouterr().err
    assert BUG in said and "in planted_bug" in said and OUR_FAULT in said


@pytest.mark.parametrize("values", ["1e-5,2.03e-5,3.07e-5", "2.03e-5,3.07e-5"])
def test_a_sweep_keeps_its_other_points_and_owns_up(values, bug_far_away, capsys):
    assert main(["channel", "--sweep", f"r0={values}", "--json", "--workers", "1"]) == 70
    printed, said = capsys.readouterr()
    rows = json.loads(printed)["rows"]
    assert [OUR_FAULT in row["error"] for row in rows] == [float(r0) > 15e-6 for r0 in values.split(",")]
    assert said.count("in planted_bug") == 1


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: uploads.upload({"base64": "µ"}),
        lambda: Study.from_query(MANY_FIELDS),
        lambda: view_of({"page": "drug", "study": MANY_FIELDS}),
        lambda: joining(list)({"root": "http://[localhost/"}),
        lambda: joining(list)({"root": "http://localhost:port/"}),
        lambda: load_view(SCENARIO + b"reflect = 0x" + b"f" * 5000, FORMS),
        lambda: load_view(SCENARIO + b"beta = " + b"9" * 5000, FORMS),
        lambda: mc.read_tracks("a\0b.csv"),
    ],
)
def test_bad_input_that_a_library_finds_is_the_users_mistake(mistake):
    with pytest.raises(mc.InputError):
        mistake()


def test_refusing_an_option_of_the_server_loads_no_numpy():
    """gunicorn's settings import the same modules, and limit BLAS's threads only afterwards."""
    script = (
        "import sys, mobmc_web.serving.web_process; from mobmc_web.cli import main;"
        "print(main(['serve', '--port', 'x']), main(['serve', '--x']), 'numpy' in sys.modules)"
    )
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True).split() == [
        "2",
        "2",
        "False",
    ]
