"""Shares out the vehicles and the villages, so that each policy gets a problem that it can solve.

With no road closed and nobody held, everybody is in one team.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from outrider.engine.carrying import Carrier
from outrider.engine.mover import Mover
from outrider.engine.operation import Operation
from outrider.missions.state.partial_fleets import STAND_IN, with_vehicles
from outrider.missions.state.situation import Situation
from outrider.missions.tracking.meetings import can_be_fetched
from outrider.model.fleet import FleetVehicle
from outrider.model.network import Network
from outrider.model.problem import Problem, vehicle_type
from outrider.model.rules.large_demands import in_parts, wholes, with_all_parts
from outrider.model.rules.trips import Tour

Role = Literal["relief", "stranded", "scouts", "idle"]
"""Trucks with a depot, and drones; trucks with none; drones where no such trucks go; the rest."""


@dataclass
class Team:
    situation: Situation
    role: Role
    vehicles: list[str]
    side: frozenset[int]  # the places that are its concern

    @property
    def key(self) -> str:
        return self.role if self.role in ("scouts", "idle") else f"{self.role} {min(self.side)}"

    @cached_property
    def problem(self) -> Problem:
        whole = self.situation.problem
        listed = [
            self._planned_as(own) for own in whole.fleet.vehicles if own.name in self.vehicles
        ]
        fleet = with_vehicles(whole.fleet, listed, replace(STAND_IN, capacity=math.inf))
        problem = replace(whole, fleet=fleet)
        if self.role == "stranded":
            # Its routes end where they will, which a free way home stands for.
            times = whole.network.times.copy()
            times[:, list(self.situation.depots)] = 0.0
            network = Network(times, False, whole.network.edges, whole.network.toward)
            return replace(problem, network=network, objective="last-return")
        return in_parts(self.situation.regions.problem(problem))

    def _planned_as(self, vehicle: FleetVehicle) -> FleetVehicle:
        crew, demand = self.situation.known.crews[vehicle.name], self.situation.problem.demand
        if crew.kind == "truck" and self.role != "relief":
            return replace(vehicle, capacity=math.inf)
        if crew.load < demand.sum() < crew.capacity:  # or it would count as never running out
            return replace(vehicle, capacity=float(demand.sum()))
        return vehicle

    def operation(self) -> Operation:
        """As a policy sees it, where a village that is being unloaded at is served."""
        situation, problem = self.situation, self.problem

        def in_state(state: Literal["unknown", "intact", "damaged", "served"]) -> frozenset[int]:
            return with_all_parts(problem, situation.in_state(state) & self.side)

        unseen, damaged, free = in_state("unknown"), in_state("damaged"), self._parts()
        unloading = {
            self._part(free, track.node, track.unloading)
            for name, track in situation.presumed.tracks.items()
            if track.unloading is not None and name in situation.known.in_service
        } & damaged
        if self.role == "scouts":
            types = [vehicle_type(problem, "drone", name) for name in self.vehicles]
            unseen = frozenset[int]().union(*(own.of_use(unseen, damaged) for own in types))
            damaged = frozenset()
        found = with_all_parts(problem, frozenset(situation.presumed.found))
        sets = unseen, in_state("intact"), damaged - unloading, in_state("served") | unloading
        movers = [self._mover(name, free) for name in self.vehicles]
        operation = Operation(problem, movers, *sets, sets[2] & found, situation.now)
        for truck in movers:
            if isinstance(truck, Carrier) and wholes(problem):
                self._meet_at_parts(truck)
        return operation

    def _meet_at_parts(self, truck: Carrier) -> None:
        """Of a village that needs several loads, at the part that the truck stops at."""
        way = (truck.node, *truck.stops)

        def ending(stops: Tour, ahead: Tour) -> Tour:
            met = (stop for stop in ahead if stops and self.village(stop) == stops[-1])
            return (*stops[:-1], *(list(met)[:1] or stops[-1:]))

        truck.launches = tuple(
            own._replace(at=way[-1 - own.left], stops=ending(own.stops, way[-1 - own.left :]))
            for own in truck.launches
            if own.left < len(way)
        )
        for drone in truck.drones.values():
            drone.stops = ending(drone.stops, way)
            if drone.meet is not None:
                drone.meet, landed = ending((drone.meet,), way)[0], not drone.stops
                drone.node = drone.meet if landed else drone.node

    def _mover(self, name: str, free: dict[int, list[int]]) -> Mover:
        situation = self.situation
        crew, track = situation.known.crews[name], situation.track(name)
        own = vehicle_type(self.problem, crew.kind, name)
        load = (
            max(0.0, crew.load - (track.unloading or 0.0)) if own.capacity < math.inf else math.inf
        )
        mover = track.mover(self.problem, crew.vehicle, load)
        meetings = {situation.track(drone).meet for drone in situation.known.riders(name)}
        stops = [
            stop
            for stop in track.stops
            if crew.carrier or stop in meetings & self.side or self._may_visit(stop, own.delivers)
        ]
        if isinstance(mover, Carrier) and len(stops) < len(track.stops):
            mover.launches = ()
        if own.delivers and free:
            stops = [self._part(free, stop, load) for stop in stops]
            mover.node = (
                stops[0]
                if track.stops[:1] == (track.node,)
                and stops
                and self.village(stops[0]) == track.node
                else mover.node
            )
        mover.stops = tuple(stops)
        return mover

    def _may_visit(self, place: int, by_road: bool) -> bool:
        state = self.situation.states.get(place)
        return state != "dropped" and (place in self.side or (not by_road and state != "unknown"))

    def _parts(self) -> dict[int, list[int]]:
        """By village, where it needs several loads."""
        parts: dict[int, list[int]] = {}
        for part, village in wholes(self.problem).items():
            parts.setdefault(village, [village]).append(part)
        return parts

    def _part(self, free: dict[int, list[int]], village: int, load: float) -> int:
        """Tracks name villages. Of one that needs several loads, take the largest that fits."""
        if not free.get(village):
            return village
        demand = self.problem.demand
        part = max(
            free[village],
            key=lambda own: demand[own] * (1 if demand[own] <= load * (1 + 1e-9) else -1),
        )
        free[village].remove(part)
        return part

    def village(self, stop: int) -> int:
        return wholes(self.problem).get(stop, stop)

    def keep(self, mover: Mover) -> None:
        """Take over a vehicle's orders."""
        track, stranded = self.situation.track(mover.name), mover.type.base not in self.side
        track.follow(mover)
        track.node, track.stops = self.village(mover.node), tuple(map(self.village, mover.stops))
        track.meet = None if track.meet is None else self.village(track.meet)
        track.launches = tuple(
            own._replace(at=self.village(own.at), stops=tuple(map(self.village, own.stops)))
            for own in track.launches
        )
        if mover.type.delivers and stranded:
            track.stops = tuple(stop for stop in track.stops if stop in self.side)


