"""One sortie as waypoints, with what its pilot must know of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from outrider.basics.longitudes import around
from outrider.basics.numbers import Flags, Floats, Ints
from outrider.flight.airspace import Aircraft, Airspace
from outrider.flight.barometer import Barometer
from outrider.flight.profiles import runs_east
from outrider.flight.return_home import Homing
from outrider.model.problem import Problem, looked_at

_SAME_SPOT_M = 1.0  # DJI refuses waypoints that are closer
_LEAST_RETURN_HEIGHT_M = 20


class Waypoint(NamedTuple):
    """One point of a flight plan, with its position in degrees.

    `height` is what the aircraft is to read, in metres above sea level, or above the ground if
    there is no terrain.
    """

    lon: float
    lat: float
    height: float
    speed: float  # m/s, on the way to it
    pause: float  # seconds


class Samples(NamedTuple):
    """Points along a sortie, in metres on the flat map, at most a cell of the terrain apart."""

    points: Floats
    heights: Floats
    metres: Floats  # since the first waypoint
    seconds: Floats  # since the first waypoint, with the earlier pauses
    back: Floats  # the seconds to fly back along the route to the first waypoint
    of_waypoints: Ints  # the index of each waypoint's sample


@dataclass(frozen=True, eq=False)
class Sortie:
    """A flight from over the first of its `stops` to over the last.

    The drone took off at `home`, which is where an automatic return leads. Only a carried drone
    lands anywhere else. `home` and `points` are in metres on the flat map. `points`, `heights` in
    metres and `pauses` in seconds have one entry for each waypoint.
    """

    airspace: Airspace
    aircraft: Aircraft
    stops: tuple[int, ...]
    launch_given: bool  # whether the user gave `home` as an exact launch point
    home: Floats
    from_ground: bool  # whether it begins with the take-off, and not in the air
    points: Floats
    heights: Floats
    pauses: Floats
    at_stops: tuple[int, ...]  # the index of the waypoint over each stop

    @cached_property
    def waypoints(self) -> list[Waypoint]:
        """The waypoints as an autopilot needs them, each with the speed at which to fly to it."""
        lengths, bearings = self._courses
        level = self.airspace.rules.ground_speed(self.aircraft.airspeed, bearings)
        speeds = self.airspace.rules.speed(level, lengths, np.diff(self.heights))
        first = self.cruise_speed if self.airspace.terrain else speeds[0]
        positions = np.round(around(self.airspace.flat_map.degrees(self.points)), 7)
        columns = np.column_stack([positions, self.heights, np.append(first, speeds), self.pauses])
        return [Waypoint(*row) for row in columns.tolist()]

    @property
    def cruise_speed(self) -> float:
        """The m/s of level flight in still air, within the autopilot's limit."""
        return round(min(self.aircraft.airspeed, self.airspace.rules.limits.speed), 2)

    @cached_property
    def barometer(self) -> Barometer:
        """The barometer, as it was set at the launch point."""
        return self.airspace.barometer(self.home)

    @cached_property
    def launch_height(self) -> float:
        """The ground at the launch point, in metres above sea level, or 0 with no terrain."""
        return self.airspace.launch_height(self.home)

    @cached_property
    def landing_height(self) -> float:
        """The ground at the last waypoint, in metres above sea level, or 0 with no terrain."""
        return self.airspace.launch_height(self.points[-1])

    @property
    def lands_away(self) -> bool:
        """Whether a carried drone lands somewhere other than where it took off."""
        return self.aircraft.carried and math.dist(self.home, self.points[-1]) > 3 * _SAME_SPOT_M

    @property
    def climb(self) -> float:
        """The metres from the launch point up to the waypoint over it."""
        over = self.airspace.height_over(self.home, self.home)
        return (over if self.lands_away else self.heights.item(-1)) - self.launch_height

    @property
    def greatest_height(self) -> float:
        """The most that the aircraft reads, on the route or a return, in metres above launch."""
        return max(float(self.heights.max()) - self.launch_height, self.return_height or 0.0)

    @property
    def metres(self) -> float:
        """The length of the route over the ground, in metres."""
        return float(self._courses[0].sum())

    @property
    def takeoff_seconds(self) -> float:
        """The seconds of the climb at take-off, or 0 if the sortie begins in the air."""
        return self.airspace.rules.takeoff_seconds(self.climb) if self.from_ground else 0.0

    @property
    def seconds(self) -> float:
        """The seconds of the whole sortie, with its take-off, its pauses and its landing."""
        flown = self._stretch_seconds(backwards=False).sum() + self.pauses.sum()
        return float(self.takeoff_seconds + flown + self.landing_seconds)

    @property
    def landing_seconds(self) -> float:
        """The seconds from the last waypoint to the ground."""
        rules, over, ground = self.airspace.rules, self.heights.item(-1), self.landing_height
        if self.lands_away:
            return float(rules.landing_away_seconds(self.barometer, over, ground))
        return rules.landing_seconds(over - ground)

    @cached_property
    def samples(self) -> Samples:
        """Closely spaced points along the route, which include the waypoints, with their times."""
        terrain, lengths = self.airspace.terrain, self._courses[0]
        step = terrain.cell if terrain else max(100.0, self.metres / 500)
        counts = np.maximum(1, np.ceil(lengths / step)).astype(np.int64)
        spans = (n + np.arange(1, count + 1) / count for n, count in enumerate(counts))
        at, numbers = np.concatenate([[0.0], *spans]), np.arange(len(self.points))

        def summed(values: Floats) -> Floats:
            return np.asarray(np.interp(at, numbers, np.append(0, np.cumsum(values))))

        paused = np.append(0, np.cumsum(self.pauses))[np.ceil(at).astype(np.int64)]
        return Samples(
            np.column_stack([np.interp(at, numbers, axis) for axis in self.points.T]),
            np.interp(at, numbers, self.heights),
            summed(lengths),
            summed(self._stretch_seconds(backwards=False)) + paused,
            summed(self._stretch_seconds(backwards=True)),
            np.append(0, np.cumsum(counts)),
        )

    @cached_property
    def to_home(self) -> tuple[Floats, Floats]:
        """The metres and the bearing, in radians, from each sample to the launch point."""
        return self.airspace.flat_map.courses(self.samples.points, self.home[None])

    @cached_property
    def return_height(self) -> float | None:
        """The height for an automatic return, in metres above launch, or None with no terrain.

        It clears the straight way home from anywhere on the sortie, except where a carried drone
        could not clear the ground below its ceiling.
        """
        if self.airspace.terrain is None:
            return None
        highest = self._highest_on_way_home.max(where=~self.cannot_clear, initial=-np.inf)
        reading = self.barometer.highest_reading(highest + self.airspace.rules.clearance)
        return max(_LEAST_RETURN_HEIGHT_M, float(np.ceil(reading - self.launch_height)))

    @cached_property
    def _highest_on_way_home(self) -> Floats:
        """The highest ground on the straight way home from each sample, in metres."""
        terrain, points = self.airspace.terrain, self.samples.points
        return Homing(terrain, self.home).highest(points) if terrain else np.zeros(len(points))

    @cached_property
    def cannot_clear(self) -> Flags:
        """Whether the way home from each sample meets ground too high to clear below the ceiling.

        That happens only to a carried drone, since the airways of a base keep clear of such spots.
        """
        limit = self.airspace.highest_ground(self.home)[1]
        if self.aircraft.carried and self.airspace.terrain:
            return self._highest_on_way_home > limit
        return np.zeros(len(self._highest_on_way_home), dtype=np.bool_)

    @cached_property
    def return_seconds(self) -> Floats:
        """The seconds from each sample to climb to the return height, fly home and land."""
        rules, (metres, bearings) = self.airspace.rules, self.to_home
        above_launch = self.samples.heights - self.launch_height
        level = np.maximum(above_launch, self.return_height or 0.0)
        across = rules.seconds(
            rules.ground_speed(self.aircraft.airspeed, bearings), metres, 0 * metres
        )
        up, down = rules.takeoff_seconds(level - above_launch), rules.landing_seconds(level)
        return np.asarray(up + across + down)

    @cached_property
    def return_is_barred(self) -> Flags:
        """Whether the straight way home from each sample meets a no-fly area or too high ground."""
        points, no_fly = self.samples.points, self.airspace.no_fly
        if no_fly is None:
            return self.cannot_clear
        return no_fly.blocks(points, np.broadcast_to(self.home, points.shape)) | self.cannot_clear

    @cached_property
    def _courses(self) -> tuple[Floats, Floats]:
        return self.airspace.flat_map.courses(self.points[:-1], self.points[1:])

    def _stretch_seconds(self, *, backwards: bool) -> Floats:
        rules, (lengths, bearings) = self.airspace.rules, self._courses
        rises = np.diff(self.heights)
        if backwards:
            bearings, rises = bearings + np.pi, -rises
        return rules.seconds(rules.ground_speed(self.aircraft.airspeed, bearings), lengths, rises)


