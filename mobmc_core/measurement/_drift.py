"""Whether the motion that tracks share is a steady drift."""

import numpy as np

from ..inputs import Tracks
from ._motions import FittedMotion

_SURE = 5.0  # Standard errors.
_PARTS = 3
_STEADY_WITHIN = 0.3  # Of the speed.


def steady_speed(tracks: Tracks, fit: FittedMotion) -> float:
    """The speed of the tracks' drift in m/s. It is 0 if chance explains it, or if it changes during the film."""
    speed, error = float(np.linalg.norm(fit.drift)), float(fit.drift_error.max())
    if speed <= _SURE * error:
        return 0.0
    is_step = np.diff(tracks.track) == 0
    moves, elapsed = np.diff(tracks.positions, axis=0)[is_step], np.diff(tracks.times)[is_step]
    for part in np.array_split(np.argsort(tracks.times[1:][is_step], kind="stable"), _PARTS):
        velocity = moves[part].sum(axis=0) / elapsed[part].sum()
        by_chance = _SURE * error * np.sqrt(elapsed.sum() / elapsed[part].sum() - 1)
        if np.linalg.norm(velocity - fit.drift) > max(_STEADY_WITHIN * speed, by_chance):
            return 0.0
    return speed
