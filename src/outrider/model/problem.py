"""What is known beforehand (`Problem`), and the truth that policies never see (`Scenario`)."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from statistics import median
from typing import Self

import numpy as np

from outrider.basics.choices import Kind, Objective
from outrider.basics.errors import InputError
from outrider.basics.numbers import Flags, Floats
from outrider.basics.seeds import damage_generator
from outrider.basics.wording import some_of, suggestion
from outrider.model.calendar.calendar import ALWAYS, Calendar, Crew, daylight_of, shifts_of
from outrider.model.calendar.daylight import Corners, corners_of
from outrider.model.calendar.spans import Spans
from outrider.model.objectives import check_objective
from outrider.model.travel.drone_networks import network_for, slow_landings_of, together
from outrider.model.travel.network import MAX_TIME, Network
from outrider.model.vehicles.evaluator import IN_RANGE, with_rounding
from outrider.model.vehicles.fleet import KINDS, Fleet, FleetVehicle, truck_capacities, with_limits
from outrider.model.vehicles.vehicle_type import VehicleType

DEPOT = 0


@dataclass(frozen=True)
class Place:
    """A depot or a village.

    - `id` is its name, which no other place of the problem may have.
    - `x` and `y` are its position, if it has one. On a map, they are its longitude and latitude.
    - `service` is the time that a truck needs to unload there if the village is damaged.
    - `truck_only` is True for a village that cannot be judged from the air.
    - `damage_probability` is the user's own estimate, from 0 to 1, or None if there is none.
    - `demand` is the aid that it needs if it is damaged, in the unit of the trucks' capacity.
    - `depot` is True for a place that is no village. The first place of a problem and each
      vehicle's base count as depots without being marked so.
    - `people` is the weight of its wait for aid, or None if that is not known.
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
    """All that is known before anybody sets out: the places, the travel times and the fleet.

    - `places` lists the depot first. Policies and solvers refer to a place by its position in this
      tuple, so the depot is 0.
    - `network` holds the trucks' travel times, with the places in the same order.
    - `fleet` holds the trucks and the drones.
    - `drone_network` holds the drones' travel times. If it is None, they use `network`. Either way,
      a drone needs `1 / fleet.alpha` of those times, unless it has a speed of its own.
    - `geographic` says that the places lie on a map. All times are then in minutes.
    - `name` labels the problem in results.
    - `objective` is what a plan is judged by: "last-return", "last-delivery" or "waiting".
    - `calendar` holds what the options `start`, `shift` and `nights` say, or is None without them.

    A problem does not say which villages are damaged. A `Scenario` adds that.
    """

    places: tuple[Place, ...]
    network: Network
    fleet: Fleet
    drone_network: Network | None = None
    geographic: bool = False
    name: str = ""
    objective: Objective = "last-return"
    calendar: Calendar | None = None

    def __post_init__(self) -> None:
        check_objective(self.objective)
        object.__setattr__(self, "places", self._with_bases_marked())
        if not self.villages:
            raise InputError("There are no villages. List at least one place beside the depot.")
        if len(self.index) < len(self.places):
            repeated = [repr(id_) for id_, count in Counter(self.ids).items() if count > 1]
            raise InputError(f"The id {some_of(repeated)} is used twice. Make each id distinct.")
        for network in (self.network, self._flown):
            if len(network) != len(self.places):
                raise InputError(
                    f"There are {len(self.places)} places but travel times for {len(network)}. "
                    "Give one row and one column for each place, the depot first."
                )
        if not self.fleet.trucks and self.beyond_drones:
            names = some_of(repr(self.ids[village]) for village in sorted(self.beyond_drones))
            raise InputError(f"No drone can take {names}, and there are no trucks. Add a truck.")

    def _with_bases_marked(self) -> tuple[Place, ...]:
        """Return the places with each base marked as a depot, to stay one under any fleet."""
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
        """The id of each place, in the order of `places`."""
        return tuple(place.id for place in self.places)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position in `places` of each id."""
        return {id_: position for position, id_ in enumerate(self.ids)}

    @cached_property
    def villages(self) -> frozenset[int]:
        """The positions of all places that are not depots."""
        return frozenset(n for n, place in enumerate(self.places) if n != DEPOT and not place.depot)

    @cached_property
    def service(self) -> Floats:
        """The time that a truck needs to unload at each place, by position. It is 0 at a depot."""
        return self._of_villages([place.service for place in self.places])

    @cached_property
    def demand(self) -> Floats:
        """The aid that each place needs if it is damaged, by position. It is 0 at a depot."""
        return self._of_villages([place.demand for place in self.places])

    @cached_property
    def people(self) -> Floats:
        """The people at each place, by position. A depot has none.

        A village with no number counts as the median of the others, or as 1 if none has a number.
        """
        given = [self.places[village].people for village in self.villages]
        usual = median([number for number in given if number is not None] or [1.0])
        return self._of_villages(
            [usual if place.people is None else place.people for place in self.places]
        )

    def _of_villages(self, values: list[float]) -> Floats:
        """Return one value for each place as an array, with those of the depots set to 0."""
        villages = self.villages
        return np.array([value if n in villages else 0 for n, value in enumerate(values)], float)

    @cached_property
    def beyond_drones(self) -> frozenset[int]:
        """The villages that a truck must take: `truck_only`, or out of every drone's range."""
        return frozenset.intersection(*(drone.cannot_take for drone in self._drone_types))

    def in_range(self, village: int) -> bool:
        """Return whether some drone can reach the village at this position and return.

        It must do so on one battery, and may take the quickest way through other places.
        """
        return any(village not in drone.out_of_range for drone in self._drone_types)

    @property
    def limited_range(self) -> bool:
        """Whether some drone has a limited endurance."""
        return any(drone.on_battery for drone in self._drone_types)

    def network_of(self, kind: Kind) -> Network:
        """Return the network on which a "truck" or the first "drone" travels.

        The drones' network includes their look at each village. Multiply its times by `pace(kind)`.
        """
        return self._types_by_kind[kind].network

    def pace(self, kind: Kind) -> float:
        """Return the factor on the times of `network_of(kind)` for the first vehicle of `kind`."""
        return self._types_by_kind[kind].pace

    def time(self, kind: Kind, origin: int, target: int) -> float:
        """Return how long the first vehicle of `kind` needs from `origin` to `target`.

        `kind` is "truck" or "drone", and both places are positions in `places`.
        """
        return self._types_by_kind[kind].time(origin, target)

    @cached_property
    def _types_by_kind(self) -> dict[Kind, VehicleType]:
        """The type of each kind's first listed vehicle, or else one with the fleet's values."""
        first = {
            vehicle.kind: self._types_by_name[vehicle.name] for vehicle in self.fleet.vehicles[::-1]
        }
        return {kind: first.get(kind) or self._type_of(FleetVehicle(kind, kind)) for kind in KINDS}

    @cached_property
    def _types_by_name(self) -> dict[str, VehicleType]:
        """The type of each listed vehicle. Vehicles that are alike share one, and so its tables."""
        alike: dict[tuple[FleetVehicle, Network, Spans], VehicleType] = {}
        types = {}
        for vehicle in self.fleet.vehicles:
            flown = network_for(self._flown, vehicle.name)
            key = replace(vehicle, name=vehicle.kind), flown, self._shifts_of(vehicle)
            types[vehicle.name] = alike[key] = alike.get(key) or self._type_of(vehicle)
        return types

    @cached_property
    def _drone_types(self) -> tuple[VehicleType, ...]:
        """The distinct types of the listed drones, or else the one with the fleet's values."""
        listed = dict.fromkeys(
            vehicle for vehicle in self._types_by_name.values() if not vehicle.delivers
        )
        return tuple(listed) or (self._types_by_kind["drone"],)

    @cached_property
    def _flown(self) -> Network:
        """The drones' networks, with the look added to every leg that ends at a village."""
        fleet, given = self.fleet, self.drone_network or self.network
        if not fleet.look_time or len(given) != len(self.places):
            return given

        @cache
        def with_looks(network: Network, speed: float) -> Network:
            return network._with_stays(self._of_villages([fleet.look_time * speed] * len(given)))

        by_drone = {
            drone.name: with_looks(network_for(given, drone.name), drone.speed or fleet.alpha)
            for drone in fleet.vehicles[fleet.trucks :] or [FleetVehicle("drone", "drone")]
        }
        return together(next(iter(by_drone.values())), by_drone, slow_landings_of(given))

    def _carrier_of(self, vehicle: FleetVehicle) -> FleetVehicle | None:
        return next((other for other in self.fleet.vehicles if other.name == vehicle.carrier), None)

    @cached_property
    def _corners(self) -> Corners:
        points = [(p.x, p.y) for p in self.places if p.x is not None and p.y is not None]
        return corners_of(points) if self.geographic and points else ()

    def _shifts_of(self, vehicle: FleetVehicle) -> Spans:
        if self.calendar is None:
            return ALWAYS
        crews = (
            listed and Crew(listed.name, listed.kind, listed.shift, listed.available_from)
            for listed in (vehicle, self._carrier_of(vehicle))
        )
        return shifts_of(self.calendar, self._corners, *crews)

    def _type_of(self, vehicle: FleetVehicle) -> VehicleType:
        vehicle_type, shifts = self._type_round_the_clock(vehicle), self._shifts_of(vehicle)
        if self.calendar is None or shifts == ALWAYS:
            return vehicle_type
        in_the_field = vehicle.carrier or (
            vehicle_type.delivers and self.calendar.nights == "field"
        )
        return replace(
            vehicle_type, shifts=np.array(shifts, np.float64), sleeps_at_base=not in_the_field
        )

    def _type_round_the_clock(self, vehicle: FleetVehicle) -> VehicleType:
        fleet, carrier = self.fleet, self._carrier_of(vehicle)
        base_id = vehicle.base if carrier is None else carrier.base
        base = DEPOT if base_id is None else self.index[base_id]
        if vehicle.kind == "drone":
            full_battery = float(vehicle.endurance or fleet.endurance)
            pace = 1 / float(vehicle.speed or fleet.alpha)
            endurance = full_battery * (1 - (fleet.battery_reserve or 0) / 100)
            return VehicleType(
                network_for(self._flown, vehicle.name),
                pace=pace,
                base=base,
                delivers=False,
                endurance=endurance,
                turnaround=float(fleet.swap_time) if endurance < math.inf else 0.0,
                cannot_judge=frozenset(v for v in self.villages if self.places[v].truck_only),
                reserve=full_battery - endurance if full_battery < math.inf else 0.0,
                look=float(fleet.look_time),
                carrier=vehicle.carrier,
                takeoff_time=0.0 if vehicle.carrier is None else float(fleet.takeoff_time),
                slow_landings=slow_landings_of(self._flown),
            )
        truck = VehicleType(self.network, 1 / float(vehicle.speed or 1), base, delivers=True)
        capacity = float(vehicle.capacity or fleet.capacity)
        if capacity == math.inf or self.demand.sum() < capacity:  # it can never run out
            return truck
        too_much = self.demand > with_rounding(capacity, IN_RANGE)
        return replace(
            truck,
            capacity=capacity,
            turnaround=float(fleet.reload_time),
            cannot_serve=frozenset(np.flatnonzero(too_much & ~self._divisible).tolist()),
        )

    @cached_property
    def _divisible(self) -> Flags:
        capacities = truck_capacities(self.fleet) or [math.inf]
        if self.fleet.split and min(capacities) <= self.demand.sum():
            return self.demand > 0
        return self.demand > with_rounding(max(capacities), IN_RANGE)

    @cached_property
    def _has_loads(self) -> bool:
        return any(vehicle.capacity < math.inf for vehicle in vehicle_types(self))

    @cached_property
    def _without_loads(self) -> Self:
        return self.with_fleet(with_limits(self.fleet, float, lambda _: math.inf))

    @cached_property
    def _has_shifts(self) -> bool:
        return self.calendar is not None and any(v.has_shifts for v in vehicle_types(self))

    @cached_property
    def _without_shifts(self) -> Self:
        return replace(self, calendar=None)

    @cached_property
    def _as_if_no_nights(self) -> Self:
        too_far = frozenset[int]().union(*(drone.beyond_a_day for drone in self._drone_types))
        if not (too_far & self.villages and self.fleet.trucks):
            return self._without_shifts
        places = (
            replace(p, truck_only=True) if n in too_far else p for n, p in enumerate(self.places)
        )
        return replace(self, places=tuple(places), calendar=None)

    def with_fleet(self, fleet: Fleet) -> Self:
        """Return a copy of the problem that has this `fleet`."""
        return replace(self, fleet=fleet)

    def with_damage(self, ids: Iterable[str]) -> "Scenario":
        """Return the scenario in which exactly the villages with these `ids` are damaged."""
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
        """Return a scenario in which each village is damaged independently with `probability`.

        If that is None, each village has its own `damage_probability`, or 0 if it has none. The
        same `seed` gives the same damage. A policy that calls this while it decides draws from a
        stream of its own, so that it cannot learn the true damage by guessing the seed.
        """
        if probability is not None:
            check_probability(probability, "The damage probability")
        draw = damage_generator(seed).random
        priors = [place.damage_probability or 0.0 for place in self.places]
        chances = priors if probability is None else [probability] * len(priors)
        return Scenario(self, frozenset(v for v in sorted(self.villages) if draw() < chances[v]))


