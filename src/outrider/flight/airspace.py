"""All that is known of where and how a region's drones may fly."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from outrider.basics.numbers import Floats
from outrider.flight.flat_map import Plane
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
    """One that is `carried` takes off anywhere. Its `base` is the lowest place, which sets its ceiling."""

    base: int
    airspeed: float  # m/s
    carried: bool = False


@dataclass(frozen=True, eq=False)
class Airspace:
    """`nominal_speed`, in m/s, is what the drones' speeds are multiples of.

    `launch_points` are the bases that were given as such.
    """

    plane: Plane
    rules: FlightRules = field(default_factory=FlightRules)
    nominal_speed: float = 0.0
    launch_points: tuple[str, ...] = ()
    terrain: Terrain | None = None
    no_fly: "NoFly | None" = None

    def points(self, problem: Problem) -> Floats:
        return self.plane.metres(positions_of(problem))

    def aircraft(self, drone: VehicleType, pace: float = 1.0) -> Aircraft:
        """At its own speed, and not the slower `pace` that a mission has come to allow for."""
        airspeed = self.nominal_speed * pace / drone.pace
        return Aircraft(drone.base, airspeed, drone.carrier is not None)

    def with_clearance(self, clearance: float) -> Self:
        """Return the airspace with another height, in metres, to keep above the ground."""
        return replace(self, rules=replace(self.rules, clearance=clearance))

    def launch_height(self, point: Floats) -> float:
        """The lowest that it can be, since heights above it are then too great rather than too small."""
        return float(self.terrain.near(self.terrain.low, point).min()) if self.terrain else 0.0

    def height_over(self, point: Floats) -> float:
        """Of a waypoint there: above sea level, or with no terrain above the ground."""
        return self.profiles(point[None], point[None]).heights.item(0, 0)

    def highest_ground(self, home: Floats) -> tuple[float, float]:
        """That a leg from there can clear below its ceiling, and that a level return can."""
        level = self.launch_height(home) + math.floor(self.rules.ceiling - self.rules.clearance)
        return level - SPARE_M - SLACK_M, level

    def open_ground(self, home: Floats, *, carried: bool) -> Heights | None:
        """Known where a flight can clear it, and come straight to a fixed home from there."""
        if self.terrain is None:
            return None
        under_legs, under_returns = self.highest_ground(home)
        homing = Homing(self.terrain, home)
        ground = self.terrain.corridor.copy() if carried else homing.below(under_returns)
        ground[ground > under_legs] = np.inf
        return ground

    def profiles(self, origins: Floats, targets: Floats, ground: Heights | None = None) -> Profiles:
        if self.terrain is None:
            return level_profiles(len(origins), self.rules.clearance)
        ground = self.terrain.corridor if ground is None else ground
        return profiles_over(ground, self.terrain.cell, origins, targets, self.rules.clearance)
