"""Which motion tracks show: Brownian, anomalous or confined."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Floats, ParameterError, checked_array, checked_number
from ..inputs import Tracks
from ._diffusion import diffusion_and_doubts
from ._displacements import DriftCorrectedTracks
from ._motion_notes import findings, limits, verdict
from ._ranking import Ranking, ranking_of


@dataclass(frozen=True, eq=False)
class FittedMotion:
    """One motion's fit to tracks, from `rank_motions`.

    Attributes:
        name: "brownian", "anomalous" or "confined".
        settings: For `Channel(**settings)`: `d_tx` in m²/s, with `msd_exponent` if anomalous, or
            `confinement` in m if confined.
        intervals: Their 95% intervals, with the same keys. An upper end is infinite if the tracks set none.
        score: Lower is better: χ², scaled down where the tracks scatter more than chance explains, plus 9
            for a motion's second setting.
        allowed: Whether the tracks allow this motion. If none fits, it is false for all three.
        notes: Plain sentences on what limits the result. Empty when nothing does. For a fit that is not the
            best, the first says how it compares.
        shortest_lag: The first lag fitted, in s.
        longest_lag: The last, in s. Beyond it the motion is extrapolated.
        noise: A 95% interval for the localisation noise along one axis, in m.
        drift: The mean velocity that was taken out, in m/s along each axis.
        drift_error: Its standard error along each axis.
        lag_times: The lags at which the MSD was measured, in s.
        measured_msd: The mean squared displacement over all pairs of points at each, without drift, in m².
        msd_errors: Its standard errors.

    Examples:
        >>> import mobmc_core as mc
        >>> fit = mc.rank_motions(mc.read_tracks(mc.sample_tracks()))[0]
        >>> fit.name, fit.allowed, fit.notes, fit.longest_lag
        ('brownian', True, (), 24.0)
    """

    name: str
    settings: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    score: float
    allowed: bool
    notes: tuple[str, ...]
    shortest_lag: float
    longest_lag: float
    noise: tuple[float, float]
    drift: Floats
    drift_error: Floats
    lag_times: Floats = field(repr=False)
    measured_msd: Floats = field(repr=False)
    msd_errors: Floats = field(repr=False)
    _msd: Callable[[Floats], Floats] = field(repr=False)

    def msd(self, lag: ArrayLike) -> Floats:
        """The fitted mean squared displacement at any lags in s, with noise and blur, in m² over all axes."""
        lags = checked_array("lag", lag, at_least=0)
        return self._msd(lags.ravel()).reshape(lags.shape)[()]


def rank_motions(
    tracks: Tracks, *, exposure: float | None = None, drift: str = "remove"
) -> list[FittedMotion]:
    """Brownian, anomalous and confined motion, each fitted to the tracks, best first.

    Along one axis, the mean squared displacement (MSD) at a lag τ is::

        brownian     2·D·τ
        anomalous    2·D·(1 s)·(τ / 1 s)^γ        fractional Brownian motion, with γ from 0.05 to 1.95
        confined     2·L²·[1 − exp(−D·τ/L²)]      a tether of deviation L, in its steady state

    Each is averaged over the exposure, and localisation noise is added. Tracks that start at their
    tether's centre are recognised, and fitted as such. The fit is by generalised least squares, with the
    covariance between lags that the best motion implies. The intervals are profile intervals, widened
    where the scatter between tracks exceeds chance.

    Brownian motion comes first unless another fits better by three standard errors. A motion is
    `allowed` unless another beats it by as much. If none fits the shortest lags, those are left out, with
    a note. The notes also say when the tracks cannot tell motions apart, and repeat the warnings of
    `estimate_diffusion` about the tracks themselves.

    Args:
        tracks: From `read_tracks`, or a `Tracks` made from arrays.
        exposure: How long the shutter is open for a frame, in s. By default the intervals hold for anything
            from a flash to the whole frame.
        drift: "remove" or "keep", as for `estimate_diffusion`.

    Examples:
        >>> import mobmc_core as mc
        >>> fits = mc.rank_motions(mc.read_tracks(mc.sample_tracks(msd_exponent=0.6)))
        >>> [(fit.name, fit.allowed) for fit in fits]
        [('anomalous', True), ('confined', False), ('brownian', False)]
        >>> low, high = fits[0].intervals["msd_exponent"]
        >>> low < 0.6 < high
        True
    """
    corrected = DriftCorrectedTracks(tracks, drift)
    open_share = None if exposure is None else _open_share(exposure, tracks.frame_time)
    estimate, doubts = diffusion_and_doubts(corrected)
    ranking = ranking_of(corrected, open_share, estimate.lags[0])
    measured, shared = ranking.measured, (*doubts, *findings(ranking, tracks, estimate))
    times, drift_error = measured.data.times, _drift_error(corrected, ranking)
    errors = measured.errors()
    return [
        FittedMotion(
            name=name,
            settings=fit.settings,
            intervals=fit.intervals,
            score=ranking.scores[name],
            allowed=ranking.allows(name),
            notes=(*verdict(ranking, name), *shared, *limits(ranking, name)),
            shortest_lag=float(times[fit.problem.used][0]),
            longest_lag=float(times[-1]),
            noise=fit.noise_interval(),
            drift=corrected.velocity,
            drift_error=drift_error,
            lag_times=times,
            measured_msd=measured.data.mean,
            msd_errors=errors,
            _msd=fit.msd_in_si(),
        )
        for name, fit in ranking.fits.items()
    ]


def _open_share(exposure: float, frame_time: float) -> float:
    share = checked_number("exposure", exposure, at_least=0) / frame_time
    if share > 1.02:  # A frame time is often rounded.
        raise ParameterError(
            "exposure", f"must be at most the frame time, {frame_time:g} s, not {exposure:g} s"
        )
    return min(share, 1.0)


def _drift_error(corrected: DriftCorrectedTracks, ranking: Ranking) -> Floats:
    """By chance under the best motion, or by the scatter between tracks, whichever is larger."""
    tracks = corrected.tracks
    durations, counts = np.unique(corrected.extents - 1, return_counts=True)
    chance = ranking.best.point.msd(durations) @ (counts * (durations > 0)) * ranking.measured.unit
    scatter = ((corrected.travelled - np.outer(corrected.durations, corrected.velocity)) ** 2).sum(axis=0)
    variance = np.maximum(chance / tracks.dimensions, scatter)
    return np.sqrt(variance) / corrected.observed_time * corrected.removes_drift
