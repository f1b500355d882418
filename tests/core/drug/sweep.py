"""Random settings over the sliders' ranges, and what must hold for each. The benchmark runs thousands."""

from typing import Any

import numpy as np

from mobmc_core.channel import Channel
from mobmc_core.drug import DailyCycle, Ramp, ReleasePlan, UnreachableTargetError, design_release
from mobmc_core.drug._lp.certificate import MAX_DOSE
from tests.core.drug.reference import dense_program, highs_plan, plain_kernels

DENSE_LIMIT = 6000  # Entries of the matrix, up to which a setting is also solved by HiGHS.


def on_slider(rng: np.random.Generator, low: float, high: float, *, log: bool = True) -> float:
    """One draw in six lands on an end."""
    place = np.clip(rng.uniform(-0.1, 1.1), 0, 1)
    return float(low * (high / low) ** place if log else low + (high - low) * place)


def random_setting(seed: Any, most_releases: int = 30_000) -> tuple[Channel, dict[str, Any]]:
    """A channel, and keyword arguments for `design_release`."""
    rng = np.random.default_rng(seed)

    def sometimes(chance: float, value: Any, otherwise: Any) -> Any:
        return value if rng.random() < chance else otherwise

    r0 = on_slider(rng, 2e-6, 1e-4)
    channel = Channel(
        d_tx=sometimes(0.95, on_slider(rng, 1e-16, 1e-11), 0.0),
        d_rx=sometimes(0.3, on_slider(rng, 1e-16, 1e-10), 0.0),
        d_x=on_slider(rng, 1e-12, 1e-8),
        r0=r0,
        a_rx=min(on_slider(rng, 1e-7, 5e-6), 0.94 * r0),
        degradation=sometimes(0.25, on_slider(rng, 1e-4, 10), 0.0),
    )
    duration, level = on_slider(rng, 3600, 7 * 86400), on_slider(rng, 0.01, 100)
    edges, steps = np.sort(rng.uniform(0, duration, 11)), level * 10 ** rng.uniform(-2, 1, 12)
    steps[rng.random(12) < 0.4] = 0
    varying = [
        Ramp(sometimes(0.7, level, 0.0), on_slider(rng, 0.01, 100), duration),
        DailyCycle(level, on_slider(rng, 0, 1, log=False)),
        lambda t: steps[np.searchsorted(edges, t)],
    ]
    onset = sometimes(0.3, on_slider(rng, 0, duration, log=False), 0.0)
    return channel, {
        "duration": duration,
        "releases": round(on_slider(rng, 10, most_releases)),
        "target": sometimes(0.5, varying[rng.integers(3)], level),
        "beta": on_slider(rng, 0, 5, log=False),
        "checks_per_interval": sometimes(0.5, round(on_slider(rng, 1, 10)), 1),
        "horizon": sometimes(0.3, on_slider(rng, onset + duration / 9, 2 * duration, log=False), None),
        "onset": onset,
        "cap": sometimes(0.2, level * on_slider(rng, 1e3, 1e10), None),
    }


def check_setting(channel: Channel, setting: dict[str, Any]) -> str:
    """Asserts that the answer is right, and returns "solved" or the parameter that the refusal names.

    A failure to certify is not caught. The result ends in "+HiGHS" if HiGHS reached the same verdict.
    """
    small = 2 * setting["releases"] ** 2 * setting["checks_per_interval"] <= DENSE_LIMIT
    rows = dense_program(channel, **setting)[1] if small else np.empty((0, 0))
    rival = highs_plan(rows, setting["cap"]) if rows.size else None
    # HiGHS has tolerances of its own, so its plan counts only if it meets the target.
    covered = 0.0 if rival is None else (rows @ rival).min()
    rival_total = rival.sum() / covered if covered > 1 - 1e-6 else np.inf
    try:
        plan = design_release(channel, **setting)
    except UnreachableTargetError as refusal:
        assert rival_total > 1e18, f"refused, though {rival_total:g} molecules suffice"
        return refusal.parameter + "+HiGHS" * bool(rows.size)

    assert plan.lower_bound is not None
    assert plan.lower_bound <= plan.total <= plan.lower_bound * (1 + 1e-5)
    assert plan.alpha.min() >= 0 and max(plan.alpha.max(), plan.molecules.max()) <= (setting["cap"] or np.inf)
    assert plan.rounding_shortfall == 0 or setting["cap"] or plan.total > MAX_DOSE / 10
    assert plan.lower_bound <= rival_total * (1 + 2e-6)
    if rows.size:
        assert (rows @ plan.alpha).min() >= 1 - 1e-6
        assert (rows @ plan.molecules).min() >= 1 - 1e-6 - plan.rounding_shortfall
    else:
        _check_some_margins(channel, plan)
    return "solved" + "+HiGHS" * bool(rival_total <= plan.total * (1 + 1e-5))


def _check_some_margins(channel: Channel, plan: ReleasePlan) -> None:
    """The plan's rates share no matrix with the solver. Where affordable, the channel's moments judge too."""
    t = plan.check_times[plan.target_at(plan.check_times) > 0]
    if t.size == 0:
        return
    t = t[np.linspace(0, t.size - 1, 60).astype(int)]
    mean, spread, demands = plan.mean_rate(t), plan.beta * plan.rate_std(t, "bound"), plan.target_at(t)
    assert (mean - spread >= demands - 1e-6 * (mean + spread)).all()
    if plan.alpha.size <= 1000:
        tightest = [((mean - spread) / demands).argmin()]
        means, deviations = plain_kernels(channel, plan.interval, plan.alpha.size, t[tightest])
        assert (means - plan.beta * deviations) @ plan.alpha >= demands[tightest] * (1 - 1e-6)
