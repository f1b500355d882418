"""A scenario's answer, computed in this process. That includes what a page leaves to its worker."""

from dataclasses import replace
from typing import Any

from mobmc_web.results import Answer
from mobmc_web.scenario import Scenario
from mobmc_web.topics.registry import JOB_KINDS, topic_of
from mobmc_web.work.progress import progress_bar


def solve(scenario: Scenario, job: str | None, *, with_plots: bool) -> Answer:
    sections = [section for section in topic_of(scenario).sections if with_plots or not section.plots_only]
    answer = sum((section(scenario) for section in sections), Answer())
    if job is None:
        return answer
    # A job has keys of its own, such as a simulated max_ber, which must not replace the page's.
    result = run_job(job, scenario)
    return answer + replace(result, numbers=tuple(replace(n, key=f"run_{n.key}") for n in result.numbers))


def run_job(name: str, scenario: Scenario) -> Answer:
    """Runs the chunks in order and stops where a worker would, so both give the same result."""
    kind, request = JOB_KINDS[name], scenario.query
    count = kind.chunk_count(request)
    chunks: list[dict[str, Any]] = []
    with progress_bar(count, "Simulating") as bar:
        while len(chunks) < count and not (chunks and kind.is_complete(request, chunks)):
            chunks.append(
                kind.run_chunk(request, len(chunks), lambda done: bar.update(len(chunks) + done - bar.n))
            )
        bar.update(count - bar.n)
    return Answer.from_data(kind.summarize(request, chunks))
