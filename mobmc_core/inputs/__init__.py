"""What people type and upload: values with units, schedules, tracks, release curves and recordings."""

from ._quantity import parse_quantity
from ._release import ReleaseCurve, read_release
from ._roles import TableReading
from ._samples import sample_release, sample_tracks
from ._schedule import Schedule
from ._schedules import read_target
from ._stokes_einstein import stokes_einstein
from ._traces import Trace, read_bits, read_trace
from ._tracks import Tracks, read_tracks

__all__ = [
    "ReleaseCurve",
    "Schedule",
    "TableReading",
    "Trace",
    "Tracks",
    "parse_quantity",
    "read_bits",
    "read_release",
    "read_target",
    "read_trace",
    "read_tracks",
    "sample_release",
    "sample_tracks",
    "stokes_einstein",
]
