"""Monte Carlo simulators. They follow Brownian paths, and never draw from the laws that they check."""

from mobmc_core.simulation._molecules import simulate_molecules
from mobmc_core.simulation._scene import SimulatedScene, simulate_scene
from mobmc_core.simulation._transceivers import simulate_distances

__all__ = ["SimulatedScene", "simulate_distances", "simulate_molecules", "simulate_scene"]
