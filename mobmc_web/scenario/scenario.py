"""A checked set of settings for one page, and its form as a link."""

import difflib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any
from urllib.parse import parse_qs, quote

import mobmc_core as mc
from mobmc_web.scenario import schedule_link
from mobmc_web.scenario.flow import checked_channel
from mobmc_web.scenario.form import MOST_PROFILE_ROWS, TABLES, Form
from mobmc_web.scenario.notation import link_text, printable
from mobmc_web.scenario.parameter import Parameter

LINK_VERSION = "1"
MAX_NAME_LENGTH = 200
_MAX_LINK_LENGTH = 3_000_000
_MAX_LINK_FIELDS = 200
# The parts of a link that are no settings: see `view.py`.
_VIEW_KEYS = ("keep", "job", "sweep", "plot", "draw", "scale")
_CHANGED = " (changed)"
_GEOMETRY = ("r0", "a_rx", "a_tx")
_LENGTH = Parameter(key="", group="", label="", help="", default=None, unit="m")
_SURFACE = ("receiver", "reactivity")

# What is wrong, by key. Each message is a sentence that names its field.
Problems = dict[str, str]


class ScenarioError(mc.InputError):
    def __init__(self, problems: Problems) -> None:
        # Messages quote what was typed, and a control character could garble a terminal or a log.
        super().__init__(printable(" ".join(list(dict.fromkeys(problems.values()))[:3])))
        self.problems = problems


class Refusal(mc.ParameterError):
    """The core's refusal of a scenario, with the setting named as the user knows it."""

    def __init__(self, parameter: str, reason: str, label: str) -> None:
        super().__init__(parameter, reason)
        self.args, self._label = (parameter, reason, label), label

    def __str__(self) -> str:
        return f"{self._label} {self.reason.rstrip('.')}."


