"""How low and how high a plan's absorption rate can go."""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, place_at, response_bounds
from mobmc_core.drug._kernel.program import TIME_TOLERANCE
from mobmc_core.drug._kernel.response import ReleaseResponse


def rate_bounds(
    channel: Channel, times: Floats, alpha: Floats, window: float, time: float, clearance: float = 0.0
) -> tuple[Floats, Floats]:
    """About the least and the most that g can be: each release from its worst place, or from its best.

    The releases `alpha` begin at `times`, and each lasts `window`. With a `clearance`, all but the first may fail.
    """
    count, response = (
        int(np.searchsorted(times, time * (1 - TIME_TOLERANCE))),
        ReleaseResponse(channel, window),
    )
    released, lags = times[:count], time - times[:count]
    # How far h can swing changes fastest among the first releases, and among the latest.
    steps = np.geomspace(1, count, 24).round().astype(int) - 1
    probed = np.union1d(steps, count - 1 - steps)
    still = response(response.start, lags)

    def rate(r: Floats, lag: Floats, angle: Floats | None) -> Floats:
        return response(place_at(channel, r, 0.0 if angle is None else angle), lag)

    swings = np.array(response_bounds(channel, rate, released[probed], lags[probed])) - still[probed]
    least, most = (still + np.interp(np.arange(count), probed, swing) for swing in swings)
    if clearance:
        least *= released == 0
    return np.maximum(alpha[:count] @ least, 0), alpha[:count] @ most
