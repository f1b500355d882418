"""The columns that are not part of the schedule. None may change its meaning unnoticed."""

from contextlib import suppress
from decimal import Decimal

from mobmc_core._validation import InputError

from .._cells import BLANKS
from .._roles import words
from .._roles.fields import Field, Kind
from .._roles.header_units import Measure
from .._roles.moments import Content
from .._text import folded, label_key, listed, quoted
from .._unit_words import table_unit
from .._units import parse_unit
from .layout import Layout
from .rows import Rows
from .starts import Timing, agrees_with

_WAY_OUT = "Remove the column, or skip it"


def keep_doses(rows: Rows, layout: Layout) -> None:
    """Leaves out the records that give no dose, and the subjects who repeat the first one's doses."""
    is_dose = [True] * len(rows)
    if layout.event:
        for position, text in enumerate(rows.texts(layout.event.column)):
            code = _number(rows, text) or 0
            if code not in (0, 1, 2) and (code != 4 or any(is_dose[:position])):
                raise rows.refusal(
                    position, layout.event, "EVID", "is not a dose or an observation: resets are not read"
                )
            is_dose[position] = code in (1, 4)
    elif layout.amount and layout.has_records:
        is_dose = [_number(rows, text) != 0 for text in rows.texts(layout.amount.column)]
    for each in layout.rest:
        if each.words == "c" and layout.has_records:  # NONMEM's mark for a record to ignore.
            is_dose = [
                dose and text.upper() != "C"
                for dose, text in zip(is_dose, rows.texts(each.column), strict=True)
            ]
    if not any(is_dose):
        raise InputError(f"row {rows.numbers[0]}: none of the records is a dose")
    if others := [str(number) for number, dose in zip(rows.numbers, is_dose, strict=True) if not dose]:
        rows.note(f"Rows skipped, as they give no dose: {listed(others)}.")
        rows.keep(is_dose)
    for each in layout.rest:
        if each.kind is Kind.GROUP:
            _keep_one_group(rows, layout, each)


def _keep_one_group(rows: Rows, layout: Layout, group: Field) -> None:
    names = rows.texts(group.column)
    if _are_switches(names):
        return
    spellings: dict[str, str] = {}
    for position, name in enumerate(names):
        names[position] = (
            spellings.setdefault(label_key(name), name) if name or not position else names[position - 1]
        )
    doses: dict[str, list[tuple[str, ...]]] = {}
    for name, *cells in zip(names, *(rows.texts(each.column) for each in layout.used), strict=True):
        doses.setdefault(name, []).append(tuple(cells))
    numbers_rows = group.says(words.ID) and len(doses) == len(names) and not layout.has_records
    if len(doses) == 1:
        rows.columns.withdraw(group)
        return
    if group.says(words.ID, words.SUBJECT) and all(each == doses[names[0]] for each in doses.values()):
        rows.note(f"All {len(doses):,} in {group.label} have the same schedule, which is taken once.")
        rows.keep([name == names[0] for name in names])
    elif numbers_rows:
        rows.columns.withdraw(group)
    else:
        other = next(position for position, name in enumerate(names) if name != names[0])
        reason = (
            f"row {rows.numbers[other]}: {group.label} changes from {quoted(names[0])} to {quoted(names[other])}, "
            "so the file may hold several schedules. Keep the rows of one"
        )
        _object(rows, layout, group, reason)


def stopped_rows(rows: Rows, layout: Layout) -> list[bool]:
    """Whether a column says of each row that the pump stands still."""
    stopped = [False] * len(rows)
    for each in layout.rest:
        texts = (
            [folded(text) for text in rows.texts(each.column)]
            if each.kind in (Kind.STATE, Kind.GROUP)
            else []
        )
        if not texts or (each.kind is Kind.GROUP and not _are_switches(texts)):
            continue
        for position, text in enumerate(texts):
            if words.UNREAD_STATES.search(text):
                reason = (
                    f"row {rows.numbers[position]}: {quoted(text)} in {each.label} is a step that is not read"
                )
                _object(rows, layout, each, f"{reason}. Write it as rows of steady rates")
        is_switch = each.says(words.SWITCH) or (each.is_named and not each.says(words.STATE))
        off = [bool(words.OFF.fullmatch(text) or (is_switch and words.NO.fullmatch(text))) for text in texts]
        on = [bool(words.ON.fullmatch(text) or (is_switch and words.YES.fullmatch(text))) for text in texts]
        unclear = [position for position in range(len(texts)) if not (on[position] or off[position])]
        if unclear and len(set(texts)) > 1:
            if is_switch or texts[unclear[0]].isdigit():
                place = f"row {rows.numbers[unclear[0]]}: {quoted(texts[unclear[0]])} in {each.label}"
                _object(
                    rows,
                    layout,
                    each,
                    f"{place} is neither on nor off. Write those words, or remove the column",
                )
                continue
            rows.doubt(
                f"{quoted(texts[unclear[0]])} in {each.label} was not understood, and changes nothing. Check that."
            )
        if any(off):
            rows.note(f"The target is 0 where {each.label} says {quoted(texts[off.index(True)])}.")
            stopped = [first or second for first, second in zip(stopped, off, strict=True)]
        elif not unclear:
            rows.columns.withdraw(each)
    return stopped


