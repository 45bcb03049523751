"""The trucks' network with some roads closed or slow. Drones are not affected."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from outrider.missions.events import Spot
from outrider.missions.known import RoadChanges
from outrider.model.network import Network, great_circle_km
from outrider.region.region import Region
from outrider.roads import closures
from outrider.roads.road_map import RoadMap
from outrider.solver.settings import Settings

NO_WAY = 1e12  # stands for an infinite time, which the solver cannot work with


def with_road_changes(region: Region, changes: RoadChanges, settings: Settings) -> Region:
    problem, roads = region.problem, region.roads
    if roads is not None:
        slow = {spot: delay for spot, delay in changes if delay < math.inf}
        graph = closures.slow_roads(roads.graph, [*map(_point, slow)], [*slow.values()])
        closed = [_point(spot) for spot, _ in changes if spot not in slow]
        roads = RoadMap(closures.close_roads(graph, closed)[0], roads.stops)
        network = Network(np.minimum(roads.times(settings), NO_WAY), metric=True)
    else:
        delays = {(int(a), int(b)): min(delay, NO_WAY) for (a, b), delay in changes}
        network = _with_delays(problem.network, problem.ids, delays)
    flown = problem.drone_network or problem.network
    return replace(
        region, problem=replace(problem, network=network, drone_network=flown), roads=roads
    )


def _point(spot: Spot) -> closures.Closure:
    return closures.Closure("point", [np.array([spot])])


def _with_delays(
    network: Network, ids: Sequence[str], delays: dict[tuple[int, int], float]
) -> Network:
    delays |= {(b, a): delay for (a, b), delay in delays.items()}
    if network.edges is not None:
        edges = [(*ends, own + delays.get(ends, 0)) for ends, own in network.edges.items()]
        return Network.from_edges(ids, edges)
    direct = network.times.copy()
    for leg, delay in delays.items():
        direct[leg] += delay
    times = direct.copy()
    toward = np.repeat(np.arange(len(ids), dtype=np.int32)[:, None], len(ids), axis=1)
    for _ in delays:  # Bellman and Ford's rounds: a way round may itself have to go round
        for a, b in delays:
            ways = direct[a] + times[:, b]
            ways[a] = np.inf
            if ways.min() < min(times[a, b], NO_WAY):
                toward[b, a], times[a, b] = ways.argmin(), ways.min()
    return Network(times, network.metric, None, toward)


def side_of(network: Network, place: int) -> frozenset[int]:
    """The places that a truck can reach from this one, and come back from."""
    times = network.times
    return frozenset(np.flatnonzero(times[place] + times[:, place] < NO_WAY).tolist())


def middle_of_way(roads: RoadMap, origin: int, target: int) -> Spot:
    way = roads.way(origin, target)
    steps = great_circle_km(way[:-1, 1], way[:-1, 0], way[1:, 1], way[1:, 0])
    along = np.append(0, np.cumsum(steps))
    x, y = (float(np.interp(along[-1] / 2, along, way[:, axis])) for axis in (0, 1))
    return x, y


def share_before(
    unchanged: Region, driven: Region, leg: tuple[int, int], spot: Spot
) -> float | None:
    """How much of a leg, as it is `driven`, can lie before a spot. None if that is not on it."""
    if unchanged.roads is None or driven.roads is None:
        return 1.0 if sorted(leg) == sorted(spot) else None
    roads = unchanged.roads
    return closures.share_before(roads.graph, roads.index, driven.roads.way(*leg), _point(spot))
