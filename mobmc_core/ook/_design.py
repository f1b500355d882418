"""A release and a threshold, with the error rates that they give."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats


@dataclass(frozen=True, eq=False)
class OokDesign:
    """One way to run an `OokLink`. The arrays are read-only, with one value a bit.

    Attributes:
        alpha: molecules released for a 1, as real numbers.
        threshold: the receiver decides 1 when its count exceeds this.
        ber: the chance that the bit is decided wrongly, for `alpha`.
        ber_error: the standard error of `ber`; zero where no sampling is involved.
        converged: False if the search stopped short. `ber` is right all the same, but a better design
            may exist.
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
