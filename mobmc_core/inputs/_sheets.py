"""What a sheet of cells is, and the sheets that a text file may be read as."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Protocol

from mobmc_core._validation import InputError

from ._text import decode, wide_encoding

HEAD_ROWS = 100  # The header must be among this many rows that are not empty.
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}

_BLOCK = 1 << 18
_MAX_LINE = 1_000_000
# No file marks its code page. The one in which the header makes most sense is taken.
_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "gb18030": "GB 18030",
    "cp932": "Shift JIS",
    "cp950": "Big5",
    "cp949": "EUC-KR",
    "cp1251": "Windows-1251",
    "cp1250": "Windows-1250",
    "mac_roman": "Mac Roman",
    "cp850": "DOS 850",
}
_NOT_TABLES = {
    "a web page": re.compile(rb"(?i)\s*<(?:!doctype html|html)"),
    "XML": re.compile(rb"\s*<(?:\?xml|\w[^<>]{0,500}>\s*<\w)"),
    "JSON": re.compile(rb'\s*(?:\[\s*)?\{\s*"[^"\n]{0,200}"\s*:(?![^\n]*\n[^\n]*\n[-0-9])'),
}
_FILLED_LINE = re.compile(rb'[^ \t,;"\r\n][^\r\n]*')
_HIDDEN_ROW = re.compile(r"\n *+[0-9][0-9.:/-]*+[\t;,| ]")

Row = tuple[int, list[str]]  # The number that a spreadsheet or an editor shows, and the cells.
Progress = Callable[[float], object]


@dataclass(frozen=True)
class Limits:
    """The most that a reader takes. A file past one of these is refused."""

    bytes: int
    rows: int
    columns: int = 200
    takes_series: bool = False  # A lone column, or a row that is as long as a column may be.

    @property
    def lines(self) -> int:
        """Rows, with the empty ones."""
        return 3 * self.rows + HEAD_ROWS

    @property
    def too_many_rows(self) -> str:
        return f"the table has more than {self.rows:,} rows, which is the limit"

    @property
    def too_many_in_a_row(self) -> str:
        return f"a row has more than {self.rows:,} values, which is the limit"


class Sheet(Protocol):
    """One way to read a file: a worksheet, or the text in one encoding, split at one separator."""

    @property
    def description(self) -> str: ...

    @property
    def name(self) -> str:
        """A worksheet's name, or "" for text."""

    @property
    def separator(self) -> str: ...

    def rows(self, progress: Progress | None = None) -> Iterator[Row]:
        """Each row from the top, lazily."""

    def line(self, number: int) -> str:
        """A row of the head before it was split, or "" if the file has no lines."""


@dataclass(frozen=True)
class TextSheet:
    data: bytes
    codec: str
    encoding: str
    separator: str
    first_lines: list[str]
    limits: Limits
    name: str = ""

    @property
    def description(self) -> str:
        is_split = any(self.separator in line for line in self.first_lines)
        return f"{self.encoding} text" + f" separated by {SEPARATORS[self.separator]}" * is_split

    def rows(self, progress: Progress | None = None) -> Iterator[Row]:
        lines = self.lines(progress)
        if self.separator == " ":
            lines = map(_with_words_joined, lines)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        number = 1
        try:
            for cells in reader:
                if reader.line_num > number and any(map(_HIDDEN_ROW.search, cells)):
                    raise InputError(
                        f"row {number}: a quotation mark is never closed, and hides the rows below"
                    )
                yield number, cells
                number = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"row {number}: a cell is too long, or a quotation mark is never closed"
            ) from None

    def lines(self, progress: Progress | None = None) -> Iterator[str]:
        return chain.from_iterable(_blocks(self.data, self.codec, self.limits, progress))

    def line(self, number: int) -> str:
        return self.first_lines[number - 1] if number <= len(self.first_lines) else ""


@dataclass(frozen=True)
class RecastSheet:
    """A sheet whose cells a reader has laid out anew."""

    description: str
    name: str
    separator: str
    cells: list[Row]

    def rows(self, progress: Progress | None = None) -> Iterator[Row]:
        return ((number, [*cells]) for number, cells in self.cells)

    def line(self, number: int) -> str:
        return ""


def text_sheets(data: bytes, limits: Limits) -> list[TextSheet]:
    """The readings of a text file, the likeliest first."""
    if wide_encoding(data):
        text, encoding = decode(data)
        data, encodings = text.encode(), {"utf-8": encoding}
    else:
        data = data.rstrip(b"\x00\x1a")
        encodings = _narrow_encodings(data)
    while data.startswith(b"\xef\xbb\xbf"):
        data = data[3:]
    if b"\x00" in data or data.startswith(b"%PDF"):
        raise InputError("the file is not a table. Use CSV, TSV or xlsx")
    for form, start in _NOT_TABLES.items():
        if start.match(data):
            advice = ". From TrackMate, export the table of spots" * (b"TrackMate" in data[:1000])
            raise InputError(f"the file is {form}, not a table. Export the data as CSV, TSV or xlsx{advice}")
    _check_length(data, limits)
    sheets: list[TextSheet] = []
    for codec, encoding in encodings.items():
        first_lines = next(_blocks(data, codec, limits), [])
        text = "".join(first_lines)
        if sheets and "\ufffd" in text:
            continue
        marks = [mark for mark in SEPARATORS if mark in text or (mark == "\t" and limits.takes_series)]
        sheets += [TextSheet(data, codec, encoding, mark, first_lines, limits) for mark in marks]
    return sheets


def _narrow_encodings(data: bytes) -> dict[str, str]:
    if data.isascii():
        return {"utf-8": "UTF-8"}
    damaged = wide = False
    stream = io.TextIOWrapper(io.BytesIO(data), "utf-8", errors="replace")
    while block := stream.read(_BLOCK):
        damaged = damaged or "\ufffd" in block
        wide = wide or not block.replace("\ufffd", "").isascii()
    if not damaged:
        return {"utf-8": "UTF-8"}
    return ({"utf-8": "partly UTF-8"} if wide else {}) | _CODE_PAGES


def _check_length(data: bytes, limits: Limits) -> None:
    lines = max(data.count(b"\n"), data.count(b"\r") - data.count(b"\r\n"))
    most = limits.rows + HEAD_ROWS
    if lines > limits.lines or (lines > most and any(islice(_FILLED_LINE.finditer(data), most, None))):
        raise InputError(limits.too_many_rows)


def _blocks(data: bytes, codec: str, limits: Limits, progress: Progress | None = None) -> Iterator[list[str]]:
    """The lines, some at a time, so that the text of a large file is never held whole."""
    file = io.BytesIO(data)
    stream = io.TextIOWrapper(file, codec, errors="replace")
    while lines := stream.readlines(_BLOCK):
        if limits.takes_series:
            if any(lines[-1].count(mark) > limits.lines for mark in SEPARATORS):
                raise InputError(limits.too_many_in_a_row)
        elif len(lines[-1]) > _MAX_LINE:
            raise InputError(f"the file has a line of more than {_MAX_LINE:,} characters, which is the limit")
        yield lines
        if progress:
            progress(file.tell() / len(data))


def _with_words_joined(line: str) -> str:
    """Keeps "time (h)" and "8:00 AM" from being split at their spaces."""
    line = line.strip()
    if "(" in line or "[" in line or ":" in line:
        line = re.sub(r"(?i) (?=[(\[])|(?<=:[0-9]{2}) (?=[ap]\.?m\b)", "\xa0", line)
        line = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", lambda bracket: bracket[0].replace(" ", "\xa0"), line)
    return line + "\n"
