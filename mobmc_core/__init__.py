"""Molecular communication between things that drift. SI units in; arrays and frozen results out.

The names in `__all__` are the public interface. Everything else is private.
"""

from mobmc_core._validation import ParameterError
from mobmc_core._version import __version__
from mobmc_core.channel import Channel, Distribution, receptor_reactivity
from mobmc_core.drug import (
    DailyCycle,
    Kinetics,
    Margin,
    PathStatistics,
    Ramp,
    ReleasePlan,
    ReliablePlan,
    UnreachableTargetError,
    design_release,
    design_reliable_release,
)
from mobmc_core.inputs import (
    ReleaseCurve,
    Schedule,
    Tracks,
    parse_quantity,
    read_release,
    read_target,
    read_tracks,
    sample_release,
    sample_tracks,
    stokes_einstein,
)
from mobmc_core.measurement import (
    DiffusionEstimate,
    FittedKinetics,
    estimate_diffusion,
    fit_kinetics,
    rank_kinetics,
)
from mobmc_core.ook import OokDesign, OokLink, max_frame_duration
from mobmc_core.simulation import (
    Moments,
    SimulatedBer,
    SimulatedDelivery,
    SimulatedFrame,
    SimulatedScene,
    simulate_delivery,
    simulate_distances,
    simulate_frames,
    simulate_link,
    simulate_molecules,
    simulate_scene,
)

__all__ = [
    "Channel",
    "DailyCycle",
    "DiffusionEstimate",
    "Distribution",
    "FittedKinetics",
    "Kinetics",
    "Margin",
    "Moments",
    "OokDesign",
    "OokLink",
    "ParameterError",
    "PathStatistics",
    "Ramp",
    "ReleaseCurve",
    "ReleasePlan",
    "ReliablePlan",
    "Schedule",
    "SimulatedBer",
    "SimulatedDelivery",
    "SimulatedFrame",
    "SimulatedScene",
    "Tracks",
    "UnreachableTargetError",
    "__version__",
    "design_release",
    "design_reliable_release",
    "estimate_diffusion",
    "fit_kinetics",
    "max_frame_duration",
    "parse_quantity",
    "rank_kinetics",
    "read_release",
    "read_target",
    "read_tracks",
    "receptor_reactivity",
    "sample_release",
    "sample_tracks",
    "simulate_delivery",
    "simulate_distances",
    "simulate_frames",
    "simulate_link",
    "simulate_molecules",
    "simulate_scene",
    "stokes_einstein",
]
