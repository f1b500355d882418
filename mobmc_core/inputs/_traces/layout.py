"""Where a recording's samples stand in a file.

Instruments write any preamble, and often no titles. So the samples are found by the shape that their rows
repeat, and the titles, if there are any, are what stands just above them.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise, zip_longest

from ..._validation import InputError
from .._cells import BLANKS, DATE
from .._column import Column
from .._header import Header, columns_under, filled_rows, titles_in
from .._number import starts_like_number
from .._roles import Columns, field_of
from .._roles.header_units import is_unit
from .._roles.moments import is_moment
from .._sheets import HEAD_ROWS, Limits, Progress, Row, Sheet, TextSheet
from .logs import Log, log_in
from .signs import is_time_title, time_unit

TURNED = ", with its rows taken as columns"
NO_READING = re.compile(r"(?i)(?<![^\0]) *+(?:[-+]?(?:nan|inf(?:inity)?|ovf)|#[a-z/0]{3,6}[!?]?) *(?![^\0])")

_BATCH = 20_000
_MOST_TURNED = 16
_NUMBER = re.compile(
    r"'?[-+−]?(?:(?:\d{1,3}(?:[\s',.]\d{3}){1,3}|\d+)(?:[.,]\d*)?|[.,]\d+)(?<!,)(?:[eE][-+]?\d+)?"
    r"(?P<unit> ?(?![eE]$)[^\W\d_]+| ?%)?"
)
_SPLIT_DECIMAL = re.compile(r"-?(?:0|[1-9]\d*)(?:,\d+)?(?:[eE][-+]?\d+)?")

Shape = dict[int, str]  # What each column of numbers holds.


@dataclass(frozen=True)
class _Samples:
    """A sheet whose stray last lines, and messages between the samples, are comments."""

    sheet: Sheet
    lines: list[list[str]] | None = None  # The sheet's rows, if they are to be its columns.
    shape: Shape = field(default_factory=dict)
    width: int = 0
    messages: tuple[str, ...] = ()  # Their first words.

    @property
    def description(self) -> str:
        return self.sheet.description + TURNED * bool(self.lines)

    @property
    def name(self) -> str:
        return self.sheet.name

    @property
    def separator(self) -> str:
        return self.sheet.separator

    def rows(self, progress: Progress | None = None) -> Iterator[Row]:
        rows = _across(self.lines, progress) if self.lines else self.sheet.rows(progress)
        if self.messages:
            rows = (
                (at, ["#"] if cells and cells[0].startswith(self.messages) else cells) for at, cells in rows
            )
        held: list[Row] = []
        # Small batches are freed before the garbage collector comes to look at them.
        while more := list(islice(rows, HEAD_ROWS)):
            held += more
            yield from held[:-HEAD_ROWS]
            del held[:-HEAD_ROWS]
        for place in reversed(range(len(held))):
            number, cells = held[place]
            kinds = [_kind(cell.strip()) for cell in [*cells, *[""] * self.width][: self.width + 1]]
            fits = all(kinds[index] in ("", "gap", kind) for index, kind in self.shape.items())
            # A last line may be two that ran together, but only one such is a stray.
            if self.shape and (not fits or (kinds[-1] == "number" and place == len(held) - 1)):
                held[place] = number, ["#"]
            elif any(kinds[index] for index in self.shape):
                break
        yield from held

    def line(self, number: int) -> str:
        return "" if self.lines else self.sheet.line(number)


def find_samples(sheets: list[Sheet], limits: Limits, *, of_bits: bool) -> Header | None:
    """The reading of the file that gives most clean numbers. Of a workbook, a sheet of the kind that is wanted."""
    texts = [sheet for sheet in sheets if isinstance(sheet, TextSheet)]
    headers: list[Header] = []
    failure: InputError | None = None
    for sheet in [*filter(None, map(log_in, texts[:1])), *sheets]:
        try:
            headers += filter(None, [_header(_turned(sheet, limits) or sheet, limits, of_bits)])
        except InputError as error:
            if str(error) == limits.too_many_in_a_row:
                raise
            failure = failure or error
    best = max(headers, key=lambda header: header.rank, default=None)
    if failure and not (best and best.rank[2] > 0):
        raise failure
    return best


@contextmanager
def by_columns(columns: Columns) -> Iterator[None]:
    """Where the samples run along a row, a refusal names the column."""
    try:
        yield
    except InputError as error:
        if type(error) is InputError and columns.reading().source.endswith(TURNED):
            raise InputError(
                re.sub("^row", "column", str(error).replace(" in column ", " in row "))
            ) from None
        raise


def _kind(cell: str) -> str:
    if cell.lower() in BLANKS or NO_READING.fullmatch(cell):
        return "gap" if cell else ""
    if found := _NUMBER.fullmatch(cell):
        return "quantity" if found["unit"] else "number"
    if len(cell) < 50 and (":" in cell or DATE.match(cell)) and is_moment(cell.strip("[]")):
        return "moment"
    return "other" if starts_like_number(cell) else "word"


def _header(sheet: Sheet, limits: Limits, of_bits: bool) -> Header | None:
    head = list(islice(filled_rows(sheet, limits), 3 * HEAD_ROWS))
    kinds = [[] if cells[0].startswith("# ") else [*map(_kind, cells)] for _, cells in head]
    shapes = [tuple(pair for pair in enumerate(row) if pair[1] not in ("", "gap", "word")) for row in kinds]
    filled = [*filter(None, shapes)]
    counts = Counter(filled[len(filled) // 3 :])
    if not counts:
        return None
    # Remarks such as "Samples, 10" have a word first.
    usual = max(reversed(counts), key=lambda shape: counts[shape] * (1 if shape[0][0] else 8))
    shape = dict(usual)
    start = _first_sample(head, kinds, shape)
    titled, columns = _titles(sheet, head, start, shape)
    if isinstance(sheet, Log) and any(sheet.titles):
        titled, columns = [], [Column(*pair) for pair in enumerate(sheet.titles)]
    example = next(cells for (_, cells), each in zip(head, shapes, strict=True) if each == usual)
    points = sum(_points(example[index], kind, sheet.separator) for index, kind in usual)
    points += isinstance(sheet, Log | _Samples)
    if sheet.separator == "," and not titled and _has_split_decimals(head, start):
        points = 0
    rank = (1, 1, points, _sense(columns))
    if not sheet.separator:  # Worksheets differ in what they hold, and not in how well it is split.
        is_binary = [all(not "".join(row[i : i + 1]).strip("01.") for _, row in head[start:]) for i in shape]
        suits = any(is_binary) if of_bits else not is_binary[-1] or len(shape) > 2
        rank = (suits, counts[usual] > 6, min(counts[usual], 7), _sense(columns))
    first, last = (titled[0][0], titled[-1][0]) if titled else (head[start][0], head[start][0] - 1)
    messages = _messages(head[start:], shape)
    head[start:] = [row for row in head[start:] if not row[1][0].startswith(messages)]
    samples = sheet if isinstance(sheet, _Samples) else _Samples(sheet)
    samples = replace(samples, shape=shape, width=len(columns), messages=messages)
    return Header(samples, head, first, last, columns, rank)


def _points(cell: str, kind: str, separator: str) -> int:
    """What a cell says for the separator that cut it out. A date counts as much as spaces would make of it."""
    if kind == "other" or (kind == "number" and ("\t" in cell or (separator == "," and " " in cell))):
        return -1
    return len(cell.split()) if kind == "moment" else 1


def _messages(rows: list[Row], shape: Shape) -> tuple[str, ...]:
    """The first words of lines such as "Pump on", which a sketch prints again and again. One alone is a fault."""
    lines = [cells[0] for _, cells in rows if 0 in shape and _kind(cells[0]) == "word"]
    counts = Counter(line.split()[0] for line in lines if len(shape) > 1 or " " in line)
    return tuple(word for word, count in counts.items() if count > 1 and word[0].isalpha())


def _first_sample(head: list[Row], kinds: list[list[str]], shape: Shape) -> int:
    """The place in the head of the first row that has the shape, or that starts a run of numbers."""
    key = min(shape)
    if len(shape) == 1 and any(row[: key + 1] == [""] * key + [shape[key]] for row in kinds):
        kinds = [[] if "word" in row[:key] else row for row in kinds]
    keyed = [row[key : key + 1] in ([shape[key]], ["gap"]) for row in kinds]
    worded = [len(shape) > 1 and all(row[i : i + 1] == ["word"] for i in shape) for row in kinds]
    for place, row in enumerate(kinds):
        is_whole = all(row[index : index + 1] == [kind] for index, kind in shape.items())
        # A board that restarts as the port opens leaves old lines above its titles.
        is_old = any(worded[place + 1 : place + 4]) and not any(worded[:place]) and len(head) > place + 6
        # pandas numbers columns that have no names.
        is_numbering = head[place][1] == [*map(str, range(max(len(row), 2)))] and any(
            cells[0] in ("0", "0.0") for _, cells in head[place + 1 : place + 2]
        )
        # A row with a bad cell must not pass for the titles.
        is_under_titles = (
            place > 0
            and all(kinds[place - 1][i : i + 1] == ["word"] for i in shape)
            and any(_is_title(head[place - 1][1][index]) for index in shape)
            and (len(shape) == 1 or any(row[i : i + 1] == [kind] for i, kind in shape.items()))
            and keyed[place + 1 : place + 2] == [True]
        )
        if (is_whole or is_under_titles or all(keyed[place : place + 3])) and not (
            is_old or (is_numbering and not place)
        ):
            return place
    return keyed.index(True)


def _is_title(cell: str) -> bool:
    named = field_of(Column(0, cell))
    return is_time_title(named) or named.stem in ("bit", "bits")


def _titles(sheet: Sheet, head: list[Row], start: int, shape: Shape) -> tuple[list[Row], list[Column]]:
    """The rows of titles and units above the samples, and the columns."""
    width = max(len(cells) for _, cells in head[start:])
    options: list[tuple[list[Row], list[Column]]] = []
    above = [row for row in head[:start] if not (row[1][0].startswith("#") and len(row[1]) == 1 < width)]
    for rows in (
        each[-depth:] for each in (head[:start], above) for depth in (1, 2, 3) if depth <= len(each)
    ):
        texts = [titles_in(sheet, row, width) for row in rows]
        top = texts[0] + [""] * width
        if width == 1 < len(texts[0]):
            continue
        is_named = len(texts[0]) > 1 and is_time_title(field_of(Column(0, top[min(shape)])))
        is_named = is_named and not isinstance(sheet, Log)
        is_worded = top[max(shape)] and all(_kind(top[index]) in ("", "word") for index in shape)
        is_remark = len(texts[0]) == 1 and re.search(r"[:=] ?\d", top[0])
        if (is_named or (is_worded and not is_remark)) and (len(rows) == 1 or _are_units(texts[1], shape)):
            options.append((rows, columns_under(texts, width)))
    bare: tuple[list[Row], list[Column]] = ([], [Column(index, "") for index in range(width)])
    return max(options, key=lambda option: (len(option[0]), _sense(option[1])), default=bare)


def _are_units(cells: list[str], shape: Shape) -> bool:
    """Whether a row under the names gives units. A sensor's own need not be a known one."""
    texts = [cells[index] for index in shape if index < len(cells)]
    is_title = any(field_of(Column(0, text)).stem in ("time", "t") for text in texts)
    return not is_title and any(is_unit(text) or text in ("TS", "V", "mV") for text in texts)


