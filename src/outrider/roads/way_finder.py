"""Finds the best ways over links that cost more than their driving time, such as those at risk."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from outrider.basics.numbers import Floats, Ints
from outrider.jit import kernel
from outrider.model.travel.links import Links
from outrider.model.travel.reach import NO_WAY
from outrider.roads.dijkstra import Labels
from outrider.roads.junctions import arcs_between, search


class Way(NamedTuple):
    """A run of links, with the end at which a truck enters each, and the minutes that it takes."""

    links: Ints
    sides: Ints
    minutes: Floats


class AllWays(NamedTuple):
    """The best ways between all places. Where there is none, both times are `NO_WAY`."""

    costs: Floats
    minutes: Floats  # those of driving alone
    before: NDArray[np.int32]  # by origin and target: the last junction before the target


class WayFinder:
    """Searches the `links` at these `costs`, which are given by link and side as their minutes are."""

    def __init__(self, links: Links, costs: Floats):
        self.links = links
        self.arcs = arcs_between(links.ends, links.junctions, costs)
        self._tails = links.ends[self.arcs.links, self.arcs.sides]
        self._minutes = links.minutes[self.arcs.links, self.arcs.sides]

    @cached_property
    def _on_a_road(self) -> Ints:
        """The stops that some arc leads to. A search for any other would go over all the roads."""
        stops = self.links.stops
        return stops[np.isin(stops, self.arcs.targets)]

    def search_from(self, junction: int, targets: Ints | None = None) -> Labels:
        """Return the labels of a search that is exact at these junctions, or else at every place's stop."""
        return search(self.arcs, junction, self._on_a_road if targets is None else targets)

    def way_to(self, labels: Labels, source: int, target: int) -> Way:
        """Return the way to the junction `target`, which a search from `source` has reached."""
        arcs = np.empty(self.links.junctions, np.int64)
        count = _trace(labels.arcs, self._tails, int(source), int(target), arcs)
        arcs = arcs[:count][::-1]
        return Way(self.arcs.links[arcs], self.arcs.sides[arcs], self._minutes[arcs])

    def way(self, source: int, target: int) -> Way | None:
        """Return the best way between two junctions, or None if there is none."""
        labels = self.search_from(source, np.array([target]))
        return self.way_to(labels, source, target) if labels.minutes[target] < np.inf else None

    def ways_from(self, place: int, targets: Ints) -> Iterator[Way]:
        """Yield the best way from a place to each of the places `targets` that it has one to."""
        source = self.links.stops.item(place)
        labels = self.search_from(source)
        for stop in self.links.stops[targets]:
            if labels.minutes[stop] < np.inf:
                yield self.way_to(labels, source, stop)

    def between_places(self) -> AllWays:
        """Return the costs and the driving times of the best ways between all places."""
        stops = self.links.stops
        costs = np.where(stops[:, None] == stops, 0.0, np.inf)
        minutes, before = costs.copy(), np.zeros(costs.shape, np.int32)
        for place in np.flatnonzero(np.isin(stops, self._tails)).tolist():
            source = stops.item(place)
            labels = self.search_from(source)
            costs[place] = labels.minutes[stops]
            _drive(labels, self._tails, self._minutes, source, stops, minutes[place], before[place])
        return AllWays(np.minimum(costs, NO_WAY), np.minimum(minutes, NO_WAY), before)


@kernel
def _trace(reached_by: NDArray[np.int32], tails: Ints, source: int, target: int, arcs: Ints) -> int:
    """Note the arcs from the `target` back to the `source`, and return their number."""
    count = 0
    while target != source:
        arcs[count] = reached_by[target]
        target = tails[arcs[count]]
        count += 1
    return count


@kernel
def _drive(
    labels: Labels,
    tails: Ints,
    arc_minutes: Floats,
    source: int,
    stops: Ints,
    minutes: Floats,
    before: NDArray[np.int32],
) -> None:
    """Note the driving time to each of the `stops` that the search has reached, and the junction before."""
    for place, junction in enumerate(stops):
        if junction != source and labels.minutes[junction] < np.inf:
            minutes[place], before[place] = 0.0, tails[labels.arcs[junction]]
            while junction != source:
                minutes[place] += arc_minutes[labels.arcs[junction]]
                junction = tails[labels.arcs[junction]]
