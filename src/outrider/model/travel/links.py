"""The roads as links between junctions, each with its chance of being blocked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.model.travel.network import Network
from outrider.model.travel.reach import NO_WAY

Spot = tuple[float, float]
"""Where a road is blocked, closed or slow.

With a road file, it is a longitude and a latitude. Without one, it is the numbers of the two places
at the ends of a direct leg, the lower first.
"""
SIGHT_M = 250.0
"""How far a drone sees the road from the point of a stretch."""
RoadChanges = tuple[tuple[Spot, float], ...]
"""Each closed or slow spot with its delay in minutes, which is infinite for a closure."""


@dataclass(frozen=True, eq=False)
class Links:
    """The edges of a graph, whose junctions are the places. `MapLinks` are those of a road file."""

    ends: Ints  # by link: its two junctions
    minutes: Floats  # by link, and the end that a truck enters at; infinite where it cannot
    stops: Ints  # by place: its junction
    chance: Floats  # by link: that it is blocked, as estimated beforehand
    middles: Floats  # by link: the `Spot` that stands for it

    @cached_property
    def junctions(self) -> int:
        """The number of junctions."""
        return 1 + int(max(self.ends.max(initial=0), self.stops.max()))

    def middle_of(self, link: int) -> Spot:
        """Return the spot that stands for this link."""
        return self.middles.item(link, 0), self.middles.item(link, 1)

    def at(self, spot: Spot) -> Mapping[int, float]:
        """Return the links on which the spot lies, each with the share of it that comes before."""
        link = self._by_middle.get(spot)
        return {} if link is None else {link: 0.5}

    def seen_from(self, place: int) -> Ints:
        """Return the links whose state a look from this place reveals."""
        return np.flatnonzero((self.ends == place).any(axis=1))

    @cached_property
    def _by_middle(self) -> dict[Spot, int]:
        return {self.middle_of(link): link for link in range(len(self.ends))}


def links_of_graph(graph: Network, chances: Mapping[Spot, float]) -> Links:
    """Return the edges of a graph as links. An edge that has none of the `chances` is not at risk."""
    edges = {ends: time for ends, time in (graph.edges or {}).items() if ends[0] < ends[1]}
    ends = np.array(list(edges), np.int64).reshape(-1, 2)
    minutes = np.array([time if time < NO_WAY else np.inf for time in edges.values()], np.float64)
    chance = np.array([chances.get(edge, 0.0) for edge in edges], np.float64)
    both_ways = np.column_stack([minutes, minutes])
    return Links(ends, both_ways, np.arange(len(graph)), chance, ends.astype(np.float64))


@dataclass(frozen=True, eq=False)
class RiskyNetwork(Network):
    """The times of trucks on `links` of which some may be blocked. They hold if the way is open."""

    links: Links = field(kw_only=True)


def at_risk(network: Network, links: Links) -> Network:
    """Return the network with its `links`, or as it is if none of those is at risk."""
    if not links.chance.any():
        return network
    return RiskyNetwork(network.times, network.metric, network.edges, network.toward, links=links)
