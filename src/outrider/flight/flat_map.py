"""A flat map of a region, in metres east and north of its south-western corner."""

import math
from typing import NamedTuple, Self

import numpy as np

from outrider.basics.longitudes import around
from outrider.basics.numbers import Floats
from outrider.model.travel.network import DEGREE_M, great_circle_km

_LEAST_MARGIN_M, _MARGIN_SHARE = 5000.0, 0.2  # room for detours, and for villages added later


class FlatMap(NamedTuple):
    """A flat map, with its corner in degrees and its `width` and `height` in metres.

    It is true to scale along the edge that is nearest the pole. So a margin that is kept on the map
    is at least as wide on the ground.
    """

    west: float
    south: float
    east_m: float  # the metres in a degree of longitude
    width: float
    height: float

    @classmethod
    def round_about(cls, positions: Floats) -> Self:
        """Return a flat map that holds these rows of longitude and latitude, with a margin."""
        positions = around(positions, positions[0, 0])
        low, high = positions.min(axis=0), positions.max(axis=0)
        margin = max(_LEAST_MARGIN_M / DEGREE_M, _MARGIN_SHARE * (high - low).max())
        south, north = max(-89.0, low[1] - margin), min(89.0, high[1] + margin)
        shrunk = math.cos(math.radians(max(-south, north)))
        west, east = low[0] - min(margin / shrunk, 60), high[0] + min(margin / shrunk, 60)
        east_m = DEGREE_M * shrunk
        return cls(west, south, east_m, (east - west) * east_m, (north - south) * DEGREE_M)

    @property
    def meridian(self) -> float:
        """The longitude of the flat map's middle, in degrees."""
        return self.west + self.width / self.east_m / 2

    def metres(self, positions: Floats) -> Floats:
        """Return the points on the flat map, in metres, for rows of longitude and latitude."""
        moved = around(positions, self.meridian) - (self.west, self.south)
        return np.asarray(moved * (self.east_m, DEGREE_M))

    def degrees(self, points: Floats) -> Floats:
        """Return the longitudes and latitudes of points. The longitudes may run on past ±180."""
        return np.asarray(points / (self.east_m, DEGREE_M) + (self.west, self.south))

    def courses(self, origins: Floats, targets: Floats) -> tuple[Floats, Floats]:
        """Return the true metres and the bearing of the line from each origin to its target.

        Bearings are in radians, clockwise from north.
        """
        (x1, y1), (x2, y2) = self.degrees(origins).T, self.degrees(targets).T
        east = (x2 - x1) * np.cos(np.radians(y1 + y2) / 2)
        return 1000 * great_circle_km(y1, x1, y2, x2), np.arctan2(east, y2 - y1)
