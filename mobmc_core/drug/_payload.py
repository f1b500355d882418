"""Whether a dose fits inside its carriers."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import Avogadro

from mobmc_core._validation import checked_number

_DENSEST = 500.0  # kg/m³ of drug: half the mass of a carrier as dense as water.
_USUAL_MOLAR_MASS = 0.5  # kg/mol


@dataclass(frozen=True)
class Payload:
    """What each carrier must hold at the start. Made by `ReleasePlan.payload`.

    The concentration is c = molecules/(N_A · 4π·a_tx³/3). It counts as possible up to 500 g of drug a
    litre. That is a bound on what fits, and most carriers hold far less. Without a molar mass the drug
    is taken to have 500 g/mol, so that the limit is 1 mol/L.

    Attributes:
        molecules: in one carrier.
        concentration: inside it, in mol/m³ (1000 for 1 mol/L). Infinite for a carrier of radius 0.
        limit: the highest possible concentration, in mol/m³.
        carriers_needed: the fewest carriers of this radius that hold the same dose. None for radius 0.
        radius_needed: the least radius, in m, at which the present carriers hold it.

    Examples:
        >>> import mobmc_core as mc
        >>> payload = mc.design_release(mc.Channel()).payload()
        >>> round(payload.concentration / 1000, 1), payload.possible, payload.carriers_needed
        (3.0, False, 4)
    """

    molecules: float
    concentration: float
    limit: float
    carriers_needed: int | None
    radius_needed: float

    @property
    def possible(self) -> bool:
        return self.concentration <= self.limit


def payload_of(load: float, carriers: int, radius: float, molar_mass: float | None) -> Payload:
    mass = _USUAL_MOLAR_MASS if molar_mass is None else checked_number("molar_mass", molar_mass, above=0.0)
    limit, moles, volume = _DENSEST / mass, load / Avogadro, 4 / 3 * np.pi * radius**3
    return Payload(
        molecules=load / carriers,
        concentration=moles / carriers / volume if volume else np.inf if load else 0.0,
        limit=limit,
        carriers_needed=max(int(np.ceil(moles / limit / volume)), 1) if volume else None,
        radius_needed=float(np.cbrt(moles / carriers / limit * 3 / (4 * np.pi))),
    )
