"""Say in words whether simulation and analysis agree, and what the analysis leaves out if they do not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mobmc_web.results import Answer, Notice, Number
from mobmc_web.results.formatting import rounded
from mobmc_web.topics.common.estimates import Estimate

# The chance that sampling alone makes one set of comparisons fail. Its points share it (Bonferroni).
FALSE_ALARM = 1e-3
_MOST_LISTED = 3


@dataclass(frozen=True)
class Comparison:
    name: str  # as in "the mean of h"
    simulated: Estimate
    expected: Estimate


@dataclass(frozen=True)
class Omission:
    """Something that the analysis leaves out. Its comparisons differ in that alone."""

    name: str  # as in "reflection"
    explanation: str  # a clause
    comparisons: Sequence[Comparison]


def reflection(comparisons: Sequence[Comparison]) -> Omission:
    explanation = "a real carrier bounces off the receiver, and the analysis lets it pass through"
    return Omission("reflection", explanation, comparisons)


def differences(comparisons: Sequence[Comparison]) -> list[str]:
    """A phrase for each comparison that is off by more than sampling error, those with most such points first."""
    risk = FALSE_ALARM / max(_points(comparisons), 1)
    found = []
    for comparison in comparisons:
        (low, high), (least, most) = comparison.simulated.interval(risk), comparison.expected.interval(risk)
        # Written so that a NaN on either side counts as a difference.
        apart = np.atleast_1d(~((low <= most) & (least <= high)))
        if apart.any():
            found.append((-apart.sum(), _phrase(comparison, apart)))
    return [phrase for _, phrase in sorted(found)]


def verdict(
    like_for_like: Sequence[Comparison],
    omissions: Sequence[Omission],
    *,
    final: bool,
    overall: Sequence[Comparison] = (),
) -> Answer:
    """Two verdicts: whether the real channel follows the formula, and whether that is computed correctly.

    `like_for_like` compares the analysis with a simulation that makes the same assumptions. Only if
    those agree can a further difference be put down to one of the `omissions`. `overall` sets the real channel
    straight against the formula, since several effects can each be too small to show.
    """
    points = _points(like_for_like)
    so_far = "" if final else " so far"
    if faults := differences(like_for_like):
        text = (
            f"They differ beyond sampling error in {_listed(faults)}. Both make the same assumptions, so do "
            f"not rely on these curves. Chance alone does this in at most one check in {1 / FALSE_ALARM:,.0f}; "
            "another seed will tell."
        )
        sentence = f"Simulation and analysis disagree{so_far}."
        numbers = _followed(math.nan, "Not known", "the formula itself is in doubt"), _computed(False, points)
        return Answer(sentence, numbers, (Notice(f"{sentence} {text}", "error"),))
    notices, causes, harmless = [], [], []
    for omission in omissions:
        if changes := differences(omission.comparisons):
            causes.append(omission.name)
            text = f"The effect of {omission.name}: {omission.explanation}. That changes {_listed(changes)}."
            notices.append(Notice(text, "warning"))
        else:
            harmless.append(omission.name)
    if harmless:
        notices.append(Notice(f"No effect of {_listed(harmless, 'or')} shows in this sample."))
    if causes or differences(overall):
        cause = f"because of {_listed(causes)}" if causes else "for several small causes together"
        followed = _followed(0, "No", cause)
        sentence = f"The real channel differs from the formula{so_far}, {cause}."
    else:
        followed = _followed(1, "Yes", "as far as this sample can tell")
        sentence = f"The real channel follows the formula within sampling error{so_far}."
    text = (
        f"Under the formula's own assumptions all {points} points agree within sampling error{so_far}, allowing "
        "for their number: about one 95% interval in twenty misses by chance."
    )
    notices.append(Notice(text, "good" if followed.value else "info"))
    return Answer(sentence, (followed, _computed(True, points)), tuple(notices))


def _phrase(comparison: Comparison, apart: np.ndarray) -> str:
    simulated, expected = (
        np.atleast_1d(one.value)[apart] for one in (comparison.simulated, comparison.expected)
    )
    worst = np.abs(simulated - expected).argmax()
    ours, theirs = (rounded(values[worst]) if values[worst] else "none" for values in (simulated, expected))
    if apart.size == 1:
        return f"{comparison.name} ({ours} against {theirs})"
    return f"{comparison.name} at {apart.sum()} of {apart.size} points (at worst {ours} against {theirs})"


def _followed(value: float, text: str, detail: str) -> Number:
    return Number("real_agrees", "Does the real channel follow the formula?", value, text, detail)


def _computed(correctly: bool, points: int) -> Number:
    detail = f"{points} points, under its own assumptions"
    return Number(
        "agrees", "Is the formula computed correctly?", int(correctly), "Yes" if correctly else "No", detail
    )


def _points(comparisons: Sequence[Comparison]) -> int:
    return sum(np.size(comparison.simulated.value) for comparison in comparisons)


def _listed(phrases: Sequence[str], joint: str = "and") -> str:
    if len(phrases) > _MOST_LISTED:
        phrases = [*phrases[: _MOST_LISTED - 1], f"{len(phrases) - _MOST_LISTED + 1} other results"]
    return phrases[0] if len(phrases) == 1 else f"{', '.join(phrases[:-1])} {joint} {phrases[-1]}"
