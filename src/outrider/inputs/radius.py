"""Reads the radius round a point from its attributes, for a no-fly area or a closure."""

import math
import re
from string import ascii_lowercase

from outrider.basics.errors import InputError
from outrider.formats import cells
from outrider.formats.features import Feature
from outrider.inputs.tables.quantities import amount

_METRES_PER_UNIT = {
    "km|kilomet(er|re)s?": 1000.0,
    "nmi?": 1852.0,
    "ft|feet": 0.3048,
    "|m|met(er|re)s?": 1.0,
}
_UNIT_HEADING = r"(radius ?)?(units?|uom)( ?(radius|dimensions))?"
_LEAST_RADIUS_M = 20
_LEAST_WITHOUT_UNIT = 100  # a smaller number may be kilometres or miles


def radius_of(feature: Feature) -> float | None:
    """Return the feature's radius in metres, the greatest if it has several, or None if none.

    The unit may stand in the cell, in its heading, or in a column of units.
    """
    given = {
        re.sub(r"[\W_]+", " ", cells.folded(str(heading))).strip(): cells.tidy(value).lower()
        for heading, value in feature.properties.items()
    }
    units = [text for name, text in given.items() if re.fullmatch(_UNIT_HEADING, name) and text]
    radii = []
    for name, text in given.items():
        heading = re.search(r"(?:radius|rayon|raggio|raio) ?(?:in )?(.*)", name)
        if not heading or not text or re.fullmatch(_UNIT_HEADING, name):
            continue
        digits = text.rstrip(ascii_lowercase + " ")
        unit = text.removeprefix(digits).strip() or heading[1] or next(iter(units), "")
        scale = next(
            (metres for pattern, metres in _METRES_PER_UNIT.items() if re.fullmatch(pattern, unit)),
            math.nan,
        )
        try:
            radius = amount(digits, "", None).value * scale
        except ValueError:
            radius = math.nan
        if not (_LEAST_RADIUS_M if unit else _LEAST_WITHOUT_UNIT) <= radius <= 1e6:
            raise InputError(
                f"The radius of {feature.label} is {text[:30]!r}. Write {_LEAST_RADIUS_M} m or more "
                "with its unit and no thousands separator, such as 1500 m, 2 km or 3 nm."
            )
        radii.append(radius)
    return max(radii, default=None)
