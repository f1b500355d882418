"""Runs of OOK frames that lead from the link's own model to the real channel, one assumption at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Answer, Notice, Series
from mobmc_web.results.formatting import rounded
from mobmc_web.topics.common.estimates import Analytic, LargestShare, Share
from mobmc_web.topics.common.points import log_points, number, some_of
from mobmc_web.topics.common.sampled import Draw, Tally, Totals
from mobmc_web.topics.common.verdict import Comparison, Omission, reflection
from mobmc_web.topics.ook import particles

# Seconds for one bit, and for one bit's molecules in one later slot.
_BIT_SECONDS = {"absorbing": 2.0e-7, "passive": 4e-7}
_SLOT_SECONDS = {"absorbing": 1.5e-7, "passive": 4e-7}
_ENOUGH_TO_TEST = 20


class Run(NamedTuple):
    counting: str
    isi: bool
    reflect: bool = False
    forgets: bool = True  # It keeps the link's memory, where a real channel has all earlier bits.

    def seconds(self, link: mc.OokLink) -> float:
        """About what one frame costs."""
        later_slots = link.bits * (link.bits - 1) / 4 if self.isi else 0
        return (
            link.bits * _BIT_SECONDS[link.channel.receiver]
            + later_slots * _SLOT_SECONDS[link.channel.receiver]
        )

    def key(self, design: str) -> str:
        return f"{design} {self.counting} {self.isi} {self.reflect} {self.forgets}"


REAL = Run("binomial", isi=True, reflect=True, forgets=False)


def like(link: mc.OokLink) -> Run:
    """The run that makes the link's own assumptions."""
    return Run(link.counting, link.isi)


def ladder(link: mc.OokLink) -> list[Run]:
    return list(dict.fromkeys([like(link), Run("binomial", link.isi), _interfering(link), REAL]))


def _interfering(link: mc.OokLink) -> Run:
    return Run("binomial", True, forgets=link.memory is None)


def send(link: mc.OokLink, orders: Sequence[tuple[str, mc.OokDesign, Run]], draw: Draw) -> Tally:
    """Each bit's errors, for each named design in each run."""
    tally: Tally = {}
    for (name, design, run), part in zip(
        orders, draw.split([run.seconds(link) for *_, run in orders]), strict=True
    ):
        tally[run.key(name)] = mc.simulate_link(
            link if run.forgets else replace(link, memory=None),
            design.alpha,
            design.threshold,
            part.count,
            part.seed,
            counting=run.counting,
            isi=run.isi,
            reflect=run.reflect,
            progress=part.tick,
        ).errors
    return tally


def errors(totals: Totals, design: str, run: Run, bits: np.ndarray | slice = slice(None)) -> Share:
    return Share(totals.events(run.key(design))[bits], totals.count)


def stored_ber(design: mc.OokDesign) -> Floats:
    """The analysis as `expected_ber` reads it back."""
    return np.array([design.ber, design.ber_error])


def expected_ber(totals: Totals, key: str) -> Analytic:
    ber, error = totals.stored(key)
    # With interference the analysis is itself sampled, and its error is known only from a few replicates.
    return Analytic(ber, 5 * error + (0.02 * ber if error.any() else 0))


def omissions(link: mc.OokLink, totals: Totals, design: str, *reflected: Comparison) -> list[Omission]:
    """Each step of the ladder against the one before. `reflected` adds to what reflection may change."""

    def change(run: Run, before: Analytic | Share) -> list[Comparison]:
        return [Comparison("the BER", errors(totals, design, run), before)]

    counted, interfering = Run("binomial", link.isi), _interfering(link)
    law = link.counting.capitalize()
    explanation = f"real counts are binomial, with Poisson noise, and the analysis takes them as {law}"
    found = [Omission(f"{law} counts", explanation, change(counted, expected_ber(totals, design)))]
    if counted != interfering:
        explanation = (
            "the receiver also counts late molecules of earlier bits, and the analysis leaves them out"
        )
        found.append(
            Omission("interference", explanation, change(interfering, errors(totals, design, counted)))
        )
    found.append(reflection([*change(REAL, errors(totals, design, interfering)), *reflected]))
    if (followed := particles.errors(totals)) is not None:
        explanation = "all molecules meet one moving receiver, and the analysis takes them as independent"
        together = Comparison("the mean BER", particles.mean_errors(totals), _pooled(totals, design))
        each = Comparison("the BER", followed, errors(totals, design, REAL))
        found.append(Omission("the receiver's motion", explanation, [together, each]))
    return found


def _pooled(totals: Totals, design: str) -> Analytic:
    """The mean BER with independent molecules, of which there are far more frames."""
    each = errors(totals, design, REAL)
    return Analytic(each.value.mean(), np.mean(each.interval(0.01)[1] - each.value))


def real_errors(totals: Totals, design: str) -> Share:
    """From particles, if there are any."""
    return particles.errors(totals) or errors(totals, design, REAL)


def overall(totals: Totals, design: str) -> list[Comparison]:
    return [Comparison("the BER", real_errors(totals, design), expected_ber(totals, design))]


def ber_points(name: str, totals: Totals, design: str, run: Run, role: str) -> list[Series]:
    shown = some_of(totals.events(run.key(design)).size)
    return log_points(name, shown + 1, errors(totals, design, run, shown), role)


def worst_bits(link: mc.OokLink, totals: Totals, design: str) -> Answer:
    """A design's simulated error rates, and a word of caution if errors are too rare to test them."""
    expected = expected_ber(totals, design).value
    seen = errors(totals, design, like(link), np.asarray(expected.argmax()))
    numbers = (number("max_ber", f"Simulated BER of bit {expected.argmax() + 1}, same model", seen),)
    if expected.max() * totals.count >= _ENOUGH_TO_TEST:
        return Answer(numbers=numbers)
    text = (
        f"Errors are too rare for {totals.count:,} frames to confirm a BER of {rounded(expected.max())}. "
        f"They show only that it is below {rounded(float(seen.interval(0.05)[1]), 2)}."
    )
    return Answer(numbers=numbers, notices=(Notice(text),))


def worst_real(totals: Totals, design: str) -> LargestShare:
    return LargestShare(totals.events(REAL.key(design)), totals.count)


def real_numbers(totals: Totals, design: str) -> Answer:
    """The simulated error rates on the real channel, and the sentence that leads a verdict."""
    seen, promised = real_errors(totals, design), float(expected_ber(totals, design).value.max())
    worst = number(
        "real_ber", "Worst simulated BER, real channel", LargestShare(seen.events, int(seen.trials))
    )
    how = f", in {seen.trials:,} frames of particles," if particles.errors(totals) else ""
    sentence = f"On the real channel{how} the worst bit's error rate is {worst.text}."
    return Answer(f"{sentence} The formula gives {rounded(promised)}.", (worst,))
