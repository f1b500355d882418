"""The bits that were sent, from a file or as pasted text."""

import io
import re

import numpy as np

from ..._validation import InputError
from .._roles import Columns, Field, Name, Picked, columns_of
from .._table import Cells, Source, content_of
from .._text import decode, quoted
from . import signs
from .layout import by_columns
from .roles import BIT_TABLES, BITS, TIME, TRACE_LIMITS, likely_time
from .states import LEAST_HELD, Bits, is_held, levels_in, lists_bits

MAX_BITS = TRACE_LIMITS.rows

_TOO_MANY = f"there are more than {MAX_BITS:,} bits, which is the limit"
_GAPS = r"\s,;|_'\"()\[\]{}"
# A name before the bits, a comment, and what Python writes around a list.
_REMARK = re.compile(
    r"(?m)^[ \"]*+(?:[^\W\d][^\n=:,;\t]{0,60}[=:]|(?i:sent )?(?i:bits?)\b(?=[,;\t ]+[01]))"
    r"|(?:#(?![A-Z/0]{3,}[!?]?(?:[,;]|$))|//|%).*"
    r"|\b(?:np\.)?array\b|dtype=[\w.]+|\b0b(?=[01])|\bEND\s*\Z"
)
_SPELT = re.compile(r"(?i)(?<![\w.])(?:([01])(?=[.e])(?:\.0*+)?(?:e[-+]?0+)?|(t)rue|false)(?![\w.])")
_FIRST_BIT = re.compile(rf"(?i)[{_GAPS}]*(?:\d|#|(?:nan|inf|n/?a)\b)")
_TITLE = re.compile(r"(?i)\W*bits?\W*")
_EMPTY_CELL = re.compile(r'[01](?: *[,;] *[,;][,; ]*|\n""\n)[01]')
_NOT_BIT = re.compile(rf"[^01{_GAPS}]")
_WORD = re.compile(rf"[^{_GAPS}]+")


def parse_bits(text: str) -> Bits:
    """The 0s and 1s in `text`, with or without spaces, commas, brackets or line breaks between them."""
    return _bits_in(_bare(text))


def _bare(text: str) -> str:
    """`text` without remarks, and with 1.0 and true as 1."""
    if max(map(text.count, "\n,")) > TRACE_LIMITS.lines:
        raise InputError(_TOO_MANY)
    text = _REMARK.sub(
        lambda remark: "\n" * remark[0].count("\n"), text.replace("\r\n", "\n").replace("\r", "\n")
    )
    return _SPELT.sub(lambda bit: bit[1] or ("1" if bit[2] else "0"), text)


def _bits_in(text: str) -> Bits:
    if text.count("0") + text.count("1") > MAX_BITS and not _NOT_BIT.search(text):
        raise InputError(_TOO_MANY)
    wrong = _NOT_BIT.search(text)
    # Among single bits, 10 is a slip or a number.
    if not wrong and 3 * len(re.findall("[01]{2,}", text)) < len(re.findall("[01]+", text)):
        wrong = re.search("[01]{2}", text)
    if wrong:
        start = max(0, wrong.start() - 20)
        word = next(word for word in _WORD.finditer(text, start) if word.end() > wrong.start())
        row, place = _place(text, word.start())
        raise InputError(f"row {row}: {quoted(word[0])}, after {place:,} bits, is neither 0 nor 1")
    if hole := _EMPTY_CELL.search(text):
        row, place = _place(text, hole.start() + 1)
        raise InputError(f"row {row}: a bit is missing after the first {place:,}")
    digits = np.frombuffer(text.encode(errors="replace"), np.uint8)
    bits = digits[(digits == ord("0")) | (digits == ord("1"))] - np.uint8(ord("0"))
    if not bits.size:
        raise InputError("there are no bits. Give 0s and 1s, such as 0110 1001")
    return bits


def _place(text: str, position: int) -> tuple[int, int]:
    """The row, and the number of bits before."""
    return text.count("\n", 0, position) + 1, text.count("0", 0, position) + text.count("1", 0, position)


