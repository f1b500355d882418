"""The three motions, fitted to the same lags with the same weights, and compared."""

import numpy as np

from .._validation import Floats
from ._diffusion import LAGS, LATER_STARTS
from ._displacements import Displacements, DriftCorrectedTracks
from ._filmed_motions import Anomalous, Brownian, Confined, ConfinedFromCentre
from ._motion_fit import Fit, Problem
from ._msd import Msd

_LONG_LAGS = (32, 48, 64, 96, 128, 256, 512)
_FEWEST_LAGS = 6  # After a later start, since any motion fits a few.
_LONGEST_SMOOTHING = 6  # Frames. A straight part that starts later was often picked by chance.
_EXPOSURES = np.array([0, 0.5, 0.75, 1])  # Of the longest that is possible.
_CLEAR = 9.0  # A difference in χ² of three standard errors.
_MISFIT = 1e-3  # A p-value.


class Ranking:
    """`fits` by name, best first, from the lag `first` on. `exposures` are those that are possible, in frames."""

    def __init__(
        self, corrected: DriftCorrectedTracks, data: Displacements, first: int, exposures: Floats
    ) -> None:
        self.first, self.measured = first, Msd(data, corrected.extents)
        self.best = Fit(Problem(self.measured, corrected, first), [Brownian(each) for each in exposures])
        for _ in range(3):  # The best weights depend on the motion, which they estimate.
            self.measured.covariance = self.measured.covariance_for(self.best.point.msd, 2 * data.lags[-1])
            fits = _fits(Problem(self.measured, corrected, first), exposures)
            effect = min(fits["anomalous"], fits["confined"], key=lambda fit: fit.misfit).design_effect()
            self._misfits = {name: fit.misfit / effect for name, fit in fits.items()}
            self.scores = {name: self._misfits[name] + _CLEAR * fit.has_shape for name, fit in fits.items()}
            self.fits = {name: fits[name] for name in sorted(fits, key=self.scores.__getitem__)}
            self.name, self.best = next(iter(self.fits.items()))
        self.fits_well = self.best.p_value() >= _MISFIT

    def allows(self, name: str) -> bool:
        return self.fits_well and self._misfits[name] <= min(self._misfits.values()) + _CLEAR


def ranking_of(corrected: DriftCorrectedTracks, exposure: float | None, straight_from: int) -> Ranking:
    """From the first lag if a motion fits that, or else from the earliest at which one does.

    Smoothing over several frames bends the MSD upwards, and can pass for an exponent above 1. So a later start
    skips the bend, which ends at the lag `straight_from`, and Brownian motion from there on is preferred to
    such an exponent.
    """
    # At long lags, a few long tracks must not speak for all.
    steps = (corrected.extents - 1).sum()
    long = [lag for lag in _LONG_LAGS if np.maximum(corrected.extents - lag, 0).sum() >= steps / 3]
    data = corrected.displacements(list(filter(corrected.is_well_sampled, (*LAGS, *long))))
    whole = Ranking(corrected, data, 1, _EXPOSURES if exposure is None else np.array([exposure]))
    may_be_smoothed = straight_from > 1 and whole.best.settings.get("msd_exponent", 1) > 1
    if whole.fits_well and not may_be_smoothed:
        return whole
    # The smoothing acts as a longer exposure.
    later = (
        Ranking(corrected, data, first, first * _EXPOSURES)
        for first in LATER_STARTS
        if first >= min(straight_from, _LONGEST_SMOOTHING) and (data.lags >= first).sum() >= _FEWEST_LAGS
    )
    found = next((ranking for ranking in later if ranking.fits_well), whole)
    return found if found.name == "brownian" or not whole.fits_well else whole


def _fits(problem: Problem, exposures: Floats) -> dict[str, Fit]:
    def fit(*kinds: type) -> Fit:
        return Fit(problem, [kind(exposure) for kind in kinds for exposure in exposures])

    confined = fit(Confined)
    if (starts := problem.likely_starts(confined.point, [Confined, ConfinedFromCentre])) != [Confined]:
        confined = fit(*starts)
    return {"brownian": fit(Brownian), "anomalous": fit(Anomalous), "confined": confined}
