"""Everything that has been observed at one moment. It holds nothing of what is still unseen."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from outrider.basics.released_tuples import Extended
from outrider.model.fleet import Kind
from outrider.model.problem import DEPOT, Problem
from outrider.model.rules.trips import Tour, with_swaps
from outrider.solver.request import Request, Start, type_of

Replan = Literal["delay", "roads", "vehicles", "villages"]
"""What a mission has met that no plan allowed for. After a delay, the orders can still be followed."""


class _Vehicle(NamedTuple):
    number: int
    kind: Kind
    node: int
    ready: float
    moving: bool
    stops: Tour
    battery: float


class Vehicle(Extended, _Vehicle):
    """A vehicle can follow new orders from `node` at time `ready`.

    While it is `moving`, that is the end of the leg that it is on. `stops` is what is left of its
    orders, with its `base` wherever it swaps or reloads. `battery` is how long a drone can still
    fly from `node`. `load` is the aid on a truck, and infinite if it cannot run out. `name` is the
    call sign in a fleet that lists its vehicles.

    A carried drone has its truck's number as `carrier`. In the air it is to `meet` that truck at a
    place. Aboard, that is None, and it is where the truck is.
    """

    base: int = DEPOT
    load: float = math.inf
    name: str | None = None
    carrier: int | None = None
    meet: int | None = None

    def __new__(
        cls,
        number: int,
        kind: Kind,
        node: int,
        ready: float,
        moving: bool,
        stops: Tour,
        battery: float,
        *,
        base: int = DEPOT,
        load: float = math.inf,
        name: str | None = None,
        carrier: int | None = None,
        meet: int | None = None,
    ) -> Self:
        self = tuple.__new__(cls, (number, kind, node, ready, moving, stops, battery))
        if base != DEPOT or load != math.inf or name is not None:
            vars(self).update(base=base, load=load, name=name)
        if carrier is not None:
            vars(self).update(carrier=carrier, meet=meet)
        return self

    @property
    def idle(self) -> bool:
        """It stands, and has no orders."""
        return not self.moving and not self.stops

    @property
    def home(self) -> bool:
        return self.idle and self.node == self.base

    @property
    def start(self) -> Start:
        return Start(self.kind, self.node, self.ready, self.battery, load=self.load, name=self.name)


@dataclass(frozen=True, slots=True)
class State:
    """Villages are positions in `problem.places`, and each is in exactly one of four sets.

    `damaged` villages wait for a truck; `served` ones had one. `found` holds the damage that was
    discovered since the last decision. `memory` is the policy's own, empty at the first decision
    and kept between decisions; a live mission stores it as JSON. `replan` is None in a simulation.
    """

    problem: Problem
    time: float
    vehicles: tuple[Vehicle, ...]
    unseen: frozenset[int]
    intact: frozenset[int]
    damaged: frozenset[int]
    served: frozenset[int]
    found: frozenset[int]
    memory: dict[str, Any]
    replan: Replan | None = None

    @property
    def trucks(self) -> tuple[Vehicle, ...]:
        return tuple(vehicle for vehicle in self.vehicles if vehicle.kind == "truck")

    @property
    def drones(self) -> tuple[Vehicle, ...]:
        return tuple(vehicle for vehicle in self.vehicles if vehicle.kind == "drone")

    @property
    def open(self) -> frozenset[int]:
        """The villages that may still need a truck."""
        return self.unseen | self.damaged

    def request(
        self, vehicles: Iterable[Vehicle], villages: Iterable[int], *, warm: bool = False
    ) -> Request:
        """Ask how `vehicles` should cover `villages`, known damage by truck, from where they are.

        With `warm`, the search starts from their present orders, if any, which is far quicker.
        """
        vehicles, villages = tuple(vehicles), frozenset(villages)
        warm = warm and any(vehicle.stops for vehicle in vehicles)
        return Request(
            self.problem,
            tuple(vehicle.start for vehicle in vehicles),
            villages,
            for_trucks=villages & self.damaged,
            intact=villages - self.unseen - self.damaged,
            warm_start=tuple(vehicle.stops for vehicle in vehicles) if warm else None,
        )


def must_plan_afresh(state: State) -> bool:
    """Whether the policy has no plan, or one for other roads, vehicles or villages."""
    return not state.memory or state.replan not in (None, "delay")


def work_for(state: State, vehicles: Iterable[Vehicle]) -> frozenset[int]:
    """The villages at which at least one of these vehicles has something to do."""
    types = {type_of(state.problem, vehicle) for vehicle in vehicles}
    return frozenset[int]().union(*(own.of_use(state.unseen, state.damaged) for own in types))


def as_followed(problem: Problem, vehicle: Vehicle, stops: Iterable[int]) -> Tour:
    """A giant tour cut into trips, just as the evaluator cut it when it was planned."""
    own = type_of(problem, vehicle)
    if not own.on_battery:
        return tuple(stops)
    at = own.position(vehicle.node, vehicle.ready, vehicle.battery)
    return with_swaps(own, own.planned, at, stops)
