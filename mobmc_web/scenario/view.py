"""All that a page holds: its settings, its kept curves with their names, and its study."""

import re
from dataclasses import dataclass, replace
from urllib.parse import quote_plus

from mobmc_core import InputError
from mobmc_web.scenario import schedule_link
from mobmc_web.scenario.form import TABLES
from mobmc_web.scenario.notation import link_text
from mobmc_web.scenario.scenario import Scenario, link_fields, query_fields
from mobmc_web.scenario.study import Study

MOST_KEPT = 8


@dataclass(frozen=True)
class View:
    """A link and a scenario file each hold one whole. `assets/js/view.js` reads and writes the same links."""

    scenario: Scenario
    kept: tuple[Scenario, ...] = ()
    study: Study | None = None

    def __post_init__(self) -> None:
        refuse_too_many(len(self.kept))

    @classmethod
    def from_query(cls, scenario: Scenario, query: str) -> "View":
        """`scenario` holds the link's settings, and this adds what follows them."""
        fields = link_fields(query)
        refuse_too_many(len(keeps := fields.get("keep", [])))
        kept = tuple(unnamed(scenario).changed(query_fields(changes)) for changes in keeps)
        return cls(scenario, kept, Study.from_query(query) if "sweep" in fields else None)

    @property
    def link(self) -> str:
        """The address, relative to the app's root."""
        settings, _, tables = self.scenario.link.partition("#")
        keeps = [f"keep={quote_plus(self._changes_to(curve), safe='=')}" for curve in self.kept]
        fragment = "&".join(filter(None, [tables, *keeps, self.study.query if self.study else ""]))
        return settings + (fragment and f"#{fragment}")

    def _changes_to(self, curve: Scenario) -> str:
        """A kept curve is written as its differences from the settings, which spares repeating a schedule."""
        own, others = _texts(curve), _texts(unnamed(self.scenario))
        return "&".join(f"{key}={_escaped(text)}" for key, text in own.items() if text != others[key])


def refuse_too_many(kept: int) -> None:
    if kept > MOST_KEPT:
        raise InputError(f"A page keeps at most {MOST_KEPT} curves, not {kept:,}.")


def unnamed(scenario: Scenario) -> Scenario:
    """What a kept curve starts from, as the scenario's name is not the curve's."""
    return replace(scenario, name="")


def _texts(scenario: Scenario) -> dict[str, str]:
    texts = {key: link_text(value) for key, value in scenario.values.items()} | dict.fromkeys(TABLES, "")
    return (
        texts
        | {key: schedule_link.pack(each) for key, each in scenario.tables.items()}
        | {"name": scenario.name}
    )


def _escaped(text: str) -> str:
    """Only what would end or alter a value, since the link escapes the rest."""
    return re.sub("[%&+#]", lambda sign: f"%{ord(sign[0]):X}", text)
