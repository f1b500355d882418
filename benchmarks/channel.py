"""What a reactive receiver and a bouncing carrier cost, as a multiple of the paper's channel."""

import time
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_web.topics.registry import MODELS

Row = tuple[str, str, str, bool]
Settings = dict[str, Any]
Work = Callable[[Settings], object]

_PHYSICS: dict[str, Settings] = {
    "reactivity": {"reactivity": 2e-5},
    "reflect": {"reflect": True},
    "both": {"reactivity": 2e-5, "reflect": True},
}
# Bouncing costs most where carriers often touch.
_PLACES: tuple[Settings, ...] = ({}, {"r0": 3e-6, "degradation": 0.01})
_ROUNDS = 5
_TIMES = np.geomspace(1, 1e5, 80)
_CALLS = count()


def _laws(settings: Settings) -> object:
    channel = mc.Channel(**settings)
    laws = channel.distance(_TIMES), channel.cir(_TIMES, 0.17), channel.absorption(_TIMES, 10)
    return [(law.std(), law.pdf(law.mean()), law.cdf(law.mean()), law.ppf(0.9)) for law in laws]


def _correlation(settings: Settings) -> object:
    channel = mc.Channel(**settings)
    return channel.coherence_time(360, 0.17), channel.cir_correlation(360, 360 + _TIMES, 0.17)


def _link(settings: Settings, isi: bool = False) -> mc.OokLink:
    return mc.OokLink(mc.Channel(d_rx=1e-13, **settings), duration=300, bits=30, noise=1.0, isi=isi)


def _reliable(settings: Settings) -> object:
    return mc.design_reliable_release(mc.Channel(**settings), 8640, 300, reliability=0.95)


def _delivery(settings: Settings) -> object:
    plan = mc.design_release(mc.Channel(**settings), duration=8640, releases=300)
    return mc.simulate_delivery(plan, count=2000)


def _page(name: str) -> Work:
    return lambda settings: MODELS[name].answer(MODELS[name].scenario(settings))


WORK: dict[str, Work] = {
    "The laws of r, h and p": _laws,
    "Correlation and coherence time": _correlation,
    "Release program, I = 3000": lambda settings: mc.design_release(mc.Channel(**settings)),
    "Design for a reliability, I = 300": _reliable,
    "Best OOK design": lambda settings: _link(settings).best_design(1e4),
    "Best OOK design with interference": lambda settings: _link(settings, isi=True).best_design(1e4),
    "Longest frame": lambda settings: mc.max_frame_duration(
        mc.Channel(d_rx=1e-13, **settings), 10, 0.005, 0.8
    ),
    "Simulated molecules": lambda settings: mc.simulate_molecules(
        mc.Channel(**settings), _TIMES / 1e4, 50_000
    ),
    "Simulated delivery": _delivery,
    "Simulated link": lambda settings: mc.simulate_link(_link(settings), 300, 4, count=20_000),
    **{f"The {name} page, every section": _page(name) for name in ("channel", "drug", "ook")},
}


def _seconds(work: Work, settings: Settings) -> float:
    """Processor time, with a channel that no cache has met."""
    fresh = settings | {"d_x": 8e-11 * (1 + 1e-7 * next(_CALLS))}
    began = time.process_time()
    work(fresh)
    return time.process_time() - began


def ratios(work: Work) -> dict[str, float]:
    """For each physics, its time over the paper's channel's, at the place where that is greatest."""
    cases = [[place | physics for physics in ({}, *_PHYSICS.values())] for place in _PLACES]
    rounds = np.array([[[_seconds(work, case) for case in row] for row in cases] for _ in range(_ROUNDS)])
    # Ratios within a round, since a machine's speed varies.
    typical = np.median(rounds[..., 1:] / rounds[..., :1], axis=0)
    return dict(zip(_PHYSICS, typical.max(axis=0).tolist(), strict=True))


def measure() -> Iterator[Row]:
    """Rows of (what, goal, measured, met)."""
    for name, work in WORK.items():
        found = ratios(work)
        measured = ", ".join(f"{physics} {ratio:.1f}" for physics, ratio in found.items())
        yield f"{name}: time over the paper's channel's", "at most 2", measured, max(found.values()) <= 2
