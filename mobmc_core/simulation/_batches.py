"""Cut a run into batches, so that memory is bounded and one seed gives one result."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from mobmc_core._validation import checked_count

Progress = Callable[[float], None]

MAX_COUNT = 10**10


def ignore_progress(fraction: float = 0.0) -> None:
    """The progress report for a caller who asked for none."""


@dataclass(frozen=True)
class Batch:
    """Some of a run's realisations. Long loops call `pulse`, which lets the caller cancel."""

    size: int
    rng: np.random.Generator
    pulse: Callable[[], None] = ignore_progress


def checked_seed(seed: int) -> int:
    return checked_count("seed", seed, at_least=0)


def derived_seed(seed: int, *labels: int) -> int:
    """The seed of a random stream that is independent of those with other labels."""
    sequence = np.random.SeedSequence(checked_seed(seed), spawn_key=labels)
    return int(sequence.generate_state(1, np.uint64)[0])


def batches(count: int, size: int, seed: int, progress: Progress | None = None) -> Iterator[Batch]:
    """`count` realisations in equal batches of at most `size`, each with its own random stream."""
    count = checked_count("count", count, at_most=MAX_COUNT)
    report = progress or ignore_progress
    number = -(-count // max(size, 1))
    for index in range(number):
        start, stop = count * index // number, count * (index + 1) // number
        yield Batch(
            stop - start, np.random.default_rng(derived_seed(seed, index)), partial(report, start / count)
        )
        report(stop / count)
