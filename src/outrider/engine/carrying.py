"""A truck and the drones that ride on it: they part at one of its stops, and meet again.

The truck leaves no stop at which a drone is still to land or take off. Its drones take off
together, once all have swapped their batteries, and no sooner than those allow for the wait at the
meeting place. A sortie that does not fit into the shift and the daylight is given up, and the truck
visits its villages itself.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from outrider.basics.errors import PolicyError
from outrider.engine.mover import Mover, Need
from outrider.engine.policy import Sortie, Wait
from outrider.engine.state import Vehicle
from outrider.model.plans.plan import Flight, Route, Visit
from outrider.model.problem import Problem
from outrider.model.vehicles.evaluator import fits, takeoff_moment
from outrider.model.vehicles.shifts import takeoff_in_shifts
from outrider.model.vehicles.step import step, travel
from outrider.model.vehicles.trips import Tour
from outrider.model.vehicles.vehicle_type import VehicleType


class Launch(NamedTuple):
    """A `Sortie` that is due when the truck stands `at` a place and has `left` stops to go."""

    left: int
    at: int
    drone: str
    stops: Tour  # the last is the meeting place


def time_along(vehicle: VehicleType, way: Sequence[int]) -> float:
    """Return the vehicle's travel time through the places of `way`, with no stays."""
    at = vehicle.position(way[0], 0.0, math.inf)
    for place in way[1:]:
        at = travel(vehicle.untimed_profile, at, place)
    return float(at.arrived)


def drive_to_meeting(problem: Problem, truck: VehicleType, way: Sequence[int]) -> float:
    """Return the truck's time from leaving the first place of `way` to reaching the last.

    It allows for unloading at every village in between, and for reloading at the base.
    """
    at = truck.position(way[0], 0.0, math.inf, load=0.0)
    for stop in way[1:]:
        at = step(truck.untimed_profile, at, stop, problem.service[stop], problem.demand[stop])
    return float(at.arrived)


def flying_time(drone: VehicleType, way: Sequence[int]) -> float:
    """Return how long a sortie through the places of `way` takes, with take-off and landing."""
    return drone.takeoff_time + time_along(drone, way) + drone.landing_delay(way[0], way)


def way_to(place: int, node: int, stops: Sequence[int]) -> Tour:
    """Return the way from `node` through `stops` as far as `place`, which is added if missing."""
    way = (node, *stops)
    return way[: way.index(place) + 1] if place in way else (*way, place)


