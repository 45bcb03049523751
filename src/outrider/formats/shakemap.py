"""Reads a ShakeMap's intensities: its grid.xml, or the values of its contour lines and bands."""

import gzip
import io
import re
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outrider.formats import cells, files
from outrider.formats.markup import elements
from outrider.formats.shapes import Shape
from outrider.model.errors import InputError, some_of
from outrider.model.numbers import Floats

MAX_GRID_BYTES = 300 * files.MB

_HIGHEST = 12.0  # of the intensity scales
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_KEYS = ("mmi", "intensity", "paramvalue")
_KEY = re.compile(r"(?<![a-z])(mmi|mercalli|ems ?98|macroseismic)(?![a-z])")
_NAMED = re.compile(r"(?:mmi|intensity)\W*([ivx]+|\d+(?:\.\d+)?)(?![\w.])", re.IGNORECASE)
_MOST_CLASSES = 5  # of a flood's or a storm's intensity
_MOTIONS = re.compile(r"(?<![a-z])(pga|pgv|psa|sa\d)")
_PEAKS = re.compile(r"(?<![a-z])pg[av](?![a-z])")  # PSA and SA2 are also names of districts
_USE_INTENSITY = "Give the ShakeMap's intensity (MMI) instead, such as cont_mmi.json or grid.xml."


class Grid(NamedTuple):
    """One entry for each point."""

    lon: Floats
    lat: Floats
    intensity: Floats


def read_grid(data: bytes) -> Grid:
    """Versions 3.5 and 4 order their columns differently, so each is found by its name."""
    columns: dict[str, str] = {}
    text, counts = None, ["", ""]
    wanted = {"grid_field", "grid_specification", "grid_data"}
    for element in elements(io.BytesIO(_unpacked(data).lstrip()), wanted):
        if element.tag == "grid_field":
            columns[element.get("name", "").strip().upper()] = element.get("index", "").strip()
        elif element.tag == "grid_data":
            text = element.text or ""
        else:
            counts = [element.get("nlon", ""), element.get("nlat", "")]
    if text is None:
        raise InputError("It has no grid_data, so it is no ShakeMap's grid. Give its grid.xml.")
    if missing := [name for name in ("LON", "LAT", "MMI") if name not in columns]:
        raise InputError(f"It has no grid_field named {some_of(missing)}. {_USE_INTENSITY}")
    if sorted(columns.values()) != sorted(str(n + 1) for n in range(len(columns))):
        raise InputError("Its grid_fields must be numbered from 1, each once. Download it again.")
    try:
        rows = np.loadtxt(io.StringIO(text.strip() or "none"), ndmin=2, comments=None)
    except ValueError as error:
        raise InputError(
            f"Its grid_data is no table of numbers: {error}. Download it again."
        ) from None
    stated = all(count.strip().isdecimal() and len(count) < 10 for count in counts)
    if rows.shape[1] != len(columns) or (stated and len(rows) != int(counts[0]) * int(counts[1])):
        raise InputError(
            f"Its grid_data has {len(rows):,} rows of {rows.shape[1]} numbers, which is not what "
            "its heading says. Download it again."
        )
    grid = Grid(*(rows[:, int(columns[name]) - 1] for name in ("LON", "LAT", "MMI")))
    sound = (np.abs(grid.lon) <= 360) & (np.abs(grid.lat) <= 90)
    sound &= np.abs(grid.intensity - _HIGHEST / 2) <= _HIGHEST / 2
    if not sound.all():
        raise InputError(
            f"Row {sound.argmin() + 1:,} of grid_data is no position in degrees with an intensity "
            "of up to 12. Download it again."
        )
    return grid


def _unpacked(data: bytes) -> bytes:
    if data.startswith(b"PK"):
        with files.open_archive(data, MAX_GRID_BYTES) as archive:
            names = [n for n in archive.namelist() if n.rpartition("/")[2].endswith("grid.xml")]
            if not (names := [name for name in names if "__MACOSX" not in name]):
                raise InputError("The archive holds no grid.xml. Give that, or GeoJSON or KML.")
            return archive.read(names[0])
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_GRID_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"It is damaged ({error}). Download it again.") from None
    files.check_bytes(len(data), MAX_GRID_BYTES, "Unpacked, the file is")
    return data


def intensities(shapes: Sequence[Shape], file_name: str) -> list[float] | None:
    """One for each shape. None if they are no ShakeMap's."""
    file_name = file_name.lower()
    found = [_intensity(shape, file_name) for shape in shapes]
    if all(value is None for value in found):
        names = [file_name, *{str(key) for shape in shapes for key in shape.properties}]
        if motion := next(filter(None, (_PEAKS.search(own.lower()) for own in names)), None):
            raise InputError(f"It maps ground motion, as {motion[0].upper()}. {_USE_INTENSITY}")
        return None
    for shape, value in zip(shapes, found, strict=True):
        if value is None:
            raise InputError(
                f"{shape.where} has no intensity, unlike others. Add it, or remove that."
            )
    values = [value for value in found if value is not None]
    # The bands of every measure have the same properties, and only the file's name tells which.
    if _MOTIONS.search(file_name) or not 1 <= max(values) <= _HIGHEST or min(values) < 0:
        raise InputError(
            f"Its values, from {min(values):g} to {max(values):g}, or its name, say that it maps "
            f"something other than intensity. {_USE_INTENSITY}"
        )
    classes = all("intensity" in map(cells.folded, map(str, own.properties)) for own in shapes)
    if classes and max(values) <= _MOST_CLASSES and not _KEY.search(file_name):
        raise InputError(
            f"Its intensities, from {min(values):g} to {max(values):g}, look like classes and not "
            "like shaking. For a flood or a storm, replace them with a property named probability; "
            "for an earthquake, rename them to mmi."
        )
    return values


def _intensity(shape: Shape, file_name: str) -> float | None:
    given = {cells.folded(str(key)): cells.tidy(own) for key, own in shape.properties.items()}
    keys = [*_KEYS, *filter(_KEY.search, given)]
    if named := _NAMED.match(given.get("name", "")):
        given["name"] = named[1]
        keys.append("name")
    key, units = next((key for key in keys if given.get(key)), None), given.get("units", "")
    if key is None and given.get("value"):
        if re.fullmatch(r"pctg|%? ?g|cms|cm/s(ec)?", units.lower()):
            raise InputError(f"{shape.where} gives ground motion, in {units}. {_USE_INTENSITY}")
        contour = not units and all(part.kind == "line" for part in shape.parts)
        key = "value" if contour or units.lower() in _KEYS or _KEY.search(file_name) else None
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
