"""What is known beforehand (`Problem`), and the truth that policies never see (`Scenario`)."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median
from typing import Self

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.basics.seeds import damage_generator
from outrider.basics.wording import some_of, suggestion
from outrider.model.fleet import KINDS, Fleet, FleetVehicle, Kind, with_limits
from outrider.model.network import MAX_TIME, Network
from outrider.model.objectives import Objective, check_objective
from outrider.model.rules.evaluator import IN_RANGE, with_rounding
from outrider.model.vehicle_type import VehicleType

DEPOT = 0


@dataclass(frozen=True)
class Place:
    """A depot or a village. On a map, `x` is the longitude and `y` the latitude.

    `service` is the time that a truck needs to unload if the village is damaged. A `truck_only`
    village cannot be judged from the air. `damage_probability` is the user's own estimate.
    `demand` is the aid that it needs if it is damaged, and `people` weigh its wait for that. The
    first place and each vehicle's base are a `depot` without being marked so.
    """

    id: str
    x: float | None = None
    y: float | None = None
    service: float = 0.0
    truck_only: bool = False
    damage_probability: float | None = None
    demand: float = 0.0
    depot: bool = False
    people: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.service <= MAX_TIME:
            raise InputError(f"{self.id!r} has service time {self.service:g}. Give 0 or more.")
        if not 0 <= self.demand <= MAX_TIME:
            raise InputError(f"{self.id!r} has the demand {self.demand:g}. Give 0 or more.")
        if self.people is not None and not 0 <= self.people <= MAX_TIME:
            raise InputError(f"{self.id!r} has {self.people:g} people. Give 0 or more.")
        if self.damage_probability is not None:
            check_probability(self.damage_probability, f"The damage probability of {self.id!r}")


@dataclass(frozen=True, eq=False)
class Problem:
    """Places, travel times and fleet. `places[0]` is the depot; a village is its position there.

    Drones use `drone_network`, or the trucks' `network` where there is none, and need
    `1 / fleet.alpha` of its times. Times of a `geographic` problem are minutes.
    """

    places: tuple[Place, ...]
    network: Network
    fleet: Fleet
    drone_network: Network | None = None
    geographic: bool = False
    name: str = ""
    objective: Objective = "last-return"

    def __post_init__(self) -> None:
        check_objective(self.objective)
        object.__setattr__(self, "places", self._with_bases_marked())
        if not self.villages:
            raise InputError("There are no villages. List at least one place beside the depot.")
        if len(self.index) < len(self.places):
            repeated = [repr(id_) for id_, count in Counter(self.ids).items() if count > 1]
            raise InputError(f"The id {some_of(repeated)} is used twice. Make each id distinct.")
        for network in (self.network, self.network_of("drone")):
            if len(network) != len(self.places):
                raise InputError(
                    f"There are {len(self.places)} places but travel times for {len(network)}. "
                    "Give one row and one column for each place, the depot first."
                )
        if not self.fleet.trucks and self.beyond_drones:
            names = some_of(repr(self.ids[village]) for village in sorted(self.beyond_drones))
            raise InputError(f"No drone can take {names}, and there are no trucks. Add a truck.")

    def _with_bases_marked(self) -> tuple[Place, ...]:
        """So that a base stays a depot when its vehicles are taken away."""
        places = list(self.places)
        positions = {place.id: n for n, place in enumerate(places)} if self.fleet.vehicles else {}
        for vehicle in self.fleet.vehicles:
            if vehicle.base is not None and vehicle.base not in positions:
                raise InputError(
                    f"The base of {vehicle.name!r}, {vehicle.base!r}, is not among the places."
                    + (suggestion(str(vehicle.base), positions) or " Add it, or correct the name.")
                )
            if vehicle.base is not None and (base := positions[vehicle.base]) != DEPOT:
                places[base] = replace(places[base], depot=True)
        return tuple(places)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.villages)} villages, {self.fleet}>"

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(place.id for place in self.places)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each id."""
        return {id_: position for position, id_ in enumerate(self.ids)}

    @cached_property
    def villages(self) -> frozenset[int]:
        return frozenset(n for n, place in enumerate(self.places) if n != DEPOT and not place.depot)

    @cached_property
    def service(self) -> Floats:
        return self._of_villages([place.service for place in self.places])

    @cached_property
    def demand(self) -> Floats:
        return self._of_villages([place.demand for place in self.places])

    @cached_property
    def people(self) -> Floats:
        """A village with no number counts as the median of the others, or as 1 if none has one."""
        given = [self.places[village].people for village in self.villages]
        usual = median([number for number in given if number is not None] or [1.0])
        return self._of_villages([usual if p.people is None else p.people for p in self.places])

    def _of_villages(self, values: list[float]) -> Floats:
        villages = self.villages
        return np.array([value if n in villages else 0 for n, value in enumerate(values)], float)

    @cached_property
    def beyond_drones(self) -> frozenset[int]:
        """Villages that a truck must take: marked so, or out of the drones' range."""
        return frozenset.intersection(*(drone.cannot_take for drone in self._drones))

    def in_range(self, village: int) -> bool:
        """Whether a drone gets there and back on one battery, by the quickest way."""
        return any(village not in drone.out_of_range for drone in self._drones)

    @property
    def limited_range(self) -> bool:
        return any(drone.on_battery for drone in self._drones)

    def network_of(self, kind: Kind) -> Network:
        return self._types[kind].network

    def pace(self, kind: Kind) -> float:
        """What the times of `network_of(kind)` are multiplied by, for the first of that kind."""
        return self._types[kind].pace

    def time(self, kind: Kind, origin: int, target: int) -> float:
        """How long the first vehicle of this kind needs from one place to another."""
        return self._types[kind].time(origin, target)

    @cached_property
    def _types(self) -> dict[Kind, VehicleType]:
        """Of each kind's first vehicle, or of the one that the fleet would have."""
        first = {vehicle.kind: self._listed[vehicle.name] for vehicle in self.fleet.vehicles[::-1]}
        return {kind: first.get(kind) or self._type_of(FleetVehicle(kind, kind)) for kind in KINDS}

    @cached_property
    def _listed(self) -> dict[str, VehicleType]:
        """By name. Vehicles that are alike share a type, and so its tables."""
        alike: dict[FleetVehicle, VehicleType] = {}
        types = {}
        for vehicle in self.fleet.vehicles:
            key = replace(vehicle, name=vehicle.kind)
            types[vehicle.name] = alike[key] = alike.get(key) or self._type_of(vehicle)
        return types

    @cached_property
    def _drones(self) -> tuple[VehicleType, ...]:
        listed = dict.fromkeys(own for own in self._listed.values() if not own.delivers)
        return tuple(listed) or (self._types["drone"],)

    @cached_property
    def _look(self) -> float:
        """In the network's time. Drones share one, so all but the fastest get more than they need."""
        fleet = self.fleet
        speeds = [drone.speed or fleet.alpha for drone in fleet.vehicles[fleet.trucks :]]
        return float(fleet.look_time * max(speeds, default=fleet.alpha))

    @cached_property
    def _flown(self) -> Network:
        network = self.network if self.drone_network is None else self.drone_network
        if not self._look or len(network) != len(self.places):
            return network
        return network._with_stays(self._of_villages([self._look] * len(self.places)))

    def _type_of(self, vehicle: FleetVehicle) -> VehicleType:
        fleet = self.fleet
        home = next((own for own in fleet.vehicles if own.name == vehicle.carrier), vehicle).base
        base = DEPOT if home is None else self.index[home]
        if vehicle.kind == "drone":
            full, pace = (
                float(vehicle.endurance or fleet.endurance),
                1 / float(vehicle.speed or fleet.alpha),
            )
            endurance = full * (1 - (fleet.battery_reserve or 0) / 100)
            return VehicleType(
                self._flown,
                pace=pace,
                base=base,
                delivers=False,
                endurance=endurance,
                turnaround=float(fleet.swap_time) if endurance < math.inf else 0.0,
                cannot_judge=frozenset(v for v in self.villages if self.places[v].truck_only),
                reserve=full - endurance if full < math.inf else 0.0,
                look=self._look * pace,
                carrier=vehicle.carrier,
                takeoff_time=0.0 if vehicle.carrier is None else float(fleet.takeoff_time),
            )
        truck = VehicleType(self.network, 1 / float(vehicle.speed or 1), base, delivers=True)
        capacity = float(vehicle.capacity or fleet.capacity)
        if capacity == math.inf or self.demand.sum() < capacity:  # it can never run out
            return truck
        too_much = np.flatnonzero(self.demand > with_rounding(capacity, IN_RANGE))
        return replace(
            truck,
            capacity=capacity,
            turnaround=float(fleet.reload_time),
            cannot_serve=frozenset(too_much.tolist()),
        )

    @cached_property
    def _has_loads(self) -> bool:
        return any(vehicle.capacity < math.inf for vehicle in vehicle_types(self))

    @cached_property
    def _without_loads(self) -> Self:
        return self.with_fleet(with_limits(self.fleet, float, lambda _: math.inf))

    def with_fleet(self, fleet: Fleet) -> Self:
        return replace(self, fleet=fleet)

    def with_damage(self, ids: Iterable[str]) -> "Scenario":
        """The scenario in which exactly these villages are damaged."""
        damaged = set()
        for id_ in ids:
            if id_ not in self.index:
                raise InputError(
                    f"The damaged village {id_!r} is not among the places."
                    + (suggestion(str(id_), self.ids) or " Add it, or correct the name.")
                )
            damaged.add(self.index[id_])
        return Scenario(self, frozenset(damaged))

    def sample_damage(self, probability: float | None, *, seed: int = 0) -> "Scenario":
        """Each village is damaged with this probability, or if None with its own."""
        if probability is not None:
            check_probability(probability, "The damage probability")
        draw = damage_generator(seed).random
        own = [place.damage_probability or 0.0 for place in self.places]
        chances = own if probability is None else [probability] * len(own)
        return Scenario(self, frozenset(v for v in sorted(self.villages) if draw() < chances[v]))


