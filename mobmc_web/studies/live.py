"""A page's sweep as a job: one number, with the coarse points first."""

import json
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

from mobmc_core import InputError
from mobmc_web.results import Answer
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.study import Study
from mobmc_web.studies.figure import MOST_CURVES, Grid, Reading
from mobmc_web.studies.numbers import Source, find_number, uncertainty_of, warnings_in
from mobmc_web.topics.registry import linked_scenario, topic_of
from mobmc_web.work import Data, Tick

SWEEP_JOB = "sweep"  # Stored with finished jobs, and in links to them.
MOST_POINTS = 1600
MOST_VALUES = 200

# A chunk costs the queue some milliseconds, which a large sweep spreads over several points.
_MOST_CHUNKS = 100


@dataclass(frozen=True)
class LiveSweep:
    """`section` is the one that holds the study's number, or "" if that is not known."""

    scenario: Scenario
    study: Study
    section: str = ""

    @staticmethod
    @lru_cache(maxsize=4)
    def from_request(request: str) -> "LiveSweep":
        page, query, study, section = _texts_in(request)
        return LiveSweep(linked_scenario(page, query), Study.from_query(study), section)

    @property
    def request(self) -> str:
        return json.dumps([self.scenario.page, self.scenario.query, self.study.query, self.section])

    @cached_property
    def grid(self) -> Grid:
        """Checked against the page's limits."""
        grid = Grid(self.scenario, self.study)
        try:
            sizes = [len(span.values) for span in (grid.x, grid.second) if span]
        except InputError as error:
            raise InputError(f"The sweep was not understood: {str(error).rstrip('.')}.") from None
        if math.prod(sizes) > MOST_POINTS or max(sizes) > MOST_VALUES:
            raise InputError(
                f"On a page, a sweep takes at most {MOST_VALUES} values of a setting and {MOST_POINTS:,} points. "
                "The command takes more."
            )
        if not grid.is_map and max(sizes[1:], default=1) > MOST_CURVES:
            raise InputError(f"A family has at most {MOST_CURVES} curves. Take fewer, or draw a heat map.")
        if self.section:
            topic_of(self.scenario).section(self.section)
        return grid

    @cached_property
    def source(self) -> Source:
        if self.section and self.study.plot:
            return Source(self.study.plot, self.section)
        return find_number(self.study.plot, self.grid.probes())[0]

    @cached_property
    def chunks(self) -> list[list[int]]:
        """The places of each chunk's points in the grid."""
        width, size = len(self.grid.x.values), len(self.grid.points)
        across = _coarseness(width)
        up = _coarseness(size // width) if self.grid.is_map else [0] * (size // width)
        order = sorted(range(size), key=lambda place: max(across[place % width], up[place // width]))
        each = math.ceil(size / _MOST_CHUNKS)
        return [order[start : start + each] for start in range(0, size, each)]

    def reading(self, place: int) -> Reading:
        source = self.source
        try:
            number, answer = source.read(self.scenario.changed(self.grid.points[place]))
        except InputError as error:
            return Reading(None, str(error))
        texts = number.text, number.label, number.unit, uncertainty_of(number), warnings_in(answer)
        return Reading(float(number.value), *texts, number.kind)


class LiveSweepKind:
    """Its summary is an empty answer with the "points" beside it, which each reader draws in its own way."""

    def chunk_count(self, request: str) -> int:
        return len(LiveSweep.from_request(request).chunks)

    def run_chunk(self, request: str, index: int, tick: Tick) -> Data:
        sweep, points = LiveSweep.from_request(request), []
        for done, place in enumerate(places := sweep.chunks[index]):
            tick(done / len(places))
            value, *texts = sweep.reading(place)
            # As text, since JSON has no infinity or NaN.
            points.append([place, None if value is None else repr(value), *texts])
        return {"points": points}

    def is_complete(self, request: str, chunks: list[Data]) -> bool:
        return False

    def summarize(self, request: str, chunks: list[Data]) -> Data:
        return Answer().to_data() | {"points": [point for chunk in chunks for point in chunk["points"]]}


def readings_in(summary: Data | None) -> dict[int, Reading]:
    points = summary["points"] if summary else []
    return {
        place: Reading(None if value is None else float(value), *texts) for place, value, *texts in points
    }


def _texts_in(request: str) -> list[str]:
    """A request may come from any browser."""
    try:
        texts = json.loads(request)
    except (ValueError, RecursionError):
        texts = None
    if not (isinstance(texts, list) and len(texts) == 4 and all(isinstance(each, str) for each in texts)):
        raise InputError("A sweep's request is a JSON list of four texts: page, settings, study and section.")
    return texts


def _coarseness(count: int) -> list[int]:
    """For each of a row of points, the round of halving that reaches it. The ends have 0."""
    rounds = [0] * count
    stretches, number = [(0, count - 1)], 0
    while stretches := [(first, last) for first, last in stretches if last - first > 1]:
        number += 1
        halves = []
        for first, last in stretches:
            rounds[middle := (first + last) // 2] = number
            halves += [(first, middle), (middle, last)]
        stretches = halves
    return rounds
