"""An uploaded schedule or release profile, and the preview of the one in use."""

import io
from typing import Any

import mobmc_core as mc
from mobmc_core.inputs._schedules import BY_MASS
from mobmc_web.results.figures import notice_view
from mobmc_web.results.formatting import time_unit
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.amounts import Unit, chosen_unit
from mobmc_web.topics.common.schedule_file import with_schedule
from mobmc_web.topics.common.table_reading import reading_of
from mobmc_web.topics.registry import MODELS
from mobmc_web.ui.requests.lanes import Message, field, scenario_of
from mobmc_web.ui.requests.picks import LABELS, number_in, picks_in, reading_view

_PREVIEW_ROWS = 7
_LABELS = LABELS | {
    "molar_mass": "The molar mass",
    "time_column": "The column of times",
    "rate_column": "The column of rates",
    "time_unit": "The times' unit",
    "rate_unit": "The rates' unit",
    "skip_columns": "A column to leave out",
    "total": "The total",
}


def read_table(table: str, content: bytes, request: Message) -> Message:
    """The link with this table and what was understood, or the refusal. Both have the columns' roles."""
    scenario, picks = _scenario_for(request), _picks(field(request, "picks", dict, {}))
    reply: Message = {"table": table, "page": scenario.page}
    try:
        scenario, notices = with_schedule(scenario, io.BytesIO(content), table, **picks)
    except mc.ParameterError as error:
        label = _LABELS.get(error.parameter, error.parameter)
        reply |= _columns(reading_of(error))
        return reply | {"error": f"{label} {error.reason}.", "needs": error.parameter}
    except mc.InputError as error:
        text = str(error)
        reply |= _columns(reading_of(error))
        return reply | {"error": f"{text[:1].upper()}{text[1:].rstrip('.')}."}
    reply |= _columns(scenario.tables[table].reading)
    return reply | {
        "query": scenario.query,
        "link": scenario.link,
        "notices": [*map(notice_view, notices)],
        "by_mass": any(notice.text.startswith(BY_MASS) for notice in notices),
    }


def _columns(reading: mc.TableReading | None) -> Message:
    """The reading, and the shorter `outline` of it that the reply has also."""
    if reading is None:
        return {}

    def first(*roles: str) -> int | None:
        return next((each.number for role in roles for each in reading.columns if each.role == role), None)

    outline = {
        "columns": [
            {
                "number": each.number,
                "title": each.title,
                "unit": each.unit,
                "first": ", ".join(each.cells[:3]),
            }
            for each in reading.columns
        ],
        "time_column": first("time", "day", "stop", "stop_day", "duration"),
        "rate_column": first("rate", "amount", "cumulative"),
        "gives_lengths": bool(first("stop", "stop_day", "duration", "amount", "cumulative")),
    }
    return reading_view(reading) | {"outline": outline}


def preview(request: Message) -> Message:
    """The header, the first rows and the last, of a table in the request's settings."""
    scenario = scenario_of(request)
    schedule = scenario.tables.get(field(request, "table", str, "schedule"))
    if schedule is None:
        raise mc.InputError("These settings have no such table.")
    size = schedule.times.size
    unit, seconds = time_unit(schedule.times[-1])
    chosen = chosen_unit(scenario.values)
    rate = chosen.fitting(float(schedule.rates.max()), rate=True) if chosen else Unit("1/s")
    shown = sorted({*range(min(size, _PREVIEW_ROWS)), size - 1})
    rows = [
        [f"{schedule.times[row] / seconds:.6g}", f"{schedule.rates[row] / rate.size:.6g}"] for row in shown
    ]
    if size > len(shown):
        rows.insert(-1, ["…", f"{size - len(shown):,} more"])
    return {"rows": [[f"Time ({unit})", f"Rate ({rate.name})"], *rows]}


def _scenario_for(request: Message) -> Scenario:
    """The present settings, or the defaults of the page that takes schedules if this one does not."""
    topic = next(each for each in MODELS.values() if each.form.has_schedule)
    return scenario_of(request) if request.get("page") == topic.name else topic.scenario()


def _picks(form: Message) -> dict[str, Any]:
    names = ("time_column", "rate_column", "time_unit", "rate_unit", "total")
    texts = {name: field(form, name, str, "").strip() or None for name in names}
    columns = {name: number_in(texts[name]) for name in names[:2] if texts[name]}
    skipped = [*map(number_in, field(form, "skip_columns", list, []))]
    return texts | columns | {"skip_columns": skipped} | picks_in(form)
