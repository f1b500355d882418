"""All that a page can ask of the server for one case. Each question raises if it gets no sound reply."""

import importlib
import random
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd

import mobmc_core as mc
from mobmc_web.results import Answer, exports
from mobmc_web.topics.channel.scene import scene
from mobmc_web.topics.measure.trace_options import sample_file
from mobmc_web.topics.registry import build_scenario, linked_scenario, topic_of
from mobmc_web.ui.controls import box_state
from mobmc_web.ui.requests import HANDLERS, warm_start  # noqa: F401 (so that no question pays for the imports)
from mobmc_web.ui.stops import stops
from tests.any_setting.draws import with_tables
from tests.any_setting.soundness import check_answer, check_text, refusals_name_their_cause

_FEWEST_REALISATIONS = 100
_JOB_SECONDS = 3  # of processor time


class _Cancelled(Exception):
    pass


mc.parse_quantity("1 um", "m")  # Loads the units once, before the processes fork.


def questions(case):
    """By name."""
    if case.page == "measure":
        return {reader: partial(_measure, reader, case.settings) for reader in ("trace", "tracks", "release")}
    visit = _Visit(build_scenario(case.page, with_tables(case.settings)))
    topic = topic_of(visit.scenario)
    asked = {"controls": _controls} | {each.name: partial(_section, each) for each in topic.sections[1:]}
    asked |= {"explanations": _explanations, "files": _files, "figure": partial(_figure, case.seed)}
    asked |= {"scene": _scene} if case.page == "channel" else {}
    asked |= {f"job {job.name}": partial(_job, job.kind) for job in topic.jobs}
    return {"headline": visit.open} | {name: partial(visit.ask, each) for name, each in asked.items()}


class _Visit:
    def __init__(self, scenario):
        self.scenario, self._is_answered = scenario, False

    def open(self):
        """Like a user, take back each setting that a refusal names. Otherwise few cases would get further."""
        topic, as_drawn = topic_of(self.scenario), self.scenario
        while True:
            with refusals_name_their_cause(self.scenario) as named:
                check_answer(topic.sections[0](self.scenario), self.scenario)
                self._is_answered = True
            defaults = {key: topic.scenario()[key] for key in named if key in self.scenario.parameters}
            if (mended := self.scenario.merged(defaults)[0]) == self.scenario:
                return self._is_answered and self.scenario == as_drawn
            self.scenario = mended

    def ask(self, question):
        """Whether it was answered. The page asks nothing more while its headline is refused."""
        if self._is_answered:
            with refusals_name_their_cause(self.scenario):
                question(self.scenario)
                return True
        return False


def _request(scenario, **more):
    return {"page": scenario.page, "query": scenario.query, **more}


def _controls(scenario):
    assert linked_scenario(scenario.page, scenario.query).values == scenario.values
    for key, row in scenario.parameters.items():
        if row.kind != "text":
            check_text(str([box_state(scenario.shown(key), scenario[key]), *stops(scenario.shown(key))]))
    check_text(HANDLERS["receptors"](_request(scenario, receptors="800", receptor_radius="1"))["text"])


def _section(section, scenario):
    check_answer(section(scenario), scenario)


def _explanations(scenario):
    for question in topic_of(scenario).questions:
        with refusals_name_their_cause(scenario), scenario.refusals_in_words():
            check_text(question.explain(scenario))


def _files(scenario):
    for kind in ("toml", "tex"):
        HANDLERS["download"](_request(scenario, format=kind))
    compile(HANDLERS["download"](_request(scenario, format="py"))["text"], "script", "exec")


def _figure(seed, scenario):
    plot = random.Random(seed).choice(topic_of(scenario).answer(scenario).plots)
    assert all(exports.plot_file(plot, scenario, kind) for kind in ("csv", "mat", "svg"))


def _scene(scenario):
    check_text(str(scene(scenario, 0)))


def _job(kind, scenario):
    """Its first chunk, and the report on that. A job may take minutes, if it can be cancelled meanwhile."""
    scenario, end = scenario.changed({"samples": _FEWEST_REALISATIONS}), time.process_time() + _JOB_SECONDS

    def tick(fraction):
        assert 0 <= fraction <= 1, f"the progress is no fraction: {fraction}"
        if time.process_time() > end:
            raise _Cancelled

    assert kind.chunk_count(scenario.query) >= 1
    with suppress(_Cancelled):
        chunk = kind.run_chunk(scenario.query, 0, tick)
        check_answer(Answer.from_data(kind.summarize(scenario.query, [chunk])), scenario)


def _measure(reader, options):
    content = mc.sample_release().getvalue() if reader == "release" else _tracks_in_pixels()
    if reader == "trace":
        content, options = sample_file()[0], options | {"time_unit": ""}
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "table.csv")).write_bytes(content)
        reply = importlib.import_module("pages.measure").FILE_HANDLERS[reader]({"path": str(path), **options})
    if "error" in reply:
        # The cause is a setting, or a row of the file that the settings make impossible.
        assert reply.get("needs") or reply["error"].startswith("Row "), f"names no cause: {reply['error']}"
        check_text(reply["error"])
        return False
    answer = reply["answer"]
    check_text(str([answer["sentence"], answer["numbers"], answer["notices"], reply["table"], reply["uses"]]))
    return True


def _tracks_in_pixels():
    table = pd.read_csv(mc.sample_tracks(), header=0, names=["particle", "frame", "x", "y"])
    return table.assign(frame=table["frame"].rank(method="dense").astype(int)).to_csv(index=False).encode()
