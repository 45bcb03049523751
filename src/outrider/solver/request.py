"""The one question that the solver answers, and its answer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, Protocol, Self

import numpy as np

from outrider.basics.choices import Kind, Objective
from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats, no_later
from outrider.basics.released_tuples import Extended
from outrider.basics.wording import some_of
from outrider.model.fleet import KINDS, carried_drones
from outrider.model.objectives import check_objective, mean_wait
from outrider.model.problem import DEPOT, Problem, Scenario, has_loads, vehicle_type, without_loads
from outrider.model.rules.evaluator import (
    Needs,
    Position,
    stop_at,
    time_route,
    usable_battery,
    visit,
)
from outrider.model.rules.large_demands import wholes
from outrider.model.rules.trips import Tour, Tours, only
from outrider.model.vehicle_type import VehicleType


class _Start(NamedTuple):
    kind: Kind
    node: int = DEPOT
    ready: float = 0.0
    battery: float = math.inf


class Start(Extended, _Start):
    """Where and when a vehicle can take new orders, and how long a drone can then still fly.

    `load` is what a truck has on board, at most a full one. `name` says which of a fleet's listed
    vehicles it is; without one, it is like the first of its kind.
    """

    load: float = math.inf
    name: str | None = None

    def __new__(
        cls,
        kind: Kind,
        node: int = DEPOT,
        ready: float = 0.0,
        battery: float = math.inf,
        *,
        load: float = math.inf,
        name: str | None = None,
    ) -> Self:
        self = tuple.__new__(cls, (kind, node, ready, battery))
        if load != math.inf:
            vars(self)["load"] = load
        if name is not None:
            vars(self)["name"] = name
        return self


class Named(Protocol):
    @property
    def kind(self) -> Kind: ...

    @property
    def name(self) -> str | None: ...


def type_of(problem: Problem, vehicle: Named) -> VehicleType:
    return vehicle_type(problem, vehicle.kind, vehicle.name)


def at_bases(problem: Problem, kinds: Iterable[Kind]) -> tuple[Start, ...]:
    """Vehicles of these kinds, in the fleet's order, before they set out. Carried drones are left out."""
    names = {
        kind: [v.name for v in problem.fleet.vehicles[::-1] if v.kind == kind] for kind in KINDS
    }
    every = (Start(kind, name=names[kind].pop() if names.get(kind) else None) for kind in kinds)
    starts = (own for own in every if own.name not in carried_drones(problem.fleet))
    return tuple(s._replace(node=type_of(problem, s).base) if s.name else s for s in starts)


