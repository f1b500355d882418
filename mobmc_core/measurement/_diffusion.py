"""The diffusion coefficient that tracks show."""

from dataclasses import dataclass, field

import numpy as np

from .._validation import Floats, ParameterError, checked_count
from ..inputs import Tracks
from ..inputs._tracks import Integers
from ._displacements import Displacements, DriftCorrectedTracks
from ._line import Lines
from ._sense import check_sense

LAGS = (*range(1, 11), 12, 14, 16, 20, 24)
_LAGS_IN_NOISE = (32, 48, 64, 96)
_MAX_LAG = 200
LATER_STARTS = (2, 3, 4, 6, 8, 12)
_COMMON_ENDS = (4, 10, 24)  # People fit from lag 1 to about these.
_SURE = 3.3  # Standard errors. Simple diffusion fails one of the tests in under one run of a hundred.
_MICRON = 1e-6


@dataclass(frozen=True, eq=False)
class DiffusionEstimate:
    """What `estimate_diffusion` found.

    Attributes:
        value: D, in m²/s.
        interval: Its 95% interval. Where D depends on the lags, it spans the usual choices too.
        notes: Plain sentences on what limits the result, the likeliest cause first. Empty when nothing does.
        motion: "simple"; "simple at long lags"; or "anomalous", when no single D describes it.
        lags: The first and the last lag fitted, in frames.
        drift: The mean velocity that was taken out, in m/s along each axis.
        noise: Bounds on the localisation noise along one axis, in m, for any exposure from a flash
            to the whole frame. They hold for simple motion only.
        lag_times: In s.
        msd: The mean squared displacement over all pairs of points at each lag, without drift, in m².
        msd_errors: Its standard errors.
        fitted_msd: The fitted line at each lag.

    Examples:
        >>> import mobmc_core as mc
        >>> estimate = mc.estimate_diffusion(mc.read_tracks(mc.sample_tracks()))
        >>> estimate.motion, estimate.notes
        ('simple', ())
    """

    value: float
    interval: tuple[float, float]
    notes: tuple[str, ...]
    motion: str
    lags: tuple[int, int]
    drift: Floats
    noise: tuple[float, float]
    lag_times: Floats = field(repr=False)
    msd: Floats = field(repr=False)
    msd_errors: Floats = field(repr=False)
    fitted_msd: Floats = field(repr=False)


def estimate_diffusion(
    tracks: Tracks, *, lags: tuple[int, int] | None = None, drift: str = "remove"
) -> DiffusionEstimate:
    """The diffusion coefficient D of tracked particles, in m²/s, with a 95% interval.

    In d dimensions, the mean squared displacement at a lag τ of one frame or more is::

        MSD(τ) = 2·d·D·τ + 2·d·(σ² − D·t_e/3),

    for localisation noise σ and an exposure t_e. Noise and blur only shift the line, so its slope
    gives D. The line is fitted by generalised least squares to all pairs of points. The interval
    is the wider of what chance gives and what the scatter between tracks shows.

    If the MSD is not straight, the notes say so, and the interval widens to hold the fits to lags
    1–4, 1–10 and 1–24. D then comes from the lags where it is straight, or else from lags 1–4.

    The notes also warn of jumps within a track, stuck particles, a D that no particle in a liquid
    has, and steps that cross the field of view. No point is left out on that account.

    Args:
        tracks: From `read_tracks`, or a `Tracks` made from arrays.
        lags: The first and the last lag to fit, in frames. By default they are chosen.
        drift: "remove" takes out the motion that the tracks share: frame by frame where enough
            are in view together, and otherwise as one velocity. "keep" leaves it in.

    Examples:
        >>> import mobmc_core as mc
        >>> estimate = mc.estimate_diffusion(mc.read_tracks(mc.sample_tracks()))
        >>> low, high = estimate.interval
        >>> low < 2e-14 < high  # The sample was made with this D.
        True
    """
    corrected = DriftCorrectedTracks(tracks, drift)
    return diffusion_and_doubts(corrected, None if lags is None else _checked_lags(lags))[0]


