"""A truck and the drones that ride on it: they part at one of its stops, and meet again.

The truck leaves no stop at which a drone is to land or take off. Its drones take off together, once
all are swapped, and no sooner than their batteries allow for the wait at the meeting place.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple, Self

from outrider.basics.errors import PolicyError
from outrider.engine.mover import Mover
from outrider.engine.policy import Sortie, Wait
from outrider.engine.state import Vehicle
from outrider.model.plans.plan import Flight, Route, Visit
from outrider.model.problem import Problem
from outrider.model.rules.evaluator import fits, takeoff_moment
from outrider.model.rules.trips import Tour
from outrider.model.vehicle_type import VehicleType


class Launch(NamedTuple):
    """A `Sortie` that is due when the truck has so many stops `left`, and stands `at` a place."""

    left: int
    at: int
    drone: str
    stops: Tour  # the last is the meeting place


def time_along(vehicle: VehicleType, way: Sequence[int]) -> float:
    return sum(vehicle.time(*leg) for leg in pairwise(way))


def drive_to_meeting(problem: Problem, truck: VehicleType, way: Sequence[int]) -> float:
    """From leaving the first of these places to reaching the last, if it unloads at all between."""
    stays = (truck.turnaround if s == truck.base else problem.service.item(s) for s in way[1:-1])
    return time_along(truck, way) + sum(stays)


def flying_time(drone: VehicleType, way: Sequence[int]) -> float:
    return drone.takeoff_time + time_along(drone, way)


def way_to(place: int, node: int, stops: Sequence[int]) -> Tour:
    """From `node` through the `stops`, as far as `place`."""
    way = (node, *stops)
    return way[: way.index(place) + 1] if place in way else (*way, place)


@dataclass(slots=True)
class Carrier(Mover):
    """It is `passing` where it stands on its way to a stop, as on a graph."""

    launches: tuple[Launch, ...] = ()
    passing: bool = False
    drones: "dict[int, CarriedDrone]" = field(default_factory=dict, repr=False, compare=False)
    number: int = 0

    def take(self, order: Wait, now: float) -> None:
        stops = [stop for stop in order.stops if not isinstance(stop, Sortie)]
        launches, way = [], [self.node, *stops]
        for stop in order.stops:
            if not isinstance(stop, Sortie):
                del way[0]
            elif stop.drone not in self.drones:
                raise PolicyError(f"{self.name} does not carry vehicle {stop.drone!r}.")
            else:
                drone = self.drones[stop.drone].name
                launches.append(Launch(len(way) - 1, way[0], drone, (*stop.villages, stop.meet)))
                self._check_meeting(drone, stop.meet, way)
        for own in self.drones.values():
            if own.meet is not None:
                self._check_meeting(own.name, own.meet, [self.node, *stops, self.type.base])
        self.passing &= not self.awaited
        self.order(stops, order.until, now)
        self.launches = tuple(launches)
        self.hand_over()

    def observed(self, number: int, now: float) -> Vehicle:
        """A meeting place stays its next stop until the drones have landed."""
        own: Vehicle = Mover.observed(self, number, now)
        return own._replace(stops=(self.node, *self.stops)) if self.awaited else own

    def _check_meeting(self, drone: str, place: int, way: list[int]) -> None:
        if place not in way:
            raise PolicyError(
                f"{drone} is to meet {self.name} at {self.problem.ids[place]!r}, where that truck "
                "does not stop. Put the place among its stops."
            )

    def order(self, stops: Iterable[int], not_before: float, now: float) -> None:
        """Sorties that have not begun lapse."""
        Mover.order(self, stops, not_before, now)
        self.launches = ()
        for drone in self.drones.values():
            drone.stops = drone.stops if drone.meet is not None else ()

    def renew_order(self, now: float) -> None:
        """Nothing in a truck's stops depends on the time."""

    def end_at_base(self, now: float) -> None:
        if (self.stops or (self.node,))[-1] != self.type.base:
            self.stops += (self.type.base,)
            self.launches = tuple(own._replace(left=own.left + 1) for own in self.launches)

    @property
    def awaited(self) -> "list[CarriedDrone]":
        """The drones that are to land where it stands."""
        if self.moving or (self.passing and self.node in self.stops):
            return []
        return [drone for drone in self.drones.values() if drone.meet == self.node]

    def hand_over(self) -> None:
        """Land the drones that hover here, and then give those that are to take off their stops."""
        for own in self.awaited:
            if not own.moving and not own.stops:
                own.land(max(own.ready, self.visits[-1].arrive))
                self._stay_until(max(self.visits[-1].depart, own.ready))
        if self.moving or self.awaited or any(own.takes_off for own in self.drones.values()):
            return
        by_name = {drone.name: drone for drone in self.drones.values()}
        while self.launches and self.launches[0].left >= len(self.stops):
            launch, drone = self.launches[0], by_name.get(self.launches[0].drone)
            if drone is None or launch.at != self.node or (drone.live and drone.meet is not None):
                self.launches = self.launches[1:]  # a crew has not kept to its list
                continue
            if drone.takes_off:  # again, after this sortie
                break
            if drone.meet is not None:
                place = self.problem.ids[self.node]
                raise PolicyError(f"{drone.name} is to take off at {place!r}, but has not landed.")
            drone.stops, self.launches = launch.stops, self.launches[1:]
            self.passing &= launch.stops[-1] != self.node

    def takeoff_due(self, now: float) -> float:
        aboard = [drone for drone in self.drones.values() if drone.meet is None]
        swapped = max(now, *(drone.swapped_at for drone in aboard))
        spare = min(
            drone.type.endurance
            - drive_to_meeting(
                self.problem, self.type, way_to(drone.stops[-1], self.node, self.stops)
            )
            for drone in aboard
            if drone.stops
        )
        loops = all(drone.stops[-1] == self.node for drone in aboard if drone.stops)
        return takeoff_moment(swapped, Mover.departure(self, now), math.inf if loops else spare)

    def departure(self, now: float) -> float:
        if self.awaited or any(drone.takes_off for drone in self.drones.values()):
            return math.inf
        return Mover.departure(self, now)

    def depart(self, now: float) -> None:
        Mover.depart(self, now)
        for drone in self.drones.values():
            if drone.meet is None:
                drone.ready = self.ready
                drone._note_leg(now, self.node)

    def arrive(self, needs_aid: bool) -> bool:
        self.passing = self.stops[:1] != (self.node,)
        served = Mover.arrive(self, needs_aid)
        self.hand_over()
        return served


