"""The manual's examples run, and its numbers are the code's."""

import json
import re
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import flask
import pytest

import mobmc_core as mc
from mobmc_web.cli.settings_manual import reference
from mobmc_web.jobs.board import Pulse
from mobmc_web.serving import Settings, protect
from mobmc_web.serving.queue import open_queue
from tests.manual import NUMBER, agrees, misquoted_in

ROOT = Path(__file__).parents[1]
TEXTS = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
_SCHEDULE, _ASSAY = "core.inputs._schedules.roles.LIMITS", "core.inputs._release.roles.RELEASE_LIMITS"
_TRACKS, _SETTINGS = "core.inputs._tracks.roles.TRACK_LIMITS", "web.serving.settings.Settings"
_TRACE, _FIT = "core.inputs._traces.roles.TRACE_LIMITS", "core.measurement._trace"
_QUEUE, _REQUEST = "web.jobs.job_queue", "web.serving.request_limits"
_FILE = "web.ui.requests.large_files.MAX_FILE_BYTES"
# By page: a phrase, and the constant behind each of its numbers.
LIMITS = {
    "files.md": {
        "typed value | {} characters": "core.inputs._quantity.MAX_LENGTH",
        "name | {} characters": "web.scenario.scenario.MAX_NAME_LENGTH",
        "{}, {} rows and {} columns": f"{_SCHEDULE}.bytes {_SCHEDULE}.rows {_SCHEDULE}.columns",
        "first {} filled rows": "core.inputs._sheets.HEAD_ROWS",
        "profile | {} rows": "web.scenario.form.MOST_PROFILE_ROWS",
        "{} and {} XML tags": "core.inputs._workbook._MAX_UNPACKED core.inputs._workbook._MAX_TAGS",
        "{}, and {} rows of tables": "web.scenario.file.MAX_BYTES web.scenario.file._MAX_ROWS",
        "up to {} kept curves": "web.scenario.view.MOST_KEPT",
    },
    "measurements.md": {
        "{} rows and {} columns; {}, or {} on": f"{_TRACKS}.rows {_TRACKS}.columns {_TRACKS}.bytes {_FILE}",
        "{}, {} rows, {} columns": f"{_ASSAY}.bytes {_ASSAY}.rows {_ASSAY}.columns",
        "and {} curves": "core.inputs._release.pooling.MAX_CURVES",
        "Up to {} rows": "core.inputs._release.stacking._MOST_ROWS",
        "step over {} times": "core.measurement._sense._WILD_STEP",
        "steps over {} times": "core.measurement._sense._LONG_STEP",
        "at most {}, {} samples and {} bits": f"{_TRACE}.bytes {_TRACE}.rows {_FIT}.arguments.MOST_BITS",
        "up to {} repeats": f"{_FIT}.repeats.MOST_REPEATS",
    },
    "deployment.md": {
        "{} jobs, or one per": "web.jobs.board.JOBS_AT_ONCE",
        "one browser | {}": f"{_QUEUE}.MAX_JOBS_PER_OWNER",
        "{} characters, {} chunks": f"{_QUEUE}.MAX_REQUEST_LENGTH {_QUEUE}.MAX_CHUNKS",
        "{} of working data and {} hours": f"web.jobs.turn.MAX_BYTES_PER_JOB {_QUEUE}.MAX_HOURS",
        "results | {}": "web.jobs.archive.MAX_RESULTS",
        "interrupted {} times": "web.jobs.worker.MAX_ATTEMPTS",
        "{} s of processor time": "web.jobs.worker.GRACE_PROCESSOR_SECONDS",
        "shares {} connections": "web.jobs.store.REDIS_CONNECTIONS",
        "{} s for each answer": "web.jobs.store.REDIS_SECONDS",
        "{}, {} JSON values": f"{_REQUEST}.MAX_BODY_BYTES {_REQUEST}.MAX_VALUES",
        "{} levels and {} arguments": f"{_REQUEST}.MAX_DEPTH {_REQUEST}.MAX_CALLBACK_ARGUMENTS",
        "measurement's file | {}": _FILE,
        "`#` | {}": f"{_REQUEST}.MAX_URL_CHARACTERS",
        "up to {} cores": "web.ui.requests.computed._MOST_CORES",
        **{
            f"`MOBMC_{name.upper()}` | `{{}}`": f"{_SETTINGS}.{name}"
            for name, default in vars(Settings).items()
            if type(default) in (int, float) and not name.startswith("_")
        },
    },
    "studies.md": {
        "{} values of a setting and {} points": "web.studies.live.MOST_VALUES web.studies.live.MOST_POINTS",
        "command takes {}": "web.scenario.study.MAX_POINTS",
        "up to {} curves": "web.studies.figure.MOST_CURVES",
        "up to {} results": "web.scenario.view.MOST_KEPT",
    },
    "pages.md": {"keeps for {} days": f"{_SETTINGS}.result_days"},
    "ook.md": {
        "at most {} bits": "core.ook._link.MOST_BITS",
        "η are at most {}": "core.ook._link.MOST_MOLECULES",
    },
    "drug-delivery.md": {"up to {} sampled paths": "core.drug._reliable._MOST_PATHS"},
    "simulation.md": {
        "`count` is at most {}": "core.simulation._batches.MAX_COUNT",
        "at most {} values": "core.simulation._transceivers.MAX_DISTANCES",
        "up to {} carriers are walked": "core.simulation._swarms.MOST_WALKED",
        "or {} check": "web.topics.drug.reliable.MOST_CHECKS",
    },
}


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", [path for path in TEXTS if "```python" in TEXTS[path]], ids=lambda path: path.name
)
def test_python_examples_run_and_give_the_numbers_in_their_comments(path):
    subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-m", "tests.manual", path], cwd=ROOT, check=True
    )


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("1 / 46.6  # 0.0215", "1 / 46.6  # 0.022"),
        ("print(7.584e6, 2)  # 7.58 million, by Theorem 3", "print(7.586e6, 2)  # 7.58 million"),
        ("for x in [3]:\n    x, 1e4  # 3 and 10,000", "for x in [3]:\n    x, 1e4  # 3 and 1000"),
        ("([[1, 2, 3]] * 2)  # shape (2, 3)", "([[1, 2, 3]] * 2)  # shape (3, 2)"),
        ("x = 1  # the default", "x = 1  # 2"),
    ],
)
def test_a_misquoted_number_is_caught(right, wrong):
    assert (len(misquoted_in(right)), len(misquoted_in(wrong))) == (0, 1)


def quoted(page, phrase):
    """The numbers that stand for each {} in the phrase, wherever the page has it."""
    pattern = f"({NUMBER})".join(map(re.escape, phrase.split("{}")))
    found = [
        " ".join(each.groups())
        for each in re.finditer(pattern, " ".join(TEXTS[ROOT / "docs" / page].split()))
    ]
    assert found, f"{page} no longer says: {phrase}"
    return found


@pytest.mark.parametrize(("page", "phrase"), [(page, phrase) for page in LIMITS for phrase in LIMITS[page]])
def test_a_stated_limit_is_the_codes(page, phrase):
    values = [resolve_name(f"mobmc_{name}") for name in LIMITS[page][phrase].split()]
    assert len(values) == phrase.count("{}")
    assert all(agrees(text, values) for text in quoted(page, phrase)), values


@pytest.mark.slow
@pytest.mark.parametrize("column", [0, 1])
def test_the_table_of_designs(column):
    molecules, channel = (1e4, 1e5)[column], mc.Channel(d_rx=1e-13)
    paper, full = mc.OokLink(channel), mc.OokLink(channel, counting="poisson", isi=True)
    two_steps = paper.best_release(molecules, paper.best_threshold(molecules).threshold)
    designs = [
        two_steps,
        paper.best_design(molecules),
        full.evaluate(two_steps.alpha, two_steps.threshold),
        full.best_threshold(molecules),
        full.best_design(molecules),
    ]
    table = TEXTS[ROOT / "docs/ook.md"].partition("| A = 1e4 | A = 1e5 |")[2].partition("\n\n")[0]
    cells = [row.split("|")[3 + column] for row in table.splitlines()[2:]]
    rates = [design.max_ber for design in designs]
    assert len(cells) == len(rates) and agrees(" ".join(cells), rates), rates


def test_the_measured_d_that_the_commands_pass_on():
    (text,) = quoted("measurements.md", "--d-tx {}")
    assert agrees(text, [mc.estimate_diffusion(mc.read_tracks(mc.sample_tracks())).value])


def test_the_quoted_reply_of_the_health_check(tmp_path):
    """It is the only output of a command that the manual quotes. Another needs a test of its own."""
    (reply,) = re.findall(r"^\$ .*\n(.*)", "".join(TEXTS.values()), re.MULTILINE)
    protect(server := flask.Flask(__name__), settings := Settings(data_dir=tmp_path))
    queue = open_queue(settings)
    for worker in "ab":
        queue.huey.put(f"worker/{worker}", vars(Pulse(queue.store.now())))
    assert server.test_client().get("/healthz").json == json.loads(reply)


def test_the_table_of_settings_is_current():
    assert TEXTS[ROOT / "docs/settings.md"] == reference()
