"""A road map's links, with where each lies: for blockages, for the drones' checks, and to draw them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.model.problem import Place
from outrider.model.travel.links import SIGHT_M, Links, Spot
from outrider.roads.junctions import RISKY_LINK_KM
from outrider.roads.road_map import RoadMap

LONGEST_RISKY_SEGMENT_KM = 0.05
# A link at risk lies wholly in sight if its middle is this near.
MIDDLE_IN_SIGHT_M = SIGHT_M - 1000 * (RISKY_LINK_KM + LONGEST_RISKY_SEGMENT_KM) / 2
_ON_THE_ROAD_M = 0.01


@dataclass(frozen=True, eq=False)
class MapLinks(Links):
    """The links of these `roads`. `lookouts` has the position of each stretch's point, by its place."""

    roads: RoadMap
    lookouts: Mapping[int, Spot]
    _found: dict[Spot, Mapping[int, float]] = field(default_factory=dict, repr=False)
    _seen: dict[int, Ints] = field(default_factory=dict, repr=False)

    @cached_property
    def risky(self) -> Ints:
        """The links that may be blocked."""
        return np.flatnonzero(self.chance)

    @cached_property
    def flat_middles(self) -> Floats:
        """The middle of each link, in metres on the roads' flat map."""
        return self.roads.graph.metres(self.middles)

    @cached_property
    def _km_before(self) -> Floats:
        return _km_before(self.roads)

    @cached_property
    def km(self) -> Floats:
        """The length of each link."""
        return np.diff(self._km_before[self.roads.junctions.starts])

    def at(self, spot: Spot) -> Mapping[int, float]:
        """Return the links on which the spot lies, each with the share of it that comes before."""
        if spot not in self._found:
            graph, junctions, before = self.roads.graph, self.roads.junctions, self._km_before
            spots = graph.index.within(graph.metres(np.array(spot)), _ON_THE_ROAD_M)
            links = junctions.link_of(spots.segments)
            starts, ends = before[junctions.starts[links]], before[junctions.starts[links + 1]]
            along = before[spots.segments] + spots.shares * graph.km[spots.segments] - starts
            shares = along / np.maximum(ends - starts, 1e-12)
            self._found[spot] = dict(zip(links.tolist(), shares.tolist(), strict=True))
        return self._found[spot]

    def seen_from(self, place: int) -> Ints:
        """Return the links at risk that a drone sees from this place. From a village it sees none."""
        if place not in self.lookouts:
            return self.risky[:0]
        if place not in self._seen:
            point = self.roads.graph.metres(np.array(self.lookouts[place]))
            away = np.hypot(*(self.flat_middles[self.risky] - point).T)
            self._seen[place] = self.risky[away <= MIDDLE_IN_SIGHT_M]
        return self._seen[place]

    def line(self, link: int, since: float = 0.0, until: float = 1.0) -> Floats:
        """Return the longitudes and latitudes along a link, from one share of it to another."""
        graph, (first, end) = self.roads.graph, self.roads.junctions.starts[link : link + 2]
        points = graph.points[np.append(graph.ends[first:end, 0], graph.ends[end - 1, 1])]
        along = self._km_before[first : end + 1] - self._km_before[first]
        along = along / max(along[-1], 1e-12)
        between = along[(along > min(since, until)) & (along < max(since, until))]
        shares = np.concatenate([[since], between if since < until else between[::-1], [until]])
        return np.column_stack([np.interp(shares, along, axis) for axis in points.T])


def links_of_map(roads: RoadMap, places: Sequence[Place] = ()) -> MapLinks:
    """Return the links of the roads, which are checked from those of the `places` that are stretches."""
    graph, junctions, before = roads.graph, roads.junctions, _km_before(roads)
    firsts, ends = junctions.starts[:-1], junctions.starts[1:]
    chance = np.zeros(len(firsts))
    if graph.risk is not None:
        chance = -np.expm1(-np.add.reduceat(graph.risk * graph.km, firsts))
        chance[junctions.minutes.min(axis=1) == np.inf] = 0.0
    halfway = (before[firsts] + before[ends]) / 2
    segments = np.clip(np.searchsorted(before, halfway) - 1, firsts, ends - 1)
    shares = (halfway - before[segments]) / np.maximum(graph.km[segments], 1e-12)
    a, b = graph.points[graph.ends[segments]].transpose(1, 0, 2)
    middles = a + shares.clip(0, 1)[:, None] * (b - a)
    lookouts = {n: (p.x or 0.0, p.y or 0.0) for n, p in enumerate(places) if p.stretch}
    return MapLinks(
        junctions.ends, junctions.minutes, junctions.stops, chance, middles, roads, lookouts
    )


def _km_before(roads: RoadMap) -> Floats:
    """Return the length of all the segments before each one, and then of all."""
    return np.append(0.0, np.cumsum(roads.graph.km))
