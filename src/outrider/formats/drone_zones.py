"""Rewrites the JSON in which pilots get their zones as GeoJSON: ED-269, and QGroundControl's fences.

ED-318 is GeoJSON already, but for its circles, which `geojson.py` reads.
"""

from pathlib import Path
from typing import Any

from outrider.basics.errors import InputError
from outrider.formats.files import warn

INCLUSION = "inclusion"
"""The property that is true of a fence which a drone must stay inside."""


def as_geojson(document: Any, path: Path) -> Any:
    """Return parsed JSON as GeoJSON if it is in one of these formats, and otherwise as it is."""
    fields = document if isinstance(document, dict) else {"features": document}
    zones = fields.get("UASZoneList") or fields.get("features") or [document]
    is_plan = fields.get("fileType") in ("Plan", "GeoFence")
    try:
        if is_plan:
            return {"features": _fences(fields.get("geoFence", fields))}
        if isinstance(zones, list) and any(map(_volumes, zones)):
            return {"features": _ed269_features(zones, path)}
    except (KeyError, TypeError, AttributeError):
        what = "QGroundControl's geofence" if is_plan else "ED-269"
        raise InputError(
            f"It looks like {what}, but a zone lacks its shape. Export it again."
        ) from None
    return document


def _volumes(zone: Any) -> list[Any]:
    """Return the volumes of an ED-269 zone, or none if this is no such zone."""
    geometry = zone.get("geometry") if isinstance(zone, dict) else None
    volumes = geometry if isinstance(geometry, list) else [geometry]
    has_any = any(isinstance(item, dict) and "horizontalProjection" in item for item in volumes)
    return volumes if has_any else []


def _ed269_features(zones: list[Any], path: Path) -> list[dict[str, Any]]:
    features, in_feet = [], False
    for zone in zones:
        shapes = []
        for volume in _volumes(zone):
            shape = volume["horizontalProjection"]
            shapes.append({"coordinates": shape.get("center"), **shape})
            in_feet |= "radius" in shape and str(volume.get("uomDimensions")).upper() == "FT"
        properties = {
            "name": zone.get("name") or zone.get("identifier"),
            "restriction": zone.get("restriction"),
        }
        geometry = {"type": "GeometryCollection", "geometries": shapes}
        features.append({"properties": properties, "geometry": geometry})
    if in_feet:  # programs disagree on whether that unit covers the radius
        warn(
            path,
            "Some circles have heights in feet. Their radius is taken as metres, which is larger.",
        )
    return features


def _fences(fence: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a geofence's shapes. Its points have the latitude first."""
    polygons = fence.get("polygons", [])
    if fence.get("polygon"):  # version 1 has one polygon, to stay inside
        polygons = [{"polygon": fence["polygon"], INCLUSION: True}]
    shapes = [
        (item, {"type": "Polygon", "coordinates": [[point[1::-1] for point in item["polygon"]]]})
        for item in polygons
    ]
    for item in fence.get("circles", []):
        centre, radius = item["circle"]["center"][1::-1], item["circle"]["radius"]
        shapes.append((item, {"type": "Circle", "coordinates": centre, "radius": radius}))
    if not shapes:
        raise InputError(
            "It is a QGroundControl plan with no geofence. Draw one, and save it again."
        )
    return [
        {"properties": {INCLUSION: item[INCLUSION]}, "geometry": shape} for item, shape in shapes
    ]
