"""What every page says of a flow."""

import math
from collections.abc import Callable
from functools import wraps

import mobmc_core as mc
from mobmc_core.channel import receiver_of
from mobmc_core.channel._flow.validity import shortfall_round_sphere
from mobmc_web.results import Answer, Notice, Number
from mobmc_web.results.formatting import rounded, speed
from mobmc_web.scenario import Scenario

_WORTH_WARNING = 0.1
SIDES = {"upstream": 0.0, "beside": math.pi / 2, "downstream": math.pi}


def has_flow(scenario: Scenario) -> bool:
    return scenario.applies("flow_angle")


def without_flow(scenario: Scenario) -> Scenario:
    return scenario.changed({scenario.form.channel_keys["flow"]: 0.0})


def side_of(channel: mc.Channel) -> str:
    """Where the carrier starts, as in "upstream"."""
    for side, angle in SIDES.items():
        if math.isclose(channel.flow_angle, angle, abs_tol=1e-4):
            return "beside the receiver" if side == "beside" else side
    return f"{math.degrees(channel.flow_angle):.3g}° from upstream"


def about_flow(scenario: Scenario) -> Answer:
    channel = scenario.channel
    peclet = rounded(channel.peclet)
    sender = "carrier" if "d_tx" in scenario.parameters else "release"
    return Answer(
        f"The flow is {speed(channel.flow)} (Péclet number {peclet}), with the {sender} {side_of(channel)}.",
        (
            Number(
                "peclet",
                "Péclet number",
                channel.peclet,
                peclet,
                "at the receiver; over longer ways, flow counts for more",
            ),
        ),
        _goes_round(scenario),
    )


def _goes_round(scenario: Scenario) -> tuple[Notice, ...]:
    """A passive receiver is only a region of the fluid, so the flow does pass through it."""
    channel = scenario.channel
    less = shortfall_round_sphere(channel.peclet)
    if not receiver_of(channel).absorbs or less.free_fluid < _WORTH_WARNING:
        return ()
    text = (
        "These results let the fluid pass through the receiver, but real fluid goes round it. At a Péclet "
        f"number of {rounded(channel.peclet)}, a release straight upstream then delivers about {less.tissue:.0%} less "
        f"in tissue, and {less.free_fluid:.0%} less in free fluid. “Simulate” on the Channel page tests both."
    )
    return (Notice(text, "warning"),)


def for_still_fluid(explain: Callable[[Scenario], str]) -> Callable[[Scenario], str]:
    """For a question's explanation whose reasoning fails in a flow."""

    @wraps(explain)
    def explained(scenario: Scenario) -> str:
        if not has_flow(scenario):
            return explain(scenario)
        return f"This holds in still fluid, so it leaves out your flow. {explain(without_flow(scenario))}"

    return explained
