"""How much bouncing carriers would change the drug page."""

import math
from collections.abc import Iterator

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer
from mobmc_web.results.formatting import duration
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.common.validity import Effect, contact_warning
from mobmc_web.topics.drug.plans import held_by, is_given, plan_of

_LEAST_TOUCHING = 1e-4


@section(on_request=True)
def contact(scenario: Scenario) -> Answer:
    plan = plan_of(scenario)
    window = plan.interval if plan.release == "steady" else None
    return contact_warning(
        scenario, plan.times[-1], window, lambda bouncing: _effects(scenario, bouncing), _LEAST_TOUCHING
    )


def _effects(free: Scenario, bouncing: Scenario) -> Iterator[Effect]:
    plan = plan_of(free)
    try:
        other = plan_of(bouncing)
    except mc.UnreachableTargetError:
        yield Effect("the dose", held_by(plan), math.inf)
        return
    except mc.ParameterError:
        return
    yield Effect("the dose", held_by(plan), held_by(other))
    for time in plan.horizon * np.array([0.1, 0.3, 1.0]) if is_given(free) else ():
        yield Effect(f"the mean rate at {duration(time)}", plan.mean_rate(time), other.mean_rate(time))
