"""Kept curves as a table: the settings in which they differ, and their headline numbers."""

from dataclasses import dataclass
from typing import Any

from mobmc_web.results import Number
from mobmc_web.results.exports.as_shown import distinct
from mobmc_web.results.exports.latex import latex_value, table_source
from mobmc_web.results.exports.provenance import provenance
from mobmc_web.results.exports.tables import csv_file, with_unit
from mobmc_web.results.exports.typesetting import for_latex
from mobmc_web.scenario import Parameter, Scenario
from mobmc_web.studies.numbers import uncertainty_of
from mobmc_web.studies.ranges import studied_rows
from mobmc_web.topics.registry import topic_of

_HEADLINE_NUMBERS = 4
_NONE = "—"


@dataclass(frozen=True)
class Comparison:
    scenarios: list[Scenario]
    settings: list[Parameter]
    numbers: list[dict[str, Number]]  # By scenario and label: one key can stand for several models.

    @classmethod
    def of(cls, scenarios: list[Scenario]) -> "Comparison":
        rows = {row.key: row for scenario in scenarios for row in studied_rows(scenario)}
        differing = [
            row
            for key, row in rows.items()
            if len({each[key] for each in scenarios if each.applies(key)}) > 1
        ]
        return cls(scenarios, differing, [_headline_numbers(scenario) for scenario in scenarios])

    @property
    def names(self) -> list[str]:
        return distinct(
            (each.name or f"Curve {place}", place) for place, each in enumerate(self.scenarios, 1)
        )

    @property
    def labels(self) -> list[str]:
        return list({label: None for numbers in self.numbers for label in numbers})

    @property
    def tables(self) -> dict[str, list[str]]:
        """Where the uploaded tables differ, a letter for each."""
        columns = {}
        for key in {key: None for scenario in self.scenarios for key in scenario.tables}:
            own = [scenario.tables.get(key) for scenario in self.scenarios]
            if len(kinds := list(dict.fromkeys(filter(None, own)))) > 1:
                columns[key.capitalize()] = [
                    chr(ord("A") + kinds.index(each)) if each else _NONE for each in own
                ]
        return columns

    def texts(self) -> list[list[str]]:
        """The head and a row for each scenario, without the names."""
        head = [*(row.symbol or row.label for row in self.settings), *self.tables, *self.labels]
        return [
            head,
            *(
                [*self._settings(place, Parameter.describe), *self._rest(place)]
                for place in range(len(self.scenarios))
            ),
        ]

    def latex(self) -> str:
        head = [f"${row.latex}$" if row.latex else for_latex(row.label) for row in self.settings]
        rows = [["Curve", *head, *map(for_latex, [*self.tables, *self.labels])]]
        for place, name in enumerate(self.names):
            settings = [
                for_latex(cell) if cell == _NONE else cell for cell in self._settings(place, latex_value)
            ]
            rows.append([for_latex(name, symbols=False), *settings, *map(for_latex, self._rest(place))])
        return table_source(self.scenarios[0], "Comparison", "l" + "r" * (len(rows[0]) - 1), rows)

    def csv(self) -> bytes:
        rows = []
        for place, (scenario, numbers) in enumerate(zip(self.scenarios, self.numbers, strict=True)):
            row: dict[str, Any] = {"curve": self.names[place]}
            row |= {
                with_unit(each.key, each.unit): scenario[each.key] if scenario.applies(each.key) else None
                for each in self.settings
            }
            row |= {title.lower(): letters[place] for title, letters in self.tables.items()}
            for number in numbers.values():
                key = f"resulting {number.key}" if number.key in scenario.parameters else number.key
                row[with_unit(key, number.unit)] = number.value
                row |= {f"{key} uncertainty": uncertainty_of(number)} if uncertainty_of(number) else {}
            rows.append(row)
        for row, scenario in zip(rows, self.scenarios, strict=True):
            row |= provenance(scenario)
        return csv_file(rows, None)

    def _settings(self, place: int, write: Any) -> list[str]:
        scenario = self.scenarios[place]
        return [
            write(scenario.shown(row.key), scenario[row.key]) if scenario.applies(row.key) else _NONE
            for row in self.settings
        ]

    def _rest(self, place: int) -> list[str]:
        numbers = self.numbers[place]
        texts = [_with_error(numbers[label]) if label in numbers else _NONE for label in self.labels]
        return [*(letters[place] for letters in self.tables.values()), *texts]


def _with_error(number: Number) -> str:
    return f"{number.text} {uncertainty_of(number).partition(' (')[0]}".strip()


def _headline_numbers(scenario: Scenario) -> dict[str, Number]:
    found: list[Number] = []
    for section in topic_of(scenario).sections:
        if len(found) < _HEADLINE_NUMBERS and not section.plots_only:
            found += [number for number in section(scenario).numbers if not number.aside]
    return {number.label: number for number in found[:_HEADLINE_NUMBERS]}
