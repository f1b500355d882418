"""A schedule's file, read into a scenario in the same way by the page and by the command."""

from typing import Any

import mobmc_core as mc
from mobmc_core.inputs._table import Source
from mobmc_web.results import Notice
from mobmc_web.scenario import Scenario


def with_schedule(
    scenario: Scenario, source: Source, total: str | None = None, **picks: Any
) -> tuple[Scenario, tuple[Notice, ...]]:
    """The scenario with the file as its target, and what was understood. `picks` go to `read_target`."""
    try:
        molecules = None if total is None else mc.parse_quantity(total, "")
    except ValueError as error:
        raise mc.ParameterError("total", f"must be a number of molecules: {error}") from None
    schedule = mc.read_target(
        source, scenario["molar_mass"], interpolation=scenario["interpolation"], total=molecules, **picks
    )
    # Doses that have an end stay steps, whatever the setting was.
    settings = {"schedule": schedule, "target_shape": "schedule", "interpolation": schedule.interpolation}
    notices = tuple(Notice(note, "warning" if note in schedule.doubts else "info") for note in schedule.notes)
    return scenario.changed(settings), notices
