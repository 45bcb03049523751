"""What is known beforehand (`Problem`), and the truth that policies never see (`Scenario`)."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from statistics import median
from typing import Self

import numpy as np

from outrider.basics.choices import Kind, Objective, RouteKind
from outrider.basics.errors import InputError
from outrider.basics.numbers import Flags, Floats
from outrider.basics.seeds import damage_generator
from outrider.basics.wording import some_of, suggestion
from outrider.model.calendar.calendar import ALWAYS, Calendar, Crew, daylight_of, shifts_of
from outrider.model.calendar.daylight import Corners, corners_of
from outrider.model.calendar.spans import Spans
from outrider.model.objectives import check_objective
from outrider.model.travel.drone_networks import network_for, slow_landings_of, together
from outrider.model.travel.links import RiskyNetwork
from outrider.model.travel.network import MAX_TIME, Network
from outrider.model.travel.reach import avoiding, barred_from
from outrider.model.travel.true_roads import TrueRoads
from outrider.model.vehicles.builds import IN_THE_AIR, OPEN, USUAL_TRUCK, Access, Build
from outrider.model.vehicles.evaluator import IN_RANGE, with_rounding
from outrider.model.vehicles.fleet import (
    KINDS,
    Fleet,
    FleetVehicle,
    build_of,
    helicopters,
    listed,
    truck_capacities,
    weight_of,
    with_limits,
)
from outrider.model.vehicles.vehicle_type import VehicleType

DEPOT = 0
_GROUNDED = 1e-9  # the endurance of a helicopter that has no daylight


@dataclass(frozen=True)
class Place:
    """A depot, a village, or a point that vehicles only pass or look from.

    - `id` is its name, which no other place of the problem may have.
    - `x` and `y` are its position, if it has one. On a map, they are its longitude and latitude.
    - `service` is the time that a truck needs to unload there if the village is damaged.
    - `truck_only` is True for a village that cannot be judged from the air.
    - `damage_probability` is the user's own estimate, from 0 to 1, or None if there is none.
    - `demand` is the aid that it needs if it is damaged, in the unit of the trucks' capacity.
    - `depot` is True for a place that is no village. The first place of a problem and each
      vehicle's base count as depots without being marked so.
    - `people` is the weight of its wait for aid, or None if that is not known.
    - `max_weight` is that of the heaviest vehicle that can drive there, in tonnes. It is 0 if none can,
      and None if there is no limit. With `off_road_only`, only a 4x4 can.
    - `no_landing` is True where a helicopter can look, but cannot unload.
    - `handover` is the x and y of the spot where trucks leave its aid, if that is not in the village.
    - `junction` is True for a node of a graph that is no village, and that nobody need visit.
    - `stretch` is True for the point from which a drone checks a stretch of road. It is no village.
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
    max_weight: float | None = None
    off_road_only: bool = False
    no_landing: bool = False
    handover: tuple[float, float] | None = None
    junction: bool = False
    stretch: bool = False

    def __post_init__(self) -> None:
        if self.handover is not None:
            object.__setattr__(self, "handover", tuple(self.handover))
        if not (self.max_weight or 0) >= 0:
            raise InputError(f"{self.id!r} admits {self.max_weight:g} t. Give 0 or more.")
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
    - `networks` holds the times of the trucks that do not use `network`, by their build. `read` fills
      it in. A helicopter that it lacks flies as the drones do.
    - `straight_lines` says that no roads were given, so that trucks are timed along straight lines.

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
    networks: Mapping[Build, Network] = field(default_factory=dict)
    straight_lines: bool = False

    def __post_init__(self) -> None:
        check_objective(self.objective)
        object.__setattr__(self, "networks", self._with_every_build())
        object.__setattr__(self, "places", self._with_bases_marked())
        if not self.villages:
            raise InputError("There are no villages. List at least one place beside the depot.")
        if len(self.index) < len(self.places):
            repeated = [repr(id_) for id_, count in Counter(self.ids).items() if count > 1]
            raise InputError(f"The id {some_of(repeated)} is used twice. Make each id distinct.")
        for network in (self.network, self._flown, *self.networks.values()):
            if len(network) != len(self.places):
                raise InputError(
                    f"There are {len(self.places)} places but travel times for {len(network)}. "
                    "Give one row and one column for each place, the depot first."
                )
        if not self.fleet.trucks and (beyond := self.beyond_drones - self._cut_off):
            names = some_of(repr(self.ids[village]) for village in sorted(beyond))
            raise InputError(f"No drone can take {names}, and there are no trucks. Add a truck.")

    def _with_every_build(self) -> Mapping[Build, Network]:
        """Return the `networks` with the helicopters'. Refuse a truck that the roads were not read for."""
        by_build = any(not build.flies for build in self.networks)
        for truck in self.fleet.vehicles[: self.fleet.trucks] if by_build else ():
            if not truck.flies and build_of(truck) not in (*self.networks, USUAL_TRUCK):
                raise InputError(
                    f"The roads were not read for the weight and size of {truck.name!r}. List it "
                    "in the fleet's table, and read the region again."
                )
        if IN_THE_AIR in self.networks or not helicopters(self.fleet):
            return self.networks
        flown = self.drone_network or self.network
        nonstop = flown if flown.toward is None else Network(flown.times, flown.metric)
        return {**self.networks, IN_THE_AIR: nonstop}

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
        """The positions of all places that are no depots, junctions or stretches of road."""
        return frozenset(n for n, place in enumerate(self.places) if is_village(place, n))

    @cached_property
    def _stretches(self) -> frozenset[int]:
        return frozenset(n for n, place in enumerate(self.places) if place.stretch)

    @cached_property
    def _looked_at(self) -> frozenset[int]:
        return self.villages | self._stretches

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
        beyond = frozenset.intersection(*(drone.cannot_take for drone in self._drone_types))
        return beyond - waypoints(self)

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
        drones = dict.fromkeys(
            vehicle for vehicle in self._types_by_name.values() if not vehicle.delivers
        )
        return tuple(drones) or (self._types_by_kind["drone"],)

    @cached_property
    def _flown(self) -> Network:
        """The drones' networks, with the look added to every leg that ends at a village or a stretch."""
        fleet, given = self.fleet, self.drone_network or self.network
        if not fleet.look_time or len(given) != len(self.places):
            return given
        is_looked_at = place_flags(self, self._looked_at)

        @cache
        def with_looks(network: Network, speed: float) -> Network:
            return network._with_stays(np.where(is_looked_at, fleet.look_time * speed, 0.0))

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
            crew and Crew(crew.name, crew.flies, crew.shift, crew.available_from)
            for crew in (vehicle, self._carrier_of(vehicle))
        )
        return shifts_of(self.calendar, self._corners, *crews)

    def _type_of(self, vehicle: FleetVehicle) -> VehicleType:
        if vehicle.kind == "drone":
            if vehicle not in self._flying_types:
                self._flying_types[vehicle] = self._in_shifts(vehicle, self._drone_type(vehicle))
            return self._flying_types[vehicle]
        truck = self._unladen(vehicle)
        capacity = float(vehicle.capacity or self.fleet.capacity)
        if capacity == math.inf or self.demand.sum() < capacity:  # it can never run out
            return truck
        too_much = (self.demand > with_rounding(capacity, IN_RANGE)) & ~self._divisible
        return replace(
            truck,
            capacity=capacity,
            turnaround=max(truck.turnaround, float(self.fleet.reload_time)),
            cannot_serve=truck.cannot_serve.union(np.flatnonzero(too_much).tolist()),
        )

    def _in_shifts(self, vehicle: FleetVehicle, vehicle_type: VehicleType) -> VehicleType:
        if self.calendar is None or (shifts := self._shifts_of(vehicle)) == ALWAYS:
            return vehicle_type
        in_the_field = vehicle.carrier or (not vehicle.flies and self.calendar.nights == "field")
        return replace(
            vehicle_type, shifts=np.array(shifts, np.float64), sleeps_at_base=not in_the_field
        )

    def _base_of(self, vehicle: FleetVehicle) -> int:
        base = (self._carrier_of(vehicle) or vehicle).base
        return DEPOT if base is None else self.index[base]

    def _usable(self, endurance: float) -> tuple[float, float]:
        """Return the part of an aircraft's `endurance` that is planned with, and its reserve."""
        usable = float(endurance) * (1 - (self.fleet.battery_reserve or 0) / 100)
        return usable, endurance - usable if endurance < math.inf else 0.0

    def _drone_type(self, drone: FleetVehicle) -> VehicleType:
        fleet = self.fleet
        endurance, reserve = self._usable(drone.endurance or fleet.endurance)
        return VehicleType(
            network_for(self._flown, drone.name),
            pace=1 / float(drone.speed or fleet.alpha),
            base=self._base_of(drone),
            delivers=False,
            flies=True,
            endurance=endurance,
            turnaround=float(fleet.swap_time) if endurance < math.inf else 0.0,
            cannot_judge=frozenset(v for v in self._looked_at if self.places[v].truck_only),
            reserve=reserve,
            look=float(fleet.look_time),
            carrier=drone.carrier,
            takeoff_time=0.0 if drone.carrier is None else float(fleet.takeoff_time),
            slow_landings=slow_landings_of(self._flown),
        )

    @cached_property
    def _flying_types(self) -> dict[FleetVehicle, VehicleType]:
        return {}

    @cached_property
    def _unladen_types(self) -> dict[FleetVehicle, VehicleType]:
        return {}

    def _unladen(self, truck: FleetVehicle) -> VehicleType:
        """Return the truck's type with no limit on its load, since that depends on who can go where."""
        if truck in self._unladen_types:
            return self._unladen_types[truck]
        network = network_of_build(self, build_of(truck))
        pace, base = 1 / float(truck.speed or 1), self._base_of(truck)
        made = self._in_shifts(truck, VehicleType(network, pace, base, True, flies=truck.flies))
        endurance, reserve = self._usable(truck.endurance or math.inf)
        endurance = min(endurance, made.working_day) if truck.flies else endurance
        if endurance < math.inf:
            refuelling = max(truck.refuel_time or 0.0, self.fleet.reload_time)
            made = replace(made, endurance=endurance, reserve=reserve, turnaround=float(refuelling))
            made = replace(made, network=barred_from(network, made.too_far(self.service)))
        no_landing = (v for v in self.villages if truck.flies and self.places[v].no_landing)
        made = replace(made, cannot_serve=made.out_of_range.union(no_landing))
        self._unladen_types[truck] = made
        return made

    @cached_property
    def _limited_access(self) -> dict[int, Access]:
        """The access of each village that some vehicle may not be able to drive to."""
        return {
            n: Access.of(place.max_weight, place.off_road_only)
            for n, place in enumerate(self.places)
            if (place.max_weight is not None or place.off_road_only) and n in self.villages
        }

    @cached_property
    def _trucks(self) -> tuple[FleetVehicle, ...]:
        """The listed trucks, or else one with the fleet's values."""
        return self.fleet.vehicles[: self.fleet.trucks] or (FleetVehicle("truck", "truck"),)

    @cached_property
    def _cut_off(self) -> frozenset[int]:
        unserved = (self._unladen(truck).cannot_serve for truck in self._trucks)
        return self.villages.intersection(*unserved)

    @cached_property
    def _divisible(self) -> Flags:
        capacities = truck_capacities(self.fleet) or [math.inf]
        if min(capacities) == math.inf:
            return np.zeros(len(self.places), np.bool_)
        if self.fleet.split and min(capacities) <= self.demand.sum():
            return self.demand > 0
        return self.demand > with_rounding(1.0, IN_RANGE) * largest_loads(self)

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
    def _can_be_guarded(self) -> bool:
        trucks = list(map(self._unladen, self._trucks))
        ways = {(truck.network, truck.out_of_range) for truck in trucks}
        is_unsure = self._has_shifts or has_road_risk(self)
        return len(ways) == 1 and not (is_unsure or any(truck.flies for truck in trucks))

    @cached_property
    def _without_shifts(self) -> Self:
        def no_longer_than_a_day(vehicle: FleetVehicle) -> FleetVehicle:
            aircraft = self._types_by_name[vehicle.name]
            if not (aircraft.delivers and aircraft.endurance == aircraft.working_day < math.inf):
                return vehicle
            return replace(
                vehicle, endurance=aircraft.endurance / self._usable(1.0)[0] or _GROUNDED
            )

        vehicles = tuple(map(no_longer_than_a_day, self.fleet.vehicles))
        return replace(self, fleet=replace(self.fleet, vehicles=vehicles), calendar=None)

    @cached_property
    def _as_if_no_nights(self) -> Self:
        too_far = frozenset[int]().union(*(drone.beyond_a_day for drone in self._drone_types))
        if not (too_far & self.villages and self.fleet.trucks):
            return self._without_shifts
        places = (
            replace(p, truck_only=True) if n in too_far else p for n, p in enumerate(self.places)
        )
        return replace(self._without_shifts, places=tuple(places))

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