def diffusion_and_doubts(
    corrected: DriftCorrectedTracks, chosen: tuple[int, int] | None = None
) -> tuple[DiffusionEstimate, tuple[str, ...]]:
    """The estimate, and those of its notes that bear on any fit to these tracks."""
    tracks = corrected.tracks
    lines = _lines(corrected, chosen)
    kind, (first, last), weights = _choose_fit(lines)
    if chosen:
        if lines.count(*chosen) < 2:
            raise ParameterError("lags", f"must include two that the tracks have; theirs end at {last}")
        (first, last), weights = chosen, lines.plain(*chosen)
    used = lines.data.lags[(lines.data.lags >= first) & (lines.data.lags <= last)]
    offset, slope = (weights @ lines.msd).tolist()
    to_si = lines.unit / (2 * tracks.dimensions * tracks.frame_time)
    low, high = lines.interval(weights[1])
    value = max(slope, 0.0) * to_si
    bend_notes, notes = [], []
    if kind != "simple":
        usual = _usual_fits(lines)
        low, high = min(low, *usual.values()), max(high, *usual.values())
        bend_notes = _bend_notes(lines, kind, {end: fit * to_si for end, fit in usual.items()}, used)
    elif low == 0 or low * last < 0.02 * offset:
        low = 0.0
        notes.append(
            "These tracks cannot be told from standing still, so trust only the interval's upper end. "
            "Film for longer, or leave more time between frames."
        )
    found = check_sense(corrected, lines.data, value)
    if not found.explains_scatter:
        notes += _scatter_notes(lines, weights[1])
    notes += _direction_notes(lines, weights[1], to_si)
    doubt = 2 * lines.error(weights[0])
    offsets = np.maximum([offset - doubt, offset + max(slope, 0) / 3 + doubt], 0)
    noise = np.sqrt(offsets * lines.unit / (2 * tracks.dimensions)).tolist()
    if found.explains_shape:
        bend_notes, notes = [], []
    estimate = DiffusionEstimate(
        value=value,
        interval=(float(low * to_si), float(high * to_si)),
        notes=(*found.notes, *tracks.doubts, *bend_notes, *notes),
        motion=kind,
        lags=(int(used[0]), int(used[-1])),
        drift=corrected.velocity,
        noise=(noise[0], noise[1]),
        lag_times=lines.data.times,
        msd=lines.data.mean,
        msd_errors=lines.errors(),
        fitted_msd=(offset + slope * lines.x) * lines.unit,
    )
    return estimate, (*found.notes, *tracks.doubts, *notes)


def _checked_lags(lags: tuple[int, int]) -> tuple[int, int]:
    if not isinstance(lags, tuple | list) or len(lags) != 2:
        raise ParameterError("lags", f"must be a first and a last lag, such as (1, 10), not {lags!r:.60}")
    first, last = (checked_count("lags", lag, at_most=_MAX_LAG) for lag in lags)
    if last <= first:
        raise ParameterError("lags", f"must rise, but {last} is not above {first}")
    return first, last


def _lines(corrected: DriftCorrectedTracks, chosen: tuple[int, int] | None) -> Lines:
    asked = set(np.linspace(*chosen, 24).round().astype(int).tolist()) if chosen else set()
    lines = _lines_at(corrected, set(LAGS), asked)
    offset, slope = lines.best() @ lines.msd
    if offset > 10 * slope and lines.data.lags[-1] >= LAGS[-1]:  # Noise hides the first ten lags.
        return _lines_at(corrected, {*LAGS, *_LAGS_IN_NOISE}, asked)
    return lines


def _lines_at(corrected: DriftCorrectedTracks, lags: set[int], asked: set[int]) -> Lines:
    data: Displacements = corrected.displacements(
        sorted(set(filter(corrected.is_well_sampled, lags)) | asked)
    )
    if data.lags.size < 2 or data.free_pairs.max() < 8:
        raise ParameterError(
            "tracks",
            "are too short to tell diffusion from noise: they need 8 steps in all, and tracks of 3 points",
        )
    if np.sqrt(data.mean.max()) <= max(1e-13 * np.abs(corrected.tracks.positions).max(), 1e-30):
        raise ParameterError("tracks", "show no random motion at all. Check the columns of the positions")
    return Lines(data, corrected.extents, corrected.tracks.frame_time)


