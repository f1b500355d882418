"""From rows with times, rates and amounts to the steps of a target."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from mobmc_core._validation import InputError

from .._roles import words
from .._roles.fields import Field, Kind
from .._roles.moments import Content
from .._schedule import MAX_ROWS
from .._text import quoted
from .layout import Layout
from .rates import Drug, molecules_in
from .roles import ADDITIONAL, CUMULATIVE
from .rows import Rows, spoken
from .starts import Timing, lengths_in

_ZERO = Decimal(0)
# A length that follows from a rounded rate may pass the next start by this share.
_ROUNDING = Decimal("0.002")


@dataclass(frozen=True)
class Steps:
    """`are_points` if each row gave a rate at a moment, so that straight lines may join the rows."""

    times: list[Decimal]
    rates: list[Decimal]
    are_points: bool = False


@dataclass(frozen=True, order=True, slots=True)
class _Infusion:
    start: Decimal
    stop: Decimal
    rate: Decimal
    row: int
    slack: Decimal = _ZERO


def steps_of(rows: Rows, layout: Layout, timing: Timing, stopped: list[bool], drug: Drug) -> Steps:
    rates: list[Decimal | None] = molecules_in(rows, layout.rate, drug) if layout.rate else [None] * len(rows)
    amounts = molecules_in(rows, layout.amount, drug) if layout.amount else None
    if layout.amount and amounts and layout.rate and _is_running_total(timing, rates, amounts):
        rows.note(f"{layout.amount.label} is the running total of the rates, and adds nothing to them.")
        amounts = None
    if layout.amount and amounts and not layout.rate and _is_cumulative(layout.amount, timing, amounts):
        rows.columns.give(CUMULATIVE, layout.amount)
        if timing.stops is None:
            _check_no_repeats(rows, layout)
            return _differences(rows, layout.amount, timing, amounts)
        amounts = [*_gains(rows, layout.amount, [_ZERO, *rows.filled(amounts, layout.amount, "amount")], 1)]
    if timing.stops is None and amounts is None:
        assert layout.rate
        _check_no_repeats(rows, layout)
        _check_rising(rows, timing)
        rates = [_ZERO if off else rate for rate, off in zip(rates, stopped, strict=True)]
        return Steps(timing.starts, rows.filled(rates, layout.rate, "rate"), are_points=True)
    infusions: list[_Infusion] = []
    for position, (count, interval) in enumerate(_repeats(rows, layout)):
        first = _infusion(
            rows, layout, timing, position, rates[position], amounts[position] if amounts else None
        )
        if first.rate and stopped[position]:
            raise InputError(
                f"row {first.row}: the pump is marked as off, but the row gives a dose. "
                "Remove the row if that was not given, or else the mark"
            )
        if len(infusions) + count > MAX_ROWS:
            raise InputError(
                f"row {first.row}: the repeats make more than {MAX_ROWS:,} rows, which is the limit"
            )
        infusions += [
            _Infusion(
                first.start + turn * interval,
                first.stop + turn * interval,
                first.rate,
                first.row,
                first.slack,
            )
            for turn in range(count)
        ]
    return _joined(rows, sorted(each for each in infusions if each.stop > each.start))


def _check_rising(rows: Rows, timing: Timing) -> None:
    for position, (before, after) in enumerate(pairwise(timing.starts), start=1):
        if after <= before:
            advice = "Times must increase"
            if timing.field.holds is Content.CLOCKS and after < before:
                advice += ". If the clock passes midnight, add a column of dates or days"
            elif not timing.is_shifted and timing.starts[0] > 0:
                advice += '. If these are the lengths of steps, call the column "duration"'
            relation = "repeats" if after == before else "is earlier than"
            raise rows.refusal(
                position,
                timing.field,
                "time",
                f"{relation} that of row {rows.numbers[position - 1]}. {advice}",
            )


def _is_running_total(timing: Timing, rates: list[Decimal | None], amounts: list[Decimal | None]) -> bool:
    """Whether the amounts are what the rates have given by each row's start, or by its stop."""
    ends = timing.stops or [*timing.starts[1:], None]
    given = [_ZERO]
    for start, end, rate in zip(timing.starts, ends, rates, strict=True):
        given.append(given[-1] + (rate or _ZERO) * ((end or start) - start))
    slack = given[-1] / 100
    return len(rates) > 1 and any(
        all(
            amount is not None and abs(amount - total) <= slack
            for amount, total in zip(amounts, totals, strict=False)
        )
        for totals in (given, given[1:])
    )