@dataclass(slots=True)
class Carrier(Mover):
    """A truck that carries drones.

    `launches` are the sorties that have not begun, and `drones` are its drones by vehicle number.
    It is `passing` where its `node` only lies on the way to its next stop, as on a graph.
    """

    launches: tuple[Launch, ...] = ()
    passing: bool = False
    drones: "dict[int, CarriedDrone]" = field(default_factory=dict, repr=False, compare=False)
    number: int = 0

    def take(self, order: Wait, now: float) -> None:
        """Take a policy's stops and sorties, or raise a `PolicyError` if they do not fit together.

        The truck must carry each drone that is named, and stop at every meeting place.
        """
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
        for carried in self.drones.values():
            if carried.meet is not None:
                self._check_meeting(carried.name, carried.meet, [self.node, *stops, self.type.base])
        if self.awaited:
            self.passing = False
        self.order(stops, order.until, now)
        self.launches = tuple(launches)
        self.hand_over(now)

    def observed(self, number: int, now: float) -> Vehicle:
        """Return the truck as a policy sees it.

        A meeting place stays its next stop until the drones have landed.
        """
        vehicle: Vehicle = Mover.observed(self, number, now)
        return vehicle._replace(stops=(self.node, *self.stops)) if self.awaited else vehicle

    def _check_meeting(self, drone: str, place: int, way: list[int]) -> None:
        if place not in way:
            raise PolicyError(
                f"{drone} is to meet {self.name} at {self.problem.ids[place]!r}, where that truck "
                "does not stop. Put the place among its stops."
            )

    def order(self, stops: Iterable[int], not_before: float, now: float) -> None:
        """Replace its stops, and cancel the sorties that have not begun."""
        Mover.order(self, stops, not_before, now)
        self.launches = ()
        for drone in self._aboard:
            drone.stops = ()

    def renew_order(self, now: float) -> None:
        """Do nothing, since nothing in a truck's stops depends on the time."""

    def end_at_base(self, now: float) -> None:
        """Add the base to the end of its stops, unless they end there, and keep its sorties."""
        if (self.stops or (self.node,))[-1] != self.type.base:
            self.stops += (self.type.base,)
            self.launches = tuple(launch._replace(left=launch.left + 1) for launch in self.launches)

    @property
    def awaited(self) -> "list[CarriedDrone]":
        """The drones that are to land where the truck stands."""
        if self.moving or (self.passing and self.node in self.stops):
            return []
        return [drone for drone in self.drones.values() if drone.meet == self.node]

    def hand_over(self, now: float) -> None:
        """Land the drones that hover here, and then give those that are to take off their stops."""
        for inbound in self.awaited:
            if not inbound.moving and not inbound.stops:
                inbound.land(max(inbound.ready, self.visits[-1].arrive))
                self._stay_until(max(self.visits[-1].depart, inbound.ready))
        if self.moving or self.awaited or any(drone.takes_off for drone in self.drones.values()):
            return
        by_name = {drone.name: drone for drone in self.drones.values()}
        while self.launches and self.launches[0].left >= len(self.stops):
            launch, drone = self.launches[0], by_name.get(self.launches[0].drone)
            if drone is None or launch.at != self.node or (drone.live and drone.meet is not None):
                self.launches = self.launches[1:]  # a crew has not kept to its list
                continue
            if drone.takes_off:  # this launch must wait until the sortie before it is over
                break
            if drone.meet is not None:
                place = self.problem.ids[self.node]
                raise PolicyError(f"{drone.name} is to take off at {place!r}, but has not landed.")
            drone.stops = launch.stops
            self.launches = self.launches[1:]
            if launch.stops[-1] == self.node:
                self.passing = False
        is_timed = any(drone.takes_off and drone.type.has_shifts for drone in self.drones.values())
        if is_timed and self.takeoff_due(now) == math.inf:
            self._give_up_sorties()

    def _give_up_sorties(self) -> None:
        """Make the villages of the sorties from here the truck's own next stops.

        If a drone is waiting to meet it, they come last instead.
        """
        sorties = [drone.stops for drone in self.drones.values() if drone.takes_off]
        sorties += [launch.stops for launch in self.launches if launch.left >= len(self.stops)]
        self.launches = tuple(launch for launch in self.launches if launch.left < len(self.stops))
        for drone in self.drones.values():
            drone.stops = () if drone.takes_off else drone.stops
        villages = [v for stops in sorties for v in stops[:-1] if v not in self.stops]
        if self.stops and all(drone.meet is None for drone in self.drones.values()):
            self.stops = (*villages, *self.stops)
        else:
            self.stops += (*villages, self.type.base)
            added = len(villages) + 1
            self.launches = tuple(
                launch._replace(left=launch.left + added) for launch in self.launches
            )

    def takeoff_due(self, now: float) -> float:
        """Return when the drones that have been given a sortie here take off together.

        That is infinite if some sortie does not fit into the shift and the daylight.
        """
        aboard = self._aboard
        swapped = max(now, *(drone.swapped_at for drone in aboard))
        spare = min(
            drone.type.endurance
            - drive_to_meeting(
                self.problem, self.type, way_to(drone.stops[-1], self.node, self.stops)
            )
            for drone in aboard
            if drone.stops
        )
        all_return_here = all(drone.stops[-1] == self.node for drone in aboard if drone.stops)
        leaves = max(now, self.ready) if all_return_here else Mover.departure(self, now)
        takeoff = takeoff_moment(swapped, leaves, math.inf if all_return_here else spare)
        flying = [drone for drone in aboard if drone.stops and drone.type.has_shifts]
        for drone in flying * 2:  # one may put off the take-off, which the others must then allow
            if takeoff < math.inf:
                takeoff = self._takeoff_in_shifts(drone, takeoff, leaves)
        return takeoff

    def _takeoff_in_shifts(self, drone: "CarriedDrone", takeoff: float, leaves: float) -> float:
        truck, service = self.type, self.problem.service
        way = way_to(drone.stops[-1], self.node, self.stops)
        drives = [drive_to_meeting(self.problem, truck, way[: n + 1]) for n in range(len(way))]
        afterwards = 0.0
        if truck.sleeps_at_base:  # it must be able to get home from each stop
            stays = (0.0, *service[list(way[1:])])
            homes = (truck.time(place, truck.base) for place in way)
            afterwards = max(map(sum, zip(drives, stays, homes, strict=True))) - drives[-1]
        flight = flying_time(drone.type, (self.node, *drone.stops))
        times = takeoff, leaves, drives[-1], flight, afterwards
        return float(takeoff_in_shifts(truck.shifts, drone.type.shifts, *times))

    def departure(self, now: float) -> float:
        """Return when the truck leaves: infinity while a drone has yet to land or take off."""
        if self.awaited or any(drone.takes_off for drone in self.drones.values()):
            return math.inf
        return Mover.departure(self, now)

    def depart(self, now: float) -> None:
        """Start the next leg, and take along the drones that are aboard."""
        Mover.depart(self, now)
        for drone in self._aboard:
            drone.ready = self.ready
            drone._note_leg(now, self.node)

    def head_for(self, place: int, arrival: float) -> None:
        """Have the leg end at `place` at the time `arrival`, for the drones that are aboard too."""
        for mover in (self, *self._aboard):
            Mover.head_for(mover, place, arrival)

    def leave_at_once(self) -> None:
        """Begin a leg as soon as it is `ready`, and take along the drones that are aboard."""
        Mover.leave_at_once(self)
        for drone in self._aboard:
            drone._stay_until(self.ready)
            drone.visits.append(drone.visits[-1])

    def drives_on_to(self, stop: int) -> bool:
        """Return whether it would at once set out for this `stop`, with no drone to launch or to meet."""
        launches = any(launch.left >= len(self.stops) for launch in self.launches)
        meets = any(drone.meet == self.node for drone in self.drones.values())
        return not (launches or meets) and Mover.drives_on_to(self, stop)

    @property
    def _aboard(self) -> "list[CarriedDrone]":
        return [drone for drone in self.drones.values() if drone.meet is None]

    def arrive(self, need: Need | None) -> float | None:
        """End the leg, and land or launch the drones that are due. Return any aid that it leaves."""
        # In a mission, a truck that has stopped here can report from here again.
        self.passing = self.stops[:1] != (self.node,) and (self.moving or self.passing)
        amount = Mover.arrive(self, need)
        self.hand_over(self.visits[-1].arrive)
        return amount