def read_bits(path: Source, *, columns: Picked = None, sheet: Name | None = None) -> Bits:
    """The bits in a text file or an xlsx workbook, as an array of 0s and 1s.

    They may be one string, a list, a row, or a column with or without a title and an index. They may
    also be a column of a recording, if that has one entry for each bit. For a column that holds the
    sender's state at every sample, use `read_trace` and `Trace.sent_bits`.

    Args:
        path: A path, or a file open in binary mode.
        columns: Such as {"bits": 3}, in place of the guess, as for `read_trace`.
        sheet: The worksheet to read, by name or by number from 1.

    Raises:
        InputError: For a bad file, naming the row or the column; and past 200 MB or 2,000,000 bits.

    Examples:
        >>> import io, mobmc_core as mc
        >>> mc.read_bits(io.BytesIO(b"[0, 1, 1, 0]")).tolist(), mc.read_bits(io.BytesIO(b"n,bit\\n1,1\\n2,0")).tolist()
        ([0, 1, 1, 0], [1, 0])
    """
    data = content_of(path, TRACE_LIMITS)
    if not columns and sheet is None and (text := _list_in(data)) is not None:
        bits = _bits_in(text)
        if is_held(bits.astype(float), LEAST_HELD):
            raise InputError(
                "each value repeats, as the sender's state does from sample to sample, and only the bit duration "
                'turns that into bits. If these are the bits, paste them, or pick column 1 as "bits"'
            )
        return bits
    with columns_of(io.BytesIO(data), BIT_TABLES, columns, None, sheet) as found, by_columns(found):
        return _column_of_bits(found)


def _list_in(data: bytes) -> str | None:
    """The file's bare text, if it is a list of bits, perhaps with a slip, and not a table or a workbook."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf")):
        return None
    text = decode(data)[0]
    head = _bare(text[:10_000].rpartition("\n")[0] if "\n" in text[9000:10_000] else text[:10_000])
    lines = [line for line in head.split("\n") if _WORD.search(line)]
    start = next((place for place, line in enumerate(lines) if _FIRST_BIT.match(line)), 0)
    start = next((place + 1 for place, line in enumerate(lines[:start]) if _TITLE.fullmatch(line)), start)
    counts = [len(_WORD.findall(line)) for line in lines]
    if len(lines) > start + 1 and max(counts[start:]) > 1:
        has_titles = start and counts[start - 1] >= counts[start] > 1 and "01" not in lines[start]
        is_narrow = max(counts[start:]) < 4 and "01" not in "\n".join(lines[start:])
        if has_titles or is_narrow or _NOT_BIT.search("".join(lines[start:])):
            return None
    text = _bare(text)
    for title in lines[:start]:
        text = text.replace(title, "", 1)
    return text


def bits_in_cell(cells: Cells, field: Field) -> Bits:
    """The bits of a column that has them all in one cell."""
    try:
        return parse_bits(" ".join(filter(None, cells.texts(field.column))))
    except InputError as error:
        raise InputError(f"{field.label}: {str(error).removeprefix('row 1: ')}") from None


def _column_of_bits(columns: Columns) -> Bits:
    time = columns.take(TIME, likely_time(columns, has_unit=False))
    unnamed = [field for field in columns.free if signs.is_binary(field)]
    others = [field for field in columns.free if signs.holds_numbers(field) and field not in unnamed]
    guessed = (
        columns.guess(BITS) or [*filter(signs.varies, unnamed)] or unnamed or others * (len(others) == 1)
    )
    field = columns.take(BITS, guessed)
    columns.settle()
    if not field:
        raise InputError('no column holds only 0s and 1s. Pick the column of "bits"')
    signal = [each for each in columns.fields if each.column != field.column and signs.holds_numbers(each)]
    signal = [each for each in signal if not (signs.is_binary(each) or signs.is_steady(each) or each == time)]
    time = time if time and signs.holds_numbers(time) and not time.unit_in_rows else None
    cells = columns.read([field, *filter(None, [time])], signal[:1])
    if len(field.sample) == 1 < len(field.sample[0]):
        return bits_in_cell(cells, field)
    levels = levels_in(cells, field)
    bits = levels[~np.isnan(levels)]
    if not (time or signal):
        is_list = field.is_named or not is_held(bits, LEAST_HELD)
    else:
        times = cells.numbers(time.column, blanks=True) if time else cells.rows.astype(float)
        is_list = lists_bits(levels, times, beside_signal=bool(signal))
    holes = np.flatnonzero(np.isnan(levels[: np.flatnonzero(~np.isnan(levels)).max(initial=0)]))
    if not signal and 0 < holes.size < 0.4 * bits.size:
        raise InputError(f"row {cells.rows[holes[0]]}: the cell in {field.label} is empty")
    if not is_list or not bits.size:
        raise InputError(
            f"{field.label} does not have one entry for each bit. If it holds the sender's state over time, "
            "read it with the recording: the bit duration then turns it into bits"
        )
    return bits.astype(np.uint8)
