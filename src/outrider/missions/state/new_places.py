"""Extends the region with the villages and aircraft that were added, and the stops that were moved."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from outrider.basics.numbers import Floats
from outrider.engine.roads.changes import Ways
from outrider.flight.flights import flights_of
from outrider.flight.helicopter_ways import helicopter_network
from outrider.missions.state.known import Known
from outrider.missions.state.partial_fleets import with_drones
from outrider.missions.state.ways import driven_on
from outrider.model.problem import Place, Problem
from outrider.model.travel.network import Network, check_size, great_circle_km
from outrider.model.travel.reach import NO_WAY
from outrider.model.vehicles.builds import IN_THE_AIR, Build
from outrider.model.vehicles.fleet import FleetVehicle
from outrider.region.region import Region
from outrider.roads.road_map import RoadMap
from outrider.roads.snapping import NOTABLY_OFF_ROAD_M, Stop, StopFinder, with_stops
from outrider.solver.settings import Settings

_REACH_M = 5000.0


def with_places(region: Region, known: Known, ways: Mapping[Build, Ways]) -> Region:
    """Return the first `region` with the known places, between which trucks have these `ways`.

    Added places are taken off its list of skipped ones. Aircraft's times to them are estimated from
    straight lines.
    """
    if not (known.added or known.handovers):
        return driven_on(region, ways)
    check_size(len(known.places))
    problem = region.problem

    def grown(network: Network) -> Network:
        return _with_added(network, known, problem.geographic)

    flown = grown(problem.drone_network or problem.network)
    problem = replace(
        problem,
        places=tuple(known.places),
        network=flown,
        drone_network=flown,
        networks={
            build: grown(network) for build, network in problem.networks.items() if build.flies
        },
    )
    names = {place.id for place in known.added}
    skipped = tuple(village for village in region.skipped if village.name not in names)
    return replace(driven_on(region, ways, problem), skipped=skipped)


def with_stops_of(known: Known, ways: Ways, first: Problem, base: int, settings: Settings) -> Ways:
    """Return a class's ways with the added villages and the moved stops. Its trucks come from `base`.

    Where there are no roads, the times are estimated from straight lines.
    """
    handovers = dict(sorted(known.handovers.items()))  # the file's times rest on the very same sums
    if ways.roads is None:
        network = _with_added(ways.network, known, first.geographic)
        for village, point in handovers.items():
            network = _with_stop_moved(network, known.places, village, point)
        return Ways(None, network)
    finder, size, stops = StopFinder.on(ways.roads, base), len(known.places), list[Stop | None]()
    for place in known.added:
        if place.stretch:
            stops.append(None)
            continue
        never_cut_off = place.id in known.never_cut_off
        stop = finder.find(np.array([place.x, place.y]), _REACH_M, before_closures=never_cut_off)
        stops.append(stop if never_cut_off or stop.is_on_a_road else None)
    for point in handovers.values():
        stop = finder.find(np.array(point), NOTABLY_OFF_ROAD_M)
        stops.append(stop if stop.is_on_a_road else None)
    roads, moved = with_stops(ways.roads, stops), list(handovers)
    by_place = roads.stops[:size].copy()
    by_place[moved] = roads.stops[size:]
    roads = replace(roads, stops=by_place)
    times = np.pad(ways.network.times, (0, len(known.added)), constant_values=np.nan)
    times[moved] = times[:, moved] = np.nan
    return Ways(roads, Network(roads.times(settings, times), metric=True))


def stop_for(roads: RoadMap, base: int, position: tuple[float, float]) -> Stop:
    """Return where trucks from `base` would stop for a new village at this longitude and latitude."""
    return StopFinder.on(roads, base).find(np.array(position), _REACH_M)


def speed_in_the_air(first: Region) -> float:
    """Return the km/h of which helicopters' speeds are multiples, in a mission that began on this map."""
    problem, flown = first.problem, first.problem.networks.get(IN_THE_AIR)
    if flown is None:
        return 60.0
    if first.airspace is not None:
        return 3.6 * first.airspace.nominal_speed
    return 60 / _pace(flown, problem.places, geographic=True)[0]


