"""The laws of release, fitted to a measured curve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._validation import Floats, ParameterError, checked_choice
from ..drug import Kinetics
from ..drug._kinetics import LAWS, Law
from ..inputs import ReleaseCurve

_EXPONENTS = (0.01, 100.0)
_MOST_LOG_SCALE = 100.0  # A curve that has barely begun ends this many e-folds later, at most.
_COARSE_POINTS = 120


@dataclass(frozen=True, eq=False)
class FittedKinetics(Kinetics):
    """A `Kinetics` from `fit_kinetics`. Call it for F(t), or give it to `design_formulation`.

    Attributes:
        errors: The standard error of each of the `parameters`. It is infinite if the data leave one free.
        rmse: √(S/N), for N points whose squared residuals sum to S. 0.01 is one percentage point.
        aicc: N·ln(S/N) + 2K + 2K(K + 1)/(N − K − 1), where K counts the parameters and the noise.
            The lower the better. It is infinite if there are too few points to tell.
        measured_until: The last measurement's time in s. Beyond it F(t) is an extrapolation.
        notes: Plain sentences on what limits the fit.

    Examples:
        >>> import mobmc_core as mc
        >>> fit = mc.fit_kinetics(mc.read_release(mc.sample_release())["liposome"], "first_order")
        >>> round(1 / fit.parameters["release_rate"] / 3600), fit.measured_until / 3600
        (8, 48.0)
    """

    errors: Mapping[str, float]
    rmse: float
    aicc: float
    measured_until: float
    notes: tuple[str, ...]


def fit_kinetics(curve: ReleaseCurve, kinetics: str) -> FittedKinetics:
    """The law of this name that is nearest to the curve, by unweighted least squares over all its points.

    `kinetics` is "zero_order", "first_order", "higuchi", "power_law" or "weibull"; `Kinetics` has their
    formulas and units. The search is global, and needs no first guess.

    The errors are the roots of the diagonal of s²·(JᵀJ)⁻¹, for the Jacobian J and the residuals' variance
    s². Where replicates differ from one another by more than that allows, their scatter is used instead.

    Examples:
        >>> import mobmc_core as mc
        >>> fit = mc.fit_kinetics(mc.read_release(mc.sample_release())["depot"], "weibull")
        >>> round(fit.parameters["exponent"], 1), fit.errors["exponent"] < 0.05
        (1.3, True)
    """
    law = LAWS[checked_choice("kinetics", kinetics, LAWS)]
    _check(curve, len(law.parameters))
    last = float(curve.times[-1])
    logs = _best_logs(law, curve.times / last, curve.fractions)
    values = _values(law, logs, last)
    residuals = curve.fractions - law.fraction(curve.times, *values)
    relative = _relative_errors(law, logs, curve, residuals)
    points, free = residuals.size, len(values) + 1
    rmse = float(np.sqrt(np.mean(residuals**2)))
    # Below rounding, a smaller residual is no evidence.
    aic = 2 * points * math.log(max(rmse, 1e-9)) + 2 * free
    return FittedKinetics(
        kinetics,
        dict(zip(law.parameters, values, strict=True)),
        {name: value * error for name, value, error in zip(law.parameters, values, relative, strict=True)},
        rmse,
        aic + 2 * free * (free + 1) / (points - free - 1) if points > free + 1 else math.inf,
        last,
        (*curve.doubts, *_notes(law, curve, residuals, relative)),
    )


def rank_kinetics(curve: ReleaseCurve) -> list[FittedKinetics]:
    """The fits of all five laws, from the least AICc up. Laws within 2 of each other fit about as well.

    A curve of only two times gets the laws with one parameter.

    Examples:
        >>> import mobmc_core as mc
        >>> mc.rank_kinetics(mc.read_release(mc.sample_release())["depot"])[0].name
        'weibull'
    """
    _check(curve, 1)
    names = [name for name, law in LAWS.items() if len(law.parameters) < _times_after_start(curve)]
    fits = [fit_kinetics(curve, name) for name in names]
    return sorted(fits, key=lambda fit: (fit.aicc, len(fit.parameters), fit.rmse))


def _times_after_start(curve: ReleaseCurve) -> int:
    return np.unique(curve.times[curve.times > 0]).size


def _check(curve: ReleaseCurve, parameters: int) -> None:
    if not isinstance(curve, ReleaseCurve):
        raise ParameterError("curve", f"must be one of the curves from read_release, not {curve!r:.60}")
    if (count := _times_after_start(curve)) <= parameters:
        raise ParameterError(
            "curve", f"needs at least {parameters + 1} times after 0 for this fit, not {count}"
        )
    if curve.times[-1] < 1e-9:
        raise ParameterError("curve", "ends within a nanosecond. Check the unit of its times")
    if curve.fractions[curve.times > 0].max() <= 0:
        raise ParameterError("curve", "shows no release, so no law can be fitted")


def _values(law: Law, logs: Floats, unit: float = 1.0) -> list[float]:
    """The parameters, from the logarithms of the law's time scale in this unit and of its exponent."""
    scale = math.exp(min(max(logs[0], -_MOST_LOG_SCALE), _MOST_LOG_SCALE)) * unit
    exponents = [
        math.exp(min(max(log, math.log(_EXPONENTS[0])), math.log(_EXPONENTS[1]))) for log in logs[1:]
    ]
    return [scale if law.parameters[0] == "release_time" else 1 / scale, *exponents]


