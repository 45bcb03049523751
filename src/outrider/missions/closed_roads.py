"""The region as it is with some roads closed. Drones are not affected."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from outrider.model.errors import InputError
from outrider.model.network import Network, great_circle_km
from outrider.model.numbers import Floats
from outrider.model.problem import DEPOT
from outrider.region.region import Region
from outrider.roads.closures import POINT_REACH_M, Closure, close_roads
from outrider.roads.road_map import RoadMap
from outrider.solver.settings import Settings

NO_WAY = 1e12  # stands for an infinite time, which the solver cannot work with

Closed = Sequence[float]
"""With roads, a longitude and a latitude. Without, the positions of a direct leg's two places."""


def with_closed(region: Region, closed: Sequence[Closed], settings: Settings) -> Region:
    problem, roads = region.problem, region.roads
    if roads is not None:
        graph, missed = close_roads(
            roads.graph, [Closure("point", [np.array([at])]) for at in closed]
        )
        if missed:
            raise InputError(
                f"No road is within {POINT_REACH_M:g} m of that point. Give a point on the road."
            )
        roads = RoadMap(graph, roads.stops)
        network = Network(np.minimum(roads.times(settings), NO_WAY), metric=True)
    else:
        network = _without_legs(problem.network, problem.ids, {(int(a), int(b)) for a, b in closed})
    problem = replace(problem, network=network, drone_network=problem.network_of("drone"))
    return replace(region, problem=problem, roads=roads)


def _without_legs(network: Network, ids: Sequence[str], legs: set[tuple[int, int]]) -> Network:
    legs |= {(b, a) for a, b in legs}
    if network.edges is not None:
        for a, b in legs - network.edges.keys():
            raise InputError(
                f"No edge joins {ids[a]!r} and {ids[b]!r}. Name the two ends of one edge."
            )
        edges = [
            (*ends, NO_WAY if ends in legs else length) for ends, length in network.edges.items()
        ]
        return Network.from_edges(ids, edges)
    direct = network.times.copy()
    direct[tuple(np.array(sorted(legs)).T)] = NO_WAY
    times = direct.copy()
    toward = np.repeat(np.arange(len(ids), dtype=np.int32)[:, None], len(ids), axis=1)
    for a, b in legs:  # trucks go round by the best third place
        detours = direct[a] + direct[:, b]
        detours[[a, b]] = NO_WAY
        if detours.min() < NO_WAY:
            toward[b, a], times[a, b] = detours.argmin(), detours.min()
    return Network(times, network.metric, None, toward)


def cut_off(region: Region) -> frozenset[int]:
    """The places that a truck cannot reach, or not come back from."""
    times = region.problem.network.times
    return frozenset(np.flatnonzero(times[DEPOT] + times[:, DEPOT] >= NO_WAY).tolist())


def middle_of_way(roads: RoadMap, origin: int, target: int) -> list[float]:
    way = roads.way(origin, target)
    along = _along(way)
    return [float(np.interp(along[-1] / 2, along, way[:, axis])) for axis in (0, 1)]


def share_before(roads: RoadMap, origin: int, target: int, point: Closed) -> float:
    """How much of the way between two places lies before a point on it."""
    import shapely

    way = roads.graph.metres(roads.way(origin, target))
    at = shapely.Point(roads.graph.metres(np.array(point)))
    return float(shapely.LineString(way).project(at, normalized=True)) if len(way) > 1 else 0.0


def _along(way: Floats) -> Floats:
    return np.append(
        0, np.cumsum(great_circle_km(way[:-1, 1], way[:-1, 0], way[1:, 1], way[1:, 0]))
    )
