"""Straight road segments between numbered points."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from outrider.model.network import EARTH_RADIUS_KM, great_circle_km
from outrider.model.numbers import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class RoadGraph:
    points: Floats  # longitude and latitude
    ends: Ints  # by segment: its two points
    speeds: Floats  # by segment: km/h from the first end and from the second, or 0

    @cached_property
    def arcs(self) -> tuple[Ints, Any, Floats]:
        """Where each point's arcs begin, their targets, and their minutes."""
        a, b = self.points[self.ends[:, 0]], self.points[self.ends[:, 1]]
        km = great_circle_km(a[:, 1], a[:, 0], b[:, 1], b[:, 0])
        segment, side = np.nonzero(self.speeds)
        origins = self.ends[segment, side]
        order = np.argsort(origins, kind="stable")
        first = np.searchsorted(origins[order], np.arange(len(self.points) + 1))
        minutes = 60 * km[segment] / self.speeds[segment, side]
        return first, self.ends[segment, 1 - side][order].astype(np.int32), minutes[order]

    @cached_property
    def pieces(self) -> Ints:
        """By point: a number shared by all points that can be driven between in both directions."""
        first, targets, _ = self.arcs
        links = csr_array(
            (np.ones(len(targets)), targets.copy(), first.copy()), shape=(len(self.points),) * 2
        )
        links.sum_duplicates()
        return np.asarray(connected_components(links, connection="strong")[1], dtype=np.int64)

    @cached_property
    def segment_pieces(self) -> Ints:
        """By segment: the piece that it lies in, or −1 for a one-way road between two pieces."""
        a, b = self.pieces[self.ends].T
        return np.where(a == b, a, -1)

    @cached_property
    def _scale(self) -> Floats:
        degree = np.radians(EARTH_RADIUS_KM * 1000)
        # Splitting a segment never moves this, so a graph and its parts share one flat map.
        middle = (self.points[:, 1].min() + self.points[:, 1].max()) / 2
        return np.array([np.cos(np.radians(middle)) * degree, degree])

    def metres(self, points: Floats) -> Floats:
        """On a flat map, which is true enough for finding what is nearest."""
        return points * self._scale

    def keeping(self, segments: Flags) -> Self:
        """The points keep their numbers."""
        return replace(self, ends=self.ends[segments], speeds=self.speeds[segments])

    def split(self, segments: Ints, shares: Floats) -> tuple[Self, Ints]:
        """With a point at each share of the way along its segment; and those points' numbers."""
        cuts = sorted(
            {(s, t) for s, t in zip(segments.tolist(), shares.tolist(), strict=True) if 0 < t < 1}
        )
        number = {cut: len(self.points) + i for i, cut in enumerate(cuts)}
        ends, added = self.ends.copy(), np.empty((len(cuts), 2), dtype=np.int64)
        points = np.empty((len(cuts), 2))
        for i, (segment, share) in enumerate(cuts):  # what is left of a segment keeps its number
            a, b = self.points[self.ends[segment]]
            points[i] = a + share * (b - a)
            added[i] = ends[segment, 0], number[segment, share]
            ends[segment, 0] = number[segment, share]
        speeds = self.speeds[[segment for segment, _ in cuts]]
        graph = type(self)(
            np.vstack([self.points, points]),
            np.vstack([ends, added]),
            np.vstack([self.speeds, speeds]),
        )
        pairs = zip(segments.tolist(), shares.tolist(), strict=True)
        return graph, np.array(
            [number.get((s, t), self.ends[s, int(t >= 1)]) for s, t in pairs], dtype=np.int64
        )
