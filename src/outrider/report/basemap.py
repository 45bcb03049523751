"""What lies under the villages on a map: relief, water, roads, the hazard and no-fly areas."""

import base64
import io
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from outrider.basics.longitudes import around
from outrider.basics.numbers import Flags, Floats, Ints
from outrider.flight.flat_map import FlatMap
from outrider.flight.terrain import Terrain
from outrider.model.problem import driven_networks
from outrider.model.travel.links import Links, RiskyNetwork
from outrider.model.travel.true_roads import TrueRoads
from outrider.region.region import Region, all_roads
from outrider.report.map_data import positions

if TYPE_CHECKING:
    from outrider.roads.graph import RoadGraph

Line = list[list[float]]

_MOST_SEGMENTS = 120_000  # of all roads together
_MOST_POINTS = 40_000  # of each other layer
_TOLERANCE_DEGREES = 3e-5
_RELIEF_PIXELS = 1600


def basemap(region: Region, truth: TrueRoads | None = None) -> dict[str, Any]:
    """Return the data that basemap.js draws, by the name of each layer that the region has.

    The report of a simulation also shows where the roads are blocked in `truth`.
    """
    points = positions(region.problem)
    edges = [points[[a, b]].tolist() for a, b in region.problem.network.edges or () if a < b]
    layers: dict[str, Any] = {"roads": {"road": edges}}
    if region.roads:
        longest, *others = (_roads(roads.graph, points) for roads in all_roads(region))
        closed = [line for drawn in (longest, *others) for line in drawn.get("closed", ())]
        layers["roads"] = longest | ({"closed": closed} if closed else {})
        layers |= {
            name: _lines(segments, points)
            for name, segments in region.roads.water._asdict().items()
        }
    risky = (n.links for n in driven_networks(region.problem) if isinstance(n, RiskyNetwork))
    if links := max(risky, key=lambda links: links.chance.sum(), default=None):
        layers["at_risk"] = link_lines(links, np.flatnonzero(links.chance), points)
    if truth and (links := next(iter(truth.links.values()), None)):
        blocked = sorted({link for spot in truth.blocked for link in links.at(spot)})
        layers["blocked"] = link_lines(links, np.array(blocked, np.int64), points)
    if region.hazard:
        layers["epicentres"] = around(region.hazard.epicentres, points[0, 0]).tolist()
        layers["hazard"] = _lines(region.hazard.outlines, points)
    if (airspace := region.airspace) and airspace.no_fly is not None:
        layers["no_fly"] = [
            [_rounded(around(airspace.flat_map.degrees(ring), points[0, 0])) for ring in area]
            for area in airspace.no_fly.outlines(airspace.flat_map)
        ]
    if airspace and airspace.terrain is not None:
        layers["relief"] = _relief(airspace.terrain, airspace.flat_map, points[0, 0])
    return layers


def link_lines(links: Links, chosen: Ints, points: Floats) -> list[Line]:
    """Return the lines of the `chosen` links, on a map whose places lie at these `points`."""
    from outrider.roads.map_links import MapLinks

    if not isinstance(links, MapLinks):
        return list(points[links.ends[chosen]].tolist())
    graph = links.roads.graph
    segments = np.isin(links.roads.junctions.link_of(np.arange(len(graph.ends))), chosen)
    return _lines(graph.points[graph.ends[segments]], points)


def _rounded(line: Floats) -> Line:
    return list(np.round(line, 5).tolist())


def _near(segments: Floats, points: Floats) -> Flags:
    margin = 0.3 * np.ptp(points, axis=0).max() + 0.01
    inside = (segments >= points.min(axis=0) - margin) & (segments <= points.max(axis=0) + margin)
    return np.asarray(inside.all(axis=2).any(axis=1))


