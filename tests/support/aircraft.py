"""Reads exported flight plans and SRTM tiles, and flies one over the other.

It shares no code with Outrider, so that it can check it. It begins with its autopilot's default
parameters, holds its height by barometer, and has no sensor that sees the ground.
"""

import json
import math
import zipfile
from itertools import pairwise
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from tests.support.maps import DEGREE_M

ARDUCOPTER = {"RTL_ALT": 1500, "WPNAV_SPEED_UP": 250, "WPNAV_SPEED_DN": 150, "LAND_SPEED_HIGH": 0}
PX4 = {"RTL_RETURN_ALT": 60, "MPC_XY_CRUISE": 5, "MPC_Z_V_AUTO_UP": 3, "MPC_Z_V_AUTO_DN": 1.5}
PX4 |= {"MPC_XY_VEL_MAX": 12, "MPC_Z_VEL_MAX_UP": 3, "MPC_Z_VEL_MAX_DN": 1.5}
PX4_CAPS = {
    "MPC_XY_CRUISE": "MPC_XY_VEL_MAX",
    "MPC_Z_V_AUTO_UP": "MPC_Z_VEL_MAX_UP",
    "MPC_Z_V_AUTO_DN": "MPC_Z_VEL_MAX_DN",
}
LAPSE = 0.0065  # °C for each metre, in the standard atmosphere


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


class Rates(NamedTuple):
    """In m/s. A landing is `slow` from 10 m above the take-off point."""

    climb: float = 2.5
    descent: float = 1.5
    landing: float = 1.5
    slow: float = 0.5


class Flown(NamedTuple):
    """A flight plan as it is flown, in air that is `colder` than standard by so many °C.

    The heights of its `points` are those that the aircraft reads: above sea level, or with no tile
    as in the file. It takes off from the `ground`, and lands `drop` metres below that.
    """

    points: list
    ground: float
    return_height: float
    rates: Rates = Rates()
    drop: float = 0.0
    colder: float = 0.0

    def true(self, reading):
        """Return the height at which the barometer has this reading. It is right at the take-off."""
        kelvin_here, kelvin_there = (288.15 - LAPSE * height for height in (self.ground, reading))
        return reading - self.colder / LAPSE * np.log(kelvin_here / kelvin_there)

    def legs(self):
        """Yield each leg as its two points, and the metres that it goes east and north."""
        for a, b in pairwise(self.points):
            east = ((b.lon - a.lon + 180) % 360 - 180) * DEGREE_M * math.cos(math.radians(a.lat))
            yield a, b, east, (b.lat - a.lat) * DEGREE_M

    def samples(self, aside=0.0):
        """Return longitudes, latitudes and true heights along the flight, at most 30 m apart.

        They lie `aside` metres to the right of the line that is flown.
        """
        rows = []
        for a, b, east, north in self.legs():
            length, east_m = math.hypot(east, north), DEGREE_M * math.cos(math.radians(a.lat))
            for share in np.linspace(0, 1, 2 + int(length / 30)):
                x, y = share * east + aside * north / length, share * north - aside * east / length
                height = self.true(a.height + share * (b.height - a.height))
                rows.append((a.lon + x / east_m, a.lat + y / DEGREE_M, height))
        return np.array(rows).T

    def clearance(self, tile):
        across = (self.samples(aside) for aside in (-50, -25, 0, 25, 50))
        return min(np.nanmin(height - tile.highest(lon, lat)) for lon, lat, height in across)

    def clearance_going_home(self, tile):
        (lon, lat, _), home = self.samples(), self.points[0]
        shares = np.linspace(0, 1, 600)[:, None]
        under = tile.highest(lon + shares * (home.lon - lon), lat + shares * (home.lat - lat))
        return self.true(self.ground + self.return_height) - np.nanmax(under)

    def landing(self):
        """Return the seconds of the landing, and the m/s at which it meets the ground."""
        reading, seconds, rate = self.points[-1].height, 0.0, 0.0
        while self.true(reading) > self.ground - self.drop:
            rate = self.rates.landing if reading > self.ground + 10 else self.rates.slow
            reading, seconds = reading - 0.5, seconds + 0.5 / rate
        return seconds, rate

    def minutes(self):
        climb, descent, *_ = self.rates
        seconds = (self.points[0].height - self.ground) / climb + self.landing()[0]
        for a, b, east, north in self.legs():
            rise = b.height - a.height
            seconds += max(math.hypot(east, north, rise) / b.speed, rise / climb, -rise / descent)
        return (seconds + sum(point.pause for point in self.points)) / 60


