"""What a design's simulated frames say of the full model, for the simulation and the joint design alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import mobmc_core as mc
from mobmc_core.channel import bars_bouncing
from mobmc_core.ook import FullRates, score
from mobmc_web.results import Answer, Notice, Number
from mobmc_web.results.formatting import rounded
from mobmc_web.topics.common.estimates import AtLeast, Estimate, Rate
from mobmc_web.topics.common.points import RISK, number
from mobmc_web.topics.common.sampled import Tally, Totals
from mobmc_web.topics.common.verdict import Comparison, Omission, reflection, verdict, without_bounce
from mobmc_web.topics.ook import particles
from mobmc_web.topics.ook.bit_errors import Computed, Counted, compared
from mobmc_web.topics.ook.link_runs import FULL_WITH_BOUNCING, Run, binomial, interfering, like
from mobmc_web.topics.ook.rates import NAMES, PHRASES, ber_text, key_for


def _is_sharp(rate: Estimate) -> bool:
    """Whether its 95% interval lies within a factor of two."""
    low, high = rate.interval(RISK)
    return bool(rate.value / 2 < low and high < 2 * rate.value)


def stored_motion(delivery: FullRates) -> Tally:
    """The estimate with the receiver's motion, if that matters."""
    return {"with motion": delivery.ber} if delivery.receiver_matters else {}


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
    def predicted(self) -> Computed:
        return Computed(*self.totals.stored(self.design))

    @property
    def motion_matters(self) -> bool:
        return "with motion" in self.totals.chunks[0]

    @property
    def full_name(self) -> str:
        """What the run `FULL_WITH_BOUNCING` may be called."""
        return "independent molecules" if self.motion_matters else "full model"

    def errors(self, run: Run) -> Counted:
        return run.errors(self.totals, self.design)

    def full_rates(self) -> Answer:
        """The error rates of the fullest run that can tell them, and of the other one if there are two."""
        link, independent, followed = (
            self.link,
            self.errors(FULL_WITH_BOUNCING),
            particles.errors(self.totals),
        )
        if not self.motion_matters:
            numbers = rate_numbers(link, "real", "simulated, full model", independent)
            bouncing = "" if bars_bouncing(link.channel) else " with a bouncing carrier"
            return Answer(f"In the full model{bouncing}, {self._said(independent)}", numbers)
        runs = [("independent", "independent molecules", independent)]
        if followed:
            runs.append(("particle", f"{followed.frames:,} frames of particles", followed))
        if followed and _is_sharp(followed.score(link.objective)):
            runs.reverse()
            caveat = ""
            sentence = (
                f"In the full model, over {followed.frames:,} frames of particles, {self._said(followed)}"
            )
        else:
            caveat = "; leaves out the receiver's motion"
            estimate = ber_text(score(link, self.totals.stored("with motion")))
            sentence = (
                f"With independent molecules, in {independent.frames:,} frames, {self._said(independent)} We "
                f"estimate that the receiver's motion raises it to {estimate}."
            )
        # For programs, the leading run is also under the keys that every simulation has.
        leading = rate_numbers(link, "real", "leading run", runs[0][2])
        numbers = (
            *(each for run in runs for each in rate_numbers(link, *run)),
            *(replace(each, detail=each.detail + caveat, aside=True, is_repeat=True) for each in leading),
        )
        return Answer(sentence, numbers)

    def _said(self, seen: Counted) -> str:
        rate = seen.score(self.link.objective)
        low, high = map(float, rate.interval(RISK))
        if _is_sharp(rate):
            text = rounded(float(rate.value))
        else:
            text = f"between {rounded(low, 2)} and {rounded(high, 2)}" if low else f"below {rounded(high, 2)}"
        predicted = ber_text(score(self.link, self.predicted.ber))
        return f"the {PHRASES[self.link.objective]} is {text}. The formula gives {predicted}."

    def own_rates(self) -> Answer:
        """Under the formula's own assumptions. The worst bit is the formula's, so that luck does not pick it."""
        seen, bit, by_mean = (
            self.errors(like(self.link)),
            self.predicted.ber.argmax(),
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
        full, followed, worst = (
            self.errors(FULL_WITH_BOUNCING),
            particles.errors(self.totals),
            self.link.objective == "worst",
        )
        bounced = compared(full, self.errors(interfering(self.link)))
        omissions = [
            self._counts(),
            *self._interference(),
            *reflection(self.link.channel, [*bounced, *reflected]),
        ]
        overall = compared(full, self.predicted, worst=worst)
        if self.motion_matters:
            explanation = "all molecules meet one moving receiver, but the formula takes them as independent"
            moved = compared(followed, full, worst=worst) if followed else []
            omissions.append(Omission("the receiver's motion", explanation, moved, obstacle))
            overall = [replace(each, simulated=AtLeast(each.simulated), needed=False) for each in overall]
            overall += compared(followed, self.predicted, worst=worst) if followed else []
        judged = verdict(like_for_like, omissions, final=final, overall=overall) + without_bounce(
            self.link.channel
        )
        if self.link.channel.d_rx and not self.motion_matters and judged.number("real_agrees").value == 1:
            text = (
                "These frames take molecules as independent. We estimate that the receiver's motion, which they "
                "all share, adds under 10% to the error rate."
            )
            judged += Answer(notices=(Notice(text),))
        return judged

    def _counts(self) -> Omission:
        law = self.link.counting.capitalize()
        explanation = (
            f"the simulated counts are binomial, with Poisson noise, but the formula takes them as {law}"
        )
        return Omission(
            f"{law} counts", explanation, compared(self.errors(binomial(self.link)), self.predicted)
        )

    def _interference(self) -> list[Omission]:
        before, after, kept = binomial(self.link), interfering(self.link), self.link.memory
        if before == after:
            return []
        if kept:
            name, last = "the truncated memory", "bit" if kept == 1 else f"{kept} bits"
            explanation = (
                "the receiver counts late molecules of all earlier bits, but the formula only those of the last "
                f"{last}"
            )
        else:
            name = "interference"
            explanation = (
                "the receiver also counts late molecules of earlier bits, but the formula leaves them out"
            )
        return [Omission(name, explanation, compared(self.errors(after), self.errors(before)))]
