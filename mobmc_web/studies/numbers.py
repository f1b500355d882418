"""One of a page's numbers, computed without the rest of the page."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

from mobmc_core import InputError
from mobmc_web.results import Answer, Number
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.amounts import Unit, chosen_unit
from mobmc_web.topics.registry import topic_of

NOT_GIVEN = "These settings do not give this number."


@dataclass(frozen=True)
class Source:
    """A number's key, and the section that computes it."""

    key: str
    section: str

    def read(self, scenario: Scenario) -> tuple[Number, Answer]:
        """The number and the answer that holds it. An InputError says why there is none."""
        with scenario.refusals_in_words():
            answer = topic_of(scenario).section(self.section).without_plots(scenario)
        for number in answer.numbers:
            if number.key == self.key:
                return number, answer
        raise InputError(NOT_GIVEN)


def find_number(key: str, scenarios: Iterable[Scenario]) -> tuple[Source, Number]:
    """Tries the sections in turn, the costly ones last.

    Later scenarios serve where the first has no answer, or lacks a number that only some settings give.
    """
    known: dict[str, None] = {}
    refusal = None
    for scenario in scenarios:
        sections = [each for each in topic_of(scenario).sections if not each.plots_only]
        for section in sorted(sections, key=lambda each: each.on_request):
            try:
                with scenario.refusals_in_words():
                    numbers = section.without_plots(scenario).numbers
            except InputError as error:
                refusal = refusal or error
                continue
            for number in numbers:
                if key in (number.key, ""):
                    return Source(number.key, section.name), number
                known[number.key] = None
    raise refusal if refusal and not known else InputError(unknown_number(key, list(known)))


def unknown_number(key: str, known: list[str]) -> str:
    guesses = difflib.get_close_matches(key.lower(), known, n=1)
    hint = f" Did you mean “{guesses[0]}”?" if guesses else ""
    return f"“{key[:40]}” is not a number of these settings.{hint} They give {', '.join(known)}."


def amounts_while_varying(scenario: Scenario, keys: Iterable[str]) -> Unit | None:
    """The chosen unit of amounts. If a study varies that unit itself, it counts molecules."""
    return None if {"amounts", "molar_mass"} & set(keys) else chosen_unit(scenario.values)


def uncertainty_of(number: Number) -> str:
    return number.detail if "±" in number.detail or "% confidence" in number.detail else ""


def warnings_in(answer: Answer) -> str:
    return " ".join(notice.text for notice in answer.notices if notice.level in ("warning", "error"))