def _roads(graph: "RoadGraph", points: Floats) -> dict[str, list[Line]]:
    """Return the lines of the roads near the places, by class, with the least important first."""
    import shapely

    from outrider.roads.graph import GONE, MAIN, MINOR, TRACK

    corners = around(graph.points, points[0, 0])
    near = np.flatnonzero(_near(corners[graph.ends], points))
    fastest = near[np.argsort(-graph.speeds[near].max(axis=1), kind="stable")[:_MOST_SEGMENTS]]
    traits = {"closed": GONE, "track": TRACK, "minor": MINOR, "main": MAIN}
    classes = np.select(
        [graph.has(trait)[fastest] for trait in traits.values()], list(traits), "road"
    )
    drawn = {}
    for name in ("track", "minor", "road", "main", "closed"):
        ends = np.unique(np.sort(graph.ends[fastest[classes == name]], axis=1), axis=0)
        if len(ends):
            merged = shapely.line_merge(shapely.multilinestrings(corners[ends]))
            drawn[name] = _simplified(shapely.get_parts(merged), math.inf)
    return drawn


def _lines(segments: Floats, points: Floats) -> list[Line]:
    """Join consecutive segments into lines, and return those that come near the places."""
    import shapely

    if not len(segments):
        return []
    segments = around(segments.reshape(-1, 2), points[0, 0]).reshape(-1, 2, 2)
    starts = np.flatnonzero(np.append(True, (segments[1:, 0] != segments[:-1, 1]).any(axis=1)))
    near = np.logical_or.reduceat(_near(segments, points), starts)
    lines = [
        shapely.LineString(np.vstack([chain[:, 0], chain[-1, 1]]))
        for chain, is_near in zip(np.split(segments, starts[1:]), near, strict=True)
        if is_near
    ]
    return _simplified(np.array(lines, dtype=object), _MOST_POINTS)


def _simplified(lines: Any, most_points: float) -> list[Line]:
    """Simplify the lines until they have at most `most_points`, and drop those that shrink away."""
    import shapely

    tolerance = _TOLERANCE_DEGREES
    while True:
        lines = shapely.simplify(lines, tolerance, preserve_topology=False)
        if shapely.get_num_coordinates(lines).sum() <= most_points:
            return [_rounded(shapely.get_coordinates(line)) for line in lines]
        tolerance *= 2
        lines = lines[shapely.length(lines) > 4 * tolerance]


def _relief(terrain: Terrain, flat_map: FlatMap, meridian: float) -> dict[str, Any]:
    """Return a shaded picture of the terrain, in the map's projection, and its corners.

    It is lit from the north-west. Level or unknown ground is white.
    """
    from PIL import Image, ImageFilter

    step = math.ceil(max(terrain.high.shape) / _RELIEF_PIXELS)
    heights = (terrain.low[::step, ::step] + terrain.high[::step, ::step]) / 2
    cell = terrain.cell * step
    rows, columns = heights.shape
    northward, eastward = np.gradient(np.where(np.isfinite(heights), heights, np.nan), cell)
    light = (1 + (eastward - northward) / math.sqrt(2)) / np.sqrt(1 + eastward**2 + northward**2)
    grey = 255 * np.clip(0.62 + 0.36 * np.nan_to_num(light, nan=9), 0, 1)
    corners = flat_map.degrees(np.array([(0, 0), (columns * cell, rows * cell)]))
    corners[:, 0] += 360 * round((meridian - flat_map.meridian) / 360)
    south, north = corners[:, 1]
    top, bottom = np.arcsinh(np.tan(np.radians([north, south])))
    mercator = np.linspace(top, bottom, 2 * rows + 1)[1::2]
    from_south = (np.degrees(np.arctan(np.sinh(mercator))) - south) / (north - south)
    packed = io.BytesIO()
    picture = Image.fromarray(grey[(from_south * rows).astype(int)].astype(np.uint8))
    picture.filter(ImageFilter.GaussianBlur(1)).save(packed, "JPEG")
    image = "data:image/jpeg;base64," + base64.b64encode(packed.getvalue()).decode()
    return {"image": image, "corners": corners.tolist()}
