"""Builds each drone's network from the times that it needs along its airways."""

from dataclasses import replace

import numpy as np

from outrider.basics.numbers import Flags, Floats
from outrider.flight.airspace import Aircraft, Airspace
from outrider.flight.airways import TimedAirspace, airways_of
from outrider.model.problem import DEPOT, Problem, looked_at, positions_of
from outrider.model.travel.drone_networks import (
    NO_SLOW_LANDINGS,
    distinct_networks,
    network_for,
    together,
)
from outrider.model.travel.network import Network
from outrider.model.vehicles.fleet import FleetVehicle, carried_drones, listed

_NO_WAY = 1e5  # minutes, since the solvers cannot work with infinity


def aircraft_of(problem: Problem, airspace: Airspace) -> dict[str, Aircraft]:
    """Return each drone's aircraft, by name. A fleet with no drones is given the default one."""
    fleet, by_name = problem.fleet, {}
    drones = listed(fleet)[fleet.trucks :] or [FleetVehicle("drone", "drone")]
    lowest = _lowest_place(problem, airspace) if carried_drones(fleet) else DEPOT
    for drone in drones:
        base = DEPOT if drone.base is None else problem.index[drone.base]
        airspeed = (drone.speed or fleet.alpha) * airspace.nominal_speed
        carried = drone.carrier is not None
        by_name[drone.name] = Aircraft(lowest if carried else base, airspeed, carried)
    return by_name


def _lowest_place(problem: Problem, airspace: Airspace) -> int:
    return int(np.argmin([airspace.launch_height(point) for point in airspace.points(problem)]))


def is_timed_for(problem: Problem, airspace: TimedAirspace) -> bool:
    """Return whether the airways and the networks are those of the problem's places and drones."""
    points, fleet = airspace.points(problem), aircraft_of(problem, airspace)
    flown = problem.drone_network or problem.network
    needed = dict.fromkeys((aircraft, network_for(flown, name)) for name, aircraft in fleet.items())
    timed = zip(airspace.airways, distinct_networks(flown), strict=False)  # made in the same order
    return list(needed) == list(timed) and all(
        np.array_equal(graph.points[: len(points)], points) for graph in airspace.airways.values()
    )


def with_flight_times(problem: Problem, airspace: TimedAirspace) -> tuple[Problem, TimedAirspace]:
    """Search the airways. Return the problem with their times, and the airspace that holds them.

    A village that no drone can fly to is left to the trucks. If drones are carried, the fleet's
    `takeoff_time` becomes the longest take-off and landing at any place that they can fly from.
    """
    points, fleet = airspace.points(problem), aircraft_of(problem, airspace)
    distinct = list(dict.fromkeys(fleet.values()))
    airways = {aircraft: airways_of(airspace, points, aircraft) for aircraft in distinct}
    airspace = replace(airspace, airways=airways)
    minutes = {aircraft: _leg_minutes(airspace, points, aircraft) for aircraft in distinct}
    reach = {aircraft: _reached(aircraft, minutes[aircraft]) for aircraft in distinct}
    reached = np.logical_or.reduce(list(reach.values()))
    lon, lat = positions_of(problem).T
    kph = 3.6 * airspace.nominal_speed
    straight = Network.from_lat_lon(np.column_stack([lat, lon]), speed_kph=kph).times
    networks = {}
    for aircraft in distinct:
        times = np.minimum(
            minutes[aircraft] * (aircraft.airspeed / airspace.nominal_speed), _NO_WAY
        )
        if not aircraft.carried:
            _fill_in_unreached(times, straight, aircraft.base, reach[aircraft], reached)
        networks[aircraft] = Network(times, metric=True)
    slow_landings = NO_SLOW_LANDINGS
    if carried := [aircraft for aircraft in distinct if aircraft.carried]:
        longest, slow_landings = _carried_ends(airspace, points, reach[carried[0]])
        problem = problem.with_fleet(replace(problem.fleet, takeoff_time=longest / 60))
    by_drone = {name: networks[aircraft] for name, aircraft in fleet.items()}
    flown = together(networks[distinct[0]], by_drone, slow_landings)
    places = tuple(
        place if reached[n] or n not in looked_at(problem) else replace(place, truck_only=True)
        for n, place in enumerate(problem.places)
    )
    return replace(problem, places=places, drone_network=flown), airspace


def round_trips(problem: Problem, airspace: TimedAirspace, aircraft: Aircraft) -> Floats:
    """Return the minutes from the aircraft's base to each place and back.

    They include the take-off and the landing. The base may be a place that is no base yet.
    """
    points = airspace.points(problem)
    airways = airspace.airways.get(aircraft) or airways_of(airspace, points, aircraft)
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


def _carried_ends(airspace: Airspace, points: Floats, usable: Flags) -> tuple[float, Floats]:
    """Return the most seconds to take off and land again at one place, and the slow landings.

    Those are what a sortie between two of the `usable` places needs beyond that, as a multiple of it.
    """
    ends = [_takeoff_and_landing_seconds(airspace, point) for point in points[usable]]
    longest = float(np.max(ends or [(0.0, 0.0)], axis=0).sum())
    if airspace.terrain is None:
        return longest, NO_SLOW_LANDINGS
    spots, slow_landings = points[usable], np.zeros((len(points), len(points)))
    ground = np.array([airspace.launch_height(spot) for spot in spots])
    for place, home, (takeoff, _) in zip(np.flatnonzero(usable), spots, ends, strict=True):
        over = airspace.profiles(spots, spots, home).heights[:, 0]
        landings = airspace.rules.landing_away_seconds(airspace.barometer(home), over, ground)
        slow_landings[place, usable] = np.maximum(0.0, (takeoff + landings) / longest - 1)
    np.fill_diagonal(slow_landings, 0.0)
    return longest, slow_landings


def _reached(aircraft: Aircraft, minutes: Floats) -> Flags:
    """Flag the places that the aircraft can fly to: from its base, or if carried, from any other."""
    has_way = np.isfinite(minutes)
    return np.asarray(has_way.sum(axis=1) > 1 if aircraft.carried else has_way[aircraft.base])


def _fill_in_unreached(
    times: Floats, straight: Floats, base: int, by_this: Flags, by_any: Flags
) -> None:
    """Overwrite the `times` that a drone from `base` will never fly with some that offer no shortcut.

    The planner reads them as distances. So the places that it cannot reach are joined to each other
    by straight lines, and those that no drone reaches are joined to the rest through the base.
    """
    beyond, unreached = np.ix_(~by_this, ~by_this), np.flatnonzero(~by_any)
    times[beyond] = straight[beyond]
    times[unreached] = straight[unreached, base][:, None] + times[base]
    times[:, unreached] = straight[base, unreached] + times[:, [base]]
    np.fill_diagonal(times, 0.0)
