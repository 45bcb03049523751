"""Chooses the points from which drones can check the roads at risk, and adds them as places."""

from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np
from scipy.spatial import KDTree

from outrider.basics.longitudes import around
from outrider.basics.numbers import Floats
from outrider.engine.roads.state import RoadState
from outrider.model.problem import Place, Problem, depots, positions_of, with_driven
from outrider.model.travel.links import at_risk
from outrider.model.travel.network import MAX_VILLAGES, Network
from outrider.model.travel.reach import NO_WAY
from outrider.region.region import Region, all_roads, roads_by_network, with_roads
from outrider.roads.map_links import MIDDLE_IN_SIGHT_M, MapLinks, links_of_map
from outrider.roads.snapping import with_stops
from outrider.roads.way_finder import WayFinder

MOST_STRETCHES = 200
_TRIALS, _MOST_TARGETS = 24, 200
_WORST_LEVEL = 8.0  # in the last trial, the multiple of the estimated blockages
_BARRED = 1e3  # the cost of a link that a trial blocks, in minutes


def with_stretches(region: Region, speed_kph: float) -> Region:
    """Return the region with a place for each stretch at risk that lies on a likely way.

    Trucks have no way to those places, and drones fly there in straight lines at this nominal speed.
    """
    problem = region.problem
    points, weights = list[Floats](), list[Floats]()
    for network, roads in roads_by_network(region).items():
        links = links_of_map(roads)
        weight = _use_of(links, network, problem) * links.chance
        points.append(links.middles[weight > 0])
        weights.append(weight[weight > 0])
    most = min(MOST_STRETCHES, MAX_VILLAGES + 1 - len(problem.places))
    graph, candidates = all_roads(region)[0].graph, np.vstack(points)
    chosen = candidates[_covering(graph.metres(candidates), np.concatenate(weights), most)]
    if not len(chosen):
        return region
    from_depot = graph.metres(chosen) - graph.metres(positions_of(problem)[0])
    chosen = around(chosen[np.argsort(np.hypot(*from_depot.T), kind="stable")])
    names = (name for n in count(1) if (name := f"stretch {n}") not in problem.index)
    added = tuple(Place(next(names), lon, lat, stretch=True) for lon, lat in chosen.tolist())
    grown = {roads: with_stops(roads, [None] * len(added)) for roads in all_roads(region)}
    return replace(with_roads(region, grown), problem=_with_places(problem, added, speed_kph))


def with_links(region: Region) -> Region:
    """Return the region in which each network on roads that are at risk has its links."""
    places = region.problem.places
    networks = {
        network: at_risk(network, links_of_map(roads, places))
        for network, roads in roads_by_network(region).items()
        if roads.graph.risk is not None
    }
    return replace(region, problem=with_driven(region.problem, networks))


def _use_of(links: MapLinks, network: Network, problem: Problem) -> Floats:
    """Count how often each link lies on a way to a village, in trials with ever more blockages.

    A blocked link is only dear, so that the way into a village which is cut off counts too.
    """
    random, use = np.random.default_rng(0), np.zeros(len(links.ends))
    hazard, villages = RoadState(network, links).hazard, sorted(problem.villages)
    for level in np.linspace(0, _WORST_LEVEL, _TRIALS):
        is_blocked = random.exponential(size=len(hazard)) < level * hazard
        finder = WayFinder(links, links.minutes + _BARRED * is_blocked[:, None])
        for origin in (*sorted(depots(problem)), random.choice(villages)):
            for way in finder.ways_from(origin, random.permutation(villages)[:_MOST_TARGETS]):
                use[way.links] += 1
    return use


def _covering(points: Floats, weights: Floats, most: int) -> list[int]:
    """Choose up to `most` of the points, each the one with most weight in sight that no other has."""
    tree, left, chosen = KDTree(points), weights.copy(), list[int]()
    # A little less than the sight, since a flat map of other roads is scaled a little differently.
    in_sight = tree.sparse_distance_matrix(tree, 0.99 * MIDDLE_IN_SIGHT_M, output_type="ndarray")
    while len(chosen) < most and left.any():
        chosen.append(int(np.bincount(in_sight["i"], left[in_sight["j"]]).argmax()))
        left[in_sight["j"][in_sight["i"] == chosen[-1]]] = 0.0
    return chosen


def _with_places(problem: Problem, added: tuple[Place, ...], speed_kph: float) -> Problem:
    @cache
    def padded(network: Network) -> Network:
        times = np.pad(network.times, (0, len(added)), constant_values=NO_WAY)
        np.fill_diagonal(times, 0.0)
        return Network(times, network.metric)

    places = (*problem.places, *added)
    positions = [(place.y or 0.0, place.x or 0.0) for place in places]
    return replace(
        problem,
        places=places,
        network=padded(problem.network),
        drone_network=Network.from_lat_lon(positions, speed_kph=speed_kph),
        networks={build: padded(network) for build, network in problem.networks.items()},
    )
