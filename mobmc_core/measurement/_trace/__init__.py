"""A testbed's recording: its alignment, its pulse, its bits, and what they say of the link."""

from .fitting import fit_trace
from .link import TraceLink
from .media import MediumFit
from .prediction import TracePrediction
from .result import TraceFit
from .sample import sample_trace

__all__ = ["MediumFit", "TraceFit", "TraceLink", "TracePrediction", "fit_trace", "sample_trace"]
