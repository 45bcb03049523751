"""The nearest point on a road, which is seldom one of its vertices."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from outrider.model.numbers import Flags, Floats, Ints
from outrider.roads.graph import RoadGraph

_STEP_M = 200.0


class Spot(NamedTuple):
    segment: int
    share: float  # of the way from the segment's first end
    metres: float  # from the point that was asked about


class RoadIndex:
    """Finds segments, among the `usable` ones, by marks that are at most 200 m apart on them."""

    def __init__(self, graph: RoadGraph, usable: Flags):
        self._graph = graph
        segments = np.flatnonzero(usable)
        a, b = (graph.metres(graph.points[graph.ends[segments, side]]) for side in (0, 1))
        lengths = np.hypot(*(b - a).T)
        self._step = max(_STEP_M, lengths.sum() / 2e7)
        marks = (lengths // self._step).astype(np.int64) + 1
        own = np.repeat(np.arange(len(segments)), marks)
        shares = (np.arange(len(own)) - (np.cumsum(marks) - marks)[own] + 0.5) / marks[own]
        self._segments = segments[own]
        self._tree = cKDTree(a[own] + shares[:, None] * (b - a)[own], balanced_tree=False)

    def within(self, point: Floats, metres: float) -> tuple[Ints, Floats, Floats]:
        """The segments that come this close, each with its nearest share and its distance."""
        graph, here = self._graph, self._graph.metres(point)
        segments = np.unique(self._segments[self._tree.query_ball_point(here, metres + self._step)])
        a, b = (graph.metres(graph.points[graph.ends[segments, side]]) for side in (0, 1))
        squared = np.maximum(((b - a) ** 2).sum(axis=1), 1e-12)
        shares = np.clip(((here - a) * (b - a)).sum(axis=1) / squared, 0, 1)
        apart = np.hypot(*(a + shares[:, None] * (b - a) - here).T)
        close = apart <= metres
        return segments[close], shares[close], apart[close]

    def nearest(self, point: Floats) -> Spot:
        if not len(self._segments):
            return Spot(-1, 0.0, np.inf)
        to_mark, _ = self._tree.query(self._graph.metres(point))
        segments, shares, apart = self.within(point, float(to_mark) + 1)
        best = int(apart.argmin())
        return Spot(int(segments[best]), float(shares[best]), float(apart[best]))
