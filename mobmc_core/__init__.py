"""Molecular communication between things that drift. SI units in; arrays and frozen results out.

The names in `__all__` are the public interface. Everything else is private.
"""

from mobmc_core._validation import ParameterError
from mobmc_core._version import __version__

__all__ = [
    "ParameterError",
    "__version__",
]
