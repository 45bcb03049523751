"""How a region's drones fly. Plans, missions and reports all ask `flights_of` for that.

Flights are straight and level lines, unless the options describe the terrain, the wind or the
aircraft. Then they are timed along airways. Only this file tells the two apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np

from outrider.basics.numbers import Floats
from outrider.flight.aborting import Abort, abort_of
from outrider.flight.airspace import LONGEST_STRETCH_M, Aircraft, Airspace
from outrider.flight.airways import TimedAirspace
from outrider.flight.drone_network import is_timed_for, round_trips, with_flight_times
from outrider.flight.flat_map import FlatMap
from outrider.flight.rules import FlightRules
from outrider.flight.sortie import Sortie, sortie_of
from outrider.model.problem import Problem, positions_of
from outrider.model.travel.network import great_circle_km
from outrider.model.vehicles.turn_back import slowest_allowed, turn_back
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.options.table import usual


def flights_of(problem: Problem, airspace: Airspace | None) -> "Flights":
    """Return how the problem's drones fly in a region's airspace, which is None for most regions."""
    if isinstance(airspace, TimedAirspace):
        return TimedFlights(problem, airspace)
    return Flights(problem, airspace)


@dataclass(frozen=True)
class Flights:
    """Flights in straight and level lines, whose times are those of the problem's network.

    Throughout, `stops` are a sortie's places from the first to its landing, and `pace` is the
    multiple of the planned times that a mission has come to allow for.
    """

    problem: Problem
    airspace: Airspace | None

    is_timed: ClassVar[bool] = False
    """Whether the times allow for climbing and wind. What a pilot is told depends on it."""

    @property
    def aircraft(self) -> tuple[Aircraft, ...]:
        """The aircraft whose ways were searched. Straight lines need no search."""
        return ()

    @property
    def are_current(self) -> bool:
        """Whether the drones' network holds for the problem's places and drones as they are now."""
        return True

    def timed_anew(self) -> Self:
        """Return the flights with a drones' network that holds for the problem as it is now."""
        return self

    def within_reach(self, drone: VehicleType) -> frozenset[int]:
        """Return the villages that the drone can look at from its base, which may be a new one."""
        return self.problem.villages - drone.cannot_take

    def way(self, drone: VehicleType, origin: int, target: int) -> Floats | None:
        """Return the longitudes and latitudes along a leg, or None to draw it as a straight line."""
        return None

    def can_fly(self, drone: VehicleType, stops: Sequence[int], pace: float) -> bool:
        """Return whether each leg has a safe way, however long the battery lasts."""
        return True

    def timed_sortie(
        self, drone: VehicleType, stops: Sequence[int], pace: float, look: float, home: int
    ) -> Sortie | None:
        """Return the waypoints that a sortie's times rest on. None if there are none, or no way.

        It took off at `home`, and pauses for `look` seconds at each village.
        """
        return None

    def sortie_to_export(
        self, drone: VehicleType, stops: Sequence[int], pace: float, look: float, altitude: float
    ) -> Sortie | None:
        """Return the waypoints for an autopilot, from take-off. None if a leg has no way.

        `altitude` is the height above the ground, where the airspace sets none.
        """
        airspace = self.airspace_to_export(altitude)
        if self.airspace is None:
            airspace = replace(airspace, nominal_speed=self._nominal_speed(drone, stops))
        places = airspace.points(self.problem)
        legs = [places[[origin, target]] for origin, target in pairwise(stops)]
        aircraft = airspace.aircraft(drone, pace)
        return sortie_of(airspace, self.problem, aircraft, stops, legs, look, stops[0], np.inf)

    def airspace_to_export(self, altitude: float) -> Airspace:
        """Return the region's airspace, or else an empty one in which drones keep this altitude."""
        flat_map = FlatMap.round_about(positions_of(self.problem))
        return self.airspace or Airspace(flat_map, FlightRules(clearance=altitude))

    def abort(
        self,
        drone: VehicleType,
        stops: Sequence[int],
        sortie: Sortie | None,
        pace: float,
        depart: float = 0.0,
        takeoff: float = 0.0,
    ) -> Abort | None:
        """Return when and how to give up a sortie that leaves its first stop at `depart`.

        `sortie` holds its waypoints, if they are known. None means that there is no such rule.
        """
        rule = turn_back(drone, stops[0], depart, takeoff, stops[1:])
        return (
            None if rule is None else Abort(rule, slowest_allowed(drone), straight_to_landing=True)
        )

    def _nominal_speed(self, drone: VehicleType, stops: Sequence[int]) -> float:
        """Return the m/s that the network's times assume, judged by the sortie's farthest village."""
        minutes, farthest = max((drone.time(stops[0], stop), stop) for stop in stops[1:-1])
        (x1, y1), (x2, y2) = positions_of(self.problem)[[stops[0], farthest]]
        km, flown = float(great_circle_km(y1, x1, y2, x2)), (minutes - drone.look) / drone.pace
        return (60 * km / flown if km and flown > 0 else float(usual("truck_speed"))) / 3.6


