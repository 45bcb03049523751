"""What is known and what is presumed at one moment, and the problem that they make."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from outrider.basics.numbers import less, no_later
from outrider.engine.carrying import link_carriers
from outrider.engine.mover import Mover
from outrider.engine.roads.changes import Ways
from outrider.engine.roads.state import RoadState
from outrider.inputs.villages.sites import Skipped
from outrider.missions.log.clock import Times
from outrider.missions.state.known import Crew, Known, VillageState
from outrider.missions.state.partial_fleets import with_vehicles
from outrider.missions.state.presumed import Presumed, Track
from outrider.missions.state.regions import Regions
from outrider.missions.state.ways import driven_builds, ways_in
from outrider.model.problem import (
    DEPOT,
    Problem,
    barred_by_access,
    beyond_reach,
    network_of_build,
    vehicle_type,
    waypoints,
)
from outrider.model.travel.links import RoadChanges
from outrider.model.travel.reach import NO_WAY, side_of
from outrider.model.vehicles.builds import Build
from outrider.model.vehicles.fleet import FleetVehicle
from outrider.region.region import Region

_IN_THE_AIR = "look_time", "takeoff_time"  # the fleet's times that grow with the drones' pace


@dataclass
class Situation:
    """What is known and what is presumed at one moment, with all that follows from the two.

    `known` must stay as it is, since much is cached from it. `presumed` is changed in place, but a
    change of its pace calls for `at_new_pace`.
    """

    regions: Regions
    known: Known
    presumed: Presumed

    def at_new_pace(self) -> "Situation":
        """Return the same situation with nothing cached, for use after the pace has changed."""
        return Situation(self.regions, self.known, self.presumed)

    @property
    def now(self) -> float:
        """The minute up to which the vehicles have been tracked."""
        return self.presumed.minute

    @property
    def times(self) -> Times:
        """Puts minutes into words, as seen from `now`."""
        return Times(self.known.clock, self.regions.first.problem, self.now)

    @cached_property
    def without_road_changes(self) -> Region:
        """The region with any added villages, but with no road closed or slow."""
        return self.regions.region(self.known, with_road_changes=False)

    @cached_property
    def with_road_changes(self) -> Region:
        """The region with its places and its roads as they are now."""
        return self.regions.region(self.known, with_road_changes=True)

    @cached_property
    def problem(self) -> Problem:
        """The problem as it is now, at the learnt pace and with the aid that is still needed.

        Its fleet holds every vehicle that there ever was, lost ones included.
        """
        known, pace = self.known, self.presumed.pace
        places = list(known.places)
        for number, place in enumerate(places):
            if (needs := known.needs(number)) != place.demand or pace["unloading"] != 1:
                service = place.service * pace["unloading"]
                places[number] = replace(place, service=service, demand=needs)
            if self.with_road_changes.problem.places[number].truck_only and not place.truck_only:
                places[number] = replace(places[number], truck_only=True)
        slowed = {name: getattr(known.fleet, name) * pace["drone"] for name in _IN_THE_AIR}
        fleet = replace(known.fleet, **slowed)
        fleet = with_vehicles(fleet, map(self._vehicle, known.crews.values()))
        problem = self.regions.with_checks(self.with_road_changes.problem, known)
        calendar = problem.calendar and replace(
            problem.calendar, start=known.clock.origin, overtime=known.overtime
        )
        return self.regions.problem(
            replace(problem, places=tuple(places), fleet=fleet, calendar=calendar)
        )

    @property
    def region(self) -> Region:
        """The region as it is now, with `problem` as its problem and the stock that is left."""
        stock = tuple((self.name(base), left) for base, left in self.known.stock.items())
        return replace(self.with_road_changes, problem=self.problem, stock=stock)

    def _vehicle(self, crew: Crew) -> FleetVehicle:
        """Return the crew's vehicle at the learnt pace.

        If closures part a truck from its base, its base becomes the nearest depot that it can
        reach.
        """
        vehicle, pace = crew.vehicle, self.pace_of(crew.vehicle.name)
        if pace != 1:
            usual = self.known.fleet.alpha if crew.kind == "drone" else 1.0
            vehicle = replace(vehicle, speed=(vehicle.speed or usual) / pace)
        if not crew.flies and crew.base not in (
            side := self.reachable_from(crew.place, vehicle.name)
        ):
            times = self.ways_of(vehicle.name).network.times[crew.place]
            if depots := sorted(self.depots & side, key=times.item):
                vehicle = replace(vehicle, base=self.known.places[depots[0]].id)
        return vehicle

    def pace_of(self, vehicle: str) -> float:
        """Return the time that the vehicle takes to travel, as a multiple of what the user gave."""
        return self.presumed.pace.get(self.known.crews[vehicle].route_kind, 1.0)

    @cached_property
    def depots(self) -> frozenset[int]:
        """The places at which the trucks that drive are based."""
        return frozenset(
            [crew.base for crew in self.known.crews.values() if not crew.flies] or [DEPOT]
        )

    def changes_for(self, truck: str) -> RoadChanges:
        """Return the closures and delays that hold for this vehicle. None do in the air."""
        return self.regions.changes_for(self.known, self.known.crews[truck].build)

    def ways_of(self, truck: str, changes: RoadChanges | None = None) -> Ways:
        """Return the truck's ways as they are now, or else with just these `changes` to the roads."""
        build = self.known.crews[truck].build
        if changes is None or build.flies:
            return ways_in(self.with_road_changes, build)
        return self.regions.ways(self.known, build, changes)

    def road_state_of(self, truck: str, changes: RoadChanges | None = None) -> RoadState | None:
        """Return what is known of the truck's roads at risk: now, or else with just these `changes`."""
        changes = self.changes_for(truck) if changes is None else changes
        return self.regions.road_state(self.known, self.known.crews[truck].build, changes)

    def reachable_from(self, place: int, truck: str) -> frozenset[int]:
        """Return the places that this truck can reach from `place`, and come back from."""
        return self._side(place, self.known.crews[truck].build)

    def _side(self, place: int, build: Build) -> frozenset[int]:
        network = network_of_build(self.with_road_changes.problem, build)
        if place not in barred_by_access(self.with_road_changes.problem, build):
            return side_of(network, place)
        ways_out = np.where(np.arange(len(network)) == place, np.inf, network.times[place])
        nearest = int(ways_out.argmin())  # one that has got in can leave, but may not come back
        return (side_of(network, nearest) if ways_out[nearest] < NO_WAY else frozenset()) | {place}

    def served_by(self, truck: str, place: int) -> frozenset[int]:
        """Return the places that this truck can get to from `place`, and unload at."""
        crew = self.known.crews[truck]
        if not crew.flies:
            return self.reachable_from(place, truck) - barred_by_access(self.problem, crew.build)
        vehicle = self.problem.fleet.vehicles[self.problem.fleet.names.index(truck)]
        return self.reachable_from(crew.base, truck) - beyond_reach(self.problem, vehicle)

    @cached_property
    def supplied(self) -> list[tuple[int, frozenset[int]]]:
        """Each base, with the places that one class of the vehicles in service could serve from it.

        If no truck on the ground is in service, those that were count, since another can be added.
        """
        crews, in_service = self.known.crews, self.known.trucks_in_service
        flying = [name for name, crew in in_service.items() if crew.flies]
        builds = [crew.build for crew in in_service.values() if not crew.flies]
        builds = builds or [crew.build for crew in crews.values() if not crew.flies]
        if not (builds or flying):
            builds = driven_builds(self.problem)
        return [
            *(
                (depot, self._side(depot, b))
                for b in dict.fromkeys(builds)
                for depot in sorted(self.depots)
            ),
            *((crews[name].base, self.served_by(name, crews[name].base)) for name in flying),
        ]

    @cached_property
    def states(self) -> dict[int, VillageState]:
        """The state of each village, by its number. Depots and bases are left out."""
        known = self.known
        return {
            place: known.state_of(place)
            for place in range(len(known.places))
            if known.is_village(place)
        }

    def in_state(self, *states: VillageState) -> frozenset[int]:
        """Return the villages that are in any of these states."""
        return frozenset(village for village, state in self.states.items() if state in states)

    @cached_property
    def open(self) -> frozenset[int]:
        """The villages with work left: those not yet seen, and those that wait for aid."""
        return self.in_state("unknown", "damaged")

    def to_see(self, vehicle: str) -> frozenset[int]:
        """Return the unseen villages, and for a drone the places from which roads may yet be checked."""
        unseen, known = self.in_state("unknown"), self.known
        if known.crews[vehicle].kind != "drone":
            return unseen
        return unseen.union(waypoints(self.problem) - known.looked_from, known.checks)

    def may_run_out(self, load: float) -> bool:
        """Return whether the open villages may need more than `load` in all."""
        return not no_later(sum(map(self.known.needs, self.open)), load)

    def base_of(self, truck: str) -> int:
        """Return the place where the truck now reloads."""
        return vehicle_type(self.problem, "truck", truck).base

    def stock_for(self, truck: str) -> float:
        """Return what the truck's base has for it, which is infinite where nobody counts that.

        The trucks that are to reload there first take their fill.
        """
        base = self.base_of(truck)
        if base not in self.known.stock:
            return math.inf
        left = self.known.stock[base]
        for name in takewhile(lambda name: name != truck, self._queue_at(base)):
            left = less(left, less(self.known.crews[name].capacity, self.load_left(name)))
        return left

    def _queue_at(self, base: int) -> list[str]:
        """Return the trucks that stand at their base or are to go there next, the soonest first."""
        due = {}
        for name, crew in self.known.trucks_in_service.items():
            track = self.track(name)
            if crew.held is not None or self.base_of(name) != base:
                continue
            if track.stops[:1] == (base,) or (track.node == base and not track.stops):
                truck = vehicle_type(self.problem, "truck", name)
                due[name] = max(track.ready, self.now) + truck.time(track.node, base)
        return sorted(due, key=due.__getitem__)

    def kept_back(self, truck: str) -> float:
        """Return what a truck that cannot reload must keep for the urgent villages on its list."""
        if self.stock_for(truck):
            return 0.0
        track = self.track(truck)
        urgent = self.open.intersection(self.known.urgent, track.stops) - {track.node}
        return 0.0 if track.node in self.known.urgent else sum(map(self.known.needs, urgent))

    @cached_property
    def aid_in_hand(self) -> float:
        """The aid on the trucks and at the bases. It is infinite if any is not counted."""
        known = self.known
        if not known.stock:
            return math.inf
        trucks = known.trucks_in_service
        bases = {*map(self.base_of, trucks), *known.stock}
        at_bases = sum(known.stock.get(base, math.inf) for base in bases)
        return at_bases + sum(crew.load for crew in trucks.values())

    @property
    def is_short_of_aid(self) -> bool:
        """Whether the known damage within reach needs more than the aid in hand."""
        waiting = self.in_state("damaged") - self.cut_off
        return not no_later(sum(map(self.known.needs, waiting)), self.aid_in_hand)

    def load_left(self, truck: str) -> float:
        """Return what the truck has on board once any unloading that it has begun is over."""
        return less(self.known.crews[truck].load, self.track(truck).unloading or 0.0)

    @cached_property
    def cut_off(self) -> frozenset[int]:
        """The open villages that no vehicle can bring aid to from a base."""
        return self.open.difference(*(side for _, side in self.supplied))

    @property
    def not_placed(self) -> list[Skipped]:
        """The villages of the file that are not part of the mission, as for want of a position."""
        skipped = self.regions.first.skipped
        return [village for village in skipped if village.name not in self.known.index]

    def name(self, place: int) -> str:
        """Return the name of the place with this number."""
        return self.known.places[place].id

    def track(self, vehicle: str) -> Track:
        """Return the track of the vehicle with this name. It is no copy, so changes last."""
        return self.presumed.tracks[vehicle]

    def mover(self, vehicle: str) -> Mover:
        """Return a new `Mover` for the vehicle, to work out its way and its battery.

        It does not have the truck's real load. For that, use the movers of `Team.operation`.
        """
        crews = self.known.crews
        truck = crews[vehicle].carrier or vehicle
        names = dict.fromkeys([truck, *self.known.riders(truck), vehicle])
        movers = {name: self.track(name).mover(self.problem, crews[name].vehicle) for name in names}
        link_carriers(list(movers.values()))
        return movers[vehicle]

    def stands_still(self, vehicle: str) -> bool:
        """Return whether the vehicle is held, or waits for the clock to start.

        A carried drone also stands still if its truck is held or lost. An aircraft in the air never
        does.
        """
        crews = self.known.crews
        truck = crews[crews[vehicle].carrier or vehicle]
        waits = crews[vehicle].held is not None or not self.known.clock.running
        waits |= truck.held is not None or (truck.lost and truck is not crews[vehicle])
        return waits and self.track(vehicle).takeoff is None and not self._flies(vehicle)

    def _flies(self, vehicle: str) -> bool:
        """Return whether this is an aircraft with a base, and it is away from that base."""
        crew, track = self.known.crews[vehicle], self.track(vehicle)
        has_base = crew.flies and crew.carrier is None
        return has_base and (track.moving or track.node != crew.base)
