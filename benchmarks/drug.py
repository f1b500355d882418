"""Speed of the release program, and a sweep of random settings: `python -m benchmarks.drug [--sweep 2000]`."""

import argparse
import statistics
import time
import tracemalloc
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.channel import Channel, cir_moments
from mobmc_core.drug import UnreachableTargetError, design_release
from tests.core.drug.reference import highs_plan, rates_at, sample_distances
from tests.core.drug.sweep import check_setting, on_slider, random_setting

Row = tuple[str, str, str, bool]

_DRAWS = 200


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def fresh(rng: np.random.Generator, d_tx: float = 1e-14) -> Channel:
    """Table I, nudged so that no cache can answer."""
    return Channel(d_tx=d_tx * rng.uniform(0.95, 1.05))


def against_highs(rng: np.random.Generator) -> Row:
    channel, releases = fresh(rng), 1000
    times = np.arange(1, releases + 1) * 86400 / releases
    mean, deviation = cir_moments(channel, times[:-1], times)
    kernels = np.vstack([channel.cir_at(channel.r0, times), mean - deviation])
    rows = np.zeros((releases, releases))
    for release, kernel in enumerate(kernels):
        rows[release:, release] = kernel[: releases - release]
    start = time.perf_counter()
    rival = highs_plan(rows)
    theirs = time.perf_counter() - start
    ours = statistics.median(
        seconds(partial(design_release, fresh(rng), releases=releases)) for _ in range(9)
    )
    agree = abs(design_release(channel, releases=releases).total / rival.sum() - 1) < 1e-5
    return (
        "Release program, I = 1000, against HiGHS on the ready matrix",
        "500 times faster",
        f"{theirs / ours:.0f} times ({ours * 1e3:.0f} ms against {theirs:.1f} s)"
        + ", DISAGREE" * (not agree),
        bool(agree and theirs / ours >= 500),
    )


def main_sliders(rng: np.random.Generator) -> tuple[Channel, dict[str, Any]]:
    """D_Tx, β and T anywhere on their sliders, and the rest at Table I."""
    setting = {"beta": on_slider(rng, 0, 5, log=False), "duration": on_slider(rng, 3600, 7 * 86400)}
    return Channel(d_tx=on_slider(rng, 1e-16, 1e-11)), setting


def over_sliders(rng: np.random.Generator, checks: int, median: float, worst: float, *, every: bool) -> Row:
    """`every` draws all the controls, not just the main sliders.

    Refusals count like answers. Those for a cap, which is typed, search for the time at which it fails,
    and are given apart.
    """
    taken: list[float] = []
    cap_searches: list[float] = []
    uncertified = []
    for _ in range(_DRAWS):
        seed = int(rng.integers(2**32))
        channel, setting = random_setting(seed) if every else main_sliders(np.random.default_rng(seed))
        start, times = time.perf_counter(), taken
        try:
            setting |= {"releases": 3000, "checks_per_interval": checks}
            design_release(channel, **setting)
        except UnreachableTargetError as refusal:
            times = cap_searches if refusal.parameter == "cap" else taken
        except ParameterError:
            uncertified.append(seed)
        times.append(time.perf_counter() - start)
    middle, most = statistics.median(taken), max(taken)
    measured = f"median {middle * 1e3:.0f} ms, worst {most * 1e3:.0f} ms, of {len(taken)}"
    if cap_searches:
        measured += (
            f". Apart: {len(cap_searches)} caps that are too low, worst {max(cap_searches) * 1e3:.0f} ms"
        )
    return (
        f"Release program, I = 3000, K = {checks}, over " + ("every control" if every else "D_Tx, β and T"),
        f"median {median * 1e3:.0f} ms, worst {worst * 1e3:.0f} ms",
        measured + (f". NOT CERTIFIED: seeds {uncertified}" if uncertified else ""),
        middle <= median and most <= worst and not uncertified,
    )


def small_and_large(rng: np.random.Generator, d_tx: float, repeats: int, **setting: Any) -> Floats:
    """Median times at 3000 and 30,000 releases. They take turns, so that a slow spell hits both."""
    pairs = [
        [seconds(partial(design_release, fresh(rng, d_tx), releases=n, **setting)) for n in (3000, 30_000)]
        for _ in range(repeats)
    ]
    return np.median(pairs, axis=0)


