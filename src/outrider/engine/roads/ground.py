"""The true roads of a simulation: what they do to each truck, and what each vehicle sees of them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from outrider.basics.numbers import Floats, no_later
from outrider.engine.mover import Mover
from outrider.engine.operation import Operation
from outrider.engine.policy import Policy
from outrider.engine.roads.drive import Drive, Piece, minutes_of, pieces_of
from outrider.engine.roads.reach import keep_within_reach, look_at_cut_off
from outrider.engine.roads.state import ChosenWays, RoadState
from outrider.model.plans.plan import Route
from outrider.model.plans.road_log import Discovery, Played, RoadLog
from outrider.model.problem import cut_off, driven_by, driven_networks, stretches, with_driven
from outrider.model.travel.links import Links, Spot
from outrider.model.travel.network import Network
from outrider.model.travel.true_roads import TrueRoads
from outrider.model.vehicles.shifts import end_with_pauses
from outrider.roads.map_links import MapLinks
from outrider.solver.dispatch import Solver


class _Roads:
    """The roads of one class of truck: what is known of them, and where they are truly blocked."""

    def __init__(self, network: Network, state: RoadState, blocked: tuple[Spot, ...]):
        self.network, self.state, self.links = network, state, state.links
        on_link = defaultdict[int, list[tuple[float, Spot]]](list)
        for spot in blocked:
            for link, share in self.links.at(spot).items():
                on_link[link].append((share, spot))
        # By link, and the end from which it is seen: the nearest blocked spot, and its share.
        self.spots = {link: (min(spots)[1], max(spots)[1]) for link, spots in on_link.items()}
        self.shares = np.full((len(self.links.ends), 2), np.nan)
        for link, spots in on_link.items():
            self.shares[link] = min(spots)[0], max(spots)[0]


class TrueGround:
    """Plays the `truth` against an operation, and tells it only what its vehicles see."""

    def __init__(
        self, operation: Operation, truth: TrueRoads | None, policy: Policy, solver: Solver
    ):
        problem = operation.problem
        self._operation, self._truth = operation, truth or TrueRoads(len(problem.places))
        self._solver = solver if getattr(policy, "_uses_drones", True) else None
        # To save time, a forecast's run draws no lines, and finds new ways only at a blockage.
        self._is_for_a_forecast = getattr(policy, "_is_for_a_forecast", False)
        by_network = dict[Network, _Roads]()
        for network in driven_networks(problem):
            if isinstance(network, ChosenWays):
                by_network[network] = _Roads(network, network.state, self._truth.blocked)
            elif (links := self._truth.links.get(network)) is not None:
                by_network[network] = _Roads(
                    network, RoadState(network, links), self._truth.blocked
                )
        self._classes = list(by_network.values())
        trucks = driven_by(problem)
        self._trucks, self._names = set(trucks), problem.fleet.names
        self._roads = {name: by_network[n] for name, n in trucks.items() if n in by_network}
        self._drives: dict[str, Drive] = {}
        self._stopped_by: dict[str, Spot] = {}  # the blockage that each truck will come to
        self._only_passing: set[str] = set()  # the trucks whose `node` is none of their stops
        self._blocked: dict[Spot, str] = {}  # the news of this instant, with who saw each spot
        self._open: list[Spot] = []
        self._driven: dict[tuple[str, int], Floats] = {}
        self._left_behind: list[Route] = []
        self._log = RoadLog([], dict.fromkeys(cut_off(problem), 0.0), self._driven)
        for mover in operation.movers:
            mover.live = True
            if (roads := self._roads.get(mover.name)) and isinstance(roads.links, MapLinks):
                self._drives[mover.name] = Drive(roads.links, roads.links.stops.item(mover.node))

    def played(self) -> Played:
        """Return the routes that the vehicles have taken, and what they found on the way."""
        routes = (*self._operation.plan().routes, *self._left_behind)
        in_order = sorted(routes, key=lambda route: self._names.index(route.vehicle))
        return Played(tuple(in_order), self._log)

    def set_out(self, mover: Mover, now: float) -> None:
        """Have the vehicle depart, and note in its `surprise` when its leg will really be over."""
        origin = mover.node
        mover.depart(now)
        if mover.name not in self._trucks or mover.node == origin:
            return
        pieces = []
        if drive := self._drives.get(mover.name):
            finder, target = self._roads[mover.name].state.finder, drive.links.stops[mover.node]
            way = finder.way(drive.junction, target)
            assert way is not None
            drive.start, pieces = now, pieces_of(way)
        minutes = mover.type.time(origin, mover.node)
        pauses = not no_later(mover.ready, now + minutes)
        self._time_leg(mover, now, pieces, minutes, pauses=pauses)

    def _time_leg(
        self, truck: Mover, start: float, pieces: list[Piece], minutes: float, *, pauses: bool
    ) -> None:
        """Note when the truck, which has so many `minutes` to drive from `start`, arrives or is stopped."""
        left, pace = truck.visits[-2], truck.type.pace
        factor = self._truth.factors.item(truck.problem.index[left.node], truck.node)
        pauses = pauses or truck.pauses_for_the_night(start, factor * minutes)

        def clock(driven: float) -> float:
            taken = driven * pace * factor
            return (
                float(end_with_pauses(truck.type.shifts, start, taken)) if pauses else start + taken
            )

        ends = truck.ready if factor == 1 else clock(minutes / pace)
        self._stopped_by.pop(truck.name, None)
        if drive := self._drives.get(truck.name):
            roads, drive.ahead, drive.clock = self._roads[truck.name], pieces, clock
            if found := drive.first_blockage(roads.shares, roads.state.is_blocked):
                link, driven = found
                side = next(int(piece.until == 0) for piece in pieces if piece.link == link)
                self._stopped_by[truck.name], ends = roads.spots[link][side], clock(driven)
            elif drive.behind:  # the draw of the leg that it has become holds for all of it
                whole = minutes_of(drive.behind) + minutes_of(pieces)
                ends = max(ends, left.depart + whole * pace * factor)
        truck.surprise = ends - truck.ready

    def end_legs(self, first: float) -> None:
        """Of the trucks whose time has come at `first`, time those that arrive, and stop the others."""
        operation = self._operation
        for truck in operation.movers:
            ends = truck.ready + truck.surprise
            if not (truck.moving and truck.name in self._trucks and no_later(ends, first)):
                continue
            operation.time = max(operation.time, ends)
            if (spot := self._stopped_by.pop(truck.name, None)) is not None:
                self._blocked.setdefault(spot, truck.name)
                truck.surprise = np.inf
                continue
            if not no_later(ends, truck.ready):
                operation.replan = "delay"
            if truck.surprise:
                truck.head_for(truck.node, operation.time)
            truck.surprise = 0.0
            self._only_passing.discard(truck.name)
            if drive := self._drives.get(truck.name):
                self._end_drive(truck, drive)

    def _end_drive(self, truck: Mover, drive: Drive) -> None:
        drive.finish(len(drive.ahead))
        self._note_open(drive)
        if not self._is_for_a_forecast and (line := drive.line()) is not None:
            self._driven[truck.name, len(truck.visits) - 1] = line
        drive.behind = []
        if truck.at_base:
            drive.trail = []

    def _note_open(self, drive: Drive) -> None:
        links = drive.links
        passed = (p.link for p in drive.behind if p.until in (0, 1) and not p.is_back)
        self._open += [links.middle_of(link) for link in passed if links.chance[link]]

    def look_round(self, arrived: list[Mover]) -> None:
        """Tell the operation what the vehicles have now learnt of the roads."""
        for mover in arrived:
            for roads in self._classes:
                if _can_see(mover, roads.links):
                    self._look(mover, roads)
        blocked, open_spots, self._blocked, self._open = self._blocked, self._open, {}, []
        self._learn(blocked, open_spots)

    def _look(self, mover: Mover, roads: _Roads) -> None:
        for link in roads.links.seen_from(mover.node).tolist():
            if link not in roads.spots:
                self._open += [roads.links.middle_of(link)] if roads.links.chance[link] else []
            elif not roads.state.is_blocked[link]:
                self._blocked.setdefault(roads.spots[link][0], mover.name)

    def _learn(self, blocked: dict[Spot, str], open_spots: list[Spot]) -> None:
        operation, changes = self._operation, dict[Network, Network]()
        self._log.found.extend(Discovery(operation.time, by, spot) for spot, by in blocked.items())
        for roads in self._classes:
            if (state := roads.state.knowing(blocked, open_spots)) is roads.state:
                continue
            old, roads.state = roads.network, state
            if self._is_for_a_forecast and not blocked and isinstance(old, ChosenWays):
                roads.network = replace(old, state=state)
                vars(state)["finder"] = old.state.finder  # the times are those of its ways
            else:
                roads.network = state.network()
            changes[old] = roads.network
        if not changes:
            return
        was_cut_off, old_times = cut_off(operation.problem), self._times()
        operation.problem = problem = with_driven(operation.problem, changes)
        for mover in operation.movers:
            mover.use_problem(problem)
        turned = [self._turn(mover) for mover in operation.movers if mover.name in self._drives]
        if blocked and (any(turned) or not all(map(np.array_equal, old_times, self._times()))):
            operation.replan = "roads"
            self._log.cut_off.update(dict.fromkeys(cut_off(problem) - was_cut_off, operation.time))
            unseen = operation.unseen
            self._left_behind += keep_within_reach(operation)
            if self._solver is not None and unseen != operation.unseen:
                look_at_cut_off(operation, unseen - operation.unseen, self._solver)

    def _times(self) -> list[Floats]:
        movers = self._operation.movers
        return [mover.type.network.times for mover in movers if mover.name in self._trucks]

    def _turn(self, truck: Mover) -> bool:
        """Put the truck on the best way that is now known. Return whether its old one was blocked.

        If the way round is long, it is shown to the policy as bound for the nearest place.
        """
        drive, state = self._drives[truck.name], self._roads[truck.name].state
        is_barred = truck.node in truck.type.out_of_range
        is_blocked = any(state.is_blocked[p.link] and not p.is_back for p in drive.ahead)
        if not (is_barred or is_blocked or (state.cautious and drive.ahead)):
            return False
        if not truck.moving:
            truck.ready = drive.start = max(truck.ready, self._operation.time)
            truck.leave_at_once()
        drive.go_on(self._operation.time)
        self._note_open(drive)
        self._route(truck, None if is_barred else truck.node, may_give_up=is_blocked)
        return is_barred or is_blocked

    def _route(self, truck: Mover, target: int | None, *, may_give_up: bool) -> None:
        """Send the truck from where it is to the `target`, or to the nearest place if there is none."""
        drive, state = self._drives[truck.name], self._roads[truck.name].state
        stops, is_free = drive.links.stops, may_give_up or target != truck.node
        ways_out = drive.ways_out(state, stops.item(truck.type.base), may_turn=is_free)
        by_way = np.array([way.costs(stops) for way in ways_out])
        costs = by_way.min(axis=0)
        costs[list(truck.type.out_of_range)] = np.inf
        nearest = int(costs.argmin())
        detour = np.inf if target is None else costs[target] - minutes_of(drive.ahead)
        if target is None or (may_give_up and detour > costs[nearest]):
            target = nearest
            if truck.stops[:1] != (target,):
                self._only_passing.add(truck.name)
        pieces, junction, labels = ways_out[by_way[:, target].argmin()]
        pieces += pieces_of(state.finder.way_to(labels, junction, stops[target]))
        minutes = truck.type.pace * minutes_of(pieces)
        pauses = truck.pauses_for_the_night(drive.start, minutes)
        arrival = end_with_pauses(truck.type.shifts, drive.start, minutes) if pauses else None
        truck.head_for(target, drive.start + minutes if arrival is None else float(arrival))
        self._time_leg(truck, drive.start, pieces, minutes, pauses=pauses)

    def cut_corners(self) -> None:
        """Send each truck that was only shown as bound for a place straight to its new first stop."""
        for truck in self._operation.movers:
            if truck.name not in self._only_passing or truck.stops[:1] in ((), (truck.node,)):
                continue
            if truck.drives_on_to(truck.stops[0]):
                self._only_passing.remove(truck.name)
                self._drives[truck.name].go_on(self._operation.time)
                self._route(truck, truck.stops[0], may_give_up=False)


def _can_see(mover: Mover, links: Links) -> bool:
    """Return whether the vehicle sees the roads round its place: any on a graph, or a drone at a stretch."""
    if not isinstance(links, MapLinks):
        return True
    return mover.node in stretches(mover.problem) and mover.type.can_judge(mover.node)
