"""Theorem 3: the chance that g(t) reaches θ(t), with the releases taken as independent.

Releases of like size, time and lag share one distribution, whose spectrum is raised to their number.
The release that varies most stays off the lattice, because the density of h is infinite at its maximum.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, rfft

from mobmc_core._validation import Floats
from mobmc_core.drug._delivery.rates import MomentTable, rate_moments, success_threshold, sure_rate
from mobmc_core.drug._delivery.release_laws import of_a_swarm, of_one_carrier
from mobmc_core.drug._kernel.program import Program

_GROUP_WIDTHS = np.array([[0.16], [0.4], [0.2]])  # In the logarithms of lag, release time and size.
_CLEARANCE_WEIGHT = 2.0  # Of a mean lifetime, beside the logarithm of the release time.
_LATTICE = 512  # A power of 2.
_MOVES = np.array([-1, 0, 1])[:, None, None]
_DAMPING = 8.0  # Mass that wraps around the lattice is suppressed by exp(−_DAMPING).
_TAIL = 1e-4  # Mass that the lattice may miss on each side.
_TILTS = np.geomspace(0.3, 100.0, 6, dtype=np.float32)
_TIMES_AT_ONCE = 8


class _Groups(NamedTuple):
    """The random releases at one time. The rates are in units of what those must add up to."""

    counts: np.ndarray
    release: Floats
    lag: Floats
    mean: Floats


def independent_success(program: Program, alpha: Floats, t: Floats) -> Floats:
    """P_θ at a 1-D array of times."""
    threshold = success_threshold(program, t)
    if not program.random:
        return (rate_moments(program, alpha, t).mean >= threshold).astype(float)
    missing = threshold - sure_rate(program, alpha, t)
    counts = program.releases_before(t)
    chance = (missing <= 0).astype(float)
    undecided = np.flatnonzero((missing > 0) & (counts > program.sure_releases))
    if undecided.size:
        table = MomentTable(program, t[undecided])
        # A swarm's rules, and those in a flow, are large enough for one time alone.
        size = 1 if _share_a_receiver(program) or program.channel.flow else _TIMES_AT_ONCE
        for batch in np.array_split(undecided, -(-undecided.size // size)):
            pending = {}
            for index in batch.tolist():
                found = _grouped(program, alpha[: counts[index]] / missing[index], t[index], table)
                if isinstance(found, _Groups):
                    pending[index] = found
                else:
                    chance[index] = found
            if pending:
                chance[list(pending)] = _successes(program, list(pending.values()), table)
    return np.clip(chance, 0.0, 1.0)


def _share_a_receiver(program: Program) -> bool:
    return program.independent_carriers > 1 and program.channel.d_rx > 0


def _grouped(program: Program, alpha: Floats, t: float, table: MomentTable) -> _Groups | bool:
    """The releases that vary, or whether the rate reaches 1 if they do not decide that."""
    response = program.response
    release = np.flatnonzero(alpha[program.sure_releases :]) + program.sure_releases
    lag = t - release * program.interval
    size = alpha[release] * response.survival(lag)
    mean, deviation = table.along(release, t)
    varies = size * deviation > 1e-10
    need = 1 - size[~varies] @ mean[~varies]
    if need <= 0 or not varies.any():
        return bool(need <= 0)
    release, lag, size, mean = release[varies], lag[varies], size[varies], mean[varies]

    # A running release and one that has ended differ at any lag, so the running one has a band of its own.
    age = response.age(lag)
    logs = np.log([np.where(age > 0, age, 1e-30 * lag), np.maximum(release, 0.1), size])
    logs[1] += _CLEARANCE_WEIGHT * program.clearance * program.interval * release + program.passage(release)
    bands = [2.0**32, 2.0**16, 1] @ np.floor(logs / _GROUP_WIDTHS)
    # Neighbours mostly share their band, so only the first of each run is sorted.
    runs = np.append(0, 1 + np.flatnonzero(np.diff(bands)))
    group = np.unique(bands[runs], return_inverse=True)[1]
    counts, *sums = (
        np.bincount(group, each)
        for each in np.add.reduceat([np.ones(lag.size), release, lag, size * mean / need], runs, axis=1)
    )
    return _Groups(counts.astype(np.intp), *(each / counts for each in sums))


def _successes(program: Program, times: list[_Groups], table: MomentTable) -> list[float]:
    """For each time, the chance that its groups add up to at least 1."""
    counts, release, lag, mean = map(np.concatenate, zip(*times, strict=True))
    # Sized so that each group keeps its mean exactly.
    size = mean / table(release, lag)[0]
    together = _share_a_receiver(program)
    terms = 1 if together else program.independent_carriers  # Of the sum, for each release.

    def laws(rows: slice | list[int], *, fine: bool) -> tuple[Floats, Floats]:
        law = of_a_swarm if together else of_one_carrier
        values, masses = law(program, release[rows] * program.interval, lag[rows], size[rows], fine=fine)
        if (program.independent_carriers > 1 or program.channel.flow) and not (together and fine):
            # The rule's small error in the mean would decide where many carriers vary little, or its angles are few.
            values *= np.clip(mean[rows] / (np.vecdot(values, masses) + 1e-300), 0.9, 1.1)[:, None]
        return values / terms, masses

    values, masses = laws(np.s_[:], fine=False)
    clipped = np.minimum(values, 1.0)
    clipped -= np.vecdot(masses, clipped)[:, None]
    variances = np.vecdot(masses, clipped**2)
    spans = list(pairwise(np.cumsum([0, *(groups.counts.size for groups in times)])))
    tops = [start + int(variances[start:end].argmax()) for start, end in spans]
    counts = counts * terms
    counts[tops] -= 1
    chances = []
    for (start, end), top_values, top_masses in zip(spans, *laws(tops, fine=True), strict=True):
        left, room = start + np.flatnonzero(counts[start:end]), 1 - top_values
        failing = _chance_below(values[left], masses[left], counts[left], room) if left.size else 1.0
        chances.append(1 - float(top_masses @ (failing * (room > 0))))
    return chances


def _chance_below(values: Floats, masses: Floats, counts: np.ndarray, limits: Floats) -> Floats:
    """The distribution function, at `limits` ≤ 1, of a sum with `counts` terms from each row."""
    # One term that reaches 1 decides alone, so the rest of the work is given that none does.
    masses = masses * (values < 1)
    kept = masses.sum(axis=1)
    if kept.min() <= 0:
        return np.zeros(limits.size)
    none_decides = np.exp(counts @ np.log(kept))
    masses = _without_rare_lows(values, masses / kept[:, None], counts)
    means = np.vecdot(masses, values)
    centred = np.where(masses > 0, values - means[:, None], 0.0)
    limits = limits - counts @ means
    deviation = np.sqrt(counts @ np.vecdot(masses, centred**2))
    if deviation < 1e-12:
        return none_decides * (limits > 0)

    low = -min(_tail_bound(-centred / deviation, masses, counts) * deviation, counts @ means)
    high = np.clip(limits.max(), 0.0, _tail_bound(centred / deviation, masses, counts) * deviation)
    step = (high - low) / (_LATTICE // 2 - 8)
    cells = np.floor(low / step) - 3 + np.arange(_LATTICE // 2)
    below = np.cumsum(_lattice_sum(centred / step, masses, counts, cells))
    return none_decides * np.interp(limits / step, cells + 0.5, below, left=0.0)


def _without_rare_lows(values: Floats, masses: Floats, counts: np.ndarray) -> Floats:
    """Drop the values furthest below their mean, up to a total chance of _TAIL. They would stretch the lattice."""
    centred = values - np.vecdot(masses, values)[:, None]
    order = centred.argsort(axis=None)
    rare = np.searchsorted((masses * counts[:, None]).ravel()[order].cumsum(), _TAIL)
    masses = masses * (centred >= min(centred.ravel()[order[rare]], 0.0))
    return masses / masses.sum(axis=1, keepdims=True)


def _tail_bound(terms: Floats, masses: Floats, counts: np.ndarray) -> float:
    """Chernoff's bound: a value that the sum exceeds with a chance below _TAIL."""
    top = terms.max(axis=1)
    # The floors, which keep single precision clear of underflow, can only raise the bound.
    exponents = _TILTS[:, None, None] * np.maximum(terms - top[:, None], -1e30).astype(np.float32)
    tilted = np.exp(np.maximum(exponents, -80.0, out=exponents), out=exponents)
    cumulants = np.log(np.vecdot(tilted, masses)) @ counts + _TILTS * (counts @ top)
    return float(((cumulants - np.log(_TAIL)) / _TILTS).min())


