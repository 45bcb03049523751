"""The region as a mission's events have changed it, remembered since it is slow to work out."""

import hashlib
import json
from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np

from outrider.basics.numbers import Floats
from outrider.flight.flights import flights_of
from outrider.missions.log.store import Store
from outrider.missions.log.stored_region import pack_times, unpack_times
from outrider.missions.state.known import Known, RoadChanges
from outrider.missions.state.new_places import flown_by, with_places
from outrider.missions.state.road_changes import (
    NO_WAY,
    changed_roads,
    touched_by,
    with_delays,
    with_roads,
)
from outrider.model.problem import Place, Problem
from outrider.region.region import Region
from outrider.roads.road_map import RoadMap
from outrider.solver.settings import Settings

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

_REGIONS_KEPT, _PROBLEMS_KEPT = 4, 12


class Regions:
    def __init__(self, first: Region, settings: Settings):
        self.first, self.settings = first, settings
        self.file: Store | None = None  # during a transaction
        self._regions: dict[Hashable, Region] = {}
        self._problems: dict[Hashable, Problem] = {}

    def region(self, known: Known, changes: RoadChanges) -> Region:
        """With the villages and drones that are known, and these changes to the roads."""
        added, flights = known.added, flights_of(self.first.problem, self.first.airspace)
        crews = (
            known.crews.values() if flights.aircraft else ()
        )  # only airways depend on the drones
        drones = tuple(crew.vehicle for crew in crews if crew.kind == "drone")
        if not added and not changes and len(drones) <= self.first.problem.fleet.drones:
            return self.first

        def make() -> Region:
            if not changes:
                grown = with_places(self.first, added, self.settings) if added else self.first
                return flown_by(grown, drones)
            usual = self.region(known, ())
            if usual.roads is None:
                return with_delays(usual, changes)
            return with_roads(usual, *self._timed(known, changes))

        return _recent(self._regions, (tuple(added), changes, drones), make, _REGIONS_KEPT)

    def problem(self, problem: Problem) -> Problem:
        """The same object for the same content, since the solver's tables go with it."""
        key = problem.places, problem.network, problem.drone_network, problem.fleet
        return _recent(self._problems, key, lambda: problem, _PROBLEMS_KEPT)

    def _timed(self, known: Known, changes: RoadChanges) -> tuple[RoadMap, Floats]:
        """The file keeps these times. A further change starts from the last that it has."""
        usual, added = self.region(known, ()), known.added
        assert usual.roads is not None
        roads, times = changed_roads(usual.roads, changes), usual.problem.network.times
        stored, packed = len(changes), None
        while stored and not (
            packed := self.file and self.file.get(_name(added, changes[:stored]))
        ):
            stored -= 1
        if packed and stored == len(changes):
            return roads, unpack_times(packed, times)
        unknown = touched_by(self.region(known, changes[:stored]), changes[stored:])
        changed = np.minimum(roads.times(self.settings, unknown), NO_WAY)
        if self.file is not None and self.file.writable:
            self.file.put(_name(added, changes), pack_times(changed, times))
        return roads, changed


def _name(added: list[Place], changes: RoadChanges) -> str:
    parts = changes, [(place.id, place.x, place.y) for place in added]
    return "times-" + hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]


def _recent(kept: dict[K, V], key: K, make: Callable[[], V], most: int) -> V:
    kept[key] = value = kept.pop(key) if key in kept else make()
    while len(kept) > most:
        del kept[next(iter(kept))]
    return value
