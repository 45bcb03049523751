"""Reads exported flight plans and SRTM tiles, and flies one over the other.

It shares no code with Outrider, so that it can check it.
"""

import json
import math
import zipfile
from itertools import pairwise
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from tests.support.maps import DEGREE_M

CLIMB, DESCENT = 2.5, 1.5


class Tile:
    """An SRTM tile, which gives the highest and the lowest of the four heights around a point.

    A void is NaN.
    """

    def __init__(self, heights, west, south):
        self.heights = np.where(heights == -32768, np.nan, heights)
        self.west, self.south = west, south

    @classmethod
    def of_zip(cls, path, west, south):
        with zipfile.ZipFile(path) as archive:
            data = np.frombuffer(archive.read(archive.namelist()[0]), ">i2")
        return cls(data.reshape(math.isqrt(len(data)), -1), west, south)

    def around(self, lon, lat):
        steps = len(self.heights) - 1
        row = np.floor((self.south + 1 - np.asarray(lat)) * steps).astype(int)
        column = np.floor((np.asarray(lon) - self.west) % 360 * steps).astype(int)
        return np.array([self.heights[row + r, column + c] for r in (0, 1) for c in (0, 1)])

    def highest(self, lon, lat):
        return np.fmax.reduce(self.around(lon, lat))

    def lowest(self, lon, lat):
        return np.fmin.reduce(self.around(lon, lat))


class Point(NamedTuple):
    lon: float
    lat: float
    height: float
    speed: float  # on the way to it
    pause: float


class Flown(NamedTuple):
    """A flight plan as it is flown. Heights are above sea level, or with no tile as in the file."""

    points: list
    ground: float
    return_height: float

    def legs(self):
        """Yield each leg as its two points, and the metres that it goes east and north."""
        for a, b in pairwise(self.points):
            east = ((b.lon - a.lon + 180) % 360 - 180) * DEGREE_M * math.cos(math.radians(a.lat))
            yield a, b, east, (b.lat - a.lat) * DEGREE_M

    def samples(self, aside=0.0):
        """Return longitudes, latitudes and heights along the flight, at most 30 m apart.

        They lie `aside` metres to the right of the line that is flown.
        """
        rows = []
        for a, b, east, north in self.legs():
            length, east_m = math.hypot(east, north), DEGREE_M * math.cos(math.radians(a.lat))
            for share in np.linspace(0, 1, 2 + int(length / 30)):
                x, y = share * east + aside * north / length, share * north - aside * east / length
                height = a.height + share * (b.height - a.height)
                rows.append((a.lon + x / east_m, a.lat + y / DEGREE_M, height))
        return np.array(rows).T

    def clearance(self, tile):
        across = (self.samples(aside) for aside in (-50, -25, 0, 25, 50))
        return min(np.nanmin(height - tile.highest(lon, lat)) for lon, lat, height in across)

    def clearance_going_home(self, tile):
        (lon, lat, _), home = self.samples(), self.points[0]
        shares = np.linspace(0, 1, 600)[:, None]
        under = tile.highest(lon + shares * (home.lon - lon), lat + shares * (home.lat - lat))
        return self.ground + self.return_height - np.nanmax(under)

    def minutes(self):
        up = self.points[0].height - self.ground
        seconds = up / CLIMB + up / DESCENT + sum(point.pause for point in self.points)
        for a, b, east, north in self.legs():
            rise = b.height - a.height
            seconds += max(math.hypot(east, north, rise) / b.speed, rise / CLIMB, -rise / DESCENT)
        return seconds / 60


def flown(path, tile=None):
    """Read a flight plan. It takes off from the lowest ground in the tile at its first waypoint."""
    points, return_height = (_dji if path.suffix == ".kmz" else _mavlink)(path)
    ground = float(tile.lowest(*points[0][:2])) if tile else 0.0
    if path.suffix == ".kmz":
        points = [point._replace(height=point.height + ground) for point in points]
    return Flown(points, ground, return_height)


def items_of(path):
    """Return a MAVLink plan's items, as rows of the command, the frame and seven parameters."""
    if path.suffix == ".plan":
        listed = json.loads(path.read_text())["mission"]["items"]
        return [[item["command"], item["frame"], *item["params"]] for item in listed]
    rows = [list(map(float, line.split("\t"))) for line in path.read_text().splitlines()[2:]]
    return [[row[3], row[2], *row[4:11]] for row in rows]


def _mavlink(path):
    points, speed = [], None
    for command, _, first, second, _, _, lat, lon, height in items_of(path):
        speed = second if command == 178 else speed
        points += [Point(lon, lat, height, speed, first)] * (command == 16)
    if path.with_suffix(".params").exists():
        rows = [line.split("\t") for line in path.with_suffix(".params").read_text().splitlines()]
        return points, next(float(row[3]) for row in rows if row[2] == "RTL_RETURN_ALT")
    values = dict(line.split(",") for line in path.with_suffix(".param").read_text().splitlines())
    return points, float(values["RTL_ALT"]) / 100


def documents_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}


def _dji(path):
    wayline, points, speed = documents_of(path)["wpmz/waylines.wpml"], [], None
    for placemark in wayline.iterfind(".//{*}Placemark"):
        lon, lat = map(float, placemark.findtext(".//{*}coordinates").split(","))
        height, pause = (
            placemark.findtext("{*}executeHeight"),
            placemark.findtext(".//{*}hoverTime", "0"),
        )
        points.append(Point(lon, lat, float(height), speed, float(pause)))
        speed = float(placemark.findtext("{*}waypointSpeed"))
    return points, float(wayline.findtext(".//{*}globalRTHHeight"))


def plans_in(folder):
    return sorted(
        path for path in folder.iterdir() if path.suffix in (".plan", ".waypoints", ".kmz")
    )