# These are functions and not methods of `Place` or `Problem`, to stay out of the public surface.


def is_village(place: Place, position: int) -> bool:
    """Return whether the place, at this position among all, is one that may need aid."""
    return position != DEPOT and not (place.depot or place.junction or place.stretch)


def depots(problem: Problem) -> frozenset[int]:
    """Return the depots and the bases."""
    return frozenset(n for n, place in enumerate(problem.places) if n == DEPOT or place.depot)


def waypoints(problem: Problem) -> frozenset[int]:
    """Return the junctions and the stretches of road, which are neither villages nor depots."""
    return frozenset(range(len(problem.places))) - problem.villages - depots(problem)


def stretches(problem: Problem) -> frozenset[int]:
    """Return the places from which a drone checks a stretch of road."""
    return problem._stretches


def looked_at(problem: Problem) -> frozenset[int]:
    """Return the places over which a drone pauses to look: the villages and the stretches of road."""
    return problem._looked_at


def has_road_risk(problem: Problem) -> bool:
    """Return whether some road is thought to be possibly blocked."""
    return any(isinstance(network, RiskyNetwork) for network in driven_networks(problem))


def driven_networks(problem: Problem) -> list[Network]:
    """Return each distinct network on the ground, as it was given. The problem's `network` is first."""
    by_build = (network for build, network in problem.networks.items() if not build.flies)
    return list(dict.fromkeys([problem.network, *by_build]))


