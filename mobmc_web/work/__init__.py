"""Long work as a row of pure chunks, and the engines that run it for the command.

    summary = run(kind, request, Pool())

The dashboard's engine is `mobmc_web.jobs`, which takes the same kinds.
"""

from mobmc_web.work.engine import Engine, EngineError, ThisProcess, run
from mobmc_web.work.kind import Data, JobKind, Tick
from mobmc_web.work.pool import Pool

__all__ = ["Data", "Engine", "EngineError", "JobKind", "Pool", "ThisProcess", "Tick", "run"]
