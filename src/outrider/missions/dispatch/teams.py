"""Splits the vehicles and the villages into teams, each with a problem that a policy can solve.

With no road closed and nobody held, everybody is in one team.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from outrider.engine.carrying import Carrier
from outrider.engine.mover import Mover
from outrider.engine.operation import Operation
from outrider.missions.dispatch.parts import as_ordered, claim, cut_in_force, free_parts
from outrider.missions.state.partial_fleets import STAND_IN, with_vehicles
from outrider.missions.state.presumed import Cut, Demands
from outrider.missions.state.situation import Situation
from outrider.missions.tracking.meetings import can_be_fetched
from outrider.model.large_demands import wholes, with_all_parts
from outrider.model.problem import Problem, vehicle_type
from outrider.model.travel.network import Network
from outrider.model.vehicles.fleet import FleetVehicle
from outrider.model.vehicles.trips import Tour

Role = Literal["relief", "stranded", "scouts", "idle"]
"""What a team is for.

- "relief": trucks that can reach a depot, and the drones that work with them.
- "stranded": trucks that can reach no depot, and deliver what they have on board.
- "scouts": drones that look at the villages that no relief team reaches.
- "idle": a vehicle that is in none of those, such as one that is held.
"""


@dataclass
class Team:
    """Vehicles that one policy plans for together, and the places that they look after."""

    situation: Situation
    role: Role
    vehicles: list[str]
    side: frozenset[int]  # the places that it looks after

    @property
    def key(self) -> str:
        """The name under which the team's plan is kept from one entry to the next."""
        return self.role if self.role in ("scouts", "idle") else f"{self.role} {min(self.side)}"

    @property
    def problem(self) -> Problem:
        """The problem with only this team's vehicles.

        Unless the team is stranded, a demand that no truck can hold is cut into parts.
        """
        return self._in_parts[0]

    @property
    def cut(self) -> Cut:
        """How the demands of `problem` were cut, and which parts trucks have begun to unload."""
        return self._in_parts[1]

    @cached_property
    def _in_parts(self) -> tuple[Problem, Cut]:
        if self.role == "stranded":
            # These trucks cannot go home. A way home that takes no time lets a route end anywhere.
            problem = self._with_demands([])
            times = problem.network.times.copy()
            times[:, list(self.situation.depots)] = 0.0
            network = Network(times, False, problem.network.edges, problem.network.toward)
            return replace(problem, network=network, objective="last-return"), Cut()
        earlier = self.situation.presumed.planned.get(self.key)
        return cut_in_force(self.situation, self._with_demands, earlier.cut if earlier else Cut())

    def _with_demands(self, demands: Demands) -> Problem:
        """Return the problem for this team's vehicles, in which some villages have these demands."""
        whole = self.situation.problem
        places = list(whole.places)
        for village, demand in demands:
            places[village] = replace(places[village], demand=demand)
        total = sum(places[village].demand for village in whole.villages)
        listed = [
            self._planned_as(vehicle, total)
            for vehicle in whole.fleet.vehicles
            if vehicle.name in self.vehicles
        ]
        fleet = with_vehicles(whole.fleet, listed, replace(STAND_IN, capacity=math.inf))
        return self.situation.regions.problem(replace(whole, places=tuple(places), fleet=fleet))

    def _planned_as(self, vehicle: FleetVehicle, total_demand: float) -> FleetVehicle:
        """Return the vehicle with the capacity that the policy is to plan with."""
        crew = self.situation.known.crews[vehicle.name]
        if crew.kind == "truck" and self.role != "relief":
            return replace(vehicle, capacity=math.inf)
        if total_demand < crew.capacity and self.situation.may_run_out(crew.load):
            return replace(vehicle, capacity=total_demand)  # or it would count as never running out
        return vehicle

    def operation(self) -> Operation:
        """Return a new `Operation` with the team's vehicles and villages, as a policy sees them.

        A village at which a truck is unloading counts as served.
        """
        situation, problem = self.situation, self.problem

        def in_state(state: Literal["unknown", "intact", "damaged", "served"]) -> frozenset[int]:
            return with_all_parts(problem, situation.in_state(state) & self.side)

        unseen, damaged = in_state("unknown"), in_state("damaged")
        free = free_parts(problem, self.cut.unloaded)
        unloading = damaged.intersection(self.cut.unloaded).union(
            track.node
            for name, track in situation.presumed.tracks.items()
            if track.unloading is not None and name in situation.known.in_service
            if track.node in damaged and track.node not in free
        )
        if self.role == "scouts":
            types = [vehicle_type(problem, "drone", name) for name in self.vehicles]
            unseen = frozenset[int]().union(*(drone.of_use(unseen, damaged) for drone in types))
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
        """Move a meeting at a village that is cut into parts to the part where the truck stops."""
        way = (truck.node, *truck.stops)

        def ending(stops: Tour, ahead: Tour) -> Tour:
            met = (stop for stop in ahead if stops and self.village(stop) == stops[-1])
            return (*stops[:-1], *(list(met)[:1] or stops[-1:]))

        truck.launches = tuple(
            launch._replace(
                at=way[-1 - launch.left], stops=ending(launch.stops, way[-1 - launch.left :])
            )
            for launch in truck.launches
            if launch.left < len(way)
        )
        for drone in truck.drones.values():
            drone.stops = ending(drone.stops, way)
            if drone.meet is not None:
                drone.meet = ending((drone.meet,), way)[0]
                if not drone.stops:  # it has landed there
                    drone.node = drone.meet

    def _mover(self, name: str, free: dict[int, list[int]]) -> Mover:
        """Return the vehicle's `Mover` in the team's problem, less any stop it may not visit."""
        situation = self.situation
        crew, track = situation.known.crews[name], situation.track(name)
        vehicle = vehicle_type(self.problem, crew.kind, name)
        load = (
            max(0.0, crew.load - (track.unloading or 0.0))
            if vehicle.capacity < math.inf
            else math.inf
        )
        mover = track.mover(self.problem, crew.vehicle, load)
        meetings = {situation.track(drone).meet for drone in situation.known.riders(name)}
        stops = [
            stop
            for stop in track.stops
            if crew.carrier
            or stop in meetings & self.side
            or self._may_visit(stop, vehicle.delivers)
        ]
        if isinstance(mover, Carrier) and len(stops) < len(track.stops):
            mover.launches = ()
        if vehicle.delivers and free:
            sent = track.stops[:1] == (track.node,) and stops[:1] == [track.node]
            way = stops if sent else [track.node, *stops]
            node, *_ = parts = as_ordered(self.problem, way, self.cut.ways.get(name, ()))
            stops = [
                self._part_for(stop, part, free, load)
                for stop, part in zip(stops, parts if sent else parts[1:], strict=True)
            ]
            mover.node = stops[0] if sent else track.node if node is None else node
        mover.stops = tuple(stops)
        return mover

    def _may_visit(self, place: int, by_road: bool) -> bool:
        state = self.situation.states.get(place)
        return state != "dropped" and (place in self.side or (not by_road and state != "unknown"))

    def _part_for(
        self, village: int, ordered: int | None, free: dict[int, list[int]], load: float
    ) -> int:
        """Return the part that a stop at the village stands for, and take it out of `free`."""
        if ordered is None:
            return claim(self.problem, free, village, load)
        if ordered in free.get(village, ()):
            free[village].remove(ordered)
        return ordered

    def village(self, stop: int) -> int:
        """Return the village that a stop is a part of, or the stop itself if it is no part."""
        return wholes(self.problem).get(stop, stop)

    def write_to_track(self, mover: Mover) -> None:
        """Write a mover's position and orders into its track, with whole villages for parts."""
        track = self.situation.track(mover.name)
        stranded = mover.type.base not in self.side
        track.follow(mover)
        if mover.type.delivers and wholes(self.problem):
            self.cut.ways[mover.name] = [mover.node, *mover.stops]
        track.node, track.stops = self.village(mover.node), tuple(map(self.village, mover.stops))
        track.meet = None if track.meet is None else self.village(track.meet)
        track.launches = tuple(
            launch._replace(
                at=self.village(launch.at), stops=tuple(map(self.village, launch.stops))
            )
            for launch in track.launches
        )
        if mover.type.delivers and stranded:
            track.stops = tuple(stop for stop in track.stops if stop in self.side)


