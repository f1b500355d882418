"""What every kind of job promises the queue, and the three design jobs."""

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.topics.registry import (
    JOB_KINDS,
)
from tests.web.checks.running import notices, request_for, run, summary

SMALL = {
    "channel": {},
    "drug": {"releases": 20},
    "reliable": {"releases": 10},
    "ook": {"bits": 3},
    "joint": {"bits": 3},
    "frames": {"bits": 3},
    "stream": {"memory": 3, "molecules": 50},
}


class CancelledError(Exception):
    pass


@pytest.mark.parametrize("name", JOB_KINDS)
def test_a_chunk_depends_on_the_request_and_its_index_alone(name):
    kind, ticks = JOB_KINDS[name], []
    request, reseeded = (request_for(name, samples=2000, seed=seed, **SMALL[name]) for seed in (0, 1))
    last = kind.chunk_count(request) - 1
    chunk = kind.run_chunk(request, last, ticks.append)
    assert kind.run_chunk(reseeded, last, ticks.append) != chunk
    assert last == 0 or kind.run_chunk(request, last - 1, ticks.append) != chunk
    assert kind.run_chunk(request, last, ticks.append) == chunk
    assert 0 <= min(ticks) < max(ticks) <= 1


@pytest.mark.parametrize("name", JOB_KINDS)
def test_a_chunk_can_be_cancelled_halfway(name):
    def tick(fraction):
        if fraction > 0.3:
            raise CancelledError

    with pytest.raises(CancelledError):
        JOB_KINDS[name].run_chunk(request_for(name, samples=2000, **SMALL[name]), 0, tick)


@pytest.mark.parametrize("name", JOB_KINDS)
def test_too_large_a_job_is_refused_with_the_largest_that_would_do(name):
    with pytest.raises(ValueError, match="limit of about") as refusal:
        JOB_KINDS[name].chunk_count(request_for(name, samples=10**8))
    most = int(str(refusal.value).split()[-1].rstrip(".").replace(",", ""))
    assert 1 <= JOB_KINDS[name].chunk_count(request_for(name, samples=most)) <= 1000


@pytest.mark.parametrize(
    ("name", "settings", "limit"),
    [
        ("reliable", {"releases": 100_000, "checks_per_interval": 10}, "300,000 check times"),
    ],
)
def test_too_large_a_design_is_refused(name, settings, limit):
    with pytest.raises(ValueError, match=limit):
        JOB_KINDS[name].chunk_count(request_for(name, **settings))


@pytest.mark.parametrize(("name", "is_cut_down"), [("channel", False), ("drug", True)])
@pytest.mark.slow
def test_an_automatic_count_below_100000_is_explained(name, is_cut_down):
    request = request_for(name)
    answer = summary(name, request, [JOB_KINDS[name].run_chunk(request, 0, lambda fraction: None)])
    assert ("rather than 100,000" in notices(answer, "info")) == is_cut_down
    assert answer.number("samples").detail.endswith("of at most 100,000") != is_cut_down


def test_the_reliable_plan_stands_beside_chebyshevs():
    answer = run("reliable", releases=40, duration=3600, reliability=0.9, samples=5000)
    chebyshev = mc.design_release(mc.Channel(), 3600, 40, beta=np.sqrt(10))
    assert answer.number("chebyshev_total").value == pytest.approx(chebyshev.total, rel=1e-4)
    assert answer.plot("reliable_release").series[0].y.sum() == pytest.approx(answer.number("total").value)
    assert answer.number("total").value < chebyshev.total
    assert answer.number("worst_reliability").value == pytest.approx(0.9, abs=0.015)
    assert answer.number("agrees").value == 1
    assert "heuristic" in notices(answer, "info")


def test_the_joint_design_beats_the_stepwise_one_and_is_simulated():
    answer = run("joint", bits=6, duration=300, molecules=1500, samples=20_000)
    link = mc.OokLink(mc.Channel(d_rx=1e-13), duration=300, bits=6)
    assert (
        answer.number("joint_ber").value
        < link.best_release(1500, link.best_threshold(1500).threshold).max_ber
    )
    assert answer.number("max_ber").value == pytest.approx(answer.number("joint_ber").value, rel=0.3)
    assert answer.number("real_ber").value > 2 * answer.number("joint_ber").value
    assert answer.number("agrees").value == 1
    assert [series.y.sum() for series in answer.plot("joint_release").series] == pytest.approx([1500, 1500])


def test_designing_each_frame_anew_helps_a_diffusing_carrier():
    answer = run("frames", bits=4, molecules=1500, frames=8, samples=5000)
    distances = answer.plot("frames_distance").series[0].y
    assert (distances.size, distances[0]) == (8, 10e-6)
    assert answer.number("redesigned_ber").value < answer.number("kept_ber").value
    assert "lowers the worst BER" in answer.sentence


def test_designing_anew_changes_nothing_when_nothing_moves():
    answer = run("frames", bits=4, d_tx=0, d_rx=0, frames=3, samples=1000)
    assert "changes nothing" in answer.sentence


def test_a_carrier_that_wanders_out_of_range_is_reported():
    with pytest.raises(ValueError, match="By frame 2 the carrier is"):
        run("frames", bits=2, d_tx=1e-3, duration=1e8, samples=100)


def test_a_reliable_plan_of_one_burst_raises_no_false_alarm():
    answer = run(
        "reliable", releases=30, d_rx=1e-10, a_rx=1.1e-7, target_shape="daily", target_peak=4330, samples=500
    )
    assert np.count_nonzero(answer.plot("reliable_release").series[0].y) == 1
    assert answer.number("agrees").value == 1
