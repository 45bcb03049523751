"""Reads how far a shape reaches beyond itself: the radius round a point, or a line's or an area's buffer."""

import re
from collections.abc import Iterator

from outrider.basics.errors import InputError
from outrider.formats import cells
from outrider.formats.attributes import unpacked
from outrider.formats.features import Feature, Part
from outrider.inputs.tables.quantities import metres
from outrider.inputs.tables.units import spellings_of

_BUFFER = "buffer|puffer|tampon"
_RADIUS = rf"radius|rayon|raggio|raio|umkreis|diameter|^(?:radio|rad|r)(?= (?:k?m|nm)$)|{_BUFFER}"
_UNIT_HEADING = rf"(({_RADIUS}) ?)?(units?|uom)( ?(radius|buffer|dimensions))?"
_NO_UNIT = re.compile(r"\b(in|dist|distance|zone|size|value|width)\b")
_LENGTH = rf"(\d[\d.,]* ?(?:{'|'.join(spellings_of('length'))}))\b"
_IN_A_SENTENCE = re.compile(
    rf"(?:radius|rayon|raggio|raio|radio|umkreis|buffer|within|\br ?=)\D{{0,12}}{_LENGTH}"
    rf"|{_LENGTH}\W{{1,2}}(?:radius|umkreis|buffer|a?round)"
)
_LEAST_M = {"point": 20, "line": 1, "area": 1}
_LEAST_WITHOUT_UNIT = 100  # a smaller number may be kilometres or miles


def reach_of(feature: Feature, part: Part) -> float:
    """Return the metres by which this part of the feature reaches beyond itself, or 0.

    Of several figures the greatest holds. Text such as "keep a radius of 2 km" counts for a point
    that has no other.
    """
    given = {
        re.sub(r"[\W_]+", " ", cells.folded(str(heading))).strip(): cells.cell_of(value)
        for heading, value in unpacked(feature.properties).items()
        if not isinstance(value, dict | list | bool)
    }
    # The radius of an area or a ring is that of the circle which it draws, and does not widen it.
    is_ring = part.kind == "area" or (
        len(line := part.rings[0]) > 3 and (line[0] == line[-1]).all()
    )
    stated = list(_stated(given, _BUFFER if is_ring else _RADIUS))
    if not (stated or part.radius) and part.kind == "point":
        found = _IN_A_SENTENCE.findall(cells.folded(" | ".join(given.values())[:5000]))
        stated = [("".join(groups), "", 1.0) for groups in found]
    reaches = [part.radius]
    for text, unit, share in stated:
        has_unit = unit or re.search(r"[^\W\d]", text)
        least = _LEAST_M[part.kind] if has_unit else _LEAST_WITHOUT_UNIT
        try:
            if (reach := metres(text, f"({unit})")) and not least <= reach <= 1e6:
                raise ValueError(
                    f"Write from {least} m to 1000 km, with its unit, such as 1500 m or 3 nm."
                )
        except ValueError as error:
            raise InputError(
                f"The radius or buffer of {feature.label} is {text[:30]!r}. {error}"
            ) from None
        reaches.append(reach * share)
    return max(reaches)


def _stated(given: dict[str, str], words: str) -> Iterator[tuple[str, str, float]]:
    """Yield each figure, with the unit of its heading or of a column of units, and the share that counts."""
    units = [text for name, text in given.items() if re.fullmatch(_UNIT_HEADING, name) and text]
    for name, text in given.items():
        heading = re.search(rf"({words})(?:in)?(.*)", name)
        # Rayon is also a word for a district.
        is_figure = "radius" in name or re.search(r"\d", text)
        if (
            heading
            and is_figure
            and not (cells.is_blank(text) or re.fullmatch(_UNIT_HEADING, name))
        ):
            unit = re.sub(_RADIUS, "", _NO_UNIT.sub("", heading[2])).strip() or next(
                iter(units), ""
            )
            yield text, unit, 0.5 if heading[1] == "diameter" else 1.0
