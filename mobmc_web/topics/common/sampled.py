"""What the simulations share: chunks of realisations, whose tallies add up."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.simulation import Moments, derived_seed
from mobmc_web.results import Answer
from mobmc_web.scenario import Form, Scenario
from mobmc_web.topics.common.workload import Workload
from mobmc_web.work.kind import Data, Tick

Tally = dict[str, Moments | np.ndarray]


@lru_cache(maxsize=8)
def scenario_of(form: Form, request: str) -> Scenario:
    return Scenario.from_query(form, request)


@dataclass(frozen=True)
class Draw:
    """One chunk's order: `count` realisations of each of the job's runs."""

    count: int
    seed: int
    tick: Tick
    is_first: bool

    def split(self, costs: Sequence[float]) -> list["Draw"]:
        """Orders for several runs, each with its own random numbers and its share of the progress."""
        ends = np.cumsum([0, *costs]) / sum(costs)
        return [
            replace(self, seed=derived_seed(self.seed, index), tick=partial(self._tick_between, start, end))
            for index, (start, end) in enumerate(pairwise(ends.tolist()))
        ]

    def _tick_between(self, start: float, end: float, fraction: float) -> None:
        self.tick(min(start + fraction * (end - start), 1.0))


@dataclass(frozen=True)
class Totals:
    """The tallies of the chunks so far."""

    chunks: list[Data]

    @property
    def count(self) -> int:
        return sum(chunk["count"] for chunk in self.chunks)

    def events(self, key: str) -> Floats:
        return np.sum([chunk[key] for chunk in self.chunks], axis=0, dtype=float)

    def stored(self, key: str) -> Floats:
        """What the first chunk computed for all. Slow analysis goes there, where it can be cancelled."""
        return np.array(self.chunks[0][key], dtype=float)

    def moments(self, key: str) -> Moments:
        return Moments.pooled([Moments(chunk["count"], *np.array(chunk[key])) for chunk in self.chunks])


class SampledJob(ABC):
    """A kind of job that sets a page's curves beside a simulation."""

    form: Form
    realisations: str  # what they are, as in "frames"

    @abstractmethod
    def workload(self, scenario: Scenario) -> Workload:
        """Runs in the web server, so it must solve nothing."""

    @abstractmethod
    def simulate(self, scenario: Scenario, draw: Draw) -> Tally: ...

    @abstractmethod
    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer: ...

    def chunk_count(self, request: str) -> int:
        return self.workload(scenario_of(self.form, request)).chunks

    def run_chunk(self, request: str, index: int, tick: Tick) -> Data:
        scenario = scenario_of(self.form, request)
        draw = Draw(
            self.workload(scenario).chunk_size(index), derived_seed(scenario["seed"], index), tick, index == 0
        )
        tick(0.0)
        with scenario.refusals_in_words():
            tally = self.simulate(scenario, draw)
        return {"count": draw.count} | {key: _plain(value) for key, value in tally.items()}

    def is_complete(self, request: str, chunks: list[Data]) -> bool:
        return False

    def summarize(self, request: str, chunks: list[Data]) -> Data:
        scenario, totals = scenario_of(self.form, request), Totals(chunks)
        workload = self.workload(scenario)
        final = len(chunks) == workload.chunks or self.is_complete(request, chunks)
        answer = self.report(scenario, totals, final) + workload.account(totals.count, self.realisations)
        notices = tuple(workload.advised(notice, totals.count) for notice in answer.notices)
        return replace(answer, notices=notices).to_data()


def _plain(value: Moments | np.ndarray) -> list:
    if isinstance(value, Moments):
        value = np.array([value.mean, value.second, value.third, value.fourth])
    return value.tolist()
