"""Molecular communication between things that drift. SI units in; arrays and frozen results out.

The names in `__all__` are the public interface. Everything else is private.
"""

from mobmc_core._validation import ParameterError
from mobmc_core._version import __version__
from mobmc_core.channel import Channel, Distribution
from mobmc_core.inputs import Schedule, parse_quantity, read_target, stokes_einstein
from mobmc_core.simulation import SimulatedScene, simulate_distances, simulate_molecules, simulate_scene

__all__ = [
    "Channel",
    "Distribution",
    "ParameterError",
    "Schedule",
    "SimulatedScene",
    "__version__",
    "parse_quantity",
    "read_target",
    "simulate_distances",
    "simulate_molecules",
    "simulate_scene",
    "stokes_einstein",
]
