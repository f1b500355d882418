"""Requests that skip the controls. The server checks everything itself, and names the limit."""

import json

import pytest
import requests

from mobmc_web.ui.requests import HANDLERS
from tests.deploy.processes import PATIENCE_SECONDS
from tests.deploy.running_app import SHORT_JOB, App

WRONG_VALUES = [None, True, -1, 1e308, "", "NaN", "\x00", [], [[]], {}, {"d_tx": []}]
GOOD_REQUEST = {
    "page": "drug",
    "query": "releases=10",
    "link": "",
    "edits": {},
    "section": "none",
    "index": 0,
    "format": "csv",
    "plot": "release",
    "kept": [],
    "jobs": [],
    "purpose": "schedule",
    "base64": "",
    "action": "status",
    "id": "0" * 24,
    "radius": "1",
    "temperature": "300",
    "viscosity": "1",
}


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with App(data_dir=tmp_path_factory.mktemp("data"), job_workers=0) as running:
        yield running
        running.check_pages()
        assert "Traceback" not in running.log


def post(app, body, lane="headline"):
    headers = {"Content-Type": "application/json"}
    return requests.post(f"{app.url}api/{lane}", body, headers=headers, timeout=PATIENCE_SECONDS)


def headline_with(raw_value):
    body = {"request": {"page": "drug", "edits": {"beta": "RAW"}}}
    return json.dumps(body).replace('"RAW"', raw_value).encode()


def test_a_setting_past_its_limit_is_refused_by_every_route(app):
    for key, value, words in [
        ("releases", "1000000000", "from 1 to 100"),
        ("beta", "NaN", "beta"),
        ("d_tx", "-1", "d_tx"),
        ("samples", "1e30", "samples"),
    ]:
        query = f"{key}={value}"
        assert words in app.ask("headline", page="drug", query=query)["error"]
        assert words in app.ask("download", page="drug", query=query, format="toml")["error"]
        assert words in app.ask("job", action="start", kind="drug", query=query, owner="a visitor")["error"]
        assert key in app.ask("headline", page="drug", query="releases=10", edits={key: value})["problems"]


def test_a_job_that_would_run_for_days_is_refused(app):
    query = "releases=100000&samples=100000000"
    assert "limit" in app.ask("job", action="start", kind="drug", query=query, owner="a visitor")["error"]


def test_a_huge_or_deep_body_is_refused(app):
    for value, status, words in [
        ("NaN", 400, "finite numbers"),
        ("[" * 100_000 + "]" * 100_000, 400, "limit of 32 levels"),
        ("[" + "[]," * 5_000_000 + "0]", 413, "limit of 500,000 values"),
        ('"' + "x" * 25_000_000 + '"', 413, "limit of 20 MB"),
    ]:
        response = post(app, headline_with(value))
        assert (response.status_code, words in response.text) == (status, True)
    of_unstated_length = post(app, iter([headline_with('"' + "x" * 21_000_000 + '"')]))
    assert of_unstated_length.status_code == 413


def test_a_wrong_type_never_fails_the_server(app):
    for value in [*WRONG_VALUES, {"request": {}, "more": 1}]:
        assert post(app, json.dumps(value)).status_code == 400
    for lane in HANDLERS:
        for value in WRONG_VALUES:
            assert post(app, json.dumps({"request": value}), lane).status_code == 200, (lane, value)
        for turn, name in enumerate(GOOD_REQUEST):
            for value in WRONG_VALUES[turn % 3 :: 3]:
                body = {"request": GOOD_REQUEST | {"format": "toml", name: value}}
                assert post(app, json.dumps(body), lane).status_code == 200, (lane, name, value)
    for value in WRONG_VALUES[3:]:
        assert (
            "releases"
            in app.ask("headline", page="drug", query="releases=10", edits={"releases": value})["problems"]
        )


def test_the_lack_of_a_worker_is_reported(app):
    job = app.try_job(SHORT_JOB, "an early visitor")["id"]
    assert "No worker is running" in app.status(job)["text"]
    app.ask("job", action="cancel", id=job, owner="an early visitor")
    assert app.health()["queue"]["status"] == "no workers"
    assert app.get("healthz?strict").status_code == 503


def test_a_flood_of_jobs_meets_both_limits(app):
    owners = ["one visitor"] * 6 + [f"visitor {number}" for number in range(110)]
    replies = [app.try_job(SHORT_JOB, owner) for owner in owners]
    assert "limit of 5 unfinished jobs" in replies[5]["error"]
    assert "limit of 100 jobs" in replies[-1]["error"]
    accepted = {reply["id"]: owner for reply, owner in zip(replies, owners, strict=True) if "id" in reply}
    assert len(accepted) == 100
    assert not app.ask("job", action="cancel", id=replies[0]["id"], owner="visitor 0")["cancelled"]
    for job, owner in accepted.items():
        assert app.ask("job", action="cancel", id=job, owner=owner)["cancelled"]
