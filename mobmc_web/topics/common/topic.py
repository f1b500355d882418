"""What a topic gives to the registry."""

import argparse
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import mobmc_core as mc
from mobmc_web.results import Answer
from mobmc_web.results.units import in_chosen_amounts
from mobmc_web.scenario import Form, Scenario
from mobmc_web.topics.common.script import Script
from mobmc_web.topics.common.teaching import Meanings, Question
from mobmc_web.work.kind import JobKind

Compute = Callable[[Scenario], Answer]


@dataclass(frozen=True)
class Section:
    """A part of an answer, so that the quick first one reaches the screen before the costlier ones start.

    Calling it raises an InputError, usually a ParameterError, when the core refuses the scenario.
    """

    compute: Compute
    plots_only: bool  # It has no number, sentence or notice, so the command can skip it.
    on_request: bool  # Its numbers are costly, so a sweep has them only when they are asked for.
    brief: Compute | None  # The same numbers and notices, without the cost of the plots.
    draft: Compute | None  # The same numbers, sampled briefly. The page shows a headline's first.
    applies: Callable[[Scenario], bool]  # Where it does not, it is empty, and waits in no queue.

    @property
    def name(self) -> str:
        return self.compute.__name__

    def __call__(self, scenario: Scenario, *, in_haste: bool = False) -> Answer:
        compute = self.draft if in_haste and self.draft else self.compute
        with scenario.refusals_in_words():
            return _remembered(compute, scenario) if self.applies(scenario) else Answer()

    def without_plots(self, scenario: Scenario) -> Answer:
        """For a sweep, which meets each scenario once and draws none."""
        if not self.applies(scenario):
            return Answer()
        return in_chosen_amounts(replace((self.brief or self.compute)(scenario), plots=()), scenario)


@lru_cache(maxsize=32)
def _remembered(compute: Compute, scenario: Scenario) -> Answer:
    return in_chosen_amounts(compute(scenario), scenario)


def section(
    *,
    plots_only: bool = False,
    on_request: bool = False,
    brief: Compute | None = None,
    draft: Compute | None = None,
    applies: Callable[[Scenario], bool] = lambda _: True,
) -> Callable[[Compute], Section]:
    return lambda compute: Section(compute, plots_only, on_request, brief, draft, applies)


@dataclass(frozen=True)
class Preset:
    """Named settings. Whatever it leaves out takes its default."""

    name: str
    about: str
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    """Work too slow for a slider."""

    name: str  # Stored with finished jobs, and in links to them.
    option: str  # The word after --run.
    kind: JobKind


@dataclass(frozen=True, kw_only=True, eq=False)
class Topic:
    """A page and its command. `name` is the command's, and that of the page's module in `pages`."""

    name: str
    route: str
    title: str
    about: str  # The command's help.
    # Its card on the front page, where the invitation is a visitor's task. The question also heads the page.
    question: str
    invitation: str
    colour_role: str
    meanings: Meanings = field(default_factory=Meanings)


@dataclass(frozen=True, kw_only=True, eq=False)
class ToolTopic(Topic):
    """A topic whose command takes options of its own."""

    add_options: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], int]


@dataclass(frozen=True, kw_only=True, eq=False)
class ModelTopic(Topic):
    """A topic that answers a scenario. Its controls, options, exports and studies follow from these."""

    form: Form
    sections: tuple[Section, ...]  # The first is the headline.
    jobs: tuple[Job, ...]
    script: Callable[[Scenario], Script]
    presets: tuple[Preset, ...]
    questions: tuple[Question, ...]
    samples: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)  # Files to start from, by name.
    files: Mapping[str, Callable[[Scenario], bytes]] = field(
        default_factory=dict
    )  # Data of a scenario, by name.

    def scenario(self, values: Mapping[str, Any] | None = None) -> Scenario:
        return Scenario.build(self.form, values)

    def section(self, name: str) -> Section:
        named = {each.name: each for each in self.sections}
        if name not in named:
            raise mc.InputError(f"The section must be one of {', '.join(named)}.")
        return named[name]

    def answer(self, scenario: Scenario) -> Answer:
        return sum((each(scenario) for each in self.sections), Answer())
