"""The names of release curves, and which of them are replicates of one another."""

import re
from collections import defaultdict

from .._text import folded
from .columns import CUMULATIVE, FRACTION, MEAN, PERCENT, RELEASE, REPLICATE_WORDS, Heading

_SCALE = re.compile(
    r"(?i)[(\[]\s*(?:in )?(?:%|-|1|per ?cent|fraction)\s*[)\]]|(?<![0-9])(?<![0-9] )%|[_ ](?:pct|percent)$"
)
_REPLICATE = re.compile(
    rf"(?i)[(\[]?(?:(?<![^\W_])(?:{REPLICATE_WORDS})[ _.#-]*(?:\d{{1,2}}|[a-f]\b)"
    r"|(?:(?<![^\W_])[rn]|#)[ _]?\d{1,2}(?=\W*$))[)\]]?"
)
_NUMBERED = re.compile(r"(.*?)(?:^|[ _.-]+|(?<=[a-z]{4})|(?=\())\(?(\d{1,2})\)?")
_FILLER = re.compile(r"\b(?:drug|of|the|total|in|de|del|di|du|wirkstoff|value|amount)\b|率|度|量|[\W_]")


def name_of(heading: Heading) -> str:
    """The titles that say of what, without the scale, and without a word for the mean."""
    name = " ".join([part for part in heading.parts if not is_generic(part)] or heading.parts)[:200]
    shorter = re.sub(rf"(?i)[(\[]?{MEAN.pattern}(?: ?(?:±|\+/?-) ?s\w+)?[)\]]?", " ", _SCALE.sub(" ", name))
    return _trimmed(shorter)


def is_generic(name: str) -> bool:
    """Whether the title says only what was measured, and not of what."""
    words = folded(name).replace("_", " ")
    for pattern in (RELEASE, CUMULATIVE, PERCENT, FRACTION, MEAN):
        words = pattern.sub(" ", words)
    return not _FILLER.sub("", words)


def stems(names: list[str]) -> dict[str, str]:
    """For each name, the name of the curve that it is a replicate of: its own, if of none."""
    found = {name: _trimmed(_REPLICATE.sub(" ", name)) if _REPLICATE.search(name) else name for name in names}
    numbered: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for name in names:
        if found[name] == name and (match := _NUMBERED.fullmatch(name)):
            numbered[match[1]][name] = int(match[2])
    runs = {stem: run for stem, run in numbered.items() if sorted(run.values()) == [*range(1, len(run) + 1)]}
    for stem, run in runs.items():
        # "Gel 1" and "Gel 2" may be two gels. Only a pattern that repeats, or a bare number, is sure.
        alike = sum(len(other) == len(run) for other in runs.values())
        from_pandas = stem in found and f"{stem}.1" in run
        if from_pandas or (len(run) > 1 and (alike > 1 or is_generic(stem))):
            found |= dict.fromkeys(run, stem)
    # A lone "Run 2" or "Gel R5" keeps its name.
    members = defaultdict(list)
    for name, stem in found.items():
        members[stem].append(name)
    return {name: stem if len(members[stem]) > 1 else name for name, stem in found.items()}


def _trimmed(name: str) -> str:
    return " ".join(name.split()).strip(" _,:;/-")