@dataclass(frozen=True)
class Request:
    """Visit `villages` with the vehicles in `starts`, and bring the last one home soonest.

    Those in `for_trucks` need a truck. A truck unloads at each of its stops, except those known
    to be `intact`, and reloads where its tour lists its base. The answer is no worse than
    `warm_start`, one tour per vehicle; villages that those lack are added, and stops that are not
    asked for are dropped.

    Under another `objective`, every village that is not `intact` needs a truck, and the last
    return only breaks ties.
    """

    problem: Problem
    starts: tuple[Start, ...]
    villages: frozenset[int]
    for_trucks: frozenset[int] = frozenset()
    intact: frozenset[int] = frozenset()
    warm_start: Tours | None = None
    objective: Objective = "last-return"

    def __post_init__(self) -> None:
        for name in ("villages", "for_trucks", "intact"):
            object.__setattr__(self, name, frozenset(getattr(self, name)))
        if self.objective != "last-return":
            check_objective(self.objective)
            object.__setattr__(self, "for_trucks", self.for_trucks | to_serve(self))
        object.__setattr__(self, "starts", tuple(map(self._charged, self.starts)))
        if not self.starts:
            raise InputError("The request has no vehicles. Give at least one start.")
        if strangers := self.villages - self.problem.villages:
            raise InputError(f"The request asks for {some_of(strangers)}: no village's position.")
        if self.warm_start is not None:
            object.__setattr__(self, "warm_start", tuple(map(tuple, self.warm_start)))
            if len(self.warm_start) != len(self.starts):
                raise InputError("The warm start needs one tour for each vehicle, empty or not.")
        self._check_takers()

    def _check_takers(self) -> None:
        if any(own.delivers and not own.cannot_serve for own in self._types):
            return
        trucks = {vehicle for vehicle in self._types if vehicle.delivers}
        left = self.villages
        if drones := set(self._types) - trucks:
            left &= self.for_trucks | frozenset.intersection(*(own.cannot_take for own in drones))
        for truck in trucks:
            left &= truck.cannot_serve - self.intact
        if left:
            names = some_of(repr(self.problem.ids[village]) for village in sorted(left))
            raise InputError(
                f"No truck of the request can hold the demand of {names}. Add a larger one."
                if trucks
                else f"Only a truck can take {names}, but the request has none. Add one."
            )

    def _charged(self, start: Start) -> Start:
        if start.kind not in KINDS or not 0 <= start.node < len(self.problem.places):
            raise InputError(f"{start} is no truck or drone at one of the problem's places.")
        if not 0 <= start.ready < math.inf:
            raise InputError(f"{start} needs a ready time of 0 or more.")
        if not start.load >= 0:
            raise InputError(f"{start} needs a load of 0 or more.")
        fleet = self.problem.fleet
        if start.name and (start.name, start.kind) not in zip(
            fleet.names, fleet.kinds, strict=True
        ):
            raise InputError(f"The fleet has no {start.kind} named {start.name!r}. Name one of it.")
        vehicle = type_of(self.problem, start)
        if vehicle.carrier is not None:
            raise InputError(
                f"{start.name or 'The drone'} rides on {vehicle.carrier}, and a request knows only "
                "drones that fly from a base. Leave it out, and order its sorties with `Sortie`."
            )
        if start.load < vehicle.capacity == math.inf and vehicle.delivers:
            raise InputError(
                f"{start} has a load, but no capacity that it could use up. Leave the load out."
            )
        battery = usable_battery(vehicle.planned, start.node, start.battery)
        return start if battery == start.battery else start._replace(battery=battery)

    @cached_property
    def _types(self) -> tuple[VehicleType, ...]:
        return tuple([type_of(self.problem, start) for start in self.starts])

    @classmethod
    def from_depot(cls, problem: Problem, kinds: Iterable[Kind] | None = None) -> Self:
        """Tours through every village, by the whole fleet or by vehicles of `kinds`."""
        kinds = problem.fleet.kinds if kinds is None else kinds
        return cls(problem, at_bases(problem, kinds), problem.villages, objective=problem.objective)

    @classmethod
    def full_information(cls, scenario: Scenario) -> Self:
        """RDP*: the operation of somebody who knows the damage from the start."""
        problem, damaged = scenario.problem, scenario.damaged
        villages = problem.villages.difference(wholes(problem)) | damaged
        starts = at_bases(problem, problem.fleet.kinds)
        return cls(problem, starts, villages, damaged, villages - damaged, None, problem.objective)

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
        return any(vehicle.on_battery for vehicle in self._types)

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
        vehicle, stops = type_of(self.problem, start), np.array(tour, dtype=np.int64)
        if len(tour) and not 0 <= min(tour) <= max(tour) < len(self.problem.places):
            raise InputError(f"The tour {some_of(tour)} has a stop that is no place's position.")
        used = vehicle.used(start.node, start.battery)
        at = int(start.node), float(start.ready), used, vehicle.unloaded(start.load)
        return time_route(vehicle.planned, *at, stops, *self._needs)

    @cached_property
    def _needs(self) -> Needs:
        service, demand = self.problem.service.copy(), self.problem.demand.copy()
        if intact := list(self.intact & self.problem.villages):
            service[intact] = demand[intact] = 0.0
        needs_truck = np.zeros(len(service), dtype=np.bool_)
        needs_truck[list(self.truck_stops)] = True
        return Needs(service, needs_truck, demand)

    def finishes(self, tours: Tours) -> tuple[float, ...]:
        return tuple(self.finish(*pair) for pair in zip(self.starts, tours, strict=True))

    def better(self, tours: Tours, rival: Tours) -> Tours:
        """`tours`, unless `rival` has a lower value; or else ends sooner; or else takes less time."""
        for own, other in zip(self._rank(tours), self._rank(rival), strict=True):
            if not no_later(own, other):
                return rival
            if not no_later(other, own):
                break
        return tours

    def _rank(self, tours: Tours) -> tuple[float, float, float]:
        finishes = self.finishes(tours)
        return value_of(self, tours, finishes), max(finishes), sum(finishes)


