"""Parses amounts of aid, numbers of people and speeds. Anything unclear raises a `ValueError`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from outrider.formats.cells import folded, number, plain

_MASSES = {
    "kg": (r"kgs?|kilos?|kilogramm?e?s?", 1.0),
    "t": (r"t|mt|tons?|tonnes?|tonnen", 1000.0),
    "lb": (r"lbs?|pounds?", 0.45359237),
}
_SPEEDS = {
    r"km ?/ ?hr?|kmh|kph|kmph|km h": 1.0,
    r"mph|mi ?/ ?h": 1.609344,
    r"m ?/ ?s(ec)?|mps|m s": 3.6,
    r"kn|kts?|knots?": 1.852,
}
_SCALED = re.compile(r"thousand|million|tausend|(?<!\d)1?[ ,.'’]?000s?\b")
_APOSTROPHE = re.compile(r"(?<=\d)['’](?=\d{3})")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_WITH_UNIT = re.compile(r"(.*?[0-9.,])\s*([^\W\d_][^\d]*[23]?)")


class Amount(NamedTuple):
    """An amount of aid, with the unit that it was given in."""

    value: float
    unit: str = ""  # where none is named, it is that of the other amounts

    def in_unit(self, unit: str) -> float:
        """Return the value in `unit`. Masses are converted, and other units must agree."""
        if not unit or not self.unit or unit.removesuffix("s") == self.unit.removesuffix("s"):
            return self.value
        if self.unit not in _MASSES or unit not in _MASSES:
            raise ValueError(f"It is in {self.unit}, but demands are in {unit}. Use one unit.")
        return self.value * _MASSES[self.unit][1] / _MASSES[unit][1]


def decimal_mark(amounts: Iterable[str], others: Iterable[str] = ()) -> str | None:
    """Return the decimal mark that a table's numbers show, or None if they show neither or both.

    `amounts` may have thousands separators, and `others` never do.
    """
    marks = {match[1] for text in others if (match := re.fullmatch(r"[-+]?\d+([.,])\d+", text))}
    for text in amounts:
        shown = re.match(
            r"(?:0|\d{4,})([.,])\d+(?![\d.,])|\d+([.,])(?:\d\d?|\d{4,})(?![\d.,])", text
        )
        if shown:
            marks.add(shown[1] or shown[2])
    return marks.pop() if len(marks) == 1 else None


def amount(text: str, heading: str, mark: str | None) -> Amount:
    """Parse an amount of aid, in the unit that the cell names, or else its heading.

    `mark` is the table's decimal mark, which tells what 1,500 means. With None, that is refused.
    """
    digits, unit = _split(text)
    digits = re.sub(_APOSTROPHE, "", digits)
    if mark is None and (grouped := _GROUPED.fullmatch(digits)) and not grouped[2]:
        raise ValueError(
            f"Write {_ungrouped(digits, mark)}, or {digits}0 if that is a decimal mark."
        )
    if (value := number(_ungrouped(digits, mark))) < 0:
        raise ValueError("Write an amount of 0 or more.")
    _refuse_scale(unit or folded(heading))
    words = [unit] if unit else re.findall(r"[^\W_]+", folded(heading))
    for name, (pattern, _) in _MASSES.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return Amount(value, name)
    if len(unit) == 1 and unit != "l":
        raise ValueError("Write the whole number, and then its unit if any, such as 5000 kg.")
    bracketed = re.search(r"[(\[] ?(?:in )?([^\W\d_]{1,20}[23]?) ?[)\]]", folded(heading))
    return Amount(value, unit or (bracketed[1] if bracketed else ""))


def people(text: str, heading: str, mark: str | None) -> float:
    """Parse a number of people.

    People are whole, so 1,500 and 1.500 are both above a thousand, unless that separator is the
    column's decimal `mark`.
    """
    _refuse_scale(folded(heading))
    if (value := number(_ungrouped(re.sub(_APOSTROPHE, "", plain(text)), mark))) < 0:
        raise ValueError("Write a number of people, 0 or more.")
    return value


def _ungrouped(digits: str, mark: str | None) -> str:
    """Remove the thousands separators. A single one stays if it is the table's decimal `mark`."""
    grouped = _GROUPED.fullmatch(digits)
    return (
        digits.replace(grouped[1], "") if grouped and (grouped[2] or grouped[1] != mark) else digits
    )


def _refuse_scale(words: str) -> None:
    if _SCALED.search(words):
        raise ValueError("Write the whole number, and not one in thousands or millions.")


def speed(text: str, heading: str) -> float:
    """Parse a speed, and return it in km/h.

    It is read as km/h, unless the cell or else its heading names another unit.
    """
    digits, unit = _split(text)
    named = unit or folded(heading).replace("_", " ")
    scales = [scale for name, scale in _SPEEDS.items() if re.search(rf"\b({name})\b", named)]
    if unit and not scales:
        raise ValueError("Write a speed in km/h, mph, m/s or knots.")
    return number(digits) * (scales[0] if scales else 1)


def _split(text: str) -> tuple[str, str]:
    """Split a cell into its number and its unit, which is "" if it has none."""
    text = plain(text)
    match = _WITH_UNIT.fullmatch(text) if len(text) < 60 else None
    return (match[1], folded(match[2]).strip(" .")) if match else (text, "")
