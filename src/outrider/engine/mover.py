"""How one simulated vehicle follows its orders, leg by leg."""

import math

from outrider.engine.state import Vehicle
from outrider.model.errors import PolicyError
from outrider.model.numbers import no_later
from outrider.model.plan import Route, Visit
from outrider.model.problem import DEPOT, Problem
from outrider.solver.request import Tour


class Mover:
    """It is at `node` from time `ready`, or will be then if it is `moving`."""

    def __init__(self, problem: Problem, number: int):
        self._problem = problem
        self.number = number
        self.kind = problem.fleet.kinds[number]
        self._network = problem.network_of(self.kind)
        self._pace = problem.pace(self.kind)
        self._endurance = problem.fleet.endurance if self.kind == "drone" else math.inf
        self.node, self.ready, self.moving = DEPOT, 0.0, False
        self.stops: Tour = ()
        self._not_before = 0.0
        self._takeoff: float | None = None
        self._swapped_at = 0.0
        self._visits = [Visit(problem.ids[DEPOT], 0.0, 0.0)]

    def observed(self, now: float) -> Vehicle:
        ready = max(self.ready, now)
        battery = self._endurance
        if self._takeoff is not None:
            battery = max(0.0, battery - (ready - self._takeoff))
        elif self._swapped_at > ready:
            ready = self._swapped_at
        return Vehicle(self.number, self.kind, self.node, ready, self.moving, self.stops, battery)

    def order(self, stops: Tour, not_before: float) -> None:
        if self._endurance < math.inf and (far := self._problem.beyond_drones.intersection(stops)):
            for village in sorted(far):
                if not self._problem.places[village].truck_only:
                    name = self._problem.ids[village]
                    raise PolicyError(f"A drone was sent to {name!r}, which is out of its range.")
        while stops and stops[0] == self.node == DEPOT and not self.moving and not self._flying:
            stops = stops[1:]
        self.stops, self._not_before = stops, not_before

    @property
    def _flying(self) -> bool:
        return self._takeoff is not None

    def departure(self, now: float) -> float:
        """When a vehicle that stands, and has orders, will leave."""
        wanted = self._not_before
        if self._takeoff is not None:  # hovering drains the battery too
            home = self._problem.time("drone", self.node, DEPOT)
            wanted = min(wanted, self._takeoff + self._endurance - home)
        return max(now, self.ready, wanted, self._swapped_at)

    def depart(self, now: float) -> None:
        if self._endurance < math.inf:
            self._mind_the_battery(now)
        target = self._network.step(self.node, self.stops[0])
        self.ready = now + self._network.times.item(self.node, target) * self._pace
        if target != self.node:
            last = self._visits[-1]
            self._visits[-1] = Visit(last.node, last.arrive, now)
            self._visits.append(Visit(self._problem.ids[target], self.ready, self.ready))
        self.node, self.moving = target, True

    def _mind_the_battery(self, now: float) -> None:
        if self._takeoff is None:
            self._takeoff = now
            return
        stop, time = self.stops[0], self._problem.time
        back = now + time("drone", self.node, stop) + time("drone", stop, DEPOT)
        if stop != DEPOT and not no_later(back, self._takeoff + self._endurance):
            self.stops = (DEPOT, *self.stops)

    def arrive(self, needs_aid: bool) -> bool:
        """End the leg. True if the vehicle serves the village."""
        self.moving = False
        sent_here = bool(self.stops) and self.stops[0] == self.node
        if sent_here:
            self.stops = self.stops[1:]
        if self._flying and self.node == DEPOT and (sent_here or not self.stops):
            self._takeoff, self._swapped_at = None, self.ready + self._problem.fleet.swap_time
        if self.kind == "drone" or not needs_aid:
            return False
        # Passing through serves a village only where that costs no time, so that no truck is
        # held up by work that was planned for another.
        service = self._problem.service.item(self.node)
        if service and sent_here:
            self.ready += service
            self._visits[-1] = self._visits[-1]._replace(depart=self.ready)
        return sent_here or not service

    def route(self) -> Route:
        return Route(self._problem.fleet.names[self.number], self.kind, tuple(self._visits))