def _sense(columns: list[Column]) -> int:
    fields = [*map(field_of, columns)]
    return any(map(is_time_title, fields)) + any(map(time_unit, fields))


def _has_split_decimals(head: list[Row], start: int) -> bool:
    """Whether the two columns are more likely one, with decimal commas."""
    rows = [cells for _, cells in head[start:] if starts_like_number(cells[0])]
    if not all(_SPLIT_DECIMAL.fullmatch(",".join(cells)) and len(cells[0]) < 20 for cells in rows):
        return False
    if all(float(one[0]) < float(other[0]) for one, other in pairwise(rows)):
        return False
    has_one_title = start > 0 and len(head[start - 1][1]) == 1
    return has_one_title or any(re.match(r"0\d|\d+[eE]", cells[-1]) for cells in rows if len(cells) > 1)


def _turned(sheet: Sheet, limits: Limits) -> Sheet | None:
    """The sheet with rows for columns, if its numbers run along a few rows."""
    head = [cells for _, cells in islice(filled_rows(sheet, limits), HEAD_ROWS)]
    counts = [sum(map(starts_like_number, cells)) for cells in head if not cells[0].startswith("#")]
    width = max(counts, default=0)
    depth = sum(count > width / 2 for count in counts)
    has_titles = any(len(cells) >= width and not any(map(starts_like_number, cells)) for cells in head)
    if has_titles or depth > _MOST_TURNED or width <= max(2, 2 * depth - 1) or isinstance(sheet, Log):
        return None
    lines: list[list[str]] = []
    for _, cells in sheet.rows():
        if len(cells) > limits.rows + 1 or sum(map(len, lines)) + len(cells) > limits.lines:
            raise InputError(limits.too_many_in_a_row)
        if sum(map(starts_like_number, cells[: limits.columns])) > 2 and not cells[0].startswith("#"):
            lines.append([cells[0].lstrip("[( "), *cells[1:-1], cells[-1].rstrip("]); ")])
        if len(lines) > _MOST_TURNED:
            return None
    return _Samples(sheet, lines) if lines else None


def _across(lines: list[list[str]], progress: Progress | None) -> Iterator[Row]:
    for number, cells in enumerate(zip_longest(*lines, fillvalue=""), start=1):
        if progress and number % _BATCH == 0:
            progress(number / max(map(len, lines)))
        yield number, [*cells]
