"""Tells which shapes of a hazard's map were hit, and reads any chance of damage that they state."""

import re
from collections.abc import Sequence

from outrider.formats import cells
from outrider.formats.attributes import unpacked
from outrider.formats.features import Feature
from outrider.inputs.roads.passability import Verdict, condition
from outrider.inputs.roads.tags import tags_of
from outrider.inputs.tables.table import Schema, table_of_attributes
from outrider.inputs.tables.words import meaning
from outrider.inputs.villages.columns import PROBABILITY

_HIT = (
    r"flood(ed|ing)?|inundat\w+|affected|hit|impacted|damaged?|burn(ed|t)|inond\w+|touchee?"
    r"|(inundad|afec?tad|allagat|colpit)[oa]|uberflutet|betroffen"
)
_NOT_HIT = rf"(not?|non|nao|nicht|un) ?({_HIT})"
# The values that mark a shape as not hit, by the pattern of the attribute's name.
_MARKS = {
    rf"((is|was) )?({_HIT})": "no|none|dry",
    r"(\w+ )?(status|state|class|type|category|condition|extent)": "dry( land)?|safe|clouds?( cover)?"
    "|permanent water|(area of interest|aoi|analysis extent)",
    ".*": _NOT_HIT,
    # GDACS adds helpers, such as a circle of 100 km, the wider region, and a storm's track and cone.
    "class": "(point|line) .*|poly (?!affected|area|smpint|green|orange|red|cones 0|observed).*",
}
# GDACS draws a storm's winds of 60, 90 and 120 km/h. Like all such chances, these are first guesses.
_WINDS = {"Poly_Green": 0.2, "Poly_Orange": 0.5, "Poly_Red": 0.8}


def was_hit(feature: Feature) -> bool:
    """Return whether the feature shows the hazard, and is not marked as spared or as a mere helper."""
    return max(map(condition, tags_of(feature.properties))).verdict != Verdict.INTACT and not any(
        re.fullmatch(key, re.sub(r"[\W_]+", " ", cells.folded(str(name))))
        and meaning(cells.tidy(value), {True: values})
        for name, value in unpacked(feature.properties).items()
        for key, values in _MARKS.items()
    )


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
