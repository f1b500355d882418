"""A page's view as a TOML file that people can read and edit."""

import difflib
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from itertools import groupby, islice
from typing import Any

import tomli_w

import mobmc_core as mc
from mobmc_core.inputs._text import decode, quoted
from mobmc_web.scenario.form import MOST_PROFILE_ROWS, TABLES, Form
from mobmc_web.scenario.notation import exact
from mobmc_web.scenario.parameter import Parameter
from mobmc_web.scenario.scenario import Scenario, ScenarioError, form_named
from mobmc_web.scenario.study import Study
from mobmc_web.scenario.view import View, refuse_too_many, unnamed

# Format 2 adds a [study], and 3 the [[kept]] curves. A file has the lowest format that holds it.
# A new setting needs no new format, as its default keeps old results.
FORMATS = (1, 2, 3)
MAX_BYTES = 6_000_000  # Holds the longest tables at full precision.

_MAX_ROWS = 100_000 + MOST_PROFILE_ROWS
_MOST_SIGNS = {"=": 2000, "[": _MAX_ROWS + 2000, ",": 2 * _MAX_ROWS + 2000, "\n": 5 * _MAX_ROWS, "\\": 10_000}
# tomllib takes time quadratic in the parts of a dotted key, and a scenario has no such keys.
_DOTTED_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){3}""")


def dump_scenario(scenario: Scenario, study: Study | None = None) -> str:
    return dump_view(View(scenario, study=study))


def dump_view(view: View) -> str:
    """Every setting with its unit. `load_view` gives back exactly the same values."""
    scenario = view.scenario
    lines = [
        f"# Saved by mobmc {mc.__version__}. Load it on its page, or run: mobmc {scenario.page} FILE",
        '# A value with a unit goes in quotes, as in "24 h". A bare number is in SI units.',
        _assignment("format", 3 if view.kept else 2 if view.study else 1),
        _assignment("page", scenario.page),
        _assignment("name", scenario.name),
    ]
    for group, rows in groupby(scenario.parameters.values(), key=lambda row: row.group):
        lines += ["", f"# {group}"]
        for row in rows:
            empty = f' ("" means {row.when_empty})' if row.when_empty else ""
            lines.append(f"{_assignment(row.key, _typed(row, scenario[row.key])):<32} # {row.label}{empty}")
    for key, table in scenario.tables.items():
        lines += ["", f"# The {key}: time in s, rate in 1/s", *_table_lines(key, table)]
    if view.study:
        lines += ["", "# A sweep, in the words of the command's options", "[study]"]
        lines += [_assignment(key, value) for key, value in view.study.fields.items()]
    for curve in view.kept:
        lines += [
            "",
            "# A kept curve. What it leaves out is as above.",
            "[[kept]]",
            *_kept_lines(curve, scenario),
        ]
    text = "\n".join(lines) + "\n"
    if view.kept and (len(text.encode()) > MAX_BYTES or _has_too_many_signs(text)):
        raise mc.InputError(
            f"The kept curves have tables of their own, and one file holds {_MAX_ROWS:,} rows in all. "
            "Go back to such a curve, remove it, and save it in a file of its own."
        )
    return text


def _kept_lines(curve: Scenario, scenario: Scenario) -> list[str]:
    """It has all its settings, so that an edit to those above leaves it as it was kept."""
    lines = [_assignment("name", curve.name)]
    lines += [_assignment(key, _typed(row, curve[key])) for key, row in curve.parameters.items()]
    for key in TABLES:
        own, above = (_table_lines(key, each.tables.get(key)) for each in (curve, scenario))
        lines += own if own != above else []
    return lines


def _table_lines(key: str, table: mc.Schedule | None) -> list[str]:
    if table is None:
        return [f"{key} = []"]
    pairs = zip(table.times.tolist(), table.rates.tolist(), strict=True)
    return [f"{key} = [", *(f"  [{time!r}, {rate!r}]," for time, rate in pairs), "]"]


def load_scenario(data: bytes, forms: Mapping[str, Form]) -> Scenario:
    return load_view(data, forms).scenario


def load_view(data: bytes, forms: Mapping[str, Form]) -> View:
    """The view in a file's content. Settings that it leaves out have their defaults.

    The InputError names the key or the line, and the cause.
    """
    settings = _parse(data)
    version = _take(settings, "format", "format = 1")
    if isinstance(version, bool) or version not in (*FORMATS, *map(str, FORMATS)):
        raise mc.InputError(
            f"The file has format {quoted(str(version))}, and this release reads formats 1 to {FORMATS[-1]}."
        )
    study, kept = _take(settings, "study"), _take(settings, "kept")
    page = _take(settings, "page", " or ".join(f'page = "{page}"' for page in forms))
    form = form_named(page.strip().lower() if isinstance(page, str) else page, forms)
    defaults = Scenario.build(form)
    scenario = _changed(defaults, dict(defaults.meant(settings)), may_drop_tables=False)
    return View(
        scenario,
        () if kept is None else _kept(kept, scenario),
        None if study is None else _study(study, scenario),
    )


def _changed(scenario: Scenario, settings: dict[str, Any], *, may_drop_tables: bool) -> Scenario:
    for table, choice in TABLES.items() if scenario.form.has_schedule else ():
        rows = _take(settings, table)
        if may_drop_tables and rows == []:
            settings[table] = None
        elif rows is not None:
            settings[table] = _table(table, rows)
            settings.setdefault(*choice)
    for key, value in settings.items():
        if isinstance(value, dict):
            raise mc.InputError(
                f"A scenario has no sections such as {quoted(key)}: write each key on its own."
            )
    return scenario.changed(settings)


def _kept(sections: Any, scenario: Scenario) -> tuple[Scenario, ...]:
    if not (isinstance(sections, list) and all(isinstance(each, dict) for each in sections)):
        raise mc.InputError(
            "A kept curve is a section: [[kept]], with two brackets, and under it lines such as beta = 0."
        )
    refuse_too_many(len(sections))
    curves = []
    for number, settings in enumerate(sections, start=1):
        try:
            curves.append(_changed(unnamed(scenario), settings, may_drop_tables=True))
        except mc.InputError as error:
            raise mc.InputError(f"Kept curve {number}: {error}") from None
    return tuple(curves)


def _study(fields: Any, scenario: Scenario) -> Study:
    if not isinstance(fields, dict):
        raise mc.InputError(
            'A study is a section: [study], and under it a line such as sweep = ["beta=0:2:11"].'
        )
    for key in fields.keys() & {*scenario.parameters, "name", *TABLES}:
        raise mc.InputError(f"“{key}” is a setting, so its line belongs above [study].")
    study = Study.from_fields(fields)
    try:
        study.spans(scenario)
    except mc.InputError as error:
        raise ScenarioError({"study": f"The study's sweep: {str(error).rstrip('.')}."}) from None
    return study


def _assignment(key: str, value: Any) -> str:
    return tomli_w.dumps({key: value}).strip()


def _typed(row: Parameter, value: Any) -> Any:
    """The value in its box's unit where that loses nothing, and otherwise in SI."""
    if value is None:
        return ""
    if row.kind != "number" or not row.box_unit:
        return value
    row = row.around(value)
    shown = exact(float(Decimal(repr(value)) / Decimal(repr(row.si_per_box_unit))))
    if row.unit == "rad":
        shown = row.box_text(value)
    if len(shown) < 12 and row.read(text := f"{shown} {row.box_unit}") == value:
        return text
    return f"{exact(value)} {row.unit}" if row.unit else value


