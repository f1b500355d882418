"""What a design's simulated frames say of the real channel, for the check and the joint design alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import mobmc_core as mc
from mobmc_web.results import Answer, Notice, Number
from mobmc_web.topics.common.estimates import AtLeast, Rate
from mobmc_web.topics.common.points import RISK, number
from mobmc_web.topics.common.sampled import Tally, Totals
from mobmc_web.topics.common.verdict import Comparison, Omission, reflection, verdict
from mobmc_web.topics.ook import particles
from mobmc_web.topics.ook.bit_errors import Computed, Counted, compared
from mobmc_web.topics.ook.designs import Delivery, score
from mobmc_web.topics.ook.link_runs import REAL, Run, binomial, interfering, like
from mobmc_web.topics.ook.rates import NAMES, PHRASES, ber_text, key_for

# Particles lead the report once their interval reaches no lower than this share of their value.
_SHARP_ENOUGH_TO_LEAD = 0.5


def stored_motion(delivery: Delivery) -> Tally:
    """The estimate with the receiver's motion, if that matters."""
    return {"with motion": delivery.ber} if delivery.shares_path else {}


def rate_numbers(link: mc.OokLink, name: str, label: str, seen: Counted) -> tuple[Number, ...]:
    """The rate that the link is designed for, and then the other as an aside. `label` follows a rate's name."""
    return tuple(
        replace(
            number(key_for(name, objective), f"{NAMES[objective]}, {label}", seen.score(objective)),
            aside=objective != link.objective,
        )
        for objective in sorted(NAMES, key=lambda each: each != link.objective)
    )


@dataclass(frozen=True)
class Trial:
    """The runs of one `design`, by its name in the tallies."""

    link: mc.OokLink
    totals: Totals
    design: str

    @property
    def promised(self) -> Computed:
        return Computed(*self.totals.stored(self.design))

    @property
    def motion_matters(self) -> bool:
        return "with motion" in self.totals.chunks[0]

    @property
    def real_name(self) -> str:
        """What the run `REAL` may be called."""
        return "independent molecules" if self.motion_matters else "real channel"

    def errors(self, run: Run) -> Counted:
        return run.errors(self.totals, self.design)

    def real_rates(self) -> Answer:
        """The error rates of the fullest run that can tell them, and of the other one if there are two."""
        independent, followed = self.errors(REAL), particles.errors(self.totals)
        runs = [("independent", self.real_name, independent)]
        if followed:
            runs.append(("particle", f"{followed.frames:,} frames of particles", followed))
            seen = followed.score(self.link.objective)
            if seen.interval(RISK)[0] > _SHARP_ENOUGH_TO_LEAD * seen.value:
                runs.reverse()
        (first, label, leading), *others = runs
        numbers = rate_numbers(self.link, "real", f"simulated, {label}", leading)
        sentence = self._sentence(first == "particle", leading.frames, numbers[0].text)
        if self.motion_matters and first != "particle":
            numbers = tuple(
                replace(each, detail=f"{each.detail}; leaves out the receiver's motion") for each in numbers
            )
        if self.motion_matters:
            # Programs find each run under its own key, whichever leads.
            numbers += tuple(replace(each, aside=True) for each in rate_numbers(self.link, *runs[0]))
        for run in others:
            numbers += rate_numbers(self.link, *run)
        return Answer(sentence, numbers)

    def _sentence(self, of_particles: bool, frames: int, rate: str) -> str:
        said = f"the {PHRASES[self.link.objective]} is {rate}."
        formula = f"The formula gives {ber_text(score(self.link, self.promised.ber))}."
        if of_particles:
            return f"On the real channel, in {frames:,} frames of particles, {said} {formula}"
        if not self.motion_matters:
            return f"On the real channel {said} {formula}"
        estimate = ber_text(score(self.link, self.totals.stored("with motion")))
        return (
            f"With independent molecules, in {frames:,} frames, {said} {formula} By an estimate, the receiver's "
            f"motion raises it to {estimate}."
        )

    def own_rates(self) -> Answer:
        """Under the formula's own assumptions. The worst bit is the formula's, so that luck does not pick it."""
        seen, bit, by_mean = (
            self.errors(like(self.link)),
            self.promised.ber.argmax(),
            self.link.objective == "mean",
        )
        worst = number(
            "max_ber", f"BER of bit {bit + 1}, simulated, same model", Rate(seen.wrong[bit], seen.frames)
        )
        mean = number("mean_ber", "Mean BER, simulated, same model", seen.mean)
        return Answer(numbers=(replace(worst, aside=by_mean), replace(mean, aside=not by_mean)))

    def verdict(
        self,
        like_for_like: Sequence[Comparison],
        obstacle: Notice | None,
        *,
        final: bool,
        reflected: Sequence[Comparison] = (),
    ) -> Answer:
        """`obstacle` is that of the receiver's motion, and `reflected` adds to what reflection may change."""
        real, followed, worst = (
            self.errors(REAL),
            particles.errors(self.totals),
            self.link.objective == "worst",
        )
        bounced = compared(real, self.errors(interfering(self.link)))
        omissions = [self._counts(), *self._interference(), reflection([*bounced, *reflected])]
        overall = compared(real, self.promised, worst=worst)
        if self.motion_matters:
            explanation = "all molecules meet one moving receiver, and the analysis takes them as independent"
            moved = compared(followed, real, worst=worst) if followed else []
            omissions.append(Omission("the receiver's motion", explanation, moved, obstacle))
            overall = [replace(each, simulated=AtLeast(each.simulated), needed=False) for each in overall]
            overall += compared(followed, self.promised, worst=worst) if followed else []
        judged = verdict(like_for_like, omissions, final=final, overall=overall)
        if self.link.channel.d_rx and not self.motion_matters and judged.number("real_agrees").value == 1:
            text = (
                "These frames take molecules as independent. By an estimate, their meeting one moving receiver "
                "adds less than a tenth to the error rate."
            )
            judged += Answer(notices=(Notice(text),))
        return judged

    def _counts(self) -> Omission:
        law = self.link.counting.capitalize()
        explanation = f"real counts are binomial, with Poisson noise, and the analysis takes them as {law}"
        return Omission(
            f"{law} counts", explanation, compared(self.errors(binomial(self.link)), self.promised)
        )

    def _interference(self) -> list[Omission]:
        before, after, kept = binomial(self.link), interfering(self.link), self.link.memory
        if before == after:
            return []
        if kept:
            name, last = "the memory cut", "bit" if kept == 1 else f"{kept} bits"
            explanation = (
                "the receiver counts late molecules of all earlier bits, "
                f"and the analysis only those of the last {last}"
            )
        else:
            name = "interference"
            explanation = (
                "the receiver also counts late molecules of earlier bits, and the analysis leaves them out"
            )
        return [Omission(name, explanation, compared(self.errors(after), self.errors(before)))]
