"""Runs of OOK frames that lead from the link's own model to the full model, one assumption at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import mobmc_core as mc
from mobmc_core.channel import bars_bouncing, receiver_of
from mobmc_core.ook import FULL_MODEL, full_link
from mobmc_web.topics.common.sampled import Draw, Tally, Totals
from mobmc_web.topics.common.workload import sums_series
from mobmc_web.topics.ook.bit_errors import Counted, counted, stored_run
from mobmc_web.topics.ook.designs import cuts_memory

# Seconds for one bit, and for one bit's molecules in one later slot.
_ABSORBING_SECONDS, _PASSIVE_SECONDS = (2.0e-7, 1.5e-7), (4e-7, 4e-7)
_FLOW_SECONDS = (5.5e-7, 6.5e-7)


class Run(NamedTuple):
    counting: str
    isi: bool
    reflect: bool = False
    full: bool = False  # Whether it sends over the link's full model, and so has all earlier bits.

    def seconds(self, link: mc.OokLink) -> float:
        """About what one frame costs."""
        later_slots = link.bits * (link.bits - 1) / 4 if self.isi else 0
        per_bit, per_slot = _ABSORBING_SECONDS if receiver_of(link.channel).absorbs else _PASSIVE_SECONDS
        if sums_series(link.channel):
            per_bit, per_slot = _FLOW_SECONDS
        return link.bits * per_bit + later_slots * per_slot

    def key(self, design: str) -> str:
        return f"{design} {self.counting} {self.isi} {self.reflect} {not self.full}"

    def errors(self, totals: Totals, design: str) -> Counted:
        return counted(totals.events(self.key(design)))


# The full model as the analysis has it; and with its whole molecules counted exactly, and a carrier that
# bounces. Both leave out the receiver's motion, which takes particles.
FULL_AS_ANALYSED = Run(FULL_MODEL["counting"], FULL_MODEL["isi"], full=True)
FULL_WITH_BOUNCING = FULL_AS_ANALYSED._replace(counting="binomial", reflect=True)


def like(link: mc.OokLink) -> Run:
    """The run that makes the link's own assumptions."""
    return Run(link.counting, link.isi)


def binomial(link: mc.OokLink) -> Run:
    return Run("binomial", link.isi)


def interfering(link: mc.OokLink) -> Run:
    return Run("binomial", True, full=cuts_memory(link))


def ladder(link: mc.OokLink) -> list[Run]:
    return list(dict.fromkeys([like(link), binomial(link), interfering(link), FULL_WITH_BOUNCING]))


def send(link: mc.OokLink, orders: Sequence[tuple[str, mc.OokDesign, Run]], draw: Draw) -> Tally:
    """The errors of each named design in each run."""
    tally: Tally = {}
    for (name, design, run), part in zip(
        orders, draw.split([run.seconds(link) for *_, run in orders]), strict=True
    ):
        sent = mc.simulate_link(
            full_link(link) if run.full else link,
            design.alpha,
            design.threshold,
            part.count,
            part.seed,
            counting=run.counting,
            isi=run.isi,
            reflect=run.reflect and not bars_bouncing(link.channel),
            progress=part.tick,
        )
        tally[run.key(name)] = stored_run(sent)
    return tally
