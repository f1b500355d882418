"""A testbed's recorded signal, and the bits that were sent."""

from .bits import parse_bits, read_bits
from .reader import read_trace
from .trace import Trace

__all__ = ["Trace", "parse_bits", "read_bits", "read_trace"]
