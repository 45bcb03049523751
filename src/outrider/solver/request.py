"""The one question that the solver answers, and its answer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np

from outrider.model.errors import InputError, some_of
from outrider.model.evaluator import time_route, usable_battery
from outrider.model.fleet import KINDS, Kind
from outrider.model.numbers import Flags, Floats, no_later
from outrider.model.problem import DEPOT, Problem, Scenario, vehicle_type
from outrider.model.trips import Tour, Tours, only
from outrider.model.vehicle_type import VehicleType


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
        if not any(vehicle.delivers for vehicle in self._types) and (
            left := self.villages & (self.for_trucks | self.problem.beyond_drones)
        ):
            names = some_of(repr(self.problem.ids[village]) for village in sorted(left))
            raise InputError(f"Only a truck can take {names}, but the request has none. Add one.")

    def _charged(self, start: Start) -> Start:
        if start.kind not in KINDS or not 0 <= start.node < len(self.problem.places):
            raise InputError(f"{start} is no truck or drone at one of the problem's places.")
        if not 0 <= start.ready < math.inf:
            raise InputError(f"{start} needs a ready time of 0 or more.")
        vehicle = vehicle_type(self.problem, start.kind)
        battery = usable_battery(vehicle.planned, start.node, start.battery)
        return start if battery == start.battery else start._replace(battery=battery)

    @cached_property
    def _types(self) -> tuple[VehicleType, ...]:
        return tuple([vehicle_type(self.problem, start.kind) for start in self.starts])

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
        """The villages that no drone of the request can take, whatever its route."""
        barred = self.problem.beyond_drones
        for start, vehicle in zip(self.starts, self._types, strict=True):
            if vehicle.reaches_further(start.node, start.battery):
                barred = vehicle.cannot_judge
        return self.villages & (self.for_trucks | barred)

    @cached_property
    def has_sorties(self) -> bool:
        return any(vehicle.limited for vehicle in self._types)

    @cached_property
    def usable_warm_start(self) -> Tours | None:
        """The warm start without the stops that are not asked for, if that answers the request."""
        if self.warm_start is None:
            return None
        tours = tuple(
            only(vehicle, tour, self.villages)
            for vehicle, tour in zip(self._types, self.warm_start, strict=True)
        )
        if tuple(sorted(s for tour in tours for s in tour if s in self.villages)) != self.stops:
            return None
        return tours if all(map(partial(allows, self), self.starts, tours)) else None

    def service(self, village: int) -> float:
        """How long a truck stays."""
        return 0.0 if village in self.intact else self.problem.service.item(village)

    def finish(self, start: Start, tour: Sequence[int]) -> float:
        """When the vehicle is home after `tour`."""
        return self._timed(start, tuple(tour))[0]

    def _timed(self, start: Start, tour: Sequence[int]) -> tuple[float, bool]:
        vehicle, stops = vehicle_type(self.problem, start.kind), np.array(tour, dtype=np.int64)
        if len(tour) and not 0 <= min(tour) <= max(tour) < len(self.problem.places):
            raise InputError(f"The tour {some_of(tour)} has a stop that is no place's position.")
        used = vehicle.used(start.node, start.battery)
        return time_route(
            vehicle.planned, int(start.node), float(start.ready), used, stops, *self._by_place
        )

    @cached_property
    def _by_place(self) -> tuple[Floats, Flags]:
        """The service time, and whether a truck is needed."""
        service = self.problem.service.copy()
        service[list(self.intact & self.problem.villages)] = 0.0
        needs_truck = np.zeros(len(service), dtype=np.bool_)
        needs_truck[list(self.truck_stops)] = True
        return service, needs_truck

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


def types_of(request: Request) -> tuple[VehicleType, ...]:
    """The type of each of the request's vehicles."""
    return request._types


def allows(request: Request, start: Start, tour: Sequence[int]) -> bool:
    """Whether the vehicle can make every trip of the tour, and may take its stops."""
    return request._timed(start, tour)[1]


def stays(request: Request, vehicle: VehicleType) -> Floats:
    """How long the vehicle stays at each of the request's stops: for ever, where it may not go."""
    (service, needs_truck), stops = request._by_place, list(request.stops)
    return service[stops] if vehicle.delivers else np.where(needs_truck[stops], np.inf, 0.0)


def check_bound(lower_bound: float, makespan: float) -> None:
    """A bound from HiGHS is only as exact as its tolerances."""
    if makespan * (1 + 1e-5) + 1e-9 < lower_bound:
        raise AssertionError(
            f"A bound of {lower_bound} exceeds a plan of {makespan}; please report this."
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
        if lower_bound < math.inf:
            check_bound(lower_bound, makespan)
        bound = makespan if no_later(makespan, lower_bound) else float(lower_bound)
        return cls(tours, finishes, bound, method)

    @property
    def makespan(self) -> float:
        return max(self.finishes)

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no tours end sooner."""
        return self.lower_bound >= self.makespan
