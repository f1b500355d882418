"""What a reader asks of a table: its roles, and the signs by which a column fits each."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from .._header import Find
from .._sheets import Limits
from .fields import Field, Kind
from .programs import titled_as

Sign = Callable[[Field], object]


@dataclass(frozen=True)
class Role:
    """The first of `fits` that any column shows gives the candidates. Each of `prefers` narrows them in turn."""

    name: str
    label: str
    fits: Sequence[Sign] = ()
    prefers: Sequence[Sign] = ()
    units: tuple[str, ...] = ()  # The usual ones, for a user to choose from.
    accepts: Callable[[str], object] | None = None  # Whether a unit suits. None if the role has no unit.
    many: bool = False

    def best_of(self, fields: list[Field]) -> list[Field]:
        for sign in self.prefers:
            fields = [*filter(sign, fields)] or fields
        return fields


@dataclass(frozen=True)
class Reader:
    """`name` is the reader's key in `programs`. `find` finds its table's header."""

    name: str
    roles: Sequence[Role]
    limits: Limits
    find: Find


def candidates(reader: str, role: Role, fields: list[Field], free: list[Field]) -> list[Field]:
    """Those of the `free` columns that fit the role best. A known program's own title outranks any sign."""
    known = [field for field in titled_as(reader, role.name, fields) if field in free]
    fitting: Iterable[list[Field]] = ([*filter(sign, free)] for sign in role.fits)
    return role.best_of(known or next(filter(None, fitting), []))


def named(*patterns: str) -> list[Sign]:
    """A sign for each pattern, which must match the whole of a title's `stem`."""
    return [_has_stem(re.compile(pattern)) for pattern in patterns]


def of_kind(*kinds: Kind) -> Sign:
    return lambda field: field.kind in kinds


def _has_stem(pattern: re.Pattern[str]) -> Sign:
    return lambda field: pattern.fullmatch(field.stem)
