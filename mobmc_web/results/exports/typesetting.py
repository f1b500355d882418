"""Labels such as "Molecules α_i" in the markup of LaTeX, matplotlib and MATLAB, all by one rule."""

import re
import unicodedata
from collections.abc import Callable

_GREEK = "α-ρσ-ωΓΔΘΛΞΠΣΦΨΩ"
_RAISED = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_INDICES = ("i", "j", "k", "n")
_FORMULA = re.compile(
    rf"""
      (?<![\w.])(?P<mantissa>\d+(?:\.\d+)?)e(?P<exponent>-?\d+)(?!\w)
    | (?P<raised>[{_RAISED}]+)
    | (?<![\w'’/·&.])(?P<base>[A-Za-zℓ{_GREEK}])(?:_(?P<index>[^\W_{_RAISED}]+)|(?P<star>\*))?
      (?![^\W{_RAISED}]|['’]|[.-]\w)
    """,
    re.VERBOSE,
)
_AFTER_A_NUMBER = re.compile(rf"[\d{_RAISED}] $")
_ARTICLE = re.compile(r"[Aa] [^\W_]{2}")
_SIGNS = {
    "µ": "mu",
    "≥": "geq",
    "≤": "leq",
    "≈": "approx",
    "×": "times",
    "±": "pm",
    "∞": "infty",
    "·": "cdot",
}
_MORE_LATEX_SIGNS = {
    "≠": "neq",
    "∼": "sim",
    "∝": "propto",
    "√": "surd",
    "∂": "partial",
    "∆": "Delta",
    "→": "to",
}
_LATEX_ESCAPES = (
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {sign: f"$\\{name}$" for sign, name in _SIGNS.items()}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "ο": "o", "ϑ": r"$\vartheta$", "ϕ": r"$\phi$", "−": "$-$"}
    | {"—": "---", "–": "--", "“": "``", "”": "''", "‘": "`", "’": "'"}
    | {'"': r"\texttt{\char34}", "`": r"\textasciigrave{}", "\N{ZERO WIDTH NON-JOINER}": r"\/"}
    | {sign: f"$\\{name}$" for sign, name in _MORE_LATEX_SIGNS.items()}
    | {sign: f"$_{digit}$" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
)
_MATLAB_ESCAPES = (
    {sign: "\\" + sign for sign in "\\_^{}"}
    | {sign: f"{{\\{name}}}" for sign, name in _SIGNS.items()}
    | {"−": "-", "–": "-", "—": "-", "“": '"', "”": '"', "’": "'", "…": "..."}
)


def for_latex(text: str, *, symbols: bool = True) -> str:
    """For pdfLaTeX with no package. Without `symbols`, a letter on its own stays a letter, as in a name."""

    def formula(match: re.Match[str]) -> str:
        return f"${_tex(match)}$" if symbols or match["raised"] else escaped(match[0])

    def escaped(plain: str) -> str:
        # TeX would join two hyphens into a dash.
        return "".join(
            _LATEX_ESCAPES.get(each) or (f"${name}$" if (name := _greek(each)) else each)
            for each in re.sub("-(?=-)", "-\N{ZERO WIDTH NON-JOINER}", plain)
        )

    return _translated(unicodedata.normalize("NFC", text), formula, escaped)


def for_matplotlib(text: str, *, symbols: bool = True) -> str:
    """Text that holds markup of its own is shown just as it is."""
    if "$" in text or "\\" in text:
        return text.replace("$", r"\$")
    return _translated(
        text, lambda match: f"${_tex(match)}$" if symbols or not match["base"] else match[0], str
    )


def for_matlab(text: str) -> str:
    """For the default interpreter of MATLAB and Octave. Plain words and lone Latin letters stay as they are."""

    def formula(match: re.Match[str]) -> str:
        if match["index"]:
            return f"{escaped(match['base'])}_{{{escaped(match['index'])}}}"
        if match["base"]:
            return escaped(match[0])
        return _tex(match).replace(r" \times ", r"{\times}")

    def escaped(plain: str) -> str:
        return "".join(
            _MATLAB_ESCAPES.get(each) or (f"{{{name}}}" if (name := _greek(each)) else each) for each in plain
        )

    return _translated(text, formula, escaped)


def _translated(text: str, formula: Callable[[re.Match[str]], str], plain: Callable[[str], str]) -> str:
    parts, done = [], 0
    for match in _FORMULA.finditer(text):
        if not _is_word_or_unit(match):
            parts += [plain(text[done : match.start()]), formula(match)]
            done = match.end()
    return "".join([*parts, plain(text[done:])])


def _is_word_or_unit(match: re.Match[str]) -> bool:
    """As the h of "24 h", and the a of "Bits a frame"."""
    if not (match["base"] == match[0] and match[0].isascii()):
        return False
    text, start = match.string, match.start()
    return bool(_AFTER_A_NUMBER.search(text[:start]) or _ARTICLE.match(text, start))


def _tex(match: re.Match[str]) -> str:
    if match["raised"]:
        return f"^{{{unicodedata.normalize('NFKC', match[0]).replace('−', '-')}}}"
    if match["exponent"]:
        factor = "" if match["mantissa"] == "1" else rf"{match['mantissa']} \times "
        return f"{factor}10^{{{match['exponent']}}}"
    base, index = _greek(match["base"]) or match["base"], match["index"]
    if match["star"]:
        return rf"{base}^\star"
    if not index:
        return base
    # A running index is a variable, and any other is a name, which stands upright.
    if len(index) == 1 and (index in _INDICES or index.isdigit() or _greek(index)):
        return f"{base}_{_greek(index) or index}"
    return rf"{base}_\mathrm{{{''.join(_greek(each) + ' ' if _greek(each) else each for each in index)}}}"


def _greek(letter: str) -> str:
    """The command for a Greek letter or for ℓ, and else nothing."""
    if letter == "ℓ":
        return r"\ell"
    if not re.fullmatch(f"[{_GREEK}]", letter) or letter == "ο":
        return ""
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return "\\" + (name.lower() if letter.islower() else name.title())