def _lattice_sum(terms: Floats, masses: Floats, counts: np.ndarray, cells: Floats) -> Floats:
    """The mass of the sum at the whole numbers `cells`, by a damped circular convolution."""
    masses = masses * (terms < _LATTICE)
    terms = np.clip(terms, -_LATTICE / 2, _LATTICE)
    nearest = np.rint(terms)
    rest = terms - nearest
    damped = masses * np.exp(nearest * (-_DAMPING / _LATTICE))
    # Three points keep each term's mean and variance. Two would add a variance that piles up.
    shares = np.array([rest * (rest - 1) / 2, 1 - rest**2, rest * (rest + 1) / 2])
    shares *= damped * np.exp(_MOVES * (-_DAMPING / _LATTICE))
    indices = (nearest.astype(np.intp) + _MOVES) & (_LATTICE - 1)
    indices += np.arange(len(terms))[:, None] * _LATTICE
    spectra = rfft(np.bincount(indices.ravel(), shares.ravel(), len(terms) * _LATTICE).reshape(-1, _LATTICE))
    total = irfft(_product_of_powers(spectra, counts))
    return total[cells.astype(np.intp) % _LATTICE] * np.exp(cells * (_DAMPING / _LATTICE))


def _product_of_powers(rows: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """By repeated squaring, which is several times as quick as complex logarithms."""
    product = np.ones(rows.shape[1], rows.dtype)
    for digit in reversed(range(int(powers.max()).bit_length())):
        product *= product * rows[powers >> digit & 1 == 1].prod(axis=0)
    return product
