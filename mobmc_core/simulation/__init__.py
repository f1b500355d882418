"""Monte Carlo simulators. They follow Brownian paths, and never call the analysis that they check."""

from mobmc_core.simulation._batches import derived_seed
from mobmc_core.simulation._delivery import SimulatedDelivery, simulate_delivery
from mobmc_core.simulation._frames import SimulatedFrame, simulate_frames
from mobmc_core.simulation._histories import Histories, simulate_sightings
from mobmc_core.simulation._link import SimulatedBer, simulate_link
from mobmc_core.simulation._molecules import simulate_molecules
from mobmc_core.simulation._scene import SimulatedScene, simulate_scene
from mobmc_core.simulation._statistics import Moments, binomial_interval
from mobmc_core.simulation._surfaces.absorbing import AbsorbingSphere
from mobmc_core.simulation._surfaces.base import Surface
from mobmc_core.simulation._surfaces.flowing import law_error
from mobmc_core.simulation._surfaces.passive import PassiveSphere
from mobmc_core.simulation._surfaces.registry import SURFACES, require_simulable
from mobmc_core.simulation._transceivers import simulate_distances, simulate_places

__all__ = [
    "SURFACES",
    "AbsorbingSphere",
    "Histories",
    "Moments",
    "PassiveSphere",
    "SimulatedBer",
    "SimulatedDelivery",
    "SimulatedFrame",
    "SimulatedScene",
    "Surface",
    "binomial_interval",
    "derived_seed",
    "law_error",
    "require_simulable",
    "simulate_delivery",
    "simulate_distances",
    "simulate_frames",
    "simulate_link",
    "simulate_molecules",
    "simulate_places",
    "simulate_scene",
    "simulate_sightings",
]
