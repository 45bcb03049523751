"""How one vehicle follows its orders, leg by leg, in a simulation or in a live mission."""

import math
from dataclasses import dataclass, field, replace

from outrider.engine.state import Vehicle
from outrider.model.errors import PolicyError
from outrider.model.fleet import Kind
from outrider.model.numbers import no_later
from outrider.model.plan import Route, Visit
from outrider.model.problem import DEPOT, Problem
from outrider.solver.request import Tour


@dataclass(slots=True)
class Mover:
    """It is at `node` from time `ready`, or will be then if it is `moving`."""

    problem: Problem
    name: str
    kind: Kind
    node: int = DEPOT
    ready: float = 0.0
    moving: bool = False
    stops: Tour = ()
    not_before: float = 0.0
    takeoff: float | None = None  # of the present sortie, where the range is limited
    swapped_at: float = 0.0
    visits: list[Visit] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.visits = self.visits or [Visit(self.problem.ids[self.node], self.ready, self.ready)]

    def copy(self) -> "Mover":
        return replace(self, visits=list(self.visits))

    @property
    def on_battery(self) -> bool:
        return self.kind == "drone" and self.problem.limited_range

    def observed(self, number: int, now: float) -> Vehicle:
        ready = max(self.ready, now)
        battery = self.problem.fleet.endurance if self.kind == "drone" else math.inf
        if self.takeoff is not None:
            battery = max(0.0, battery - (ready - self.takeoff))
        elif self.swapped_at > ready:
            ready = self.swapped_at
        return Vehicle(number, self.kind, self.node, ready, self.moving, self.stops, battery)

    def order(self, stops: Tour, not_before: float) -> None:
        if self.on_battery:
            for village in sorted(self.problem.beyond_drones.intersection(stops)):
                if not self.problem.in_range(village):
                    name = self.problem.ids[village]
                    raise PolicyError(f"A drone was sent to {name!r}, which is out of its range.")
        self.stops, self.not_before = stops, not_before
        self._skip_depot_if_there()

    def _skip_depot_if_there(self) -> None:
        if self.node == DEPOT and not self.moving and self.takeoff is None:
            while self.stops[:1] == (DEPOT,):
                self.stops = self.stops[1:]

    def departure(self, now: float) -> float:
        """When a vehicle that stands, and has orders, will leave."""
        wanted = self.not_before
        if self.takeoff is not None:  # hovering drains the battery too
            home = self.problem.time("drone", self.node, DEPOT)
            wanted = min(wanted, self.takeoff + self.problem.fleet.endurance - home)
        return max(now, self.ready, wanted, self.swapped_at)

    def depart(self, now: float) -> None:
        problem = self.problem
        if self.on_battery:
            self._mind_the_battery(now)
        target = problem.network_of(self.kind).step(self.node, self.stops[0])
        self.ready = now + problem.time(self.kind, self.node, target)
        last = self.visits[-1]
        self.visits[-1] = Visit(last.node, last.arrive, now)
        if target != self.node:
            self.visits.append(Visit(problem.ids[target], self.ready, self.ready))
        self.node, self.moving = target, True

    def _mind_the_battery(self, now: float) -> None:
        if self.takeoff is None:
            self.takeoff = now
            return
        stop, time = self.stops[0], self.problem.time
        back = now + time("drone", self.node, stop) + time("drone", stop, DEPOT)
        if stop != DEPOT and not no_later(back, self.takeoff + self.problem.fleet.endurance):
            self.stops = (DEPOT, *self.stops)

    def arrive(self, needs_aid: bool) -> bool:
        """End the leg. True if the vehicle serves the village."""
        self.moving = False
        sent_here = bool(self.stops) and self.stops[0] == self.node
        if sent_here:
            self.stops = self.stops[1:]
        if self.takeoff is not None and self.node == DEPOT and (sent_here or not self.stops):
            self.takeoff, self.swapped_at = None, self.ready + self.problem.fleet.swap_time
        self._skip_depot_if_there()
        if self.kind == "drone" or not needs_aid:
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