def driven_by(problem: Problem) -> dict[str, Network]:
    """Return which of the `driven_networks` each truck on the ground uses, by its name."""
    trucks = (truck for truck in listed(problem.fleet) if not truck.flies)
    return {truck.name: problem.networks.get(build_of(truck), problem.network) for truck in trucks}


def with_driven(problem: Problem, changes: Mapping[Network, Network]) -> Problem:
    """Return the problem with some `driven_networks` replaced. What is known of the drones is kept."""
    if all(new is old for old, new in changes.items()):
        return problem
    by_build = {
        build: old if build.flies else changes.get(old, old)
        for build, old in problem.networks.items()
    }
    first = changes.get(problem.network, problem.network)
    flown = problem.drone_network or problem.network
    changed = replace(problem, network=first, networks=by_build, drone_network=flown)
    vars(changed).update(_flown=problem._flown, _flying_types=problem._flying_types)
    return changed


def with_handover(place: Place, point: tuple[float, float]) -> Place:
    """Return the village with its stop at this x and y. Trucks need no longer be admitted to it."""
    return replace(place, handover=point, max_weight=None, off_road_only=False)


def as_driven_to(place: Place) -> Place:
    """Return the place at the position that trucks drive to, which is that of any handover."""
    return replace(place, x=place.handover[0], y=place.handover[1]) if place.handover else place


