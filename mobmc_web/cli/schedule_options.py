"""`--schedule`, and the options that say how to read its file."""

import argparse
import sys
from typing import Any

import mobmc_core as mc
from mobmc_web.results import Answer, Notice
from mobmc_web.results.exports.report import as_text
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.schedule_file import with_schedule

_LIKELY_GRAMS = 10
# By the argument of `read_target`: the flag, its value's name, and its help.
_PICKS = {
    "time_column": ("--time-column", "COLUMN", "The schedule's times, by title or by number from 1."),
    "rate_column": ("--rate-column", "COLUMN", "The schedule's rates or amounts."),
    "time_unit": ("--time-unit", "UNIT", "In place of the header's, as in min, mm:ss or dd.mm.yyyy."),
    "rate_unit": ("--rate-unit", "UNIT", "In place of the header's, as in 1/s, mg/h or molecules."),
    "skip_columns": ("--skip-column", "COLUMN", "A column to leave out. May be given again."),
    "total": ("--total-molecules", "X", "What 100%% stands for, in a schedule in per cent."),
}


def add_options(group: Any) -> None:
    group.add_argument("--schedule", metavar="FILE", help="Read the target from CSV, TSV or xlsx.")
    for name, (flag, metavar, about) in _PICKS.items():
        action = "append" if name == "skip_columns" else "store"
        group.add_argument(flag, dest=name, metavar=metavar, help=about, action=action)


def applied(options: argparse.Namespace, scenario: Scenario) -> tuple[Scenario, tuple[Notice, ...]]:
    """The scenario with any schedule that the options name, and what was understood of its file."""
    if not scenario.form.has_schedule:
        return scenario, ()
    picks = {name: value for name in _PICKS if (value := getattr(options, name)) is not None}
    if options.schedule is None:
        if picks:
            raise ValueError(f"{_PICKS[next(iter(picks))][0]} has an effect only with --schedule FILE")
        return scenario, ()
    if options.target_shape is not None and scenario["target_shape"] != "schedule":
        raise ValueError("--schedule has an effect only with --target-shape schedule")
    try:
        scenario, understood = with_schedule(scenario, options.schedule, **picks)
    except mc.ParameterError as error:
        flag = _PICKS[error.parameter][0] if error.parameter in _PICKS else "--molar-mass"
        example = ', as in --molar-mass "543.5 g/mol"' if error.parameter == "molar_mass" else ""
        raise ValueError(f"--schedule: {flag} {error.reason}{example}") from None
    except ValueError as error:
        flags = " (--time-column and --rate-column pick them)" if " pick " in str(error) else ""
        raise ValueError(f"--schedule: {error}{flags}") from None
    return scenario, understood + _mass_doubt(options.molar_mass)


def _mass_doubt(text: str | None) -> tuple[Notice, ...]:
    """A bare number is in SI units, though every label gives a molar mass in g/mol."""
    try:
        bare = mc.parse_quantity(text or "", "")
    except ValueError:
        return ()
    doubt = f'--molar-mass {bare:g} is read as {bare:g} kg/mol. If it is in g/mol, write "{bare:g} g/mol".'
    return (Notice(doubt, "warning"),) if bare >= _LIKELY_GRAMS else ()


def tell(understood: tuple[Notice, ...]) -> None:
    """For a command whose output is a table, which has no place for notices."""
    if understood:
        print(as_text(Answer(notices=understood)), file=sys.stderr)