# These are functions and not methods of `Problem`, so that they stay out of the public surface.


def vehicle_type(problem: Problem, kind: Kind, name: str | None = None) -> VehicleType:
    """Return the type of the listed vehicle with this `name`, or else of the first of `kind`."""
    return (name and problem._types_by_name.get(name)) or problem._types_by_kind[kind]


def vehicle_types(problem: Problem) -> list[VehicleType]:
    """Return the type of each of the fleet's vehicles, in the order of their numbers."""
    fleet = problem.fleet
    return [
        vehicle_type(problem, *kind_and_name)
        for kind_and_name in zip(fleet.kinds, fleet.names, strict=True)
    ]


def flown_networks(problem: Problem) -> Network:
    """Return the networks of all drones, with their looks, for `each_changed` to work on."""
    return problem._flown


def with_networks(problem: Problem, driven: Network, flown: Network) -> Problem:
    """Return the problem with `driven` as the trucks' network and `flown` as the drones'.

    `flown` must be made from `flown_networks`, and so include the looks already.
    """
    fleet = replace(problem.fleet, look_time=0.0)
    return replace(problem, network=driven, drone_network=flown, fleet=fleet)


def positions_of(problem: Problem) -> Floats:
    """Return the coordinates of the places, as one row of x and y for each."""
    return np.array([(place.x, place.y) for place in problem.places], dtype=np.float64)


