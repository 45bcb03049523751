"""Reads a ShakeMap's grid.xml."""

import io
from pathlib import Path
from typing import NamedTuple

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of
from outrider.formats import files
from outrider.formats.xml_stream import MAP_TAGS, elements, root_tag

MAX_GRID_BYTES = 300 * files.MB

HIGHEST = 12.0  # the top of the intensity scales
USE_INTENSITY = "Give the ShakeMap's intensity (MMI) instead, such as cont_mmi.json or grid.xml."


class Grid(NamedTuple):
    """The longitude, latitude and intensity (MMI) of each point of a ShakeMap's grid."""

    lon: Floats
    lat: Floats
    intensity: Floats


def grid_in(path: Path) -> Grid | None:
    """Read a ShakeMap's grid, plain or packed, or return None if the file is of another kind."""
    name = path.name.lower()
    if not name.endswith((".xml", ".gz", ".zip")) or ".osm" in name or root_tag(path) in MAP_TAGS:
        return None
    data = _unpacked(files.read_bytes(path, MAX_GRID_BYTES), name.endswith(".zip"))
    return _grid(data) if data else None


def _grid(data: bytes) -> Grid:
    """Parse grid.xml.

    Columns are found by name, since versions 3.5 and 4 order them differently.
    """
    columns: dict[str, str] = {}
    text, counts = None, ["", ""]
    wanted = {"grid_field", "grid_specification", "grid_data"}
    for element in elements(io.BytesIO(data.lstrip()), wanted):
        if element.tag == "grid_field":
            columns[element.get("name", "").strip().upper()] = element.get("index", "").strip()
        elif element.tag == "grid_data":
            text = element.text or ""
        else:
            counts = [element.get("nlon", ""), element.get("nlat", "")]
    if text is None:
        raise InputError("It has no grid_data, so it is no ShakeMap's grid. Give its grid.xml.")
    if missing := [name for name in ("LON", "LAT", "MMI") if name not in columns]:
        raise InputError(f"It has no grid_field named {some_of(missing)}. {USE_INTENSITY}")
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
    sound &= np.abs(grid.intensity - HIGHEST / 2) <= HIGHEST / 2
    if not sound.all():
        raise InputError(
            f"Row {sound.argmin() + 1:,} of grid_data is no position in degrees with an intensity "
            "of up to 12. Download it again."
        )
    return grid


def _unpacked(data: bytes, is_zip: bool) -> bytes:
    if is_zip or data.startswith(b"PK"):
        with files.open_archive(data, MAX_GRID_BYTES) as archive:
            names = [name for name in files.names_in(archive) if name.endswith("grid.xml")]
            return archive.read(names[0]) if names else b""
    return files.gunzipped(data, MAX_GRID_BYTES) if data.startswith(b"\x1f\x8b") else data
