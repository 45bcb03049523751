"""Works out the region as a mission's events have changed it, and caches it, as that is slow."""

import hashlib
import json
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import TypeVar

import numpy as np

from outrider.basics.numbers import Floats
from outrider.engine.roads.changes import Ways, changed_roads, lies_on, touched_by, with_delays
from outrider.engine.roads.state import ChosenWays, RoadState
from outrider.flight.flights import flights_of
from outrider.missions.log.store import Store
from outrider.missions.log.stored_region import pack_times, unpack_times
from outrider.missions.state.known import Known
from outrider.missions.state.new_places import (
    with_flights_timed_for,
    with_helicopters_timed,
    with_places,
    with_stops_of,
)
from outrider.missions.state.road_knowledge import SEEN_OPEN, road_state, seen_open
from outrider.missions.state.ways import base_of_class, class_for, driven_builds, driven_on, ways_in
from outrider.model.problem import (
    Place,
    Problem,
    barred_by_access,
    driven_networks,
    has_road_risk,
    stretches,
    with_driven,
)
from outrider.model.travel.links import RoadChanges, Spot
from outrider.model.travel.network import Network
from outrider.model.vehicles.builds import IN_THE_AIR, Build
from outrider.region.region import Region, all_roads, roads_for
from outrider.roads.reopening import opened
from outrider.roads.way_finder import AllWays
from outrider.solver.settings import Settings

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

_REGIONS_KEPT, _PROBLEMS_KEPT = 5, 12


