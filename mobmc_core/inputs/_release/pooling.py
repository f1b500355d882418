"""Replicates, joined into one curve each."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from mobmc_core._validation import InputError

from ..._validation import Floats
from .._roles import TableReading
from .._roles.words import MEAN
from .._text import listed, quoted
from .curve import ReleaseCurve
from .headings import Heading
from .names import stems

MAX_CURVES = 1000
POOLING = ("auto", "all", "none")
TOO_MANY_CURVES = f"the table has more than {MAX_CURVES:,} curves, which is the limit"

# Replicates lie closer than this share of their height. First-order rates that differ 1.7-fold just reach it.
_AGREEMENT = 0.2


@dataclass(frozen=True)
class Series:
    """The points of one column that share their labels."""

    heading: Heading
    name: str
    replicate: str
    times: Floats
    fractions: Floats


def agree(curves: list[tuple[Floats, Floats]]) -> bool:
    """Whether these times and fractions could be replicates, over the times that they all span."""
    curves = [_means(times, fractions) for times, fractions in curves if times.size]
    if len(curves) < 2:
        return True
    start, end = max(times[0] for times, _ in curves), min(times[-1] for times, _ in curves)
    grid = np.unique(np.concatenate([times for times, _ in curves]))
    grid = grid[(grid >= start) & (grid <= end)]
    grid = grid[:: 1 + grid.size // 200]
    heights = np.array([np.interp(grid, times, fractions) for times, fractions in curves])
    # Scatter between many replicates is no difference of kind, so the gap is the widest between neighbours.
    return not grid.size or bool(
        np.diff(np.sort(heights, axis=0), axis=0).max() <= _AGREEMENT * heights.max()
    )


def _means(times: Floats, fractions: Floats) -> tuple[Floats, Floats]:
    moments, places = np.unique(times, return_inverse=True)
    return moments, np.bincount(places, fractions) / np.bincount(places)


def without_means(series: list[Series], notes: list[str]) -> list[Series]:
    """Leaves out each mean whose replicates stand to its left, and makes those one curve."""
    kept: list[Series] = []
    for one in series:
        count = _averaged(kept, one) if MEAN.search(one.heading.words) else 0
        if not count:
            kept.append(one)
            continue
        members = kept[-count:]
        shared = set(stems([member.name for member in members]).values())
        name = shared.pop() if len(shared) == 1 else one.name
        kept[-count:] = [replace(m, name=name, replicate=m.name) for m in members]
        notes.append(f"{one.heading.column.label} is the mean of {count} columns, which are used instead.")
    return kept


def _averaged(before: list[Series], mean: Series) -> int:
    """How many of the last series this one is the mean of, to its rounding."""
    total = np.zeros(mean.times.size)
    for count, one in enumerate(reversed(before[-24:]), 1):
        if not np.array_equal(one.times, mean.times) or MEAN.search(one.heading.words):
            break
        total += one.fractions
        if count > 1 and np.abs(total / count - mean.fractions).max() <= 0.006 * mean.fractions.max():
            matched = count
            rest = before[:-count]
            # Close replicates let two of three pass for all.
            while (
                rest
                and np.array_equal(rest[-1].times, mean.times)
                and not MEAN.search(rest[-1].heading.words)
            ):
                total += rest.pop().fractions
                count += 1
                if np.abs(total / count - mean.fractions).max() <= 0.006 * mean.fractions.max():
                    matched = count
            return matched
    return 0


def pools_of(
    series: list[Series], pooling: str, notes: list[str], *, are_distinct: bool
) -> dict[str, list[Series]]:
    """The members of each curve. Names that `are_distinct` are not pooled for their numbers alone."""
    by_name = defaultdict(list)
    for one in series:
        by_name[one.name].append(one)

    def points(name: str) -> tuple[Floats, Floats]:
        members = by_name[name]
        return np.concatenate([one.times for one in members]), np.concatenate(
            [one.fractions for one in members]
        )

    def may_pool(runs: list[list[str]]) -> bool:
        if are_distinct or pooling != "auto":
            return False
        apart = [run for run in runs if not agree([*map(points, run)])]
        # In a large study a few sets of replicates scatter.
        if is_apart := len(apart) > len(runs) / 4:
            notes.append(
                f"{listed([*map(quoted, apart[0])])} differ too much for replicates, so each name is a curve."
            )
        return not is_apart

    stem_of = stems([*by_name], may_pool)
    pools: defaultdict[str, list[Series]] = defaultdict(list)
    for one in series:
        name = {"auto": stem_of[one.name], "all": "", "none": f"{one.name} {one.replicate}".strip()}[pooling]
        if pooling == "none" and (name or "release") in pools:
            name = f"{name} (column {one.heading.column.index + 1})".strip()
        pools[name or "release"].append(one)
    if len(pools) > MAX_CURVES:
        raise InputError(TOO_MANY_CURVES)
    return pools


def curve_of(
    name: str, members: list[Series], notes: list[str], doubts: list[str], reading: TableReading
) -> ReleaseCurve:
    if any(not MEAN.search(one.heading.words) for one in members):
        members = [
            one for one in members if not MEAN.search(f"{one.heading.words} {one.replicate.lower()}")
        ] or members
    sizes = [float(np.abs(one.fractions).mean()) for one in members]
    for one, size in zip(members, sizes, strict=True):
        column = one.heading.column
        if not (column.title or any(column.below) or one.heading.field.is_named) and size < 0.4 * max(sizes):
            raise InputError(
                f"{column.label} has no title, and is too unlike its neighbour to be a replicate. "
                'Title it, as "SD" if it is a deviation'
            )
    times = np.concatenate([one.times for one in members])
    own_notes, own_doubts = [], []
    if len(members) > 1:
        own_notes.append(f"{quoted(name)} pools {len(members)} replicates.")
        if min(sizes) < 0.5 * max(sizes):
            own_doubts.append(
                "The replicates differ more than twofold. If they are different samples, unpool them."
            )
    elif np.unique(times).size < 0.7 * times.size:
        own_notes.append("Times repeat, and their rows are taken as replicates.")
        restarts = np.flatnonzero(np.diff(times) < 0) + 1
        runs = [*zip(np.split(times, restarts), np.split(members[0].fractions, restarts), strict=True)]
        if times.size >= 3 * len(runs) and not agree(runs):
            own_doubts.append(
                "The time starts again in the table, and the runs differ too much for replicates. "
                "If they are different samples, add a column that names them."
            )
    return ReleaseCurve(
        times,
        np.concatenate([one.fractions for one in members]),
        np.repeat(np.arange(len(members)), [one.times.size for one in members]),
        notes=(*notes, *own_notes),
        doubts=(*doubts, *own_doubts),
        reading=reading,
    )
