"""A dosing schedule from a table, as pumps, pharmacokinetic software and lab sheets lay one out.

`fields` says what each column is, and `layout` which of them make the schedule. `starts`, `rates` and
`doses` turn their cells into rows of a `Schedule`, for `reader`.
"""

from .reader import LIMITS, column_titles, read_target

__all__ = ["LIMITS", "column_titles", "read_target"]
