"""The calculators: a diffusion coefficient from a particle's size, and a reactivity from receptors."""

import mobmc_core as mc
from mobmc_core.channel import long_run_uptake, receptor_coverage
from mobmc_web.results.formatting import percent, rounded
from mobmc_web.scenario.notation import exact, pretty_unit
from mobmc_web.ui.requests.lanes import Message, field, scenario_of

# The unit of each box, and its size in SI units.
_UNITS = {"radius": ("nm", 1e-9), "temperature": ("K", 1.0), "viscosity": ("mPa*s", 1e-3)}
_RECEPTOR_WORDS = {"receptors": "number of receptors", "receptor_radius": "receptor radius"}
_CROWDED = 0.05  # The share of the surface from which receptors no longer count as far apart.


def _positive(request: Message, key: str, unit: str, words: str) -> float:
    try:
        value = mc.parse_quantity(field(request, key, str), unit)
    except mc.InputError as error:
        raise mc.InputError(f"The {words} was not understood: {error}.") from None
    if value <= 0:
        raise mc.InputError(f"The {words} must be greater than 0 {pretty_unit(unit)}".strip() + ".")
    return value


def calculator(request: Message) -> Message:
    typed = {name: _positive(request, name, unit, name) for name, (unit, _) in _UNITS.items()}
    diffusivity = float(mc.stokes_einstein(*(value * _UNITS[name][1] for name, value in typed.items())))
    understood = ", ".join(f"{value:g} {pretty_unit(_UNITS[name][0])}" for name, value in typed.items())
    return {
        "value": exact(float(f"{diffusivity:.3g}")),
        "text": f"D ≈ {rounded(diffusivity)} m²/s in a free fluid, for {understood}.",
    }


def receptors(request: Message) -> Message:
    channel = scenario_of(request).channel
    number = _positive(request, "receptors", "", _RECEPTOR_WORDS["receptors"])
    radius = 1e-9 * _positive(request, "receptor_radius", "nm", _RECEPTOR_WORDS["receptor_radius"])
    try:
        reactivity = mc.receptor_reactivity(number, radius, channel.a_rx, channel.d1)
    except mc.ParameterError as error:
        raise mc.InputError(f"The {_RECEPTOR_WORDS[error.parameter]} {error.reason}.") from None
    covered = receptor_coverage(number, radius, channel.a_rx)
    uptake = long_run_uptake(reactivity, channel.a_rx, channel.d1)
    text = (
        f"w ≈ {rounded(reactivity)} m/s. {number:,.0f} of radius {radius * 1e9:g} nm cover {percent(covered)} of "
        f"the surface, and in the long run take up {percent(uptake)} of what a perfect absorber would."
    )
    if covered > _CROWDED:
        text += " They are too crowded for the formula, so the true w is higher."
    return {"value": exact(float(f"{reactivity:.3g}")), "text": text}