def _choose_fit(lines: Lines) -> tuple[str, tuple[int, int], Floats]:
    """The kind of motion, the lags to fit, and the fit."""
    last = int(lines.data.lags[-1])
    starts = [1, *(start for start in LATER_STARTS if lines.count(start) >= 2)]

    def straight_from(first: int, sure: float) -> bool:
        changes = [lines.best(start)[1] - lines.best(first)[1] for start in starts if start > first]
        return all(abs(change @ lines.msd) <= sure * lines.bend_error(change) for change in changes)

    if straight_from(1, _SURE):
        return "simple", (1, last), lines.best()
    if lines.count(3) >= 4:
        low, _, high = lines.exponent(3)
        if low >= 0.8 and high <= 1.2:
            first = next(start for start in starts[1:] if straight_from(start, 2))
            return "simple at long lags", (first, last), lines.best(first)
    end = max(_COMMON_ENDS[0], int(lines.data.lags[1]))
    return "anomalous", (1, end), lines.plain(1, end)


def _usual_fits(lines: Lines) -> dict[int, float]:
    """Slopes from lag 1, by their last lag."""
    lags = lines.data.lags
    ends = {int(lags[max(lines.count(1, end), 2) - 1]) for end in _COMMON_ENDS}
    if len(ends) == 1:
        ends.add(int(lags[1]))
    return {end: max(float(lines.plain(1, end)[1] @ lines.msd), 0.0) for end in sorted(ends)}


def _bend_notes(lines: Lines, kind: str, usual: dict[int, float], used: Integers) -> list[str]:
    fits = ", ".join(f"{value / _MICRON**2:.3g} for 1–{end}" for end, value in usual.items())
    depends = (
        f"D depends on the lags fitted: in µm²/s it is {fits}. "
        f"The value given is for lags {used[0]}–{used[-1]}, and the interval spans them all."
    )
    if kind != "anomalous":
        return [
            "The motion is not simple diffusion at short lags, where the mean squared displacement bends. "
            f"Video smoothing often does that. {depends}"
        ]
    exponent = lines.exponent()[1]
    cause = "confined or hindered" if exponent < 1 else "swimming, or carried by an uneven flow"
    growth = "levels off" if exponent < 0.1 else f"grows as time to the power {exponent:.2f}, not 1"
    return [
        f"The motion is not simple diffusion: the mean squared displacement {growth}, as when particles "
        f"are {cause}. Do not rely on this D beyond {lines.data.times[-1]:.3g} s.",
        depends,
    ]


def _scatter_notes(lines: Lines, weights: Floats) -> list[str]:
    slope, chance, scatter = weights @ lines.msd, lines.chance_error(weights), lines.scatter_error(weights)
    if lines.effective_tracks >= 8 and scatter > 2 * chance and slope > 2 * scatter:
        spread = np.sqrt((scatter**2 - chance**2) * lines.effective_tracks) / slope
        if spread > 0.3:
            return [
                f"The tracks differ by about {spread:.0%} in D, more than chance explains, so D is their "
                "mean. Look for stuck particles, clumps or wrong links."
            ]
    return []


def _direction_notes(lines: Lines, weights: Floats, to_si: float) -> list[str]:
    slope = weights @ lines.msd
    by_axis = weights @ lines.data.by_axis / lines.unit * lines.dimensions
    # One axis has 1/d of the data, and noise may sit mostly on one of them.
    noisiest = lines.data.by_axis[0].max() / max(lines.data.by_axis[0].mean(), 1e-300)
    axis_error = lines.error(weights) * np.sqrt(2 * lines.dimensions) * noisiest
    if np.ptp(by_axis) > max(_SURE * axis_error, 0.25 * slope):
        values = ", ".join(
            f"{max(value, 0) * to_si / _MICRON**2:.3g} along {axis}"
            for axis, value in zip("xyz", by_axis, strict=False)
        )
        return [f"D differs by direction: in µm²/s it is {values}. Check each axis's scale."]
    return []
