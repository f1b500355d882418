"""The release program's settings: when the carrier releases, when the rate is checked, and against what."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import (
    Floats,
    ParameterError,
    checked_array,
    checked_choice,
    checked_count,
    checked_number,
)
from mobmc_core.channel import Channel, Motion, absorber_of, held_still, motion_of
from mobmc_core.drug._clock import clock
from mobmc_core.drug._kernel.response import RELEASES, ReleaseResponse

Target = float | Callable[[Floats], ArrayLike]

MAX_RELEASES = 100_000
MAX_CHECKS = 1_000_000
MAX_CARRIERS = 10**12
_NEGLIGIBLE_RATE = 1e-100  # The tail of a pulse counts as 0 from here, before its ratios overflow.
_HIGHEST_RATE = 1e30
# Times that differ by less than this share are one instant, so that rounding cannot move a check time.
TIME_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise Σ α_i subject to Σ α_i (m − βσ) ≥ θ at every check time, and 0 ≤ α_i ≤ cap."""

    channel: Channel
    duration: float
    releases: int
    target: Target
    beta: float
    checks_per_interval: int
    horizon: float
    onset: float
    cap: float | None
    release: str
    carriers: int
    clearance: float

    @cached_property
    def response(self) -> ReleaseResponse:
        return ReleaseResponse(
            self.channel, self.interval if self.release == "steady" else 0.0, self.carriers, self.clearance
        )

    @cached_property
    def motion(self) -> Motion:
        return motion_of(self.channel)

    @property
    def independent_carriers(self) -> int:
        """Carriers that stay together, and are never cleared, act as one."""
        return self.carriers if self.motion.scatters or self.clearance else 1

    @property
    def random(self) -> bool:
        """Whether what a release gives is ever uncertain."""
        return self.motion.random or self.clearance > 0

    def passage(self, release: np.ndarray) -> Floats | float:
        """`Motion.passage` at these numbers of intervals."""
        return self.motion.passage(self.response.receiver, release * self.interval)

    @property
    def sure_releases(self) -> int:
        """1 if the first release leaves from a known place, and 0 if it is as random as the later ones."""
        return 0 if self.motion.start_spread else 1

    @property
    def interval(self) -> float:
        return self.duration / self.releases

    @property
    def check_spacing(self) -> float:
        return self.interval / self.checks_per_interval

    @property
    def check_count(self) -> int:
        return int(self.horizon / self.check_spacing * (1 + TIME_TOLERANCE))

    @cached_property
    def release_times(self) -> Floats:
        return read_only(np.arange(self.releases) * self.interval)

    @cached_property
    def check_times(self) -> Floats:
        # Dividing first puts every K-th check time on a release time to the last bit.
        return read_only(np.arange(1, self.check_count + 1) / self.checks_per_interval * self.interval)

    @cached_property
    def demands(self) -> Floats:
        """θ at the check times, up to the last that asks for anything."""
        return read_only(np.trim_zeros(self.target_at(self.check_times), "b"))

    def at_rest(self) -> "Program":
        """The same demands, without the cap or clearance, in a channel where only the molecules move."""
        return replace(self, channel=held_still(self.channel), cap=None, clearance=0.0)

    def releases_before(self, t: Floats) -> np.ndarray:
        """How many releases come strictly before each time."""
        return np.minimum(np.ceil(t / self.interval * (1 - TIME_TOLERANCE)), self.releases).astype(np.intp)

    def target_at(self, t: Floats) -> Floats:
        started = t >= self.onset * (1 - TIME_TOLERANCE)
        if not callable(self.target):
            return np.where(started & (self.target >= _NEGLIGIBLE_RATE), self.target, 0.0)
        values = np.zeros(t.shape)
        if asked := np.count_nonzero(started):
            rates = checked_array("target", self.target(t[started]), at_least=0.0, at_most=_HIGHEST_RATE)
            if rates.shape not in ((), (asked,)):
                raise ParameterError(
                    "target", f"must return one rate for each of {asked} times, not shape {rates.shape}"
                )
            values[started] = np.where(rates < _NEGLIGIBLE_RATE, 0.0, rates)
        return values


def read_only(array: np.ndarray) -> np.ndarray:
    array.setflags(write=False)
    return array


def checked_program(
    channel: Channel,
    duration: float,
    releases: int,
    target: Target,
    beta: float,
    checks_per_interval: int,
    horizon: float | None,
    onset: float,
    cap: float | None,
    release: str = "pulse",
    carriers: int = 1,
    clearance: float = 0.0,
) -> Program:
    """A `Program` from a caller's arguments, or a `ParameterError` that names the bad one."""
    if not isinstance(channel, Channel):
        raise ParameterError("channel", f"must be a Channel, not {channel!r:.60}")
    absorber_of(channel)
    duration = checked_number("duration", duration, at_least=1e-6, at_most=1e10)
    program = Program(
        channel=channel,
        duration=duration,
        releases=checked_count("releases", releases, at_most=MAX_RELEASES),
        target=target
        if callable(target)
        else checked_number("target", target, at_least=0.0, at_most=_HIGHEST_RATE),
        beta=checked_number("beta", beta, at_least=0.0, at_most=1e3),
        checks_per_interval=checked_count("checks_per_interval", checks_per_interval, at_most=1000),
        horizon=duration if horizon is None else checked_number("horizon", horizon, above=0.0, at_most=1e12),
        onset=checked_number("onset", onset, at_least=0.0),
        cap=None if cap is None else checked_number("cap", cap, above=0.0),
        release=checked_choice("release", release, RELEASES),
        carriers=checked_count("carriers", carriers, at_most=MAX_CARRIERS),
        clearance=checked_number("clearance", clearance, at_least=0.0, at_most=_HIGHEST_RATE),
    )
    _check_checks(program)
    return program


def _check_checks(program: Program) -> None:
    if program.check_count > MAX_CHECKS:
        raise ParameterError(
            "checks_per_interval" if program.checks_per_interval > 1 else "horizon",
            f"gives {program.check_count:,} check times in the treatment, and the limit is {MAX_CHECKS:,}",
        )
    if program.check_count == 0:
        raise ParameterError("horizon", f"must reach the first check time, at {clock(program.check_spacing)}")
    last = program.check_times[-1]
    if last < program.onset * (1 - TIME_TOLERANCE):
        raise ParameterError("onset", f"must not come after the last check time, at {clock(last)}")
