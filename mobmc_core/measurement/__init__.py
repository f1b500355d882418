"""Estimates from a lab's data: a motion from tracks, kinetics from a release curve, and a link from a recording."""

from ._diffusion import DiffusionEstimate, estimate_diffusion
from ._kinetics_fit import FittedKinetics, fit_kinetics, rank_kinetics
from ._motions import FittedMotion, rank_motions
from ._trace import MediumFit, TraceFit, TraceLink, TracePrediction, fit_trace, sample_trace

__all__ = [
    "DiffusionEstimate",
    "FittedKinetics",
    "FittedMotion",
    "MediumFit",
    "TraceFit",
    "TraceLink",
    "TracePrediction",
    "estimate_diffusion",
    "fit_kinetics",
    "fit_trace",
    "rank_kinetics",
    "rank_motions",
    "sample_trace",
]