@dataclass(slots=True)
class CarriedDrone(Mover):
    """Off its truck, it is to `meet` that at a place. Aboard, `stops` are a sortie about to begin."""

    meet: int | None = None
    sorties: tuple[Flight, ...] = ()
    left_at: int = 0  # which of its visits the sortie began with
    live: bool = False  # in a mission, where it lands by itself if its truck is late
    truck: Carrier = field(init=False, repr=False, compare=False)

    def copy(self) -> Self:
        other = Mover.copy(self)
        other.truck = self.truck
        return other

    @property
    def takes_off(self) -> bool:
        return self.meet is None and bool(self.stops)

    def observed(self, number: int, now: float) -> Vehicle:
        own, truck = Mover.observed(self, number, now), self.truck
        if self.meet is None:
            own = own._replace(node=truck.node, moving=truck.moving, stops=())
        return Vehicle(*own, base=own.base, name=own.name, carrier=truck.number, meet=self.meet)

    def take(self, order: Wait, now: float) -> None:
        if self.meet is None and order.stops:
            raise PolicyError(
                f"{self.name} rides on {self.truck.name}. To fly it, put a Sortie among that "
                "truck's stops."
            )
        Mover.take(self, order, now)
        self.truck.hand_over()

    def order(self, stops: Iterable[int], not_before: float, now: float) -> None:
        """With no stops, it goes straight to the meeting place."""
        if self.meet is not None:
            self.stops = tuple(stops) or (self.meet,) * (self.moving or self.node != self.meet)
            self.meet, self.not_before = (self.meet, *self.stops)[-1], not_before

    def go_home_if_idle(self, work_is_left: bool, now: float) -> None:
        """Its truck takes it home."""

    def end_at_base(self, now: float) -> None:
        """Its truck takes it home."""

    def departure(self, now: float) -> float:
        if self.meet is None:
            return self.truck.takeoff_due(now)
        return max(now, self.ready, self.not_before)

    def depart(self, now: float) -> None:
        target = self.type.network.step(self.node, self.stops[0])
        self.ready = now + self.type.time(self.node, target)
        if self.meet is None:
            self.meet, self.takeoff, self.left_at = self.stops[-1], now, len(self.visits) - 1
            self.ready, self.not_before = self.ready + self.type.takeoff_time, 0.0
            self.truck.not_before = max(self.truck.not_before, now)
        self._note_leg(now, target)
        self.moving = True

    def arrive(self, needs_aid: bool) -> bool:
        self.moving, self.stops = False, self.stops[self.stops[:1] == (self.node,) :]
        self.truck.hand_over()
        return False

    def land(self, time: float) -> None:
        problem, (first, *flown) = self.problem, self.visits[self.left_at :]
        lasted = 0.0 if self.takeoff is None or self.live else time - self.takeoff
        if not fits(self.type.ordered, lasted, 0, 0.0):
            raise PolicyError(
                f"{self.name} needs {lasted:g} from {first.node!r} until it meets "
                f"{self.truck.name}, but its battery lasts {self.type.endurance:g}. Allow for the "
                "truck's unloading on the way."
            )
        if flown:
            over = (own.node for own in flown[:-1] if problem.index[own.node] in problem.villages)
            self.sorties += (Flight(first.node, first.depart, tuple(over), flown[-1].node, time),)
        self.meet = self.takeoff = None
        self.ready, self.swapped_at = time, time + self.type.turnaround
        self._stay_until(time)

    def route(self) -> Route:
        return replace(Mover.route(self), carrier=self.type.carrier, sorties=self.sorties)


def mover_class(problem: Problem, name: str) -> type[Mover]:
    for drone in problem.fleet.vehicles:
        if drone.carrier is not None and name in (drone.name, drone.carrier):
            return CarriedDrone if name == drone.name else Carrier
    return Mover


def load_drones(movers: Sequence[Mover]) -> None:
    """Make each carrier and its drones known to each other. Those aboard are where it is."""
    for number, truck in enumerate(movers):
        if isinstance(truck, Carrier):
            truck.number, truck.drones = number, {}
            for other, drone in enumerate(movers):
                if isinstance(drone, CarriedDrone) and drone.type.carrier == truck.name:
                    truck.drones[other], drone.truck = drone, truck
                    if drone.meet is None and drone.visits[-1].node != truck.visits[-1].node:
                        drone.node, drone.ready = truck.node, truck.visits[-1].arrive
                        drone.visits = [Visit(*visit) for visit in truck.visits]
