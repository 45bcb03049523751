"""Tells which shapes of a hazard's map were hit, and reads any chance of damage that they state."""

import re
from collections.abc import Sequence

from outrider.formats import cells
from outrider.formats.attributes import unpacked
from outrider.formats.features import Feature
from outrider.inputs.roads.passability import Verdict, condition
from outrider.inputs.roads.tags import tags_of
from outrider.inputs.tables.columns import key_of
from outrider.inputs.tables.table import Schema, table_of_attributes
from outrider.inputs.tables.words import meaning
from outrider.inputs.villages.columns import PROBABILITY

_HIT = (
    r"flood(ed|ing)?|inundat\w+|affected|hit|impacted|damaged?|burn(ed|t)|inond\w+|touchee?"
    r"|(inundad|afec?tad|allagat|colpit)[oa]|uberflutet|betroffen"
)
_NOT_HIT = rf"(not?|non|nao|nicht|un) ?({_HIT})"
_ASKS_IF_HIT = rf"((is|was) )?({_HIT})( yn)?"
# The values that mark a shape as not hit, by the pattern of the attribute's name.
_MARKS = {
    _ASKS_IF_HIT: "no|none|dry",
    r"((flood|water|hazard|damage|land) )?(status|state|class?|type|category|condition|extent|name"
    r"|severity|impact)": "dry( land)?|safe|none"
    "|clouds?( \\w+)?|(permanent|pre flood) water|area of interest|aoi|analysis extent",
    ".*": f"{_NOT_HIT}|not analy[sz]ed",
    # GDACS adds helpers, such as a circle of 100 km, the wider region, and a storm's track and cone.
    "class": "(point|line) .*|poly (?!affected|area|smpint|green|orange|red|cones 0|observed).*",
}
# GDACS draws a storm's winds of 60, 90 and 120 km/h. Like all such chances, these are first guesses.
_WINDS = {"Poly_Green": 0.2, "Poly_Orange": 0.5, "Poly_Red": 0.8}


def reason_not_hit(feature: Feature) -> str:
    """Return the attribute that marks the feature as not hit or as a mere helper, or "" if it was hit.

    An attribute such as flooded=yes outweighs any mark, which may then be about a road or a shelter.
    """
    said = {
        key_of(str(name)): cells.tidy(value) for name, value in unpacked(feature.properties).items()
    }
    if any(
        re.fullmatch(_ASKS_IF_HIT, name) and cells.answer(text) == "yes"
        for name, text in said.items()
    ):
        return ""
    marks = [
        f"{name}={text[:40]}"
        for name, text in said.items()
        if any(
            re.fullmatch(key, name) and meaning(text, {True: values})
            for key, values in _MARKS.items()
        )
    ]
    verdict, quote = max(map(condition, tags_of(feature.properties)))
    return next(iter(marks), quote if verdict == Verdict.INTACT else "")


def stated_chances(shapes: Sequence[Feature]) -> list[float | None]:
    """Return the chance of damage that each shape states, or None where it states none."""
    attributes = [(shape.where, shape.properties) for shape in shapes]
    table = table_of_attributes(
        attributes, Schema({"probability": PROBABILITY}, can_choose=False), {}
    )
    return [
        _WINDS.get(
            str(shape.properties.get("Class")), record.value("probability", cells.probability)
        )
        for shape, record in zip(shapes, table.records, strict=True)
    ]
