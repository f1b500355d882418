"""A release and a threshold, with the error rates that they give."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class OokDesign:
    """One way to run an `OokLink`. The arrays are read-only, with one value per bit.

    Attributes:
        alpha: molecules released for a 1, not rounded.
        threshold: the receiver decides 1 when its count exceeds this.
        ber: the chance that the bit is decided wrongly, for `alpha`.
        ber_error: the standard error of `ber`, so that ±2 times it is a 95% interval; zero where no sampling
            is involved. Neighbouring bits err in the same direction, so its mean serves for `mean_ber`.
        converged: False if the search stopped short. `ber` is right all the same, but a better design
            may exist.

    Examples:
        >>> import mobmc_core as mc
        >>> design = mc.OokLink(mc.Channel(d_rx=1e-13)).best_threshold(1e4)
        >>> design
        OokDesign(30 bits, 10,000 molecules, threshold 3.704, worst BER 0.00949, mean BER 0.00417)
        >>> list(design.to_frame())
        ['alpha', 'molecules', 'ber', 'ber_error']
    """

    alpha: Floats
    threshold: float
    ber: Floats
    ber_error: Floats
    converged: bool = True

    def __post_init__(self) -> None:
        for name in ("alpha", "ber", "ber_error"):
            array = np.array(getattr(self, name), dtype=float)
            array.setflags(write=False)
            object.__setattr__(self, name, array)

    def __repr__(self) -> str:
        return (
            f"OokDesign({self.alpha.size} bit{'s' * (self.alpha.size > 1)}, {self.alpha.sum():,.0f} molecules, "
            f"threshold {self.threshold:.4g}, worst BER {self.max_ber:.3g}, mean BER {self.mean_ber:.3g}"
            f"{'' if self.converged else ', not converged'})"
        )

    def to_frame(self) -> "pd.DataFrame":
        """A pandas table with a row for each bit, numbered from 1. `attrs["threshold"]` holds ξ."""
        import pandas as pd  # Slow to import, and needed only here.

        columns = {name: getattr(self, name) for name in ("alpha", "molecules", "ber", "ber_error")}
        table = pd.DataFrame(columns, index=pd.RangeIndex(1, self.alpha.size + 1, name="bit"))
        table.attrs["threshold"] = self.threshold
        return table

    @property
    def mean_ber(self) -> float:
        """The share of all bits that are decided wrongly: the mean of `ber`."""
        return float(self.ber.mean())

    @property
    def max_ber(self) -> float:
        """The error rate of the worst bit."""
        return float(self.ber.max())

    @property
    def molecules(self) -> NDArray[np.int64]:
        """`alpha` in whole molecules, without exceeding its total: the largest remainders round up."""
        whole = np.floor(self.alpha)
        spare = int(self.alpha.sum() * (1 + 1e-14) - whole.sum())
        whole[np.argsort(whole - self.alpha, kind="stable")[:spare]] += 1
        return whole.astype(np.int64)
