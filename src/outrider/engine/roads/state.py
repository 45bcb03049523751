"""What is known of the roads, and the ways and times that follow for one class of truck.

A blockage that nobody has seen is not in here. Trucks either take the unknown for open, or are
*cautious*: they take the way whose time is least once each link is charged for what running into a
blockage on it would waste.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.model.problem import Problem, driven_by, driven_networks, with_driven
from outrider.model.travel.links import Links, RiskyNetwork, Spot
from outrider.model.travel.network import Network
from outrider.model.travel.reach import NO_WAY
from outrider.roads.map_links import MapLinks
from outrider.roads.road_map import RoadMap
from outrider.roads.way_finder import AllWays, WayFinder

# What running into a blockage wastes: on a graph in mean edges, and on a map in mean drives from the depot.
_WASTED_EDGES, _WASTED_DRIVES = 1.5, 0.5
# The share of the charges that a way is expected to lose. The rest only steers it clear of the risk.
_EXPECTED = 0.25
NEIGHBOURHOOD_M = 1000.0
# The estimates count for as much as so many blockages seen: in the whole region, and nearby.
REGIONAL_TRUST, LOCAL_TRUST = 4.0, 1.0
_ONE_BLOCKAGE_M = 250.0  # the spots in a square of this side count as one blockage
_SUREST = 1 - 1e-6
_TRIALS = 16


class Trial(NamedTuple):
    """The links that a sample has `blocked`, and the number of the part that each junction then lies in."""

    blocked: Ints
    parts: Ints


@dataclass(frozen=True, eq=False)
class RoadState:
    """The spots on these `links` that are known to be `blocked`, and to be `open`.

    `usual` has the times before any of that was known. The spots that a mission has `closed` are
    vaguer, and so have been taken out of the `links` already. They only make other blockages likelier.
    """

    usual: Network
    links: Links
    cautious: bool = False
    blocked: frozenset[Spot] = frozenset()
    open: frozenset[Spot] = frozenset()
    closed: frozenset[Spot] = frozenset()

    def knowing(self, blocked: Iterable[Spot], open_spots: Iterable[Spot]) -> Self:
        """Return the state with this news, or itself if that changes nothing for its trucks."""
        all_blocked = self.blocked.union(blocked)
        all_open = self.open.union(open_spots) if self.cautious else self.open
        if len(all_blocked) == len(self.blocked) and len(all_open) == len(self.open):
            return self
        return replace(self, blocked=all_blocked, open=all_open)

    def _flags(self, spots: frozenset[Spot]) -> Flags:
        flags = np.zeros(len(self.links.ends), np.bool_)
        flags[[link for spot in spots for link in self.links.at(spot)]] = True
        return flags

    @cached_property
    def is_blocked(self) -> Flags:
        """Whether each link is known to be blocked."""
        return self._flags(self.blocked)

    @cached_property
    def is_open(self) -> Flags:
        """Whether each link is known to be open."""
        return self._flags(self.open) & ~self.is_blocked

    @cached_property
    def hazard(self) -> Floats:
        """The blockages to expect on each link whose state is unknown, and 0 on the others."""
        links, is_seen = self.links, self.is_blocked | self.is_open
        hazard = -np.log1p(-np.minimum(links.chance, _SUREST)) * ~is_seen
        found = self.blocked | self.closed
        if isinstance(links, MapLinks) and len(links.risky) and (found or self.open):
            hazard[links.risky] *= _levels(links, is_seen, found)
        return np.asarray(hazard)

    @cached_property
    def trials(self) -> list[Trial]:
        """Samples of the unknown blockages. They have the same luck in every state, and so change little."""
        links, trials = self.links, []
        random, is_usable = np.random.default_rng(0), self.minutes.min(axis=1) < np.inf
        for _ in range(_TRIALS):
            is_blocked = random.exponential(size=len(is_usable)) < self.hazard
            tails, heads = links.ends[is_usable & ~is_blocked].T
            graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(links.junctions,) * 2)
            parts = connected_components(graph, directed=False)[1]
            trials.append(Trial(np.flatnonzero(is_blocked), parts.astype(np.int64)))
        return trials

    @cached_property
    def waste(self) -> float:
        """The minutes that a truck is taken to lose each time that it runs into a blockage."""
        if self.usual.edges is not None:
            lengths = self.links.minutes[self.links.minutes < np.inf]
            return _WASTED_EDGES * float(lengths.sum()) / max(1, len(lengths))
        drives = self.usual.times[0][self.usual.times[0] < NO_WAY]
        return _WASTED_DRIVES * float(drives.sum()) / max(1, len(drives) - 1)

    @cached_property
    def minutes(self) -> Floats:
        """The minutes of each link from each of its ends, which are infinite where it is blocked."""
        return np.where(self.is_blocked[:, None], np.inf, self.links.minutes)

    @cached_property
    def finder(self) -> WayFinder:
        """The search for the ways that the trucks take."""
        if not self.cautious:
            return self.quickest
        return WayFinder(self.links, self.minutes + self.waste * self.hazard[:, None])

    @cached_property
    def quickest(self) -> WayFinder:
        """The search for the ways that are quickest if all that is unknown proves open."""
        return WayFinder(self.links, self.minutes)

    @cached_property
    def roads(self) -> RoadMap | None:
        """The road map whose `way` is the one that the trucks take, or None on a graph."""
        links = self.links
        return links.roads.going_by(self.finder.arcs) if isinstance(links, MapLinks) else None

    def network(self, found: AllWays | None = None) -> Network:
        """Return the driving times along the ways that the trucks take, which may have been `found`."""
        usual, edges, toward = self.usual, None, None
        if not (self.cautious or self.blocked):
            return usual
        costs, minutes, before = found or self.finder.between_places()
        if usual.edges is not None:
            gone = {frozenset(ends) for ends in self.links.ends[self.is_blocked].tolist()}
            edges = {e: NO_WAY if frozenset(e) in gone else t for e, t in usual.edges.items()}
            costs, minutes, toward = np.minimum(costs, costs.T), minutes.T, before
        # A way that has not changed keeps its time to the last digit.
        minutes = np.where(minutes <= usual.times * (1 + 1e-9), usual.times, minutes)
        if not self.cautious:
            return Network(minutes, True, edges, toward)
        expected = RiskyNetwork(
            minutes + _EXPECTED * np.maximum(costs - minutes, 0.0),
            True,
            edges,
            toward,
            links=self.links,
        )
        return ChosenWays(
            minutes, False, edges, toward, links=self.links, state=self, expected=expected
        )


@dataclass(frozen=True, eq=False)
class ChosenWays(RiskyNetwork):
    """The driving times along the ways that cautious trucks take in this `state` of the roads.

    The `expected` times add what blockages may waste. Drones need not check the places that are
    `checked` already, and must check those that the coordinator has `asked` for.
    """

    state: RoadState = field(kw_only=True)
    expected: Network = field(kw_only=True)
    checked: frozenset[int] = field(default=frozenset(), kw_only=True)
    asked: frozenset[int] = field(default=frozenset(), kw_only=True)


def minding_risk(problem: Problem) -> Problem:
    """Return the problem whose trucks are cautious, before anything is known of the roads."""
    risky = (n for n in driven_networks(problem) if type(n) is RiskyNetwork)
    return with_driven(problem, {network: _first_ways(network) for network in risky})


@lru_cache(maxsize=4)  # a forecast plays many fleets on the same roads
def _first_ways(network: RiskyNetwork) -> Network:
    return RoadState(network, network.links, cautious=True).network()


def _levels(links: MapLinks, is_seen: Flags, blocked: frozenset[Spot]) -> Floats:
    """Return, for each link at risk, by what factor its estimate is to be multiplied.

    That is the blockages found over those expected on what has been seen, first in the whole region
    and then nearby, as for Poisson counts with a gamma prior.
    """
    points = links.flat_middles[links.risky]
    seen = links.risky[is_seen[links.risky]]
    found = links.roads.graph.metres(np.array(sorted(blocked))) if blocked else np.empty((0, 2))
    found = found[np.unique(found // _ONE_BLOCKAGE_M, axis=0, return_index=True)[1]]
    tree = KDTree(points)

    def nearby(sources: Floats, weights: Floats) -> Floats:
        pairs = tree.sparse_distance_matrix(KDTree(sources), NEIGHBOURHOOD_M, output_type="ndarray")
        closeness = 1 - pairs["v"] / NEIGHBOURHOOD_M
        return np.bincount(pairs["i"], closeness * weights[pairs["j"]], len(points)).astype(float)

    # A blockage far from every road at risk says nothing of how good the estimates are.
    foreseen = np.count_nonzero(tree.query(found)[0] <= _ONE_BLOCKAGE_M)
    regional = (REGIONAL_TRUST + foreseen) / (REGIONAL_TRUST + links.chance[seen].sum())
    expected = regional * nearby(links.flat_middles[seen], links.chance[seen])
    local = (LOCAL_TRUST + nearby(found, np.ones(len(found)))) / (LOCAL_TRUST + expected)
    return np.asarray(regional * local)


def chosen_ways(problem: Problem) -> dict[int, ChosenWays]:
    """Return the ways of each cautious truck, by its number."""
    numbers = {name: number for number, name in enumerate(problem.fleet.names)}
    networks = driven_by(problem).items()
    return {numbers[name]: ways for name, ways in networks if isinstance(ways, ChosenWays)}


@lru_cache(maxsize=4)
def in_expectation(problem: Problem) -> Problem:
    """Return the problem in which the times of cautious trucks hold what blockages may waste."""
    cautious = (ways for ways in driven_networks(problem) if isinstance(ways, ChosenWays))
    return with_driven(problem, {ways: ways.expected for ways in cautious})


def state_behind(network: Network) -> RoadState | None:
    """Return what is known of the roads of a network, or None if none of them is at risk."""
    if isinstance(network, ChosenWays):
        return network.state
    return RoadState(network, network.links) if isinstance(network, RiskyNetwork) else None
