"""What the measured motions and clearance cost, beside the paper's Brownian carrier."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats

Row = tuple[str, str, str, bool]

_PHYSICS: dict[str, dict[str, float]] = {
    "γ = 0.6": {"msd_exponent": 0.6},
    "tether": {"confinement": 3e-6},
    "start": {"start_spread": 5e-6},
    "clearance": {"clearance": 1 / 36000},
}
_FRACTIONAL = mc.Channel(msd_exponent=0.6)
_CALLS = count()


def least_seconds(works: list[Callable[[], object]], rounds: int) -> Floats:
    """Processor time. They take turns, since a machine's speed varies."""

    def seconds(work: Callable[[], object]) -> float:
        began = time.process_time()
        work()
        return time.process_time() - began

    return np.min([[seconds(work) for work in works] for _ in range(rounds)], axis=0)


def _dose(d_tx: float, clearance: float = 0.0, **motion: Any) -> object:
    fresh = mc.Channel(d_tx=d_tx * (1 + 1e-7 * next(_CALLS)), **motion)
    return mc.design_release(fresh, clearance=clearance)


def _doses(d_tx: float) -> Row:
    brownian, *others = least_seconds([partial(_dose, d_tx, **each) for each in ({}, *_PHYSICS.values())], 15)
    measured = ", ".join(f"{name} {each / brownian:.1f}" for name, each in zip(_PHYSICS, others, strict=True))
    what = f"Release program, I = 3000, D_Tx = {d_tx:g}: time over the Brownian carrier's"
    return what, "at most 2", f"{measured} (of {brownian * 1e3:.0f} ms)", bool(max(others) <= 2 * brownian)


def _superdiffusive_dose() -> Row:
    d_tx, exponent, day = 1e-14, 1.3, 86400
    works: list[Callable[[], object]] = [
        partial(_dose, d_tx, msd_exponent=exponent),
        partial(_dose, d_tx),
        partial(_dose, d_tx * day ** (exponent - 1)),
    ]
    seconds, same_d, same_spread = least_seconds(works, 15)
    measured = (
        f"{seconds / same_d:.1f} at the same D_Tx; {seconds / same_spread:.1f} at the same final spread"
    )
    return (
        f"The same with γ = {exponent} and D_Tx = {d_tx:g}",
        "at most 2",
        measured,
        bool(seconds <= 2 * same_d),
    )


def _even(steps: int) -> Callable[[], object]:
    return partial(mc.simulate_distances, _FRACTIONAL, np.linspace(0, 86400, steps + 1), 60, reflect=False)


def _uneven(steps: int) -> Callable[[], object]:
    return partial(mc.simulate_distances, _FRACTIONAL, np.geomspace(1, 86400, steps), 60, reflect=False)


def _along_paths(steps: int) -> Callable[[], object]:
    plan = mc.design_release(_FRACTIONAL, releases=steps)
    return partial(plan.success_probability, 86400, "path", paths=300)


def measure() -> Iterator[Row]:
    """Rows of (what, goal, measured, met)."""
    yield from map(_doses, (1e-14, 3e-13))
    yield _superdiffusive_dose()
    kinds = {"even": _even, "uneven": _uneven, "in a plan's analysis": _along_paths}
    ratios = {name: np.divide(*least_seconds([kind(30_000), kind(3000)], 3)) for name, kind in kinds.items()}
    measured = ", ".join(f"{name} {ratio:.1f}" for name, ratio in ratios.items())
    yield (
        "Fractional paths of 30,000 steps against 3000",
        "at most 13 times",
        measured,
        bool(max(ratios.values()) <= 13),
    )