def tenfold(rng: np.random.Generator, label: str, d_tx: float, beta: float) -> Row:
    small, large = small_and_large(rng, d_tx, 15, beta=beta)
    tracemalloc.start()
    design_release(fresh(rng, d_tx), releases=30_000, beta=beta)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return (
        f"I = 30,000 against I = 3000, {label}",
        "at most 12 times the time; under 500 MB",
        f"{large / small:.1f} times ({large * 1e3:.0f} ms against {small * 1e3:.0f} ms); {megabytes:.0f} MB allocated",
        large <= 12 * small and megabytes < 500,
    )


def tenfold_over_sliders(rng: np.random.Generator) -> Row:
    draws = (main_sliders(rng) for _ in range(100))
    small, large = np.transpose(
        [small_and_large(rng, channel.d_tx, 1, **setting) for channel, setting in draws]
    )
    ratios = large / small
    return (
        "I = 30,000 against I = 3000, over D_Tx, β and T",
        "median at most 12 times",
        f"median {np.median(ratios):.1f} times; {(ratios > 12).sum()} of 100 above 12, worst {ratios.max():.0f}; "
        f"the longest took {large.max() * 1e3:.0f} ms",
        bool(np.median(ratios) <= 12),
    )


def theorem_3(rng: np.random.Generator) -> Row:
    t = np.linspace(999, 1001, 50) * 28.8
    plans = [design_release(fresh(rng)) for _ in range(5)]
    taken = statistics.median(seconds(partial(plan.success_probability, t)) for plan in plans)
    plan, probes = plans[0], t[[0, 12, 20, 49]]
    samples = (
        sample_distances(plan.channel, plan.interval, 1001, 2500, rng.integers(2**32), shared=False)
        for _ in range(40)
    )
    rates = np.hstack(
        [rates_at(plan.channel, plan.interval, plan.alpha, sample, probes) for sample in samples]
    )
    error = np.abs(plan.success_probability(probes) - (rates >= 1).mean(axis=1)).max()
    return (
        "Theorem 3's P_θ, 50 times near release 1000",
        "200 ms, right to 0.005",
        f"{taken * 1e3:.0f} ms, within {error:.4f} of 100,000 samples (± 0.001)",
        bool(taken <= 0.2 and error <= 0.005),
    )


def measure() -> list[Row]:
    """Rows of (what, goal, measured, met)."""
    rng = np.random.default_rng()
    with threadpool_limits(1):
        design_release(fresh(rng), checks_per_interval=2)
        return [
            against_highs(rng),
            over_sliders(rng, 1, 0.1, 0.4, every=False),
            over_sliders(rng, 1, 0.1, 0.4, every=True),
            over_sliders(rng, 5, 0.3, 1.0, every=False),
            over_sliders(rng, 5, 0.3, 1.0, every=True),
            tenfold(rng, "Table I", 1e-14, 1.0),
            tenfold(rng, "D_Tx = 1e-13, β = 0.4", 1e-13, 0.4),
            tenfold_over_sliders(rng),
            theorem_3(rng),
        ]


def sweep(count: int, first_seed: int) -> bool:
    """Print each failure and a tally. Returns whether all settings passed."""
    outcomes: Counter[str] = Counter()
    warnings.simplefilter("error", RuntimeWarning)
    for seed in range(first_seed, first_seed + count):
        try:
            outcomes[check_setting(*random_setting(seed))] += 1
        except (AssertionError, ValueError, RuntimeWarning) as failure:
            outcomes["FAILED"] += 1
            print(f"seed {seed}: {failure!r}", flush=True)
    print("Solved, or proved unreachable with the parameter named; +HiGHS where it ran and agreed:")
    for outcome, number in sorted(outcomes.items()):
        print(f"{number:6}  {outcome}")
    return not outcomes["FAILED"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sweep", type=int, metavar="COUNT", help="check this many random settings instead")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.sweep:
        with threadpool_limits(1):
            raise SystemExit(0 if sweep(arguments.sweep, arguments.first_seed) else 1)
    for what, goal, measured, met in measure():
        print(f"{'met   ' if met else 'MISSED'} {what}: {measured} (goal: {goal})")


if __name__ == "__main__":
    main()
