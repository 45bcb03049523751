"""The one question that the solver answers, and its answer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from outrider.model.errors import InputError, some_of
from outrider.model.fleet import Kind
from outrider.model.numbers import no_later
from outrider.model.problem import DEPOT, Problem, Scenario

Tour = tuple[int, ...]
"""A vehicle's stops, without its start and its last return. A depot between them is a swap."""

Tours = tuple[Tour, ...]


class Start(NamedTuple):
    """Where and when a vehicle can take new orders, and how long a drone can then still fly."""

    kind: Kind
    node: int = DEPOT
    ready: float = 0.0
    battery: float = math.inf


@dataclass(frozen=True)
class Request:
    """Visit `villages` with the vehicles in `starts`, and bring the last one home soonest.

    Those in `for_trucks` need a truck. A truck unloads at each of its stops, except those known
    to be `intact`. The answer is no worse than `warm_start`, one tour per vehicle; villages that
    those lack are added, and stops that are not asked for are dropped.
    """

    problem: Problem
    starts: tuple[Start, ...]
    villages: frozenset[int]
    for_trucks: frozenset[int] = frozenset()
    intact: frozenset[int] = frozenset()
    warm_start: Tours | None = None

    def __post_init__(self) -> None:
        for name in ("villages", "for_trucks", "intact"):
            object.__setattr__(self, name, frozenset(getattr(self, name)))
        object.__setattr__(self, "starts", tuple(map(self._charged, self.starts)))
        if not self.starts:
            raise InputError("The request has no vehicles. Give at least one start.")
        if strangers := self.villages - self.problem.villages:
            raise InputError(f"The request asks for {some_of(strangers)}: no village's position.")
        if self.warm_start is not None:
            object.__setattr__(self, "warm_start", tuple(map(tuple, self.warm_start)))
            if len(self.warm_start) != len(self.starts):
                raise InputError("The warm start needs one tour for each vehicle, empty or not.")
        if self.truck_stops and all(start.kind == "drone" for start in self.starts):
            names = some_of(repr(self.problem.ids[v]) for v in sorted(self.truck_stops))
            raise InputError(f"Only a truck can take {names}, but the request has none. Add one.")

    def _charged(self, start: Start) -> Start:
        if start.kind not in ("truck", "drone") or not 0 <= start.node < len(self.problem.places):
            raise InputError(f"{start} is no truck or drone at one of the problem's places.")
        if not 0 <= start.ready < math.inf:
            raise InputError(f"{start} needs a ready time of 0 or more.")
        if start.kind == "truck" or not self.problem.limited_range:
            return start if start.battery == math.inf else start._replace(battery=math.inf)
        # A drone can always fly home: there is no other plan to offer.
        home = self.problem.time("drone", start.node, DEPOT)
        return start._replace(battery=max(home, min(start.battery, self.problem.fleet.endurance)))

    @classmethod
    def from_depot(cls, problem: Problem, kinds: Iterable[Kind] | None = None) -> Self:
        """Min-max tours through every village, by the whole fleet or by vehicles of `kinds`."""
        kinds = problem.fleet.kinds if kinds is None else kinds
        return cls(problem, tuple(Start(kind) for kind in kinds), problem.villages)

    @classmethod
    def full_information(cls, scenario: Scenario) -> Self:
        """RDP*: the operation of somebody who knows the damage from the start."""
        problem, damaged = scenario.problem, scenario.damaged
        starts = tuple(Start(kind) for kind in problem.fleet.kinds)
        return cls(problem, starts, problem.villages, damaged, problem.villages - damaged)

    @cached_property
    def stops(self) -> Tour:
        return tuple(sorted(self.villages))

    @cached_property
    def truck_stops(self) -> frozenset[int]:
        return self.villages & (self.for_trucks | self.problem.beyond_drones)

    @cached_property
    def has_sorties(self) -> bool:
        return any(start.battery < math.inf for start in self.starts)

    @cached_property
    def usable_warm_start(self) -> Tours | None:
        """The warm start without the stops that are not asked for, if that answers the request."""
        if self.warm_start is None:
            return None
        tours = tuple(
            self._asked_for(start, tour)
            for start, tour in zip(self.starts, self.warm_start, strict=True)
        )
        if tuple(sorted(stop for tour in tours for stop in tour if stop != DEPOT)) != self.stops:
            return None
        return tours if all(map(self._allows, self.starts, tours)) else None

    def _asked_for(self, start: Start, tour: Tour) -> Tour:
        swaps = start.battery < math.inf
        kept = [stop for stop in tour if stop in self.villages or (swaps and stop == DEPOT)]
        while kept and kept[-1] == DEPOT:
            kept.pop()
        return tuple(kept)

    def _allows(self, start: Start, tour: Tour) -> bool:
        if start.kind == "truck":
            return True
        node, flown, battery = start.node, 0.0, start.battery
        for stop in (*tour, DEPOT):
            node, flown = stop, flown + self.problem.time("drone", node, stop)
            if stop in self.truck_stops or not no_later(flown, battery):
                return False
            if stop == DEPOT:
                flown, battery = 0.0, self.problem.fleet.endurance
        return True

    def service(self, village: int) -> float:
        """How long a truck stays."""
        return 0.0 if village in self.intact else self.problem.service.item(village)

    def finish(self, start: Start, tour: Sequence[int]) -> float:
        """When the vehicle is home after `tour`."""
        problem = self.problem
        time, pace = problem.network_of(start.kind).times.item, problem.pace(start.kind)
        clock, node = start.ready, start.node
        for stop in tour:
            clock += time(node, stop) * pace
            if start.kind == "truck":
                clock += self.service(stop)
            elif stop == DEPOT and problem.limited_range:
                clock += problem.fleet.swap_time
            node = stop
        return clock + time(node, DEPOT) * pace

    def finishes(self, tours: Tours) -> tuple[float, ...]:
        return tuple(self.finish(*pair) for pair in zip(self.starts, tours, strict=True))

    def better(self, tours: Tours, rival: Tours) -> Tours:
        """`tours`, unless `rival` ends sooner, or as soon and with less time in all."""
        own, other = self.finishes(tours), self.finishes(rival)
        if not no_later(max(own), max(other)):
            return rival
        return (
            rival
            if no_later(max(other), max(own)) and not no_later(sum(own), sum(other))
            else tours
        )


@dataclass(frozen=True)
class Solution:
    """A tour and a time of return for each vehicle of a request."""

    tours: Tours
    finishes: tuple[float, ...]
    lower_bound: float
    method: str

    @classmethod
    def of(cls, request: Request, tours: Tours, lower_bound: float, method: str) -> Self:
        """Time the tours. An exact method passes an infinite bound: its makespan is the bound."""
        finishes = request.finishes(tours)
        makespan = max(finishes)
        if makespan * (1 + 1e-5) + 1e-9 < lower_bound < math.inf:
            raise AssertionError(
                f"A bound of {lower_bound} exceeds a plan of {makespan}; please report this."
            )
        bound = makespan if no_later(makespan, lower_bound) else float(lower_bound)
        return cls(tours, finishes, bound, method)

    @property
    def makespan(self) -> float:
        return max(self.finishes)

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no tours end sooner."""
        return self.lower_bound >= self.makespan
