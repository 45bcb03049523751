"""What is known beforehand (`Problem`), and the truth that policies never see (`Scenario`)."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from outrider.model.errors import InputError, some_of, suggestion
from outrider.model.fleet import Fleet, Kind
from outrider.model.network import MAX_TIME, Network
from outrider.model.numbers import Floats
from outrider.model.seeds import damage_generator
from outrider.model.vehicle_type import VehicleType

DEPOT = 0


@dataclass(frozen=True)
class Place:
    """The depot or a village. On a map, `x` is the longitude and `y` the latitude.

    `service` is the time that a truck needs to unload if the village is damaged. A `truck_only`
    village cannot be judged from the air. `damage_probability` is the user's own estimate.
    """

    id: str
    x: float | None = None
    y: float | None = None
    service: float = 0.0
    truck_only: bool = False
    damage_probability: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.service <= MAX_TIME:
            raise InputError(f"{self.id!r} has service time {self.service:g}. Give 0 or more.")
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

    def __post_init__(self) -> None:
        object.__setattr__(self, "places", tuple(self.places))
        if len(self.places) < 2:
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
        return frozenset(range(1, len(self.places)))

    @cached_property
    def service(self) -> Floats:
        return np.array([0.0, *(place.service for place in self.places[1:])])

    @cached_property
    def beyond_drones(self) -> frozenset[int]:
        """Villages that a truck must take: marked so, or out of the drones' range."""
        return self._types["drone"].cannot_take

    def in_range(self, village: int) -> bool:
        """Whether a drone gets there and back on one battery, by the quickest way."""
        return village not in self._types["drone"].out_of_range

    @property
    def limited_range(self) -> bool:
        return self._types["drone"].limited

    def network_of(self, kind: Kind) -> Network:
        return self._types[kind].network

    def pace(self, kind: Kind) -> float:
        """What the times of `network_of(kind)` are multiplied by."""
        return self._types[kind].pace

    def time(self, kind: Kind, origin: int, target: int) -> float:
        """How long a vehicle of this kind needs from one place to another."""
        return self._types[kind].time(origin, target)

    @cached_property
    def _types(self) -> dict[Kind, VehicleType]:
        fleet = self.fleet
        drone = VehicleType(
            self.network if self.drone_network is None else self.drone_network,
            pace=1 / float(fleet.alpha),
            base=DEPOT,
            delivers=False,
            endurance=float(fleet.endurance),
            turnaround=float(fleet.swap_time) if fleet.endurance < math.inf else 0.0,
            cannot_judge=frozenset(v for v in self.villages if self.places[v].truck_only),
        )
        return {"truck": VehicleType(self.network, 1.0, DEPOT, delivers=True), "drone": drone}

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


def vehicle_type(problem: Problem, kind: Kind) -> VehicleType:
    """What a kind of vehicle can do. It is no method, so that it stays out of the public surface."""
    return problem._types[kind]


@dataclass(frozen=True)
class Scenario:
    """A problem, and the positions of the villages that really are damaged."""

    problem: Problem
    damaged: frozenset[int]

    def __post_init__(self) -> None:
        object.__setattr__(self, "damaged", frozenset(self.damaged))
        if DEPOT in self.damaged:
            raise InputError(
                f"The depot {self.problem.ids[DEPOT]!r} is listed as damaged. List villages only."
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
