"""Reads GeoJSON's features."""

import re
from collections.abc import Iterator
from typing import Any

from outrider.formats.files import MAX_DEPTH
from outrider.formats.shapes import Part, Shape, ring
from outrider.model.errors import InputError, TooLargeError


def geojson_shapes(document: Any) -> list[Shape]:
    if isinstance(document, list):
        document = {"features": document}
    if not isinstance(document, dict) or not document.keys() & {
        "features",
        "geometry",
        "coordinates",
        "geometries",
    }:
        raise InputError("It is neither GeoJSON nor an instance: it has no 'features' or 'nodes'.")
    system = str(document.get("crs") or "4326")
    if not re.search("4326|4258|4269|4674|4979|CRS:?84", system):
        raise InputError(f"Its 'crs' is {system[:100]}. Export the file in WGS 84 (EPSG:4326).")
    features = document.get("features", [document])
    if not isinstance(features, list):
        raise InputError("'features' must be a list.")
    return [_shape(feature, f"feature {number}") for number, feature in enumerate(features, 1)]


def _shape(feature: Any, where: str) -> Shape:
    properties = feature.get("properties") or {} if isinstance(feature, dict) else None
    if not isinstance(properties, dict):
        raise InputError(f"In {where}, the feature and its 'properties' must be objects.")
    bare = "coordinates" in feature or "geometries" in feature
    if "id" in feature:
        properties = {"id": feature["id"]} | properties
    return Shape(
        where, list(_parts(feature if bare else feature.get("geometry"), where)), properties
    )


def _parts(geometry: Any, where: str, depth: int = 0) -> Iterator[Part]:
    if geometry is None:
        return
    if depth > MAX_DEPTH:
        raise TooLargeError(f"{where} is nested more deeply than the limit of {MAX_DEPTH} levels.")
    kind = str(geometry.get("type")).lower() if isinstance(geometry, dict) else "none"
    members = None if kind == "none" else geometry.get("coordinates", geometry.get("geometries"))
    if not isinstance(members, list):
        raise InputError(f"The geometry of {where} needs a 'type' and a list of 'coordinates'.")
    if kind == "geometrycollection":
        for member in members:
            yield from _parts(member, where, depth + 1)
        return
    for member in members if kind.startswith("multi") else [members]:
        if member in ([], [None, None]):
            continue
        if kind.endswith("point"):
            yield Part("point", [ring([member], where)])
        elif kind.endswith("linestring"):
            yield Part("line", [ring(member, where)])
        elif kind.endswith("polygon") and isinstance(member, list):
            yield Part("area", [ring(outline, where) for outline in member])
        else:
            raise InputError(f"The geometry of {where} is no Point, LineString or Polygon.")
