"""Curves that the user holds for comparison."""

from dataclasses import replace

from mobmc_web.results import Series
from mobmc_web.scenario import Scenario
from mobmc_web.studies.ranges import studied_rows
from mobmc_web.topics.registry import answer


def kept_label(scenario: Scenario, like: Scenario) -> str:
    """Its name, or else the first two main settings and every other one that differs from its default."""
    if scenario.name:
        return scenario.name
    rows = [row for row in studied_rows(scenario) if row.group != "Window"]
    named = rows[:2] + [row for row in rows[2:] if scenario[row.key] != row.default]
    return ", ".join(
        f"{row.symbol or row.label} = {like.shown(row.key).describe(scenario[row.key])}" for row in named
    )


def kept_curves(scenario: Scenario, place: int, like: Scenario) -> dict[str, list[Series]]:
    """By plot id, as plain lines in the colour of their place in the list. The page displays them `like` this."""
    plain = {
        "name": kept_label(scenario, like),
        "role": f"kept{place}",
        "style": "line",
        "low": None,
        "high": None,
    }
    return {
        plot.id: [replace(series, **plain) for series in plot.series if series.keep]  # type: ignore[arg-type]
        for plot in answer(scenario.displayed_like(like)).plots
    }