def with_helicopters_timed(region: Region, first: Region) -> Region:
    """Return the region with the helicopters' times to all its places, round any no-fly areas."""
    problem = region.problem
    flown = problem.networks.get(IN_THE_AIR)
    is_estimated = region.airspace is not None and len(problem.places) > len(first.problem.places)
    if flown is not None and not is_estimated:
        return region
    if problem.geographic:
        flown = helicopter_network(problem, region.airspace, speed_in_the_air(first))
    else:
        flown = Network((problem.drone_network or problem.network).times)
    networks = {**problem.networks, IN_THE_AIR: flown}
    return replace(region, problem=replace(problem, networks=networks))


def with_flights_timed_for(region: Region, drones: Sequence[FleetVehicle]) -> Region:
    """Return the region with flights timed for its places and these drones. Its fleet is kept."""
    flights = flights_of(with_drones(region.problem, drones), region.airspace)
    if flights.are_current:
        return region
    flights = flights.timed_anew()
    problem = flights.problem.with_fleet(region.problem.fleet)
    return replace(region, problem=problem, airspace=flights.airspace)


def distances(problem: Problem, x: float, y: float) -> Floats:
    """Return the distance from a point to each place.

    On a map, `x` is the longitude, `y` is the latitude, and the distances are in km.
    """
    return _distances(problem.places, Place("", x, y), problem.geographic)


def _distances(places: Sequence[Place], to: Place, geographic: bool) -> Floats:
    xs, ys = np.array([(place.x, place.y) for place in places], dtype=np.float64).T
    x, y = to.x or 0.0, to.y or 0.0
    return great_circle_km(y, x, ys, xs) if geographic else np.hypot(xs - x, ys - y)


def _pace(network: Network, places: Sequence[Place], geographic: bool) -> tuple[float, bool]:
    """Return the median time per distance from the depot, and whether it is the same to every place."""
    from_depot = _distances(places, places[0], geographic)
    timed = (from_depot > 0) & (network.times[0] < NO_WAY)
    paces = network.times[0][timed] / from_depot[timed]
    pace = float(np.median(paces)) if len(paces) else 1.0
    return pace, bool(np.allclose(paces, pace, rtol=1e-6) and network.times[0].max() < NO_WAY)


def _with_added(network: Network, known: Known, geographic: bool) -> Network:
    for size in range(known.first_added, len(known.places)):
        network = _extended(network, known.places[:size], known.places[size], geographic)
    return network


def _with_stop_moved(
    network: Network, places: Sequence[Place], village: int, point: tuple[float, float]
) -> Network:
    order = np.arange(len(places))
    order[village] = len(places)
    times = _extended(network, places, Place("", *point), geographic=True).times
    return Network(times[np.ix_(order, order)], network.metric)


def _extended(network: Network, places: Sequence[Place], place: Place, geographic: bool) -> Network:
    """Return the network of the `places` with one more, timed at the median pace from the depot.

    Where the times are not those of straight lines, the way leads through the nearest place.
    """
    away, size = _distances(places, place, geographic), len(network)
    (pace, straight), nearest = _pace(network, places, geographic), int(away.argmin())
    if network.edges is not None:
        edges = [(*ends, length) for ends, length in network.edges.items()]
        ids = [other.id for other in (*places, place)]
        return Network.from_edges(ids, [*edges, (nearest, size, away[nearest] * pace)])
    times = np.pad(network.times, (0, 1))
    if straight:
        times[size, :size] = times[:size, size] = away * pace
    else:
        times[size, :size] = network.times[nearest] + away[nearest] * pace
        times[:size, size] = network.times[:, nearest] + away[nearest] * pace
    return Network(np.minimum(times, NO_WAY), network.metric)