# These are no methods, so that they stay out of the public surface.


def vehicle_type(problem: Problem, kind: Kind, name: str | None = None) -> VehicleType:
    """What a listed vehicle can do, or else the first of its kind."""
    return (name and problem._listed.get(name)) or problem._types[kind]


def vehicle_types(problem: Problem) -> list[VehicleType]:
    """By vehicle number."""
    fleet = problem.fleet
    return [vehicle_type(problem, *own) for own in zip(fleet.kinds, fleet.names, strict=True)]


def with_networks(problem: Problem, driven: Network, flown: Network) -> Problem:
    """`flown` is made from `network_of("drone")`, and so has the looks in it already."""
    fleet = replace(problem.fleet, look_time=0.0)
    return replace(problem, network=driven, drone_network=flown, fleet=fleet)


def positions_of(problem: Problem) -> Floats:
    """Rows of x and y, by place."""
    return np.array([(place.x, place.y) for place in problem.places], dtype=np.float64)


def has_priors(problem: Problem) -> bool:
    return all(problem.places[v].damage_probability is not None for v in problem.villages)


def has_prior_pattern(problem: Problem) -> bool:
    """Whether some villages are estimated to be likelier damaged than others."""
    return len({problem.places[v].damage_probability for v in problem.villages} - {None}) > 1


