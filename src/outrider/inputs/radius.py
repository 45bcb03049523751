"""Reads how far a shape reaches beyond itself: the radius round a point, or a line's or an area's buffer."""

import re
from collections.abc import Iterator
from functools import cache

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.formats import cells
from outrider.formats.attributes import unpacked
from outrider.formats.features import Feature, Part
from outrider.inputs.tables.columns import Column, uncut, with_unit
from outrider.inputs.tables.quantities import metres
from outrider.inputs.tables.units import spellings_of, unit_called

_BUFFER = "buffer|puffer|tampon"
_RADIUS = r"radius|rayon|raggio|raio|umkreis|diameter|buff dist|^(?:radio|rad|r)(?= (?:k?m|nm)$)"
_CUT = Column(
    "radius", (with_unit("(zone )?radius|buffer( distance)?", "length"),), measure="length"
)
_UNIT_HEADING = rf"(({_RADIUS}|{_BUFFER}) ?)?(units?|uom)( ?(radius|buffer|dimensions))?"
_OF_HEIGHT = re.compile(r"limit|ceiling|floor|alt|height")
_NO_UNIT = re.compile(rf"\b(in|dist|distance|zone|size|value|width)\b|{_RADIUS}|{_BUFFER}")
_LENGTH = re.compile(
    rf"(\d[\d.,]* ?(?:{'|'.join(spellings_of('length'))}))\b(?! ?(?:agl|a?msl|high|above))"
)
# Beside a closure, "around 2 km north of the village" tells where it is, and no radius.
_LOOSE_WORDS = r"radio|within|a?round|away|exclusion|\br ?="
_LEAST_WITHOUT_UNIT = 100  # a smaller number may be kilometres or miles
_LEAST_M, _MOST_M = 10, 1_000_000


def reaches_of(feature: Feature, *, from_loose_words: bool = False) -> list[float]:
    """Return the metres by which each of the feature's parts is widened: its radius plus its buffer.

    With `from_loose_words`, a sentence such as "no flights within 2 km" gives a radius too.
    """
    given = {
        _plain_name(str(name)): cells.cell_of(value)
        for name, value in unpacked(feature.properties).items()
        if not isinstance(value, dict | list | bool)
    }
    radius_words = f"{_RADIUS}|{_LOOSE_WORDS}" if from_loose_words else _RADIUS

    @cache
    def greatest(words: str, words_in_sentences: str) -> float:
        figures = list(_stated(given, words)) or _in_sentences(given, words_in_sentences)
        return max(
            (_metres(feature, text, unit) * share for text, unit, share in figures), default=0.0
        )

    def radius(part: Part) -> float:
        # The radius of an area or a ring is that of the circle which it draws, and does not widen it.
        if part.kind == "area" or _is_a_ring(part.rings[0]):
            return 0.0
        return part.radius or greatest(_RADIUS, radius_words)

    return [radius(part) + greatest(_BUFFER, _BUFFER) for part in feature.parts]


def _plain_name(attribute: str) -> str:
    return re.sub(r"[\W_]+", " ", cells.folded(uncut(attribute, _CUT))).strip()


def _is_a_ring(line: Floats) -> bool:
    return len(line) > 3 and bool((line[0] == line[-1]).all())


def _stated(given: dict[str, str], words: str) -> Iterator[tuple[str, str, float]]:
    """Yield each figure, with the unit of its heading or of a column of units, and the share that counts."""
    # Beside heights, a bare column of units may be theirs. Metres then make the larger area.
    has_heights = any(map(_OF_HEIGHT.search, given))
    units = [
        text
        for name, text in given.items()
        if re.fullmatch(_UNIT_HEADING, name) and re.fullmatch(r"\S+( miles?)?", text)
        if re.search(words, name) or not (has_heights and unit_called(text).name == "feet")
    ]
    for name, text in given.items():
        heading = re.search(rf"({words})(?:in)?(.*)", name)
        # Rayon is also a word for a district.
        is_figure = ("radius" in name or re.search(r"\d", text)) and not cells.is_blank(text)
        if heading and is_figure and not re.fullmatch(_UNIT_HEADING, name):
            unit = _NO_UNIT.sub("", heading[2]).strip() or next(iter(units), "")
            yield text, unit, 0.5 if heading[1] == "diameter" else 1.0


def _in_sentences(given: dict[str, str], words: str) -> list[tuple[str, str, float]]:
    """Return every length in the texts that have one of the words, such as "no flights within 2 km"."""
    texts = (cells.folded(text[:5000]) for text in given.values())
    return [
        (length, "", 1.0)
        for text in texts
        if re.search(words, text)
        for length in _LENGTH.findall(text)
    ]


def _metres(feature: Feature, text: str, unit: str) -> float:
    """Return a figure in metres. Of the two readings of 1,500, only one may be within reason."""
    least = _LEAST_M if unit or re.search(r"[^\W\d]", text) else _LEAST_WITHOUT_UNIT
    try:
        readings = {metres(text, f"({unit})", mark) for mark in ".,"}
        if len(likely := [m for m in readings if not m or least <= m <= _MOST_M]) != 1:
            raise ValueError(
                f"Write from {least} m to 1000 km, with its unit and no mark for thousands, such as 1500 m or 3 nm."
            )
    except ValueError as error:
        raise InputError(
            f"The radius or buffer of {feature.label} is {text[:30]!r}. {error}"
        ) from None
    return likely[0]