def flown(path, tile=None, colder=0.0, dji_rates=(2.5, 1.5)):
    """Read a flight plan. It takes off and lands on the lowest ground in the tile at its ends.

    DJI's file sets no rates of climb and descent, so those are the aircraft's own `dji_rates`.
    """
    dji = path.suffix == ".kmz"
    points, return_height, rates = _dji(path, *dji_rates) if dji else _mavlink(path)
    ground, end = (float(tile.lowest(*points[n][:2])) if tile else 0.0 for n in (0, -1))
    if dji:
        points = [point._replace(height=point.height + ground) for point in points]
    return Flown(points, ground, return_height, rates, ground - end, colder)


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
    values = parameters_with(path)
    if "RTL_RETURN_ALT" in values:
        climb, descent = values["MPC_Z_V_AUTO_UP"], values["MPC_Z_V_AUTO_DN"]
        points = [p._replace(speed=min(p.speed, values["MPC_XY_VEL_MAX"])) for p in points]
        return points, values["RTL_RETURN_ALT"], Rates(climb, descent, descent, 0.7)
    climb, descent, landing = (
        values[name] / 100 for name in ("WPNAV_SPEED_UP", "WPNAV_SPEED_DN", "LAND_SPEED_HIGH")
    )
    return points, values["RTL_ALT"] / 100, Rates(climb, descent, landing or descent)


def parameters_with(path, **earlier):
    """Return the aircraft's parameters, once the ground station of this plan has loaded its file.

    They are set one by one, on top of the defaults and any `earlier` values.
    """
    px4 = path.suffix == ".plan" and json.loads(path.read_text())["mission"]["firmwareType"] == 12
    values = (PX4 if px4 else ARDUCOPTER) | earlier
    for name, value in _parameter_rows(path):
        values[name] = float(value)
        if px4:
            _constrain_as_px4(values)
    return values


def _parameter_rows(path):
    """Mission Planner reads pairs, and QGroundControl only rows of five fields between tabs."""
    if path.suffix == ".waypoints":
        return [line.split(",") for line in path.with_suffix(".param").read_text().splitlines()]
    lines = (
        line
        for file in path.parent.glob(f"{path.stem}.param*")
        for line in file.read_text().splitlines()
    )
    return [line.split("\t")[2:4] for line in lines if line.count("\t") == 4]


def _constrain_as_px4(values):
    if (speed := values.get("MPC_XY_VEL_ALL", -1)) >= 0:
        values.update(MPC_XY_CRUISE=speed, MPC_XY_VEL_MAX=speed)
    if (rate := values.get("MPC_Z_VEL_ALL", -1)) >= 0:
        values.update(MPC_Z_V_AUTO_UP=rate, MPC_Z_VEL_MAX_UP=rate)
        values.update(MPC_Z_V_AUTO_DN=0.75 * rate, MPC_Z_VEL_MAX_DN=0.75 * rate)
    for name, cap in PX4_CAPS.items():
        values[name] = min(values[name], values[cap])


def documents_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}


def _dji(path, climb, descent):
    wayline, points, speed = documents_of(path)["wpmz/waylines.wpml"], [], None
    for placemark in wayline.iterfind(".//{*}Placemark"):
        lon, lat = map(float, placemark.findtext(".//{*}coordinates").split(","))
        height, pause = (
            placemark.findtext("{*}executeHeight"),
            placemark.findtext(".//{*}hoverTime", "0"),
        )
        points.append(Point(lon, lat, float(height), speed, float(pause)))
        speed = float(placemark.findtext("{*}waypointSpeed"))
    return points, float(wayline.findtext(".//{*}globalRTHHeight")), Rates(climb, descent, descent)


def plans_in(folder):
    return sorted(
        path for path in folder.iterdir() if path.suffix in (".plan", ".waypoints", ".kmz")
    )
