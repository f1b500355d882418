"""The settings of one page. Its controls, links, scenario files, options and manual all come from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import mobmc_core as mc
from mobmc_web.scenario.parameter import Parameter

# Tables of times and rates, and the choice that puts each to use: the target, and the user's own release.
TABLES = {"schedule": ("target_shape", "schedule"), "profile": ("kinetics", "profile")}
MOST_PROFILE_ROWS = 10_000  # So that a link or a file holds it beside the longest schedule.


@dataclass(frozen=True, eq=False)
class Form:
    """Keys are stored in users' links and files: never rename one. A new key's default must keep old results."""

    page: str
    route: str
    rows: tuple[Parameter, ...]
    has_schedule: bool = False  # It takes the `TABLES`.
    # For a key that a user may expect here, why it is not.
    absent: Mapping[str, str] = field(default_factory=dict)
    # Arguments of the channel that are no settings here.
    held: Mapping[str, Any] = field(default_factory=dict)
    # Arguments of the channel that go by another key here, as their own name is taken.
    renamed: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return {row.key: row for row in self.rows}

    @cached_property
    def channel_keys(self) -> dict[str, str]:
        """The key of each argument of the channel that is a setting here."""
        keys = {each.name: self.renamed.get(each.name, each.name) for each in fields(mc.Channel)}
        return {name: key for name, key in keys.items() if key in self.parameters}
