"""On-off keying over the mobile channel: error rates, and the threshold, release and frame to choose."""

from mobmc_core.ook._design import OokDesign
from mobmc_core.ook._frame import max_frame_duration
from mobmc_core.ook._link import OokLink

__all__ = ["OokDesign", "OokLink", "max_frame_duration"]
