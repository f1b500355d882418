"""Advice is tried before it is given."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import mobmc_core as mc
from mobmc_core.channel import faster_mover, motion_of
from mobmc_web.results import Notice, Remedy
from mobmc_web.scenario import Scenario

# A change is advised if it leaves at most this share of the trouble.
_WORTH_ADVISING = 0.7


class Trouble(NamedTuple):
    name: str  # as in "dose"
    size: Callable[[Scenario], float]
    in_words: Callable[[float], str]


def moves(channel: mc.Channel) -> bool:
    """Whether a later release can come from another place than r_0, by chance or with the flow."""
    return motion_of(channel).moves


def less_motion(scenario: Scenario, t: float) -> Remedy:
    """For whatever has moved the carrier the most by time t."""
    row = scenario.parameters[faster_mover(scenario.channel, t)]
    name = row.symbol or f"the {row.label.lower()}"
    return Remedy(f"Lower {name} tenfold", {row.key: float(f"{scenario[row.key] / 10:.12g}")})


def with_remedy(
    scenario: Scenario, text: str, trouble: Trouble, candidates: Iterable[tuple[str, Remedy]]
) -> Notice:
    """A warning with the first candidate that helps, or a plain note. Each comes with the start of its sentence."""
    for reason, remedy in candidates:
        try:
            after = trouble.size(scenario.changed(remedy.settings))
        except mc.InputError:
            continue
        if 0 < after <= _WORTH_ADVISING * trouble.size(scenario):
            return Notice(
                f"{text} {reason} the {trouble.name} falls to {trouble.in_words(after)}.", "warning", remedy
            )
    return Notice(text)
