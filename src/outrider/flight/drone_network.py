"""The drones' network, from the times that each of them needs.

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
    """With the minutes of its best battery. A fleet with no drones has the one that it would get."""
    fleet, found = problem.fleet, dict[Aircraft, float]()
    for own in fleet.vehicles[fleet.trucks :] or [FleetVehicle("drone", "drone")]:
        place = DEPOT if own.base is None else problem.index[own.base]
        if carried := own.carrier is not None:
            place = _lowest_place(problem, airspace)
        aircraft = Aircraft(place, (own.speed or fleet.alpha) * airspace.nominal_speed, carried)
        found[aircraft] = max(own.endurance or fleet.endurance, found.get(aircraft, 0.0))
    return found


def _lowest_place(problem: Problem, airspace: Airspace) -> int:
    return int(np.argmin([airspace.launch_height(point) for point in airspace.points(problem)]))


def is_timed_for(problem: Problem, airspace: TimedAirspace) -> bool:
    """Whether it has the airways of these places and these drones."""
    points, airways = airspace.points(problem), airspace.airways
    batteries = {aircraft: own.battery for aircraft, own in airways.items()}
    return batteries == aircraft_of(problem, airspace) and all(
        np.array_equal(own.points[: len(points)], points) for own in airways.values()
    )


def with_flight_times(problem: Problem, airspace: TimedAirspace) -> tuple[Problem, TimedAirspace]:
    """A village that no drone can fly to is left to the trucks."""
    points, batteries = airspace.points(problem), aircraft_of(problem, airspace)
    airways = {own: airways_of(airspace, points, own, batteries[own]) for own in batteries}
    airspace = replace(airspace, airways=airways)
    by_base: dict[int, Floats] = {}
    ranges: dict[int, float] = {}  # in the network's minutes
    carried: list[Floats] = []
    for aircraft, battery in batteries.items():
        base, multiple = aircraft.base, aircraft.airspeed / airspace.nominal_speed
        own = _minutes(airspace, points, aircraft) * multiple
        if aircraft.carried:
            carried = [np.maximum.reduce([own, *carried])]
        else:
            by_base[base] = np.maximum(own, by_base.get(base, 0.0))
            ranges[base] = max(battery * multiple, ranges.get(base, 0.0))
    lon, lat = positions_of(problem).T
    kph = 3.6 * airspace.nominal_speed
    straight = Network.from_lat_lon(np.column_stack([lat, lon]), speed_kph=kph).times
    linked = [np.isfinite(own).sum(axis=1) > 1 for own in carried]
    from_bases = [np.isfinite(own[base]) for base, own in by_base.items()]
    reached = np.logical_or.reduce([*from_bases, *linked])
    times = _shared(by_base, carried, ranges, straight, reached)
    if carried:  # no way leads from where none may take off
        climbs = [_up_and_down(airspace, point) for point in points[linked[0]]]
        longest = float(np.max(climbs or [(0.0, 0.0)], axis=0).sum()) / 60
        problem = problem.with_fleet(replace(problem.fleet, takeoff_time=longest))
    else:
        _attach(times, np.flatnonzero(~reached).tolist(), next(iter(by_base)), straight)
    places = tuple(
        place if reached[n] or n not in problem.villages else replace(place, truck_only=True)
        for n, place in enumerate(problem.places)
    )
    return replace(problem, places=places, drone_network=Network(times, metric=True)), airspace


def round_trips(problem: Problem, airspace: TimedAirspace, aircraft: Aircraft) -> Floats:
    """The minutes to each place and back, from a base that need not be one yet."""
    points = airspace.points(problem)
    airways = airspace.airways.get(aircraft) or airways_of(airspace, points, aircraft, np.inf)
    flown = airways.round_trips(aircraft.base)[: len(points)]
    return (flown + sum(_up_and_down(airspace, points[aircraft.base]))) / 60


def _minutes(airspace: TimedAirspace, points: Floats, aircraft: Aircraft) -> Floats:
    base, seconds = aircraft.base, airspace.airways[aircraft].between(len(points))
    if aircraft.carried:
        return seconds / 60
    takeoff, landing = _up_and_down(airspace, points[base])
    seconds[base] += takeoff
    seconds[:, base] += landing
    seconds[base, base] = 0.0
    return seconds / 60


def _up_and_down(airspace: Airspace, base: Floats) -> tuple[float, float]:
    climb = max(0.0, airspace.height_over(base) - airspace.launch_height(base))
    return airspace.rules.takeoff_seconds(climb), airspace.rules.landing_seconds(climb)


def _shared(
    by_base: Mapping[int, Floats],
    carried: list[Floats],
    ranges: Mapping[int, float],
    straight: Floats,
    reached: Flags,
) -> Floats:
    if not by_base:
        return np.asarray(np.minimum(carried[0], _NO_WAY))
    if len(by_base) == 1 and not carried:
        return next(iter(by_base.values()))
    times = np.minimum.reduce([*by_base.values(), *carried])
    for base, own in by_base.items():
        least = straight[base][:, None] + straight + straight[base]
        might_fly = np.isfinite(own[base])[:, None] & (least <= 1.01 * ranges[base])
        times[might_fly] = np.maximum(times, own)[might_fly]
    for base, own in by_base.items():
        times[:, base] = own[:, base]
    for base, own in by_base.items():
        times[base] = own[base]
    times = np.maximum.reduce([times, *carried])
    for turn in np.setdiff1d(np.flatnonzero(reached), list(by_base)):  # Floyd and Warshall's rounds
        np.minimum(times, times[:, turn, None] + times[turn], out=times)
    return np.asarray(np.minimum(times, _NO_WAY))


def _attach(times: Floats, unreached: list[int], base: int, straight: Floats) -> None:
    """No drone goes there. A way through the base keeps the times finite, and no shortcut."""
    times[unreached] = straight[unreached, base][:, None] + times[base]
    times[:, unreached] = straight[base, unreached] + times[:, [base]]
    np.fill_diagonal(times, 0.0)
