"""How one vehicle follows its orders, leg by leg, in a simulation or in a live mission."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

from outrider.basics.errors import PolicyError
from outrider.engine.policy import Sortie, Wait
from outrider.engine.state import Vehicle
from outrider.model.fleet import Kind
from outrider.model.plans.plan import Route, Visit
from outrider.model.problem import DEPOT, Problem, has_loads, vehicle_type
from outrider.model.rules.evaluator import battery_left, latest_departure
from outrider.model.rules.trips import Tour, with_swaps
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
    takeoff: float | None = None  # of the present trip, on a battery
    swapped_at: float = 0.0  # or reloaded
    visits: list[Visit] = field(default_factory=list)
    load: float = math.inf
    type: VehicleType = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self.move_to(self.problem)
        self.load = min(self.load, self.type.capacity)
        self.visits = self.visits or [Visit(self.problem.ids[self.node], self.ready, self.ready)]

    def move_to(self, problem: Problem) -> None:
        """Go on in the same region, with other travel times."""
        self.problem, self.type = problem, vehicle_type(problem, self.kind, self.name)

    def copy(self) -> Self:
        return replace(self, visits=list(self.visits))

    @property
    def at_base(self) -> bool:
        return self.node == self.type.base

    @property
    def _needs_turnaround(self) -> bool:
        return self.takeoff is not None or self.load < self.type.capacity

    def battery(self, time: float) -> float:
        if self.takeoff is None:
            return self.type.endurance
        return battery_left(self.type.ordered, time - self.takeoff)

    def observed(self, number: int, now: float) -> Vehicle:
        ready = max(self.ready, now, self.swapped_at if self.takeoff is None else 0.0)
        released = number, self.kind, self.node, ready, self.moving, self.stops, self.battery(ready)
        name = self.name if self.problem.fleet.vehicles else None
        if name is None and self.load == math.inf:  # quicker, for the most frequent call of a study
            return tuple.__new__(Vehicle, released)
        return Vehicle(*released, base=self.type.base, load=self.load, name=name)

    def take(self, order: Wait, now: float) -> None:
        """A policy's order, or an error if this vehicle cannot follow it."""
        stops = [stop for stop in order.stops if not isinstance(stop, Sortie)]
        if len(stops) < len(order.stops):
            raise PolicyError(
                f"{self.name} carries no drone. Put a Sortie among its truck's stops."
            )
        self.order(stops, order.until, now)
        for village in sorted(self.type.out_of_range.intersection(stops).difference(self.stops)):
            name = self.problem.ids[village]
            raise PolicyError(f"A drone was sent to {name!r}, which is out of its range.")

    def go_home_if_idle(self, work_is_left: bool, now: float) -> None:
        idle = not self.stops and not self.moving and not self.at_base
        if idle and (self.type.on_battery or not work_is_left):
            self.order((self.type.base,), 0.0, now)

    def end_at_base(self, now: float) -> None:
        if (self.stops or (self.node,))[-1] != self.type.base:
            self.order((*self.stops, self.type.base), self.not_before, now)

    def order(self, stops: Iterable[int], not_before: float, now: float) -> None:
        """Take new stops, with whatever swaps they leave out, and less those out of range."""
        self.not_before, vehicle = not_before, self.type
        if vehicle.on_battery:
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
            if self.moving or self._needs_turnaround:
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
        if vehicle.on_battery and self.takeoff is None:
            self.takeoff = now
        elif vehicle.on_battery and self.not_before > self.ready:  # it has hovered
            self.renew_order(now)
        target = vehicle.network.step(self.node, self.stops[0])
        self.ready = now + vehicle.time(self.node, target)
        self._note_leg(now, target)
        self.moving = True

    def _note_leg(self, now: float, target: int) -> None:
        self._stay_until(now)
        if target != self.node:
            arrival = self.problem.ids[target], self.ready, self.ready
            self.visits.append(tuple.__new__(Visit, arrival))  # as in `observed`
        self.node = target

    def _stay_until(self, time: float) -> None:
        last = self.visits[-1]
        if last.depart != time:
            self.visits[-1] = Visit(last.node, last.arrive, time, delivered=last.delivered)

    def arrive(self, needs_aid: bool) -> bool:
        """End the leg. True if the vehicle serves the village."""
        self.moving = False
        sent_here = bool(self.stops) and self.stops[0] == self.node
        if sent_here:
            self.stops = self.stops[1:]
        if self._needs_turnaround and self.at_base and (sent_here or not self.stops):
            self.takeoff, self.swapped_at = None, self.ready + self.type.turnaround
            self.load = self.type.capacity
        self._skip_base_if_there()
        return needs_aid and self.type.delivers and self._unload(sent_here)

    def _unload(self, sent_here: bool) -> bool:
        problem, village = self.problem, self.node
        service, demand = problem.service.item(village), problem.demand.item(village)
        # Passing through serves a village only where that costs nothing, so that no truck is
        # held up by work that was planned for another.
        if not sent_here and (service or (demand and has_loads(problem))):
            return False
        if not self.type.can_unload(demand, self.load):
            if village not in self.type.cannot_serve:
                self.stops = (self.type.base, village, *self.stops)
            return False
        self.ready, self.load = self.ready + service, max(0.0, self.load - demand)
        last = self.visits[-1]
        if demand or last.depart != self.ready:
            self.visits[-1] = Visit(last.node, last.arrive, self.ready, delivered=demand)
        return True

    def route(self) -> Route:
        return Route(self.name, self.kind, tuple(self.visits))
