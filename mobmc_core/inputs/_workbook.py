"""The cells of an xlsx workbook, as text. What it may unpack to is bounded before it is opened."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any

from ._sheets import HEAD_ROWS, Limits, Progress, Row
from ._text import quoted

_MAX_SHEETS = 20
_MAX_UNPACKED = 30_000_000
_MAX_TAGS = 2_000_000
_MAX_OTHER_TAGS = 50_000  # Styles and the like, which cost far more to load than cells.
_PERCENT_FORMAT = re.compile(r"[0#]%")


@dataclass(frozen=True)
class Worksheet:
    sheet: Any
    limits: Limits
    separator: str = ""

    @property
    def description(self) -> str:
        return f"worksheet {quoted(self.sheet.title)}"

    def rows(self, width: int, progress: Progress | None = None) -> Iterator[Row]:
        stated_rows = getattr(self.sheet, "max_row", None)
        self.sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
        for number, cells in self._rows(width):
            if progress and number % 1000 == 0:
                progress(number / max(stated_rows or self.limits.rows, number))
            yield number, cells

    def _rows(self, width: int) -> Iterator[Row]:
        number = 0
        try:
            for number, cells in enumerate(
                islice(self.sheet.iter_rows(max_col=width), self.limits.lines + 1), start=1
            ):
                yield number, ["" if cell.value is None else _cell_text(cell) for cell in cells]
        except Exception:  # As on opening.
            raise ValueError(f"row {number + 1}: the worksheet is damaged here") from None
        if number > self.limits.lines:
            raise ValueError(self.limits.too_many_rows)

    def line(self, number: int) -> str:
        return ""


def worksheets(data: bytes, limits: Limits) -> list[Worksheet]:
    import openpyxl

    try:
        excess = _excess(zipfile.ZipFile(io.BytesIO(data)), limits)
        if not excess:
            with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
                book = openpyxl.load_workbook(
                    io.BytesIO(data), read_only=True, data_only=True, keep_links=False
                )
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            # The sheet that was open on saving is the one that its author had in mind.
            visible.sort(key=lambda sheet: sheet is not book.active)
            return [Worksheet(sheet, limits) for sheet in visible[:_MAX_SHEETS]]
    except Exception:  # A damaged archive fails in zipfile, zlib, expat or openpyxl, each in its own way.
        raise ValueError("the file is damaged, or is not an xlsx workbook. Save it as xlsx or CSV") from None
    raise ValueError(excess)


def _excess(archive: zipfile.ZipFile, limits: Limits) -> str:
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
        if part.count(b"</row>") + part.count(b":row>") > limits.rows + HEAD_ROWS:
            return limits.too_many_rows
        if re.search("worksheets/|sharedStrings|calcChain|charts/", member.filename):
            cell_tags += part.count(b"<")
        else:
            other_tags += part.count(b"<")
    if cell_tags > _MAX_TAGS or other_tags > _MAX_OTHER_TAGS:
        return "the workbook has more cells or styles than the limit. Save the table alone, as CSV"
    return ""


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return _clock(value)
    if type(value) not in (int, float):
        return str(value).replace("\0", "")
    percent = cell.has_style and _PERCENT_FORMAT.search(cell.number_format)
    text = f"{Decimal(repr(value)).scaleb(2):f}" if percent else repr(value)
    if re.fullmatch(r"-?[0-9]+\.[0-9]{3}", text):
        text += "0"  # A true number is never in doubt, as the text 1.234 can be.
    return f"{text} %" if percent else text


def _clock(span: datetime.timedelta) -> str:
    if not 0 <= span.days < 4000:
        return f"{span.total_seconds()!r} s"
    minutes, seconds = divmod(span.seconds, 60)
    fraction = f".{span.microseconds:06}" if span.microseconds else ""
    return f"{24 * span.days + minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction}"
