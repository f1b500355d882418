"""A testbed's recorded signal, and the bits that were sent."""

from .trace import Trace

__all__ = ["Trace"]
