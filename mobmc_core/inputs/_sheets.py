"""The cells of a CSV, TSV or xlsx file, as text, within fixed limits of size."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ._schedule import MAX_ROWS
from ._text import decode, quoted

MAX_BYTES = 5_000_000
MAX_COLUMNS = 50
HEAD_ROWS = 100  # The header must be among this many rows that are not empty.
TOO_MANY_ROWS = f"the table has more than {MAX_ROWS:,} rows, which is the limit"

_MAX_LINES = 3 * MAX_ROWS  # Empty ones included.
_MAX_SHEETS = 20
_MAX_UNPACKED = 30_000_000
_MAX_TAGS = 2_000_000
_MAX_OTHER_TAGS = 50_000  # Styles and the like, which cost far more to load than cells.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"

Row = tuple[int, list[str]]  # The number that a spreadsheet or an editor shows, and the cells.


@dataclass(frozen=True)
class Sheet:
    """One way to read the file: a worksheet, or the text split at one separator."""

    description: str
    rows: Iterator[Row]  # Lazy, and without the empty ones.
    separator: str = ""


def sheets(data: bytes) -> list[Sheet]:
    """The readings of the file, the likeliest first. Its content tells its format, not its name."""
    if len(data) > MAX_BYTES:
        raise ValueError(f"the file is larger than {MAX_BYTES // 10**6} MB, which is the limit")
    if data.startswith(_OLD_EXCEL):
        raise ValueError("the file is an old .xls workbook or has a password. Save it as plain .xlsx or CSV")
    return _worksheets(data) if data.startswith(b"PK\x03\x04") else _text_sheets(data)


def _text_sheets(data: bytes) -> list[Sheet]:
    text, encoding = decode(data)
    if "\x00" in text or text.startswith("%PDF"):
        raise ValueError("the file is not a table. Use CSV, TSV or xlsx")
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n", _MAX_LINES)
    if len(lines) > _MAX_LINES or sum(bool(line.strip(' \t,;"')) for line in lines) > MAX_ROWS + HEAD_ROWS:
        raise ValueError(TOO_MANY_ROWS)
    return [
        Sheet(f"{encoding} text separated by {name}", _filled(_split(lines, separator)), separator)
        for separator, name in _SEPARATORS.items()
        if separator in text
    ]


def _split(lines: list[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        # "time (h)" is one header, not two.
        lines = [re.sub(r" (?=[(\[])", "\xa0", line.strip()) for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if any("\n" in cell and re.search(r"\n *+[0-9][0-9.]*+[\t;,| ]", cell) for cell in cells):
                raise ValueError(f"row {number}: a quotation mark is never closed, and hides the rows below")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"row {number}: a cell is too long, or a quotation mark is never closed") from None


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for number, cells in rows:
        if any(stripped := [cell.strip() for cell in cells[:MAX_COLUMNS]]):
            yield number, stripped


def _worksheets(data: bytes) -> list[Sheet]:
    import openpyxl

    try:
        excess = _excess(zipfile.ZipFile(io.BytesIO(data)))
        if not excess:
            with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
                book = openpyxl.load_workbook(
                    io.BytesIO(data), read_only=True, data_only=True, keep_links=False
                )
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            # The sheet that was open on saving is the one that its author had in mind.
            visible.sort(key=lambda sheet: sheet is not book.active)
            return [
                Sheet(f"worksheet {quoted(sheet.title)}", _filled(_worksheet_rows(sheet)))
                for sheet in visible[:_MAX_SHEETS]
            ]
    except Exception:  # A damaged archive fails in zipfile, zlib, expat or openpyxl, each in its own way.
        raise ValueError("the file is damaged, or is not an xlsx workbook. Save it as xlsx or CSV") from None
    raise ValueError(excess)


def _excess(archive: zipfile.ZipFile) -> str:
    """Why the workbook is too much to open, or "". Counting tags is far quicker than parsing them."""
    members = archive.infolist()
    if len(members) > 1000 or sum(member.file_size for member in members) > _MAX_UNPACKED:
        return (
            f"the workbook unpacks to more than {_MAX_UNPACKED // 10**6} MB or 1000 parts, which is the limit"
        )
    cell_tags = other_tags = 0
    for member in members:
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return "the workbook is packed in a way that xlsx does not allow"
        with archive.open(member) as file:
            part = file.read(member.file_size)  # Bounded, should the stated size be a lie.
        if not part.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<"):
            continue
        if b"<!DOCTYPE" in part.replace(b"\x00", b""):
            return "the workbook declares XML entities, which xlsx does not allow"
        if part.count(b"</row>") + part.count(b":row>") > MAX_ROWS + HEAD_ROWS:
            return TOO_MANY_ROWS
        if re.search("worksheets/|sharedStrings|calcChain|charts/", member.filename):
            cell_tags += part.count(b"<")
        else:
            other_tags += part.count(b"<")
    if cell_tags > _MAX_TAGS or other_tags > _MAX_OTHER_TAGS:
        return "the workbook has more cells or styles than the limit. Save the schedule alone, as CSV"
    return ""


def _worksheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    number = 0
    try:
        rows = sheet.iter_rows(max_col=MAX_COLUMNS, values_only=True)
        for number, values in enumerate(islice(rows, _MAX_LINES + 1), start=1):
            # Rows come padded to the full width, which would double the time of a long table.
            filled = len(values) - values.count(None)
            used = values if None in values[:filled] else values[:filled]
            yield number, ["" if value is None else _cell_text(value) for value in used]
    except Exception:  # As on opening.
        raise ValueError(f"row {number + 1}: the worksheet is damaged here") from None
    if number > _MAX_LINES:
        raise ValueError(TOO_MANY_ROWS)


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()!r} s"
    if isinstance(value, float) and re.fullmatch(r"[0-9]+\.[0-9]{3}", repr(value)):
        return f"{value!r}0"  # A true number is never in doubt, as the text 1.234 can be.
    return str(value)