@dataclass(frozen=True, eq=False)
class Scenario:
    """Make one with `build`, `from_query` or `changed`; they check everything. `scenario[key]` is in SI."""

    form: Form
    values: Mapping[str, Any]
    name: str = ""
    schedule: mc.Schedule | None = None
    profile: mc.Schedule | None = None

    @classmethod
    def build(cls, form: Form, values: Mapping[str, Any] | None = None) -> "Scenario":
        """The page's defaults with `values` applied, as by `changed`."""
        defaults = cls(form, MappingProxyType({row.key: row.default for row in form.rows}))
        return defaults.changed(values) if values else defaults

    @classmethod
    def from_query(cls, form: Form, query: str) -> "Scenario":
        defaults, values = cls.build(form), query_fields(query)
        return defaults.changed(defaults.meant(values)) if values else defaults

    def meant(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        """What a user wrote, with an argument of the channel under the key that it has on this page.

        The argument's own name is another setting's here. It is taken for the argument only if that setting would
        be the one idle setting given, which is never so in a link or a file that holds them all.
        """
        for name, key in self.form.renamed.items():
            if name in values and key not in values:
                renamed = {key if each == name else each: value for each, value in values.items()}
                trial = self.merged(
                    {each: value for each, value in values.items() if each != name} | {key: 1e-30}
                )[0]
                if all(trial.applies(each) for each in renamed if each in self.parameters):
                    return renamed
        return values

    def changed(self, values: Mapping[str, Any]) -> "Scenario":
        """A copy with these settings: SI numbers or typed text, and also "name" and the `TABLES`."""
        scenario, problems = self.merged(values)
        if problems:
            raise ScenarioError(problems)
        return scenario

    def merged(self, values: Mapping[str, Any], *, from_boxes: bool = False) -> tuple["Scenario", Problems]:
        """Like `changed`, but a bad setting keeps its present value and is reported."""
        merged: dict[str, Any] = {**self.values, "name": self.name}
        merged |= {table: getattr(self, table) for table in TABLES}
        problems: Problems = {}
        # An amount by mass needs the molar mass first.
        for key in sorted(values, key=lambda key: key != "molar_mass"):
            try:
                merged[key] = self._read(key, values[key], from_boxes, merged.get("molar_mass"))
            except mc.InputError as error:
                problems[key] = str(error)
        for group, find_clash in ((_GEOMETRY, _overlap), (_SURFACE, _idle_reactivity)):
            known, keys = {**self.form.held, **merged}, [key for key in group if key not in self.form.held]
            if all(key in merged for key in keys) and (clash := find_clash(known)):
                problems |= {key: clash for key in keys if merged[key] != self[key]}
                merged |= {key: self[key] for key in keys}
        if refusal := self._channel_refusal(merged):
            changed = [key for key in self.form.channel_keys.values() if merged[key] != self[key]]
            changed.sort(key=lambda key: key != refusal.parameter)
            alone = ([key] for key in changed if not self._channel_refusal(merged | {key: self[key]}))
            for key in next(alone, changed):
                problems[key], merged[key] = self._in_words(refusal, from_boxes), self[key]
        name, schedule, profile = (merged.pop(key) for key in ("name", *TABLES))
        if schedule is not None and schedule.interpolation != merged["interpolation"]:
            schedule = mc.Schedule(schedule.times, schedule.rates, merged["interpolation"])
        return Scenario(self.form, MappingProxyType(merged), name, schedule, profile), problems

    def _channel_of(self, values: Mapping[str, Any]) -> mc.Channel:
        given = {name: values[key] for name, key in self.form.channel_keys.items()}
        return checked_channel(**self.form.held, **given)

    def _channel_refusal(self, values: Mapping[str, Any]) -> mc.ParameterError | None:
        try:
            self._channel_of(values)
        except mc.ParameterError as error:
            return mc.ParameterError(self.form.renamed.get(error.parameter, error.parameter), error.reason)
        return None

    def _in_words(self, error: mc.ParameterError, from_box: bool) -> str:
        """A box is known by its label, and a link's setting by its key."""
        row, reason = self.parameters[error.parameter], error.reason
        if not from_box:
            return f"{row.name_with_key} {reason}."
        for name, key in self.form.channel_keys.items():
            if "_" in name:
                reason = reason.replace(name, f"“{self.parameters[key].label}”")
        return f"“{row.label}” {reason}."

    def displayed_like(self, other: "Scenario") -> "Scenario":
        """These settings, shown as the `other` is. That may be by mass, so a missing molar mass comes from it too."""
        shown = {key: other[key] for key, row in self.parameters.items() if row.affects == "display"}
        if "molar_mass" in self.values and self["molar_mass"] is None:
            shown["molar_mass"] = other["molar_mass"]
        return self.changed(shown)

    def derived_from(self, before: "Scenario") -> "Scenario":
        """A name stands for the settings that it was given to, so it is marked once they have changed."""
        if not self.name or self.name != before.name or self.name.endswith(_CHANGED):
            return self
        if self._model == before._model:
            return self
        return replace(self, name=self.name[: MAX_NAME_LENGTH - len(_CHANGED)] + _CHANGED)

    @property
    def _model(self) -> tuple[Any, ...]:
        return self.tables, [self[key] for key, row in self.parameters.items() if row.affects == "model"]

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and (self.page, self.query) == (other.page, other.query)

    def __hash__(self) -> int:
        return hash((self.page, self.query))

    @property
    def parameters(self) -> dict[str, Parameter]:
        return self.form.parameters

    @property
    def page(self) -> str:
        return self.form.page

    def shown(self, key: str) -> Parameter:
        """A setting's row, with an amount in the chosen unit."""
        return self.parameters[key].shown_with(self.values)

    def applies(self, key: str) -> bool:
        """False for a setting that another one makes idle, such as a ramp's end under a constant target."""
        condition = self.parameters[key].shown_when
        return condition is None or (self[condition[0]] in condition[1] and self.applies(condition[0]))

    @cached_property
    def channel(self) -> mc.Channel:
        return self._channel_of(self.values)

    @cached_property
    def query(self) -> str:
        """Every setting in SI, so that a link outlives any change of default.

        Tables follow a "#", which browsers keep to themselves, as servers refuse long addresses.
        """
        parts = [f"v={LINK_VERSION}"]
        parts += [f"{key}={quote(link_text(value), safe='')}" for key, value in self.values.items()]
        if self.name:
            parts.append(f"name={quote(self.name, safe='')}")
        fragment = "&".join(f"{key}={schedule_link.pack(table)}" for key, table in self.tables.items())
        return "&".join(parts) + (fragment and f"#{fragment}")

    @property
    def tables(self) -> dict[str, mc.Schedule]:
        return {key: table for key in TABLES if (table := getattr(self, key)) is not None}

    @property
    def link(self) -> str:
        """The address of this scenario, relative to the app's root."""
        return f"{self.form.route}?{self.query}"

    @contextmanager
    def refusals_in_words(self) -> Iterator[None]:
        try:
            yield
        except mc.ParameterError as error:
            if error.parameter not in self.parameters:
                raise
            raise Refusal(error.parameter, error.reason, self.parameters[error.parameter].name) from error

    def _read(self, key: str, value: Any, from_box: bool, molar_mass: float | None) -> Any:
        if key == "name":
            return _checked_name(value)
        if key in TABLES and self.form.has_schedule:
            return _checked_table(key, value)
        if key not in self.parameters:
            raise mc.InputError(self._unknown(str(key)[:40]))
        row = self.shown(key) if from_box else self.parameters[key]
        try:
            return row.read(value, from_box=from_box, molar_mass=molar_mass)
        except mc.InputError as error:
            raise mc.InputError(f"{row.name if from_box else row.name_with_key} {error}.") from None

    def _unknown(self, key: str) -> str:
        if key in self.form.absent:
            return f"“{key}” cannot be set here: {self.form.absent[key]}."
        guesses = difflib.get_close_matches(key.lower(), [*self.parameters, "name"], n=1)
        hint = f" Did you mean “{guesses[0]}”?" if guesses else ""
        return f"“{key}” is not a setting of the {self.page} page.{hint}"


def link_fields(query: str) -> dict[str, list[str]]:
    """All the texts that a link's query and fragment give for each key."""
    if not isinstance(query, str) or len(query) > _MAX_LINK_LENGTH:
        raise ScenarioError({"link": f"A link is text of at most {_MAX_LINK_LENGTH:,} characters."})
    text = query.removeprefix("?").replace("#", "&", 1)
    try:
        return parse_qs(text, keep_blank_values=True, max_num_fields=_MAX_LINK_FIELDS)
    except ValueError:
        raise ScenarioError({"link": f"A link has at most {_MAX_LINK_FIELDS} fields."}) from None


def query_fields(query: str) -> dict[str, str]:
    """The settings in a link, as text."""
    settings = {key: texts[-1] for key, texts in link_fields(query).items() if key not in _VIEW_KEYS}
    version = settings.pop("v", LINK_VERSION)
    if version != LINK_VERSION:
        reason = f"The link has format “{version[:20]}”, and this release reads format {LINK_VERSION}."
        raise ScenarioError({"link": reason})
    return settings


def _overlap(values: Mapping[str, Any]) -> str:
    try:
        mc.Channel(**{key: values[key] for key in _GEOMETRY})
    except mc.ParameterError:
        r0, contact = (
            _LENGTH.spoken(float(f"{each:g}")) for each in (values["r0"], values["a_rx"] + values["a_tx"])
        )
        radii = "the two radii a_rx + a_tx" if values["a_tx"] else "the receiver's radius a_rx"
        return (
            f"The starting distance r0 ({r0}) must exceed {radii} ({contact}), "
            "or the carrier starts on the receiver."
        )
    return ""


def _idle_reactivity(values: Mapping[str, Any]) -> str:
    try:
        mc.Channel(**{key: values[key] for key in _SURFACE})
    except mc.ParameterError as error:
        return f"The reactivity {error.reason}. Leave it empty, or choose the absorbing receiver."
    return ""


def _checked_name(name: Any) -> str:
    if not isinstance(name, str) or len(name) > MAX_NAME_LENGTH:
        raise mc.InputError(f"The name must be text of at most {MAX_NAME_LENGTH} characters.")
    return printable(name).strip()


def _checked_table(key: str, table: Any) -> mc.Schedule | None:
    if isinstance(table, str):
        try:
            table = schedule_link.unpack(table) if table else None
        except mc.InputError as error:
            raise mc.InputError(f"The link's {key} {error}.") from None
    if table is not None and not isinstance(table, mc.Schedule):
        raise mc.InputError(f"The {key} must be a table of times and rates.")
    if key == "profile" and table is not None and table.times.size > MOST_PROFILE_ROWS:
        raise mc.InputError(
            f"A release profile has at most {MOST_PROFILE_ROWS:,} rows, not {table.times.size:,}."
        )
    return table


def form_named(page: object, forms: Mapping[str, Form]) -> Form:
    if not isinstance(page, str) or page not in forms:
        raise ScenarioError({"page": f"The page must be one of {', '.join(forms)}, not {page!r:.40}."})
    return forms[page]
