"""Computes what pages ask for in child processes, so that one visitor's slow settings hold up nobody else."""

from mobmc_web.computing.calls import Call, Pending
from mobmc_web.computing.dispatcher import Dispatcher

__all__ = ["Call", "Dispatcher", "Pending"]
