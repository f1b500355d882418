"""Say in words whether simulation and analysis agree: Yes, No, or Not known and what would settle it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import mobmc_core as mc
from mobmc_core.channel import bars_bouncing
from mobmc_web.results import Answer, Notice, Number
from mobmc_web.results.formatting import rounded
from mobmc_web.topics.common.estimates import Estimate, Rate, Share, numerical_error, sampling_error
from mobmc_web.topics.common.workload import TooFew

# The chance that sampling alone makes one set of comparisons fail. Its points share it (Bonferroni).
FALSE_ALARM = 1e-3
# The margins of the equivalence test behind a "Yes": a share of a curve's largest value, and a probability.
MARGIN = 0.25
PROBABILITY_MARGIN = 0.1
_MOST_LISTED = 3
_TOO_SMALL = "the sample is too small"


@dataclass(frozen=True)
class Comparison:
    name: str  # as in "the mean of h"
    simulated: Estimate
    expected: Estimate
    needed: bool = True  # Otherwise it can show a difference, but a "Yes" does not wait for it.


@dataclass(frozen=True)
class Omission:
    """Something that the analysis leaves out. Its comparisons differ in that alone; it has none if it was not run."""

    name: str  # as in "reflection"
    explanation: str  # a clause
    comparisons: Sequence[Comparison]
    obstacle: Notice | None = None  # What would settle it, if more realisations cannot.


@dataclass(frozen=True)
class Finding:
    """What some comparisons show: a difference, agreement, or neither."""

    differences: list[str]
    unresolved: dict[str, float]  # By name, about how many times the sample that a comparison needs.
    was_run: bool

    @classmethod
    def of(cls, comparisons: Sequence[Comparison]) -> "Finding":
        needs = [(each.name, _growth(each)) for each in comparisons if each.needed]
        unresolved = {name: growth for name, growth in sorted(needs, key=lambda need: need[1]) if growth > 1}
        return cls(differences(comparisons), unresolved, bool(needs))

    @property
    def is_open(self) -> bool:
        return not self.differences and (bool(self.unresolved) or not self.was_run)


def reflection(channel: mc.Channel, comparisons: Sequence[Comparison]) -> list[Omission]:
    """None for a carrier that cannot bounce, as it passes through in the simulation too."""
    explanation = "the simulated carrier bounces off the receiver, but the formula lets it pass through"
    return [] if bars_bouncing(channel) else [Omission("reflection", explanation, comparisons)]


def without_bounce(channel: mc.Channel) -> Answer:
    text = "At these settings a bounce has no known law, so the simulated carrier passes through the receiver too."
    return Answer(notices=(Notice(text),) if bars_bouncing(channel) else ())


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


def _growth(comparison: Comparison) -> float:
    """1 if the 95% interval of the difference lies within the margin, or else the factor that the sample lacks.

    A probability is held to that at every point, and any other curve where it is largest.
    """
    simulated, expected = comparison.simulated, comparison.expected
    size, gap, noise, rounding = np.broadcast_arrays(
        np.atleast_1d(np.abs(expected.value)),
        np.abs(simulated.value - expected.value),
        np.hypot(sampling_error(simulated), sampling_error(expected)),
        numerical_error(simulated) + numerical_error(expected),
    )
    if isinstance(simulated, Share) and not isinstance(simulated, Rate):
        at, margin = np.arange(size.size), PROBABILITY_MARGIN
    else:
        at, margin = np.atleast_1d(size.argmax()), MARGIN * size.max()
    allowed = np.maximum(margin, 2 * rounding[at])
    if np.all(gap[at] + noise[at] <= allowed):
        return 1.0
    with np.errstate(divide="ignore", over="ignore"):
        excess = np.max(noise[at] / allowed)
        # The aim is half the margin. An interval narrows as 1/√n, and as 1/n while it exceeds the value itself.
        return max(float(4 * excess * min(excess, 1 / MARGIN)), 4.0)


def verdict(
    like_for_like: Sequence[Comparison],
    omissions: Sequence[Omission],
    *,
    final: bool,
    overall: Sequence[Comparison] = (),
) -> Answer:
    """Two verdicts: whether the full model agrees with the formula, and whether that is computed correctly.

    `like_for_like` compares the analysis with a simulation that makes the same assumptions. Only if
    those do not differ can a further difference be put down to one of the `omissions`. `overall` sets the full
    model straight against the formula, since effects can cancel, or each be too small to show.
    """
    so_far = "" if final else " so far"
    computed, points = Finding.of(like_for_like), _points(like_for_like)
    if computed.differences:
        text = (
            f"They differ beyond sampling error in {_listed(computed.differences)}. Both make the same "
            "assumptions, so do not rely on these curves. Chance alone does this in at most one simulation in "
            f"{1 / FALSE_ALARM:,.0f}; another seed will tell."
        )
        sentence = f"Simulation and analysis disagree{so_far}."
        numbers = _followed(None, "the formula itself is in doubt"), _computed(computed, points)
        return Answer(sentence, numbers, (Notice(f"{sentence} {text}", "error"),))

    effects = [(omission, Finding.of(omission.comparisons)) for omission in omissions]
    full = Finding.of(overall or [*like_for_like, *(each for one in omissions for each in one.comparisons)])
    causes = [omission.name for omission, found in effects if found.differences]
    blocked = [one.name for one, found in effects if found.is_open and (one.obstacle or not found.was_run)]
    # An effect is a difference, unless the whole was compared and leaves room for another to cancel it.
    if full.differences or (causes and not (overall and (full.is_open or blocked))):
        why = f"because of {_listed(causes)}" if causes else "but this sample cannot tell why"
        followed = _followed(False, why)
        sentence = f"The full model differs from the formula{so_far}, {why}."
    elif full.is_open or blocked:
        why = f"this run cannot show the effect of {_listed(blocked)}" if blocked else _TOO_SMALL
        followed = _followed(None, why)
        sentence = f"Whether the full model agrees with the formula is not known{so_far}: {why}."
    else:
        followed = _followed(True, "a large difference is ruled out")
        sentence = f"The full model agrees with the formula within sampling error{so_far}."

    notices = _effects(effects, is_unexplained=bool(full.differences) and not causes)
    lacking = computed.unresolved | (full.unresolved if math.isnan(followed.value) and not blocked else {})
    if lacking and final:
        text = f"The sample is too small to confirm {_listed(list(lacking))}."
        notices.append(TooFew(text, growth=max(lacking.values())))
    if not computed.is_open:
        text = (
            f"Under the formula's own assumptions all {points} points agree within sampling error{so_far}. The "
            f"sample rules out an error of {MARGIN:.0%} in the main results, or of {PROBABILITY_MARGIN:g} in "
            "a probability. About one 95% interval in twenty misses by chance."
        )
        notices.append(Notice(text, "good" if followed.value == 1 else "info"))
    return Answer(sentence, (followed, _computed(computed, points)), tuple(notices))


def _effects(effects: Sequence[tuple[Omission, Finding]], *, is_unexplained: bool) -> list[Notice]:
    notices, harmless, unclear = [], [], []
    for omission, found in effects:
        if found.differences:
            text = f"The effect of {omission.name}: {omission.explanation}."
            notices.append(Notice(f"{text} That changes {_listed(found.differences)}.", "warning"))
        elif found.is_open and omission.obstacle:
            notices.append(omission.obstacle)
        elif found.is_open or is_unexplained:
            unclear.append(omission.name)
        else:
            harmless.append(omission.name)
    if harmless:
        notices.append(Notice(f"No effect of {_listed(harmless, 'or')} shows in this sample."))
    if unclear:
        text = f"This sample cannot tell the effect of {_listed(unclear, 'or')}."
        notices.append(TooFew(text, growth=10.0) if is_unexplained else Notice(text))
    return notices


def _phrase(comparison: Comparison, apart: np.ndarray) -> str:
    simulated, expected = (
        np.atleast_1d(one.value)[apart] for one in (comparison.simulated, comparison.expected)
    )
    worst = np.abs(simulated - expected).argmax()
    ours, theirs = (rounded(values[worst]) if values[worst] else "none" for values in (simulated, expected))
    if apart.size == 1:
        return f"{comparison.name} ({ours} against {theirs})"
    return f"{comparison.name} at {apart.sum()} of {apart.size} points (at worst {ours} against {theirs})"


def _answered(key: str, question: str, answer: bool | None, detail: str) -> Number:
    value, text = {True: (1, "Yes"), False: (0, "No"), None: (math.nan, "Not known")}[answer]
    return Number(key, question, value, text, detail)


def _followed(answer: bool | None, detail: str) -> Number:
    return _answered("real_agrees", "Does the full model agree with the formula?", answer, detail)


def _computed(found: Finding, points: int) -> Number:
    answer = None if found.is_open else not found.differences
    detail = _TOO_SMALL if found.is_open else f"{points} points, under its own assumptions"
    return _answered("agrees", "Is the formula computed correctly?", answer, detail)


def _points(comparisons: Sequence[Comparison]) -> int:
    return sum(np.size(comparison.simulated.value) for comparison in comparisons)


def _listed(phrases: Sequence[str], joint: str = "and") -> str:
    if len(phrases) > _MOST_LISTED:
        phrases = [*phrases[: _MOST_LISTED - 1], f"{len(phrases) - _MOST_LISTED + 1} other results"]
    return phrases[0] if len(phrases) == 1 else f"{', '.join(phrases[:-1])} {joint} {phrases[-1]}"
