"""The time-variant channel: distance, impulse response and absorption probability."""

from mobmc_core.channel._distributions import Distribution
from mobmc_core.channel._model import Channel

__all__ = ["Channel", "Distribution"]