def _parse(data: bytes) -> dict[str, Any]:
    if len(data) > MAX_BYTES:
        raise mc.InputError(f"The file is larger than {MAX_BYTES // 10**6} MB, which is the limit.")
    text = _text(data)
    if _has_too_many_signs(text) or any(islice(_DOTTED_KEY.finditer(text), 100, None)):
        raise mc.InputError(
            f"The file holds more than a scenario can: its settings and {_MAX_ROWS:,} rows of tables."
        )
    try:
        settings = tomllib.loads(text)
        if "0x" in text or "0o" in text or "0b" in text:
            repr(settings)  # In these bases tomllib takes integers that are too long for a message to quote.
        return settings
    except tomllib.TOMLDecodeError as error:
        raise mc.InputError(_syntax_message(str(error), text)) from None
    except (RecursionError, ValueError):
        raise mc.InputError(
            "The file has brackets nested too deeply, or a number that is too long."
        ) from None


def _has_too_many_signs(text: str) -> bool:
    return any(text.count(sign) > most for sign, most in _MOST_SIGNS.items())


def _text(data: bytes) -> str:
    try:
        text, encoding = decode(data)
    except mc.InputError:
        text, encoding = "", ""
    if not encoding.startswith("UTF") or "\x00" in text:
        raise mc.InputError("The file is not text in UTF-8, as TOML must be. Save it with that encoding.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def _syntax_message(error: str, text: str) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)$", error)
    if place is None:
        return "The file is not valid TOML at its end. Is it cut short, or a quote or bracket left open?"
    line = text.split("\n")[int(place[1]) - 1]
    cause = (
        "it sets a key a second time"
        if "overwrite" in error
        else 'write key = 1.5 or key = "10 µm", with straight quotes'
    )
    return f"Line {place[1]}, {quoted(line)}, is not valid TOML: {cause}."


def _take(settings: dict[str, Any], key: str, needed_line: str = "") -> Any:
    """Removes one of the file's own keys, which are not settings of a page."""
    if key in settings:
        return settings.pop(key)
    for written in settings:
        if difflib.get_close_matches(written.lower()[:40], [key], cutoff=0.75):
            raise mc.InputError(f"{quoted(written)} is not a key of a scenario. Did you mean “{key}”?")
    if needed_line:
        raise mc.InputError(f"The file is not a scenario, or lacks the line {needed_line}.")
    return None


def _table(key: str, rows: Any) -> mc.Schedule:
    if not isinstance(rows, list):
        raise mc.InputError(f'The {key} must be a list of [time, rate] rows, such as [[0, 1], ["8 h", 2]].')
    times, rates = [], []
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list) or len(row) != 2:
            raise mc.InputError(f"Row {number} of the {key} must be a pair, [time, rate].")
        try:
            times.append(_cell(row[0], "s"))
            rates.append(_cell(row[1], "1/s"))
        except mc.InputError as error:
            raise mc.InputError(f"Row {number} of the {key}: {error}.") from None
        if number > 1 and times[-1] <= times[-2]:
            raise mc.InputError(f"Row {number} of the {key}: times must increase.")
    try:
        return mc.Schedule(times, rates)
    except mc.InputError as error:
        raise mc.InputError(f"The {key}'s {error}.") from None


def _cell(value: Any, unit: str) -> float:
    is_plain = type(value) in (int, float) and 0 <= value < 1e300  # Spares long tables the slower checks.
    if (number := float(value) if is_plain else mc.parse_quantity(value, unit)) < 0:
        raise mc.InputError(f"{number:g} {unit} is negative")
    return number
