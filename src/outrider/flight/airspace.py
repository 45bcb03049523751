"""All that is known of where and how a region's drones may fly."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from outrider.basics.numbers import Floats
from outrider.flight.barometer import ERROR, Barometer
from outrider.flight.flat_map import FlatMap
from outrider.flight.profiles import SLACK_M, SPARE_M, Profiles, level_profiles, profiles_over
from outrider.flight.return_home import Homing
from outrider.flight.rules import FlightRules
from outrider.flight.terrain import Heights, Terrain
from outrider.model.problem import Problem, positions_of
from outrider.model.vehicles.vehicle_type import VehicleType

if TYPE_CHECKING:
    from outrider.flight.no_fly import NoFly

LONGEST_STRETCH_M = 10_000  # beyond this, autopilots differ on what a straight line is


class Aircraft(NamedTuple):
    """The facts about a drone that decide where it can fly, and how fast.

    `base` is the index of a place. A `carried` drone takes off anywhere, so its `base` is the
    lowest place. That sets its ceiling, and gives the steepest slopes that its barometer can need.
    """

    base: int
    airspeed: float  # m/s
    carried: bool = False


@dataclass(frozen=True, eq=False)
class Airspace:
    """A region's flat map, flight rules, terrain and no-fly areas.

    The drones' speeds are multiples of `nominal_speed`, in m/s. `launch_points` are the ids of the
    bases that the user gave as exact launch points. The methods take points in metres on the
    `flat_map`.
    """

    flat_map: FlatMap
    rules: FlightRules = field(default_factory=FlightRules)
    nominal_speed: float = 0.0
    launch_points: tuple[str, ...] = ()
    terrain: Terrain | None = None
    no_fly: "NoFly | None" = None

    def points(self, problem: Problem) -> Floats:
        """Return the point of each of the problem's places, in metres on the flat map."""
        return self.flat_map.metres(positions_of(problem))

    def aircraft(self, drone: VehicleType, pace: float = 1.0) -> Aircraft:
        """Return the drone as an `Aircraft`, at its true airspeed.

        A mission may have slowed the drone's times by the multiple `pace`, which is undone here.
        """
        airspeed = self.nominal_speed * pace / drone.pace
        return Aircraft(drone.base, airspeed, drone.carrier is not None)

    def with_clearance(self, clearance: float) -> Self:
        """Return the airspace with another height, in metres, to keep above the ground."""
        return replace(self, rules=replace(self.rules, clearance=clearance))

    def launch_height(self, point: Floats) -> float:
        """Return the lowest that the ground near a point can be, in metres above sea level.

        We take the lowest, since heights above it are then too great rather than too small. With no
        terrain it is 0.
        """
        return float(self.terrain.near(self.terrain.low, point).min()) if self.terrain else 0.0

    def barometer(self, home: Floats) -> Barometer:
        """Return the barometer of a drone that takes off from the known ground near `home`.

        Where no ground is known, it is at 0.
        """
        highs = self.terrain.near(self.terrain.high, home) if self.terrain else np.empty(0)
        known = highs[np.isfinite(highs)]
        return Barometer(self.launch_height(home), known.max()) if len(known) else Barometer(0, 0)

    def height_over(self, point: Floats, home: Floats) -> float:
        """Return the height of a waypoint over a point, in metres, for a drone from `home`.

        It counts from sea level, or from the ground if there is no terrain.
        """
        return self.profiles(point[None], point[None], home).heights.item(0, 0)

    def highest_ground(self, home: Floats) -> tuple[float, float]:
        """Return the highest ground that a drone from `home` can clear below its ceiling.

        The first height holds for a leg, and the second for a level return. Both are in metres
        above sea level.
        """
        in_cold_air = (1 - ERROR) * self.rules.greatest_reading
        level = self.launch_height(home) + math.floor(in_cold_air) - math.ceil(self.rules.clearance)
        return level - SPARE_M - SLACK_M, level

    def open_ground(self, home: Floats, *, carried: bool) -> Heights | None:
        """Return the grid of heights to clear, infinite wherever a drone from `home` may not fly.

        It may fly where it can clear the ground. Unless it is `carried`, it must also be able to
        come straight home from there. Return None if there is no terrain.
        """
        if self.terrain is None:
            return None
        under_legs, under_returns = self.highest_ground(home)
        homing = Homing(self.terrain, home)
        ground = self.terrain.corridor.copy() if carried else homing.below(under_returns)
        ground[ground > under_legs] = np.inf
        return ground

    def profiles(
        self, origins: Floats, targets: Floats, home: Floats, ground: Heights | None = None
    ) -> Profiles:
        """Return the heights to fly along the line from each origin to its target.

        They clear `ground`, which by default is the terrain's corridor, whatever the error of a
        barometer that was set at `home`. With no terrain they are level.
        """
        if self.terrain is None:
            return level_profiles(len(origins), self.rules.clearance)
        ground = self.terrain.corridor if ground is None else ground
        true = profiles_over(ground, self.terrain.cell, origins, targets, self.rules.clearance)
        return true._replace(heights=self.barometer(home).highest_reading(true.heights))
