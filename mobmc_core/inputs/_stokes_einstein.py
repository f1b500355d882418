"""A diffusion coefficient from a particle's size."""

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Floats, ParameterError, checked_array

BOLTZMANN = 1.380649e-23  # J/K, exact by the definition of the kelvin


def stokes_einstein(radius: ArrayLike, temperature: ArrayLike, viscosity: ArrayLike) -> Floats:
    """D = k_B·T / (6π·η·a), in m²/s, of a sphere in a free fluid.

    `radius` a is in m, `temperature` T in K and `viscosity` η in Pa·s; they broadcast.
    This is an estimate: tissue, crowding and nearby walls all slow a particle down.

    Examples:
        >>> import mobmc_core as mc
        >>> f"{mc.stokes_einstein(100e-9, 310, 0.69e-3):.3g}"
        '3.29e-12'
    """
    radius = checked_array("radius", radius, above=0)
    temperature = checked_array("temperature", temperature, above=0)
    viscosity = checked_array("viscosity", viscosity, above=0)
    with np.errstate(all="ignore"):
        coefficient = BOLTZMANN * temperature / (6 * np.pi * viscosity * radius)
    if not (np.isfinite(coefficient) & (coefficient > 0)).all():
        raise ParameterError("radius", "with this temperature and viscosity gives a D that no float can hold")
    return coefficient
