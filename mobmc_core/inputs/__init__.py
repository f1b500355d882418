"""What people type and upload: values with units, and dosing schedules."""

from ._quantity import parse_quantity
from ._schedule import Schedule
from ._schedule_table import read_target
from ._stokes_einstein import stokes_einstein

__all__ = ["Schedule", "parse_quantity", "read_target", "stokes_einstein"]
