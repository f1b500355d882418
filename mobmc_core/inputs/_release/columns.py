"""What the titles of a release assay say that each column holds."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from .._column import BRACKETED, Column
from .._scales import TIME_WORDS
from .._sheets import Row
from .._text import folded, plain
from .._unit_words import table_unit
from .._units import parse_unit

EXAMPLE = 'such as "time (h)" and "release (%)"'


def _words(words: str) -> re.Pattern[str]:
    """Whole words, in scripts that have spaces."""
    return re.compile(rf"(?<![a-zа-я])(?:{words})(?![a-zа-я])")


RELEASE = _words(
    r"releas\w*|dissol\w*|cdr|cpr|leak\w*|elut\w*|\w*freisetzung|freigesetzt\w*|liber\w*|relargage|rilasci\w*|"
    r"afgifte|vrijgave|uwaln\w*|высвобожд\w*|释放|釋放|溶出|放出|방출|m ?t ?/ ?m\w*|q ?t ?/ ?q\w*"
)
CUMULATIVE = _words(r"[ck]umul\w*|cum|acumul\w*|accumul\w*|累积|累计|累積|누적")
PERCENT = re.compile(r"(?<![0-9])(?<![0-9] )%|per ?cent\w*|\bpct\b|prozent|pourcent\w*|porcent\w*|procent")
FRACTION = _words(r"fra[ck]\w*|frazione|anteil|m ?t ?/ ?m\w*|q ?t ?/ ?q\w*|0 ?(?:-|to) ?1|доля")
MEAN = _words(r"mean|average|avg|ave|mittel(?:wert)?|mw|moyenne|media|promedio|gemiddelde|среднее|平均值?")
REPLICATE_WORDS = (
    "rep|repl|replicates?|replica|replikat|replicat|repeat|repetition|repeticion|run|trial|vessel|"
    "wiederholung|wdh|messung|versuch|essai|ensayo|prova|measurement|exp|experiment|повтор|重复"
)
_REPLICATE = re.compile(rf"(?:{REPLICATE_WORDS})(?: ?(?:id|no|nr|number|#)\.?)?")
_NAME = _words(
    r"formul\w*|sample|name|curve|series|group|batch|lot|condition|treatment|id|label|product|probe|charge|"
    r"echantillon|muestra|campione|amostra|образец|样品|处方|試料"
)
_SPREAD = re.compile(
    _words(
        r"s\.?d|std|st\.? ?dev\w*|s\.?e\.?m|s\.?e|stderr|err|errors?|deviation|ci|cv|rsd|variance|sigma|σ|"
        r"\w*abweichung|stabw|fehler|ecart\w*|desv\w*|dev\.? ?st\w*|标准差|標準偏差|lower|upper"
    ).pattern
    + r"|±|\+/?-|(?:^| )(?:n|min|max|count)$"
)
_DERIVED = re.compile(
    _words(r"sqrt|root|log|log10|ln|wurzel|racine|raiz|fit|fitted|predicted").pattern + r"|√"
)
_POWER_OF_TIME = re.compile(r"\^|1/2|0[.,]5")
REMAINING = _words(r"remain\w*|retain\w*|retention|unreleased|residual|verbleib\w*|restante?|encapsul\w*")
INCREMENT = re.compile(_words(r"increment\w*|interval|non-? ?cumulative|daily").pattern + "|% ?/ ?[hdms]")
_OTHER = _words(
    r"abs|absorb\w*|od|[ck]on[cz]\w*|fluoresc\w*|intensity|area|volume?n?|dilution|amount|mass|weight|"
    r"menge|load\w*|dose|rpm|size|pdi"
)
_REMARK = _words(r"notes?|comments?|remarks?|bemerkung\w*|kommentar|operator|analyst|date|datum|unnamed")
_SETTING = re.compile(r"ph|temp\w*|no\.?|nr\.?|#|index")
_TIME = _words(rf"{TIME_WORDS}|\w+zeit|zeitpunkt|timepoints?|elapsed|duration|dauer|duree")
_TIME_SCALES = [Fraction(1, 1000), 1, 60, 3600, 86400, 604800]
_UNIT_COLUMN = re.compile(r"(?:time )?units?")


@dataclass(frozen=True)
class Heading:
    """A column with all that the header says of it, from the top down. Merged cells are filled in."""

    column: Column
    parts: tuple[str, ...]

    @cached_property
    def words(self) -> str:
        spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain(" ".join(self.parts)[:300]))
        return " ".join(folded(spaced).replace("_", " ").split())

    @cached_property
    def scale(self) -> str:
        """ "percent", "fraction", or "" if the title does not say."""
        if PERCENT.search(self.words):
            return "percent"
        return "fraction" if FRACTION.search(self.words) or self.column.unit in ("-", "1") else ""

    @cached_property
    def amount_unit(self) -> str:
        """A unit that no share has, such as mg."""
        if self.scale:
            return ""
        tail = re.search(r"[ /]((?:[mμunp]?g|[mμun]?mol)(?:/\w+)?)$", self.words)
        for text in [*BRACKETED.findall(self.words), *self.parts[1:], tail[1] if tail else ""]:
            # Single letters name formulations more often than units.
            if re.search("g|mol|[mμun]m$", folded(text)) and (unit := table_unit(text[:40])):
                return unit if parse_unit(unit).dimension else ""
        return ""

    @cached_property
    def role(self) -> str:
        """What the title shows the column to be, or "" if it is only a name."""
        words, name = self.words, self.column.name
        is_release = bool(RELEASE.search(words) or CUMULATIVE.search(words))
        tests = {
            "unit": _UNIT_COLUMN.fullmatch(name),
            "derived": _DERIVED.search(words) or (time_rank(self.column) and len(name) > 1),
            # "Mean ± SD" holds the means.
            "spread": _SPREAD.search(re.sub(r"\bn ?= ?\d+", "", words))
            and not re.search(r"(?:mean|average|releas\w*|%\)?) ?\(?(?:±|\+/?-) ?s", words),
            "remaining": REMAINING.search(words) and not is_release,
            "increment": INCREMENT.search(words),
            "amount": self.amount_unit,
            "replicate": _REPLICATE.fullmatch(words),
            "setting": _SETTING.fullmatch(name) and not self.scale,
            "other": _OTHER.search(words) and not is_release and not re.search(r"\d", words),
            "remark": _REMARK.search(words),
            "release": is_release or self.scale,
        }
        return next((role for role, holds in tests.items() if holds), "")

    @property
    def names_curves(self) -> bool:
        return bool(_NAME.search(self.words)) and self.role in ("", "other")


def time_rank(column: Column) -> int:
    """How surely the column holds the time: 0 for not at all."""
    whole = folded(plain(" ".join((column.title, *column.below))[:200]))
    if _DERIVED.search(whole) or _POWER_OF_TIME.search(whole) or "%" in whole or "unit" in column.name:
        return 0
    unit = time_unit(column)
    if _TIME.search(column.name) or re.match(r"t\d?(?:$|[ /,])", column.name):
        if unit:
            return 3
        return 2 if _TIME.search(column.name) else int(column.name == "t" and not column.unit)
    # Formulations are often named by one letter, and so are some units.
    is_only_a_unit = table_unit(column.name) and (len(column.name) > 1 or column.index == 0)
    return int(bool(unit and (column.unit or is_only_a_unit)))


def time_unit(column: Column) -> str:
    alone = "" if column.unit or _TIME.search(column.name) else column.name
    return as_time_unit(column.unit_of("s")) or as_time_unit(alone)


def as_time_unit(text: str) -> str:
    """The unit of time that `text` spells, or "". In a lab, "pH" is no picohour and "A" no year."""
    unit = table_unit(text[:40])
    if not unit or re.search(r"\d|^a$", unit) or parse_unit(unit).dimension != parse_unit("s").dimension:
        return ""
    scale = parse_unit(unit).scale
    return unit if scale in _TIME_SCALES or 2e6 < scale < 4e7 else ""


def time_columns(columns: list[Column]) -> list[Column]:
    ranks = [time_rank(column) for column in columns]
    best = [column for column, rank in zip(columns, ranks, strict=True) if rank == max(ranks) > 0]
    # Beside "Hours", a column "Min" is the least of the replicates.
    return best if max(ranks) > 1 else [column for column in best if column.name == best[0].name]


def score(columns: list[Column]) -> int:
    rank = max(map(time_rank, columns))
    return rank and 1 + any(time_unit(column) for column in columns if time_rank(column))


def headings(columns: list[Column], times: list[Column], above: Row | None) -> list[Heading]:
    """The columns other than the times. `above` is the row just over the header, which may name groups."""
    rows = [[column.title for column in columns], *map(list, zip(*(c.below for c in columns), strict=True))]
    if above:
        groups = (above[1] + [""] * len(columns))[: len(columns)]
        if len(times) > 1 or not groups[times[0].index]:
            rows.insert(0, groups)
    found, time_indices = [], {column.index for column in times}
    carried = [""] * len(rows)
    for column in columns:
        cells = [row[column.index] for row in rows]
        # A merged cell reaches right until its own row, or one above it, says something new.
        first = next((depth for depth, cell in enumerate(cells) if cell), len(cells))
        carried = carried[:first] + cells[first:]
        if column.index in time_indices:
            depth = len(rows) - len(column.below) - 1
            carried[depth:] = [""] * (len(rows) - depth)
        else:
            found.append(Heading(column, tuple(filter(None, carried))))
    return found
