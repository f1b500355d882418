"""Units as tables spell them: in any letter case, and in other languages."""

import re
from functools import lru_cache

from .._validation import InputError
from ._text import folded
from ._units import parse_unit

# Folded spellings: German, French, Spanish, Italian, Portuguese, Dutch, Nordic, Polish, Russian and Korean.
_WORDS = {
    "s": "sek|sekunden?|secondes?|seg|segundos?|second[oi]|seconden|sekund(?:er|y|a)?|с|сек|секунды?|초",
    "min": "mn|minuten|minutos?|minut[oiay]?|minuut|minutt?er|мин|минуты?|분",
    "h": "hrs?|std|stunden?|heures?|horas?|or[ae]|uur|uren|timm(?:e|ar)|godz(?:in[ay]?)?|ч|час(?:ы|ов)?|시간",
    "d": "tag(?:en?)?|j|jours?|dias?|giorn[oi]|gg|dag(?:en|ar|er|e)?|dni|dzien|сут(?:ки)?|дни|дней|день|일",
    "week": "wks|wochen?|semaines?|semanas?|settiman[ae]|weken|недел[ия]|주",
    "molecules": "molekule?n?|molekuele?|moleculas?|molecol[ae]|moleculen|molecuul|molekyler|molec|"
    "teilchen|partikel|particules?|particulas?|particell[ae]|deeltjes|молекулы?|분자|개",
    "per": "pro|par|por|je|al|all'|pr|в",
    "μg": "mcg|мкг",
    "mg": "мг",
    "mol": "moli|моль",
    "μmol": "mcmol|мкмоль",
    "ml": "мл",
    "percent": "prozent|pourcent|procent|pct",
}
# Chinese and Japanese have no spaces between words, so the longer come first.
_SIGNS = {
    "molecules": "个分子|個分子|分子数|分子數|分子|个|個",
    "ms": "毫秒|ミリ秒",
    "s": "秒钟|秒鐘|秒",
    "min": "分钟|分鐘|分",
    "h": "小时|小時|時間|时|時",
    "week": "週間|周|週",
    "d": "天|日間|日",
    "per": "每|毎",
    "mg": "毫克",
    "μg": "微克",
    "ng": "纳克",
    "kg": "千克",
    "g": "克",
    "ml": "毫升",
    "mol": "摩尔|モル",
}
_TRANSLATIONS = [
    (re.compile(rf"(?<![^\W\d])(?:{words})(?![^\W\d])\.?"), unit) for unit, words in _WORDS.items()
]
_TRANSLATIONS += [(re.compile(signs), f" {unit} ") for unit, signs in _SIGNS.items()]
_IN = re.compile(r"^(?:in|en|em|i|w) (?=\S)")


@lru_cache(maxsize=4096)
def table_unit(text: str) -> str:
    """The unit that `text` spells, as `parse_unit` reads it, or "" if it spells none.

    Letter case is dropped, so that "TIME (MS)" is not in megasiemens.
    """
    text = _IN.sub("", folded(text).replace("_", " ")).replace("all'", "per ")
    for pattern, unit in _TRANSLATIONS:
        text = pattern.sub(unit, text)
    text = re.sub(r" ?(?:/|\bper\b) ?", "/", " ".join(text.split()))
    try:
        parse_unit(text)
    except InputError:
        return ""
    return "1" + text if text.startswith("/") else text
