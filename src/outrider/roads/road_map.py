"""Roads with a problem's places on them: travel times, and the ways behind those times."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from outrider.model.numbers import Floats, Ints
from outrider.roads.dijkstra import Labels, new_labels, spread
from outrider.roads.graph import RoadGraph
from outrider.roads.nearest import RoadIndex
from outrider.solver.settings import Settings


@dataclass(frozen=True, eq=False)
class RoadMap:
    graph: RoadGraph
    stops: Ints  # by place: the point of the graph where a truck stops for it

    def times(self, settings: Settings) -> Floats:
        """Minutes between all places; infinite where no road leads."""
        arcs, size = self.graph.arcs, len(self.stops)
        wanted = np.zeros(len(self.graph.points), dtype=np.bool_)
        wanted[self.stops] = True
        times, count, workers = np.empty((size, size)), int(wanted.sum()), min(settings.workers, 8)

        def fill(first_row: int) -> None:
            labels = new_labels(len(wanted), len(arcs[1]))
            for row in range(first_row, size, workers):
                if settings.stopped:
                    raise KeyboardInterrupt
                spread(arcs, int(self.stops[row]), wanted, count, labels)
                times[row] = labels.minutes[self.stops]
                if first_row == 0:
                    settings.report("Timing the roads", row / size)

        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(fill, range(workers)))
        return times

    @cached_property
    def index(self) -> RoadIndex:
        return RoadIndex(self.graph, np.ones(len(self.graph.ends), dtype=np.bool_))

    def way(self, origin: int, target: int) -> Floats:
        """The quickest way between two places, in rows of longitude and latitude.

        Where no road leads, it goes no further than its origin.
        """
        return self.graph.points[self.way_points(origin, target)]

    def way_points(self, origin: int, target: int) -> list[int]:
        source, point = int(self.stops[origin]), int(self.stops[target])
        if (source, point) not in self._ways:
            self._ways[source, point] = self._search(source, point)
        return self._ways[source, point]

    def _search(self, source: int, point: int) -> list[int]:
        wanted = np.zeros(len(self.graph.points), dtype=np.bool_)
        wanted[point] = True
        labels: Labels = new_labels(len(wanted), len(self.graph.arcs[1]))
        spread(self.graph.arcs, source, wanted, 1, labels)
        if labels.minutes[point] == np.inf:
            return [source]
        way = [point]
        while way[-1] != source:
            way.append(int(labels.previous[way[-1]]))
        return way[::-1]

    @cached_property
    def _ways(self) -> dict[tuple[int, int], list[int]]:
        return {}
