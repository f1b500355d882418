"""The calculator for diffusion coefficients."""

import mobmc_core as mc
from mobmc_web.results.formatting import rounded
from mobmc_web.scenario.notation import exact, pretty_unit
from mobmc_web.ui.requests.lanes import Message, field

# The unit of each box, and its size in SI units.
_UNITS = {"radius": ("nm", 1e-9), "temperature": ("K", 1.0), "viscosity": ("mPa*s", 1e-3)}


def calculator(request: Message) -> Message:
    typed = {}
    for name, (unit, _) in _UNITS.items():
        try:
            typed[name] = mc.parse_quantity(field(request, name, str), unit)
        except ValueError as error:
            raise ValueError(f"The {name} was not understood: {error}.") from None
        if typed[name] <= 0:
            raise ValueError(f"The {name} must be greater than 0 {pretty_unit(unit)}.")
    diffusivity = float(mc.stokes_einstein(*(value * _UNITS[name][1] for name, value in typed.items())))
    understood = ", ".join(f"{value:g} {pretty_unit(_UNITS[name][0])}" for name, value in typed.items())
    return {
        "value": exact(float(f"{diffusivity:.3g}")),
        "text": f"D ≈ {rounded(diffusivity)} m²/s in a free fluid, for {understood}.",
    }
