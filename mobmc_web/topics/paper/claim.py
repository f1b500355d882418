"""A statement of the paper beside our number, and the rule that compares them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from mobmc_web.results.formatting import rounded
from mobmc_web.scenario import Scenario

AGREES, CLOSE, DIFFERS = "Agrees", "Close", "Differs"
_CLOSE = 0.15
_SOLVER_TOLERANCE = 1e-5
RULE = (
    f"“{AGREES}” means that our number rounds to the printed one, or keeps the printed bound. "
    f"“{CLOSE}” means within {_CLOSE:.0%} of the printed number. Anything else “{DIFFERS}”."
)


class Printed(Protocol):
    @property
    def text(self) -> str: ...

    def verdict(self, ours: float) -> str: ...


@dataclass(frozen=True)
class About:
    text: str
    value: float
    last_digit: float  # The size of one unit in the last place printed.

    def verdict(self, ours: float) -> str:
        if abs(ours - self.value) <= self.last_digit / 2:
            return AGREES
        return CLOSE if abs(ours - self.value) <= _CLOSE * self.value else DIFFERS


@dataclass(frozen=True)
class AtLeast:
    text: str
    bound: float

    def verdict(self, ours: float) -> str:
        return AGREES if ours >= self.bound * (1 - _SOLVER_TOLERANCE) else DIFFERS


@dataclass(frozen=True)
class Below:
    text: str
    bound: float

    def verdict(self, ours: float) -> str:
        return AGREES if ours < self.bound else DIFFERS


@dataclass(frozen=True)
class Finding:
    """Our number at one setting."""

    value: float
    text: str
    verdict: str
    scenario: Scenario
    setting: str = ""  # How it departs from the paper's.


@dataclass(frozen=True)
class Claim:
    place: str
    subject: str
    printed: str
    ours: Finding
    alternative: Finding | None
    remark: str


def checked(
    place: str,
    subject: str,
    printed: Printed,
    measure: Callable[[Scenario], float],
    scenario: Scenario,
    *,
    show: Callable[[float], str] = rounded,
    instead: tuple[str, Scenario] | None = None,
    remark: str = "",
) -> Claim:
    """Measures at the paper's setting, and at the one named `instead`."""

    def finding(setting: str, at: Scenario) -> Finding:
        value = float(measure(at))
        return Finding(value, show(value), printed.verdict(value), at, setting)

    return Claim(place, subject, printed.text, finding("", scenario), instead and finding(*instead), remark)
