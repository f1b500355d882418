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
from mobmc_core.inputs import Schedule, parse_quantity, read_target, stokes_einstein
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
    "Distribution",
    "Kinetics",
    "Margin",
    "Moments",
    "OokDesign",
    "OokLink",
    "ParameterError",
    "PathStatistics",
    "Ramp",
    "ReleasePlan",
    "ReliablePlan",
    "Schedule",
    "SimulatedBer",
    "SimulatedDelivery",
    "SimulatedFrame",
    "SimulatedScene",
    "UnreachableTargetError",
    "__version__",
    "design_release",
    "design_reliable_release",
    "max_frame_duration",
    "parse_quantity",
    "read_target",
    "receptor_reactivity",
    "simulate_delivery",
    "simulate_distances",
    "simulate_frames",
    "simulate_link",
    "simulate_molecules",
    "simulate_scene",
    "stokes_einstein",
]
