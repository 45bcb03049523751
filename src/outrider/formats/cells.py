"""Parses one cell of a table: a number, an angle, a position, or a yes or no.

Anything unclear raises a `ValueError` that tells the user what to write.
"""

import math
import re
import unicodedata
from datetime import timedelta

_BLANK = {"", "-", "--", "—", "–", "?", "na", "n/a", "n.a.", "#n/a", "null", "none", "unknown"}
_BLANK |= {"??", "???", ".", "..", "...", "…", "<null>", "tbd", "tbc", "n/k", "n/d", "n.d.", "s/d"}
_BLANK |= {"not known", "not available", "not assessed", "no data", "don't know", "k.a.", "k. a."}
_BLANK |= {"unbekannt", "inconnu", "inconnue", "desconocido", "sin datos", "desconhecido"}
_BLANK |= {"sconosciuto", "bilinmiyor", "tidak diketahui", "غير معروف", "неизвестно", "невідомо"}
_YES = {"yes", "y", "true", "t", "1", "1.0", "1,0", "x", "damaged", "destroyed", "si", "oui", "ja"}
_YES |= {"sim", "evet", "wahr", "vrai", "vero", "verdadero", "✓", "✔"}
_YES |= {"نعم", "بله", "да", "так", "ναι", "tak", "ya", "ndiyo", "oo", "wi", "是", "はい", "हो"}
_NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "intact", "undamaged", "non", "nein", "nao"}
_NO |= {"hayır", "hayir", "falsch", "faux", "falso"}
_NO |= {"لا", "нет", "ні", "οχι", "nie", "tidak", "hapana", "hindi", "否", "いいえ", "होइन"}