def teams_of(situation: Situation) -> list[Team]:
    """Split the vehicles in service into teams, by the places that each truck can reach.

    Every vehicle is in one team, except a carried drone whose truck cannot work with it. If all
    trucks are held, they are planned for as if they were not, so that the plan waits for them.
    """
    crews = situation.known.in_service
    a_truck_works = any(crew.held is None for crew in crews.values() if crew.kind == "truck")
    at_work = [name for name, crew in crews.items() if crew.held is None or not a_truck_works]
    teams: list[Team] = []
    for name in (name for name in at_work if crews[name].kind == "truck"):
        side = situation.reachable_from(situation.track(name).node)
        has_depot = vehicle_type(situation.problem, "truck", name).base in side
        role: Role = "relief" if has_depot else "stranded"
        team = next((formed for formed in teams if formed.side == side), None)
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
            has_its_truck = team.role == "relief" and crews[name].carrier in team.vehicles
            if has_its_truck and can_be_fetched(situation, name):
                team.vehicles.append(name)
    for name in [name for name in crews if not any(name in team.vehicles for team in teams)]:
        if crews[name].carrier is None:
            teams.append(Team(situation, "idle", [name], frozenset()))
    return teams


def _share_drones(situation: Situation, teams: list[Team], drones: list[str]) -> None:
    """Put each of these drones into a relief team, or into a new team of scouts.

    The villages that no relief team reaches get scouts in proportion to their share of the unseen
    villages.
    """
    relief = [team for team in teams if team.role == "relief"]
    unseen = situation.in_state("unknown")
    beyond = frozenset(range(len(situation.known.places))).difference(
        *(team.side for team in relief)
    )
    types = {name: vehicle_type(situation.problem, "drone", name) for name in drones}
    reach = {name: (unseen & beyond) - drone.cannot_take for name, drone in types.items()}
    share = len(frozenset[int]().union(*reach.values())) / max(1, len(unseen))
    scouts = [name for name in drones if reach[name]][: math.ceil(share * len(drones))]
    if not relief:
        scouts = drones
    if scouts:
        teams.append(Team(situation, "scouts", scouts, beyond))
    for name in (name for name in drones if name not in scouts):
        team = max(
            relief, key=lambda team: (bool(team.side & unseen), types[name].base in team.side)
        )
        team.vehicles.append(name)
