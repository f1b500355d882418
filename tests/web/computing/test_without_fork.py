"""As on Windows and macOS, each child loads by itself. Here none finishes loading unless the test lets it."""

from contextlib import closing
from dataclasses import replace
from itertools import count

import psutil
import pytest

from mobmc_web.computing import Call, Dispatcher, Pending, calls
from mobmc_web.computing.child import CallFailed
from tests.deploy.processes import is_alive, wait_for, wait_until_gone
from tests.web.computing import toys

pytestmark = pytest.mark.slow
FRESH = count()
# On one core: for main plots, for the rest, and the spare.
STAFF = 3


class Server:
    def __init__(self, folder):
        self.folder = folder
        self.warm = []
        self.dispatcher = Dispatcher(
            "tests.web.computing.cold_start", 1, 0, urgent_seconds=0.05, other_seconds=0.05
        )

    def started(self):
        return {int(path.stem) for path in self.folder.glob("*.waiting")}

    def cold(self):
        """The one child that is loading."""
        (pid,) = wait_for(lambda: set(filter(psutil.pid_exists, self.started() - set(self.warm))))
        return pid

    def let_load(self, children):
        for _ in range(children):
            before = set(self.dispatcher._in("loading"))
            self.warm.append(self.cold())
            (self.folder / f"{self.warm[-1]}.go").touch()
            wait_for(lambda before=before: before.isdisjoint(self.dispatcher._in("loading")))

    def result(self, call, visitor):
        return wait_for(lambda: isinstance(reply := self.dispatcher.ask(call, visitor), dict) and reply)

    def quick(self, visitor="another", **changes):
        call = Call(toys.where, {"fresh": next(FRESH)}, urgent=True)
        return self.result(replace(call, **changes), visitor)["pid"]

    def spin(self, name, function=toys.spin):
        paths = {"gate": str(self.folder / "gate"), "log": str(self.folder / name)}
        return Call(function, paths, urgent=True, subject=name)

    def overrun(self, call, visitor):
        """The child in which it did."""
        log = self.folder / call.subject
        wait_for(lambda: self.dispatcher.ask(call, visitor) and self.dispatcher._tasks[call.key].slow)
        return int(wait_for(lambda: log.exists() and log.read_text().split())[0])


@pytest.fixture(autouse=True)
def without_fork(monkeypatch):
    monkeypatch.setattr("mobmc_web.computing.dispatcher.START_METHOD", "spawn")


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("COLD_START_FOLDER", str(tmp_path))
    monkeypatch.setattr(calls, "PATIENCE_SECONDS", 1e4)
    monkeypatch.setattr("mobmc_web.computing.dispatcher._TURN_SECONDS", 0.02)
    running = Server(tmp_path)
    with closing(running.dispatcher):
        yield running
    wait_for(lambda: not any(map(psutil.pid_exists, running.started())))


def test_at_the_start_one_child_loads_alone_and_takes_every_call(server):
    early = Call(toys.where, {})
    assert server.dispatcher.ask(early, "visitor").state == "waiting"
    server.let_load(1)
    server.dispatcher.wait_until_started()
    assert [server.result(early, "visitor")["pid"]] == [server.quick()] == server.warm


def test_after_an_overrun_its_visitor_and_others_get_a_loaded_child(server):
    server.let_load(STAFF)
    slow = server.overrun(server.spin("a"), "visitor")
    answering = {server.quick("visitor", urgent=False), server.quick("visitor", subject="a"), server.quick()}
    assert answering == set(server.warm) - {slow}
    (server.folder / "gate").touch()
    assert server.result(server.spin("a"), "visitor")["pid"] == slow
    assert (server.folder / "a").read_text().split() == [str(slow)]


def test_a_drag_through_slow_settings_costs_no_child(server):
    server.let_load(STAFF)
    for step in range(3 * STAFF):
        server.overrun(server.spin(f"step {step}"), "visitor")
    assert server.quick("visitor", subject="quick settings") in server.warm
    assert all(map(psutil.pid_exists, server.warm))
    assert server.started() == {*server.warm, server.cold()}


@pytest.mark.parametrize("function", [toys.spin, toys.misreport])
def test_when_slow_calls_hold_every_child_the_newest_makes_way_and_is_finished_later(server, function):
    server.let_load(STAFF)
    slow = {name: server.spin(name, function) for name in "abcde"}
    pids = {name: server.overrun(call, name) for name, call in slow.items()}
    assert {server.quick(), server.quick(urgent=False)} <= set(server.warm)
    (server.folder / "gate").touch()
    assert all(server.result(call, name)["pid"] in server.warm for name, call in slow.items())
    assert (server.folder / "a").read_text().split() == [str(pids["a"])]


def test_a_call_that_cannot_be_interrupted_is_passed_over_and_at_last_killed(server):
    server.let_load(STAFF)
    for name in "ab":
        server.overrun(server.spin(name), name)
    stuck = psutil.Process(server.overrun(server.spin("c", toys.stubborn), "c"))
    assert server.quick("c", subject="quick settings") in set(server.warm) - {stuck.pid}
    assert is_alive(stuck)
    server.let_load(STAFF)
    wait_until_gone([stuck])
    assert server.quick() in server.warm


def test_children_that_die_are_stood_in_for_and_replaced(server):
    server.let_load(STAFF)
    with pytest.raises(CallFailed, match="its process ended"):
        server.result(Call(toys.fail, {"how": "exit"}, urgent=True), "visitor")
    idle = psutil.Process(server.quick())
    idle.kill()
    wait_for(lambda: not idle.is_running())  # The dispatcher notices without a call.
    (last,) = filter(psutil.pid_exists, server.warm)
    assert server.quick() == server.quick(urgent=False) == last
    psutil.Process(loading := server.cold()).kill()
    wait_for(lambda: not psutil.pid_exists(loading))
    server.let_load(2)
    assert server.quick() in server.warm[STAFF:]


def test_a_call_that_a_dying_child_never_took_goes_to_another(server):
    server.let_load(STAFF)
    dying = psutil.Process(server.quick())
    dying.suspend()
    wait_for(lambda: dying.status() == psutil.STATUS_STOPPED)
    call = Call(toys.where, {}, urgent=True)
    assert server.dispatcher.ask(call, "visitor").state == "running"
    dying.kill()
    assert server.result(call, "visitor")["pid"] in set(server.warm) - {dying.pid}


def test_the_number_of_children_is_bounded(server):
    server.let_load(STAFF)
    for name in "abcd":
        server.overrun(server.spin(name), name)
        server.let_load(1)
    for name in "efg":
        server.overrun(server.spin(name), name)
    assert server.quick() in server.warm
    assert server.started() == set(server.warm) and not server.dispatcher._in("loading")
    assert isinstance(server.dispatcher.ask(server.spin("g"), "g"), Pending)


def test_children_that_cannot_load_fail_the_call_and_are_not_started_for_ever():
    with closing(Dispatcher("no_such_module", 1, 0)) as dispatcher:
        dispatcher.wait_until_started()
        wait_for(lambda: not dispatcher._stations)
        with pytest.raises(CallFailed, match="no process could be started"):
            wait_for(lambda: isinstance(dispatcher.ask(Call(toys.where, {}), "visitor"), dict))
