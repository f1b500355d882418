"""Plans for a reliability, judged by plain simulation."""

import numpy as np
import pytest

from mobmc_core._validation import ParameterError
from mobmc_core.channel import Channel
from mobmc_core.drug import UnreachableTargetError, design_release, design_reliable_release
from tests.core.drug.reference import rates_at, sample_distances

SMALL = {"duration": 1200, "releases": 30, "reliability": 0.9}


@pytest.mark.slow
def test_table_i_at_95_percent():
    plan = design_reliable_release(Channel())
    assert plan.total < 9.0e6
    assert plan.worst_reliability >= 0.95
    assert plan.chebyshev_plan.total == pytest.approx(1.364e7, rel=5e-4)
    assert plan.lower_bound is None


@pytest.mark.parametrize(
    ("physics", "setting"),
    [
        ({"d_tx": 1e-13}, {}),
        ({"d_tx": 1e-13, "degradation": 0.01}, {"checks_per_interval": 3}),
        ({"d_tx": 3e-11}, {"horizon": 1500}),
        ({"r0": 5e-5, "d_x": 2e-12}, {"onset": 400}),
        ({"d_tx": 1e-13}, {"target": lambda t: 5.0 * (t > 800), "cap": 3e4}),
    ],
)
@pytest.mark.slow
def test_the_reliability_holds_and_is_not_wasted(physics, setting):
    channel = Channel(**physics)
    plan = design_reliable_release(channel, **SMALL, **setting)
    distances = sample_distances(channel, plan.interval, 30, 15_000, 3, shared=True)
    rates = rates_at(channel, plan.interval, plan.alpha, distances, plan.check_times)
    true = (rates >= plan.target_at(plan.check_times)[:, None] * (1 - 1e-9)).mean(axis=1)
    assert 0.9 <= true.min() <= 0.925
    assert plan.validated_reliability == pytest.approx(true, abs=0.015)
    assert plan.reliability_error == pytest.approx(np.sqrt(0.9 * 0.1 / plan.validation_paths), rel=0.15)
    assert plan.alpha.max() <= setting.get("cap", np.inf)
    assert plan.chebyshev_plan is None or plan.total < plan.chebyshev_plan.total


def test_at_rest_it_is_the_optimum():
    channel = Channel(d_tx=0)
    plan = design_reliable_release(channel, **SMALL)
    assert plan.total == pytest.approx(design_release(channel, 1200, 30).total, rel=1e-5)
    assert plan.worst_reliability == 1


def test_the_seed_fixes_the_plan():
    first, again, other = (design_reliable_release(Channel(), **SMALL, seed=seed).total for seed in (1, 1, 2))
    assert first == again != other


def test_a_cap_that_no_plan_can_live_with():
    channel = Channel(d_tx=1e-11)
    with pytest.raises(UnreachableTargetError, match="even with every release at the cap") as caught:
        design_reliable_release(channel, **SMALL, cap=2e4)
    distances = sample_distances(channel, 40, 30, 20_000, 0, shared=True)
    t = caught.value.time + np.array([-80, 40])
    before, after = (rates_at(channel, 40, np.full(30, 2e4), distances, t) >= 1).mean(axis=1)
    assert before > 0.9 > after


def test_progress_rises_to_one_and_can_cancel():
    seen = []
    design_reliable_release(Channel(), **SMALL, progress=seen.append)
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)

    def cancel(fraction):
        if fraction > 0.35:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        design_reliable_release(Channel(), **SMALL, progress=cancel)


@pytest.mark.parametrize("setting", [{"reliability": 1.0}, {"reliability": 0.2}, {"seed": -1}])
def test_bad_arguments_are_named(setting):
    with pytest.raises(ParameterError, match=f"^{next(iter(setting))} "):
        design_reliable_release(Channel(), **setting)


def test_the_reliability_error_is_the_scatter_between_validations():
    """With one random check, each seed's validation estimates its own plan's P_θ, which Theorem 3 gives."""
    plans = [design_reliable_release(Channel(d_tx=1e-12), 80, 2, reliability=0.8, seed=n) for n in range(25)]
    scores = [
        (plan.worst_reliability - plan.success_probability(80)) / plan.reliability_error for plan in plans
    ]
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.5
