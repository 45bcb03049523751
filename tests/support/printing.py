"""Prints a page in Chromium, and reads the text on each sheet of the PDF."""

import re
import zlib


def printed_sheets(page, path):
    """Return the text of each printed sheet of this file, without any spaces."""
    page.goto(path.as_uri())
    objects = dict(re.findall(rb"(?s)(\d+) 0 obj\n(.*?)\nendobj", page.pdf(format="A4")))
    sheets = [body for body in objects.values() if re.search(rb"/Type /Page\b", body)]
    return [_text_of(sheet, objects) for sheet in sheets]


def _stream(body, key, objects):
    """Return the content of the stream that an object refers to under this key."""
    referred = objects[re.search(key + rb" (\d+) 0 R", body)[1]]
    return zlib.decompressobj().decompress(referred.partition(b"stream\n")[2]).decode("latin-1")


def _letters(font, objects):
    """Return the text that each of a font's glyphs stands for."""
    table, letters = _stream(font, rb"/ToUnicode", objects), {}
    for line in table.partition("endcodespacerange")[2].splitlines():
        match re.findall(r"<(\w+)>", line):
            case [glyph, text]:
                letters[int(glyph, 16)] = bytes.fromhex(text).decode("utf-16-be")
            case [first, last, start]:
                glyphs = range(int(first, 16), int(last, 16) + 1)
                letters |= {glyph: chr(int(start, 16) + n) for n, glyph in enumerate(glyphs)}
    return letters


def _text_of(sheet, objects):
    fonts = {
        name.decode(): _letters(objects[number], objects)
        for name, number in re.findall(rb"/(F\d+) (\d+) 0 R", sheet)
    }
    text, letters = "", {}
    content = _stream(sheet, rb"/Contents", objects)
    for font, glyphs in re.findall(r"/(F\d+) [\d.]+ Tf|<(\w+)> Tj", content):
        letters = fonts.get(font, letters)
        text += "".join(letters.get(int(glyph, 16), "") for glyph in re.findall("....", glyphs))
    return "".join(text.split())
