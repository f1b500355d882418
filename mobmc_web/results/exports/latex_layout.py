"""Fits a table's cells to a page with no package. Widths are in em, and are guessed on the wide side."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence

from mobmc_web.results.exports.latex_letters import FOREIGN

# In the type of a footnote, on a page of the article class, which is the narrowest in common use.
_PAGE_WIDTH, _PAGE_LINES = 38.5, 33
_NAME_WIDTH = 13
_BETWEEN_COLUMNS = 1
_LETTERS_BETWEEN_BREAKS = 8
# A formula, a command or a letter: what a line break must not split.
_PIECE = re.compile(r"\$[^$]*\$|\\[a-z]+\{[^}]*\}|\\.|.")
_SIGN = re.compile(r"\^\{[-\d]+\}|\\mathrm|\\[a-zA-Z]+(?:\{(?:\\char\d+)?\})?|\\.|[^${}^_]")


def parts_that_fit(rows: Sequence[Sequence[str]]) -> Iterator[tuple[list[int], list[list[str]]]]:
    """Each part's columns, and its rows as they are set. Every part has the head and the first column."""
    head, *body = rows
    widths = [
        max(map(_width, [*_words(title), *(row[column] for row in body)]))
        for column, title in enumerate(head)
    ]
    widths[0] = min(widths[0], _NAME_WIDTH)
    titles = [_cell(title, width, "b", "raggedleft") for title, width in zip(head, widths, strict=True)]
    cells = [[_cell(name, _NAME_WIDTH, "t", "raggedright"), *rest] for name, *rest in body]
    # Ragged lines are not full.
    heights = [
        1 if _width(name) <= _NAME_WIDTH else 1.3 * _width(name) / _NAME_WIDTH + 1 for name, *_ in body
    ]
    for some_rows in _batches(heights, _PAGE_LINES):
        for others in _batches([width + _BETWEEN_COLUMNS for width in widths[1:]], _PAGE_WIDTH - widths[0]):
            columns = [0, *(other + 1 for other in others)]
            part = [titles, *(cells[place] for place in some_rows)]
            yield columns, [[row[column] for column in columns] for row in part]


def set_text(source: str) -> str:
    """A word may break if it is longer than a name's column, and has its own font if it needs one."""
    words = []
    for word in _words(source):
        if _width(word) > _NAME_WIDTH:
            pieces, step = _PIECE.findall(word), _LETTERS_BETWEEN_BREAKS
            word = r"\allowbreak{}".join(
                "".join(pieces[at : at + step]) for at in range(0, len(pieces), step)
            )
        words.append(rf"{{\namefont {word}}}" if FOREIGN.search(word) else word)
    return " ".join(words)


def _cell(source: str, width: float, anchor: str, ragged: str) -> str:
    if _width(source) <= width:
        return set_text(source)
    return rf"\parbox[{anchor}]{{{math.ceil(width * 10) / 10}em}}{{\{ragged}\strut {set_text(source)}\strut}}"


def _words(source: str) -> list[str]:
    words = [""]
    for piece in _PIECE.findall(source):
        if piece == " ":
            words.append("")
        else:
            words[-1] += piece
    return words


def _width(source: str) -> float:
    return sum(map(_sign_width, _SIGN.findall(source)))


def _sign_width(sign: str) -> float:
    if sign.startswith("^"):
        return 0.5 * len(sign.strip("^{}"))
    if len(sign) > 1:
        return {r"\mathrm": 0, r"\,": 0.2}.get(sign, 0.9)
    if sign in "mwMW@" or unicodedata.east_asian_width(sign) in "WF":
        return 1.05
    if sign in " .,:;'()fijlrt":
        return 0.34
    if sign in "bdhknpquvxy":
        return 0.6
    return 0.52 if sign.isascii() and (sign.islower() or sign.isdigit() or sign in "/-") else 0.8


def _batches(sizes: Sequence[float], room: float) -> list[list[int]]:
    """The places of the sizes, in runs that each fit in the room."""
    batches: list[list[int]] = [[]]
    for place, size in enumerate(sizes):
        if batches[-1] and sum(sizes[each] for each in batches[-1]) + size > room:
            batches.append([])
        batches[-1].append(place)
    return batches
