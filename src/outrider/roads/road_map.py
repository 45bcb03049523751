"""Roads with a problem's places on them: travel times, and the ways behind those times."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.model.travel.reach import NO_WAY
from outrider.roads.graph import RoadGraph
from outrider.roads.junctions import Arcs, Junctions, search
from outrider.solver.settings import Settings

_ROUNDING = 1e-9


class Water(NamedTuple):
    """The water on the map. Each array holds segments: two ends, in longitude and latitude."""

    rivers: Floats  # centre lines
    shores: Floats  # of the sea, of lakes, and of rivers that are wide enough to be drawn as areas
    lakes: Floats  # for the map: every area of inland water, however small


@dataclass(frozen=True, eq=False)
class RoadMap:
    """A road graph, the points of it where trucks stop for the places, and the water nearby."""

    graph: RoadGraph
    stops: Ints  # by place: the point of the graph where a truck stops for it
    water: Water
    chosen: Arcs | None = None  # what `way` goes by, if that is not the driving time alone

    @cached_property
    def junctions(self) -> Junctions:
        """The graph reduced to its junctions, among which are the stops."""
        return Junctions(self.graph, self.stops)

    def going_by(self, arcs: Arcs) -> "RoadMap":
        """Return the same roads, on which `way` is the best over these arcs of their junctions."""
        roads = replace(self, chosen=arcs)
        vars(roads)["junctions"] = self.junctions
        return roads

    def times(self, settings: Settings, known: Floats | None = None) -> Floats:
        """Return the matrix of minutes between all places, with `NO_WAY` where no road leads.

        If a matrix is `known`, only its NaNs are timed, and its other entries are copied.
        """
        junctions, size = self.junctions, len(self.stops)
        times = np.full((size, size), np.nan) if known is None else known.copy()
        unknown = np.isnan(times)
        searches = [
            (junctions.inward, place, others, times[:, place])
            if inward
            else (junctions.outward, place, others, times[place])
            for inward, place, others in _covering(unknown)
        ]

        def fill(number: int) -> None:
            if settings.stopped:
                raise KeyboardInterrupt
            arcs, place, others, line = searches[number]
            targets = junctions.stops[others]
            line[others] = search(arcs, junctions.stops[place], targets).minutes[targets]

        with ThreadPoolExecutor(min(settings.workers, 8)) as pool:
            for done, _ in enumerate(pool.map(fill, range(len(searches)))):
                settings.report("Timing the roads", done / len(searches))
        return np.minimum(times, NO_WAY, out=times)

    def passing(self, segments: Ints, times: Floats) -> Flags:
        """Flag the pairs of places whose quickest way, which takes `times`, may use `segments`."""
        junctions, found = self.junctions, np.zeros(times.shape, dtype=np.bool_)
        links = np.unique(junctions.link_of(segments))
        if 8 * len(links) > max(len(times), 100):  # to find out would take longer than to time all
            return ~found
        for link in links:
            for side in np.flatnonzero(junctions.minutes[link] < np.inf):
                before, after = (
                    search(arcs, junctions.ends[link, end], junctions.stops).minutes
                    for arcs, end in ((junctions.inward, side), (junctions.outward, 1 - side))
                )
                through = before[junctions.stops, None] + after[junctions.stops]
                found |= through + junctions.minutes[link, side] <= times * (1 + _ROUNDING)
        return found

    def distance(self, point: Floats) -> float:
        """Return the metres from a longitude and latitude to the nearest road."""
        return self.graph.index.distance(self.graph.metres(point))

    def way(self, origin: int, target: int) -> Floats:
        """Return the quickest way between two places, in rows of longitude and latitude.

        Where no road leads, it goes no further than its origin's stop.
        """
        return self.graph.points[self.way_points(origin, target)]

    def way_points(self, origin: int, target: int) -> list[int]:
        """Return the numbers of the graph's points along the quickest way between two places."""
        ends = int(self.junctions.stops[origin]), int(self.junctions.stops[target])
        if ends not in self._ways:
            self._ways[ends] = self.junctions.way(self.chosen or self.junctions.outward, *ends)
        return self._ways[ends]

    @cached_property
    def _ways(self) -> dict[tuple[int, int], list[int]]:
        return {}


def _covering(pairs: Flags) -> list[tuple[bool, int, Flags]]:
    """Choose a few searches that between them time all the flagged pairs.

    Each is given as whether it runs inward, its place, and flags for the places that it must reach.
    Inward searches help because a closure before one village changes a time in every row, but all
    of those lie in one row and one column.
    """
    origins, targets = np.asarray(pairs.any(axis=1)), np.asarray(pairs.any(axis=0))
    if origins.sum() <= targets.sum() and pairs.sum() == origins.sum() * targets.sum():
        return [(False, place, targets) for place in np.flatnonzero(origins).tolist()]
    left = pairs.copy()
    counts = np.stack([pairs.sum(axis=1), pairs.sum(axis=0)])
    searches = []
    while counts.any():
        inward, place = divmod(int(counts.argmax()), len(pairs))
        line = left[:, place] if inward else left[place]
        searches.append((bool(inward), place, line.copy()))
        counts[1 - inward] -= line
        counts[inward, place] = 0
        line[:] = False
    return searches
