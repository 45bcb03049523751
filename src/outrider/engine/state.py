"""What a policy is shown: all that has been observed so far, and nothing that is still unseen."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self

from outrider.basics.choices import Kind
from outrider.basics.released_tuples import Extended
from outrider.model.demands import Lacking, with_needs
from outrider.model.problem import DEPOT, Problem
from outrider.model.vehicles.trips import Tour, with_swaps
from outrider.solver.request import Request, Start, type_of

Replan = Literal["delay", "roads", "vehicles", "villages"]
"""Why a plan no longer holds. Only after a "delay" can the orders still be followed."""


class _Vehicle(NamedTuple):
    number: int
    kind: Kind
    node: int
    ready: float
    moving: bool
    stops: Tour
    battery: float


class Vehicle(Extended, _Vehicle):
    """One truck or drone, as a policy sees it. Places are positions in `problem.places`.

    - `number` is its position in `State.vehicles`, and the key for its orders.
    - `kind` is "truck" or "drone". A helicopter is a truck here, since it brings aid.
    - `node` and `ready` are the place and the time from which it can follow new orders.
    - `moving` says that it is still on the leg that ends at `node`.
    - `stops` is what is left of its orders, with its base wherever it swaps or reloads.
    - `battery` is how long an aircraft can still fly from `node`, and infinite if there is no limit.
    - `base` is the place where it starts and ends.
    - `load` is the aid on a truck, and infinite if it cannot run out.
    - `name` is its call sign in a fleet that lists its vehicles, and otherwise None.
    - `carrier` is the number of the truck on which a drone rides, and otherwise None.
    - `meet` is the place where a carried drone in the air is to meet its truck. While the drone is
      aboard, that is None, and it is where the truck is.
    - `launched_at` is the place where a carried drone in the air took off, and otherwise None.

    The fields from `base` on are attributes only: as a tuple, a vehicle has the first seven.
    """

    base: int = DEPOT
    load: float = math.inf
    name: str | None = None
    carrier: int | None = None
    meet: int | None = None
    launched_at: int | None = None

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
        launched_at: int | None = None,
    ) -> Self:
        """Return a vehicle with these fields. Those from `base` on are given by keyword."""
        self = tuple.__new__(cls, (number, kind, node, ready, moving, stops, battery))
        if base != DEPOT or load != math.inf or name is not None:
            vars(self).update(base=base, load=load, name=name)
        if carrier is not None:
            vars(self).update(carrier=carrier, meet=meet, launched_at=launched_at)
        return self

    @property
    def idle(self) -> bool:
        """Whether it stands and has no orders."""
        return not self.moving and not self.stops

    @property
    def home(self) -> bool:
        """Whether it stands at its base and has no orders."""
        return self.idle and self.node == self.base

    @property
    def start(self) -> Start:
        """Where, when and with what battery and load it can take new orders, for a `Request`."""
        return Start(self.kind, self.node, self.ready, self.battery, load=self.load, name=self.name)


@dataclass(frozen=True, slots=True)
class State:
    """All that a policy knows when it decides.

    - `problem` is what was known beforehand. Villages are positions in `problem.places`.
    - `time` is the time since the start.
    - `vehicles` holds every `Vehicle`, in the order of their numbers.
    - `unseen`, `intact`, `damaged` and `served` are sets of villages, and each village is in
      exactly one. `damaged` villages wait for a truck, and `served` ones have had one. A village that
      no vehicle can serve is in none, and no policy need see to it.
    - `found` holds the villages that were found damaged since the last decision.
    - `memory` is a dict for the policy's own use. It is empty at the first decision, and kept
      between decisions. A live mission stores it as JSON.
    - `replan` says why the plan no longer holds: "delay", "roads", "vehicles" or "villages". In a
      simulation it is None, unless a truck is late or a blockage is found. `problem` then has the times
      with the known blockages, and takes the other roads to be open.
    - `lacking` maps each `damaged` village that has had a part of its aid to what it still lacks.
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
    lacking: Lacking = field(default_factory=dict)

    @property
    def trucks(self) -> tuple[Vehicle, ...]:
        """The trucks among `vehicles`, in the order of their numbers."""
        return tuple(vehicle for vehicle in self.vehicles if vehicle.kind == "truck")

    @property
    def drones(self) -> tuple[Vehicle, ...]:
        """The drones among `vehicles`, in the order of their numbers."""
        return tuple(vehicle for vehicle in self.vehicles if vehicle.kind == "drone")

    @property
    def open(self) -> frozenset[int]:
        """The villages that may still need a truck: those that are unseen or damaged."""
        return self.unseen | self.damaged

    def request(
        self, vehicles: Iterable[Vehicle], villages: Iterable[int], *, warm: bool = False
    ) -> Request:
        """Return the `Request` for `vehicles` to visit `villages`, starting from where they are.

        Villages that are known to be damaged must go to a truck, for what they still lack. With
        `warm`, the search starts from the vehicles' present orders, if they have any, which is far
        quicker. Pass the request to `solver.solve`, whose tours are in the order of `vehicles`.
        """
        vehicles, villages = tuple(vehicles), frozenset(villages)
        warm = warm and any(vehicle.stops for vehicle in vehicles)
        return Request(
            with_needs(self.problem, self.lacking),
            tuple(vehicle.start for vehicle in vehicles),
            villages,
            for_trucks=villages & self.damaged,
            intact=villages - self.unseen - self.damaged,
            warm_start=tuple(vehicle.stops for vehicle in vehicles) if warm else None,
        )


def must_plan_afresh(state: State) -> bool:
    """Return whether the policy has no plan yet, or one for other roads, vehicles or villages."""
    return not state.memory or state.replan not in (None, "delay")


def work_for(state: State, vehicles: Iterable[Vehicle]) -> frozenset[int]:
    """Return the villages at which at least one of these vehicles has something to do."""
    types = {type_of(state.problem, vehicle) for vehicle in vehicles}
    return frozenset[int]().union(
        *(vehicle_type.of_use(state.unseen, state.damaged) for vehicle_type in types)
    )


def as_followed(problem: Problem, vehicle: Vehicle, stops: Iterable[int]) -> Tour:
    """Return `stops` with the vehicle's battery swaps, just where the evaluator planned them."""
    vehicle_type = type_of(problem, vehicle)
    if not vehicle_type.flies_sorties:
        return tuple(stops)
    at = vehicle_type.position(vehicle.node, vehicle.ready, vehicle.battery)
    return with_swaps(vehicle_type, vehicle_type.plan_profile, at, stops)