def teams_of(situation: Situation) -> list[Team]:
    """Where all trucks are held, the plan waits for them.

    Every vehicle in service is in one, but for a carried drone whose truck cannot work with it.
    """
    crews = situation.known.in_service
    goes_on = any(crew.held is None for crew in crews.values() if crew.kind == "truck")
    at_work = [name for name, crew in crews.items() if crew.held is None or not goes_on]
    teams: list[Team] = []
    for name in (name for name in at_work if crews[name].kind == "truck"):
        side = situation.side(situation.track(name).node)
        has_depot = vehicle_type(situation.problem, "truck", name).base in side
        role: Role = "relief" if has_depot else "stranded"
        team = next((own for own in teams if own.side == side), None)
        if not has_depot and crews[name].load <= 0:
            continue
        if team is None:
            teams.append(Team(situation, role, [name], side))
        elif team.role == role:
            team.vehicles.append(name)
    drones = [name for name in at_work if crews[name].kind == "drone"]
    _share_drones(situation, teams, [name for name in drones if crews[name].carrier is None])
    for name in drones:
        for team in teams:
            if team.role == "relief" and crews[name].carrier in team.vehicles:
                team.vehicles += [name] * can_be_fetched(situation, name)
    for name in [name for name in crews if not any(name in team.vehicles for team in teams)]:
        if crews[name].carrier is None:
            teams.append(Team(situation, "idle", [name], frozenset()))
    return teams


def _share_drones(situation: Situation, teams: list[Team], drones: list[str]) -> None:
    """Villages that no truck with a depot reaches get drones by their share of the unseen ones."""
    relief, unseen = (
        [team for team in teams if team.role == "relief"],
        situation.in_state("unknown"),
    )
    beyond = frozenset(range(len(situation.known.places))).difference(*(own.side for own in relief))
    types = {name: vehicle_type(situation.problem, "drone", name) for name in drones}
    reach = {name: (unseen & beyond) - own.cannot_take for name, own in types.items()}
    share = len(frozenset[int]().union(*reach.values())) / max(1, len(unseen))
    scouts = [name for name in drones if reach[name]][: math.ceil(share * len(drones))]
    if scouts := scouts if relief else drones:
        teams.append(Team(situation, "scouts", scouts, beyond))
    for name in (name for name in drones if name not in scouts):
        team = max(relief, key=lambda own: (bool(own.side & unseen), types[name].base in own.side))
        team.vehicles.append(name)
