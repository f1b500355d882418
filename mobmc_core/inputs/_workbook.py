"""The cells of an xlsx workbook, as text. What it may unpack to is bounded before it is opened."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import islice, repeat
from typing import Any

from mobmc_core._validation import InputError

from ._number import UNSAVED
from ._sheets import HEAD_ROWS, Limits, Progress, Row
from ._text import quoted

_MAX_UNPACKED = 30_000_000
_MAX_TAGS = 2_000_000
_MAX_OTHER_TAGS = 50_000  # Styles and the like, which cost far more to load than cells.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\[\]]*\]')  # What a number format shows as it is, or not at all.
_WITHOUT_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*+(?!<(?:\w+:)?v>[^<])")
_FIRST_REAL_YEAR = 1910  # An earlier date that is shown as a clock is a number of hours.


@dataclass(frozen=True)
class Worksheet:
    """`formulas` is the same sheet with its formulas in place of their values, if any value is missing."""

    sheet: Any
    formulas: Any
    limits: Limits
    separator: str = ""

    @property
    def name(self) -> str:
        return str(self.sheet.title)

    @property
    def description(self) -> str:
        return f"worksheet {quoted(self.name)}"

    @property
    def is_hidden(self) -> bool:
        return bool(self.sheet.sheet_state != "visible")

    @property
    def was_open(self) -> bool:
        return self.sheet is self.sheet.parent.active

    def rows(self, progress: Progress | None = None) -> Iterator[Row]:
        stated_rows = getattr(self.sheet, "max_row", None)
        number = 0
        try:
            for number, cells in enumerate(islice(self._texts(), self.limits.lines + 1), start=1):
                if progress and number % 1000 == 0:
                    progress(number / max(stated_rows or self.limits.rows, number))
                yield number, cells
        except Exception:  # As on opening.
            raise InputError(f"row {number + 1}: the worksheet is damaged here") from None
        if number > self.limits.lines:
            raise InputError(self.limits.too_many_rows)

    def _texts(self) -> Iterator[list[str]]:
        formulas = self._cells(self.formulas) if self.formulas else repeat(())
        for cells, written in zip(self._cells(self.sheet), formulas, strict=False):
            texts = ["" if cell.value is None else _cell_text(cell) for cell in cells]
            for place, cell in enumerate(written):
                # A formula that gave empty text has the type "str".
                if cell.data_type == "f" and not texts[place] and cells[place].data_type == "n":
                    texts[place] = UNSAVED
            yield texts

    def _cells(self, sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
        width = None if self.limits.takes_series else self.limits.columns + 1
        return (cells[:width] for cells in sheet.iter_rows())

    def line(self, number: int) -> str:
        return ""


def worksheets(data: bytes, limits: Limits) -> list[Worksheet]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        excess = _excess(archive, limits)
        if not excess:
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            formulas = (
                _load(data, data_only=False) if any(map(_WITHOUT_VALUE.search, parts)) else repeat(None)
            )
            pairs = zip(_load(data, data_only=True), formulas, strict=False)
            return [Worksheet(*pair, limits) for pair in pairs]
    except Exception:  # A damaged archive fails in zipfile, zlib, expat or openpyxl, each in its own way.
        raise InputError("the file is damaged, or is not an xlsx workbook. Save it as xlsx or CSV") from None
    raise InputError(excess)


def _load(data: bytes, *, data_only: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
    return book.worksheets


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
    elif isinstance(value, datetime.datetime) and value.year < _FIRST_REAL_YEAR and _shows_no_date(cell):
        value = _since_day_zero(value, cell.parent.parent.epoch)
    if isinstance(value, datetime.timedelta):
        return _clock(value)
    if type(value) not in (int, float):
        return str(value).replace("\0", "")
    percent = cell.has_style and "%" in _codes(cell.number_format)
    text = f"{Decimal(repr(value)).scaleb(2):f}" if percent else repr(value)
    if re.fullmatch(r"-?[0-9]+\.[0-9]{3}", text):
        text += "0"  # A true number is never in doubt, as the text 1.234 can be.
    return f"{text} %" if percent else text


@lru_cache(maxsize=256)
def _codes(number_format: str) -> str:
    return _LITERAL.sub("", number_format).lower()


def _shows_no_date(cell: Any) -> bool:
    return not re.search("[dy]", _codes(cell.number_format))


def _since_day_zero(moment: datetime.datetime, epoch: datetime.datetime) -> datetime.timedelta:
    from openpyxl.utils.datetime import to_excel

    return datetime.timedelta(milliseconds=round(to_excel(moment, epoch) * 86_400_000))


def _clock(span: datetime.timedelta) -> str:
    if not 0 <= span.days < 4000:
        return f"{span.total_seconds()!r} s"
    minutes, seconds = divmod(span.seconds, 60)
    fraction = f".{span.microseconds:06}" if span.microseconds else ""
    return f"{24 * span.days + minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction}"
