"""Splits the vehicles and the villages into teams, each with a problem that a policy can solve.

With no road closed and nobody held, everybody is in one team.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from outrider.basics.numbers import no_later
from outrider.engine.carrying import Carrier
from outrider.engine.mover import Mover
from outrider.engine.operation import Operation
from outrider.missions.state.partial_fleets import STAND_IN, with_vehicles
from outrider.missions.state.situation import Situation
from outrider.missions.tracking.meetings import can_be_fetched
from outrider.model.problem import Place, Problem, divisible, vehicle_type
from outrider.model.travel.network import Network
from outrider.model.vehicles.fleet import FleetVehicle

Role = Literal["relief", "stranded", "empty", "scouts", "idle"]
"""What a team is for.

- "relief": trucks that can reach a depot, and the drones that work with them.
- "stranded": trucks that can reach no depot, and deliver what they have on board.
- "empty": a truck with no aid, whose base has none either. It goes home, and waits for stock.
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
        if self.role == "empty":
            return f"empty {self.vehicles[0]}"
        return self.role if self.role in ("scouts", "idle") else f"{self.role} {min(self.side)}"

    @cached_property
    def problem(self) -> Problem:
        """The problem with only this team's vehicles.

        A demand that may be split stays as it was before any delivery, so that a planned part is no
        change. The operation holds what the village lacks.
        """
        known, places = self.situation.known, list(self.situation.problem.places)
        in_all = list(places)
        for village, facts in known.villages.items():
            if facts.delivered and facts.needs is not None:
                # Once it is served, `needs` is what it lacked before the last delivery.
                demand = facts.delivered + (facts.needs if facts.served is None else 0.0)
                is_as_listed = math.isclose(demand, known.places[village].demand)
                demand = known.places[village].demand if is_as_listed else demand
                in_all[village] = replace(places[village], demand=demand)
        shared = divisible(self._with_places(in_all))
        problem = self._with_places(
            [
                whole if split else rest
                for whole, rest, split in zip(in_all, places, shared, strict=True)
            ]
        )
        if self.role != "stranded":
            return problem
        # These trucks cannot go home. A way home that takes no time lets a route end anywhere.
        times = problem.network.times.copy()
        times[:, list(self.situation.depots)] = 0.0
        network = Network(times, False, problem.network.edges, problem.network.toward)
        calendar = problem.calendar and replace(problem.calendar, nights="field")
        return replace(problem, network=network, objective="last-return", calendar=calendar)

    def _with_places(self, places: list[Place]) -> Problem:
        """Return the problem for this team's vehicles, with the demands of these `places`."""
        whole = self.situation.problem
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

        The aid that a truck is unloading counts as delivered.
        """
        situation, problem = self.situation, self.problem
        unseen, intact, damaged, served = (
            situation.in_state(state) & self.side
            for state in ("unknown", "intact", "damaged", "served")
        )
        if self.role == "scouts":
            types = [vehicle_type(problem, "drone", name) for name in self.vehicles]
            unseen = frozenset[int]().union(*(drone.of_use(unseen, damaged) for drone in types))
            damaged = frozenset()
        elif self.role == "empty":
            unseen = damaged = frozenset()
        needs = {village: situation.known.needs(village) for village in damaged}
        for name, track in situation.presumed.tracks.items():
            at_work = track.unloading is not None and name in situation.known.in_service
            if at_work and track.node in needs:
                need, amount = needs.pop(track.node), track.unloading or 0.0
                if divisible(problem)[track.node] and not no_later(need, amount):
                    needs[track.node] = need - amount
        waiting = frozenset(needs)
        lacking = {v: need for v, need in needs.items() if need < problem.demand[v]}
        movers = [self._mover(name) for name in self.vehicles]
        found = waiting.intersection(situation.presumed.found)
        sets = unseen, intact, waiting, served | (damaged - waiting), found
        return Operation(problem, movers, *sets, situation.now, lacking=lacking)

    def _mover(self, name: str) -> Mover:
        """Return the vehicle's `Mover` in the team's problem, less any stop it may not visit."""
        situation = self.situation
        crew, track = situation.known.crews[name], situation.track(name)
        vehicle = vehicle_type(self.problem, crew.kind, name)
        # With nothing at its base, a truck counts as full, so that it is not sent there to top up.
        can_reload = vehicle.capacity < math.inf and situation.stock_for(name) > 0
        load = situation.load_left(name) if can_reload else math.inf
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
        mover.stops = tuple(stops)
        return mover

    def _may_visit(self, place: int, by_road: bool) -> bool:
        state = self.situation.states.get(place)
        return state != "dropped" and (place in self.side or (not by_road and state != "unknown"))

    def write_to_track(self, mover: Mover) -> None:
        """Write a mover's position and orders into its track."""
        track = self.situation.track(mover.name)
        track.follow(mover)
        if mover.type.delivers and mover.type.base not in self.side:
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
    empty: list[Team] = []
    for name in (name for name in at_work if crews[name].kind == "truck"):
        side = situation.reachable_from(situation.track(name).node)
        has_depot = vehicle_type(situation.problem, "truck", name).base in side
        role: Role = "relief" if has_depot else "stranded"
        team = next((formed for formed in teams if formed.side == side), None)
        if not has_depot and crews[name].load <= 0:
            continue
        if has_depot and not (situation.load_left(name) or situation.stock_for(name)):
            empty.append(Team(situation, "empty", [name], side))
        elif team is None:
            teams.append(Team(situation, role, [name], side))
        elif team.role == role:
            team.vehicles.append(name)
    teams += empty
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