def has_priors(problem: Problem) -> bool:
    """Return whether every village has a damage probability."""
    return all(problem.places[v].damage_probability is not None for v in problem.villages)


def has_prior_pattern(problem: Problem) -> bool:
    """Return whether some villages are estimated to be more likely damaged than others."""
    return len({problem.places[v].damage_probability for v in problem.villages} - {None}) > 1


def place_flags(problem: Problem, places: Iterable[int]) -> Flags:
    """Return, for each of the problem's places, whether its position is among these."""
    flags = np.zeros(len(problem.places), dtype=np.bool_)
    flags[np.fromiter(places, np.int64)] = True
    return flags


def has_people(problem: Problem) -> bool:
    """Return whether the number of people is given for at least one village."""
    return any(problem.places[village].people is not None for village in problem.villages)


def has_loads(problem: Problem) -> bool:
    """Return whether some truck can run out of aid."""
    return problem._has_loads


def divisible(problem: Problem) -> Flags:
    """Return, for each place, whether several visits may each bring a part of its demand.

    With `Fleet.split`, that is any demand, if some truck can run out. Without it, it is only a
    demand that no truck holds.
    """
    return problem._divisible


def without_loads(problem: Problem) -> Problem:
    """Return the problem with trucks that never run out of aid."""
    return problem._without_loads if has_loads(problem) else problem


