"""Signs that tracks are not what they seem: wrong links, a wrong scale, stuck particles."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._validation import Floats
from ..inputs._tracks import Integers
from ._displacements import Displacements, DriftCorrectedTracks

_MICRON = 1e-6
# Water's self-diffusion at 25 °C, in m²/s: Holz, Heil and Sacco, Phys. Chem. Chem. Phys. 2, 4740 (2000).
# Whatever a microscope can follow is larger than a water molecule, and so slower.
_WATER = 2.3e-9
# In median steps. A Gaussian step passes the first under 3 times in a million, even along one axis.
_LONG_STEP, _WILD_STEP = 7, 30
_SUDDEN = 4  # Times the shorter of the two steps beside it.
_MATERIAL = 0.04  # A smaller share of D is not worth a warning.
_NEIGHBOURS = np.array([*range(-10, 0), *range(1, 11)])
_MOST_EXAMINED = 20_000
_MOST_FOLLOWED = 40
_MOST_NAMED = 5
_FALSE_ALARM = 1e-3
# Of the other tracks' mean squared displacement.
_SLOW, _STILL = 0.25, 0.01


@dataclass(frozen=True)
class Findings:
    """Warnings, the likeliest cause first. Each of the flags makes some other notes redundant."""

    notes: list[str]
    explains_shape: bool = False  # The MSD shows a fault of the file, and not how the particles move.
    explains_scatter: bool = False  # A note says why the tracks differ in D.


def check_sense(corrected: DriftCorrectedTracks, data: Displacements, diffusion: float) -> Findings:
    steps = _Steps(corrected)
    if note := _wrong_column(steps, data):
        return Findings([note], explains_shape=True)
    jumps = _jumps(steps, diffusion)
    stuck_note = _stuck(steps, steps.track[jumps.steps], diffusion)
    # Jumps alone can raise D that far, and then the scale is not to blame.
    usual = steps.usual / (2 * corrected.tracks.dimensions * corrected.tracks.frame_time)
    scale_note = _wrong_scale(diffusion) if not jumps.note or usual > _WATER else ""
    notes = [note for note in (jumps.note, scale_note, stuck_note) if note]
    return Findings(notes, jumps.added > 3 * usual, bool(jumps.added or stuck_note))


class _Steps:
    """From each point to the next of its track. `squares` are per frame spanned, so a gap is no jump."""

    def __init__(self, corrected: DriftCorrectedTracks) -> None:
        self.corrected, self.tracks = corrected, corrected.tracks
        within = np.diff(self.tracks.track) == 0
        self.start = np.flatnonzero(within)
        self.track = self.tracks.track[self.start]
        self.spans = np.diff(self.tracks.times)[within] / self.tracks.frame_time
        moves = [np.diff(axis)[within] for axis in corrected.axes]
        # The median velocity, since one jump would pull the mean.
        self.moves = [move - np.median(_sample(move) / _sample(self.spans)) * self.spans for move in moves]
        self.squares = _squared(self.moves) / np.maximum(self.spans, 1)
        # Positions in whole pixels often repeat, which would make every other step look long.
        moved = self.squares[_squared(moves) > 0]
        self.usual, self.large = map(float, np.quantile(_sample(moved), [0.5, 0.9]) if moved.size else (0, 0))

    def own_squares(self, steps: Integers) -> Floats:
        """The same without the motion that a frame's tracks share, where the estimate takes that out."""
        if not self.corrected.by_frame:
            return self.squares[steps]
        moments, single = self.corrected.moments, self.spans < 1.5
        moment, count = moments[self.start[single]], int(moments.max()) + 1
        company = np.bincount(moment, minlength=count)
        first, last = moments[self.start[steps]], moments[self.start[steps] + 1]
        own = []
        for move in self.moves:
            shared = np.bincount(moment, move[single], count) / np.maximum(company, 1) * (company > 1)
            stage = np.append(0, shared.cumsum())
            own.append(move[steps] - stage[last] + stage[first])
        return np.minimum(_squared(own) / np.maximum(self.spans[steps], 1), self.squares[steps])

    def usual_near(self, steps: Integers) -> Floats:
        """The median square around each of these steps, so that a lively particle's are not jumps."""
        near = np.clip(steps[:, None] + _NEIGHBOURS, 0, self.track.size - 1)
        known = (near == steps[:, None] + _NEIGHBOURS) & (self.track[near] == self.track[steps, None])
        ranked, count = np.sort(np.where(known, self.squares[near], np.inf)), known.sum(axis=1)
        median = ranked[np.arange(steps.size), count // 2]
        return np.maximum(np.where(count >= 3, median, self.large), self.usual)

    def are_sudden(self, steps: Integers) -> NDArray[np.bool_]:
        """A run along a filament gathers speed over several frames, and a wrong link does not."""
        beside = np.clip(steps[:, None] + np.array([-1, 1]), 0, self.track.size - 1)
        squares = np.where(self.track[beside] == self.track[steps, None], self.squares[beside], np.inf)
        return self.squares[steps] > _SUDDEN**2 * squares.min(axis=1)

    def are_shared(self, steps: Integers) -> NDArray[np.bool_]:
        """Whether the other tracks in view make much the same move at that moment."""
        moments = self.corrected.moments[self.start]
        moment = moments[steps]
        company = np.bincount(moments)[moment]
        others = [
            (np.bincount(moments, move)[moment] - move[steps]) / np.maximum(company - 1, 1)
            for move in self.moves
        ]
        own = [move[steps] for move in self.moves]
        return _squared([a - b for a, b in zip(own, others, strict=True)]) < 0.1 * _squared(own)


def _sample(values: Floats) -> Floats:
    """Enough for a quantile."""
    if values.size <= _MOST_EXAMINED:
        return values
    return values[np.random.default_rng(0).integers(values.size, size=_MOST_EXAMINED)]


def _squared(axes: list[Floats]) -> Floats:
    return sum((axis * axis for axis in axes[1:]), axes[0] * axes[0])


def _wrong_column(steps: _Steps, data: Displacements) -> str:
    tracks = steps.tracks
    one, other = np.random.default_rng(0).integers(tracks.track.size, size=(2, 4000))
    apart = (tracks.positions[one] - tracks.positions[other])[tracks.track[one] != tracks.track[other]]
    if steps.track.size < 20 or not apart.size:
        return ""
    field = np.median(np.linalg.norm(apart, axis=1))
    crossing = np.flatnonzero((steps.squares > (0.2 * field) ** 2) & (steps.squares < (4 * field) ** 2))
    share = crossing.size / steps.track.size
    is_level = data.mean[-1] < data.mean[0] * (data.lags[-1] / data.lags[0]) ** 0.2
    is_shuffled = share > 0.6 and is_level and _fill_evenly(tracks.positions[one])
    if not is_shuffled and (share < 0.01 or not _change_particle(steps, crossing)):
        return ""
    return (
        f"{share:.0%} of the steps cross much of the field of view, by about "
        f"{np.sqrt(np.median(_sample(steps.squares[crossing]))) / _MICRON:.3g} µm in a frame. The track column "
        "is probably the wrong one, such as an object's number within each image, and then this D means "
        "nothing. Pick the column that follows a particle from frame to frame."
    )


def _fill_evenly(positions: Floats) -> bool:
    """A field of view does. Tracks that are each measured from their own start form a bell."""
    squares = (positions[:, :2] - positions[:, :2].mean(axis=0)) ** 2
    # The kurtosis is 1.8 for an even spread, and 3 for a Gaussian.
    return bool(((squares**2).mean(axis=0) < 2.2 * squares.mean(axis=0) ** 2).all())


def _change_particle(steps: _Steps, crossing: Integers) -> bool:
    """Whether these steps end where another track just was, as when objects are numbered anew in each image."""
    tracks, moments = steps.tracks, steps.corrected.moments
    starts = steps.start[crossing[:: crossing.size // _MOST_FOLLOWED + 1]]

    def nearest(moment: int, point: int) -> float:
        present = np.flatnonzero(moments == moment)
        others = tracks.positions[present[tracks.track[present] != tracks.track[point]]]
        return float(np.linalg.norm(others - tracks.positions[point], axis=1).min(initial=np.inf))

    # By chance, one point in five is twice as near to one of the last frame as to any of its own. In a line,
    # one in three is.
    gaps = [(nearest(moments[start], start + 1), nearest(moments[start + 1], start + 1)) for start in starts]
    landed = sum(0 < before < now / 2 < np.inf for before, now in gaps)
    return landed > 0 and special.bdtrc(landed - 1, starts.size, 1 / 3) < _FALSE_ALARM / 10


@dataclass(frozen=True)
class _Jumps:
    """The steps that diffusion cannot explain, and a warning if they matter."""

    steps: Integers
    note: str = ""
    added: float = 0.0  # To the D of single steps, in m²/s.


def _jumps(steps: _Steps, diffusion: float) -> _Jumps:
    found = np.flatnonzero(steps.squares > _LONG_STEP**2 * steps.usual)
    if not found.size or not steps.usual:
        return _Jumps(found[:0])
    is_complete = found.size <= _MOST_EXAMINED
    if not is_complete:
        found = np.sort(found[np.argpartition(-steps.squares[found], _MOST_EXAMINED)[:_MOST_EXAMINED]])
    usual, own, squares = steps.usual_near(found), steps.own_squares(found), steps.squares[found]
    is_wild, is_shared = squares > _WILD_STEP**2 * usual, steps.are_shared(found)
    is_jump = (own > _LONG_STEP**2 * usual) & (is_wild | steps.are_sudden(found))
    added = (own * np.maximum(steps.spans[found], 1))[is_jump].sum()
    added /= 2 * steps.tracks.dimensions * steps.corrected.observed_time
    if is_jump.any() and (added >= _MATERIAL * diffusion or (is_wild & is_jump).any()):
        named = is_jump
    elif (is_wild & is_shared).any():
        named = is_wild & is_shared
    else:
        return _Jumps(found[is_jump])
    worst = _first_of_worst(steps, found, named)
    point, tracks = steps.start[found[worst]] + 1, steps.tracks
    length = np.linalg.norm(tracks.positions[point] - tracks.positions[point - 1])
    ratio = float(f"{np.sqrt(squares[worst] / usual[worst]):.2g}")
    size = (
        f"{length / _MICRON:.3g} µm at {tracks.times[point]:.6g} s, about {ratio:,.0f} times the usual step"
    )
    if is_shared[worst]:
        outcome = (
            "That distorts D, so delete the frames on one side of it, or register the images first."
            if is_jump[worst]
            else "That is taken out with the drift, but check that the links across it are right."
        )
        note = f"All tracks in view jump together, by {size}. The stage was probably moved. {outcome}"
    else:
        note = f"Track {_name(tracks.names[tracks.track[point]])} jumps {size}. "
        if named.sum() > 1:
            names = _listed([tracks.names[each] for each in np.unique(steps.track[found[named]])])
            note += f"There are {'' if is_complete else 'at least '}{named.sum():,} such jumps, in {names}. "
        note += _cause_of_jumps(steps, found[named], point)
    return _Jumps(found[is_jump], note, added)


def _first_of_worst(steps: _Steps, found: Integers, named: NDArray[np.bool_]) -> int:
    """A stray point makes two jumps. The first is the one that arrives at it."""
    squares, starts = steps.squares[found] * named, steps.start[found]
    worst = int(squares.argmax())
    before = np.flatnonzero((starts == starts[worst] - 1) & (squares > squares[worst] / 4))
    return int(before[0]) if before.size else worst


def _cause_of_jumps(steps: _Steps, jumps: Integers, point: int) -> str:
    """`point` is where the worst of them ends."""
    positions, starts = steps.tracks.positions, steps.start[jumps]
    ends = positions[np.union1d(starts, starts + 1)]
    for place in positions[point], positions[point - 1]:
        if not place[:2].any() or (ends == place).all(axis=1).sum() >= 3:
            return (
                f"The position ({', '.join(f'{each / _MICRON:.4g}' for each in place)}) µm is probably a "
                "placeholder for a lost particle, which distorts D. Delete those rows, or leave their cells empty."
            )
    cause = (
        "The likely cause is a wrong link, a stage jump or a mistyped position, which distorts D. Correct or "
        "delete those rows, or link again with a shorter search range."
    )
    if jumps.size > max(len(steps.tracks), 0.02 * steps.track.size):
        cause += " With so many, check too that the track column is the right one."
    return cause


def _wrong_scale(diffusion: float) -> str:
    if diffusion <= _WATER:
        return ""
    return (
        f"D is {diffusion / _MICRON**2:.3g} µm²/s, but even water's own molecules reach only "
        f"{_WATER / _MICRON**2:,.0f} µm²/s, so no particle in a liquid diffuses this fast. The scale is probably "
        "wrong: an image may carry a print resolution in cm or inches. Check the positions' unit, the pixel "
        "size and the frame time."
    )


def _stuck(steps: _Steps, jumping: Integers, diffusion: float) -> str:
    """Tracks that spread far less than the rest, by an F test, and hardly more over many frames than one."""
    tracks = steps.tracks
    counts = np.bincount(steps.track, minlength=len(tracks))
    lag = int(np.clip(counts @ counts / counts.sum() // 6, 3, 10))
    start, _, moves = steps.corrected.pairs(lag)
    spread, pairs = _variances(tracks.track[start], moves, len(tracks))
    # Pairs overlap, so fewer of them count.
    independent = pairs * 3 * lag / (2 * lag**2 + 1)
    independent[jumping] = 0
    judged = np.flatnonzero(independent >= 2)
    if judged.size < 2:
        return ""
    free = independent[judged] - 1
    spread, degrees = spread[judged] * (free + 1) / free, free * tracks.dimensions
    single = steps.spans < 1.5
    jitter = _variances(steps.track[single], [move[single] for move in steps.moves], len(tracks))[0][judged]
    is_flat = spread < np.sqrt(lag) * jitter
    moving = spread >= _SLOW * np.average(spread, weights=degrees)
    if (moving & ~is_flat).any():  # Many stuck tracks lower the mean so far that they pass for moving.
        moving &= ~is_flat | (spread >= _SLOW * np.average(spread, weights=degrees * (moving & ~is_flat)))
    others = np.average(spread[moving], weights=degrees[moving])
    if not others:
        return ""
    chance = special.fdtr(degrees, degrees[moving].sum(), spread / others) * judged.size
    is_slow = spread < np.where(is_flat, _SLOW, _STILL) * others
    # One sure case shows that particles do stick, and then the others need less proof.
    stuck = judged[is_slow & (chance < 50 * _FALSE_ALARM)]
    share = counts[stuck].sum() / counts.sum()
    if share < _MATERIAL or chance[is_slow].min() > _FALSE_ALARM:
        return ""
    verb, them = ("moves", "it") if stuck.size == 1 else ("move", "them")
    return (
        f"{stuck.size:,} of the {len(tracks):,} particles hardly {verb}, and may be stuck to the glass: "
        f"{_listed([tracks.names[each] for each in stuck])}. D is the mean over all tracks, and would be about "
        f"{diffusion / (1 - share) / _MICRON**2:.2g} µm²/s without {them}. Remove {them} from the file to "
        "measure the free particles."
    )


def _variances(track: Integers, moves: list[Floats], count: int) -> tuple[Floats, Integers]:
    """About each track's own mean, since a flow carries only the free particles. Also how many moves it has."""
    sizes = np.bincount(track, minlength=count)
    shares = 1 / np.maximum(sizes, 1)
    means = [np.bincount(track, move, count) * shares for move in moves]
    return np.maximum(np.bincount(track, _squared(moves), count) * shares - _squared(means), 0), sizes


def _name(name: str) -> str:
    return name if name.isdecimal() and len(name) <= 40 else f'"{name[:40]}"'


def _listed(names: list[str]) -> str:
    shown = [_name(name) for name in names[:_MOST_NAMED]]
    if len(names) == 1:
        return f"track {shown[0]}"
    last = f"{len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else shown.pop()
    return f"tracks {', '.join(shown)} and {last}"