def _are_switches(texts: list[str]) -> bool:
    distinct = {folded(text) for text in set(texts)}
    return all(words.ON.fullmatch(text) or words.OFF.fullmatch(text) for text in distinct)


def check_unused(rows: Rows, layout: Layout, timing: Timing) -> None:
    """Refuses a column that may change the schedule, and leaves a note of one that is not known."""
    for each in layout.rest:
        texts = [text for text in dict.fromkeys(rows.texts(each.column)) if text.lower() not in BLANKS]
        if not texts or each.kind is Kind.UNIT or _counts_rows(each, rows.texts(each.column)):
            continue
        if reason := _objection(rows, layout, timing, each, texts):
            _object(rows, layout, each, f"{each.label} may change the schedule: {reason}")
        elif recurring := next(
            (text for text in texts[:1000] if words.RECURRENCE.search(folded(text))), None
        ):
            rows.doubt(
                f"{quoted(recurring)} in {each.label} is not acted on: nothing is repeated for it. Check that."
            )
        elif _is_doubtful(each, texts):
            rows.doubt(
                f"{each.label} was not understood, and is not used. Check that it does not change the schedule."
            )


def _objection(rows: Rows, layout: Layout, timing: Timing, each: Field, texts: list[str]) -> str:
    def holds_only(*values: int) -> bool:
        return all(_number(rows, text) in values or words.NO.fullmatch(folded(text)) for text in texts)

    if each.kind is Kind.TIME and (each.measure is Measure.TIME or each.holds is not Content.NUMBERS):
        is_fixed = len(texts) == 1 < len(rows) and (each.holds is not Content.NUMBERS or "week" in each.words)
        is_letter = len(each.words) == 1 and each.written == each.words
        if not (each.says(words.AFTER_DOSE) or is_fixed or is_letter or agrees_with(timing, rows, each)):
            main = layout.time or layout.day or layout.stop or layout.duration or layout.stop_day
            assert main
            return (
                f"it holds other times than {main.label}. "
                "Give it the role of a stop, a duration or an interval if it is one. If not, skip it"
            )
    counts_doses = each.kind in (Kind.ADDITIONAL, Kind.COUNT, Kind.REPEATS) and not each.says(words.NUMBER)
    if counts_doses and not holds_only(*((0,) if each.kind is Kind.ADDITIONAL else (0, 1))):
        return 'it repeats doses, but no column says how often. Add one such as "interval (h)"'
    is_extra = each.kind is Kind.EXTRA or (each.kind is Kind.RATE and each.says(words.EXTRA))
    if (is_extra or _is_dosing_frequency(each)) and not holds_only(0):
        return f"boluses, delays, ramps, steady states and frequencies of dosing are not read. {_WAY_OUT}"
    if each.kind is Kind.FACTOR and any(
        _number(rows, text) != (100 if each.unit == "%" else 1) for text in texts
    ):
        return f"it looks like a factor. Multiply the rates by it, if it is one. {_WAY_OUT}"
    if each.kind is Kind.AMOUNT and each.measure is Measure.NONE and layout.rate:
        return f"it may be the amount after which each rate ends, but has no unit. Give it one. {_WAY_OUT}"
    if each.kind is Kind.UNKNOWN and any(words.RECURRENCE.match(folded(text)) for text in texts[:1000]):
        return f'it speaks of repeats. Give them in columns such as "interval (h)" and "doses". {_WAY_OUT}'
    return ""


def _is_dosing_frequency(each: Field) -> bool:
    unit = each.unit or table_unit(each.unit_in_rows)
    return each.taken_for == "a frequency" and bool(unit) and parse_unit(unit).scale * 3600 <= 1


def _is_doubtful(each: Field, texts: list[str]) -> bool:
    if each.kind is Kind.TIME:
        return (each.measure is Measure.NONE and each.holds is Content.NUMBERS) or len(each.words) == 1
    has_digits = any(character.isdigit() for text in texts[:100] for character in text)
    is_switch = any(
        words.OFF.fullmatch(folded(text)) or words.NO.fullmatch(folded(text)) for text in texts[:100]
    )
    return each.kind in (Kind.UNKNOWN, Kind.COUNT, Kind.PERCENT, Kind.AMOUNT) and (has_digits or is_switch)


def _counts_rows(each: Field, texts: list[str]) -> bool:
    if each.measure is not Measure.NONE or each.kind not in (Kind.UNKNOWN, Kind.AMOUNT, Kind.TIME):
        return False
    return len(texts) > 1 and any(
        texts == [str(first + row) for row in range(len(texts))] for first in (0, 1)
    )


def _object(rows: Rows, layout: Layout, each: Field, reason: str) -> None:
    if not layout.is_picked:
        raise InputError(reason)
    rows.doubt(f"{each.label} is not used, though it may change the schedule. Check that it does not.")


def _number(rows: Rows, text: str) -> Decimal | None:
    """A cell's number; 0 for a blank, and None for words."""
    with suppress(InputError):
        return Decimal(0) if text.lower() in BLANKS else rows.cells.split(text)[0]
    return None
