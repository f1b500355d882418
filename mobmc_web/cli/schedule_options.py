"""`--schedule` and `--profile`, and the options that say how to read such a file."""

import argparse
import sys
from typing import Any

import mobmc_core as mc
from mobmc_web.results import Answer, Notice
from mobmc_web.results.exports.report import as_text
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.form import TABLES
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
    group.add_argument("--profile", metavar="FILE", help="Read your own release, to see what it delivers.")
    for name, (flag, metavar, about) in _PICKS.items():
        action = "append" if name == "skip_columns" else "store"
        group.add_argument(flag, dest=name, metavar=metavar, help=about, action=action)


def applied(options: argparse.Namespace, scenario: Scenario) -> tuple[Scenario, tuple[Notice, ...]]:
    """The scenario with the tables that the options name, and what was understood of their files."""
    if not scenario.form.has_schedule:
        return scenario, ()
    picks = {name: value for name in _PICKS if (value := getattr(options, name)) is not None}
    tables = [table for table in TABLES if getattr(options, table) is not None]
    if picks and len(tables) != 1:
        flag = _PICKS[next(iter(picks))][0]
        raise ValueError(
            f"{flag} has an effect only with --schedule FILE or with --profile FILE, one at a time"
        )
    understood = _mass_doubt(options.molar_mass)
    for table in tables:
        scenario, notices = _with_table(options, scenario, table, picks)
        understood = notices + understood
    return scenario, understood


def require_tables(scenario: Scenario) -> None:
    for table, (key, choice) in TABLES.items():
        if scenario.values.get(key) == choice and table not in scenario.tables:
            raise ValueError(f"{key} is “{choice}”, but none is given. Add --{table} FILE")


def _with_table(
    options: argparse.Namespace, scenario: Scenario, table: str, picks: dict[str, Any]
) -> tuple[Scenario, tuple[Notice, ...]]:
    key, choice = TABLES[table]
    if getattr(options, key) is not None and scenario[key] != choice:
        raise ValueError(f"--{table} has an effect only with --{key.replace('_', '-')} {choice}")
    try:
        return with_schedule(scenario, getattr(options, table), table, **picks)
    except mc.ParameterError as error:
        flag = _PICKS[error.parameter][0] if error.parameter in _PICKS else "--molar-mass"
        example = ', as in --molar-mass "543.5 g/mol"' if error.parameter == "molar_mass" else ""
        raise ValueError(f"--{table}: {flag} {error.reason}{example}") from None
    except ValueError as error:
        flags = " (--time-column and --rate-column pick them)" if " pick " in str(error) else ""
        raise ValueError(f"--{table}: {error}{flags}") from None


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
