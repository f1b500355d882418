"""Slow work leaves the quick lane, is done once, and stops when nobody wants it."""

import os
from contextlib import closing
from dataclasses import replace
from itertools import count

import psutil
import pytest

from mobmc_web.computing import Call, Dispatcher, Pending, calls
from mobmc_web.computing.child import CallFailed
from tests.deploy.processes import wait_for
from tests.web.computing import toys

pytestmark = pytest.mark.slow
FRESH = count()


@pytest.fixture
def dispatcher():
    running = Dispatcher(toys.__name__, 1, 2, urgent_seconds=0.05, other_seconds=0.05)
    yield running
    running.close()


@pytest.fixture
def spin(tmp_path):
    def call(name="a"):
        paths = {"gate": str(tmp_path / "gate"), "log": str(tmp_path / name)}
        return Call(toys.spin, paths, urgent=True, subject=name)

    yield call
    (tmp_path / "gate").touch()


def result(dispatcher, call, visitor):
    return wait_for(lambda: isinstance(reply := dispatcher.ask(call, visitor), dict) and reply)


def until_slow(dispatcher, call, visitor):
    wait_for(lambda: dispatcher.ask(call, visitor).state == "slow")
    with open(call.argument["log"]) as log:
        return int(log.readlines()[-1])


def quick(subject=None):
    return Call(toys.where, {"fresh": next(FRESH)}, urgent=True, subject=subject)


def test_slow_work_makes_way_and_loses_nothing(dispatcher, spin, tmp_path):
    pid = until_slow(dispatcher, spin(), "slow visitor")
    other = result(dispatcher, quick(), "another")
    assert other["pid"] != pid and other["niceness"] == os.nice(0)
    (tmp_path / "gate").touch()
    assert result(dispatcher, spin(), "slow visitor") == {"pid": pid, "niceness": min(os.nice(0) + 2, 19)}
    # The next call is predicted slow, and finds what the first cached. As it is quick, the third is not.
    assert result(dispatcher, quick(), "slow visitor")["pid"] == pid
    assert result(dispatcher, quick(), "slow visitor")["pid"] == other["pid"]


def test_a_class_that_opens_one_link_computes_it_once(dispatcher, spin, tmp_path):
    pid = until_slow(dispatcher, spin(), "teacher")
    assert all(isinstance(dispatcher.ask(spin(), f"student {n}"), Pending) for n in range(2))
    result(dispatcher, quick("other settings"), "teacher")
    (tmp_path / "gate").touch()
    assert {result(dispatcher, spin(), f"student {n}")["pid"] for n in range(30)} == {pid}
    assert (tmp_path / "a").read_text().split() == [str(pid)]


def test_work_stops_when_its_visitor_moves_on(dispatcher, spin, monkeypatch):
    monkeypatch.setattr(calls, "PATIENCE_SECONDS", 1e4)
    pid = until_slow(dispatcher, spin(), "visitor")
    result(dispatcher, quick("other settings"), "visitor")
    assert wait_for(lambda: not psutil.pid_exists(pid))


def test_work_stops_when_its_visitor_leaves(dispatcher, spin):
    pid = until_slow(dispatcher, spin(), "visitor")
    assert wait_for(lambda: not psutil.pid_exists(pid))


def test_more_slow_calls_than_places_wait_their_turn(dispatcher, spin, tmp_path, monkeypatch):
    monkeypatch.setattr(calls, "PATIENCE_SECONDS", 1e4)
    for name in "abcd":
        until_slow(dispatcher, spin(name), name)
    wait_for(lambda: dispatcher.ask(spin("e"), "e").state == "waiting" and (tmp_path / "e").exists())
    assert result(dispatcher, quick(), "another")["niceness"] == os.nice(0)
    (tmp_path / "gate").touch()
    assert all(result(dispatcher, spin(name), name) for name in "abcde")


def test_a_refusal_is_remembered_and_a_bug_is_logged_and_forgotten(tmp_path, caplog):
    refused, broken = (
        Call(toys.fail, {"how": how, "log": str(tmp_path / "log"), "words": "a visitor's words"})
        for how in ("refuse", "break")
    )
    with closing(Dispatcher(toys.__name__, 1, 2, other_seconds=1e4)) as dispatcher:
        for _ in range(2):
            assert result(dispatcher, refused, "v") == {"error": "a visitor's words"}
            with pytest.raises(CallFailed, match=r"^ValueError$"):
                result(dispatcher, broken, "v")
    ran = (tmp_path / "log").read_text().split()
    assert ran.count("refuse") == 1 < ran.count("break") == caplog.text.count("Traceback")
    assert "toys.py" in caplog.text and "a visitor's words" not in caplog.text


def test_a_process_that_ends_spares_the_next_call(dispatcher):
    with pytest.raises(CallFailed, match="its process ended"):
        result(dispatcher, Call(toys.fail, {"how": "exit"}), "v")
    assert result(dispatcher, Call(toys.where, {}), "v")["niceness"] == min(os.nice(0) + 1, 19)


@pytest.mark.parametrize("has_paused", [True, False])
def test_the_newest_settings_go_first_unless_a_visitor_has_paused(spin, tmp_path, monkeypatch, has_paused):
    monkeypatch.setattr("mobmc_web.computing.dispatcher._PAUSED_SECONDS", 0.0 if has_paused else 1e4)
    monkeypatch.setattr(calls, "PATIENCE_SECONDS", 1e4)
    monkeypatch.setattr("mobmc_web.computing.dispatcher._TURN_SECONDS", 0.01)
    with closing(Dispatcher(toys.__name__, 1, 2, other_seconds=1e4)) as dispatcher:
        for subject in ("paused", "moving"):
            result(dispatcher, quick(subject), subject)
        in_the_way = replace(spin("in the way"), urgent=False)
        wait_for(lambda: dispatcher.ask(in_the_way, "another").state == "running")
        parts = {name: Call(toys.when, {"for": name}, subject=name) for name in ("moving", "paused")}
        assert all(dispatcher.ask(part, name).state == "waiting" for name, part in parts.items())
        (tmp_path / "gate").touch()
        moving, paused = (result(dispatcher, part, name)["time"] for name, part in parts.items())
    assert (paused < moving) == has_paused
