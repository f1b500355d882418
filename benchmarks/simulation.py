"""The simulators' speed and memory, and the design for a reliability."""

import time
import tracemalloc
from collections.abc import Callable
from typing import TypeVar

import numpy as np

import mobmc_core as mc
from mobmc_core.simulation import binomial_interval

Row = tuple[str, str, str, bool]
Result = TypeVar("Result")


def measure() -> list[Row]:
    """Rows of (what, goal, measured, met), with the paper's Table I."""
    channel = mc.Channel()
    plan = mc.design_release(channel, duration=86400, releases=3000)
    rows = [_molecules(channel), _tube(), _paths(plan), _memory(plan), _scene(channel)]
    return [*rows, *_reliable_design(channel)]


def _timed(work: Callable[[], Result]) -> tuple[Result, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def _molecules(channel: mc.Channel) -> Row:
    count, edges = 1_000_000, np.linspace(0, 1, 41)
    absorbed, seconds = _timed(lambda: mc.simulate_molecules(channel, edges, count))
    low, high = binomial_interval(np.rint(count * np.diff(absorbed)), count, risk=1e-3 / 40)
    exact = np.diff(channel.absorption_at(channel.r0, edges))
    within = np.count_nonzero((low <= exact) & (exact <= high))
    measured = f"{seconds:.1f} s; {within} of 40 bins within sampling error"
    return "A million molecules, 40-bin CIR", "under 5 s", measured, bool(seconds < 5 and within == 40)


def _tube() -> Row:
    """The costliest kind: its molecules step until they are well mixed, and then leap."""
    tube, count = mc.Tube(radius=1e-6, distance=0.1, window=1e-4, flow=1e-3, d_x=1e-10), 100_000
    times = np.linspace(99.5, 100.5, 40)
    inside, seconds = _timed(lambda: mc.simulate_molecules(tube, times, count))
    low, high = binomial_interval(np.rint(count * inside), count, risk=1e-3 / 40)
    exact = tube.share(times)
    within = np.count_nonzero((low <= exact) & (exact <= high))
    measured = f"{seconds:.1f} s; {within} of 40 times within sampling error"
    return (
        "100,000 molecules in a well-mixed tube",
        "under 15 s",
        measured,
        bool(seconds < 15 and within == 40),
    )


def _paths(plan: mc.ReleasePlan) -> Row:
    _, seconds = _timed(lambda: mc.simulate_delivery(plan, count=10_000))
    return (
        "10,000 paths of 3000 releases, g(t) at every check time",
        "under 30 s",
        f"{seconds:.1f} s",
        seconds < 30,
    )


def _memory(plan: mc.ReleasePlan) -> Row:
    link = mc.OokLink(mc.Channel(d_rx=1e-13), duration=300, bits=30, noise=1.0, isi=True)
    tracemalloc.start()
    mc.simulate_molecules(plan.channel, [0.1, 1.0], count=10_000_000)
    mc.simulate_delivery(plan, count=5000)
    mc.simulate_link(link, 300, 4, count=100_000)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    what = "Most memory allocated by 1e7 molecules, 5000 drug paths or 1e5 frames"
    return what, "under 500 MB", f"{megabytes:.0f} MB", megabytes < 500


def _scene(channel: mc.Channel) -> Row:
    _, seconds = _timed(lambda: mc.simulate_scene(channel, 2.0))
    return "One run for the animation", "under 100 ms", f"{seconds * 1e3:.0f} ms", seconds < 0.1


def _reliable_design(channel: mc.Channel) -> list[Row]:
    plan, seconds = _timed(lambda: mc.design_reliable_release(channel, 86400, 3000, reliability=0.95))
    least = mc.simulate_delivery(plan, count=20_000, seed=1, reflect=False).success_probability.min()
    return [
        (
            "Design for 95% reliability",
            "within 60 s, at most 9.0e6 molecules",
            f"{seconds:.0f} s, {plan.total / 1e6:.2f}e6 molecules",
            seconds < 60 and plan.total <= 9e6,
        ),
        (
            "Its least reliability at any check time, on 20,000 new paths",
            "at least 0.95",
            f"{least:.3f}",
            bool(least >= 0.95),
        ),
    ]
