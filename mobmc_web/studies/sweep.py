"""A sweep as a piece of work: a grid of settings, with one chunk per point."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mobmc_core import InputError
from mobmc_web.results import Answer
from mobmc_web.results.units import in_chosen_amounts
from mobmc_web.scenario import Scenario
from mobmc_web.studies.figure import Grid, Reading
from mobmc_web.studies.numbers import NOT_GIVEN, warnings_in
from mobmc_web.topics.common.topic import ModelTopic
from mobmc_web.topics.registry import JOB_KINDS, linked_scenario, topic_of
from mobmc_web.work import Data, Engine, ThisProcess, Tick, run
from mobmc_web.work.faults import OUR_FAULT, describe

JOB_PREFIX = "run_"


class Table(NamedTuple):
    """Each row has every key of `units`, then "warnings" and "error". A number that it lacks is None."""

    rows: list[Data]
    units: dict[str, str]


@dataclass(frozen=True)
class Sweep:
    """`scenario` at each combination of the values in `axes`. The last axis changes fastest.

    A point has the numbers of the topic's `sections`, and those of its `job`, if one is named.
    """

    scenario: Scenario
    axes: dict[str, list[Any]]
    sections: list[str]
    job: str | None = None

    @property
    def request(self) -> str:
        return json.dumps([self.scenario.page, self.scenario.query, self.axes, self.sections, self.job])

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def settings(self, index: int) -> dict[str, Any]:
        places = np.unravel_index(index, [len(values) for values in self.axes.values()])
        return {key: values[place] for (key, values), place in zip(self.axes.items(), places, strict=True)}

    def point(self, index: int) -> Scenario:
        return self.scenario.changed(self.settings(index))

    def table(self, chunks: Mapping[int, Data]) -> Table:
        """The rows of the points that `chunks` has, in the grid's order."""
        units = {key: self.scenario.parameters[key].unit for key in self.axes}
        for index in sorted(chunks):
            units |= chunks[index]["units"]
        blank = dict.fromkeys(units)
        return Table(
            [blank | self.settings(index) | chunks[index]["cells"] for index in sorted(chunks)], units
        )

    def readings(self, chunks: Mapping[int, Data], grid: Grid, key: str) -> dict[int, Reading]:
        """The number `key` by its place in the figure's `grid`, which has an order of its own."""
        places = {tuple(point[axis] for axis in self.axes): place for place, point in enumerate(grid.points)}
        readings = {}
        for index, chunk in chunks.items():
            cells, place = chunk["cells"], places[tuple(self.settings(index).values())]
            if key in chunk["labels"]:
                readings[place] = Reading(
                    cells[key], "", chunk["labels"][key], chunk["units"][key], kind=chunk["kinds"][key]
                )
            else:
                readings[place] = Reading(None, cells["error"] or NOT_GIVEN)
        return readings


class SweepKind:
    """The work of a `Sweep.request`. A point that has no answer keeps its row, with the reason.

    So does one that meets a fault of mobmc's own, which would otherwise cost all the others. Its chunk has the "fault".
    """

    def chunk_count(self, request: str) -> int:
        return _sweep_of(request).size

    def run_chunk(self, request: str, index: int, tick: Tick) -> Data:
        sweep = _sweep_of(request)
        try:
            point, answer = sweep.point(index), Answer()
            for name in sweep.sections:
                tick(0.0)
                answer += topic_of(point).section(name).without_plots(point)
            if sweep.job:
                answer += job_answer(point, sweep.job, ThisProcess(), tick)
        except InputError as error:
            return _unanswered(str(error))
        except Exception as error:
            return _unanswered(f"This point stopped on {OUR_FAULT}.") | {"fault": describe(error)}
        numbers = {number.key: np.asarray(number.value).item() for number in answer.numbers}
        return {
            "units": {number.key: number.unit for number in answer.numbers},
            "labels": {number.key: number.label for number in answer.numbers},
            "kinds": {number.key: number.kind for number in answer.numbers},
            "cells": numbers | {"warnings": warnings_in(answer), "error": ""},
        }

    def is_complete(self, request: str, chunks: list[Data]) -> bool:
        return False

    def summarize(self, request: str, chunks: list[Data]) -> Data:
        return _sweep_of(request).table(dict(enumerate(chunks)))._asdict()


def _unanswered(reason: str) -> Data:
    return {"units": {}, "labels": {}, "cells": {"warnings": "", "error": reason}}


def usual_sections(topic: ModelTopic, *, costly: bool = False) -> list[str]:
    return [each.name for each in topic.sections if not each.plots_only and (costly or not each.on_request)]


def job_answer(scenario: Scenario, job: str, engine: Engine, progress: Tick) -> Answer:
    """The keys of its numbers start with "run_": a simulated max_ber must not replace the page's."""
    answer = Answer.from_data(run(JOB_KINDS[job], scenario.query, engine, progress))
    answer = in_chosen_amounts(answer, scenario)
    return replace(answer, numbers=tuple(replace(each, key=JOB_PREFIX + each.key) for each in answer.numbers))


@lru_cache(maxsize=4)
def _sweep_of(request: str) -> Sweep:
    page, query, axes, sections, job = json.loads(request)
    return Sweep(linked_scenario(page, query), axes, sections, job)
