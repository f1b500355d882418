"""A testbed's recording: its alignment, its pulse, its bits, and what they say of the link."""

from .fitting import fit_trace
from .link import TraceLink, TracePrediction
from .media import MediumFit
from .result import TraceFit
from .sample import sample_trace

__all__ = ["MediumFit", "TraceFit", "TraceLink", "TracePrediction", "fit_trace", "sample_trace"]