def _is_cumulative(field: Field, timing: Timing, amounts: list[Decimal | None]) -> bool:
    if field.is_named:
        return field.kind is Kind.CUMULATIVE
    if field.kind is Kind.CUMULATIVE or field.says(words.CUMULATIVE):
        return True
    if timing.stops is not None or not (field.says(words.TOTAL) or field.kind is Kind.PERCENT):
        return False
    # "Released" or "total" may also be what each row adds. A running total starts at 0.
    return amounts[0] == 0 or (field.kind is Kind.PERCENT and timing.starts[0] > 0)


def _gains(rows: Rows, field: Field, totals: list[Decimal], added: int) -> list[Decimal]:
    gains = [after - before for before, after in pairwise(totals)]
    for position, gain in enumerate(gains, start=1 - added):
        if gain < 0:
            raise rows.refusal(
                position,
                field,
                "amount",
                f"is less than that of row {rows.numbers[position - 1]}, but a cumulative amount cannot fall",
            )
    return gains


def _differences(rows: Rows, field: Field, timing: Timing, amounts: list[Decimal | None]) -> Steps:
    _check_rising(rows, timing)
    times, totals = timing.starts, rows.filled(amounts, field, "amount")
    added = int(times[0] > 0 and totals[0] > 0)
    if added:
        rows.note("The cumulative amount is taken to be 0 at time 0.")
        times, totals = [_ZERO, *times], [_ZERO, *totals]
    elif totals[0] > 0:
        rows.note(f"What {field.label} already holds at time 0 is not part of the target.")
    if len(times) < 2:
        raise InputError(f"row {rows.numbers[0]}: a cumulative amount needs a second row to give a rate")
    gains = _gains(rows, field, totals, added)
    rows.note(
        f"{field.label} is cumulative: the target is its rise from each row to the next, and 0 after the last."
    )
    return Steps(
        times,
        [*(gain / (stop - start) for gain, (start, stop) in zip(gains, pairwise(times), strict=True)), _ZERO],
    )


def _infusion(
    rows: Rows, layout: Layout, timing: Timing, position: int, rate: Decimal | None, amount: Decimal | None
) -> _Infusion:
    start, row = timing.starts[position], rows.numbers[position]
    stop = timing.stops[position] if timing.stops else None
    ending = layout.stop or layout.stop_day or layout.duration or timing.field
    if stop is not None and stop < start:
        raise InputError(
            f"row {row}: the stop {quoted(rows.texts(ending.column)[position])} is earlier than the row's start"
        )
    if stop is not None and stop > start:
        if amount and rate and abs(rate * (stop - start) - amount) > amount / 50:
            assert layout.amount
            raise rows.refusal(
                position, layout.amount, "amount", "is not what the row's rate gives in its duration"
            )
        if rate is None and amount is None:
            field = layout.rate or layout.amount
            assert field
            raise rows.blank(position, field, "rate" if layout.rate else "amount")
        return _Infusion(start, stop, rate or (amount or _ZERO) / (stop - start), row)
    if amount and rate:
        return _Infusion(start, start + amount / rate, rate, row, amount / rate * _ROUNDING)
    if amount:
        assert layout.amount
        raise rows.refusal(
            position,
            layout.amount,
            "amount",
            "has no rate or duration, and a bolus is not a rate. Add one of them, "
            'or call the column "cumulative" if it is a running total',
        )
    if rate and stop is not None:
        raise InputError(f"row {row}: the rate lasts for no time. Give it a duration, or remove the row")
    if rate:
        field = ending if timing.stops else layout.amount or ending
        raise InputError(f"row {row}: nothing says when the rate ends, as {field.label} is empty or 0 there")
    return _Infusion(start, start, _ZERO, row)


