"""Release curves from a table, as labs keep one.

`columns` says what each title means, `layout` which columns are curves, and `names` which curves are
replicates of one another. `reader` turns their cells into a `ReleaseCurve` each.
"""

from .curve import ReleaseCurve
from .reader import RELEASE_LIMITS, read_release

__all__ = ["RELEASE_LIMITS", "ReleaseCurve", "read_release"]
