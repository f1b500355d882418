"""A steady drift of the tracks, offered as the carrier's advection."""

from typing import Any

from mobmc_web.results import Notice, Remedy
from mobmc_web.results.formatting import duration, length, speed
from mobmc_web.scenario import Scenario

# These have no formula in a flow.
_UNDONE = {"reflect": False, "reactivity": None}


def advection_offer(drift: float, motion: dict[str, Any], drug: Scenario) -> tuple[Notice, ...]:
    """`drift` is a speed. The button takes the measured `motion` along.

    Tracks show the carriers and not the fluid. So they float, unless the drug page has a faster flow.
    """
    if not drift:
        return ()
    flow = max(drug["flow"], float(f"{drift:.3g}"))
    share = min(float(f"{drift / flow:.3g}"), 1.0) if flow == drug["flow"] else 1.0
    undone = {key: value for key, value in _UNDONE.items() if drug[key] != value}
    settings = motion | {"flow": flow, "carrier_advection": share} | undone
    if drug.merged(settings)[1]:
        return ()
    horizon = drug["horizon"] or drug["duration"]
    text = (
        f"The tracks drift steadily at {speed(drift)}, which the results above leave out. If a flow causes that, "
        f"it takes a carrier {length(drift * horizon)} in {duration(horizon)}. A moving stage looks the same, "
        "so first see whether something fixed in the sample moves too."
    )
    return (Notice(text, remedy=Remedy("Use it as the carrier's advection", settings)),)
