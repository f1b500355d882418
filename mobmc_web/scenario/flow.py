"""Settings that do not go with a flow, refused with what to do about it."""

from decimal import ROUND_FLOOR, Context
from typing import Any

import mobmc_core as mc
from mobmc_core.channel._flow.validity import fastest_flow


def checked_channel(**arguments: Any) -> mc.Channel:
    """The simulators take a reactivity or a bounce in a flow. A page needs the formulas too, which do not."""
    try:
        channel = mc.Channel(**arguments)
    except mc.ParameterError as error:
        if error.parameter != "flow":
            raise
        still = mc.Channel(**{key: value for key, value in arguments.items() if key != "flow"})
        most = _rounded_down(1e6 * fastest_flow(still))
        raise mc.ParameterError(
            "flow", f"{error.reason}. Keep it to {most:g} µm/s, or use a smaller receiver"
        ) from None
    if channel.flow and channel.reactivity is not None:
        raise mc.ParameterError(
            "reactivity",
            "has no formula in a flow. Leave it empty for a perfect absorber, or set the flow to 0",
        )
    if channel.flow and channel.reflect:
        raise mc.ParameterError("reflect", "has no formula in a flow. Switch it off, or set the flow to 0")
    return channel


def _rounded_down(value: float) -> float:
    return float(Context(3, ROUND_FLOOR).create_decimal(f"{value:.13g}"))
