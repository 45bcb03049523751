"""Reads GeoJSON's features."""

from collections.abc import Iterator
from typing import Any

from outrider.basics.errors import InputError, TooLargeError
from outrider.formats.features import Feature, Layer, Part, ring
from outrider.formats.files import MAX_DEPTH, Limit
from outrider.formats.projection import system_named


def geojson_layer(document: Any, limit: Limit) -> Layer:
    """Return the features of parsed GeoJSON.

    The document may be a collection, a list of features, one feature or geometry, or a backup from
    uMap, which has a list of layers.
    """
    if isinstance(document, dict) and isinstance(layers := document.get("layers"), list):
        feature_lists = (layer.get("features") for layer in layers if isinstance(layer, dict))
        document = [
            feature for members in feature_lists if isinstance(members, list) for feature in members
        ]
    if isinstance(document, list):
        document = {"features": document}
    if not isinstance(document, dict) or not document.keys() & {
        "features",
        "geometry",
        "coordinates",
        "geometries",
    }:
        raise InputError("It is neither GeoJSON nor an instance: it has no 'features' or 'nodes'.")
    # The oldest form is {"type": "EPSG", "properties": {"code": 4326}}.
    crs = str(document.get("crs") or "").replace("'properties': {'code'", "")
    if document.keys() & {"geometryType", "spatialReference"}:
        raise InputError("It is in Esri's JSON. Export it as GeoJSON, a Shapefile or a GeoPackage.")
    features = document.get("features", [document])
    if not isinstance(features, list):
        raise InputError("'features' must be a list.")
    limit.check(len(features))
    found = [_feature(feature, f"feature {number}") for number, feature in enumerate(features, 1)]
    return Layer(found, "geojson", system_named(crs) if crs else None)


def _feature(feature: Any, where: str) -> Feature:
    properties = (feature.get("properties") or {}) if isinstance(feature, dict) else None
    if not isinstance(properties, dict):
        raise InputError(f"In {where}, the feature and its 'properties' must be objects.")
    bare = "coordinates" in feature or "geometries" in feature
    if "id" in feature:
        properties = {"id": feature["id"]} | properties
    if isinstance(feature.get("tags"), dict):
        properties = properties | {"tags": feature["tags"]}
    return Feature(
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
        if kind.endswith(("point", "circle")):
            yield Part("point", [ring([member], where)], radius=_radius(geometry, where))
        elif kind.endswith("linestring"):
            yield Part("line", [ring(member, where)])
        elif kind.endswith("polygon") and isinstance(member, list):
            yield Part("area", [ring(outline, where) for outline in member])
        else:
            raise InputError(f"The geometry of {where} is no Point, LineString or Polygon.")


def _radius(geometry: dict[str, Any], where: str) -> float:
    """Return the metres of a circle, as ED-318 writes it in an `extent` and others beside the centre."""
    extent = geometry.get("extent")
    radius = (extent if isinstance(extent, dict) else geometry).get("radius", 0)
    is_circle = "circle" in f"{geometry.get('type')} {extent}".lower()
    if not isinstance(radius, int | float) or not 0 <= radius <= 1e6 or (is_circle and not radius):
        raise InputError(f"The circle of {where} needs a 'radius', as a number of metres.")
    return float(radius)
