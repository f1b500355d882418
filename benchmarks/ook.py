"""Speed of the OOK design, and a sweep of random settings: `python -m benchmarks.ook [--sweep 2000]`."""

import argparse
import math
import statistics
import time
import warnings
from collections.abc import Callable

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize, minimize_scalar

from mobmc_core.channel import Channel
from mobmc_core.ook import OokLink
from tests.core.ook.sweep import check_setting, random_setting, with_extensions


def two_steps(link: OokLink, molecules: float) -> float:
    return link.best_release(molecules, link.best_threshold(molecules).threshold).max_ber


def two_steps_by_scipy(link: OokLink, molecules: float, *, tuned: bool = False) -> float:
    """The same design by `quad`, a bounded search and SLSQP. `tuned` tells it that its Jacobian is diagonal."""
    channel, noise, bits = link.channel, link.noise, link.bits
    r0, radius, length = channel.r0, channel.a_rx, math.sqrt(4 * channel.d1 * link.interval)
    spreads = np.sqrt(2 * channel.d2 * link.times).tolist()

    def log_ber(spread: float, alpha: float, threshold: float) -> float:
        def miss(r: float) -> float:
            p = radius / r * math.erfc((r - radius) / length) if r > radius else 1.0
            return (
                math.erfc((alpha * p + noise - threshold) / math.sqrt(2 * (alpha * p * (1 - p) + noise))) / 2
            )

        def weighted(r: float) -> float:
            bump = math.exp(-0.5 * ((r - r0) / spread) ** 2) - math.exp(-0.5 * ((r + r0) / spread) ** 2)
            return miss(r) * r * bump / (r0 * spread * math.sqrt(2 * math.pi))

        limits = max(r0 - 10 * spread, 0), r0 + 10 * spread
        missed = quad(weighted, *limits, epsabs=0, epsrel=1e-6)[0] if spread else miss(r0)
        return math.log(math.erfc((threshold - noise) / math.sqrt(2 * noise)) / 4 + missed / 2)

    uniform = molecules / bits
    search = minimize_scalar(
        lambda threshold: max(log_ber(spread, uniform, threshold) for spread in spreads),
        bounds=(noise, noise + 10 * math.sqrt(noise)),
    )

    def log_bers(multiples: np.ndarray) -> np.ndarray:
        return np.array(
            [log_ber(s, uniform * m, search.x) for s, m in zip(spreads, multiples.tolist(), strict=True)]
        )

    def slopes(x: np.ndarray) -> np.ndarray:
        return np.column_stack([np.diag(log_bers(x[:-1]) - log_bers(x[:-1] + 1e-6)) / 1e-6, np.ones(bits)])

    found = minimize(
        lambda x: x[-1],
        np.append(np.ones(bits), search.fun),
        method="SLSQP",
        bounds=[(1e-3, bits)] * bits + [(None, None)],
        constraints=[
            {"type": "ineq", "fun": lambda x: x[-1] - log_bers(x[:-1]), "jac": slopes if tuned else None},
            {"type": "eq", "fun": lambda x: x[:-1].sum() - bits},
        ],
    )
    return math.exp(log_bers(found.x[:-1]).max())


def _timed(work: Callable[..., float], *arguments: object, **options: object) -> tuple[float, float]:
    start = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - start, result


def measure() -> list[tuple[str, str, str, bool]]:
    """Rows of (what, goal, measured, met), on settings drawn afresh around the slow receiver's."""
    rng = np.random.default_rng()
    settings = [
        (
            Channel(d_tx=10 ** rng.uniform(-15, -13), d_rx=10 ** rng.uniform(-13.3, -12.7)),
            10 ** rng.uniform(3, 5),
        )
        for _ in range(21)
    ]
    two_steps(OokLink(Channel()), 1e4)  # Warms up NumPy and SciPy; no result is cached.
    short = [_timed(two_steps, OokLink(channel), molecules)[0] for channel, molecules in settings]
    long = [
        _timed(two_steps, OokLink(channel, bits=300), 10 * molecules)[0] for channel, molecules in settings
    ]
    seconds = statistics.median(short)
    growth = statistics.median(long) / seconds

    plain, tuned, agree = [], [], True
    # The two take turns, so that a slow spell hits both.
    for channel, molecules in settings:
        elapsed, ber = _timed(two_steps, OokLink(channel), molecules)
        theirs, their_ber = _timed(two_steps_by_scipy, OokLink(channel), molecules)
        plain.append(theirs / elapsed)
        tuned.append(_timed(two_steps_by_scipy, OokLink(channel), molecules, tuned=True)[0] / elapsed)
        agree &= math.isclose(ber, their_ber, rel_tol=1e-3)
    ratio = statistics.median(plain)
    return [
        (
            "OOK threshold and release, 30 bits, against SciPy's quad with SLSQP",
            "30 ms, and 100 times faster",
            f"{seconds * 1e3:.1f} ms, {ratio:.0f} times faster"
            f" ({statistics.median(tuned):.0f} times if SLSQP is given a diagonal Jacobian)"
            + ("" if agree else "; the two disagree"),
            seconds <= 0.03 and ratio >= 100 and agree,
        ),
        (
            "OOK threshold and release, 300 bits",
            "at most 12 times the time of 30 bits",
            f"{statistics.median(long) * 1e3:.0f} ms, {growth:.1f} times",
            growth <= 12,
        ),
    ]


def sweep(settings: int) -> int:
    """Check seeded random settings, and count the faults. One in ten has interference, one in three extensions."""
    faults, slowest = 0, 0.0
    for seed in range(settings):
        rng = np.random.default_rng(seed)
        link, molecules = random_setting(rng, isi=seed % 10 == 9)
        link = with_extensions(link, rng) if seed % 3 == 0 else link
        start = time.process_time()
        try:
            with warnings.catch_warnings(action="error"):
                check_setting(link, molecules, rng, joint=seed % 7 == 0)
        except (AssertionError, ArithmeticError, ValueError, RuntimeWarning) as error:
            faults += 1
            print(f"seed {seed}: {error!r} for {molecules:g} molecules over {link}", flush=True)
        slowest = max(slowest, time.process_time() - start)
    print(f"{settings} settings, {faults} faults; the slowest took {slowest:.1f} s for all of its solvers")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sweep", type=int, metavar="N", help="check N random settings instead of timing")
    settings = parser.parse_args().sweep
    if settings is not None:
        return int(sweep(settings) > 0)
    rows = measure()
    for what, goal, measured, met in rows:
        print(f"{what}: {measured} (goal: {goal}; {'met' if met else 'missed'})")
    return int(not all(met for *_, met in rows))


if __name__ == "__main__":
    raise SystemExit(main())