def _best_logs(law: Law, times: Floats, fractions: Floats) -> Floats:
    from scipy.optimize import leastsq

    def residuals(logs: Floats) -> Floats:
        return law.fraction(times, *_values(law, logs)) - fractions

    def best_from(starts: list[Floats]) -> Floats:
        # Unlike least_squares, leastsq spends next to nothing outside the model.
        options = {"xtol": 1e-12, "ftol": 1e-13, "factor": 1, "maxfev": 300, "full_output": True}
        fits = [leastsq(residuals, start, **options)[0] for start in starts]
        return min(fits, key=lambda logs: float(np.sum(residuals(logs) ** 2)))

    best = best_from(_starts(law, times, fractions))
    if law.parameters[0] != "release_time":
        return best
    # A law that stops at 100% has a valley between any two times, so try the nearest ones too.
    edges = np.append(np.log(np.unique(times[times > 0])), 0.2)
    middles = (edges[1:] + edges[:-1]) / 2
    nearest = middles[np.argsort(np.abs(middles - best[0]))[:5]]
    return best_from([best, *(np.append(middle, best[1:]) for middle in nearest if best[0] < 1)])


def _starts(law: Law, times: Floats, fractions: Floats) -> list[Floats]:
    """The best few valleys of a coarse search."""
    picked = np.unique(np.linspace(0, times.size - 1, _COARSE_POINTS).astype(int))
    times, fractions = times[picked], fractions[picked]
    earliest = math.log(max(times[times > 0][0], 1e-12))
    near = np.linspace(earliest - 2, 0.5, 150)
    log_scales = np.concatenate([earliest - np.geomspace(60, 2.2, 15), near, np.geomspace(0.55, 90, 60)])
    log_exponents = np.linspace(-3.5, 3, 40)
    first = np.exp(log_scales if law.parameters[0] == "release_time" else -log_scales)[:, None, None]
    grid = [first, np.exp(log_exponents)[:, None]][: len(law.parameters)]
    with np.errstate(under="ignore"):
        misfit = ((law.fraction(times, *grid) - fractions) ** 2).sum(axis=2)
    profile = np.concatenate([[np.inf], misfit.min(axis=1), [np.inf]])
    valleys = np.flatnonzero((profile[1:-1] < profile[:-2]) & (profile[1:-1] <= profile[2:]))
    best = valleys[np.argsort(profile[1:-1][valleys])][:4]
    # Off the grid by a hair, as the solver's first step is in proportion to where it starts.
    starts = [np.array([log_scales[row], log_exponents[misfit[row].argmin()]]) + 1e-3 for row in best]
    return [start[: len(law.parameters)] for start in starts]


def _relative_errors(law: Law, logs: Floats, curve: ReleaseCurve, residuals: Floats) -> list[float]:
    values, step = np.array(_values(law, logs, curve.times[-1])), 1e-6
    jacobian = np.column_stack(
        [
            law.fraction(curve.times, *(values * (1 + change)))
            - law.fraction(curve.times, *(values * (1 - change)))
            for change in step * np.eye(values.size)
        ]
    ) / (2 * step)
    if np.linalg.svd(jacobian, compute_uv=False)[-1] < 1e-8:
        return [math.inf] * values.size
    influence = np.linalg.pinv(jacobian)
    variances = (influence**2).sum(axis=1) * (residuals @ residuals) / (residuals.size - values.size)
    if (count := curve.replicates.max() + 1) > 1:
        pulls = np.array([np.bincount(curve.replicates, row * residuals) for row in influence])
        variances = np.maximum(variances, pulls.var(axis=1, ddof=1) * count)
    return np.sqrt(variances).tolist()


def _notes(law: Law, curve: ReleaseCurve, residuals: Floats, relative: list[float]) -> list[str]:
    notes = []
    if loose := [name for name, error in zip(law.parameters, relative, strict=True) if error > 0.5]:
        names = " and the ".join(name.replace("_", " ") for name in loose)
        notes.append(f"The data barely fix the {names}. Measure more of the curve's rise.")
    if (reached := float((curve.fractions - residuals)[-1])) < 0.5:
        notes.append(
            f"Only {100 * reached:.2g}% had left by the last measurement. The law assumes that all the rest "
            "follows: measure for longer to know."
        )
    moment = np.unique(curve.times, return_inverse=True)[1]
    means = np.bincount(moment, residuals) / np.bincount(moment)
    # Durbin and Watson's statistic is near 2 ± 2/√N for independent residuals.
    in_streaks = np.sum(np.diff(means) ** 2) < max(2 - 4 / math.sqrt(means.size), 0.8) * (means @ means)
    if in_streaks and np.abs(means).max() > 0.02 * curve.fractions.max():
        notes.append(
            f"The points stray from this law in streaks, by up to {100 * np.abs(means).max():.2g} percentage "
            "points. So it misses part of the shape, and its errors are too small."
        )
    return notes
