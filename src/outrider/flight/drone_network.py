"""Builds the drones' network from the times that each of them needs.

All drones share one network, which each flies at a multiple of its pace. Climbing and wind do not
scale like that, so a leg gets the time of the drone that is worst off, of those that might fly it.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from outrider.basics.numbers import Flags, Floats
from outrider.flight.airspace import Aircraft, Airspace
from outrider.flight.airways import TimedAirspace, airways_of
from outrider.model.problem import DEPOT, Problem, positions_of
from outrider.model.travel.network import Network
from outrider.model.vehicles.fleet import FleetVehicle

_NO_WAY = 1e5  # minutes, since the solvers cannot work with infinity


def aircraft_of(problem: Problem, airspace: Airspace) -> dict[Aircraft, float]:
    """Return each distinct aircraft of the fleet, with its longest endurance in minutes.

    A fleet with no drones is given the drone that it would get by default.
    """
    fleet, batteries = problem.fleet, dict[Aircraft, float]()
    for drone in fleet.vehicles[fleet.trucks :] or [FleetVehicle("drone", "drone")]:
        place = DEPOT if drone.base is None else problem.index[drone.base]
        if carried := drone.carrier is not None:
            place = _lowest_place(problem, airspace)
        aircraft = Aircraft(place, (drone.speed or fleet.alpha) * airspace.nominal_speed, carried)
        batteries[aircraft] = max(drone.endurance or fleet.endurance, batteries.get(aircraft, 0.0))
    return batteries


def _lowest_place(problem: Problem, airspace: Airspace) -> int:
    return int(np.argmin([airspace.launch_height(point) for point in airspace.points(problem)]))


def is_timed_for(problem: Problem, airspace: TimedAirspace) -> bool:
    """Return whether the airspace holds the airways of the problem's places and drones."""
    points, airways = airspace.points(problem), airspace.airways
    batteries = {aircraft: graph.battery for aircraft, graph in airways.items()}
    return batteries == aircraft_of(problem, airspace) and all(
        np.array_equal(graph.points[: len(points)], points) for graph in airways.values()
    )


def with_flight_times(problem: Problem, airspace: TimedAirspace) -> tuple[Problem, TimedAirspace]:
    """Search the airways. Return the problem with their times, and the airspace that holds them.

    A village that no drone can fly to is left to the trucks. If drones are carried, the fleet's
    `takeoff_time` becomes the longest take-off and landing at any place that they can fly from.
    """
    points, batteries = airspace.points(problem), aircraft_of(problem, airspace)
    airways = {
        aircraft: airways_of(airspace, points, aircraft, batteries[aircraft])
        for aircraft in batteries
    }
    airspace = replace(airspace, airways=airways)
    by_base: dict[int, Floats] = {}
    ranges: dict[int, float] = {}  # in the network's minutes
    carried: list[Floats] = []
    for aircraft, battery in batteries.items():
        base, multiple = aircraft.base, aircraft.airspeed / airspace.nominal_speed
        minutes = _leg_minutes(airspace, points, aircraft) * multiple
        if aircraft.carried:
            carried = [np.maximum.reduce([minutes, *carried])]
        else:
            by_base[base] = np.maximum(minutes, by_base.get(base, 0.0))
            ranges[base] = max(battery * multiple, ranges.get(base, 0.0))
    lon, lat = positions_of(problem).T
    kph = 3.6 * airspace.nominal_speed
    straight = Network.from_lat_lon(np.column_stack([lat, lon]), speed_kph=kph).times
    linked = [np.isfinite(minutes).sum(axis=1) > 1 for minutes in carried]
    from_bases = [np.isfinite(minutes[base]) for base, minutes in by_base.items()]
    reached = np.logical_or.reduce([*from_bases, *linked])
    times = _shared_times(by_base, carried, ranges, straight, reached)
    if carried:
        # A place where no drone may take off has no way out, so only linked places count.
        climbs = [_takeoff_and_landing_seconds(airspace, point) for point in points[linked[0]]]
        longest = float(np.max(climbs or [(0.0, 0.0)], axis=0).sum()) / 60
        problem = problem.with_fleet(replace(problem.fleet, takeoff_time=longest))
    else:
        _attach_unreached(times, np.flatnonzero(~reached).tolist(), next(iter(by_base)), straight)
    places = tuple(
        place if reached[n] or n not in problem.villages else replace(place, truck_only=True)
        for n, place in enumerate(problem.places)
    )
    return replace(problem, places=places, drone_network=Network(times, metric=True)), airspace


