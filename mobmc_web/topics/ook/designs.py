"""The link that a scenario describes, its designs, and what they deliver on the real channel."""

from dataclasses import dataclass, replace
from functools import lru_cache

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.scenario import Scenario

# The shared path is an estimate, so it replaces the plain rates only where it changes them by this factor.
_WORTH_CORRECTING = 1.1
_LEAST_VARIANCE_RATIO = 1.02

Designs = tuple[mc.OokDesign, mc.OokDesign]


def link_of(scenario: Scenario) -> mc.OokLink:
    keys = (
        "duration",
        "bits",
        "noise",
        "counting",
        "isi",
        "sampling_time",
        "detector",
        "memory",
        "objective",
    )
    return mc.OokLink(scenario.channel, **{key: scenario[key] for key in keys if scenario.applies(key)})


def real_link(link: mc.OokLink) -> mc.OokLink:
    return replace(link, counting="poisson", isi=True, memory=None)


def cuts_memory(link: mc.OokLink) -> bool:
    """Whether its interference leaves out some of the frame's earlier bits."""
    return link.isi and link.memory is not None and link.memory < link.bits - 1


def designs_jointly(scenario: Scenario) -> bool:
    return scenario["design"] == "joint" and scenario["threshold"] is None


def designs_of(scenario: Scenario) -> Designs:
    """The uniform release and the best one, each with its error rates under the selected model."""
    return _designs(
        link_of(scenario), scenario["molecules"], scenario["threshold"], designs_jointly(scenario)
    )


def score(link: mc.OokLink, ber: Floats) -> float:
    """The error rate that the link is designed for."""
    return float(ber.mean() if link.objective == "mean" else ber.max())


@lru_cache(maxsize=64)
def _designs(link: mc.OokLink, molecules: float, threshold: float | None, joint: bool) -> Designs:
    uniform = (
        link.best_threshold(molecules)
        if threshold is None
        else link.evaluate(molecules / link.bits, threshold)
    )
    best = link.best_design(molecules) if joint else link.best_release(molecules, uniform.threshold)
    # A local search can end above the simpler design.
    return uniform, min(best, uniform, key=lambda design: score(link, design.ber))


@dataclass(frozen=True)
class Delivery:
    """`ber` is that of `independent` molecules, unless it matters that they share the receiver's path."""

    independent: mc.OokDesign
    ber: Floats
    shares_path: bool


def delivery_of(scenario: Scenario) -> Delivery:
    return delivery_for(link_of(scenario), designs_of(scenario)[1])


@lru_cache(maxsize=32)
def delivery_for(link: mc.OokLink, design: mc.OokDesign) -> Delivery:
    real = real_link(link)
    plain = design if link == real else real.evaluate(design.alpha, design.threshold)
    is_poor = score(real, plain.ber) > 0.5 / _WORTH_CORRECTING
    if not is_poor and real.variance_ratio(design.alpha.mean()) > _LEAST_VARIANCE_RATIO:
        shared = real.shared_path_ber(design.alpha, design.threshold)
        if score(real, shared) > _WORTH_CORRECTING * score(real, plain.ber):
            return Delivery(plain, shared, True)
    return Delivery(plain, plain.ber, False)