@dataclass(frozen=True)
class TimedFlights(Flights):
    """Flights along the airways that were found over the terrain and round the no-fly areas."""

    airspace: TimedAirspace

    is_timed: ClassVar[bool] = True

    @property
    def aircraft(self) -> tuple[Aircraft, ...]:
        """The aircraft that have airways."""
        return tuple(self.airspace.airways)

    @property
    def are_current(self) -> bool:
        """Whether the airways are those of these places and these drones."""
        return is_timed_for(self.problem, self.airspace)

    def timed_anew(self) -> Self:
        """Return the flights with the airways searched again, and the network made from them."""
        return type(self)(*with_flight_times(self.problem, self.airspace))

    def within_reach(self, drone: VehicleType) -> frozenset[int]:
        """Return the villages that the drone can look at from its base, which may be a new one.

        The round trips are timed anew, since the take-off and the ceiling move with the base.
        """
        aircraft = self.airspace.aircraft(drone)
        minutes = round_trips(self.problem, self.airspace, aircraft) + drone.look
        in_range = frozenset(np.flatnonzero(drone.surely_fit(minutes)).tolist())
        return (self.problem.villages & in_range) - drone.cannot_judge

    def way(self, drone: VehicleType, origin: int, target: int) -> Floats | None:
        """Return the longitudes and latitudes of a leg along the airways, or None with no way."""
        turns = self.airspace.turns(self.airspace.aircraft(drone), origin, target)
        return None if turns is None else self.airspace.flat_map.degrees(turns)

    def can_fly(self, drone: VehicleType, stops: Sequence[int], pace: float) -> bool:
        """Return whether the airways hold a way for each leg, however long the battery lasts."""
        return self._legs(self.airspace.aircraft(drone, pace), stops) is not None

    def timed_sortie(
        self, drone: VehicleType, stops: Sequence[int], pace: float, look: float, home: int
    ) -> Sortie | None:
        """Return the sortie's waypoints along the airways, or None if a leg has no way."""
        aircraft = self.airspace.aircraft(drone, pace)
        if (legs := self._legs(aircraft, stops)) is None:
            return None
        return sortie_of(
            self.airspace, self.problem, aircraft, stops, legs, look, home, LONGEST_STRETCH_M
        )

    def sortie_to_export(
        self, drone: VehicleType, stops: Sequence[int], pace: float, look: float, altitude: float
    ) -> Sortie | None:
        """Return the very waypoints that were timed, whatever the `altitude`. None with no way."""
        return self.timed_sortie(drone, stops, pace, look, stops[0])

    def abort(
        self,
        drone: VehicleType,
        stops: Sequence[int],
        sortie: Sortie | None,
        pace: float,
        depart: float = 0.0,
        takeoff: float = 0.0,
    ) -> Abort | None:
        """Return when and how to give up a sortie, by timing the return from each point of it.

        With no waypoints in `sortie`, the network's times decide. None means that there is no rule.
        """
        if sortie is None:
            return super().abort(drone, stops, sortie, pace, depart, takeoff)
        abort = abort_of(sortie, drone, takeoff + drone.full_battery - depart, pace)
        if abort is None:
            return None
        return abort._replace(rule=abort.rule._replace(time=depart + abort.rule.time))

    def _legs(self, aircraft: Aircraft, stops: Sequence[int]) -> list[Floats] | None:
        legs = [self.airspace.turns(aircraft, *leg) for leg in pairwise(stops)]
        found = [turns for turns in legs if turns is not None]
        return found if len(found) == len(legs) else None
