"""Closes or slows stretches of road. What lies on either side can still be driven."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from outrider.model.numbers import Floats
from outrider.roads import matching
from outrider.roads.graph import GONE, RoadGraph, Stretches

_LONG_LINE_M = 300.0
_VAGUE_M = 30.0
_BARRIER_M = 0.5


class Closure(NamedTuple):
    """A point, a line, or an area's outline and holes, in rows of longitude and latitude."""

    kind: str
    rings: Sequence[Floats]


class Match(NamedTuple):
    stretches: Stretches
    doubt: str = ""  # why it may not close what was meant


def match(graph: RoadGraph, closure: Closure) -> Match:
    outline, *holes = (graph.metres(np.asarray(ring)) for ring in closure.rings)
    if closure.kind == "area" and len(outline) > 2:
        area = shapely.make_valid(shapely.Polygon(outline, [own for own in holes if len(own) > 3]))
        if area.area > 0:
            return Match(matching.in_area(graph, area))
    if (length := np.hypot(*np.diff(outline, axis=0).T).sum()) > 1:
        stretches, share = matching.on_line(graph, outline)
        astray = length * (1 - share) > _LONG_LINE_M and share < 0.5
        return Match(
            stretches, "mostly follows no road, and closes those it meets" if astray else ""
        )
    away = graph.index.within(outline[0], matching.POINT_REACH_M).metres.min(initial=np.inf)
    doubt = f"lies {away:.0f} m from the road that it closes" if away > _VAGUE_M else ""
    return Match(matching.at_point(graph, outline[0]), doubt)


def at_barrier(graph: RoadGraph, point: Floats, *, wreckage: bool) -> Stretches:
    """A gate counts only on the road itself, as one beside it is on a path. Wreckage is larger."""
    reach = matching.POINT_RADIUS_M if wreckage else _BARRIER_M
    spots = graph.index.within(graph.metres(point), reach)
    spots = spots.only(spots.metres <= spots.metres.min(initial=np.inf) + 0.01)
    half = _BARRIER_M / graph.index.lengths(spots.segments)
    return Stretches(spots.segments, spots.shares - half, spots.shares + half)


def closed(
    graph: RoadGraph, gone: Sequence[Stretches], *, removed: Sequence[Stretches] = ()
) -> RoadGraph:
    """What is `removed` cuts no village off, since aid can be carried past it."""
    if not gone and not removed:
        return graph
    graph, (is_gone, is_removed) = graph.cut(*(Stretches.joined([*own]) for own in (gone, removed)))
    return graph.marked(is_gone, GONE).keeping(~is_removed)


def round_point(graph: RoadGraph, point: Sequence[float]) -> Stretches:
    return matching.at_point(graph, graph.metres(np.array(point)))


def slowed(graph: RoadGraph, point: Sequence[float], delay: float) -> RoadGraph:
    """The graph in which passing the point takes the delay longer, in minutes."""
    graph, (inside,) = graph.cut(round_point(graph, point))
    speeds, hours_per_km = graph.speeds.copy(), delay / 60 / (2 * matching.POINT_RADIUS_M / 1000)
    speeds[inside] /= 1 + speeds[inside] * hours_per_km
    return replace(graph, speeds=speeds)


def share_before(graph: RoadGraph, way: Floats, point: Sequence[float]) -> float | None:
    """How much of a way lies before the stretch that a point closes. None if it is not on the way."""
    segments, *shares = round_point(graph, point)
    a, b = graph.index.lines[segments].transpose(1, 0, 2)
    ends = np.stack([a + share[:, None] * (b - a) for share in shares], axis=1)
    zone = shapely.multilinestrings(ends).buffer(0.1)  # type: ignore[union-attr]
    line = shapely.LineString(graph.metres(way[[*range(len(way)), -1]]))
    if not line.length:
        return 0.0 if shapely.intersects_xy(zone, *line.coords[0]) else None
    shared = line.intersection(zone)
    if shared.length < min(1.0, line.length / 2):  # it passes above or beneath, if at all
        return None
    return float(line.project(shared.centroid, normalized=True))
