"""An endless stream of bits over fixed taps: detectors, error rates and the information rate.

Only `_media.py` knows where taps come from. A detector is a file in `_detectors`, and a line in its list.
"""

from mobmc_core.stream._detectors import DETECTORS
from mobmc_core.stream._media import Medium, Slots, medium_of
from mobmc_core.stream._rates import ErrorRate, InformationRate
from mobmc_core.stream._stream import Stream

__all__ = ["DETECTORS", "ErrorRate", "InformationRate", "Medium", "Slots", "Stream", "medium_of"]
