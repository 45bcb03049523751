"""Converts eastings and northings to degrees, in a table that gives each row's UTM zone."""

import re
from collections.abc import Sequence

import numpy as np

from outrider.basics.errors import InputError
from outrider.formats.features import Feature, point
from outrider.formats.projection import GIVE_CRS, projected_back

_ZONE = re.compile(r"(?:UTM|ZONE| )*0?([1-9]|[1-5]\d|60) ?(NORTH|SOUTH|[C-HJ-NP-X])")
_BAND_S = 3_540_000, 4_440_000  # the northings of latitude band S, from 32° to 40° north


def are_zones(texts: Sequence[str]) -> bool:
    """Return whether any text is a UTM zone such as 34N.

    A number alone does not count, since it does not tell the hemisphere.
    """
    return any(_ZONE.fullmatch(text.upper()) for text in texts)


def in_degrees(features: Sequence[Feature], zones: Sequence[str]) -> list[Feature]:
    """Return the features with each point converted from the metres of its zone to degrees."""
    rows_by_code: dict[int, list[int]] = {}
    for row, (feature, zone) in enumerate(zip(features, zones, strict=True)):
        if feature.parts:
            rows_by_code.setdefault(_epsg(feature, zone), []).append(row)
    found = list(features)
    for code, zone_rows in rows_by_code.items():
        metres = np.array([features[row].parts[0].rings[0][0] for row in zone_rows])
        for row, (lon, lat) in zip(zone_rows, projected_back(metres, str(code)), strict=True):
            found[row] = features[row]._replace(parts=[point(lon, lat)])
    return found


def _epsg(feature: Feature, zone: str) -> int:
    easting, northing = feature.parts[0].rings[0][0]
    if not (found := _ZONE.fullmatch(zone.upper())):
        raise InputError(f"In {feature.label}, the UTM zone is {zone!r}. Write one such as 34N.")
    if not (100_000 < easting < 900_000 and 0 <= northing <= 10_000_000):
        raise InputError(
            f"In {feature.label}, the easting and northing are no UTM metres. " + GIVE_CRS
        )
    if found[2] == "S" and _BAND_S[0] < northing < _BAND_S[1]:
        raise InputError(
            f"In {feature.label}, the S of the UTM zone {zone!r} may mean the south, or the band from "
            f"32° to 40° north. Write {found[1]} north or {found[1]} south."
        )
    return (32700 if found[2] in ("S", "SOUTH") or found[2] < "N" else 32600) + int(found[1])
