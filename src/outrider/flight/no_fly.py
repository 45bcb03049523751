"""Areas that no leg may enter, at any height, and the corners that lead round them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from outrider.basics.numbers import Flags, Floats
from outrider.flight.flat_map import FlatMap
from outrider.flight.rules import CORRIDOR_M

_MOST_CORNERS = 500
_FINEST_M = 5.0


@dataclass(frozen=True, eq=False)
class NoFly:
    """A region's no-fly areas. `areas` is one Shapely geometry, in metres on the flat map."""

    areas: Any

    def near(self, points: Floats) -> Flags:
        """Flag the points that lie in an area, or within the margin of `CORRIDOR_M` round one."""
        return np.asarray(shapely.intersects(self._with_margin, shapely.points(points)))

    def blocks(self, origins: Floats, targets: Floats) -> Flags:
        """Flag the lines, each from an origin to its target, that meet an area or its margin."""
        lines = shapely.linestrings(np.stack([origins, targets], axis=1))
        return np.asarray(shapely.intersects(self._with_margin, lines))

    def corners(self, flat_map: FlatMap) -> Floats:
        """Return the points on the flat map at which a flight may turn to get round the areas.

        They are the convex corners of outlines just outside the margin. The outlines are made
        coarser until there are few enough corners. Corners beyond the flat map are left out.
        """
        frame, tolerance = shapely.box(0, 0, flat_map.width, flat_map.height), _FINEST_M
        nearby = shapely.intersection(self._with_margin, frame)
        while True:
            outline = nearby.buffer(1.5 * tolerance, join_style="mitre").simplify(tolerance)
            corners = np.vstack(
                [np.empty((0, 2)), *map(_convex_corners, shapely.get_parts(outline))]
            )
            corners = corners[shapely.contains_xy(frame, *corners.T)]
            if len(corners) <= _MOST_CORNERS:
                return np.asarray(corners)
            tolerance *= 2

    def outlines(self, flat_map: FlatMap) -> list[list[Floats]]:
        """Return the rings of each area that meets the flat map, in metres, for drawing."""
        parts = shapely.get_parts(self.areas.simplify(_FINEST_M))
        nearby = parts[
            shapely.intersects(parts, shapely.box(0, 0, flat_map.width, flat_map.height))
        ]
        return [list(map(shapely.get_coordinates, shapely.get_rings(area))) for area in nearby]

    @cached_property
    def _with_margin(self) -> Any:
        widened = self.areas.buffer(CORRIDOR_M, join_style="mitre", mitre_limit=1.5)
        shapely.prepare(widened)
        return widened


def _convex_corners(area: Any) -> Floats:
    found = [np.empty((0, 2))]
    for number, ring in enumerate(shapely.get_rings(area)):
        points = shapely.get_coordinates(ring)[:-1]
        (x1, y1), (x2, y2) = (points - np.roll(points, 1, 0)).T, (np.roll(points, -1, 0) - points).T
        area_on_left = ring.is_ccw == (number == 0)
        found.append(points[(x1 * y2 > x2 * y1) == area_on_left])
    return np.vstack(found)
