"""The least load that meets the target, for a formulation that releases by a given law."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
from scipy.optimize import minimize

from mobmc_core._validation import Floats
from mobmc_core.drug._kernel.assembly import RESOLUTIONS, build_matrix
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._kinetics import LAWS, Kinetics
from mobmc_core.drug._lp.certificate import GAP, MAX_DOSE, LinearProgram
from mobmc_core.drug._lp.threads import one_blas_thread
from mobmc_core.drug._plan import ReleasePlan, SolverReport
from mobmc_core.drug._profiles import Profile, interval_edges, released_fractions
from mobmc_core.drug._unreachable import beta_too_large_for_law, no_load_suffices, with_cause_and_limit

_EXPONENTS = np.geomspace(0.02, 20.0, 9)
_SLOWEST = 1e-3  # k·T. A slower law only adds to what stays inside.
_RATES_A_DECADE = 2
_SHAPE_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class FormulationPlan(ReleasePlan):
    """A `ReleasePlan` with α_i = load · [F(t_i + T_b) − F(t_i)], released steadily.

    Attributes:
        load: the molecules in all carriers at the start. `total` is the part that leaves by T.
        kinetics: F(t): a `Kinetics` with the best parameters, or the function that was given.

    Examples:
        >>> import mobmc_core as mc
        >>> plan = mc.design_formulation(mc.Channel(), "first_order", carriers=10)
        >>> f"{plan.load:.3g} molecules, of which {plan.total / plan.load:.0%} leave"
        '1.63e+07 molecules, of which 64% leave'
    """

    load: float = field(kw_only=True)
    kinetics: Profile = field(kw_only=True)

    def __repr__(self) -> str:
        law = self.kinetics.name if isinstance(self.kinetics, Kinetics) else "a given law"
        return f"<FormulationPlan: a load of {self.load:.6g} molecules, {law}{self._carried_by()}>"

    @property
    def _held(self) -> float:
        return self.load


@one_blas_thread
def least_load(program: Program, kinetics: str | Profile, given: dict[str, float]) -> FormulationPlan:
    try:
        return _least_load(program, kinetics, given)
    except _NoLoad as failure:
        check = failure.args[1]

    def works(other: Program) -> bool:
        with suppress(_NoLoad):
            return bool(_least_load(other, kinetics, given))
        return False

    try:
        _least_load(replace(program, beta=0.0), kinetics, given)
    except _NoLoad as failure:
        raise no_load_suffices(program, *failure.args) from None
    raise with_cause_and_limit(beta_too_large_for_law(program, check), program, works)


class _NoLoad(Exception):
    """No load suffices. Its arguments are the fractions released, and the first check time that they fail."""


def _least_load(program: Program, kinetics: str | Profile, given: dict[str, float]) -> FormulationPlan:
    began, evaluations = time.perf_counter(), 0
    lp = _linear_program(program, 0) if program.demands.size else None
    method = "scaling"
    if isinstance(kinetics, str):
        kinetics, evaluations = _best_shape(program, lp, kinetics, given)
        method = "grid and Nelder-Mead" if evaluations else method
    fractions = released_fractions("kinetics", kinetics, program)
    load = _scale(program, lp, fractions) if lp else 0.0
    report = SolverReport(method, evaluations, None, time.perf_counter() - began)
    return FormulationPlan(program, load * fractions, load=load, kinetics=kinetics, solver=report)


def _linear_program(program: Program, level: int) -> LinearProgram:
    matrix, error = build_matrix(program, program.demands.size, RESOLUTIONS[level])
    return LinearProgram(matrix, error, program.demands, np.inf)


def _scale(program: Program, lp: LinearProgram, fractions: Floats) -> float:
    """The load that surely meets every check time, on a matrix fine enough that it wastes under `GAP`."""
    shape = fractions[: lp.matrix.columns]
    for level in range(len(RESOLUTIONS)):
        lp = _linear_program(program, level) if level else lp
        margins, errors = lp.matrix.times(shape), lp.error.times(shape)
        sure, possible = lp.coverage(margins - errors), lp.coverage(margins + errors)
        if possible * MAX_DOSE < 1 or possible <= sure * (1 + GAP):
            break
    if sure * MAX_DOSE < 1:
        short = (margins - errors)[lp.asked] * MAX_DOSE < lp.demands[lp.asked]
        raise _NoLoad(fractions, int(lp.asked[short.argmax()]))
    return 1 / sure


def _best_shape(
    program: Program, lp: LinearProgram | None, name: str, given: dict[str, float]
) -> tuple[Kinetics, int]:
    """The law's best parameters, and how many were tried. A `release_time` is T unless it is `given`."""
    law, period = LAWS[name], program.duration
    fastest = 30.0 * program.releases
    count = round(_RATES_A_DECADE * np.log10(fastest / _SLOWEST))
    ranges = {"release_rate": np.geomspace(_SLOWEST, fastest, count) / period, "exponent": _EXPONENTS}
    grids = {key: np.log(ranges[key]) for key in law.parameters if key in ranges and key not in given}
    usual = {"release_time": period, "release_rate": 1 / period, "exponent": 1.0}

    def parameters(logs: Floats) -> dict[str, float]:
        chosen = usual | given | dict(zip(grids, np.exp(logs).tolist(), strict=False))
        return {key: chosen[key] for key in law.parameters}

    if lp is None or not grids:
        return Kinetics(name, parameters(np.empty(0))), 0
    edges = interval_edges(program)[: lp.matrix.columns + 1]

    def cost(logs: Floats) -> float:
        """The log of the load. Shapes that no load serves cost more than any, and the less the nearer they come."""
        coverage = lp.coverage(lp.matrix.times(np.diff(law.fraction(edges, *parameters(logs).values()))))
        return float(-np.log(coverage) if coverage > 1e-100 else 1e3 + np.log(abs(coverage) + 1e-100))

    best, evaluations = _search(cost, list(grids.values()))
    return Kinetics(name, parameters(best)), evaluations


def _search(cost: Callable[[Floats], float], grids: list[Floats]) -> tuple[Floats, int]:
    """The best of a grid, polished. The simplex restarts, for it can stall where the worst check time changes."""
    points = np.array(list(product(*grids)))
    costs = [cost(point) for point in points]
    best, least, evaluations = points[np.argmin(costs)], min(costs), len(costs)
    bounds = [(grid[0], grid[-1]) for grid in grids]
    for size in (0.5, 0.1, 0.1, 0.1):
        inward = np.where(best < np.mean(bounds, axis=1), size, -size)
        options = {
            "initial_simplex": np.vstack([best, best + np.diag(inward)]),
            "xatol": 100 * _SHAPE_TOLERANCE,
            "fatol": _SHAPE_TOLERANCE,
            "maxfev": 300,
        }
        found = minimize(cost, best, method="Nelder-Mead", bounds=bounds, options=options)
        best, gain, least, evaluations = found.x, least - found.fun, found.fun, evaluations + found.nfev
        if gain < 10 * _SHAPE_TOLERANCE:
            break
    return best, evaluations
