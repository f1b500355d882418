"""A job that an earlier release finished opens in this one, all the way to the page."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import flask
import pytest
import redis

from mobmc_web.jobs.archive import FORMAT
from mobmc_web.jobs.store import Store
from mobmc_web.results import Answer
from mobmc_web.topics.registry import linked_scenario
from mobmc_web.ui.requests import HANDLERS
from mobmc_web.ui.requests.job_requests import hand_queue_to

FROZEN = Path(__file__).parent / "frozen"
JOB = "ff4fbe04b186e518c3be9aef"


@pytest.fixture
def site_with_old_job(site, tmp_path, monkeypatch, request):
    """Filled without the app's own code, so that the names of files, tables and keys are frozen too."""
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data" / "jobs.sqlite3")) as database:
        database.executescript(
            (FROZEN / getattr(request, "param", "format-1.sql")).read_text(encoding="utf-8")
        )
        rows = database.execute("select queue, key, value from kv").fetchall()
    if url := site.environment.get("MOBMC_REDIS_URL"):
        with redis.Redis.from_url(url) as client:
            for table, key, value in rows:
                client.hset(f"huey.results.{table}", key, value)
    monkeypatch.setattr(Store, "now", lambda _: datetime(2026, 12, 22, tzinfo=UTC).timestamp())
    server = flask.Flask(__name__)
    hand_queue_to(server, site.queue)
    with server.app_context():
        yield site


def test_the_frozen_job_opens(site_with_old_job):
    site_with_old_job.queue.tidy()
    answer = Answer.from_data(site_with_old_job.queue.status(JOB).summary)
    assert answer.number("real_ber").value == 0.1025
    assert answer.plot("ber").series[0].y[:2].tolist() == [0.0025, 0.0015]

    reply = HANDLERS["job"]({"action": "status", "id": JOB, "withQuery": True})
    assert reply["state"] == "done"
    assert "2026-12-28" in reply["text"]
    assert [plot["id"] for plot in reply["answer"]["plots"]] == ["ber", "ber_budget", "efficiency"]
    scenario = linked_scenario("ook", reply["query"])
    assert (scenario.name, scenario["molecules"], scenario["seed"]) == ("Frozen link", 1500, 7)


@pytest.mark.parametrize("site_with_old_job", ["format-1-drug-and-sweep.sql"], indirect=True)
def test_frozen_jobs_of_the_drug_page_open(site_with_old_job):
    for job in ("f47f70a317af8af729e1ad3b", "6655d707d9eb40b425a3cf87"):
        reply = HANDLERS["job"]({"action": "status", "id": job, "withQuery": True})
        assert (reply["state"], linked_scenario("drug", reply["query"]).name) == ("done", "Gel β")
        assert reply["answer"]["numbers"]
    reply = HANDLERS["sweep"]({"action": "status", "id": "6676f1f32408d7954806efff", "withQuery": True})
    doses = reply["plot"]["curves"][0]["traces"][0]["y"]
    assert doses.tolist() == [138037.28255598494, 144399.6695628902, 383478.51280293625]


def test_a_job_from_a_newer_release_is_declined_in_words(site_with_old_job):
    results = site_with_old_job.queue.store.results
    results.put(f"{JOB}/outcome", results.read(f"{JOB}/outcome") | {"format": FORMAT + 1})
    status = site_with_old_job.queue.status(JOB)
    assert (status.state, status.summary) == ("failed", None)
    assert "newer release" in status.message


def test_every_format_so_far_is_frozen():
    assert {path.name for path in FROZEN.iterdir()} >= {f"format-{n}.sql" for n in range(1, FORMAT + 1)}
