"""Estimates from a lab's data: D and the motion from tracks, and kinetics from a release curve."""

from ._diffusion import DiffusionEstimate, estimate_diffusion
from ._kinetics_fit import FittedKinetics, fit_kinetics, rank_kinetics
from ._motions import FittedMotion, rank_motions

__all__ = [
    "DiffusionEstimate",
    "FittedKinetics",
    "FittedMotion",
    "estimate_diffusion",
    "fit_kinetics",
    "rank_kinetics",
    "rank_motions",
]
