"""Letters that pdfLaTeX cannot set with no package, and what a document needs for them."""

import re
import string

from mobmc_web.results.exports.picture import DRAWING

# All but ASCII, a few signs, and the Latin letters that TeX's first font encoding can make.
FOREIGN = re.compile("[^ -~¡£§©®°¿À-ÏÑ-Ýß-ïñ-ýÿ-ăĆ-ďĒ-ėĚ-ĥĨ-ĭİ-ķĹ-ľŁ-ňŌ-ťŨ-űŴ-žȘ-ț†‡•…‰€™]")
_FREE_FONT = "Noto Sans CJK SC"


def font_advice(source: str) -> list[str]:
    """Comment lines for the top of the file, if the source has such letters."""
    if not (words := "".join(word for word in source.split() if FOREIGN.search(word))):
        return []
    from mobmc_web.results.exports import fonts

    with DRAWING:
        family = next(fonts.families_with({*words, *string.ascii_letters}, words), "")
    if family:
        remark = "Any installed font with these letters will do."
    elif any(re.search(script, words) for script in fonts.USUAL_FONTS):
        family, remark = _FREE_FONT, "Install that font, or name another that has these letters."
    else:
        family, remark = "FONT", "For FONT, put the name of an installed font that has these letters."
    return [
        f"% pdfLaTeX alone cannot set {' '.join(dict.fromkeys(FOREIGN.findall(words)))}",
        "% Unless your document sets them already, compile with XeLaTeX or LuaLaTeX, and add to the preamble:",
        r"%   \usepackage{fontspec}",
        rf"%   \newfontfamily\namefont{{{family}}}",
        f"% {remark}",
    ]
