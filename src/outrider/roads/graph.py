"""The road graph: straight segments between numbered points, and how to cut them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from outrider.basics.longitudes import around
from outrider.basics.numbers import Flags, Floats, Ints
from outrider.model.travel.network import DEGREE_M, great_circle_km
from outrider.roads.nearest import SegmentIndex

# A segment's traits, as bits. A closed segment stays in the graph, flagged `GONE`, so that we can
# tell which villages it cuts off.
BRIDGE, TUNNEL, NO_STOPPING, GONE, MINOR = 1, 2, 4, 8, 16
MAIN, TRACK = 32, 64  # only the map tells these apart
LIMITED = 128  # it is `GONE` only for this truck's weight, size or kind, so nobody can open it

_SHARES = 2.0**26  # a segment's number plus a share on this grid is exact in a float


class Stretches(NamedTuple):
    """Parts of segments, each between two shares of the way from its segment's first end."""

    segments: Ints
    starts: Floats
    ends: Floats

    @classmethod
    def joined(cls, several: "list[Stretches]") -> "Stretches":
        """Return the stretches of `several` in one. An empty list gives no stretches."""
        nothing = cls(np.empty(0, np.int64), np.empty(0), np.empty(0))
        return cls(*map(np.concatenate, zip(nothing, *several, strict=True)))


@dataclass(frozen=True, eq=False)
class RoadGraph:
    """Roads as straight segments between numbered points.

    The segments of a road follow one another in the arrays, which is what makes searches quick.
    """

    points: Floats  # longitude and latitude; longitudes run on past 180
    ends: Ints  # by segment: its two points
    speeds: Floats  # by segment: km/h from the first end and from the second; 0 if barred
    traits: NDArray[np.uint8]
    km: Floats  # by segment
    # By segment: the blockages to expect on a km of it. None if no road is at risk.
    risk: Floats | None = None

    def has(self, trait: int) -> Flags:
        """Return, for each segment, whether it has the trait."""
        return np.asarray(self.traits & trait != 0)

    def is_same_as(self, other: Self) -> bool:
        """Return whether the other graph has the very same segments, speeds and traits."""
        return self is other or all(
            np.array_equal(getattr(self, part), getattr(other, part))
            for part in ("traits", "speeds", "ends", "points")
        )

    def levels(self, segments: Ints) -> NDArray[np.uint8]:
        """Return the `BRIDGE` and `TUNNEL` bits of these segments, which are 0 on the ground."""
        return self.traits[segments] & np.uint8(BRIDGE | TUNNEL)

    @cached_property
    def index(self) -> SegmentIndex:
        """The index that finds the segments near a position on the flat map of `metres`."""
        return SegmentIndex(self.metres(self.points).take(self.ends, axis=0))

    @cached_property
    def _projection(self) -> tuple[float, Floats]:
        # Splitting a segment never moves this, so a graph and its parts share one flat map.
        lon, lat = ((axis.min() + axis.max()) / 2 for axis in self.points.T)
        return lon, np.array([np.cos(np.radians(lat)) * DEGREE_M, DEGREE_M])

    def metres(self, points: Floats) -> Floats:
        """Convert longitudes and latitudes to metres on a flat map.

        The map is true enough for finding what is nearest.
        """
        meridian, scale = self._projection
        return around(points, meridian) * scale

    def keeping(self, segments: Flags) -> Self:
        """Return the graph with only the flagged segments. The points keep their numbers."""
        return self if segments.all() else self._taking(np.flatnonzero(segments))

    def marked(self, segments: Flags, trait: int, *, on: bool = True) -> Self:
        """Return the graph with `trait` set on the flagged segments, or cleared if not `on`."""
        changed = self.traits | np.uint8(trait) if on else self.traits & ~np.uint8(trait)
        return replace(self, traits=np.where(segments, changed, self.traits))

    def without_closures(self) -> Self:
        """Return the graph with every closed segment open."""
        gone = self.has(GONE)
        return self.marked(gone, GONE, on=False) if gone.any() else self

    def _taking(self, segments: Ints) -> Self:
        ends, speeds = self.ends.take(segments, axis=0), self.speeds.take(segments, axis=0)
        risk = None if self.risk is None else self.risk[segments]
        return type(self)(self.points, ends, speeds, self.traits[segments], self.km[segments], risk)

    def split(self, segments: Ints, shares: Floats) -> tuple[Self, Ints]:
        """Split each of `segments` at its share of the way along it.

        Return the new graph, and the number of the point at each split. A share of 0 or 1 adds no
        point, and gives the segment's end.
        """
        positions = _positions(segments, shares)
        graph, cuts = self._cut_at(positions)
        added = len(self.points) + np.searchsorted(cuts, positions)
        old = self.ends[segments, (positions > segments).astype(np.int64)]
        return graph, np.where(positions % 1 > 0, added, old)

    def cut(self, *groups: Stretches) -> tuple[Self, list[Flags]]:
        """Split the segments at both ends of each stretch.

        Return the new graph and, for each group, a flag for each new segment that says whether it
        lies in one of the group's stretches.
        """
        graph, runs = self.cut_round(groups)
        inside = []
        for firsts, ends in runs:
            steps = np.zeros(len(graph.ends) + 1, dtype=np.int32)
            np.add.at(steps, firsts, 1)
            np.add.at(steps, ends, -1)
            inside.append(np.cumsum(steps[:-1]) > 0)
        return graph, inside

    def cut_round(self, groups: Sequence[Stretches]) -> tuple[Self, list[list[Ints]]]:
        """Split the segments at both ends of each stretch in these `groups`.

        Return the new graph, and two arrays for each group: the first new segment of each of its
        stretches, and the segment after its last.
        """
        bounds = [[_positions(group.segments, shares) for shares in group[1:]] for group in groups]
        graph, cuts = self._cut_at(np.concatenate([np.empty(0), *chain.from_iterable(bounds)]))
        return graph, [
            [np.ceil(at).astype(np.int64) + np.searchsorted(cuts, at) for at in pair]
            for pair in bounds
        ]

    def _cut_at(self, positions: Floats) -> tuple[Self, Floats]:
        cuts = np.unique(positions[positions % 1 > 0])
        if not len(cuts):
            return self, cuts
        segments, order = cuts.astype(np.int64), np.arange(len(cuts))
        graph = self._taking(np.insert(np.arange(len(self.ends)), segments, segments))
        graph.ends[segments + order, 1] = len(self.points) + order
        graph.ends[segments + order + 1, 0] = len(self.points) + order
        a, b = self.points[self.ends[segments]].transpose(1, 0, 2)
        points = np.vstack([self.points, a + (cuts % 1)[:, None] * (b - a)])
        parts = np.concatenate([segments + order, segments + order + 1])
        graph.km[parts] = lengths_km(points, graph.ends[parts])
        return replace(graph, points=points), cuts


def lengths_km(points: Floats, ends: Ints) -> Floats:
    """Return the great-circle length in km of each segment, given the numbers of its two ends."""
    a, b = (points.take(ends[:, side], axis=0) for side in (0, 1))
    return great_circle_km(a[:, 1], a[:, 0], b[:, 1], b[:, 0])


def _positions(segments: Ints, shares: Floats) -> Floats:
    """Encode each spot on a segment as one float: the segment's number plus the share."""
    return np.asarray(segments + np.round(np.clip(shares, 0, 1) * _SHARES) / _SHARES)
