"""What one cell of a table means. Anything unclear raises a `ValueError` that says what to write."""

import math
import re
import unicodedata

_BLANK = {"", "-", "--", "—", "–", "?", "na", "n/a", "n.a.", "#n/a", "null", "none", "unknown"}
_YES = {"yes", "y", "true", "t", "1", "1.0", "1,0", "x", "damaged", "destroyed", "si", "oui", "ja"}
_YES |= {"sim", "evet", "wahr", "vrai", "vero", "verdadero", "✓", "✔"}
_YES |= {"نعم", "بله", "да", "так", "ναι", "tak", "ya", "ndiyo", "oo", "wi", "是", "はい", "हो"}
_NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "intact", "undamaged", "non", "nein", "nao"}
_NO |= {"hayır", "hayir", "falsch", "faux", "falso"}
_NO |= {"لا", "нет", "ні", "οχι", "nie", "tidak", "hapana", "hindi", "否", "いいえ", "होइन"}

_UNITS = {"min(ute)?s?": 1.0, "h|hrs?|hours?": 60.0, "s|secs?|seconds?": 1 / 60}

_NUMBER = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?\s*(?P<degrees>{_NUMBER})(?![0-9.,])\s*(?:°|DEG|D|:)?\s*
    (?:(?P<minutes>{_NUMBER})(?![0-9.,])\s*(?:'|M|:)?\s*(?:(?P<seconds>{_NUMBER})\s*(?:"|'')?)?)?
    \s*(?P<after>[NSEW])?""",
    re.VERBOSE,
)
_PLAIN = str.maketrans(
    "º˚′’‘´″”“−–—‐‑\u066b\u066c\u060c\u061b\u066a",
    "°°''''\"\"\"-----. ,;%",
    "\u200b\u200e\u200f\ufeff\u061c",
)


def tidy(cell: object) -> str:
    """The cell as text, without the stray space and the decimal point that spreadsheets add."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = re.sub("[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff\ufffe\uffff\ud800-\udfff]", "", str(cell))
    return unicodedata.normalize("NFC", " ".join(text.split()))


def folded(text: str) -> str:
    """For comparing words: no case and no accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def could_mean(typed: str, name: str) -> bool:
    """Case and accents may be left out. Another accent makes another name, as Mè is not Mé."""
    if folded(typed) != folded(name):
        return False
    given, own = (_accents(text) for text in (typed, name))
    return all(marks <= others for marks, others in zip(given, own, strict=False))


def _accents(text: str) -> list[set[str]]:
    """By letter."""
    letters: list[set[str]] = [set()]
    for sign in unicodedata.normalize("NFKD", text.casefold()):
        if unicodedata.combining(sign):
            letters[-1].add(sign)
        else:
            letters.append(set())
    return letters


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANK


def plain(text: str) -> str:
    """With the digits and marks of ASCII, whatever the script."""
    narrow = (
        chr(ord(c) - 0xFEE0) if 0xFF01 <= ord(c) <= 0xFF5E else c for c in text.translate(_PLAIN)
    )
    digits = (str(unicodedata.decimal(c)) if c.isdecimal() else c for c in narrow)
    return re.sub(r"""^="(.*)"$|^'""", r"\1", "".join(digits)).strip()


def number(text: str) -> float:
    """With a decimal point or a decimal comma."""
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
    """Decimal degrees, or degrees, minutes and seconds. `hemispheres` is "NS" or "EW"."""
    try:
        return number(text)
    except ValueError:
        match = _ANGLE.fullmatch(plain(text).upper()) if len(text) < 60 else None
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
    """Both in one text, latitude first; or a WKT point, which has the longitude first."""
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


def flag(text: str) -> bool:
    if folded(text) not in _YES | _NO:
        raise ValueError("Write yes or no.")
    return folded(text) in _YES


def probability(text: str) -> float:
    text = plain(text)
    try:
        value = number(text[:-1]) / 100 if text.endswith("%") else number(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1:
        raise ValueError("Write a number from 0 to 1, or a percentage with its % sign.")
    return value


def minutes(text: str, heading: str = "") -> float:
    """In the unit that the cell names, or else its heading, or else in minutes."""
    amount, unit = re.split(r"(?=[a-z.]*$)", text.lower(), maxsplit=1)
    words = re.findall("[a-z]+", unit or folded(heading))
    if (
        "km" in words
        or "miles" in words
        or any(word.startswith(("dist", "metre", "meter")) for word in words)
    ):
        raise ValueError("That is a distance. Give travel times, in minutes.")
    scales = [scale for word in words for name, scale in _UNITS.items() if re.fullmatch(name, word)]
    value = number(amount if scales or not words else text) * (scales[0] if scales else 1)
    if value < 0:
        raise ValueError("Write a number of minutes, 0 or more.")
    return value