def _repeats(rows: Rows, layout: Layout) -> list[tuple[int, Decimal]]:
    """How many times each row is given, and how far apart."""
    interval, field = layout.interval, layout.repeats
    if interval is None:
        return [(1, _ZERO)] * len(rows)
    intervals = [each or _ZERO for each in lengths_in(rows, interval, "interval")]
    if field is None:
        if any(intervals):
            raise InputError(
                f'{interval.label} may be the time between repeats, but no column counts them. Add one called "doses", '
                'or call this one "duration" if it is how long each rate lasts'
            )
        return [(1, _ZERO)] * len(rows)

    def whole(cell: str, _unit: str) -> int:
        number, rest = rows.cells.split(cell)
        if rest not in ("", "x", "×") or not 0 <= number <= MAX_ROWS or number % 1:
            raise InputError(f"is not a whole number from 0 to {MAX_ROWS:,}")
        return int(number)

    numbers = rows.each(field, "number of doses", whole)
    is_additional = field.kind is Kind.ADDITIONAL or (field.kind is Kind.REPEATS and 0 in numbers)
    if field.kind is Kind.REPEATS and not is_additional and any(numbers):
        raise InputError(
            f'{field.label} may count the first dose, or only those after it. Call it "doses" or "additional doses"'
        )
    if is_additional:
        rows.columns.give(ADDITIONAL, field)
    counts = [1 if number is None else number + is_additional for number in numbers]
    for position, (count, apart) in enumerate(zip(counts, intervals, strict=True)):
        if count > 1 and not apart:
            raise InputError(
                f"row {rows.numbers[position]}: the dose is repeated, but {interval.label} is empty or 0"
            )
    if max(counts) > 1:
        if not (layout.time or layout.day):
            raise InputError(f"{field.label} repeats steps that have no start. Add a column of start times")
        meaning = "the doses after the first" if is_additional else "all of a row's doses, with the first"
        rows.note(f"{field.label} counts {meaning}. There are {sum(counts):,} in all.")
    return list(zip(counts, intervals, strict=True))


def _check_no_repeats(rows: Rows, layout: Layout) -> None:
    for position, (count, _) in enumerate(_repeats(rows, layout)):
        if count != 1:
            raise InputError(
                f"row {rows.numbers[position]}: the rate is repeated, but nothing says how long it lasts. "
                "Add a duration"
            )


def _joined(rows: Rows, infusions: list[_Infusion]) -> Steps:
    if not infusions:
        raise InputError(f"row {rows.numbers[0]}: no row lasts for any time")
    times: list[Decimal] = []
    rates: list[Decimal] = []
    for before, after in zip(infusions, [*infusions[1:], None], strict=True):
        if after and after.start < before.stop - before.slack:
            what = f"rows {min(before.row, after.row)} and {max(before.row, after.row)} overlap"
            raise InputError(
                f"{what if before.row != after.row else f'row {before.row}: the repeats overlap'}: one starts at "
                f"{spoken(after.start)}, and the other lasts until {spoken(before.stop)}. "
                "Where rates add up, write their sum as a row"
            )
        times.append(before.start)
        rates.append(before.rate)
        if after is None or after.start > before.stop + before.slack / 10**9:
            times.append(before.stop)
            rates.append(_ZERO)
    if len(times) > MAX_ROWS:
        raise InputError(f"with their stops the doses make more than {MAX_ROWS:,} rows, which is the limit")
    between = "between the doses, and " if len(times) > len(infusions) + 1 else ""
    rows.note(f"The target is 0 {between}after the last stop, at {spoken(times[-1])}.")
    return Steps(times, rates)
