"""Takes closed stretches out of the roads. What lies on either side can still be driven."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from outrider.model.numbers import Flags, Floats
from outrider.roads.graph import RoadGraph
from outrider.roads.nearest import RoadIndex

POINT_REACH_M = 100.0
_POINT_RADIUS_M = 15.0  # wide enough for both carriageways
_LINE_WIDTH_M = 8.0


class Closure(NamedTuple):
    """A point, a line, or an area's outline and holes, in rows of longitude and latitude."""

    kind: str
    rings: Sequence[Floats]


def close_roads(graph: RoadGraph, closures: Sequence[Closure]) -> tuple[RoadGraph, list[int]]:
    """The graph without what is closed, and the positions of closures that touch no road."""
    if not closures:
        return graph, []
    graph, zones, missed = _cut_at_borders(graph, closures)
    return graph.keeping(~_inside(graph, shapely.union_all(zones))), missed


def slow_roads(graph: RoadGraph, points: Sequence[Closure], delays: Sequence[float]) -> RoadGraph:
    """The graph in which passing each point takes its delay longer, in minutes."""
    if not points:
        return graph
    graph, zones, _ = _cut_at_borders(graph, points)
    speeds = graph.speeds.copy()
    for zone, delay in zip(zones, delays, strict=True):
        inside, hours_per_km = _inside(graph, zone), delay / 60 / (2 * _POINT_RADIUS_M / 1000)
        speeds[inside] /= 1 + speeds[inside] * hours_per_km
    return replace(graph, speeds=speeds)


def share_before(graph: RoadGraph, index: RoadIndex, way: Floats, point: Closure) -> float | None:
    """How much of a way lies before the stretch that a point closes. None if it is not on the way."""
    zone, line = (
        _zone(graph, index, point),
        shapely.LineString(graph.metres(way[[*range(len(way)), -1]])),
    )
    if not line.intersects(zone):
        return None
    return float(line.project(zone.centroid, normalized=True)) if line.length else 0.0


def _inside(graph: RoadGraph, zone: Any) -> Flags:
    middles = graph.metres(graph.points[graph.ends].mean(axis=1))
    return np.asarray(shapely.intersects_xy(zone, middles[:, 0], middles[:, 1]))


def _cut_at_borders(
    graph: RoadGraph, closures: Sequence[Closure]
) -> tuple[RoadGraph, list[Any], list[int]]:
    """The graph in which no segment crosses a closure's border; their zones; and those missed."""
    index = RoadIndex(graph, np.ones(len(graph.ends), dtype=np.bool_))
    zones = [_zone(graph, index, closure) for closure in closures]
    lines = graph.metres(graph.points[graph.ends])
    low, high = lines.min(axis=1), lines.max(axis=1)
    segments, shares, missed = [], [], []
    for number, zone in enumerate(zones):
        box = np.array(zone.bounds)
        near = np.flatnonzero(((high >= box[:2]) & (low <= box[2:])).all(axis=1))
        roads: Any = shapely.linestrings(lines[near])
        inside = shapely.intersection(roads, zone)
        borders, road = shapely.get_coordinates(inside, return_index=True)
        segments.append(near[road])
        shares.append(
            shapely.line_locate_point(roads[road], shapely.points(borders), normalized=True)
        )
        if not len(road):
            missed.append(number)
    graph, _ = graph.split(
        np.concatenate(segments), np.concatenate(shares, dtype=np.float64).round(9)
    )
    return graph, zones, missed


def _zone(graph: RoadGraph, index: RoadIndex, closure: Closure) -> Any:
    rings = [graph.metres(np.asarray(ring)) for ring in closure.rings]
    if closure.kind == "area" and len(rings[0]) > 3:
        holes = [hole for hole in rings[1:] if len(hole) > 3]
        return shapely.make_valid(shapely.Polygon(rings[0], holes))
    if len(rings[0]) > 1 and (line := shapely.LineString(rings[0])).length > 0:
        # A line along a road ends at junctions, which stay open to the other roads.
        if line.length > 6 * _LINE_WIDTH_M:
            return substring(line, 2 * _LINE_WIDTH_M, line.length - 2 * _LINE_WIDTH_M).buffer(
                _LINE_WIDTH_M, cap_style="flat"
            )
        return line.buffer(_LINE_WIDTH_M, cap_style="flat")
    spot = index.nearest(np.asarray(closure.rings[0][0]))
    if spot.metres > POINT_REACH_M:
        return shapely.Point()
    a, b = graph.metres(graph.points[graph.ends[spot.segment]])
    return shapely.Point(a + spot.share * (b - a)).buffer(_POINT_RADIUS_M)