@dataclass(slots=True)
class CarriedDrone(Mover):
    """A drone that rides on a `Carrier`.

    Off its truck, `meet` is the place where they are to meet. Aboard, `meet` is None, and any
    `stops` are those of a sortie that is about to begin. `sorties` are those that have ended.
    """

    meet: int | None = None
    launched_at: int | None = None
    sorties: tuple[Flight, ...] = ()
    left_at: int = 0  # the index of the visit at which the sortie began
    truck: Carrier = field(init=False, repr=False, compare=False)

    def copy(self) -> Self:
        """Return a copy, which refers to the same truck until `load_drones` gives it another."""
        other = Mover.copy(self)
        other.truck = self.truck
        return other

    @property
    def takes_off(self) -> bool:
        """Whether it is aboard and about to begin a sortie."""
        return self.meet is None and bool(self.stops)

    def observed(self, number: int, now: float) -> Vehicle:
        """Return the drone as a policy sees it. Aboard, it is at its truck and has no stops."""
        vehicle, truck = Mover.observed(self, number, now), self.truck
        if self.meet is None:
            vehicle = vehicle._replace(node=truck.node, moving=truck.moving, stops=())
        return Vehicle(
            *vehicle,
            base=vehicle.base,
            name=vehicle.name,
            carrier=truck.number,
            meet=self.meet,
            launched_at=self.launched_at,
        )

    def take(self, order: Wait, now: float) -> None:
        """Take a policy's order in the air. Aboard, any stops raise a `PolicyError`."""
        if self.meet is None and order.stops:
            raise PolicyError(
                f"{self.name} rides on {self.truck.name}. To fly it, put a Sortie among that "
                "truck's stops."
            )
        Mover.take(self, order, now)
        self.truck.hand_over(now)

    def order(self, stops: Iterable[int], not_before: float, now: float) -> None:
        """Replace the stops of a drone in the air. The last one becomes the meeting place.

        With no stops, it goes straight to the present meeting place. A drone aboard ignores this.
        """
        if self.meet is not None:
            self.stops = tuple(stops)
            if self.stops:
                self.meet = self.stops[-1]
            elif self.moving or self.node != self.meet:
                self.stops = (self.meet,)
            self.not_before = not_before

    def go_home_if_idle(self, work_is_left: bool, now: float) -> None:
        """Do nothing, since its truck takes it home."""

    def end_at_base(self, now: float) -> None:
        """Do nothing, since its truck takes it home."""

    def departure(self, now: float) -> float:
        """Return when it will take off from its truck, or in the air, when it will fly on."""
        if self.meet is None:
            return self.truck.takeoff_due(now)
        return max(now, self.ready, self.not_before)

    def depart(self, now: float) -> None:
        """Start the next leg, and take off first if it is aboard."""
        target = self.type.network.step(self.node, self.stops[0])
        self.ready = self._arrival(now, target)
        if self.meet is None:
            self.meet, self.launched_at = self.stops[-1], self.node
            self.takeoff = now
            self.left_at = len(self.visits) - 1
            self.ready += self.type.takeoff_time
            self.not_before = 0.0
            self.truck.not_before = max(self.truck.not_before, now)
        if self.stops == (target,):
            self.ready += self.type.landing_delay(self.launched_at, (self.node, target))
        self._note_leg(now, target)
        self.moving = True

    def arrive(self, need: Need | None) -> None:
        """End the leg, and land if the truck awaits it here."""
        self.moving = False
        if self.stops[:1] == (self.node,):
            self.stops = self.stops[1:]
        self.truck.hand_over(self.ready)

    def end_sortie_alone(self, now: float) -> None:
        """Fly through the rest of its stops, and land at the last, to which its truck will not come."""
        if self.moving and self.stops[:1] == (self.node,):
            self.stops = self.stops[1:]
        while self.stops:
            self.depart(max(self.ready, now))
            if self.stops[0] == self.node:
                self.stops = self.stops[1:]
        self.land(self.ready)

    def land(self, time: float) -> None:
        """Land on the truck at `time`, record the sortie, and begin the battery swap.

        Outside a mission, a sortie that has outlasted the battery raises a `PolicyError`.
        """
        problem = self.problem
        first, *flown = self.visits[self.left_at :]
        lasted = 0.0 if self.takeoff is None or self.live else time - self.takeoff
        if not fits(self.type.order_profile, lasted, 0, 0.0):
            raise PolicyError(
                f"{self.name} needs {lasted:g} from {first.node!r} until it meets "
                f"{self.truck.name}, but its battery lasts {self.type.endurance:g}. Allow for the "
                "truck's unloading on the way."
            )
        if flown:
            villages = (
                visit.node for visit in flown[:-1] if problem.index[visit.node] in problem.villages
            )
            self.sorties += (
                Flight(first.node, first.depart, tuple(villages), flown[-1].node, time),
            )
        self.meet = self.takeoff = self.launched_at = None
        self.ready, self.swapped_at = time, time + self.type.turnaround
        self._stay_until(time)

    def route(self) -> Route:
        """Return its timed route so far, with its carrier and its sorties."""
        return replace(Mover.route(self), carrier=self.type.carrier, sorties=self.sorties)


def mover_class(problem: Problem, name: str) -> type[Mover]:
    """Return the class that moves the vehicle `name`: `Carrier`, `CarriedDrone` or `Mover`."""
    for drone in problem.fleet.vehicles:
        if drone.carrier is not None and name in (drone.name, drone.carrier):
            return CarriedDrone if name == drone.name else Carrier
    return Mover


def link_carriers(movers: Sequence[Mover]) -> None:
    """Link each carrier with its drones, and put the drones that are aboard where the truck is."""
    for number, truck in enumerate(movers):
        if isinstance(truck, Carrier):
            truck.number, truck.drones = number, {}
            for drone_number, drone in enumerate(movers):
                if isinstance(drone, CarriedDrone) and drone.type.carrier == truck.name:
                    truck.drones[drone_number], drone.truck = drone, truck
                    if drone.meet is None and drone.visits[-1].node != truck.visits[-1].node:
                        drone.node, drone.ready = truck.node, truck.visits[-1].arrive
                        drone.visits = [Visit(*visit) for visit in truck.visits]
