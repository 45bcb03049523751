"""The region as a mission's events have changed it, remembered since it is slow to work out."""

import hashlib
import json
import math
from collections.abc import Callable, Hashable
from typing import TypeVar

from outrider.missions.known import Known, RoadChanges
from outrider.missions.new_places import with_places
from outrider.missions.packing import pack, unpack
from outrider.missions.road_changes import with_road_changes
from outrider.missions.store import Store
from outrider.model.problem import Place, Problem
from outrider.region.region import Region
from outrider.solver.settings import Settings

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

_REGIONS_KEPT, _PROBLEMS_KEPT = 4, 12


class Regions:
    def __init__(self, first: Region, settings: Settings):
        self.first, self.settings = first, settings
        self.file: Store | None = None  # during a transaction
        self._regions: dict[str, Region] = {}
        self._problems: dict[Hashable, Problem] = {}

    def region(self, known: Known, changes: RoadChanges) -> Region:
        """With the villages that are known, and these changes to the roads."""
        added = known.places[len(self.first.problem.places) :]
        if changes:
            return self._kept(
                added,
                changes,
                lambda: with_road_changes(self.region(known, ()), changes, self.settings),
            )
        if added:
            return self._kept(added, (), lambda: with_places(self.first, added, self.settings))
        return self.first

    def problem(self, problem: Problem) -> Problem:
        """The same object for the same content, since the solver's tables go with it."""
        key = problem.places, problem.network, problem.drone_network, problem.fleet
        return _recent(self._problems, key, lambda: problem, _PROBLEMS_KEPT)

    def _kept(self, added: list[Place], changes: RoadChanges, make: Callable[[], Region]) -> Region:
        """Timing the roads again can take minutes, so that result is stored in the file."""
        parts: list[object] = [spot if own == math.inf else (spot, own) for spot, own in changes]
        parts += [(place.id, place.x, place.y) for place in added]
        name = "region-" + hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]

        def load() -> Region:
            if self.file is None or self.first.roads is None:
                return make()
            if packed := self.file.get(name):
                return unpack(packed)
            region = make()
            if self.file.writable:
                self.file.put(name, pack(region))
            return region

        return _recent(self._regions, name, load, _REGIONS_KEPT)


def _recent(kept: dict[K, V], key: K, make: Callable[[], V], most: int) -> V:
    kept[key] = value = kept.pop(key) if key in kept else make()
    while len(kept) > most:
        del kept[next(iter(kept))]
    return value
