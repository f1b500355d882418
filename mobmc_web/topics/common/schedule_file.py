"""A file of times and rates, read into a scenario in the same way by the page and by the command."""

import re
from typing import Any

import mobmc_core as mc
from mobmc_core.inputs._table import Source
from mobmc_web.results import Notice
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.amounts import in_molecules
from mobmc_web.scenario.form import TABLES

# What stands in quotes is the file's own text.
_TARGET = re.compile(r'("[^"]*"|“[^”]*”)|\b([Tt])arget\b')


def with_schedule(
    scenario: Scenario, source: Source, table: str = "schedule", total: str | None = None, **picks: Any
) -> tuple[Scenario, tuple[Notice, ...]]:
    """The scenario with the file as one of its `TABLES`, and what was understood. `picks` go to `read_target`."""
    try:
        molecules = None if total is None else in_molecules(total, "", scenario["molar_mass"])
    except mc.InputError as error:
        raise mc.ParameterError("total", f"must be a number of molecules: {error}") from None
    is_target = table == "schedule"
    joining = scenario["interpolation"] if is_target else "steps"
    worded = str if is_target else _of_a_release
    try:
        read = mc.read_target(source, scenario["molar_mass"], interpolation=joining, total=molecules, **picks)
    except mc.ParameterError as error:
        error.reason = worded(error.reason)
        raise
    except mc.InputError as error:
        error.args = (worded(str(error)),)
        raise
    # Doses that have an end stay steps, whatever the setting was.
    settings = dict([(table, read), TABLES[table]]) | (
        {"interpolation": read.interpolation} if is_target else {}
    )
    notices = tuple(Notice(worded(note), "warning" if note in read.doubts else "info") for note in read.notes)
    return scenario.changed(settings), notices


def _of_a_release(text: str) -> str:
    """The reader speaks of a target, which a release profile is not."""
    return _TARGET.sub(lambda found: found[1] or {"T": "Release", "t": "release"}[found[2]], text)
