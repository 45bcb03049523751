"""Reads the waypoints of a GPX file, and writes one vehicle's route as GPX 1.1."""

import io
from collections.abc import Sequence

from outrider.formats.markup import elements
from outrider.formats.shapes import Part, Shape, ring
from outrider.model.numbers import Floats
from outrider.model.problem import Place


def gpx_shapes(data: bytes) -> list[Shape]:
    """The waypoints, or where there are none, the points of the routes."""
    found: dict[str, list[Shape]] = {"wpt": [], "rtept": []}
    for point in elements(io.BytesIO(data.lstrip()), found):
        where = f"point {len(found[point.tag]) + 1}"
        position = point.get("lon"), point.get("lat")
        parts = [Part("point", [ring([position], where)])] if all(position) else []
        found[point.tag].append(Shape(where, parts, {"name": point.findtext("name")}))
    return found["wpt"] or found["rtept"]


def route_gpx(vehicle: str, stops: Sequence[tuple[Place, str]], track: Floats) -> str:
    """Each stop, with a note, as a waypoint and a route point; and the way as a track."""
    from gpxpy import gpx

    document = gpx.GPX()
    document.creator, document.name = "Outrider", vehicle
    route, path, segment = gpx.GPXRoute(vehicle), gpx.GPXTrack(vehicle), gpx.GPXTrackSegment()
    for place, note in stops:
        lat, lon = place.y, _within_180(place.x or 0.0)
        document.waypoints.append(gpx.GPXWaypoint(lat, lon, name=place.id, description=note))
        route.points.append(gpx.GPXRoutePoint(lat, lon, name=place.id, description=note))
    segment.points = [gpx.GPXTrackPoint(round(y, 7), _within_180(x)) for x, y in track.tolist()]
    path.segments.append(segment)
    document.routes.append(route)
    document.tracks.append(path)
    return document.to_xml(version="1.1")


def _within_180(lon: float) -> float:
    return round((lon + 180) % 360 - 180, 7)
