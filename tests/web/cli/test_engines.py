"""`--workers` and `--cluster`, as a user runs them."""

import io
import signal
import sys

import pandas as pd
import pytest

from mobmc_web.cli import main
from mobmc_web.topics.registry import MODELS
from tests.deploy.dask_cluster import DaskCluster
from tests.deploy.processes import Process, is_alive, wait_for

SMALL = ["drug", "--releases", "20", "--duration", "1 h"]
WORK = [
    [*SMALL, "--sweep", "beta=0,0.5,1", "--sweep", "cap=10;1e6"],
    ["ook", "--bits", "4", "--run", "check", "--samples", "400", "--json"],
    ["ook", "--bits", "4", "--run", "check", "--samples", "100", "--sweep", "seed=1,2", "--json"],
]


@pytest.mark.slow
def test_every_engine_prints_the_same_digits(capsys, tmp_path, monkeypatch):
    def printed(*engine):
        assert [main([*arguments, *engine]) for arguments in WORK] == [0, 0, 0]
        return capsys.readouterr().out

    alone = printed("--workers", "1")
    assert "unreachable" in alone and "run_max_ber" in alone
    assert printed("--workers", "3") == alone
    monkeypatch.setattr("mobmc_web.work.pool.can_fork_after_loading", lambda: False)
    assert main([*WORK[0], "--workers", "2"]) == 0
    assert capsys.readouterr().out.splitlines() == alone.splitlines()[:7]
    with DaskCluster(tmp_path) as dask:
        dask.start_worker()
        dask.start_worker()
        assert printed("--cluster", dask.address) == alone


@pytest.mark.slow
def test_ctrl_c_keeps_the_finished_rows_and_leaves_no_process(tmp_path):
    options = ["--sweep", "beta=0:1:10000", "--workers", 2, "--out", tmp_path]
    # Text mode turns the bar's carriage returns into line ends.
    with Process([sys.executable, "-m", "mobmc_web.cli", *SMALL, *options]) as command:
        wait_for(lambda: "Sweeping" in command.log and "<?" not in command.log.splitlines()[-1])
        family = command.family()
        command.signal_group(signal.SIGINT)
        assert command.wait() == 130
        assert len(family) == 3 and not any(map(is_alive, family))
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert table["beta"].is_monotonic_increasing and (table["total"] > 0).all()
    printed, _, last = command.log[command.log.index("beta,total") :].rpartition("mobmc: ")
    assert pd.read_csv(io.StringIO(printed)).equals(table)
    assert last == f"stopped early, with {len(table):,} of 10,000 points\n"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--workers 0", "--workers: must be a whole number from 1"),
        ("--workers two", "--workers: must be a whole number from 1"),
        ("--workers 2 --cluster tcp://127.0.0.1:1", "not allowed with"),
        ("--cluster tcp://127.0.0.1:1", "only with --sweep or --run"),
    ],
)
def test_a_bad_engine_is_refused(capsys, options, words):
    assert main(["channel", *options.split()]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("topic", MODELS.values(), ids=MODELS)
@pytest.mark.slow
def test_a_sweep_has_the_pages_own_numbers_and_notices(topic):
    for preset in topic.presets[:4]:
        scenario = topic.scenario(preset.settings)
        for section in (each for each in topic.sections if each.brief and not each.on_request):
            brief, whole = section.without_plots(scenario), section(scenario)
            assert repr((brief.numbers, brief.notices)) == repr((whole.numbers, whole.notices))
