"""The schedule in use: its picture, and the parts of it that the plan does not cover."""

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Notice, Remedy
from mobmc_web.results.formatting import duration
from mobmc_web.results.units import Amounts
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.drug.missed_rows import check_spacing, enough_releases, missed_rows
from mobmc_web.topics.drug.tables import Table, cut_notices


@section(applies=lambda scenario: scenario["target_shape"] == "schedule")
def schedule(scenario: Scenario) -> Answer:
    table = Table.in_use(scenario, "schedule")
    if table is None:
        return Answer()
    notices = (
        *cut_notices(scenario, "schedule"),
        *_before_the_onset(scenario, table),
        *_between_checks(scenario, table.rows),
    )
    plot = table.plot("target", "The schedule, as it was read", "Target θ", "End of the treatment")
    return Answer(notices=notices, plots=(plot,))


def _before_the_onset(scenario: Scenario, table: Table) -> list[Notice]:
    onset, rows = scenario["onset"], table.rows
    early = table.molecules(0.0, onset)
    if not early:
        return []
    text = (
        f"The schedule asks for {Amounts.of(scenario).phrase(early)} before the onset, at {duration(onset)}. "
        "The plan and its dose leave them out."
    )
    # An onset is there to excuse a slow start. To lose a whole dose to it is another matter.
    stops = rows.times[1:][(np.diff(rows.rates) < 0) & (rows.rates[1:] == 0)]
    if not (stops <= onset).any():
        return [Notice(text)]
    return [Notice(text, "warning", Remedy("Remove the onset", {"onset": 0.0}))]


def _between_checks(scenario: Scenario, target: mc.Schedule) -> list[Notice]:
    missed = missed_rows(scenario, target)
    if not missed.size:
        return []
    kind = "step" if target.interpolation == "steps" else "peak"
    rows = f"A {kind}" if missed.size == 1 else f"{missed.size:,} {kind}s"
    text = (
        f"{rows} of the schedule, from {duration(target.times[missed[0]])} on, "
        f"{'falls' if missed.size == 1 else 'fall'} between check times that are "
        f"{duration(check_spacing(scenario))} apart. The plan meets the target only at those times."
    )
    if releases := enough_releases(scenario, target):
        return [Notice(text, "warning", Remedy(f"Use {releases:,} releases", {"releases": releases}))]
    return [
        Notice(f"{text} Spread each over a longer time in the file, or plan a shorter period.", "warning")
    ]