class Regions:
    """Makes and caches the versions of a mission's region.

    `first` is the region as the mission began, and `settings` are the solver's.
    """

    def __init__(self, first: Region, settings: Settings):
        self.first, self.settings = first, settings
        self.file: Store | None = None  # set only during a transaction
        self._regions: dict[Hashable, Region] = {}
        self._ways: dict[Hashable, Ways] = {}
        self._states: dict[Hashable, RoadState] = {}
        self._spots: dict[tuple[Build, Spot], bool] = {}
        self._problems: dict[Hashable, Problem] = {}

    def region(self, known: Known, *, with_road_changes: bool) -> Region:
        """Return the region with the known villages and vehicles, and perhaps the changes to its roads."""
        flights = flights_of(self.first.problem, self.first.airspace)
        # The region depends on the drones only where they are timed along airways.
        crews = known.crews.values() if flights.aircraft else ()
        drones = tuple(crew.vehicle for crew in crews if crew.kind == "drone")
        trucks = [crew.build for crew in known.crews.values() if crew.kind == "truck"]
        ways = {
            build: self.ways(
                known, build, self.changes_for(known, build) if with_road_changes else ()
            )
            for build in dict.fromkeys([*driven_builds(self.first.problem), *trucks])
            if not build.flies
        }

        def make() -> Region:
            if with_road_changes:
                return driven_on(self.region(known, with_road_changes=False), ways)
            region = with_places(self.first, known, ways)
            if IN_THE_AIR in trucks:
                region = with_helicopters_timed(region, self.first)
            is_new = known.added or len(drones) > self.first.problem.fleet.drones
            return with_flights_timed_for(region, drones) if is_new else region

        key = (
            tuple(ways.items()),
            tuple(known.added),
            drones,
            IN_THE_AIR in trucks,
            with_road_changes,
        )
        return _cached(self._regions, key, make, 2 * _REGIONS_KEPT)

    def with_reopened(self, known: Known) -> Region:
        """Return the first region, in which only the roads that were reopened have changed."""
        spots, builds = tuple(known.reopened), driven_builds(self.first.problem)

        def make() -> Region:
            ways = {b: self._reopened(class_for(self.first, b) or b, spots) for b in builds}
            return driven_on(self.first, ways)

        return _cached(self._regions, spots, make, 2 * _REGIONS_KEPT) if spots else self.first

    def changes_for(self, known: Known, build: Build) -> RoadChanges:
        """Return the closures and delays that hold for this build, and lie on roads that it uses.

        The stretches that were reported open follow, since they too change which ways it takes.
        """
        changes = known.changes_for(build)
        on_them = tuple(change for change in changes if self._lies_on_roads_of(build, change[0]))
        return on_them + seen_open(known)

    def _lies_on_roads_of(self, build: Build, spot: Spot) -> bool:
        if (build, spot) not in self._spots:
            roads = roads_for(self.first, class_for(self.first, build) or build)
            self._spots[build, spot] = roads is None or lies_on(roads, spot, all_roads(self.first))
        return self._spots[build, spot]

    def ways(self, known: Known, build: Build, changes: RoadChanges = ()) -> Ways:
        """Return the ways of the trucks of this build between the known places, with these changes.

        Where roads are at risk, they are those that the mission's policy chooses.
        """
        quickest = self._quickest(known, build, _closures_and_delays(changes))
        if (state := self.road_state(known, build, changes)) is None or not state.cautious:
            return quickest

        def make() -> Ways:
            found = None if state.roads is None else self._ways_found(known, build, changes, state)
            return Ways(state.roads, state.network(found))

        return self._kept(state, make)

    def road_state(self, known: Known, build: Build, changes: RoadChanges) -> RoadState | None:
        """Return what these changes say of the roads of this build. None if no check could tell more."""
        if build.flies or not (has_road_risk(self.first.problem) or known.checks_for_the_plan):
            return None
        quickest = self._quickest(known, build, _closures_and_delays(changes))
        make = partial(road_state, known, self.first.problem, quickest, changes)
        limit = 2 * _REGIONS_KEPT * len(driven_builds(self.first.problem))
        return _cached(self._states, (quickest, changes), make, limit)

    def _ways_found(
        self, known: Known, build: Build, changes: RoadChanges, state: RoadState
    ) -> AllWays:
        """Return the cautious ways on a road file. The mission's file keeps their times."""
        build, usual = class_for(self.first, build) or build, state.usual.times
        key = self._storage_key(build, known.added, changes, known.reopened, known.handovers)
        keys = f"{key}-costs", f"{key}-driving"
        packed = [self.file and self.file.get(name) for name in keys]
        if packed[0] and packed[1]:
            costs, minutes = unpack_times(packed[0], usual), unpack_times(packed[1], usual)
            return AllWays(costs, minutes, np.empty((0, 0), np.int32))
        found = state.finder.between_places()
        for name, times in zip(keys, found[:2], strict=True):
            self._stored(name, times, usual)
        return found

    def with_checks(self, problem: Problem, known: Known) -> Problem:
        """Return the problem in which the planner knows which checks are asked for, and which are needless.

        A stretch needs none once it was looked at, or a truck has reported from both ends of a way through it.
        """

        def marked(ways: ChosenWays) -> Network:
            links, driven = ways.links, np.zeros(len(ways.links.ends), np.bool_)
            for origin, target in known.driven_legs:
                if way := ways.state.finder.way(links.stops[origin], links.stops[target]):
                    driven[way.links] = True
            passed = (n for n in stretches(problem) if driven[links.seen_from(n)].any())
            checked = frozenset(known.looked_from).union(passed, known.checks) - asked
            make = partial(Ways, None, replace(ways, checked=checked, asked=asked))
            return self._kept((ways, checked, asked), make).network

        asked = known.checks_for_the_plan
        cautious = (ways for ways in driven_networks(problem) if isinstance(ways, ChosenWays))
        return with_driven(problem, {ways: marked(ways) for ways in cautious})

    def _quickest(self, known: Known, build: Build, changes: RoadChanges = ()) -> Ways:
        """Return the quickest ways of the trucks of this build, with these closures and delays."""
        avoided = frozenset[int]()  # without a road file, a detour leads through other places
        if changes and self.first.roads is None:
            avoided = barred_by_access(self.first.problem, build).difference(known.handovers)
        build = class_for(self.first, build) or build
        added, moved = tuple(known.added), tuple(sorted(known.handovers.items()))
        reopened = tuple(known.reopened)

        def make() -> Ways:
            if changes and self.first.roads is None:
                ids = [place.id for place in known.places]
                return Ways(
                    None, with_delays(self._quickest(known, build).network, ids, changes, avoided)
                )
            if changes:
                return self._on_changed_roads(known, build, changes)
            ways, base = self._reopened(build, reopened), base_of_class(self.first, build)
            return with_stops_of(known, ways, self.first.problem, base, self.settings)

        if not (added or moved or changes):
            return self._reopened(build, reopened)
        return self._kept((build, reopened, added, moved, changes, avoided), make)

    def _kept(self, key: Hashable, make: Callable[[], Ways]) -> Ways:
        return _cached(
            self._ways, key, make, 2 * _REGIONS_KEPT * len(driven_builds(self.first.problem))
        )

    def _reopened(self, build: Build, spots: tuple[Spot, ...]) -> Ways:
        """Return the first ways of a class, with the roads that were closed at these spots open."""
        closed, network = first = ways_in(self.first, build)
        if not spots or closed is None:
            return first

        def make() -> Ways:
            on_them = [spot for spot in spots if self._lies_on_roads_of(build, spot)]
            roads = replace(closed, graph=reduce(opened, on_them, closed.graph))
            key, usual = self._storage_key(build, [], (), spots, {}), network.times
            if packed := self.file and self.file.get(key):
                return Ways(roads, Network(unpack_times(packed, usual), metric=True))
            return Ways(roads, self._stored(key, roads.times(self.settings), usual))

        return self._kept((build, spots), make)

    def problem(self, problem: Problem) -> Problem:
        """Return a recent problem with the same places, networks, fleet and calendar, or else this one.

        The solver's tables go with the object, so reusing it saves making them again.
        """
        key = (
            problem.places,
            problem.network,
            problem.drone_network,
            tuple(problem.networks.items()),
            problem.fleet,
            problem.calendar,
        )
        return _cached(self._problems, key, lambda: problem, _PROBLEMS_KEPT)

    def _on_changed_roads(self, known: Known, build: Build, changes: RoadChanges) -> Ways:
        """Return a class's ways after these changes to its roads.

        The mission's file keeps the times. A further change starts from the latest that it holds.
        """
        unchanged, network = self._quickest(known, build)
        assert unchanged is not None

        def key(count: int) -> str:
            return self._storage_key(
                build, known.added, changes[:count], known.reopened, known.handovers
            )

        roads, stored, packed = changed_roads(unchanged, changes), len(changes), None
        while stored and not (packed := self.file and self.file.get(key(stored))):
            stored -= 1
        if packed and stored == len(changes):
            return Ways(roads, Network(unpack_times(packed, network.times), metric=True))
        still_valid = touched_by(self._quickest(known, build, changes[:stored]), changes[stored:])
        times = roads.times(self.settings, still_valid)
        return Ways(roads, self._stored(key(len(changes)), times, network.times))

    def _stored(self, key: str, times: Floats, usual: Floats) -> Network:
        """Return the network of these times, after keeping them in the file if it is open for writing."""
        if self.file is not None and self.file.writable:
            self.file.put(key, pack_times(times, usual))
        return Network(times, metric=True)

    def _storage_key(
        self,
        build: Build,
        added: list[Place],
        changes: RoadChanges,
        reopened: Sequence[Spot],
        handovers: Mapping[int, Spot],
    ) -> str:
        """Return the name under which the file keeps a class's times for these places and roads."""
        # Files of version 2 have their times under names that say nothing of what has come since.
        parts = [changes, [(place.id, place.x, place.y) for place in added], *reopened]
        if (number := driven_builds(self.first.problem).index(build)) or handovers:
            parts.append((number, sorted(handovers.items())))
        return "times-" + hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]


def _closures_and_delays(changes: RoadChanges) -> RoadChanges:
    return tuple(change for change in changes if change[1] != SEEN_OPEN)


def _cached(cache: dict[K, V], key: K, make: Callable[[], V], limit: int) -> V:
    """Return the value for `key`, made if need be. The cache keeps the `limit` last used."""
    cache[key] = value = cache.pop(key) if key in cache else make()
    while len(cache) > limit:
        del cache[next(iter(cache))]
    return value
