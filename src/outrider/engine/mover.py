"""How one vehicle follows its orders, leg by leg, in a simulation or in a live mission."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from outrider.engine.state import Vehicle
from outrider.model.evaluator import battery_left, latest_departure
from outrider.model.fleet import Kind
from outrider.model.plan import Route, Visit
from outrider.model.problem import DEPOT, Problem, vehicle_type
from outrider.model.trips import Tour, with_swaps
from outrider.model.vehicle_type import VehicleType


@dataclass(slots=True)
class Mover:
    """It is at `node` from time `ready`, or will be then if it is `moving`.

    Its `stops` hold every swap, since they are set by `order` alone. It follows them as they are.
    """

    problem: Problem
    name: str
    kind: Kind
    node: int = DEPOT
    ready: float = 0.0
    moving: bool = False
    stops: Tour = ()
    not_before: float = 0.0
    takeoff: float | None = None  # of the present trip, where trips are limited
    swapped_at: float = 0.0
    visits: list[Visit] = field(default_factory=list)
    type: VehicleType = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self.move_to(self.problem)
        self.visits = self.visits or [Visit(self.problem.ids[self.node], self.ready, self.ready)]

    def move_to(self, problem: Problem) -> None:
        """Go on in the same region, with other travel times."""
        self.problem, self.type = problem, vehicle_type(problem, self.kind)

    def copy(self) -> "Mover":
        return replace(self, visits=list(self.visits))

    @property
    def at_base(self) -> bool:
        return self.node == self.type.base

    def battery(self, time: float) -> float:
        if self.takeoff is None:
            return self.type.endurance
        return battery_left(self.type.ordered, time - self.takeoff)

    def observed(self, number: int, now: float) -> Vehicle:
        ready = max(self.ready, now, self.swapped_at if self.takeoff is None else 0.0)
        battery = self.battery(ready)
        return Vehicle(number, self.kind, self.node, ready, self.moving, self.stops, battery)

    def order(self, stops: Iterable[int], not_before: float, now: float) -> None:
        """Take new stops, with whatever swaps they leave out, and less those out of range."""
        self.not_before, vehicle = not_before, self.type
        if vehicle.limited:
            ready = max(self.ready, now)
            at = vehicle.position(self.node, ready, self.battery(ready))
            stops = with_swaps(vehicle, vehicle.ordered, at, stops)
        self.stops = tuple(stops)
        self._skip_base_if_there()

    def renew_order(self, now: float) -> None:
        """For a vehicle that is not where, or when, its orders had it."""
        self.order(self.stops, self.not_before, now)

    def _skip_base_if_there(self) -> None:
        while self.stops and self.stops[0] == self.node == self.type.base:
            if self.moving or self.takeoff is not None:
                break
            self.stops = self.stops[1:]

    def departure(self, now: float) -> float:
        """When the vehicle will leave `node`, if it has orders."""
        wanted = self.not_before
        if self.takeoff is not None:
            wanted = min(wanted, latest_departure(self.type.ordered, self.node, self.takeoff))
        return max(now, self.ready, wanted, self.swapped_at)

    def depart(self, now: float) -> None:
        vehicle = self.type
        if vehicle.limited and self.takeoff is None:
            self.takeoff = now
        elif vehicle.limited and self.not_before > self.ready:  # it has hovered
            self.renew_order(now)
        target = vehicle.network.step(self.node, self.stops[0])
        self.ready = now + vehicle.time(self.node, target)
        last = self.visits[-1]
        self.visits[-1] = Visit(last.node, last.arrive, now)
        if target != self.node:
            self.visits.append(Visit(self.problem.ids[target], self.ready, self.ready))
        self.node, self.moving = target, True

    def arrive(self, needs_aid: bool) -> bool:
        """End the leg. True if the vehicle serves the village."""
        self.moving = False
        sent_here = bool(self.stops) and self.stops[0] == self.node
        if sent_here:
            self.stops = self.stops[1:]
        if self.takeoff is not None and self.at_base and (sent_here or not self.stops):
            self.takeoff, self.swapped_at = None, self.ready + self.type.turnaround
        self._skip_base_if_there()
        if not (needs_aid and self.type.delivers):
            return False
        # Passing through serves a village only where that costs no time, so that no truck is
        # held up by work that was planned for another.
        service = self.problem.service.item(self.node)
        if service and sent_here:
            self.ready += service
            self.visits[-1] = self.visits[-1]._replace(depart=self.ready)
        return sent_here or not service

    def route(self) -> Route:
        return Route(self.name, self.kind, tuple(self.visits))
