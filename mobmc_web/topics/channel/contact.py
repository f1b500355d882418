"""How much a bouncing carrier would change the channel page."""

from collections.abc import Iterator

import numpy as np

from mobmc_web.results import Answer
from mobmc_web.results.formatting import duration
from mobmc_web.scenario import Scenario
from mobmc_web.topics.channel.answers import delay_range
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.common.validity import Effect, contact_warning

_DELAYS = 8
_VISIBLE = 0.1  # Of the mean CIR's greatest value: a change in a lower part of the curve does not show.


@section(on_request=True)
def contact(scenario: Scenario) -> Answer:
    return contact_warning(
        scenario, scenario["t"], scenario["t_b"], lambda bouncing: _effects(scenario, bouncing)
    )


def _effects(*both: Scenario) -> Iterator[Effect]:
    t, tau, t_b = (both[0][key] for key in ("t", "tau", "t_b"))
    delays = np.append(tau, np.geomspace(*delay_range(both[0]), _DELAYS))
    means = np.array([each.channel.cir(t, delays).mean() for each in both])
    for delay, pair in zip(delays, means.T, strict=True):
        if delay == tau or pair.max() >= _VISIBLE * means.max():
            yield Effect(f"the mean CIR at τ = {duration(delay)}", *pair)
    yield Effect("the CIR's deviation", *(each.channel.cir(t, tau).std() for each in both))
    yield Effect("the mean of p", *(each.channel.absorption(t, t_b).mean() for each in both))
    yield Effect("the mean distance", *(each.channel.distance(t).mean() for each in both))
