"""On-off keying over the mobile channel: error rates, and the threshold, release and frame to choose."""

from mobmc_core.ook._design import OokDesign
from mobmc_core.ook._frame import max_frame_duration
from mobmc_core.ook._full_model import FULL_MODEL, FullRates, full_link, full_rates, score, share_past_poisson
from mobmc_core.ook._link import OokLink

__all__ = [
    "FULL_MODEL",
    "FullRates",
    "OokDesign",
    "OokLink",
    "full_link",
    "full_rates",
    "max_frame_duration",
    "score",
    "share_past_poisson",
]