def has_people(problem: Problem) -> bool:
    return any(problem.places[village].people is not None for village in problem.villages)


def has_loads(problem: Problem) -> bool:
    """Whether some truck can run out of aid."""
    return problem._has_loads


def without_loads(problem: Problem) -> Problem:
    return problem._without_loads if has_loads(problem) else problem


@dataclass(frozen=True)
class Scenario:
    """A problem, and the positions of the villages that really are damaged."""

    problem: Problem
    damaged: frozenset[int]

    def __post_init__(self) -> None:
        object.__setattr__(self, "damaged", frozenset(self.damaged))
        depots = self.damaged.intersection(range(len(self.problem.places))) - self.problem.villages
        if depots:
            raise InputError(
                f"The depot {self.problem.ids[min(depots)]!r} is listed as damaged. "
                "List villages only."
            )
        if strangers := self.damaged - self.problem.villages:
            raise InputError(
                f"{some_of(map(repr, strangers))} is no village's position. "
                "To name damaged villages by id, use Problem.with_damage."
            )
        if self.damaged and not self.problem.fleet.trucks:
            raise InputError(
                "Some villages are damaged, but there are no trucks, and drones bring no aid. "
                "Give --trucks 1 or more, or ignore the damage with --damage-probability 0."
            )

    @property
    def damaged_ids(self) -> list[str]:
        return [self.problem.ids[village] for village in sorted(self.damaged)]


def check_probability(probability: float, what: str) -> None:
    if not 0 <= probability <= 1:
        raise InputError(f"{what} is {probability:g}. Give a number from 0 to 1.")
