"""Builds the constraint matrix from the channel, and measures how far it is from the true one.

The margin m − βσ is integrated for a few hundred releases and interpolated for the rest. Its tail in the
lag is fitted in an exponential basis. Both errors are measured where nothing was fitted: halfway between
the chosen releases, and halfway between the chosen lags.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from mobmc_core._validation import Floats
from mobmc_core.drug._kernel.basis import Basis, least_squares, powers
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._lp.matrix import CheckMatrix, ErrorBound

_STENCIL = 12
_CLEARED_SPAN = 100.0  # In mean lifetimes of a carrier. Later releases give next to nothing.
_SAFETY = 1.5  # The error between the probes may exceed the error at them.
_QUADRATURE_ERROR = 1e-11  # Relative to m + βσ.
_FLOW_ERROR = 1e-9, 6e-8  # Of the series in a flow, and what each unit of the Péclet number adds to that.
_ROUNDING = {"pulse": 1e-13, "steady": 1e-10}  # Of the first release's rate, which for one is a difference.


@dataclass(frozen=True)
class Resolution:
    rate_spacing: float  # Between the logarithms of the basis's decay rates.
    release_spacing: float  # Between the logarithms of the release times that are integrated.
    kink_states: int

    @property
    def lags_per_octave(self) -> int:
        """Enough to fit on every other lag."""
        return 2 * round(2.1 / self.rate_spacing + 0.5 * self.kink_states)


RESOLUTIONS = (
    Resolution(0.33, 0.11, 0),
    Resolution(0.22, 0.08, 12),
    Resolution(0.22, 0.08, 40),
    Resolution(0.19, 0.06, 100),
    Resolution(0.13, 0.035, 200),
)


def build_matrix(
    program: Program, rows: int, resolution: Resolution, block: int | None = None
) -> tuple[CheckMatrix, ErrorBound]:
    """The matrix of the first `rows` checks, and the bound on its error."""
    channel, checks, spacing = program.channel, program.checks_per_interval, program.check_spacing
    response, intervals = program.response, -(-rows // checks)
    columns = min(program.releases, intervals)

    # Lags count in checks. The nearest that the state serves is one interval and one check.
    # Past its last lag a fit is arbitrary, and only the rate that is applied exactly holds it down.
    exact_rate = response.exact_decay(program.duration)
    tail = max(int(min(rows, response.longest_lag(exact_rate) / spacing)) - checks, 1)
    focus = min(_kink_lag(program) / spacing - checks, tail)
    basis = Basis.spanning(tail, resolution.rate_spacing, focus, resolution.kink_states)
    block = min(block or _quickest_block(basis.start.size, checks, columns), intervals)
    steps, functions = basis.sample(tail, resolution.lags_per_octave)
    near_lags, far_lags = np.arange(1, block * checks + 1), steps + checks + 1
    lags = np.concatenate([near_lags, far_lags])

    scale = _release_scale(program, columns)
    nodes, probes = _chosen_releases(scale, resolution.release_spacing)
    # A random first release is fitted like the others, and takes no part in their interpolation.
    own = np.arange(1 - program.sure_releases)
    integrated, fitted_releases = np.append(own, probes), np.append(own, nodes)
    mean, deviation = response.moments(integrated * program.interval, lags * spacing)
    length = round(
        response.window / program.interval
    )  # Of a release, in intervals. Decay counts from its end.
    ages = np.maximum(lags - length * checks, 0)
    fitted_survival = np.exp(np.minimum((exact_rate - channel.degradation) * spacing * ages, 300.0))
    margin = (mean - program.beta * deviation) * fitted_survival

    at_nodes = margin[np.searchsorted(integrated, fitted_releases)]
    near = at_nodes[:, : near_lags.size]
    fitted = (steps < 2 * resolution.lags_per_octave) | (np.arange(steps.size) % 2 == 0)
    weights = (far_lags[fitted] + min(response.arrival_delay / spacing, tail)) ** 1.5
    coefficients = least_squares(
        functions[fitted], weights, at_nodes[:, near_lags.size :][:, fitted], restraint=0.1
    )

    fits = np.hstack([near, coefficients @ functions.T])
    approximation = np.vstack([fits[: own.size], _interpolation(scale, nodes, probes) @ fits[own.size :]])
    error = _SAFETY * np.abs(approximation - margin)
    series_error = _FLOW_ERROR[0] + _FLOW_ERROR[1] * channel.peclet if channel.flow else 0.0
    error += (_QUADRATURE_ERROR + series_error) * (mean + program.beta * deviation) * fitted_survival

    survival = np.exp(-exact_rate * spacing)
    to_releases = _interpolation(scale, nodes, np.arange(-(-columns // block) * block).clip(1, nodes[-1]))
    kernels = []
    for at_fitted in (
        near * survival ** ages[: near_lags.size],
        coefficients * survival ** ages[near_lags.size],
    ):
        kernels.append(to_releases @ at_fitted[own.size :])
        kernels[-1][0] = at_fitted[0] if own.size else 0.0
    matrix = _assemble(
        rows, kernels[0], kernels[1], Basis(survival * basis.shift, basis.start), checks, columns
    )
    bands = _error_bands(error, (lags - 1) // checks, intervals, probes, columns)
    phases = survival ** np.arange(1, checks + 1)
    bound = ErrorBound(bands, np.zeros(rows), survival**checks, phases, length)
    if own.size:
        return _with_first_apart(matrix, bound)
    first = response(response.start, program.check_times[:rows])
    return replace(matrix, first=first), replace(
        bound, first=(_ROUNDING[program.release] + series_error) * first
    )


def _with_first_apart(matrix: CheckMatrix, bound: ErrorBound) -> tuple[CheckMatrix, ErrorBound]:
    """Move release 0 out of its block, in place, and into the column of its own that the solver expects."""
    alone = np.eye(1, matrix.columns)[0]
    first, first_error = matrix.times(alone), bound.times(alone)
    matrix.near[0, 0] = matrix.inputs[0, 0] = bound.bands[:, 0] = 0.0
    return replace(matrix, first=first), replace(bound, first=first_error)


def _quickest_block(states: int, checks: int, columns: int) -> int:
    """Long blocks save calls and cost arithmetic, which counts for more in a large program. Found by timing."""
    return max(round(states / checks**0.3 * min(3000 / columns, 1) ** 0.25), 4)


def _kink_lag(program: Program) -> float:
    """The lag at which h is flat in the place at the start.

    A small move has no first-order effect there, so σ falls almost to 0 and m − βσ has a kink.
    """
    if not (program.beta and program.motion.random):
        return 0.0
    return program.response.receiver.flat_delay(program.motion.start) + program.response.window / 2


def _release_scale(program: Program, columns: int) -> Floats:
    """For the releases from 1 up, a coordinate in which the margin is smooth.

    It is the logarithm of the index, stretched for as long as clearance leaves any carriers, and where a
    drifting carrier passes the receiver.
    """
    index, clearance = np.arange(1, max(columns, 2)), program.clearance * program.interval
    scale = np.log(index) + program.passage(index) - program.passage(index[:1])
    return scale + _CLEARED_SPAN / 2 * np.tanh(clearance * (index - 1) / _CLEARED_SPAN)


def _chosen_releases(scale: Floats, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    """Indices from 1 up, evenly spread along the `scale`; and those together with their midpoints."""
    even = np.linspace(0, scale[-1], int(scale[-1] / spacing) + 2)
    logs = np.interp(even, scale, np.log(np.arange(1, scale.size + 1)))
    nodes = np.unique(np.rint(np.exp(logs)).astype(np.intp))
    return nodes, np.union1d(nodes, (nodes[:-1] + nodes[1:]) // 2)


def _interpolation(scale: Floats, nodes: np.ndarray, points: np.ndarray) -> csr_array:
    """The matrix of local polynomial interpolation along the `scale`."""
    order = min(_STENCIL, nodes.size)
    stencils = np.arange(nodes.size - order + 1)[:, None] + np.arange(order)
    knots = scale[nodes - 1][stencils]
    barycentric = 1 / (knots[:, :, None] - knots[:, None, :] + np.eye(order)).prod(axis=2)
    chosen = np.clip(np.searchsorted(nodes, points) - order // 2, 0, len(stencils) - 1)
    # The tiny shift makes a point that is a node take that node's value.
    weights = barycentric[chosen] / (scale[points - 1, None] - knots[chosen] + 1e-200)
    weights /= weights.sum(axis=1, keepdims=True)
    weights[np.abs(weights) < 1e-100] = 0.0
    starts = np.arange(points.size + 1) * order
    return csr_array((weights.ravel(), stencils[chosen].ravel(), starts), shape=(points.size, nodes.size))


def _assemble(
    rows: int, near: Floats, coefficients: Floats, basis: Basis, checks: int, columns: int
) -> CheckMatrix:
    """Shift each release's kernel to its place in its block, in place. The rows fill whole blocks.

    Those past the last release are cleared, and `first` is left at 0.
    """
    block = near.shape[1] // checks
    for kernels in (near, coefficients):
        kernels[columns:] = 0.0
    near, inputs = near.reshape(-1, block, block * checks), coefficients.reshape(-1, block, basis.start.size)
    interval_shift = np.linalg.matrix_power(basis.shift, checks)
    carry = np.eye(basis.start.size)
    for position in range(block - 1, -1, -1):
        near[:, position, position * checks :] = near[:, position, : (block - position) * checks]
        near[:, position, : position * checks] = 0.0
        inputs[:, position] = inputs[:, position] @ carry
        carry = carry @ interval_shift
    return CheckMatrix(
        first=np.zeros(rows),
        near=near,
        inputs=inputs,
        decay=carry.T,
        readout=powers(basis.shift, basis.start[None], block * checks)[:, 0],
        columns=columns,
    )


def _error_bands(error: Floats, ages: np.ndarray, intervals: int, probes: np.ndarray, columns: int) -> Floats:
    """For each octave of the age and each release, the worst error at the probes on either side.

    `error` has a row for each probe, after one for release 0 if that was fitted.
    """
    octaves = np.frexp(ages)[1]
    at_probes = np.empty((int(intervals - 1).bit_length() + 1, len(error)))
    for octave in range(len(at_probes)):
        # Past the fitted lags nothing survives, and the last octave's error stands in.
        at_probes[octave] = error[:, octaves == min(octave, octaves.max())].max(axis=1)
    # Release 0, then each probe and the releases between it and the next.
    runs = np.zeros((len(at_probes), 2 * probes.size))
    if len(error) > probes.size:
        runs[:, 0], at_probes = at_probes[:, 0], at_probes[:, 1:]
    runs[:, 1::2], runs[:, 2::2] = at_probes, np.maximum(at_probes[:, :-1], at_probes[:, 1:])
    lengths = np.ones(2 * probes.size, np.intp)
    lengths[2::2] = np.diff(probes) - 1
    return np.repeat(runs, lengths, axis=1)[:, :columns]