def to_serve(request: Request) -> frozenset[int]:
    """The villages whose deliveries the objectives other than last-return count."""
    return request.villages - request.intact


def counted(request: Request) -> frozenset[int]:
    """Those of them that add to the value: nobody waits where there are no people."""
    people = request.problem.people
    return frozenset(v for v in to_serve(request) if people[v] or request.objective != "waiting")


def positions_along(request: Request, start: Start, tour: Sequence[int]) -> list[Position]:
    """A truck at its start, and then at each stop."""
    truck, needs = type_of(request.problem, start), request._needs
    positions = [truck.position(start.node, start.ready, start.battery, start.load)]
    for stop in tour:
        there = stop_at(stop, needs.service.item(stop), False, needs.demand.item(stop))
        positions.append(visit(truck.planned, positions[-1], there))
    return positions


def value_of(request: Request, tours: Tours, finishes: Sequence[float]) -> float:
    if request.objective == "last-return":
        return max(finishes)
    served, people = to_serve(request), request.problem.people
    made = [
        at
        for start, tour in zip(request.starts, tours, strict=True)
        if start.kind == "truck"
        for at in positions_along(request, start, tour)[1:]
        if at.trip.last in served
    ]
    if request.objective == "last-delivery":
        return max((at.ready for at in made), default=0.0)
    return mean_wait([(at.arrived, people.item(at.trip.last)) for at in made])


def types_of(request: Request) -> tuple[VehicleType, ...]:
    """The type of each of the request's vehicles."""
    return request._types


def needs_of(request: Request) -> Needs:
    return request._needs


def has_trips(request: Request) -> bool:
    """Whether a battery or a load may cut a route into trips."""
    return any(vehicle.limited for vehicle in request._types)


def ignoring_loads(request: Request) -> Request:
    """The same request for trucks that never run out."""
    if not has_loads(request.problem):
        return request
    starts = tuple(Start(*start, name=start.name) for start in request.starts)
    return replace(request, problem=without_loads(request.problem), starts=starts)


def allows(request: Request, start: Start, tour: Sequence[int]) -> bool:
    """Whether the vehicle can make every trip of the tour, and may take its stops."""
    return request._timed(start, tour)[1]


def stays(request: Request, vehicle: VehicleType) -> Floats:
    """How long the vehicle stays at each of the request's stops: for ever, where it may not go."""
    needs, stops = request._needs, list(request.stops)
    if not vehicle.delivers:
        return np.where(needs.needs_truck[stops], np.inf, 0.0)
    if vehicle.cannot_serve:
        too_much = np.isin(stops, list(vehicle.cannot_serve - request.intact))
        return np.where(too_much, np.inf, needs.service[stops])
    return needs.service[stops]


def check_bound(lower_bound: float, value: float) -> None:
    """A bound from HiGHS is only as exact as its tolerances."""
    if value * (1 + 1e-5) + 1e-9 < lower_bound:
        raise AssertionError(
            f"A bound of {lower_bound} exceeds a plan of {value}; please report this."
        )


@dataclass(frozen=True)
class Solution:
    """A tour and a time of return for each vehicle of a request.

    `lower_bound` is on the `value` under the request's objective, which is by default the makespan.
    """

    tours: Tours
    finishes: tuple[float, ...]
    lower_bound: float
    method: str
    value: float = math.nan

    def __post_init__(self) -> None:
        if math.isnan(self.value):
            object.__setattr__(self, "value", self.makespan)

    @classmethod
    def of(cls, request: Request, tours: Tours, lower_bound: float, method: str) -> Self:
        """Time the tours. An exact method passes an infinite bound: its value is the bound."""
        finishes = request.finishes(tours)
        value = float(value_of(request, tours, finishes))
        if lower_bound < math.inf:
            check_bound(lower_bound, value)
        bound = value if no_later(value, lower_bound) else float(lower_bound)
        return cls(tours, finishes, bound, method, value)

    @property
    def makespan(self) -> float:
        return max(self.finishes)

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no tours have a lower value."""
        return self.lower_bound >= self.value
