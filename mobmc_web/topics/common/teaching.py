"""What a topic gives to a class: guided experiments, and the meaning of each number and plot."""

from bisect import bisect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from mobmc_web.scenario import Scenario


@dataclass(frozen=True)
class Prediction:
    """What the class is asked before it sees the answer. `outcome` computes the index of the right guess."""

    ask: str
    guesses: tuple[str, ...]
    outcome: Callable[[Scenario], int]


@dataclass(frozen=True)
class Experiment:
    """A guided experiment. Its explanation is written from the numbers now on screen.

    `question` and `hint` show before the prediction, so they must not give the answer away. `controls` are
    the keys of the settings that the explanation speaks of, which the page puts within reach.
    """

    question: str
    hint: str
    settings: dict[str, Any]
    explain: Callable[[Scenario], str]
    controls: tuple[str, ...]
    prediction: Prediction


@dataclass(frozen=True)
class Meanings:
    """A sentence or two for a student who has not read the paper, by a number's key and by a plot's id."""

    numbers: Mapping[str, str] = field(default_factory=dict)
    plots: Mapping[str, str] = field(default_factory=dict)


def bracket(value: float, *edges: float) -> int:
    """Which range between the rising `edges` holds `value`: 0 below the first edge."""
    return bisect(edges, float(value))
