"""Every place where a costly function of one variable crosses a value, in few evaluations."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from mobmc_web.studies.ranges import Range

TOLERANCE = 1e-3

_SCAN_POINTS = 11
_STEPS_TO_A_LIMIT = 4
_EDGE_HALVINGS = 14
_TURN_STEPS = 8
_MOST_TURNS = 3
_MOST_CROSSINGS = 8


@dataclass(frozen=True)
class Crossing:
    """`beyond` is x and y just on the other side, if the function steps over the value and never takes it."""

    x: float
    y: float
    beyond: tuple[float, float] | None = None


class _Undefined(Exception):
    pass


class Search:
    """`function` gives NaN where it has no value. With `whole`, it is asked at whole numbers only."""

    def __init__(self, function: Callable[[float], float], wanted: float, *, whole: bool) -> None:
        self._function, self._wanted, self._whole = function, wanted, whole
        self._tried: dict[float, float] = {}
        self._log = False

    @property
    def found(self) -> dict[float, float]:
        """The function wherever it was asked and had a value, in order."""
        return {x: y for x, y in sorted(self._tried.items()) if not math.isnan(y)}

    def at(self, x: float) -> float:
        x = round(x) if self._whole else float(x)
        if x not in self._tried:
            self._tried[x] = self._function(x)
        return self._tried[x]

    def crossings(self, usual: Range, limits: tuple[float, float], start: float | None) -> list[Crossing]:
        """Scans the usual range, and looks closer wherever the function heads for the value."""
        self._log = usual.log
        scan = (np.geomspace if usual.log else np.linspace)(usual.low, usual.high, _SCAN_POINTS)
        for x in (*scan, *([] if start is None else [start])):
            self.at(x)
        for limit in limits:
            self._widen(limit, usual)
        for inside, outside in self._edges():
            self._approach_edge(inside, outside)
        for around in self._turns(nearest=True)[:_MOST_TURNS]:
            self._follow_turn(*around)
        if not self._brackets():
            # Only to state the function's range.
            for around in self._turns(nearest=False)[:1]:
                self._follow_turn(*around)
        origin = usual.low if start is None else start
        brackets = sorted(self._brackets(), key=lambda ends: min(self.distance(x, origin) for x in ends))
        refined = (self._refine(*ends, origin) for ends in brackets[:_MOST_CROSSINGS])
        return sorted({each for each in refined if each}, key=lambda each: each.x)

    def distance(self, x: float, origin: float) -> float:
        """As a ratio on a logarithmic range."""
        if self._log and origin > 0:
            return abs(math.log(x / origin)) if x > 0 else math.inf
        return abs(x - origin)

    def meets(self, y: float, scale: float = 0.0) -> bool:
        """`scale` stands in for a wanted value of 0."""
        return abs(y - self._wanted) <= TOLERANCE * (abs(self._wanted) or scale)

    def _side(self, x: float) -> float:
        return float(np.sign(self.at(x) - self._wanted))

    def _miss(self, x: float) -> float:
        """Signed, and a ratio where it can be: error rates span hundreds of decades."""
        y = self.at(x)
        if math.isnan(y):
            raise _Undefined
        if self._wanted <= 0:
            return float(np.clip(y - self._wanted, -1e300, 1e300))
        return math.log(min(max(y / self._wanted, 1e-320), 1e300)) + min(y / self._wanted, 0.0)

    def _brackets(self) -> list[tuple[float, float]]:
        """Neighbours on either side of the value, and the ends of each stretch that is right on it."""
        places = sorted(self._tried)
        across = [(a, b) for a, b in pairwise(places) if self._side(a) * self._side(b) < 0]
        stretches = [list(same) for side, same in groupby(places, self._side) if side == 0]
        return across + [(stretch[0], stretch[-1]) for stretch in stretches]

    def _is_promising(self, x: float, outwards: float) -> bool:
        """Whether to look past `x`: nothing has been found yet, or the function is on its way there."""
        if not self._brackets():
            return True
        behind = [other for other in self.found if (other - x) * outwards < 0]
        if not behind or x not in self.found:
            return False
        before = min(behind, key=lambda other: abs(other - x))
        return self._side(x) == self._side(before) and abs(self._miss(x)) < abs(self._miss(before))

    def _widen(self, limit: float, usual: Range) -> None:
        end = usual.high if limit >= usual.high else usual.low
        if limit == end or math.isinf(limit):
            return
        # Towards 0, a logarithmic range never arrives.
        spacing = np.geomspace if usual.log else np.linspace
        steps = spacing(end, limit, _STEPS_TO_A_LIMIT + 1)[1:] if limit else [limit]
        for x in steps:
            if not self._is_promising(round(end) if self._whole else end, limit - end):
                return
            self.at(end := x)

    def _edges(self) -> list[tuple[float, float]]:
        neighbours = list(pairwise(sorted(self._tried)))
        both_ways = [*neighbours, *((b, a) for a, b in neighbours)]
        return [(a, b) for a, b in both_ways if a in self.found and b not in self.found]

    def _approach_edge(self, inside: float, outside: float) -> None:
        for _ in range(_EDGE_HALVINGS):
            middle = math.sqrt(inside * outside) if self._log and inside * outside else (inside + outside) / 2
            middle = round(middle) if self._whole else middle
            if middle in (inside, outside) or not self._is_promising(inside, outside - inside):
                return
            inside, outside = (inside, middle) if math.isnan(self.at(middle)) else (middle, outside)

    def _turns(self, *, nearest: bool) -> list[tuple[float, float, float]]:
        """Where the function turns back: short of the value, the closest first, or else far from it."""
        sign, places = 1 if nearest else -1, sorted(self._tried)
        turns = []
        for a, x, b in zip(places, places[1:], places[2:], strict=False):
            if self._side(a) == self._side(x) == self._side(b) != 0 and not self.meets(self.at(x)):
                before, here, after = (sign * abs(self._miss(each)) for each in (a, x, b))
                if here < min(before, after) and max(before, after) - here > 1e-6 * abs(here):
                    turns.append((here, (a, b, sign * self._side(x))))
        return [around for _, around in sorted(turns)]

    def _follow_turn(self, a: float, b: float, sign: float) -> None:
        to, back = self._scale(a)
        with suppress(_Undefined):
            options = {"maxiter": _TURN_STEPS, "xatol": (to(b) - to(a)) / 200}
            minimize_scalar(lambda u: sign * self._miss(back(u)), bounds=(to(a), to(b)), options=options)

    def _scale(self, least: float) -> tuple[Callable[[float], float], Callable[[float], float]]:
        return (math.log, math.exp) if self._log and least > 0 else (float, float)

    def _refine(self, a: float, b: float, origin: float) -> Crossing | None:
        if self._side(a) == 0:
            return Crossing(
                min((x for x in self.found if a <= x <= b), key=lambda x: abs(x - origin)), self._wanted
            )
        scale = min(abs(self.at(x) - self._wanted) for x in (a, b))
        to, back = self._scale(a)
        ends = {to(a): a, to(b): b}  # exp(log(x)) is not quite x.
        step = to(b + 0.5) - to(b) if self._whole else 1e-6 if to is math.log else 1e-12 * (b - a)
        try:
            brentq(lambda u: self._miss(ends.get(u, back(u))), to(a), to(b), xtol=step, rtol=1e-8, disp=False)
            a, b = self._tightest(a, b)
            while self._whole and b - a > 1:
                self._miss((a + b) // 2)
                a, b = self._tightest(a, b)
        except _Undefined:
            return None
        x, other = sorted((a, b), key=lambda each: abs(self.at(each) - self._wanted))
        return Crossing(x, self.at(x), None if self.meets(self.at(x), scale) else (other, self.at(other)))

    def _tightest(self, a: float, b: float) -> tuple[float, float]:
        within = (ends for ends in self._brackets() if a <= ends[0] and ends[1] <= b)
        return min(within, key=lambda ends: ends[1] - ends[0])
