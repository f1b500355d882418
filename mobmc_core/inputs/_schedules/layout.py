"""Which columns make the schedule. One that could change its meaning is used, or the file is refused."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from mobmc_core._validation import InputError

from ..._validation import ParameterError
from .._column import Column
from .._roles import Columns, Field, Kind, Name, Role, words
from .._roles.header_units import Measure
from .._roles.moments import Content
from .._text import quoted
from . import roles
from .rows import EXAMPLE


@dataclass(frozen=True)
class Picks:
    """The arguments that name the two main columns, and leave it to their contents what role each has."""

    time_column: Name | None = None
    rate_column: Name | None = None
    time_unit: str | None = None
    rate_unit: str | None = None
    skip_columns: Sequence[Name] = ()


@dataclass
class Layout:
    """The columns in use, by what they give, and the `rest`."""

    time: Field | None = None
    day: Field | None = None
    stop: Field | None = None
    stop_day: Field | None = None
    duration: Field | None = None
    interval: Field | None = None
    repeats: Field | None = None
    rate: Field | None = None
    amount: Field | None = None
    event: Field | None = None
    rest: list[Field] = field(default_factory=list)  # With those that may switch the pump, or group the rows.
    is_picked: bool = False  # The user has named both columns, and so has seen the others.

    @property
    def used(self) -> list[Field]:
        return [each for each in vars(self).values() if isinstance(each, Field)]

    @property
    def has_records(self) -> bool:
        """Whether these are dosing records, as NONMEM and Monolix read them: one unit of time serves all."""
        names = {each.words for each in self.used}
        return self.amount is not None and bool(
            self.event or self.repeats or names & {"amt", "tinf", "dur", "ii", "infusion duration"}
        )


def layout_of(columns: Columns, picks: Picks) -> Layout:
    for name in picks.skip_columns:
        columns.reserve("skip_columns", name)
    if picks.time_column is not None and picks.time_column == picks.rate_column:
        raise ParameterError("rate_column", "must differ from the column of times")
    time = None if picks.time_column is None else columns.reserve("time_column", picks.time_column)
    rate = None if picks.rate_column is None else columns.reserve("rate_column", picks.rate_column)
    layout = Layout(
        is_picked=bool(time or any(map(columns.named, roles.WHEN)))
        and bool(rate or any(map(columns.named, roles.HOW_MUCH)))
    )
    _choose_times(layout, columns, time)
    _choose_amounts(layout, columns, rate, picks.rate_unit)
    layout.event = _take(columns, roles.EVENT)
    if layout.interval:
        layout.repeats = _take_one_of(columns, (roles.DOSES, roles.ADDITIONAL), columns.guess(roles.DOSES))
    elif counts := columns.named(roles.DOSES) + columns.named(roles.ADDITIONAL):
        raise InputError(f"{counts[0].label} repeats doses, but no column gives the time between repeats")
    marks = [_as(role, each) for role in (roles.STATE, roles.GROUP) for each in columns.take_all(role)]
    # One that the user has left without its role must not act.
    others = [
        replace(e, given_kind=Kind.OTHER) if e.kind in (Kind.STATE, Kind.GROUP) else e for e in columns.free
    ]
    layout.rest = sorted(marks + others, key=lambda each: each.column.index)
    columns.settle()
    if not (layout.time or layout.day or layout.stop or layout.stop_day or layout.duration) or not (
        layout.rate or layout.amount
    ):
        raise InputError(_why_none(columns.fields, layout, columns.header_row))
    _share_time_units(layout, picks.time_unit)
    return layout


def _as(role: Role, each: Field) -> Field:
    """The column as the kind of thing that its role needs, whatever it was taken for."""
    kinds = roles.KINDS[role.name]
    return each if each.kind in kinds else replace(each, given_kind=kinds[0])


def _take(columns: Columns, role: Role, guessed: list[Field] | None = None) -> Field | None:
    taken = columns.take(role, guessed)
    return taken and _as(role, taken)


def _take_one_of(columns: Columns, pair: tuple[Role, Role], guessed: list[Field]) -> Field | None:
    """For two roles that exclude each other. The second takes the columns of its own kind."""
    named = [role for role in pair if columns.named(role)]
    if len(named) > 1:
        raise ParameterError("columns", f"gives both {pair[0].name} and {pair[1].name} a column. Keep one")
    if named:
        taken = columns.take(named[0])
        return taken and replace(taken, given_kind=roles.KINDS[named[0].name][0])
    is_second = bool(guessed) and guessed[0].kind in roles.KINDS[pair[1].name]
    return columns.take(pair[is_second], guessed)


def _choose_times(layout: Layout, columns: Columns, picked: Field | None) -> None:
    if picked is None:
        starts = columns.guess(roles.TIME)
        # Two that are equally good may be the same times in two units, which is checked with their values.
        starts = starts[:1] if len({each.unit for each in starts}) == len(starts) else starts
        days = None
        if len(starts) == 1 and not (columns.names(roles.TIME, roles.DAY) or _days(columns, roles.DAY)):
            days, starts = _days_and_clock(columns) or (None, starts)
        layout.time = _take(columns, roles.TIME, starts)
        layout.day = days and _take(columns, roles.DAY, [days])
    elif picked.kind in (Kind.DATE, Kind.DAY):
        layout.day = _take(columns, roles.DAY, [picked])
        layout.time = _take(columns, roles.TIME, [*filter(_is_start_clock, columns.free)])
    elif picked.kind is Kind.DURATION and not picked.says(words.TIME_OR_DURATION):
        layout.duration = _take(columns, roles.DURATION, [picked])
    else:
        layout.time = _take(columns, roles.TIME, [replace(picked, given_kind=Kind.TIME)])
    layout.stop = _take(columns, roles.STOP)
    layout.day = layout.day or _take(columns, roles.DAY, _days(columns, roles.DAY))
    layout.stop_day = _take(columns, roles.STOP_DAY, _days(columns, roles.STOP_DAY))
    layout.duration = layout.duration or _take(columns, roles.DURATION)
    if layout.time or layout.day or layout.stop or layout.duration or columns.names(roles.INTERVAL):
        layout.interval = _take(columns, roles.INTERVAL)
    else:
        layout.duration = _take(columns, roles.DURATION, columns.guess(roles.INTERVAL))


def _days(columns: Columns, role: Role) -> list[Field]:
    days = columns.guess(role)
    return days[:1] if all(len(set(each.sample)) == 1 for each in days) else days


def _is_start_clock(each: Field) -> bool:
    return each.kind is Kind.TIME and each.holds is Content.CLOCKS and not each.is_stop


def _days_and_clock(columns: Columns) -> tuple[Field, list[Field]] | None:
    """Whole numbers of days beside a clock are study days, whatever they are called."""
    clocks = [*filter(_is_start_clock, columns.free)]
    for each in columns.free if len(clocks) == 1 else ():
        is_whole = each.unit in ("d", "day", "days") and all(map(str.isdigit, each.sample))
        if each.kind is Kind.TIME and not each.is_stop and is_whole:
            return each, clocks
    return None


def _choose_amounts(layout: Layout, columns: Columns, picked: Field | None, unit: str | None) -> None:
    if unit is not None and not roles.is_rate_or_amount(unit):
        raise ParameterError(
            "rate_unit", f"must be a rate or an amount, such as 1/s, mg/h or molecules, not {quoted(unit)}"
        )
    pair = (roles.AMOUNT, roles.CUMULATIVE)
    rates = [] if any(map(columns.named, pair)) else columns.guess(roles.RATE)
    amounts = columns.guess(roles.AMOUNT)
    unknown = [each for each in columns.free if each.kind is Kind.UNKNOWN]
    mains = [picked] if picked else rates or amounts or unknown * (unit is not None and len(unknown) == 1)
    if len(mains) == 1 and (picked or unit is not None):
        main = mains[0] if unit is None else mains[0].in_unit(unit)
        main = replace(main, given_kind=_kind_of_picked(main, layout))
        rates, amounts = ([main], []) if main.kind is Kind.RATE else ([], [main])
    layout.rate = _take(columns, roles.RATE, rates)
    layout.amount = _take_one_of(columns, pair, _amounts_beside_rates(columns) if layout.rate else amounts)
    if layout.rate and layout.amount and not layout.rate.sample:
        layout.rate = None


def _amounts_beside_rates(columns: Columns) -> list[Field]:
    # An amount without a unit is in that of the rate only in dosing records. A bare "dose" may be anything.
    are_records = any(each.kind in (Kind.EVENT, Kind.ADDITIONAL) for each in columns.free)
    amounts = [
        each
        for each in columns.free
        if each.kind is Kind.AMOUNT
        and each.sample
        and each.says(words.AMOUNT, words.MOLECULES, words.TOTAL)
        and (each.measure is Measure.AMOUNT or each.words in ("amt", "amount") or are_records)
    ]
    return [each for each in amounts if each.words == "amt"] or amounts


def _kind_of_picked(each: Field, layout: Layout) -> Kind:
    if each.measure is Measure.PERCENT:
        return Kind.PERCENT
    if each.measure is not Measure.AMOUNT:
        return Kind.RATE
    has_lengths = layout.duration or layout.stop or layout.stop_day
    return Kind.AMOUNT if has_lengths and not each.says(words.CUMULATIVE) else Kind.CUMULATIVE


def _share_time_units(layout: Layout, unit: str | None) -> None:
    """A stop is in the unit of its start. A length is so only in dosing records, or if the user gives the unit."""
    if unit is not None:
        if not roles.is_time_unit(unit):
            raise ParameterError(
                "time_unit",
                f"must be a unit of time or a format, such as h, mm:ss or dd.mm.yyyy, not {quoted(unit)}",
            )
        first = next(
            name for name in ("time", "day", "stop", "duration", "stop_day") if getattr(layout, name)
        )
        if layout.day and layout.time and Field(layout.day.column, "", unit).date_order:
            first = "day"
        chosen = getattr(layout, first)
        setattr(layout, first, replace(chosen.in_unit(unit), given_kind=chosen.kind))
    givers = [each for each in (layout.time, layout.stop) if each and each.measure is Measure.TIME]
    is_given = unit is not None or any(each.given_unit for each in givers)
    lengths = ("duration", "interval") if layout.has_records or is_given else ()
    for name in ("time", "stop", *lengths) if givers else ():
        each = getattr(layout, name)
        if each and each.measure is Measure.NONE and not each.written and not givers[0].date_order:
            giver = givers[0]
            shared = replace(
                each, written=giver.written, unit_column=giver.unit_column, unit_in_rows=giver.unit_in_rows
            )
            setattr(layout, name, replace(shared, given_kind=each.kind))


def _why_none(fields: list[Field], layout: Layout, header_row: int) -> str:
    first_cells = [text for each in fields[:1] for text in (each.column.title, *each.sample[:5])]
    if roles.header_score([Column(index, text) for index, text in enumerate(first_cells)]):
        return "the schedule runs across the sheet. Turn it, so that each time has a row"
    if not header_row:
        return f"row 1: the numbers have no header. Add one that gives the units, {EXAMPLE}, or pick the two columns"
    shown = [each for each in fields if each.kind is not Kind.UNIT][:6]
    if all(each.kind is Kind.UNKNOWN for each in shown):
        titles = quoted(", ".join(each.column.title for each in shown), 80)
        return f"row {header_row}: the header {titles} needs a time and a rate with their units, {EXAMPLE}"
    lacking = "a time" if layout.rate or layout.amount else "a target rate"
    return f"row {header_row}: no column is {lacking}. {taken_for(shown)} {_advice(fields, lacking)}"


def taken_for(fields: list[Field]) -> str:
    return "Taken for: " + "; ".join(f"{each.label}, {each.taken_for}" for each in fields[:6]) + "."


def _advice(fields: list[Field], lacking: str) -> str:
    kinds = {each.taken_for for each in fields} if lacking != "a time" else set()
    if "a flow of liquid" in kinds:
        return "Multiply the flow by the drug's concentration in it, to give mg/h or mol/h"
    if any("relative" in kind for kind in kinds):
        return "Multiply the rate by the weight, area or total that it refers to"
    if Kind.PERCENT.value in kinds:
        return "A percentage needs a total"
    return f"Use headers {EXAMPLE}, or pick the two columns"
