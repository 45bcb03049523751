"""Reads the intensities of a ShakeMap's contour lines and bands from their attributes."""

import re
from collections.abc import Sequence

from outrider.basics.errors import InputError
from outrider.formats import cells
from outrider.formats.features import Feature
from outrider.formats.shakemap import HIGHEST, USE_INTENSITY

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_KEYS = ("mmi", "intensity", "paramvalue")
_INTENSITY_SCALE = re.compile(r"(?<![a-z])(mmi|mercalli|ems ?98|macroseismic)(?![a-z])")
_INTENSITY_IN_NAME = re.compile(
    r"(?:mmi|intensity)\W*([ivx]+|\d+(?:\.\d+)?)(?![\w.])", re.IGNORECASE
)
_MOST_CLASSES = 5  # a flood's or a storm's intensity has no more classes than this
_MOTIONS = re.compile(r"(?<![a-z])(pga|pgv|psa|sa\d)")
_PEAKS = re.compile(r"(?<![a-z])pg[av](?![a-z])")  # PSA and SA2 are also names of districts


def intensities(shapes: Sequence[Feature], file_name: str) -> list[float] | None:
    """Return the intensity of each shape, or None if no shape has one.

    A map of ground motion, or of a flood's or a storm's classes, is refused. `file_name` helps to
    tell them apart.
    """
    file_name = file_name.lower()
    found = [_intensity(shape, file_name) for shape in shapes]
    if all(value is None for value in found):
        names = [file_name, *{str(key) for shape in shapes for key in shape.properties}]
        if motion := next(filter(None, (_PEAKS.search(name.lower()) for name in names)), None):
            raise InputError(f"It maps ground motion, as {motion[0].upper()}. {USE_INTENSITY}")
        return None
    for shape, value in zip(shapes, found, strict=True):
        if value is None:
            raise InputError(
                f"{shape.where} has no intensity, unlike others. Add it, or remove that."
            )
    values = [value for value in found if value is not None]
    # The bands of every measure have the same properties, and only the file's name tells which.
    if _MOTIONS.search(file_name) or not 1 <= max(values) <= HIGHEST or min(values) < 0:
        raise InputError(
            f"Its values, from {min(values):g} to {max(values):g}, or its name, say that it maps "
            f"something other than intensity. {USE_INTENSITY}"
        )
    classes = all("intensity" in map(cells.folded, map(str, shape.properties)) for shape in shapes)
    if classes and max(values) <= _MOST_CLASSES and not _INTENSITY_SCALE.search(file_name):
        raise InputError(
            f"Its intensities, from {min(values):g} to {max(values):g}, look like classes and not "
            "like shaking. For a flood or a storm, replace them with a property named probability; "
            "for an earthquake, rename them to mmi."
        )
    return values


def _intensity(shape: Feature, file_name: str) -> float | None:
    given = {cells.folded(str(key)): cells.tidy(value) for key, value in shape.properties.items()}
    keys = [*_KEYS, *filter(_INTENSITY_SCALE.search, given)]
    if named := _INTENSITY_IN_NAME.match(given.get("name", "")):
        given["name"] = named[1]
        keys.append("name")
    key, units = next((key for key in keys if given.get(key)), None), given.get("units", "")
    if key is None and given.get("value"):
        if re.fullmatch(r"pctg|%? ?g|cms|cm/s(ec)?", units.lower()):
            raise InputError(f"{shape.where} gives ground motion, in {units}. {USE_INTENSITY}")
        contour = not units and all(part.kind == "line" for part in shape.parts)
        key = (
            "value"
            if contour or units.lower() in _KEYS or _INTENSITY_SCALE.search(file_name)
            else None
        )
    if key is None:
        return None
    if given[key].upper() in _ROMAN:
        return _ROMAN.index(given[key].upper()) + 1.0
    try:
        return cells.number(given[key])
    except ValueError:
        raise InputError(
            f"In {shape.where}, {key} is {given[key][:40]!r}. Give an intensity from 1 to 12."
        ) from None
