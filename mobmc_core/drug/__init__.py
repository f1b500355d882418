"""Controlled drug release: the least dose that keeps the absorption rate on target, and what it delivers."""

from mobmc_core.drug._delivery.bounds import rate_bounds
from mobmc_core.drug._delivery.path_statistics import PathStatistics
from mobmc_core.drug._design import (
    design_formulation,
    design_release,
    design_reliable_release,
    evaluate_release,
)
from mobmc_core.drug._formulation import FormulationPlan
from mobmc_core.drug._kinetics import Kinetics
from mobmc_core.drug._payload import Payload
from mobmc_core.drug._plan import Margin, ReleasePlan, SolverReport
from mobmc_core.drug._reliable import ReliablePlan
from mobmc_core.drug._targets import DailyCycle, Ramp
from mobmc_core.drug._unreachable import UnreachableTargetError

__all__ = [
    "DailyCycle",
    "FormulationPlan",
    "Kinetics",
    "Margin",
    "PathStatistics",
    "Payload",
    "Ramp",
    "ReleasePlan",
    "ReliablePlan",
    "SolverReport",
    "UnreachableTargetError",
    "design_formulation",
    "design_release",
    "design_reliable_release",
    "evaluate_release",
    "rate_bounds",
]
