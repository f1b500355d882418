"""One request gives one result in this process and on a pool, and a pool leaves nothing behind."""

import multiprocessing
import signal
import sys
from itertools import accumulate

import pytest

from mobmc_core import InputError
from mobmc_web.work import EngineError, Pool, ThisProcess, pool, run
from mobmc_web.work.faults import describe
from tests.deploy.processes import Process, wait_for, wait_until_gone
from tests.web.work import toy

DRAWS = [toy.draw(index) for index in range(500)]


@pytest.fixture(params=[ThisProcess(), Pool(1), Pool(3), Pool()], ids=["here", "one", "three", "automatic"])
def engine(request):
    yield request.param
    assert not multiprocessing.active_children()


def test_work_stops_at_the_shortest_complete_run(engine, tmp_path):
    needed = next(count for count, total in enumerate(accumulate(DRAWS), 1) if total >= 6)
    seen = []
    summary = run(
        toy.Toy(), toy.request(chunks=500, enough=6, seconds=0.03, notes=tmp_path), engine, seen.append
    )
    assert summary["draws"] == DRAWS[:needed]
    assert len(toy.runs(tmp_path)) < 3 * needed
    assert seen == sorted(seen)
    assert seen[0] < seen[-1] == 1


def test_a_refusal_counts_only_if_its_chunk_is_needed(engine):
    with pytest.raises(InputError, match="the target cannot be met"):
        run(toy.Toy(), toy.request(fault="refusal"), engine)
    summary = run(toy.Toy(), toy.request(fault="refusal", enough=DRAWS[0], seconds=0.05), engine)
    assert summary["draws"] == DRAWS[:1]


def test_a_bug_is_no_refusal_and_keeps_its_traceback(engine):
    with pytest.raises(ValueError, match="secret detail") as raised:
        run(toy.Toy(), toy.request(fault="bug"), engine)
    assert not isinstance(raised.value, InputError)
    assert "in _misbehave" in describe(raised.value)


@pytest.mark.parametrize(("seconds", "processes"), [(0, 1), (0.1, 3)])
def test_workers_start_only_where_the_work_repays_them(seconds, processes, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "usable_cores", lambda: 2)
    summary = run(toy.Toy(), toy.request(chunks=14, seconds=seconds, notes=tmp_path), Pool())
    assert summary["draws"] == DRAWS[:14]
    assert len({pid for _, pid in toy.runs(tmp_path)}) == processes


class WaitsForCompany(toy.Toy):
    """The first chunk ends only once the second has run."""

    def run_chunk(self, request, index, tick):
        if index == 1:
            self.gate.touch()
        return super().run_chunk(request, index, tick)


def test_a_long_first_chunk_does_not_keep_the_other_cores_waiting(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "usable_cores", lambda: 2)
    kind = WaitsForCompany()
    kind.gate = tmp_path / "gate"
    assert run(kind, toy.request(chunks=2, gate=kind.gate), Pool())["draws"] == DRAWS[:2]


def test_a_worker_that_dies_is_reported():
    with pytest.raises(EngineError, match="a worker process died"):
        run(toy.Toy(), toy.request(fault="crash"), Pool(2))
    assert not multiprocessing.active_children()


@pytest.mark.slow
@pytest.mark.parametrize("platform", ["linux", "darwin"])
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_no_process(platform, how, tmp_path):
    request = toy.request(chunks=9, gate=tmp_path / "gate", gate_from=4, fault="never ticks", notes=tmp_path)
    with Process([sys.executable, "-m", "tests.web.work.toy", platform, request]) as command:
        wait_for(lambda: len(toy.runs(tmp_path)) == 5)
        family = command.family()
        spawned = any("--multiprocessing-fork" in process.cmdline() for process in family)
        assert spawned == (platform == "darwin")
        (command.signal_group if how == signal.SIGINT else command.popen.send_signal)(how)
        command.wait()
        wait_until_gone(family)
        if how == signal.SIGINT:
            assert command.log in ("kept [0, 2, 3]\n", "kept [0, 2]\n")  # the last may be on its way
