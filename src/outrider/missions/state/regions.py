"""Works out the region as a mission's events have changed it, and caches it, as that is slow."""

import hashlib
import json
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import reduce
from typing import TypeVar

import numpy as np

from outrider.basics.numbers import Floats
from outrider.flight.flights import flights_of
from outrider.missions.log.events import Spot
from outrider.missions.log.store import Store
from outrider.missions.log.stored_region import pack_times, unpack_times
from outrider.missions.state.known import Known, RoadChanges
from outrider.missions.state.new_places import with_flights_timed_for, with_places
from outrider.missions.state.road_changes import (
    NO_WAY,
    changed_roads,
    touched_by,
    with_delays,
    with_roads,
)
from outrider.model.problem import Place, Problem
from outrider.region.region import Region
from outrider.roads.reopening import opened
from outrider.roads.road_map import RoadMap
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
        self._problems: dict[Hashable, Problem] = {}

    def region(self, known: Known, changes: RoadChanges) -> Region:
        """Return the region with the known villages and drones, and these changes to the roads."""
        added, flights = known.added, flights_of(self.first.problem, self.first.airspace)
        # The region depends on the drones only where they are timed along airways.
        crews = known.crews.values() if flights.aircraft else ()
        drones = tuple(crew.vehicle for crew in crews if crew.kind == "drone")
        reopened = tuple(known.reopened)
        if not (added or changes or reopened) and len(drones) <= self.first.problem.fleet.drones:
            return self.first

        def make() -> Region:
            if not changes:
                region = self.with_reopened(reopened)
                grown = with_places(region, added, self.settings) if added else region
                return with_flights_timed_for(grown, drones)
            unchanged = self.region(known, ())
            if unchanged.roads is None:
                return with_delays(unchanged, changes)
            return with_roads(unchanged, *self._roads_and_times(known, changes))

        return _cached(
            self._regions, (tuple(added), changes, drones, reopened), make, _REGIONS_KEPT
        )

    def with_reopened(self, spots: tuple[Spot, ...]) -> Region:
        """Return the first region, in which the roads that were closed at these spots are open."""
        if not spots or (closed := self.first.roads) is None:
            return self.first

        def make() -> Region:
            roads = replace(closed, graph=reduce(opened, spots, closed.graph))
            key, usual = _storage_key([], (), spots), self.first.problem.network.times
            if packed := self.file and self.file.get(key):
                return with_roads(self.first, roads, unpack_times(packed, usual))
            return with_roads(
                self.first, roads, self._stored(key, roads.times(self.settings), usual)
            )

        return _cached(self._regions, spots, make, _REGIONS_KEPT)

    def problem(self, problem: Problem) -> Problem:
        """Return a recent problem with the same places, networks, fleet and calendar, or else this one.

        The solver's tables go with the object, so reusing it saves making them again.
        """
        key = (
            problem.places,
            problem.network,
            problem.drone_network,
            problem.fleet,
            problem.calendar,
        )
        return _cached(self._problems, key, lambda: problem, _PROBLEMS_KEPT)

    def _roads_and_times(self, known: Known, changes: RoadChanges) -> tuple[RoadMap, Floats]:
        """Return the roads after these changes, and the minutes between all places on them.

        The mission's file keeps these times. A further change starts from the latest that it holds.
        """
        unchanged, added = self.region(known, ()), known.added
        assert unchanged.roads is not None
        roads, times = changed_roads(unchanged.roads, changes), unchanged.problem.network.times
        stored, packed = len(changes), None
        while stored and not (
            packed := self.file
            and self.file.get(_storage_key(added, changes[:stored], known.reopened))
        ):
            stored -= 1
        if packed and stored == len(changes):
            return roads, unpack_times(packed, times)
        still_valid = touched_by(self.region(known, changes[:stored]), changes[stored:])
        new_times = np.minimum(roads.times(self.settings, still_valid), NO_WAY)
        return roads, self._stored(_storage_key(added, changes, known.reopened), new_times, times)

    def _stored(self, key: str, times: Floats, usual: Floats) -> Floats:
        """Return the times, after keeping them in the file if it is open for writing."""
        if self.file is not None and self.file.writable:
            self.file.put(key, pack_times(times, usual))
        return times


def _storage_key(added: list[Place], changes: RoadChanges, reopened: Sequence[Spot]) -> str:
    """Return the name under which the file keeps the times for these places and roads."""
    # Files of version 2 have their times under names that say nothing of reopened roads.
    parts = changes, [(place.id, place.x, place.y) for place in added], *reopened
    return "times-" + hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]


def _cached(cache: dict[K, V], key: K, make: Callable[[], V], limit: int) -> V:
    """Return the value for `key`, made if need be. The cache keeps the `limit` last used."""
    cache[key] = value = cache.pop(key) if key in cache else make()
    while len(cache) > limit:
        del cache[next(iter(cache))]
    return value
