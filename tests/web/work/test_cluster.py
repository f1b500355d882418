"""A real Dask scheduler and its workers, on loopback."""

import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from mobmc_core import InputError
from mobmc_web.work import EngineError, cluster, run
from mobmc_web.work.cluster import Cluster
from tests.deploy.dask_cluster import DaskCluster
from tests.deploy.processes import free_port, wait_for
from tests.web.work import toy

pytestmark = pytest.mark.slow


def test_work_survives_a_killed_worker_and_names_what_it_cannot_survive(tmp_path):
    gate, notes = tmp_path / "gate", tmp_path / "notes"
    notes.mkdir()
    with ThreadPoolExecutor(1) as background, DaskCluster(tmp_path) as dask:
        engine = Cluster(dask.address)
        workers = [dask.start_worker(), dask.start_worker()]

        def held_run(workers_held):
            request = toy.request(chunks=30, gate=gate, gate_from=5, notes=notes)
            running = background.submit(run, toy.Toy(), request, engine)
            wait_for(
                lambda: running.done() or sum(chunk >= 5 for chunk, _ in toy.runs(notes)) == workers_held
            )
            return running

        running = held_run(2)
        workers[0].stop(signal.SIGKILL)
        gate.touch()
        assert running.result()["draws"] == [toy.draw(index) for index in range(30)]
        with pytest.raises(InputError, match="the target cannot be met"):
            run(toy.Toy(), toy.request(fault="refusal"), engine)

        stranger = dask.start_worker(release="0.9")
        with pytest.raises(EngineError, match=r"runs mobmc 0\.9, and this is"):
            run(toy.Toy(), toy.request(), engine)
        stranger.stop(signal.SIGKILL)

        for path in (gate, *notes.iterdir()):
            path.unlink()
        running = held_run(1)
        dask.scheduler.stop(signal.SIGKILL)
        with pytest.raises(EngineError, match="lost the Dask scheduler"):
            running.result(60)


def test_a_worker_of_another_release_that_joins_late_computes_nothing():
    with pytest.raises(EngineError, match="and this is 99"):
        cluster._run_chunk((toy.Toy(), toy.request()), 0, "99")


@pytest.mark.parametrize("listening", [False, True])
def test_an_address_that_does_not_answer_is_given_up(listening, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    port = free_port()
    with ExitStack() as cleanup:
        if listening:
            cleanup.enter_context(socket.create_server(("127.0.0.1", port)))
        with pytest.raises(EngineError, match="no Dask scheduler answers"):
            run(toy.Toy(), toy.request(), Cluster(f"tcp://127.0.0.1:{port}"))


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "pigeon://127.0.0.1:1", "tcp://127.0.0.1", ""])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(EngineError, match="must look like tcp://host:8786"):
        run(toy.Toy(), toy.request(), Cluster(address))


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(EngineError, match=r"pip install \"mobmc\[cluster\]\""):
        run(toy.Toy(), toy.request(), Cluster("tcp://127.0.0.1:8786"))


def test_a_worker_with_other_extensions_computes_nothing():
    with pytest.raises(EngineError, match="MOBMC_EXTENSIONS"):
        cluster._run_chunk((toy.Toy(), toy.request()), 0, f"{cluster.__version__}+0123abcd")
