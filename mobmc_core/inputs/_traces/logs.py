"""A serial log, whose lines repeat one pattern of words and numbers: "12:01:02.345 -> Sensor: 512 mV"."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

from .._sheets import HEAD_ROWS, Progress, Row, TextSheet

_CLOCK = r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T])?\d+:\d\d:\d\d(?:[.,:]\d+)?(?: ?[AP]M)?"
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|nan|ovf|inf"
_FIELD = re.compile(rf"(?<![\w.])(?<![^\W\d]-)({_CLOCK}|{_NUMBER})(?![\d.]|(?<=[a-z])[a-z]|\w*[:=] ?[^\W\d])")
_LEADS_IN = re.compile(r"(?:->|[^\W\d]\w*[)\]]? ?[:=]|^\]|^[(\[]$|^b')")
_UNIT = re.compile(r" ?([^\s,;:=|'\\()\[\]>-]+)(?=$|[,;|\t]| (?![:=(\[]))")
_LABEL = re.compile(r"[^\W\d][\w ()\[\]/%°]*")
_LONGEST_LINE = 500


@dataclass(frozen=True)
class Log:
    """The numbers of each line that has the pattern. Any other line below the first such is a comment."""

    text: TextSheet
    pattern: re.Pattern[str]
    titles: list[str]
    name: str = ""
    separator: str = "\t"

    @property
    def description(self) -> str:
        return f"a log in {self.text.encoding} text"

    def rows(self, progress: Progress | None = None) -> Iterator[Row]:
        has_begun = False
        for number, line in enumerate(self.text.lines(progress), start=1):
            if found := self.pattern.fullmatch(line):
                has_begun = True
                yield number, [*found.groups()]
            elif has_begun or len(line) > _LONGEST_LINE:
                yield number, ["# a message"] if line.strip() else []
            else:  # Perhaps the titles, with the clock that the monitor puts before every line.
                yield number, re.split(r"[,;\t]", re.sub(rf"^\[?{_CLOCK}(?:\]| ->)", "clock,", line))

    def line(self, number: int) -> str:
        return ""


def log_in(text: TextSheet) -> Log | None:
    """The text as a log, if its commonest line has an arrow, a label or a bracket before a number."""
    lines = (line.strip() for line in islice(text.first_lines, 3 * HEAD_ROWS) if len(line) < _LONGEST_LINE)
    split = [parts for parts in map(_FIELD.split, lines) if len(parts) > 1]
    patterns = Counter(
        tuple(re.sub(" +", " ", gap) for gap in parts[::2]) for parts in split[len(split) // 4 :]
    )
    # A clock alone stands before every message.
    gaps = max(patterns, key=lambda gaps: patterns[gaps] * (len(gaps) > 2 or "->" not in gaps[1]), default=())
    if not any(map(_LEADS_IN.search, gaps[:-1])) or gaps[0].startswith("#") or patterns[gaps] < 2:
        return None
    spelt = [r"\s*+".join(map(re.escape, gap.split())) for gap in gaps]
    between = [rf"\s*+{gap}\s*+" if gap else r"\s++" for gap in spelt[1:-1]]
    field = f"({_NUMBER}|{_CLOCK})"
    pattern = rf"\s*+{spelt[0]}\s*+{field}{''.join(gap + field for gap in between)}\s*+{spelt[-1]}\s*+"
    return Log(text, re.compile(pattern), _titles(gaps))


def _titles(gaps: tuple[str, ...]) -> list[str]:
    """Each number's label, with the unit that follows the number."""
    titles, unit = [], None
    for before, after in pairwise(gaps):
        labels = _LABEL.findall(before[unit.end() if unit else 0 :].removeprefix("b'"))
        unit = _UNIT.match(after)
        titles.append(("".join(labels[-1:]).strip() + (f" ({unit[1]})" if unit else "")).strip())
    return titles
