"""Tiny fonts that stand for all those of the system, so that no test depends on what is installed."""

import string

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection
from matplotlib import font_manager

LATIN = string.ascii_letters + string.digits + string.punctuation + " "


def made_font(family, letters, *, postscript=False, blank=False):
    """Each letter but those of ASCII is a black square, which no real font would draw."""
    names = {ord(letter): f"u{ord(letter):05X}" for letter in letters}
    builder = FontBuilder(1000, isTTF=not postscript)
    builder.setupGlyphOrder([".notdef", *names.values()])
    builder.setupCharacterMap(names)
    glyphs = {}
    for code, name in {0: ".notdef", **names}.items():
        pen, side = T2CharStringPen(1000, None) if postscript else TTGlyphPen(None), 900 if code > 127 else 50
        if not blank:
            pen.moveTo((0, 0))
            for corner in ((0, side), (side, side), (side, 0)):
                pen.lineTo(corner)
            pen.closePath()
        glyphs[name] = pen.getCharString() if postscript else pen.glyph()
    short_name = family.replace(" ", "")
    if postscript:
        builder.setupCFF(short_name, {"FamilyName": family}, glyphs, {})
    else:
        builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": short_name})
    builder.setupOS2()
    builder.setupPost()
    return builder.font


def only_these_fonts(folder, monkeypatch):
    """Empties the system of fonts. Returns a function that installs a file of one font or several."""
    folder.mkdir()
    manager, find = font_manager.fontManager, font_manager.findSystemFonts
    own = [entry for entry in manager.ttflist if "mpl-data" in entry.fname]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: find([str(folder)]))

    def install(name, *fonts):
        collection = TTCollection()
        collection.fonts = list(fonts)
        (collection if name.endswith(".ttc") else fonts[0]).save(folder / name)

    return install
