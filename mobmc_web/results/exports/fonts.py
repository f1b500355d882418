"""Finds the system's fonts for letters that a figure's own fonts lack. It needs only matplotlib."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from matplotlib import font_manager, ft2font, patheffects
from matplotlib.text import Text

# The three languages draw the same characters differently. Kana or hangul tell which one is meant.
USUAL_FONTS = {
    "[ぁ-ヿ]": ["Yu Gothic", "Meiryo", "MS Gothic", "Hiragino Sans", "IPAexGothic", "Noto Sans CJK JP"],
    "[가-힣]": ["Malgun Gothic", "AppleGothic", "NanumGothic", "Noto Sans CJK KR"],
    "[㐀-鿿]": ["Microsoft YaHei", "SimSun", "Songti SC", "WenQuanYi Micro Hei", "Noto Sans CJK SC"],
}
BROAD_FONTS = ["Times New Roman", "Liberation Serif", "Noto Serif", "DejaVu Serif"]


def set_fonts(label: Text, plain_labels: Mapping[str, str]) -> None:
    """`plain_labels` has each label that holds formulas, as it reads without them."""
    text, own = label.get_text(), list(label.get_fontfamily())
    if not (foreign := lacking(own[0], text)):
        return
    # Beside a formula, matplotlib sets all words in the first font, letter by letter and from left to right.
    if text in plain_labels:
        in_formulas = set("".join(text.split("$")[1::2]))
        if all(unicodedata.east_asian_width(each) in "WF" for each in foreign) and not foreign & in_formulas:
            for family in families_with(set(text), text):
                set_families(label, [family])
                return
        label.set_text(plain_labels[text])
    set_families(label, fonts_for(label.get_text(), own)[0])


def boxes_warning(text: str, own: Sequence[str]) -> str:
    """What to install, if no font has some of the letters."""
    if not (letters := sorted(fonts_for(text, own)[1], key=text.index)):
        return ""
    listed = " ".join(letters[:8]) + (" …" if letters[8:] else "")
    if any(re.search(script, "".join(letters)) for script in USUAL_FONTS):
        font = "Noto Sans CJK (fonts-noto-cjk on Debian and Ubuntu)"
    else:
        font = "a font that has them (not a colour font)"
    return (
        f"The saved figure has boxes in place of {listed}, because no font has these letters. "
        f"Rename the curve, or install {font} on the computer that draws the figure, "
        "which for a page is the server. Then save again."
    )


def set_families(label: Text, families: list[str]) -> None:
    label.set_fontfamily(families)
    # matplotlib would embed PostScript outlines as if they were TrueType, which makes a faulty PDF.
    tables = (font_of(family).get_sfnt_table("maxp") for family in families)
    if not all(table and table["version"] == (1, 0) for table in tables):
        label.set_path_effects([patheffects.Normal()])


def fonts_for(text: str, own: Sequence[str]) -> tuple[list[str], set[str]]:
    """The `own` families with any more that the text needs, and the letters that no font has."""
    families = list(own)
    needed = set.intersection(*(lacking(family, text) for family in own))
    needed = {each for each in needed if not is_invisible(each)}
    if needed and (whole := next(families_with(needed, text), None)):
        return [*families, whole], set()
    for family in families_with(needed, text, some=True) if needed else ():
        if (left := needed & lacking(family, text)) != needed:
            families.append(family)
            if not (needed := left):
                break
    return families, needed


def families_with(letters: set[str], text: str, *, some: bool = False) -> Iterator[str]:
    """The system's families that have all the letters, or `some` of them. The best for the text come first."""
    usual = [name for script, names in USUAL_FONTS.items() if re.search(script, text) for name in names]
    usual += BROAD_FONTS

    def rank(entry: font_manager.FontEntry) -> tuple[int, bool, str]:
        place = usual.index(entry.name) if entry.name in usual else len(usual)
        return place, entry.weight != 400, entry.name

    def suits(font: ft2font.FT2Font) -> bool:
        return (any if some else all)(has(font, letter) for letter in letters)

    for entry in sorted({entry.name: entry for entry in system_fonts()}.values(), key=rank):
        with suppress(OSError, RuntimeError, ValueError):  # The file is damaged.
            # The second look is at the file that matplotlib takes for that name, which is slower to find.
            if suits(ft2font.FT2Font(entry.fname, face_index=entry.index)) and suits(font_of(entry.name)):
                yield entry.name


def system_fonts() -> list[font_manager.FontEntry]:
    """Upright ones, the regular weight last. matplotlib's own list dates from the day it first ran."""
    paths, manager = set(font_manager.findSystemFonts()), font_manager.fontManager
    for path in sorted(paths - {entry.fname for entry in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # It is damaged, or holds only bitmaps.
            manager.addfont(path)
    upright = (entry for entry in manager.ttflist if entry.fname in paths and entry.style == "normal")
    # A last resort has a box for every letter.
    real = (entry for entry in upright if "lastresort" not in entry.name.lower().replace(" ", ""))
    return sorted(real, key=lambda entry: (entry.weight == 400, entry.fname))


def font_of(family: str) -> ft2font.FT2Font:
    wanted = font_manager.FontProperties(family=[family])
    return font_manager.get_font(font_manager.findfont(wanted, fallback_to_default=False))


def lacking(family: str, text: str) -> set[str]:
    font = font_of(family)
    return {letter for letter in set(text) - {"\n"} if not has(font, letter)}


def has(font: ft2font.FT2Font, letter: str) -> bool:
    """A font of coloured pictures lists a letter, yet has no outline for it."""
    if not (index := font.get_char_index(ord(letter))):
        return False
    font.set_size(10, 72)
    font.load_glyph(index, ft2font.LoadFlags.NO_HINTING | ft2font.LoadFlags.NO_BITMAP)
    return is_invisible(letter) or len(font.get_path()[0]) > 0


def is_invisible(letter: str) -> bool:
    return unicodedata.category(letter) in ("Zs", "Cf") or "VARIATION SELECTOR" in unicodedata.name(
        letter, ""
    )
