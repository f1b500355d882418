"""Random settings across the sliders' ranges."""

import numpy as np

from mobmc_web.topics.registry import FORMS, build_scenario


def random_settings(page, rng):
    """Each slider at a random place, at one of its ends, or left alone; each choice at random."""
    settings = {}
    for key, row in FORMS[page].parameters.items():
        if row.kind == "choice":
            settings[key] = str(
                rng.choice(
                    [value for value, _ in row.choices if value not in ("schedule", "profile", "mass")]
                )
            )
        elif row.kind == "switch":
            settings[key] = bool(rng.integers(2))
        elif row.slider and rng.random() < 0.6:
            settings[key] = _place(row, float(np.clip(rng.uniform(-0.15, 1.1), 0, 1)))
    if "r0" in settings or "a_rx" in settings:
        settings["a_rx"] = min(settings.get("a_rx", 1e-6), 0.45 * settings.get("r0", 1e-5))
    if settings.get("receiver") == "passive":
        settings.pop("reactivity", None)
    return without_conflicts(page, settings, rng)


def without_conflicts(page, settings, rng):
    """Of settings that are refused together, some are dropped at random."""
    settings = dict(settings)
    while problems := build_scenario(page).merged(settings)[1]:
        del settings[rng.choice([key for key in problems if key in settings])]
    return settings


def _place(row, position):
    slider = row.slider
    if slider.zero and position == 0:
        return 0.0
    value = (
        slider.low + position * (slider.high - slider.low)
        if slider.step
        else slider.low ** (1 - position) * slider.high**position
    )
    return round(value) if row.kind == "count" else value