_NUMBER = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?\s*(?P<degrees>{_NUMBER})(?![0-9.,])\s*(?:°|DEG|D|:)?\s*
    (?:(?P<minutes>{_NUMBER})(?![0-9.,])\s*(?:'|M|:)?\s*(?:(?P<seconds>{_NUMBER})\s*(?:"|'')?)?)?
    \s*(?P<after>[NSEW])?""",
    re.VERBOSE,
)
_AS_PILOTS_WRITE = re.compile(r"^(\d{2,3})([0-5]\d)(?=[0-5]\d(\.\d+)? ?[NSEW]$)")  # 423741N
_TO_ASCII = str.maketrans(
    "º˚′’‘´″”“−–—‐‑\u066b\u066c\u060c\u061b\u066a",
    "°°''''\"\"\"-----. ,;%",
    "\u200b\u200e\u200f\ufeff\u061c",
)


class Cell(str):
    """The text of a cell about which its file knows more than the text.

    `stored` is the number or the time that the file holds, if it holds one. `merged` says that the
    cell only repeats the one above it, with which it is merged.
    """

    stored: object = None
    merged: bool = False


def cell_of(value: object, *, merged: bool = False) -> str:
    """Return a file's value as tidy text, which is a `Cell` if that has anything more to tell."""
    if isinstance(value, Cell) and not merged:
        return value
    if value is None or (isinstance(value, str) and not merged):
        return tidy(value)
    cell = Cell(tidy(value))
    cell.stored, cell.merged = stored_in(value) if isinstance(value, str) else value, merged
    return cell


def stored_in(text: str) -> object:
    """Return the number or the time that the file holds in this cell, or None if it holds text."""
    return text.stored if isinstance(text, Cell) else None


def tidy(cell: object) -> str:
    """Return the cell as text, without the stray spaces and the ".0" that spreadsheets add."""
    if cell is None:
        return ""
    if isinstance(cell, str) and cell.isascii() and cell.isprintable():  # as most cells are
        return " ".join(cell.split())
    if isinstance(cell, timedelta):  # as a spreadsheet shows it, and not as "1 day, 1:30:00"
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = re.sub("[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff\ufffe\uffff\ud800-\udfff]", "", str(cell))
    return unicodedata.normalize("NFC", " ".join(text.split()))


def folded(text: str) -> str:
    """Return the text without case and accents, for comparing words."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def camel_case_parted(text: str) -> str:
    """Return the text with a space before each capital that begins a word, as in "Service Time"."""
    return re.sub("(?<=[a-z0-9])(?=[A-Z][a-z])", " ", text)


def could_mean(typed: str, name: str) -> bool:
    """Return whether `typed` may stand for `name`, with case ignored and accents left out.

    A different accent makes a different name: Mè is not Mé.
    """
    if folded(typed) != folded(name):
        return False
    typed_accents, name_accents = (_accents(text) for text in (typed, name))
    return all(marks <= others for marks, others in zip(typed_accents, name_accents, strict=False))


def _accents(text: str) -> list[set[str]]:
    """Return the set of accents on each letter of the text."""
    letters: list[set[str]] = [set()]
    for sign in unicodedata.normalize("NFKD", text.casefold()):
        if unicodedata.combining(sign):
            letters[-1].add(sign)
        else:
            letters.append(set())
    return letters


def is_blank(text: str) -> bool:
    """Return whether the text is empty, or a placeholder such as "n/a" or "-"."""
    return text.casefold() in _BLANK


def plain(text: str) -> str:
    """Return the text with the digits and punctuation of ASCII, whatever its script.

    The leading apostrophe or the ="…" by which a spreadsheet marks text is removed.
    """
    if text.isascii() and not text.startswith(("=", "'")):
        return text.strip()
    narrow = (
        chr(ord(char) - 0xFEE0) if 0xFF01 <= ord(char) <= 0xFF5E else char
        for char in text.translate(_TO_ASCII)
    )
    digits = (str(unicodedata.decimal(char)) if char.isdecimal() else char for char in narrow)
    return re.sub(r"""^="(.*)"$|^'""", r"\1", "".join(digits)).strip()


def number(text: str) -> float:
    """Parse a finite number that has a decimal point or a decimal comma."""
    digits = plain(text)
    if re.fullmatch(
        r"[-+]?[0-9]{1,3}(,[0-9]{3})+\.[0-9]+|[-+]?[0-9]{1,3}( [0-9]{3})+([.,][0-9]+)?", digits
    ):
        digits = digits.replace(",", "") if "." in digits else digits
        digits = digits.replace(" ", "")
    elif re.fullmatch(r"[-+]?[0-9]{1,3}(\.[0-9]{3})+,[0-9]+", digits):
        digits = digits.replace(".", "")
    if re.fullmatch(rf"[-+]?{_NUMBER}([eE][-+]?[0-9]+)?", digits):
        value = float(digits.replace(",", "."))
        if math.isfinite(value):
            return value
    raise ValueError("Write a plain number, such as 12.5.")


def degrees(text: str, hemispheres: str) -> float:
    """Parse decimal degrees, or degrees, minutes and seconds.

    South and west are negative. `hemispheres` is "NS" for a latitude and "EW" for a longitude.
    """
    try:
        return number(text)
    except ValueError:
        match = (
            _ANGLE.fullmatch(_AS_PILOTS_WRITE.sub(r"\1 \2 ", plain(text).upper()))
            if len(text) < 60
            else None
        )
    if match is None or (match["before"] and match["after"]):
        raise ValueError("""Write degrees, such as 42.628 or 42°37'41"N.""")
    side = match["before"] or match["after"]
    if side and side not in hemispheres:
        raise ValueError(f"{side} belongs in the other column: latitude and longitude are swapped.")
    parts = [number(match[unit]) for unit in ("degrees", "minutes", "seconds") if match[unit]]
    if any(part > 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError(
            "Minutes and seconds must be below 60, and only the last may have decimals."
        )
    if match["sign"] == "-" and side in ("N", "E"):
        raise ValueError("The sign and the hemisphere disagree. Keep one of them.")
    value = sum(part / 60.0**power for power, part in enumerate(parts))
    return -value if match["sign"] == "-" or side in ("S", "W") else value


def lat_lon(text: str) -> tuple[float, float]:
    """Return the latitude and the longitude, in degrees, from a text that holds both.

    The latitude is written first, except in a WKT point.
    """
    if wkt := re.fullmatch(r"POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", text, re.IGNORECASE):
        return number(wkt[2]), number(wkt[1])
    text = plain(text)
    if geopoint := re.fullmatch(r"(-?\d+\.\d+) (-?\d+(?:\.\d+)?)( -?[\d.]+){1,2}", text):
        return number(geopoint[1]), number(geopoint[2])  # ODK adds the altitude and the accuracy
    for separator in (";", r",\s+", r"(?<=[NS]),?\s*(?=[0-9])", ",", r"\s+"):
        parts = re.split(separator, text.strip("() []"))
        if len(parts) == 2:
            return degrees(parts[0].strip(), "NS"), degrees(parts[1].strip(), "EW")
    raise ValueError("Write the latitude, a comma and the longitude, such as 42.628, 13.29.")


def answer(text: str) -> str:
    """Return "yes" or "no" for those answers in any of several languages, and otherwise ""."""
    return "yes" if folded(text) in _YES else "no" if folded(text) in _NO else ""


def flag(text: str) -> bool:
    """Parse a yes or a no."""
    if not answer(text):
        raise ValueError("Write yes or no.")
    return answer(text) == "yes"


def probability(text: str) -> float:
    """Parse a number from 0 to 1, or a percentage with its % sign."""
    text = plain(text)
    try:
        value = number(text[:-1]) / 100 if text.endswith("%") else number(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1:
        raise ValueError("Write a number from 0 to 1, or a percentage with its % sign.")
    return value