def has_shifts(problem: Problem) -> bool:
    """Return whether there are times at which some vehicle does not work."""
    return problem._has_shifts


def without_shifts(problem: Problem) -> Problem:
    """Return the problem with crews who never rest."""
    return problem._without_shifts if has_shifts(problem) else problem


def as_if_no_nights(problem: Problem) -> Problem:
    """Return the problem `without_shifts`, but so that its plans can be followed in shifts.

    A village that is more than a day's flight for some drone is left to the trucks.
    """
    return problem._as_if_no_nights if has_shifts(problem) else problem


def daylight_in(problem: Problem, calendar: Calendar) -> Spans:
    """Return the minutes of the `calendar` at which the sun is up, or `ALWAYS` if there is no map."""
    return daylight_of(calendar, problem._corners) if problem._corners else ALWAYS


def is_light(problem: Problem, calendar: Calendar, since: float, until: float) -> bool:
    """Return whether the sun is up for all the time between these minutes of the `calendar`."""
    return any(rise <= since and until <= sets for rise, sets in daylight_in(problem, calendar))


@dataclass(frozen=True)
class Scenario:
    """A `problem` together with its true damage, which a policy never sees.

    `damaged` holds the positions in `problem.places` of the villages that are damaged. To name them
    by id, use `Problem.with_damage`; to draw them at random, `Problem.sample_damage`.
    """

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
        if unknown := self.damaged - self.problem.villages:
            raise InputError(
                f"{some_of(map(repr, unknown))} is no village's position. "
                "To name damaged villages by id, use Problem.with_damage."
            )
        if self.damaged and not self.problem.fleet.trucks:
            raise InputError(
                "Some villages are damaged, but there are no trucks, and drones bring no aid. "
                "Give --trucks 1 or more, or ignore the damage with --damage-probability 0."
            )

    @property
    def damaged_ids(self) -> list[str]:
        """The ids of the damaged villages, in the order of `problem.places`."""
        return [self.problem.ids[village] for village in sorted(self.damaged)]


def check_probability(probability: float, what: str) -> None:
    """Raise an `InputError` unless `probability` is from 0 to 1. `what` names it in the message."""
    if not 0 <= probability <= 1:
        raise InputError(f"{what} is {probability:g}. Give a number from 0 to 1.")
