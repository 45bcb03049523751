"""Makes no-fly areas from features: areas, lines that close, and points with a radius."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from outrider.basics.errors import InputError
from outrider.basics.longitudes import around
from outrider.basics.wording import some_of
from outrider.flight.flat_map import FlatMap
from outrider.flight.no_fly import NoFly
from outrider.formats import cells
from outrider.formats.drone_zones import INCLUSION
from outrider.formats.features import Feature, Layer, Part
from outrider.formats.files import warn
from outrider.inputs.layers import Role
from outrider.inputs.radius import reaches_of
from outrider.model.travel.network import great_circle_km

# No layer is chosen by its name, since reading only one of several layers could lose areas.
NO_FLY = Role("no-fly", kinds=(("point", "line", "area"),))

_CLOSING_GAP_KM = 0.05
_CIRCLE_SIDES = 32
# What a feature may mean. The user is told of all but the first in these words.
_FORBIDDEN = "Drones keep out of these"
_STAY_INSIDE = "Drones stay inside each of these fences"
_FREE = "Drones may fly in these zones, which have no restriction"
_NO_AREA = "Drones may fly over these, since each is no area and has no radius"
_MARKS = {
    f"{INCLUSION}=yes": _STAY_INSIDE,
    "type=dfence": _STAY_INSIDE,
    "restriction=no_restriction": _FREE,
    "type=no_restriction": _FREE,
}


def no_fly_of(path: Path, layer: Layer, flat_map: FlatMap) -> NoFly | None:
    """Return the union of the layer's no-fly areas, in metres on `flat_map`.

    The result is None if all of them lie more than 300 km from it. A feature that is no area is an
    error in a table, and is otherwise left out with a warning.
    """
    areas, named = [], defaultdict[str, list[str]](list)
    for feature in layer.features:
        meant = _meaning(feature)
        if meant == _STAY_INSIDE:
            parts = map(_within_circle, feature.parts, reaches_of(feature, from_loose_words=True))
            feature = feature._replace(parts=list(parts))
        reaches = zip(feature.parts, reaches_of(feature, from_loose_words=True), strict=True)
        drawn = (_shape(feature, part, reach, flat_map) for part, reach in reaches)
        shapes = [shape for shape in drawn if not shape.is_empty]
        named[meant if shapes else _NO_AREA].append(feature.label)
        if shapes and meant == _STAY_INSIDE:
            areas.append(_map_with_margin(flat_map) - shapely.union_all(shapes))
        elif meant == _FORBIDDEN:
            areas += shapes
    if named.keys() <= {_NO_AREA} or (_NO_AREA in named and layer.format == "table"):
        raise InputError(
            f"{some_of(named[_NO_AREA]) or 'There'} is no area. Give each a polygon, or its coordinates "
            "and a 'radius' such as 500 m."
        )
    for remark in sorted(named.keys() - {_FORBIDDEN}):
        warn(path, f"{remark}: {some_of(named[remark], 20)}.")
    whole = shapely.intersection(shapely.union_all(areas), _map_with_margin(flat_map))
    if not whole.intersects(shapely.box(0, 0, flat_map.width, flat_map.height)):
        warn(path, "None of its areas is near the villages. Check its latitudes and longitudes.")
    return None if whole.is_empty else NoFly(whole)


def _meaning(feature: Feature) -> str:
    said = (
        f"{key}={cells.answer(str(value)) or value}".lower()
        for key, value in feature.properties.items()
    )
    return next(filter(None, map(_MARKS.get, said)), _FORBIDDEN)


def _within_circle(part: Part, radius: float) -> Part:
    """Return a circle as a polygon inside it, and any other part as it is.

    Drawn on the flat map it would be too large, and autopilots differ by up to 1% on a distance.
    """
    from pyproj import Geod

    if part.kind != "point":
        return part
    bearings = np.arange(0.0, 360.0, 5)
    lon, lat, metres = (np.full_like(bearings, value) for value in (*part.rings[0][0], radius))
    lon, lat, _ = Geod(ellps="WGS84").fwd(lon, lat, bearings, 0.99 * metres)
    return Part("area", [np.column_stack([lon, lat])])


def _map_with_margin(flat_map: FlatMap) -> Any:
    """Return the flat map with a margin of 300 km.

    A mission may add villages beyond the flat map, but not so far.
    """
    return shapely.box(0, 0, flat_map.width, flat_map.height).buffer(300_000, join_style="mitre")


def _shape(feature: Feature, part: Part, reach: float, flat_map: FlatMap) -> Any:
    """Return the area that a part forbids, which is empty for an open line or a point with no reach."""
    outline = part.rings[0]
    closes = great_circle_km(*outline[0, ::-1], *outline[-1, ::-1]) <= _CLOSING_GAP_KM
    if part.kind == "area" or (closes and len(outline) > 3):
        if len(outline) < 3:
            raise InputError(
                f"The outline of {feature.label} has fewer than three corners. Draw it again."
            )
        outer, *holes = (_filled(ring, flat_map) for ring in part.rings if len(ring) > 2)
        shape = shapely.difference(outer, shapely.union_all(holes))
        if not reach:
            return shape
    else:
        shape = shapely.linestrings(flat_map.metres(np.vstack([outline, outline[-1:]])))
    # The polygon's sides, and not only its corners, must lie outside the circle.
    return shape.buffer(reach / math.cos(math.pi / _CIRCLE_SIDES), quad_segs=_CIRCLE_SIDES // 4)


def _filled(ring: Any, flat_map: FlatMap) -> Any:
    """Return all that the ring encloses, in metres on the flat map.

    The ring may cross itself, and stays in one piece across the date line.
    """
    lon = np.unwrap(ring[:, 0], period=360) if np.ptp(ring[:, 0]) < 360 else ring[:, 0]
    middle = np.array([(lon.min() + lon.max()) / 2, 0.0])
    east = lon + (around(middle, flat_map.meridian) - middle)[0] - flat_map.west
    points = np.column_stack([east * flat_map.east_m, flat_map.metres(ring)[:, 1]])
    line: Any = shapely.node(shapely.linestrings(np.vstack([points, points[:1]])))
    return shapely.union_all([shapely.polygonize([line]), line.buffer(0.01, quad_segs=1)])
