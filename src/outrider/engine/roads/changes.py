"""Works out the trucks' network with some roads closed or slow. Drones are not affected."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outrider.basics.longitudes import around
from outrider.basics.numbers import Floats
from outrider.model.travel.links import RoadChanges, Spot
from outrider.model.travel.network import Network, great_circle_km
from outrider.model.travel.reach import NO_WAY
from outrider.roads import closures
from outrider.roads.matching import about_as_near
from outrider.roads.road_map import RoadMap


class Ways(NamedTuple):
    """Where trucks of one class drive. Without a road file, there are only the times."""

    roads: RoadMap | None
    network: Network


def changed_roads(roads: RoadMap, changes: RoadChanges) -> RoadMap:
    """Return the road map with these delays and closures applied."""
    graph = roads.graph
    for spot, delay in changes:
        graph = closures.slowed(graph, spot, delay) if delay < math.inf else graph
    stretches = [
        closures.around_point(graph, spot, roads.stops)
        for spot, delay in changes
        if delay == math.inf
    ]
    return replace(roads, graph=closures.closed(graph, stretches))


def lies_on(roads: RoadMap, spot: Spot, all_roads: Sequence[RoadMap]) -> bool:
    """Return whether a spot means one of a class's `roads`, and not just a road of another class."""
    away = {other: other.distance(np.array(spot)) for other in all_roads if len(all_roads) > 1}
    return not away or bool(away[roads] <= about_as_near(min(away.values())))


def touched_by(ways: Ways, changes: RoadChanges) -> Floats:
    """Return the driving times, with NaN for each that these changes may lengthen."""
    roads, times = ways.roads, ways.network.times
    assert roads is not None
    segments = [closures.around_point(roads.graph, spot).segments for spot, _ in changes]
    return np.where(roads.passing(np.concatenate(segments), times), np.nan, times)


def with_delays(
    network: Network, ids: Sequence[str], changes: RoadChanges, avoided: Collection[int]
) -> Network:
    """Return the network with these changes to its direct legs. No way round leads by the `avoided`."""
    delays = {(int(a), int(b)): min(delay, NO_WAY) for (a, b), delay in changes}
    delays |= {(b, a): delay for (a, b), delay in delays.items()}
    if network.edges is not None:
        edges = [(*ends, length + delays.get(ends, 0)) for ends, length in network.edges.items()]
        return Network.from_edges(ids, edges)
    direct = network.times.copy()
    for leg, delay in delays.items():
        direct[leg] += delay
    times = direct.copy()
    toward = np.repeat(np.arange(len(ids), dtype=np.int32)[:, None], len(ids), axis=1)
    for _ in delays:  # Bellman and Ford's rounds: a way round may itself have to go round
        for a, b in delays:
            ways = direct[a] + times[:, b]
            ways[[a, *avoided]] = np.inf
            if ways.min() < min(times[a, b], NO_WAY):
                toward[b, a], times[a, b] = ways.argmin(), ways.min()
    return Network(times, network.metric, None, toward)


def middle_of_way(roads: RoadMap, origin: int, target: int) -> Spot:
    """Return the longitude and latitude halfway along the quickest way between two places."""
    way = roads.way(origin, target)
    steps = great_circle_km(way[:-1, 1], way[:-1, 0], way[1:, 1], way[1:, 0])
    along = np.append(0, np.cumsum(steps))
    x, y = around(np.array([np.interp(along[-1] / 2, along, axis) for axis in way.T])).tolist()
    return x, y


def share_before(unchanged: Ways, driven: Ways, leg: tuple[int, int], spot: Spot) -> float | None:
    """Return the share of a leg that can lie before a spot, or None if the spot is not on it.

    The leg takes the ways that are `driven`, and the spot is looked up in the `unchanged` ones, where no
    entry has closed a road. Without a road file the spot may be anywhere on its leg, so the share is 1.
    """
    if unchanged.roads is None or driven.roads is None:
        return 1.0 if sorted(leg) == sorted(spot) else None
    return closures.share_before(unchanged.roads, driven.roads.way(*leg), spot)
