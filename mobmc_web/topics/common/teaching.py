"""What a topic gives to a class: questions, and the meaning of each number and plot."""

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
class Question:
    """A question for a class. Its explanation is written from the numbers now on screen.

    `title` and `hint` show before the prediction, so they must not give the answer away. `controls` are
    the keys of the settings that the explanation speaks of, which the page puts within reach.
    """

    title: str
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

    def __add__(self, other: "Meanings") -> "Meanings":
        return Meanings({**self.numbers, **other.numbers}, {**self.plots, **other.plots})


COMMON = Meanings(
    numbers={
        "peclet": "The Péclet number, v·a_rx/(D_X + D_Rx), compares flow with diffusion across the receiver. Well "
        "below 1, it hardly matters that fluid goes round a sphere. Even then a flow sweeps the late molecules away.",
        "real_agrees": "The full model drops the formula's simplifications. This says whether simulating it gives "
        "what the formula does; if not, believe the simulation. “Not known” means that this run was too small, or "
        "left out an effect.",
        "agrees": "Whether a simulation that makes the formula's own simplifications gives the same. It tests the "
        "computation, and says nothing of whether those simplifications are justified.",
    },
    plots={
        "sweep": "One number of this page, computed anew at each value of a setting while all others stay as they "
        "are. Click a point to move the sliders there."
    },
)


def bracket(value: float, *edges: float) -> int:
    """Which range between the rising `edges` holds `value`: 0 below the first edge."""
    return bisect(edges, float(value))
