"""Roads from the lines of a GIS layer. Lines are joined at every vertex that they share."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from outrider.formats.shapes import Shape
from outrider.roads.builder import RoadBuilder
from outrider.roads.rules import SpeedTable, way_speeds

# Layers without OpenStreetMap's tags describe a line in words, as those of Copernicus EMS do.
_DESCRIBING = ("info", "fclass", "class", "type", "road_type", "category", "obj_type")
_CLASS_WORDS = {
    r"\brail|\btram|subway|runway|\bferry|foot|\btrail|\bpath|pedestrian|cycle|steps|bridle": "path",
    "cart track|track": "track",
    "motorway|^[0-9]*-?highways?$": "motorway",
    "trunk": "trunk",
    "primary": "primary",
    "secondary": "secondary",
    "tertiary": "tertiary",
    "local|residential": "residential",
}
_DESTROYED = "destroyed"


def add_road_lines(
    shapes: Iterable[Shape], speeds: SpeedTable, builder: RoadBuilder
) -> Counter[str]:
    """Returns how many lines were left out, by reason."""
    left_out = Counter[str]()
    for shape in shapes:
        tags = _as_osm_tags(shape.properties)
        forward, backward = way_speeds(tags, speeds)
        for part in shape.parts:
            if part.kind != "line":
                continue
            if tags.get("damage_gra") == _DESTROYED:
                left_out["marked as destroyed"] += 1
            elif forward or backward:
                builder.add(part.rings[0].tolist(), forward, backward)
            else:
                left_out["not open to trucks (railways, paths and the like)"] += 1
    return left_out


def _as_osm_tags(properties: Mapping[str, Any]) -> dict[str, str]:
    tags = {
        key.lower(): str(value).strip().lower()
        for key, value in properties.items()
        if value not in (None, "")
    }
    if "fclass" in tags:  # Geofabrik's layers
        tags["oneway"] = {"f": "yes", "t": "-1", "b": "no"}.get(
            tags.get("oneway", ""), tags.get("oneway", "")
        )
    if "highway" not in tags:
        words = [tags[key] for key in _DESCRIBING if key in tags]
        found = (
            kind
            for text in words
            for pattern, kind in _CLASS_WORDS.items()
            if re.search(pattern, text)
        )
        other = tags.keys() & {"railway", "waterway", "aeroway", "aerialway", "power", "boundary"}
        tags["highway"] = "path" if other else next(found, "road")
    return tags
