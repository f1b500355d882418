"""Saved, typeset and pasted text, brought down to one plain spelling."""

import codecs
import re
import unicodedata

from mobmc_core._validation import InputError

# U+F0xx are the Symbol font's glyphs as Word and PDF readers copy them. A soft hyphen
# often stands for a minus there, so dropping it would turn 10^-7 into 107.
_MINUSES = "\u2212\u2010\u2011\u2012\u2013\u2014\u2015\u02d7\u00ad\uf02d"
_CROSSES = "\u2715\u2716\u2a2f\uf0b4"
_DOTS = "\u22c5\u2219\u2022\u30fb\uf0d7"
_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\u2062\ufeff"
_SIGNS = str.maketrans(
    dict.fromkeys(_MINUSES, "-")
    | dict.fromkeys(_CROSSES, "×")
    | dict.fromkeys(_DOTS, "·")
    | dict.fromkeys(_INVISIBLE, "")
    | dict.fromkeys("\u2044\u2215", "/")
    | dict.fromkeys("º˚◦∘", "°")
    | {"∗": "*", "ˆ": "^", "’": "'", "\uf06d": "μ"}
)
_SUPERSCRIPT = re.compile("[-⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_ACCENT = re.compile("(?<=[a-z])[\u0300-\u036f]+")
_GAP = re.compile(r" |(?<=[^\W_])[-_](?=[^\W\d_])")  # Before a digit, a hyphen may be a minus.
_LATEX_SIGN = re.compile(r"[\\${~]")
_LATEX = {
    r"\\times": "×",
    r"\\cdot": "·",
    r"\\(?:up|text)?mu\s*": "μ",
    r"\^\{?\\circ\}?": "°",
    r"\\%": "%",
    r"\\(?:mathrm|textrm|text|rm|si|SI|num|qty|unit)\b|\\[,;:! ]|[$~{}]": " ",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


def wide_encoding(data: bytes) -> str:
    """The name of the UTF-16 or UTF-32 that `data` is in, or ""."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "")
    if not encoding and data[:200].count(0) > len(data[:200]) // 4:
        return "UTF-16-BE" if data[:200:2].count(0) > data[1:200:2].count(0) else "UTF-16-LE"
    return encoding


def decode(data: bytes) -> tuple[str, str]:
    """The text and the name of its encoding."""
    encoding = wide_encoding(data) or "UTF-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "UTF-8":
            raise InputError(f"the file is not text, or is damaged {encoding}. Save it as UTF-8") from None
        # Code pages agree on digits and nearly all on µ, so a wrong guess garbles names only.
        if data.decode(errors="ignore").isascii():
            text, encoding = data.decode("cp1252", errors="replace"), "Windows-1252"
        else:
            text, encoding = data.decode(errors="replace"), "partly UTF-8"
    return text.lstrip("\ufeff").rstrip("\x00\x1a"), encoding


def plain(text: str) -> str:
    """`text` with ASCII signs, powers written with ^, and single spaces."""
    if not text.isascii():
        # Mark powers first: compatibility normalisation would turn 10² into 102.
        text = _SUPERSCRIPT.sub(r"^\g<0>", text.translate(_SIGNS))
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    if _LATEX_SIGN.search(text):
        for pattern, replacement in _LATEX.items():
            text = re.sub(pattern, replacement, text)
    return " ".join(text.replace("**", "^").split())


def folded(text: str) -> str:
    """`text` for comparing words: plain, in lower case, and without accents on Latin letters."""
    text = plain(text).lower().replace("ß", "ss").replace("ł", "l")
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFD", text)))


def label_key(label: str) -> str:
    """What spellings of one label share, whatever their case, spacing, width or full stop."""
    return _GAP.sub("", unicodedata.normalize("NFKC", label).casefold()).rstrip(".")


def listed(items: list[str], most: int = 6) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def quoted(text: str, limit: int = 40) -> str:
    """`text` for a message: in quotes, on one line and short."""
    shown = "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text.strip()[:limit])
    return f'"{shown}…"' if len(text.strip()) > limit else f'"{shown}"'
