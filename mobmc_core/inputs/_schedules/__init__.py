"""A dosing schedule from a table, as pumps, pharmacokinetic software and lab sheets lay one out.

`fields` says what each column is, and `layout` which of them make the schedule. `starts`, `rates` and
`doses` turn their cells into rows of a `Schedule`, for `reader`.
"""

from .outline import outline_of
from .rates import BY_MASS
from .reader import LIMITS, read_target

__all__ = ["BY_MASS", "LIMITS", "outline_of", "read_target"]
