"""Where the paper's free-diffusion model stops holding, for every page."""

import math

import mobmc_core as mc
from mobmc_web.results import Notice
from mobmc_web.results.formatting import duration, percent

_WORTH_SAYING = 0.15


def contact_notices(channel: mc.Channel, t: float) -> tuple[Notice, ...]:
    """The analysis lets the carrier pass through the receiver. Say so when many paths would."""
    if t == 0 or channel.d2 == 0:
        return ()
    # First passage of a 3-D Brownian motion to a sphere.
    gap = channel.r0 - channel.contact
    touched = channel.contact / channel.r0 * math.erfc(gap / math.sqrt(4 * channel.d2 * t))
    if touched < _WORTH_SAYING:
        return ()
    text = (
        f"{percent(touched)} of carriers touch the receiver within {duration(t)}. The analysis lets them pass "
        "through, and a real one bounces. “Check by simulation” shows the difference."
    )
    return (Notice(text, "warning"),)
