"""The range over which a setting is first swept or searched."""

from typing import NamedTuple

from mobmc_web.scenario import Parameter, Scenario


class Range(NamedTuple):
    low: float
    high: float
    log: bool


def studied_rows(scenario: Scenario) -> list[Parameter]:
    """The settings that change a number of the page."""
    return [
        row for row in scenario.form.rows if row.affects in ("model", "report") and scenario.applies(row.key)
    ]


def is_numeric(row: Parameter) -> bool:
    return row.kind in ("number", "count")


def usual_range(row: Parameter, present: float | None) -> Range:
    """The slider's, which follows the present value. Without a slider, one around that value or around 1."""
    least, most = row.limits
    if slider := row.around(present).slider:
        return Range(slider.low, slider.high, slider.step is None)
    if present := present or row.typical:
        return Range(max(least, present / 10), min(most, present * 10), True)
    low = max(least, min(1e-3, most / 1e6))
    return Range(low, min(most, low * 1e6), True)


def family_range(row: Parameter, present: float | None) -> Range:
    """For a few curves, with the present value in the middle where there is room."""
    low, high, log = usual = usual_range(row, present)
    if not present or not low <= present <= high:
        return usual
    if log:
        return Range(max(low, present / 10), min(high, present * 10), log)
    reach = min(present - low, high - present)
    return Range(present - reach, present + reach, log) if reach else usual
