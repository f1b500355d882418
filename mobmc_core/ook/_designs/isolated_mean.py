"""The threshold and release with the least mean error rate, when no bit disturbs another."""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._designs.descent import Candidate, Search, best_of
from mobmc_core.ook._designs.isolated import threshold_grid
from mobmc_core.ook._designs.shapes import starting_releases
from mobmc_core.ook._designs.surrogate import IsolatedSurrogate
from mobmc_core.ook._designs.threshold import refine_threshold
from mobmc_core.ook._errors.isolated import IsolatedBits

_TOLERANCE = 1e-6
# Only above this error rate can it pay to give up some bits, which makes several minima.
_POOR = 0.05


def best_threshold(model: IsolatedBits, alpha: Floats) -> float:
    """The mean over the bits is the error rate for a mixture of their laws, so it has one minimum."""

    def ber(threshold: float) -> float:
        return float(model.ber(model.every_bit, alpha, threshold).mean())

    grid = threshold_grid(model)
    values = np.full(grid.size, np.inf)
    for index, threshold in enumerate(grid):
        values[index] = ber(threshold)
        if values[index] > 2 * values.min():
            break
    return refine_threshold(ber, grid, values, model.counts.whole)


def best_design(
    model: IsolatedBits, molecules: float, threshold: float | None, tick: Callable[[], None]
) -> tuple[Floats, float, bool]:
    """A local optimum: α, ξ, and convergence. With no `threshold`, that is chosen too."""
    surrogate = IsolatedSurrogate(model, tick)
    shapes, free = surrogate.shapes, threshold is None
    search = Search(surrogate, shapes.objective("mean"), molecules, _TOLERANCE)

    def descend_from(alpha: Floats) -> Candidate:
        level = best_threshold(model, alpha) if threshold is None else threshold
        found = search.descend(search.at(shapes.nearest(alpha), level))
        if not free:
            return found
        moved = search.descend(found, free_threshold=True)
        if not model.counts.whole:
            return moved
        nearby = {float(np.floor(moved.threshold)), float(np.ceil(moved.threshold))} - {level}
        return best_of(found, *(search.descend(search.at(moved.coefficients, whole)) for whole in nearby))

    uniform, _, *partial = starting_releases(model.taps, molecules, "mean")
    best = descend_from(uniform)
    if best.value > _POOR:
        best = best_of(best, *map(descend_from, partial))
    alpha = shapes.basis @ best.coefficients
    # In a long frame the search sees only some of the bits, and may stray from a uniform release that is best.
    alpha = min(
        (uniform, alpha * (molecules / alpha.sum())),
        key=lambda release: model.ber(model.every_bit, release, best.threshold).mean(),
    )
    return alpha, best.threshold, best.converged
