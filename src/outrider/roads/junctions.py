"""The roads as links between junctions, so that a search skips the points that only shape a road."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from outrider.basics.numbers import Floats, Ints
from outrider.roads.dijkstra import Labels, bucket_minutes, new_labels, spread
from outrider.roads.graph import GONE, LIMITED, RoadGraph

RISKY_LINK_KM = 0.1  # a link that is at risk ends with the segment in which it passes this length


class Arcs(NamedTuple):
    """The open directions of the links, in the order of the junctions that they leave."""

    first: Ints  # by junction: the number of its first arc
    targets: NDArray[np.int32]
    minutes: Floats
    bucket_minutes: float
    links: Ints
    sides: Ints  # the end of its link that an arc leaves


def arcs_between(ends: Ints, junctions: int, minutes: Floats) -> Arcs:
    """Return the arcs for a search in which the links take these `minutes`, by link and side."""
    links, sides = np.nonzero(minutes < np.inf)
    order = np.argsort(ends[links, sides], kind="stable")
    links, sides = links[order], sides[order]
    first = np.searchsorted(ends[links, sides], np.arange(junctions + 1))
    targets = ends[links, 1 - sides].astype(np.int32)
    arc_minutes = minutes[links, sides]
    return Arcs(first, targets, arc_minutes, bucket_minutes(arc_minutes), links, sides)


def search(arcs: Arcs, source: int, targets: Ints) -> Labels:
    """Search from the junction `source` until the times of the `targets` are exact."""
    junctions = len(arcs.first) - 1
    wanted, labels = np.zeros(junctions, np.bool_), new_labels(junctions)
    wanted[targets] = True
    spread(arcs[:4], int(source), wanted, int(np.count_nonzero(wanted)), labels)
    return labels


class Junctions:
    """A road graph reduced to its junctions and the links between them.

    A link is a run of segments with the same speeds and the same risk. One that is at risk is short,
    so that a drone can see all of it. The `stops`, which are points of the graph, count as junctions.
    """

    def __init__(self, graph: RoadGraph, stops: Ints | Sequence[int] = ()):
        self._graph = graph
        stops = np.asarray(stops, dtype=np.int64)
        tails, heads = graph.ends.T
        forward, backward = graph.speeds.T
        gone, limited = graph.has(GONE), graph.has(LIMITED)
        degrees = np.bincount(graph.ends.ravel(), minlength=len(graph.points))
        degrees[stops] = 0
        goes_on = (tails[1:] == heads[:-1]) & (degrees == 2).take(tails[1:])
        for values in (forward, backward, gone, limited):
            goes_on &= values[1:] == values[:-1]
        if graph.risk is not None:
            lengths_at_risk = np.cumsum(graph.km * (graph.risk > 0)) // RISKY_LINK_KM
            goes_on &= (graph.risk[1:] == graph.risk[:-1]) & (np.diff(lengths_at_risk) == 0)
        self.starts = np.flatnonzero(np.concatenate([[True], ~goes_on, [True]]))
        first = self.starts[:-1]  # each link's first segment
        ends = np.column_stack([tails[first], heads[self.starts[1:] - 1]])
        is_junction = np.zeros(len(graph.points), dtype=np.bool_)
        is_junction[ends], is_junction[stops] = True, True
        self._points = np.flatnonzero(is_junction)
        numbers = np.cumsum(is_junction) - 1
        self.ends, self.stops = numbers[ends], numbers[stops]
        km = np.add.reduceat(graph.km, first)
        speeds = graph.speeds[first]
        self.minutes_if_open = np.full(speeds.shape, np.inf)  # by link and side
        np.divide(60 * km[:, None], speeds, out=self.minutes_if_open, where=speeds > 0)
        self.minutes = np.where(gone[first, None], np.inf, self.minutes_if_open)

    def __len__(self) -> int:
        return len(self._points)

    def link_of(self, segments: Ints) -> Ints:
        """Return the link that holds each of these segments."""
        return np.searchsorted(self.starts, segments, side="right") - 1

    @cached_property
    def outward(self) -> Arcs:
        """The arcs for a search of the times from a junction."""
        return self.arcs(self.minutes)

    @cached_property
    def inward(self) -> Arcs:
        """The reversed arcs, for a search of the times to a junction."""
        return self.arcs(self.minutes[:, ::-1])

    def arcs(self, minutes: Floats) -> Arcs:
        """Return the arcs for a search in which the links take these `minutes`, by link and side."""
        return arcs_between(self.ends, len(self), minutes)

    def way(self, arcs: Arcs, source: int, target: int) -> list[int]:
        """Return the graph's points along the best way over these `arcs` between two junctions.

        If there is no way, the list holds the point of `source` alone.
        """
        backwards = list[int]()
        labels = search(arcs, source, np.array([target]))
        while target != source and labels.minutes[target] < np.inf:
            link, side = arcs.links[labels.arcs[target]], arcs.sides[labels.arcs[target]]
            reached = self._graph.ends[self.starts[link] : self.starts[link + 1], 1 - side]
            backwards += (reached if side else reached[::-1]).tolist()
            target = self.ends[link, side]
        return [int(self._points[source]), *backwards[::-1]]

    def pieces(self, connection: Literal["strong", "weak"] = "strong") -> Ints:
        """Return the number of each segment's connected component, or −1 if it is in none.

        In a strong component, a truck can drive from any segment to any other. A weak one takes no
        notice of one-way streets.
        """
        links, sides = np.nonzero(self.minutes < np.inf)
        arcs = np.ones(len(links)), (self.ends[links, sides], self.ends[links, 1 - sides])
        matrix = coo_array(arcs, shape=(len(self), len(self))).tocsr()
        a, b = connected_components(matrix, connection=connection)[1][self.ends].T
        is_open = self.minutes.min(axis=1) < np.inf
        return np.repeat(np.where((a == b) & is_open, a, -1), np.diff(self.starts))
