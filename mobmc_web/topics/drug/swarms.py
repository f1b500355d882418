"""What the simulated rates of a run show, allowing for swarms that were larger than the carriers walked."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.simulation import law_error
from mobmc_core.simulation._swarms import MOST_IN_BATCH, MOST_WALKED, allowances
from mobmc_web.results import Answer, Notice
from mobmc_web.topics.common.estimates import Bounds, Deviation
from mobmc_web.topics.common.sampled import Tally, Totals

_NOTABLE = 0.05  # In P_θ.


def tally_of(name: str, run: mc.SimulatedDelivery) -> Tally:
    return {f"{name} rate": run.rate, f"{name} walked": run.walked_rate or run.rate, name: run.on_target}


def allowances_of(totals: Totals, name: str, channel: mc.Channel, target: Floats) -> tuple[Floats, Floats]:
    batch = min(totals.count / len(totals.chunks), MOST_IN_BATCH / MOST_WALKED) if channel.d_rx else None
    return allowances(
        totals.moments(f"{name} rate"), totals.moments(f"{name} walked"), target, batch, law_error(channel)
    )


@dataclass(frozen=True)
class SwarmDeviation(Deviation):
    allowance: Floats  # for the variance

    def interval(self, risk: float) -> Bounds:
        low, high = super().interval(risk)
        lower = np.sqrt(np.maximum(np.maximum(low, 0) ** 2 - self.allowance, 0))
        return np.minimum(low, lower), np.sqrt(high**2 + self.allowance)


def rough_chance(in_chance: Iterable[Floats]) -> tuple[Floats, Answer]:
    """The largest of the runs' allowances for P_θ, and a notice if it matters."""
    most = np.max(list(in_chance), axis=0)
    text = (
        "A few walked carriers stand for each swarm, so the simulated P_θ is rough. Its intervals and the verdict "
        f"allow for a further error of {np.median(most):.2f} at a typical time, and {most.max():.2f} at worst."
    )
    return most, Answer(notices=(Notice(text),) if np.median(most) > _NOTABLE else ())