def vehicle_type(problem: Problem, kind: RouteKind, name: str | None = None) -> VehicleType:
    """Return the type of the listed vehicle with this `name`, or else of the first of `kind`."""
    listed_type = name and problem._types_by_name.get(name)
    return listed_type or problem._types_by_kind["drone" if kind == "drone" else "truck"]


def vehicle_types(problem: Problem) -> list[VehicleType]:
    """Return the type of each of the fleet's vehicles, in the order of their numbers."""
    fleet = problem.fleet
    return [
        vehicle_type(problem, *kind_and_name)
        for kind_and_name in zip(fleet.kinds, fleet.names, strict=True)
    ]


def network_of_build(problem: Problem, build: Build) -> Network:
    """Return the times of the trucks of this build, who cannot enter a village that they are barred from."""
    return avoiding(problem.networks.get(build, problem.network), barred_by_access(problem, build))


def access_of(problem: Problem, village: int) -> Access:
    """Return which vehicles can drive into the village."""
    return problem._limited_access.get(village, OPEN)


def admits(access: Access, build: Build, fleet: Fleet) -> bool:
    """Return whether a vehicle of this `build` gets past a limit on the ground."""
    return build.flies or access.admits(weight_of(build, fleet), build.off_road)


def barred_by_access(problem: Problem, build: Build) -> frozenset[int]:
    """Return the villages whose access bars the trucks of this build."""
    limited = problem._limited_access.items()
    return frozenset(
        village for village, access in limited if not admits(access, build, problem.fleet)
    )


