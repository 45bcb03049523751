"""Reads GPX, and writes one vehicle's route as GPX 1.1."""

import io
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from outrider.formats.features import Feature, Layer, Part, ring
from outrider.formats.markup import elements
from outrider.model.numbers import Floats
from outrider.model.problem import Place

_WORDS = {"wpt": "point", "rte": "route", "trk": "track"}


def gpx_layer(data: bytes, *, lines: bool) -> Layer:
    """The waypoints, and with `lines` the routes and tracks. Otherwise routes stand in for them."""
    found: dict[str, list[Feature]] = {"wpt": [], "rte": [], "trk": []}
    stops: list[Feature] = []
    for element in elements(io.BytesIO(data.lstrip()), found):
        where = f"{_WORDS[element.tag]} {len(found[element.tag]) + 1}"
        if element.tag == "wpt":
            found["wpt"].append(_feature(element, where, [[element]]))
            continue
        runs = [own.findall("trkpt") for own in element.findall("trkseg")]
        found[element.tag].append(_feature(element, where, runs or [element.findall("rtept")]))
        for stop in element.findall("rtept"):
            stops.append(_feature(stop, f"point {len(stops) + 1}", [[stop]]))
    everything = [*found["wpt"], *found["rte"], *found["trk"]]
    return Layer(everything if lines else found["wpt"] or stops or everything, "gpx")


def _feature(element: Element, where: str, runs: list[list[Element]]) -> Feature:
    given = [[(own.get("lon"), own.get("lat")) for own in run] for run in runs]
    rings = [ring(run, where) for run in given if any(map(all, run))]
    parts = [Part("line" if len(own) > 1 else "point", [own]) for own in rings]
    texts = {
        key: text for key in ("name", "desc", "cmt", "type") if (text := element.findtext(key))
    }
    return Feature(where, parts, texts)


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
