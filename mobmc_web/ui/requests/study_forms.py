"""The study's forms, which speak in the units of the boxes, to and from a `Study`, which is in SI units."""

from typing import Any

from mobmc_core import InputError
from mobmc_web.scenario import Parameter, Scenario
from mobmc_web.scenario.form import TABLES
from mobmc_web.scenario.notation import link_text, pretty_unit
from mobmc_web.scenario.study import Span, Study, list_items, tidied
from mobmc_web.studies.live import MOST_VALUES, LiveSweep
from mobmc_web.studies.ranges import Range, family_range, is_numeric, studied_rows, usual_range
from mobmc_web.ui.requests.lanes import Message, field, scenario_of

_BOXES = {"from": "From", "to": "To", "list": "Values"}


def offers(request: Message) -> Message:
    """The settings that can be studied, each with ranges for a curve and for a family, in its box's unit."""
    scenario = scenario_of(request)

    def offer(row: Parameter) -> Message:
        entry: Message = {"key": row.key, "name": row.name, "unit": pretty_unit(row.box_unit)}
        if is_numeric(row):
            ranges = {"curve": usual_range, "family": family_range}
            # What is round in molecules is not so by mass.
            slack = 0.05 if row.molecules_per_box_unit else 1e-6
            entry |= {
                use: _typed(row, choose(row, scenario[row.key]), slack) for use, choose in ranges.items()
            }
        return entry

    return {"settings": [offer(scenario.shown(row.key)) for row in studied_rows(scenario)]}


def _typed(row: Parameter, span: Range, slack: float = 1e-6) -> Message:
    low, high = (round(end) if row.kind == "count" else tidied(row, end, end * slack) for end in span[:2])
    return {"from": row.box_text(low), "to": row.box_text(high), "log": span.log}


def from_form(scenario: Scenario, request: Message) -> Study:
    axes = field(request, "axes", list)
    if not 1 <= len(axes) <= 2 or not all(isinstance(axis, dict) for axis in axes):
        raise InputError("A sweep takes one setting, or two.")
    choices = {key: field(request, key, str, "") for key in ("plot", "draw", "scale")}
    return Study.from_fields({"sweep": [_span_text(scenario, axis) for axis in axes], **choices})


def _span_text(scenario: Scenario, axis: Message) -> str:
    if field(axis, "key", str) not in scenario.parameters:
        raise InputError("Choose a setting of this page to sweep.")
    if untouched := field(axis, "text", str, ""):
        return untouched  # The boxes round what they show.
    row = scenario.shown(axis["key"])
    if not is_numeric(row):
        # A table's choice would need a file.
        usable = [value for value, _ in row.choices if value in scenario.tables or value not in TABLES]
        return f"{row.key}={','.join(usable or ('off', 'on'))}"
    if "list" in axis:
        return f"{row.key}={','.join(map(link_text, _values_in(scenario, axis, 'list')))}"
    return f"{row.key}={_range_text(scenario, axis)}"


def _values_in(scenario: Scenario, axis: Message, box: str) -> list[Any]:
    row, text = scenario.shown(axis["key"]), field(axis, box, str)
    try:
        items = list_items(text.rstrip(",; ")) if box == "list" else [text]
        return [row.read(item, from_box=True, molar_mass=scenario.values.get("molar_mass")) for item in items]
    except InputError as error:
        raise InputError(f"“{_BOXES[box]}” of {row.name} {error}.") from None


def _range_text(scenario: Scenario, axis: Message) -> str:
    row, count, log = scenario.shown(axis["key"]), field(axis, "count", str).strip(), bool(axis.get("log"))
    ends = _values_in(scenario, axis, "from") + _values_in(scenario, axis, "to")
    if not (count.isascii() and count.isdecimal() and len(count) < 9 and 2 <= int(count) <= MOST_VALUES):
        raise InputError(
            f"“Points” of {row.name} must be a whole number from 2 to {MOST_VALUES}. For one value, choose a list."
        )
    if None in ends or ends[0] == ends[1]:
        raise InputError(f"“From” and “To” of {row.name} must be two different numbers.")
    if log and min(ends) <= 0:
        raise InputError(
            f"Logarithmic steps of {row.name} cannot reach 0. Start above it, or choose even steps."
        )
    rounding = "" if row.molecules_per_box_unit else ":round"  # It would round the count of molecules.
    return f"{':'.join(map(link_text, ends))}:{count}{':log' * log}{rounding}"


def as_form(live: LiveSweep) -> Message:
    texts = {Span.read(live.scenario, text).row.key: text for text in live.study.sweep}

    def axis(span: Span) -> Message:
        row = live.scenario.shown(span.row.key)
        entry: Message = {"key": row.key, "name": row.name, "unit": pretty_unit(row.box_unit)}
        entry |= {
            "text": texts[row.key],
            "values": [*map(link_text, span.values)],
            "numeric": span.is_numeric,
        }
        if span.is_numeric:
            entry |= _typed(row, Range(span.values[0], span.values[-1], span.log)) | {
                "count": len(span.values)
            }
        if is_numeric(row) and ":" not in texts[row.key]:
            entry["list"] = ", ".join(map(row.box_text, span.values))
        return entry

    grid = live.grid
    return {
        "axes": [axis(span) for span in (grid.x, grid.second) if span],
        "plot": live.study.plot,
        "draw": "map" if grid.is_map else "curves",
        "scale": live.study.scale,
    }
