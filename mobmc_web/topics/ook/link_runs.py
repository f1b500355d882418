"""Runs of OOK frames that lead from the link's own model to the real channel, one assumption at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import mobmc_core as mc
from mobmc_web.topics.common.sampled import Draw, Tally, Totals
from mobmc_web.topics.ook.bit_errors import Counted, counted, stored_run
from mobmc_web.topics.ook.designs import cuts_memory

# Seconds for one bit, and for one bit's molecules in one later slot.
_BIT_SECONDS = {"absorbing": 2.0e-7, "passive": 4e-7}
_SLOT_SECONDS = {"absorbing": 1.5e-7, "passive": 4e-7}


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

    def errors(self, totals: Totals, design: str) -> Counted:
        return counted(totals.events(self.key(design)))


# All but the receiver's motion, which takes particles.
REAL = Run("binomial", isi=True, reflect=True, forgets=False)


def like(link: mc.OokLink) -> Run:
    """The run that makes the link's own assumptions."""
    return Run(link.counting, link.isi)


def binomial(link: mc.OokLink) -> Run:
    return Run("binomial", link.isi)


def interfering(link: mc.OokLink) -> Run:
    return Run("binomial", True, forgets=not cuts_memory(link))


def ladder(link: mc.OokLink) -> list[Run]:
    return list(dict.fromkeys([like(link), binomial(link), interfering(link), REAL]))


def send(link: mc.OokLink, orders: Sequence[tuple[str, mc.OokDesign, Run]], draw: Draw) -> Tally:
    """The errors of each named design in each run."""
    tally: Tally = {}
    for (name, design, run), part in zip(
        orders, draw.split([run.seconds(link) for *_, run in orders]), strict=True
    ):
        sent = mc.simulate_link(
            link if run.forgets else replace(link, memory=None),
            design.alpha,
            design.threshold,
            part.count,
            part.seed,
            counting=run.counting,
            isi=run.isi,
            reflect=run.reflect,
            progress=part.tick,
        )
        tally[run.key(name)] = stored_run(sent)
    return tally
