"""Particle tracks, from a tracking program's export or a plain table."""

from .reader import TRACK_LIMITS, read_tracks
from .tracks import Integers, Tracks

__all__ = ["TRACK_LIMITS", "Integers", "Tracks", "read_tracks"]
