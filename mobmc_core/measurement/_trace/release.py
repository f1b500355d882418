"""How the pulse changes with the bit duration.

A "pump" is on for the whole bit, so a shorter bit gives a smaller pulse. A "puff" is the same at any bit duration.
"""

import numpy as np

from ..._validation import Floats
from .pulse import PulseEstimate

RELEASES = ("pump", "puff")
ASSUMPTIONS = {
    "pump": "the sender is on for the whole of each 1",
    "puff": "each 1 is the same puff at any bit duration",
}
# Under a pump a run of 1s is level. A ripple of more than this share of the pulse's height rules a pump out.
_MOST_RIPPLE = 0.08


def possible_releases(pulse: PulseEstimate, duration: float | None) -> tuple[str, ...]:
    """A puff that is wider than a bit looks like a pump."""
    if duration is None:
        return ("puff",)
    per_bit = round(duration / pulse.width)
    run = _by_bit(pulse.values, per_bit).sum(axis=0)
    errors = _by_bit(pulse.modes, per_bit).sum(axis=0)
    ripple = run.var() - 3 * errors.var(axis=0).sum()
    return ("puff",) if ripple > (_MOST_RIPPLE * pulse.height) ** 2 else RELEASES


def step_response(pulse: PulseEstimate, values: Floats, duration: float, t: Floats) -> tuple[Floats, Floats]:
    """To a pump that stays on; and the small part of the pulse that no pump explains, which makes a run ripple."""
    table = _by_bit(values, round(duration / pulse.width))
    run = table.sum(axis=0)
    rest = (run - run.mean()) * table**2 / (np.square(table).sum(axis=0) + 1e-300)
    step = np.append(0, (table - rest).cumsum(axis=0))
    times = np.append(0, np.arange(table.size) + 0.5) * pulse.width
    return np.interp(t, times, step), pulse.at(t, rest.ravel()[: values.size])


def rescaled(
    pulse: PulseEstimate, values: Floats, release: str, old: float | None, new: float, t: Floats
) -> Floats:
    """The pulse with these values, for bits of the `new` duration."""
    if release == "puff" or old is None:
        return pulse.at(t, values)
    step, rest = step_response(pulse, values, old, t)
    return step - step_response(pulse, values, old, t - new)[0] + rest * min(new / old, 1)


def _by_bit(values: Floats, per_bit: int) -> Floats:
    padded = np.concatenate([values, np.zeros((-len(values) % per_bit, *values.shape[1:]))])
    return padded.reshape(-1, per_bit, *values.shape[1:])
