"""Extends the region with the villages and drones that were added during the mission."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from outrider.basics.numbers import Floats
from outrider.flight.flights import flights_of
from outrider.missions.state.partial_fleets import with_drones
from outrider.model.problem import Place, Problem, positions_of
from outrider.model.travel.network import Network, check_size, great_circle_km
from outrider.model.vehicles.fleet import FleetVehicle
from outrider.region.region import Region
from outrider.roads.road_map import RoadMap
from outrider.roads.snapping import Stop, StopFinder
from outrider.solver.settings import Settings

_REACH_M = 5000.0


def with_places(region: Region, added: Sequence[Place], settings: Settings) -> Region:
    """Return the region with the `added` places appended, and taken off its list of skipped ones.

    Where there are roads, the trucks' times are found on them. All other times are estimated from
    straight lines.
    """
    problem, roads = region.problem, region.roads
    check_size(len(problem.places) + len(added))
    for place in added:
        flown = problem.drone_network and _extended(problem, problem.drone_network, place)
        problem = replace(
            problem,
            places=(*problem.places, place),
            network=_extended(problem, problem.network, place),
            drone_network=flown,
        )
    if roads is not None:
        roads = with_stops(roads, [(place.x or 0.0, place.y or 0.0) for place in added])
        known_times = np.pad(region.problem.network.times, (0, len(added)), constant_values=np.nan)
        problem = replace(problem, network=Network(roads.times(settings, known_times), metric=True))
    names = {place.id for place in added}
    skipped = tuple(village for village in region.skipped if village.name not in names)
    return replace(region, problem=problem, roads=roads, skipped=skipped)


def with_flights_timed_for(region: Region, drones: Sequence[FleetVehicle]) -> Region:
    """Return the region with flights timed for its places and these drones. Its fleet is kept."""
    flights = flights_of(with_drones(region.problem, drones), region.airspace)
    if flights.are_current:
        return region
    flights = flights.timed_anew()
    problem = flights.problem.with_fleet(region.problem.fleet)
    return replace(region, problem=problem, airspace=flights.airspace)


def with_stops(roads: RoadMap, positions: Sequence[tuple[float, float]]) -> RoadMap:
    """Return the road map with one more stop for each longitude and latitude."""
    new_stops = stops_for(roads, positions)
    segments = np.array([stop.segment for stop in new_stops])
    graph, stops = roads.graph.split(segments, np.array([stop.share for stop in new_stops]))
    return replace(roads, graph=graph, stops=np.append(roads.stops, stops))


def stops_for(roads: RoadMap, positions: Sequence[tuple[float, float]]) -> list[Stop]:
    """Return the trucks' stop for each longitude and latitude.

    A village that is added by hand gets a stop even if that stop has a `fault`.
    """
    finder = StopFinder.on(roads)
    return [finder.find(np.array(position), _REACH_M) for position in positions]


def distances(problem: Problem, x: float, y: float) -> Floats:
    """Return the distance from a point to each place.

    On a map, `x` is the longitude, `y` is the latitude, and the distances are in km.
    """
    xs, ys = positions_of(problem).T
    return great_circle_km(y, x, ys, xs) if problem.geographic else np.hypot(xs - x, ys - y)


def _extended(problem: Problem, network: Network, place: Place) -> Network:
    """Return the network with one more place, timed at the median pace from the depot.

    Where the times are not those of straight lines, the way leads through the nearest place.
    """
    depot, size = problem.places[0], len(network)
    away = distances(problem, place.x or 0.0, place.y or 0.0)
    from_depot = distances(problem, depot.x or 0.0, depot.y or 0.0)
    paces = network.times[0][from_depot > 0] / from_depot[from_depot > 0]
    pace, nearest = float(np.median(paces)) if len(paces) else 1.0, int(away.argmin())
    if network.edges is not None:
        edges = [(*ends, length) for ends, length in network.edges.items()]
        return Network.from_edges(
            [*problem.ids, place.id], [*edges, (nearest, size, away[nearest] * pace)]
        )
    times = np.pad(network.times, (0, 1))
    if np.allclose(paces, pace, rtol=1e-6):
        times[size, :size] = times[:size, size] = away * pace
    else:
        times[size, :size] = network.times[nearest] + away[nearest] * pace
        times[:size, size] = network.times[:, nearest] + away[nearest] * pace
    return Network(times, network.metric)
