"""`--schedule` and `--profile`, and the options that say how to read such a file."""

import argparse
import sys
from dataclasses import dataclass, field
from typing import Any

import mobmc_core as mc
from mobmc_web.results import Answer, Notice
from mobmc_web.results.exports.report import as_text
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.form import TABLES
from mobmc_web.topics.common import table_reading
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
_FLAGS = table_reading.FLAGS | {name: flag for name, (flag, *_) in _PICKS.items()}


@dataclass(frozen=True)
class Understood:
    """What was made of the files that the options name."""

    notices: tuple[Notice, ...] = ()
    readings: dict[str, mc.TableReading | None] = field(default_factory=dict)  # By table.

    def as_text(self) -> str:
        """The columns' roles, to stand before other output."""
        return "".join(
            f"--{table}: {table_reading.as_text(each)}\n\n" for table, each in self.readings.items()
        )


def add_options(group: Any) -> None:
    group.add_argument("--schedule", metavar="FILE", help="Read the target from CSV, TSV or xlsx.")
    group.add_argument("--profile", metavar="FILE", help="Read your own release, to see what it delivers.")
    table_reading.add_options(group)
    for name, (flag, metavar, about) in _PICKS.items():
        action = "append" if name == "skip_columns" else "store"
        group.add_argument(flag, dest=name, metavar=metavar, help=about, action=action)


def applied(options: argparse.Namespace, scenario: Scenario) -> tuple[Scenario, Understood]:
    """The scenario with the tables that the options name, and what was understood of their files."""
    if not scenario.form.has_schedule:
        return scenario, Understood()
    picks = {name: value for name in _PICKS if (value := getattr(options, name)) is not None}
    picks |= table_reading.picks_in(options)
    tables = [table for table in TABLES if getattr(options, table) is not None]
    if picks and len(tables) != 1:
        flag = _FLAGS[next(iter(picks))]
        raise mc.InputError(
            f"{flag} has an effect only with --schedule FILE or with --profile FILE, one at a time"
        )
    understood = _mass_doubt(options.molar_mass)
    for table in tables:
        scenario, notices = _with_table(options, scenario, table, picks)
        understood = notices + understood
    return scenario, Understood(understood, {table: scenario.tables[table].reading for table in tables})


def require_tables(scenario: Scenario) -> None:
    for table, (key, choice) in TABLES.items():
        if scenario.values.get(key) == choice and table not in scenario.tables:
            raise mc.InputError(f"{key} is “{choice}”, but none is given. Add --{table} FILE")


def _with_table(
    options: argparse.Namespace, scenario: Scenario, table: str, picks: dict[str, Any]
) -> tuple[Scenario, tuple[Notice, ...]]:
    key, choice = TABLES[table]
    if getattr(options, key) is not None and scenario[key] != choice:
        raise mc.InputError(f"--{table} has an effect only with --{key.replace('_', '-')} {choice}")
    try:
        return with_schedule(scenario, getattr(options, table), table, **picks)
    except mc.ParameterError as error:
        flag = _FLAGS.get(error.parameter, "--molar-mass")
        example = ', as in --molar-mass "543.5 g/mol"' if error.parameter == "molar_mass" else ""
        raise table_reading.refusal(f"--{table}: {flag} {error.reason}{example}", error) from None
    except mc.InputError as error:
        raise table_reading.refusal(f"--{table}: {error}", error) from None


def _mass_doubt(text: str | None) -> tuple[Notice, ...]:
    """A bare number is in SI units, though every label gives a molar mass in g/mol."""
    try:
        bare = mc.parse_quantity(text or "", "")
    except mc.InputError:
        return ()
    doubt = f'--molar-mass {bare:g} is read as {bare:g} kg/mol. If it is in g/mol, write "{bare:g} g/mol".'
    return (Notice(doubt, "warning"),) if bare >= _LIKELY_GRAMS else ()


def tell(understood: Understood) -> None:
    """For a command whose output is a table, which has no place for notices."""
    if text := understood.as_text() + as_text(Answer(notices=understood.notices)):
        print(text, file=sys.stderr)
