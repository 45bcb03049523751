"""Roads with a problem's places on them: travel times, and the ways behind those times."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.roads.graph import RoadGraph
from outrider.roads.junctions import Junctions
from outrider.solver.settings import Settings

_ROUNDING = 1e-9


class Water(NamedTuple):
    """By segment: its two ends."""

    rivers: Floats  # centre lines
    shores: Floats  # of the sea, of lakes, and of rivers that are wide enough to be drawn as areas
    lakes: Floats  # for the map: every area of inland water, however small


@dataclass(frozen=True, eq=False)
class RoadMap:
    graph: RoadGraph
    stops: Ints  # by place: the point of the graph where a truck stops for it
    water: Water

    @cached_property
    def junctions(self) -> Junctions:
        return Junctions(self.graph, self.stops)

    def times(self, settings: Settings, known: Floats | None = None) -> Floats:
        """Minutes between all places; infinite where no road leads. Only NaNs in `known` are timed."""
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
            line[others] = junctions.search(arcs, junctions.stops[place], targets).minutes[targets]

        with ThreadPoolExecutor(min(settings.workers, 8)) as pool:
            for done, _ in enumerate(pool.map(fill, range(len(searches)))):
                settings.report("Timing the roads", done / len(searches))
        return times

    def passing(self, segments: Ints, times: Floats) -> Flags:
        """The pairs of places whose quickest way, which takes `times`, may use these segments."""
        junctions, found = self.junctions, np.zeros(times.shape, dtype=np.bool_)
        links = junctions.links_of(segments)
        if 8 * len(links) > max(len(times), 100):  # to find out would take longer than to time all
            return ~found
        for link in links:
            for side in np.flatnonzero(junctions.minutes[link] < np.inf):
                before, after = (
                    junctions.search(arcs, junctions.ends[link, end], junctions.stops).minutes
                    for arcs, end in ((junctions.inward, side), (junctions.outward, 1 - side))
                )
                through = before[junctions.stops, None] + after[junctions.stops]
                found |= through + junctions.minutes[link, side] <= times * (1 + _ROUNDING)
        return found

    def distance(self, point: Floats) -> float:
        """Metres from a longitude and latitude to the nearest road."""
        return self.graph.index.distance(self.graph.metres(point))

    def way(self, origin: int, target: int) -> Floats:
        """The quickest way between two places, in rows of longitude and latitude.

        Where no road leads, it goes no further than its origin.
        """
        return self.graph.points[self.way_points(origin, target)]

    def way_points(self, origin: int, target: int) -> list[int]:
        ends = int(self.junctions.stops[origin]), int(self.junctions.stops[target])
        if ends not in self._ways:
            self._ways[ends] = self.junctions.way(*ends)
        return self._ways[ends]

    @cached_property
    def _ways(self) -> dict[tuple[int, int], list[int]]:
        return {}


def _covering(pairs: Flags) -> list[tuple[bool, int, Flags]]:
    """Few searches that time these pairs: whether each runs inward, its place, and the others.

    A closure before one village changes a time in every row, but only one row and one column.
    """
    if pairs.all():
        return [(False, place, row) for place, row in enumerate(pairs)]
    left, counts, searches = pairs.copy(), np.stack([pairs.sum(axis=1), pairs.sum(axis=0)]), []
    while counts.any():
        inward, place = divmod(int(counts.argmax()), len(pairs))
        line = left[:, place] if inward else left[place]
        searches.append((bool(inward), place, line.copy()))
        counts[1 - inward] -= line
        counts[inward, place], line[:] = 0, False
    return searches
