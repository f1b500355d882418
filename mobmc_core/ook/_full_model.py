"""The full model of a link, beside the paper's.

It holds whole molecules, the late arrivals of every earlier bit, and the motion of the receiver that all
molecules meet. Whether the carrier bounces is the channel's own setting, here as everywhere.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from types import MappingProxyType
from typing import Any

from mobmc_core._poisson import POISSON_HOLDS_BELOW
from mobmc_core._validation import Floats
from mobmc_core.ook._design import OokDesign
from mobmc_core.ook._link import OokLink

FULL_MODEL: MappingProxyType[str, Any] = MappingProxyType(
    {"counting": "poisson", "isi": True, "memory": None}
)

# The receiver's motion is an estimate, so it enters only where it changes the error rate by this factor.
_WORTH_CORRECTING = 1.1
_LEAST_VARIANCE_RATIO = 1.02


@dataclass(frozen=True)
class FullRates:
    """Each bit's error rate in the full model. It is that of `independent` molecules unless `receiver_matters`."""

    independent: OokDesign
    ber: Floats
    receiver_matters: bool


def full_link(link: OokLink) -> OokLink:
    """The link with all of the full model but the receiver's motion, which no design allows for."""
    return replace(link, **FULL_MODEL)


def score(link: OokLink, ber: Floats) -> float:
    """The error rate that the link is designed for."""
    return float(ber.mean() if link.objective == "mean" else ber.max())


@lru_cache(maxsize=32)
def full_rates(link: OokLink, design: OokDesign) -> FullRates:
    """What a design that was made for `link` gives in the full model."""
    full = full_link(link)
    plain = design if link == full else full.evaluate(design.alpha, design.threshold)
    is_poor = score(full, plain.ber) > 0.5 / _WORTH_CORRECTING
    if not is_poor and full.variance_ratio(design.alpha.mean()) > _LEAST_VARIANCE_RATIO:
        shared = full.shared_path_ber(design.alpha, design.threshold)
        if score(full, shared) > _WORTH_CORRECTING * score(full, plain.ber):
            return FullRates(plain, shared, True)
    return FullRates(plain, plain.ber, False)


def share_past_poisson(link: OokLink) -> float | None:
    """The share of the first release that is counted in its own bit, if it is too large for Poisson counts."""
    share = float(replace(link, bits=1, duration=link.interval).taps[0, 0])
    return share if share > POISSON_HOLDS_BELOW else None
