"""Estimates from a lab's data: D from tracks, and kinetics from a release curve."""

from ._diffusion import DiffusionEstimate, estimate_diffusion
from ._kinetics_fit import FittedKinetics, fit_kinetics, rank_kinetics

__all__ = ["DiffusionEstimate", "FittedKinetics", "estimate_diffusion", "fit_kinetics", "rank_kinetics"]
