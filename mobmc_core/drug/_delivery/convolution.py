"""Theorem 3: the chance that g(t) reaches θ(t), with the releases taken as independent.

Releases of like size, time and lag share one distribution, whose spectrum is raised to their number.
The release that varies most stays off the lattice, because the density of h is infinite at its maximum.
"""

import numpy as np
from scipy.fft import irfft, rfft

from mobmc_core._validation import Floats
from mobmc_core.drug._delivery.rates import MomentTable, rate_moments, success_threshold, sure_rate
from mobmc_core.drug._delivery.release_laws import of_a_swarm, of_one_carrier
from mobmc_core.drug._kernel.program import Program

_GROUP_WIDTHS = (0.16, 0.4, 0.2)  # In the logarithms of lag, release time and size.
_CLEARANCE_WEIGHT = 2.0  # Of a mean lifetime, beside the logarithm of the release time.
_LATTICE = 512
_DAMPING = 8.0  # Mass that wraps around the lattice is suppressed by exp(−_DAMPING).
_TAIL = 1e-4  # Mass that the lattice may miss on each side.
_TILTS = np.geomspace(0.3, 100.0, 6)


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
        for index in undecided:
            chance[index] = _success(program, alpha[: counts[index]] / missing[index], t[index], table)
    return np.clip(chance, 0.0, 1.0)


def _success(program: Program, alpha: Floats, t: float, table: MomentTable) -> float:
    """The chance that the random releases add up to at least 1."""
    response = program.response
    release = np.flatnonzero(alpha[program.sure_releases :]) + program.sure_releases
    lag = t - release * program.interval
    size = alpha[release] * response.survival(lag)
    mean, deviation = table.along(release, t)
    varies = size * deviation > 1e-10
    need = 1 - size[~varies] @ mean[~varies]
    if need <= 0 or not varies.any():
        return float(need <= 0)
    release, lag, size, mean = release[varies], lag[varies], size[varies], mean[varies]

    # A running release and one that has ended differ at any lag, so the running one has a band of its own.
    age = response.age(lag)
    logs = np.log([np.where(age > 0, age, 1e-30 * lag), np.maximum(release, 0.1), size])
    logs[1] += _CLEARANCE_WEIGHT * program.clearance * program.interval * release + program.passage(release)
    bands = np.floor(logs.T / _GROUP_WIDTHS)
    _, group, counts = np.unique(bands @ [2.0**32, 2.0**16, 1], return_inverse=True, return_counts=True)
    middle, lag = (np.bincount(group, values) / counts for values in (release, lag))
    # Sized so that each group keeps its mean exactly.
    group_mean = np.bincount(group, size * mean) / counts / need
    size = group_mean / table(middle, lag)[0]

    together = program.independent_carriers > 1 and program.channel.d_rx > 0
    terms = 1 if together else program.independent_carriers  # Of the sum, for each release.

    def laws(rows: slice, *, fine: bool) -> tuple[Floats, Floats]:
        law = of_a_swarm if together else of_one_carrier
        values, masses = law(program, middle[rows] * program.interval, lag[rows], size[rows], fine=fine)
        if (program.independent_carriers > 1 or program.channel.flow) and not (together and fine):
            # The rule's small error in the mean would decide where many carriers vary little, or its angles are few.
            values *= np.clip(group_mean[rows] / (np.vecdot(values, masses) + 1e-300), 0.9, 1.1)[:, None]
        return values / terms, masses

    values, masses = laws(np.s_[:], fine=False)
    clipped = np.minimum(values, 1.0)
    clipped -= (masses * clipped).sum(axis=1, keepdims=True)
    top = (masses * clipped**2).sum(axis=1).argmax()
    top_values, top_masses = laws(np.s_[top : top + 1], fine=True)
    counts = counts * terms
    counts[top] -= 1
    left = counts > 0
    room = 1 - top_values[0]
    failing = _chance_below(values[left], masses[left], counts[left], room) if left.any() else 1.0
    return 1 - float(top_masses[0] @ (failing * (room > 0)))


def _chance_below(values: Floats, masses: Floats, counts: np.ndarray, limits: Floats) -> Floats:
    """The distribution function, at `limits` ≤ 1, of a sum with `counts` terms from each row."""
    # One term that reaches 1 decides alone, so the rest of the work is given that none does.
    masses = masses * (values < 1)
    kept = masses.sum(axis=1)
    if kept.min() <= 0:
        return np.zeros(limits.size)
    none_decides = np.exp(counts @ np.log(kept))
    masses = _without_rare_lows(values, masses / kept[:, None], counts)
    means = (masses * values).sum(axis=1)
    centred = np.where(masses > 0, values - means[:, None], 0.0)
    limits = limits - counts @ means
    deviation = np.sqrt(counts @ (masses * centred**2).sum(axis=1))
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
    centred = values - (masses * values).sum(axis=1, keepdims=True)
    order = centred.argsort(axis=None)
    rare = np.searchsorted((masses * counts[:, None]).ravel()[order].cumsum(), _TAIL)
    masses = masses * (centred >= min(centred.ravel()[order[rare]], 0.0))
    return masses / masses.sum(axis=1, keepdims=True)


def _tail_bound(terms: Floats, masses: Floats, counts: np.ndarray) -> float:
    """Chernoff's bound: a value that the sum exceeds with a chance below _TAIL."""
    top = terms.max(axis=1)
    tilted = np.exp(np.maximum(_TILTS[:, None, None] * (terms - top[:, None]), -300.0))
    cumulants = np.log(np.einsum("tgn,gn->tg", tilted, masses)) @ counts + _TILTS * (counts @ top)
    return float(((cumulants - np.log(_TAIL)) / _TILTS).min())


def _lattice_sum(terms: Floats, masses: Floats, counts: np.ndarray, cells: Floats) -> Floats:
    """The mass of the sum at the whole numbers `cells`, by a damped circular convolution."""
    masses = masses * (terms < _LATTICE)
    terms = np.clip(terms, -_LATTICE / 2, _LATTICE)
    nearest = np.rint(terms)
    rest = terms - nearest
    rows = np.arange(len(terms))[:, None] * _LATTICE
    damped = masses * np.exp(nearest * (-_DAMPING / _LATTICE))
    lattice = np.zeros(len(terms) * _LATTICE)
    # Three points keep each term's mean and variance. Two would add a variance that piles up.
    for move, share in ((-1, rest * (rest - 1) / 2), (0, 1 - rest**2), (1, rest * (rest + 1) / 2)):
        indices = rows + (nearest.astype(np.intp) + move) % _LATTICE
        weights = damped * share * np.exp(-move * _DAMPING / _LATTICE)
        lattice += np.bincount(indices.ravel(), weights.ravel(), lattice.size)
    spectra = rfft(lattice.reshape(-1, _LATTICE))
    logs = counts @ np.log(np.abs(spectra) + 1e-300) + 1j * (counts @ np.angle(spectra))
    return irfft(np.exp(logs))[cells.astype(np.intp) % _LATTICE] * np.exp(cells * (_DAMPING / _LATTICE))
