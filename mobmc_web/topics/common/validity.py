"""Where the paper's free-diffusion model stops holding, for every page."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

import mobmc_core as mc
from mobmc_core.channel import bars_bouncing, touching_share
from mobmc_core.channel._flow.validity import closest_approach
from mobmc_web.results import Answer, Notice, Remedy
from mobmc_web.results.formatting import length, percent
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.flow import about_flow, has_flow
from mobmc_web.topics.common.topic import section

_WORTH_WARNING = 0.05
_OFTEN_INSIDE = 0.01
_NEGLIGIBLE = 1e-250
_HEAD_ON = 0.5  # rad
# From this distance on, fluid is seldom still enough. A draught in a room has about this speed, in m/s.
_BENCH_SCALE, _DRAUGHT = 1e-3, 0.1
_BOUNCE = Remedy("Let the carrier bounce", {"reflect": True})


@dataclass(frozen=True)
class Effect:
    """A result of the page, for a carrier that passes through the receiver and for one that bounces."""

    name: str  # as in "the mean CIR"
    free: float
    bouncing: float

    @property
    def change(self) -> float:
        """As a share of the page's own value."""
        if self.free == self.bouncing or max(self.free, self.bouncing) < _NEGLIGIBLE:
            return 0.0
        return (
            self.bouncing / self.free - 1
            if 0 < self.free < math.inf
            else math.copysign(math.inf, self.bouncing - self.free)
        )


def contact_warning(
    scenario: Scenario,
    t: float,
    window: float | None,
    effects: Callable[[Scenario], Iterable[Effect]],
    least_touching: float = 0.0,
) -> Answer:
    """A warning, with its remedy, if bouncing changes one of a page's results much.

    `effects` gets the scenario with bouncing switched on. It is spared while no more than the share
    `least_touching` of carriers touch the receiver by time t. `window` is the T_b of p, if the page uses p.
    """
    if bars_bouncing(scenario.channel):
        return _passes_through(scenario.channel, t, window)
    if scenario["reflect"] or touching_share(scenario.channel, t) <= least_touching:
        return Answer()
    found = effects(scenario.changed(_BOUNCE.settings))
    worst = max(found, key=lambda effect: abs(effect.change), default=None)
    if worst is None or abs(worst.change) < _WORTH_WARNING:
        return Answer()
    size = "more than tenfold" if not -0.9 < worst.change < 9 else f"by {percent(abs(worst.change))}"
    text = (
        "These results let the carrier pass through the receiver, as the paper does. Letting it bounce "
        f"{'raises' if worst.change > 0 else 'lowers'} {worst.name} {size}."
    )
    return Answer(notices=(Notice(text, "warning", _BOUNCE),))


def _passes_through(channel: mc.Channel, t: float, window: float | None) -> Answer:
    """For a carrier whose bounce has no formula."""
    times = np.append(t * np.geomspace(1e-3, 1, 13), min(closest_approach(channel), t) or t)
    distance = channel.distance(times)
    way_out = (
        " A larger flow angle takes the carrier past the receiver."
        if channel.flow_angle < _HEAD_ON and 0 < closest_approach(channel) <= t
        else ""
    )
    if window is not None:
        # A weak receiver takes so little from outside that even rare releases from inside can outweigh it.
        from_inside = distance.cdf(channel.a_rx) * channel.absorption_at(channel.a_rx / 2, window)
        share = float(np.max(from_inside / (channel.absorption(times, window).mean() + _NEGLIGIBLE)))
        if share >= _WORTH_WARNING:
            text = (
                f"These results let the carrier pass through the receiver, and at times {percent(min(share, 1))} of "
                "what is received is released inside it. A solid receiver would get less, but its bounce has no "
                "formula at these settings."
            )
            return Answer(notices=(Notice(text + way_out, "warning"),))
    inside = float(np.max(distance.cdf(channel.contact)))
    if inside < _OFTEN_INSIDE:
        return Answer()
    text = (
        f"These results let the carrier pass through the receiver, and at times {percent(inside)} of carriers "
        "overlap it. A solid receiver would turn them back, but that has no formula at these settings."
    )
    return Answer(notices=(Notice(text + way_out),))


def _is_outrun(scenario: Scenario) -> bool:
    is_far = scenario.applies("r0") and scenario["r0"] >= _BENCH_SCALE
    return bool(is_far and scenario["d_x"] / scenario["r0"] < _DRAUGHT)


@section(applies=lambda scenario: has_flow(scenario) or _is_outrun(scenario))
def convection(scenario: Scenario) -> Answer:
    """The flow that is set, or else the speed from which one would matter."""
    if has_flow(scenario):
        return about_flow(scenario)
    text = (
        f"These results are for still fluid. Over {length(scenario['r0'])}, a current of "
        f"{length(scenario['d_x'] / scenario['r0'])}/s outruns diffusion, and open air or water is seldom that still. "
        "A slow, steady current can be set under “Flow”."
    )
    return Answer(notices=(Notice(text),))
