"""What a design makes small: the worst bit's error rate, or the mean."""

from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats

OBJECTIVES = ("worst", "mean")


@dataclass(frozen=True, eq=False)
class Objective:
    """The largest of some terms: one per bit or, given `weights`, the one weighted mean of the bits."""

    weights: Floats | None

    @classmethod
    def named(cls, name: str, bits: int) -> "Objective":
        return cls(np.full(bits, 1 / bits) if name == "mean" else None)

    def terms(self, per_bit: Floats) -> Floats:
        """From an array whose first axis counts bits."""
        return per_bit if self.weights is None else self.weights[None] @ per_bit

    def __call__(self, errors: Floats) -> float:
        """Its value, from the chances of a false alarm and of a miss, with shape (2, bits)."""
        return float(self.terms(errors[0] + errors[1]).max() / 2)
