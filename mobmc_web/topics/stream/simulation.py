"""The stream page's simulation: particles for the taps, and a long run of bits for the error rates."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from mobmc_core._validation import Floats
from mobmc_core.simulation import require_simulable
from mobmc_web.results import Answer, Axis, Notice, Plot
from mobmc_web.results.formatting import count, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.estimates import Bounds, Rate
from mobmc_web.topics.common.points import RISK, log_points, number, overlay, points
from mobmc_web.topics.common.sampled import Draw, SampledJob, Tally, Totals
from mobmc_web.topics.common.teaching import Meanings
from mobmc_web.topics.common.verdict import Comparison, Omission, verdict
from mobmc_web.topics.common.workload import Workload
from mobmc_web.topics.stream.curves import duration_axis
from mobmc_web.topics.stream.links import FULL, Fluid, Link, link_of, rate_of
from mobmc_web.topics.stream.pulse import pulse
from mobmc_web.topics.stream.settings import FORM, NAMES
from mobmc_web.topics.stream.simulation_bits import Run, error_rate
from mobmc_web.topics.stream.simulation_particles import Particles, particles_of

_SECONDS_PER_BIT, _SECONDS_WITH_TYPED_TAPS = 2e-4, 4e-5
# Each chunk has to start its stream anew.
_LEAST_CHUNK = 12_500
# Floats and NumPy's binomial variates hold whole numbers up to here.
_MOST_MOLECULES = 1e15
# The share of a slot's count that may linger into the next slot without being followed there.
_MOST_UNFOLLOWED = 0.03

SIMULATED = Meanings(
    numbers={
        f"{name}_simulated_ber": "This detector's error rate in a long run of random bits, at the page's threshold. In "
        "a medium each 1 releases an exact number of molecules, whose counts vary less than the formula's Poisson "
        "counts. Typed taps and a measured pulse give Poisson counts."
        for name in NAMES
    }
)


class StreamSimulation(SampledJob):
    form = FORM
    realisations = "bits"

    def workload(self, scenario: Scenario) -> Workload:
        if scenario["medium"] == "sphere":
            with scenario.refusals_in_words():
                require_simulable(scenario.channel)
        seconds = _SECONDS_WITH_TYPED_TAPS if scenario["medium"] in ("taps", "pulse") else _SECONDS_PER_BIT
        return Workload.of(scenario, seconds, least_chunk=_LEAST_CHUNK)

    def simulate(self, scenario: Scenario, draw: Draw) -> Tally:
        link, particles = link_of(scenario), _particles(scenario)
        rates = []
        for name in NAMES:
            rates.append(rate_of(link, name, FULL))
            draw.tick(0.0)
        tally: Tally = {"formula": np.array([(rate.value, *rate.interval) for rate in rates])}
        poisson, walking, exact = draw.split([1, 4, 2] if particles else [1, 0, 0])
        rng, first_lag = np.random.default_rng(poisson.seed), int(particles.lags[0]) if particles else 0
        run = Run.of(link, draw.count, first_lag, rng)
        tally["poisson"] = run.errors(run.poisson_counts(rng), rng, poisson.tick)
        if particles:
            found, histories = particles.follow(walking)
            tally |= found
            if link.molecules <= _MOST_MOLECULES:
                counts, unseen = run.exact_counts(histories, first_lag, rng)
                tally |= {"exact": run.errors(counts, rng, exact.tick), "unseen": np.array(unseen)}
        return tally

    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer:
        link, particles, poisson = link_of(scenario), _particles(scenario), _rates(totals, "poisson")
        if not particles:
            judged = verdict(_compared(totals, poisson), [], final=final)
            sentence = judged.sentence.replace("full model", "simulation")
            numbers = (judged.number("agrees"),)
            return replace(judged, sentence=sentence, numbers=numbers) + _error_rates(link, totals, poisson)
        obstacle = _obstacle(link, totals)
        exact = {} if obstacle else _rates(totals, "exact")
        release = Omission(
            "an exact number of molecules",
            "the formula takes counts as Poisson, and those of a fixed release vary less",
            _compared(totals, exact),
            obstacle,
        )
        controls = [replace(each, needed=False) for each in _compared(totals, poisson)]
        judged = verdict([*particles.comparisons(totals), *controls], [release], final=final)
        return judged + _error_rates(link, totals, exact) + _taps(scenario, particles, totals)


@dataclass(frozen=True)
class _Reported:
    """The page's error rate. Its 95% interval is stretched to any other risk."""

    value: Floats
    low: Floats
    high: Floats

    def interval(self, risk: float) -> Bounds:
        stretch = ndtri(risk / 2) / ndtri(RISK / 2)
        return self.value - stretch * (self.value - self.low), self.value + stretch * (self.high - self.value)


def _particles(scenario: Scenario) -> Particles | None:
    link = link_of(scenario)
    return particles_of(link, link.medium) if isinstance(link.medium, Fluid) else None


def _rates(totals: Totals, key: str) -> dict[str, Rate]:
    return {name: error_rate(row, totals.count) for name, row in zip(NAMES, totals.events(key), strict=True)}


def _compared(totals: Totals, rates: dict[str, Rate]) -> list[Comparison]:
    return [
        Comparison(f"the {name} detector's error rate", rate, _Reported(*formula))
        for (name, rate), formula in zip(rates.items(), totals.stored("formula"), strict=False)
    ]


def _obstacle(link: Link, totals: Totals) -> Notice | None:
    """Why an exact number of molecules cannot be sent soundly, if it cannot."""
    start = "No error rates are given for an exact number of molecules"
    if link.molecules > _MOST_MOLECULES:
        return Notice(f"{start}: the simulation counts at most {rounded(_MOST_MOLECULES, 1)} per bit.")
    if "lingering" in totals.chunks[0]:
        stayed, seen = totals.events("lingering")
        if totals.events("unseen") / len(totals.chunks) * (stayed + 1) / (seen + 1) > _MOST_UNFOLLOWED:
            return Notice(
                f"{start}. A molecule may stay in the sensor from slot to slot, and the particles show too little "
                "of that: too few of them are counted, or the pulse lasts too many slots."
            )
    return None


def _error_rates(link: Link, totals: Totals, rates: dict[str, Rate]) -> Answer:
    numbers, series = [], []
    for (name, rate), (formula, least, _) in zip(rates.items(), totals.stored("formula"), strict=False):
        found = number(f"{name}_simulated_ber", f"Simulated BER, {name}", rate)
        detail = f"{found.detail}; the formula gives {'' if least else 'at most '}{rounded(formula, 2)}"
        numbers.append(replace(found, detail=detail))
        as_row = replace(rate, events=np.atleast_1d(rate.events))
        series += log_points(f"{NAMES[name]}, simulated", [link.bit_duration], as_row, name)
    y = Axis("Bit error rate", log=True)
    plot = Plot("ber", "Error rate against bit duration", duration_axis(link), y, tuple(series))
    return Answer(numbers=tuple(numbers), plots=(plot,) if series else ())


def _taps(scenario: Scenario, particles: Particles, totals: Totals) -> Answer:
    name = f"Simulated, {count(float(totals.events('molecules')), 2)} molecules"
    seen = points(name, particles.times[particles.shown], particles.taps(totals))
    notices = []
    if start := particles.leaps_from:
        text = (
            f"This tube is well mixed after {rounded(start, 2)} s. From then on the particles leap by Taylor and "
            "Aris's dispersion, with its skewness, and do not step across the tube."
        )
        notices.append(Notice(text))
    return Answer(notices=tuple(notices), plots=(overlay(pulse(scenario).plot("pulse"), seen),))