def with_each_driven(problem: Problem, change: Callable[[Network], Network]) -> Problem:
    """Return the problem after a `change` to each truck's network. If none changes, return `problem`."""
    old = {build: network_of_build(problem, build) for build in map(build_of, problem._trucks)}
    changed = {network: change(network) for network in dict.fromkeys(old.values())}
    if all(new is network for network, new in changed.items()):
        return problem
    networks = {build: changed[network] for build, network in old.items()}
    first, flown = next(iter(networks.values())), problem.drone_network or problem.network
    return replace(problem, network=first, networks=networks, drone_network=flown)


def cut_off(problem: Problem) -> frozenset[int]:
    """Return the villages that no vehicle can bring aid to."""
    return problem._cut_off


def beyond_reach(problem: Problem, truck: FleetVehicle) -> frozenset[int]:
    """Return the places that this truck cannot bring aid to, however little they need."""
    return problem._unladen(truck).cannot_serve


def servable(problem: Problem) -> frozenset[int]:
    """Return the villages that some vehicle can bring aid to."""
    return problem.villages - problem._cut_off if problem._cut_off else problem.villages


def only_to_look_at(problem: Problem) -> frozenset[int]:
    """Return the villages that are cut off, but that a drone from a base can look at."""
    drones = vehicle_types(problem)[problem.fleet.trucks :] if problem._cut_off else []
    seen = (problem._cut_off - drone.cannot_take for drone in drones if drone.carrier is None)
    return frozenset[int]().union(*seen)


def largest_loads(problem: Problem) -> Floats:
    """Return, for each place, the most that one truck can bring there. It is infinite if none can."""
    largest = np.zeros(len(problem.places))
    for truck in problem._trucks:
        able = ~place_flags(problem, problem._unladen(truck).cannot_serve)
        largest[able] = np.maximum(largest[able], truck.capacity or problem.fleet.capacity)
    return np.where(largest > 0, largest, math.inf)


def can_be_guarded(problem: Problem) -> bool:
    """Return whether the proofs that trucks end no later than `truck-only` apply to this fleet.

    They need crews who never rest, roads that are not at risk, and trucks that drive on one network
    and reach the same places.
    """
    return problem._can_be_guarded


def flown_networks(problem: Problem) -> Network:
    """Return the networks of all drones, with their looks, for `each_changed` to work on."""
    return problem._flown


def with_flown(problem: Problem, flown: Network) -> Problem:
    """Return the problem with `flown` as the drones' network.

    It must be made from `flown_networks`, and so include the looks already.
    """
    return replace(problem, drone_network=flown, fleet=replace(problem.fleet, look_time=0.0))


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
    by id, use `Problem.with_damage`; to draw them at random, `Problem.sample_damage`. `roads` holds
    what the options `blocked` and `travel_noise` say, or is None without them.
    """

    problem: Problem
    damaged: frozenset[int]
    roads: TrueRoads | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "damaged", frozenset(self.damaged))
        if unknown := self.damaged - self.problem.villages:
            if bases := unknown & depots(self.problem):
                raise InputError(
                    f"The depot {self.problem.ids[min(bases)]!r} is listed as damaged. "
                    "List villages only."
                )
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