def round_trips(problem: Problem, airspace: TimedAirspace, aircraft: Aircraft) -> Floats:
    """Return the minutes from the aircraft's base to each place and back.

    They include the take-off and the landing. The base may be a place that is no base yet.
    """
    points = airspace.points(problem)
    airways = airspace.airways.get(aircraft) or airways_of(airspace, points, aircraft, np.inf)
    flown = airways.round_trips(aircraft.base)[: len(points)]
    return (flown + sum(_takeoff_and_landing_seconds(airspace, points[aircraft.base]))) / 60


def _leg_minutes(airspace: TimedAirspace, points: Floats, aircraft: Aircraft) -> Floats:
    """Return the aircraft's minutes between places, with take-off and landing at a fixed base."""
    base, seconds = aircraft.base, airspace.airways[aircraft].between(len(points))
    if aircraft.carried:
        return seconds / 60
    takeoff, landing = _takeoff_and_landing_seconds(airspace, points[base])
    seconds[base] += takeoff
    seconds[:, base] += landing
    seconds[base, base] = 0.0
    return seconds / 60


def _takeoff_and_landing_seconds(airspace: Airspace, base: Floats) -> tuple[float, float]:
    climb = max(0.0, airspace.height_over(base, base) - airspace.launch_height(base))
    return airspace.rules.takeoff_seconds(climb), airspace.rules.landing_seconds(climb)


def _shared_times(
    by_base: Mapping[int, Floats],
    carried: list[Floats],
    ranges: Mapping[int, float],
    straight: Floats,
    reached: Flags,
) -> Floats:
    """Return one matrix of minutes for all drones, from that of each base and of carried drones.

    `ranges` holds the longest sortie from each base, and `straight` the times of straight lines.
    They tell which legs the drones of a base might fly.
    """
    if not by_base:
        return np.asarray(np.minimum(carried[0], _NO_WAY))
    if len(by_base) == 1 and not carried:
        return next(iter(by_base.values()))
    times = np.minimum.reduce([*by_base.values(), *carried])
    for base, minutes in by_base.items():
        shortest_sortie = straight[base][:, None] + straight + straight[base]
        might_fly = np.isfinite(minutes[base])[:, None] & (shortest_sortie <= 1.01 * ranges[base])
        times[might_fly] = np.maximum(times, minutes)[might_fly]
    for base, minutes in by_base.items():
        times[:, base] = minutes[:, base]
    for base, minutes in by_base.items():
        times[base] = minutes[base]
    times = np.maximum.reduce([times, *carried])
    # Floyd and Warshall's algorithm shortens each leg by way of any place but a base.
    for turn in np.setdiff1d(np.flatnonzero(reached), list(by_base)):
        np.minimum(times, times[:, turn, None] + times[turn], out=times)
    return np.asarray(np.minimum(times, _NO_WAY))


def _attach_unreached(times: Floats, unreached: list[int], base: int, straight: Floats) -> None:
    """Overwrite the `times` of the places that no drone goes to with a way through the base.

    That keeps the times finite, and offers no shortcut.
    """
    times[unreached] = straight[unreached, base][:, None] + times[base]
    times[:, unreached] = straight[base, unreached] + times[:, [base]]
    np.fill_diagonal(times, 0.0)