def sortie_of(
    airspace: Airspace,
    problem: Problem,
    aircraft: Aircraft,
    stops: Sequence[int],
    legs: Sequence[Floats],
    look: float,
    home: int,
    longest_stretch: float,
) -> Sortie:
    """Return the waypoints along `legs`, each of which holds its turns on the flat map, with its ends.

    The drone took off at `home`, and pauses for `look` seconds at each village after the first
    stop. No two waypoints lie more than `longest_stretch` metres apart.
    """
    places = airspace.points(problem)
    start, launch_point = places[stops[0]], places[home]
    rows = [[*start, airspace.height_over(start, launch_point), 0.0]]
    at_stops = [0]
    for turns, target in zip(legs, stops[1:], strict=True):
        for a, b in pairwise(turns):
            line = _line_waypoints(airspace, a, b, launch_point, longest_stretch)
            for x, y, height in line[1:].tolist():
                if math.dist(rows[-1][:2], (x, y)) >= _SAME_SPOT_M:
                    rows.append([x, y, height, 0.0])
                rows[-1][2] = max(rows[-1][2], height)
        if target in looked_at(problem):
            rows[-1][3] += look
        at_stops.append(len(rows) - 1)
    if len(rows) == 1:  # every village lies at the base, and a route needs two waypoints
        x, y, height, _ = rows[0]
        rows.append([x, y + 2 * _SAME_SPOT_M, height, 0.0])
    table, given = np.array(rows), problem.ids[home] in airspace.launch_points
    columns = table[:, :2].copy(), table[:, 2], table[:, 3]
    launch = given, launch_point, stops[0] == home
    return Sortie(airspace, aircraft, tuple(stops), *launch, *columns, tuple(at_stops))


def _line_waypoints(
    airspace: Airspace, origin: Floats, target: Floats, home: Floats, longest_stretch: float
) -> Floats:
    """Return the waypoints of one straight line, with its ends, as rows of x, y and height."""
    forwards = runs_east(origin, target)
    first, last = (origin, target) if forwards else (target, origin)
    (count,), (shares,), (heights,) = airspace.profiles(first[None], last[None], home)
    metres = airspace.flat_map.courses(first[None], last[None])[0].item()
    cuts = [
        np.linspace(a, b, max(1, math.ceil((b - a) * metres / longest_stretch)) + 1)[1:]
        for a, b in pairwise(shares[:count])
    ]
    at = np.concatenate([[0.0], *cuts])
    between = np.round(np.interp(at, shares[:count], heights[:count]), 1)
    rows = np.column_stack([first + at[:, None] * (last - first), between])
    return rows if forwards else rows[::-1]
