"""An uploaded schedule or release profile, and the preview of the one in use."""

import io
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import mobmc_core as mc
from mobmc_core.inputs._schedules import BY_MASS, outline_of
from mobmc_web.results.figures import notice_view
from mobmc_web.results.formatting import time_unit
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.schedule_file import with_schedule
from mobmc_web.topics.registry import MODELS
from mobmc_web.ui.requests.lanes import Message, field, scenario_of

_PREVIEW_ROWS = 7
_LABELS = {
    "molar_mass": "The molar mass",
    "time_column": "The column of times",
    "rate_column": "The column of rates",
    "time_unit": "The times' unit",
    "rate_unit": "The rates' unit",
    "skip_columns": "A column to leave out",
    "total": "The total",
}


def read_table(table: str, content: bytes, request: Message) -> Message:
    """The link with this table and what was understood, or the refusal. Both list the columns to pick from."""
    scenario, picks = _scenario_for(request), _picks(field(request, "picks", dict, {}))
    reply: Message = {"table": table, "page": scenario.page}
    with suppress(ValueError):  # The reading below reports it.
        reply["outline"] = asdict(outline_of(io.BytesIO(content)))
    try:
        scenario, notices = with_schedule(scenario, io.BytesIO(content), table, **picks)
    except mc.ParameterError as error:
        label = _LABELS.get(error.parameter, error.parameter)
        return reply | {"error": f"{label} {error.reason}.", "needs": error.parameter}
    except ValueError as error:
        text = str(error)
        return reply | {"error": f"{text[:1].upper()}{text[1:].rstrip('.')}."}
    return reply | {
        "query": scenario.query,
        "link": scenario.link,
        "notices": [*map(notice_view, notices)],
        "by_mass": any(notice.text.startswith(BY_MASS) for notice in notices),
    }


def preview(request: Message) -> Message:
    """The header, the first rows and the last, of a table in the request's settings."""
    schedule = scenario_of(request).tables.get(field(request, "table", str, "schedule"))
    if schedule is None:
        raise ValueError("These settings have no such table.")
    size = schedule.times.size
    unit, seconds = time_unit(schedule.times[-1])
    shown = sorted({*range(min(size, _PREVIEW_ROWS)), size - 1})
    rows = [[f"{schedule.times[row] / seconds:.6g}", f"{schedule.rates[row]:.6g}"] for row in shown]
    if size > len(shown):
        rows.insert(-1, ["…", f"{size - len(shown):,} more"])
    return {"rows": [[f"Time ({unit})", "Rate (1/s)"], *rows]}


def _scenario_for(request: Message) -> Scenario:
    """The present settings, or the defaults of the page that takes schedules if this one does not."""
    topic = next(each for each in MODELS.values() if each.form.has_schedule)
    return scenario_of(request) if request.get("page") == topic.name else topic.scenario()


def _picks(form: Message) -> dict[str, Any]:
    names = ("time_column", "rate_column", "time_unit", "rate_unit", "total")
    texts = {name: field(form, name, str, "").strip() or None for name in names}
    # By number, since a title may be a number too.
    columns = {name: _column(texts[name]) for name in names[:2] if texts[name]}
    return texts | columns | {"skip_columns": [*map(_column, field(form, "skip_columns", list, []))]}


def _column(number: object) -> int:
    if not (isinstance(number, str) and number.isdecimal() and len(number) < 5):
        raise ValueError("A column is picked by its number.")
    return int(number)
