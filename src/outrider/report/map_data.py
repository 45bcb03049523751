"""A region and its routes as the data that the map draws."""

from typing import Any

import numpy as np

from outrider.basics.longitudes import around
from outrider.basics.numbers import Floats
from outrider.flight.flights import flights_of
from outrider.flight.helicopter_ways import helicopter_way
from outrider.model.plans.measures import deliveries, first_looks
from outrider.model.plans.plan import Plan, Route
from outrider.model.plans.road_log import log_of
from outrider.model.plans.timed_trips import timed_trips
from outrider.model.problem import (
    Problem,
    as_driven_to,
    depots,
    has_prior_pattern,
    positions_of,
    vehicle_type,
    waypoints,
)
from outrider.model.travel.network import great_circle_km
from outrider.model.vehicles.builds import USUAL_TRUCK
from outrider.model.vehicles.fleet import build_of, numbered, on_the_ground
from outrider.region.region import Region, roads_for


def positions(problem: Problem) -> Floats:
    """Return a row of x and y for each place: on a map, its longitude and latitude.

    If any place has no coordinates, all are laid out so that distances resemble travel times.
    """
    if all(place.x is not None for place in problem.places):
        points = positions_of(problem)
        return around(points, points[0, 0]) if problem.geographic else points
    times = problem.network.times
    squares = times[:, :: 1 + len(times) // 50] ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    axes, spreads, _ = np.linalg.svd(centred, full_matrices=False)
    flat = axes[:, :2] * np.sqrt(spreads[:2])
    # Spread the places round a small circle, or a star's villages would all fall on a few spots.
    angles = 2 * np.pi * np.arange(len(times)) / (len(times) - 1)
    return np.asarray(flat + 0.1 * np.ptp(flat) * np.column_stack([np.cos(angles), np.sin(angles)]))


def legs(region: Region, route: Route, points: Floats, most: int | None = None) -> list[Floats]:
    """Return the line to draw for each leg of a route, or for only the first `most` legs.

    A line follows the roads or the airways where there are any. Otherwise it runs straight between
    the places' `points`, as `positions` gives them.
    """
    problem = region.problem
    places = [problem.index[visit.node] for visit in route.visits]
    flights = flights_of(problem, region.airspace)
    vehicle = vehicle_type(problem, route.kind, route.vehicle)
    driver = (
        truck
        for truck in on_the_ground(problem.fleet)
        if truck.name == (route.carrier or route.vehicle)
    )
    roads = roads_for(region, next(map(build_of, driver), USUAL_TRUCK))

    def way(origin: int, target: int, flown: bool) -> Floats:
        ends = problem.places[origin], problem.places[target]
        if flown and vehicle.delivers:
            found = helicopter_way(problem, region.airspace, origin, target)
        elif flown:
            found = flights.way(vehicle, origin, target)
        elif roads is not None:
            found = roads.way(origin, target)
        else:
            moved = any(end.handover for end in ends)
            found = np.array([(end.x, end.y) for end in map(as_driven_to, ends)]) if moved else None
        return points[[origin, target]] if found is None else around(found, points[0, 0])

    return list(map(way, places, places[1:], _legs_flown(problem, route)[:most]))


def km_along(ways: list[Floats]) -> list[float]:
    """Return the length of each line, whose rows are longitudes and latitudes."""
    if not ways:
        return []
    lon, lat = np.vstack(ways).T
    so_far = np.append(0.0, great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).cumsum())
    ends = np.cumsum([len(way) for way in ways])
    return list(so_far[ends - 1] - so_far[np.append(0, ends[:-1])])


def _legs_flown(problem: Problem, route: Route) -> list[bool]:
    """Return, for each leg of the route, whether it is flown rather than driven."""
    flown = [route.kind != "truck" and route.carrier is None] * (len(route.visits) - 1)
    for trip in timed_trips(problem, route) if route.carrier else ():
        flown[trip.first : trip.last] = [True] * (trip.last - trip.first)
    return flown


def region_data(region: Region) -> dict[str, Any]:
    """Return the region's places, their chances of damage and those skipped, ready for JSON."""
    problem, points = region.problem, positions(region.problem)
    bases, others = depots(problem), waypoints(problem)
    return {
        "name": problem.name,
        "geographic": problem.geographic,
        "places": [
            {"id": place.id, "at": at, "depot": n in bases, "people": place.people}
            | ({"waypoint": "stretch" if place.stretch else "junction"} if n in others else {})
            for n, (place, at) in enumerate(zip(problem.places, points.tolist(), strict=True))
        ],
        "chances": _chances(problem),
        "has_roads": region.roads is not None,
        "skipped": [entry._asdict() for entry in region.skipped],
    }


def _chances(problem: Problem) -> list[float | None] | None:
    """Return each place's chance of damage as estimated beforehand, or None if they are alike."""
    if not has_prior_pattern(problem):
        return None
    chances = [place.damage_probability for place in problem.places]
    return [
        None if chance is None or n not in problem.villages else float(f"{chance:.3g}")
        for n, chance in enumerate(chances)
    ]


def routes_data(region: Region, plan: Plan, most_legs: int | None = None) -> list[dict[str, Any]]:
    """Return each route's visits, trips and lines to draw, ready for JSON.

    A visit is a list of the place's index, the arrival, the departure and the amount delivered.
    `most_legs` keeps only so many legs of each route, with their visits.
    """
    points, index = positions(region.problem), region.problem.index
    end, log = None if most_legs is None else most_legs + 1, log_of(plan)

    def drawn(route: Route) -> list[Floats]:
        lines = legs(region, route, points, most_legs)
        for n in range(len(lines)):
            if log and (driven := log.driven.get((route.vehicle, n + 1))) is not None:
                lines[n] = around(driven, points[0, 0])
        return lines

    return [
        {
            "vehicle": route.vehicle,
            "numbered": numbered(region.problem.fleet, route.vehicle),
            "kind": route.kind,
            "visits": [
                [index[visit.node], visit.arrive, visit.depart, visit.delivered]
                for visit in route.visits[:end]
            ],
            "turnarounds": [trip.last for trip in timed_trips(region.problem, route)[:-1]],
            "carrier": route.carrier,
            "sorties": [
                [trip.first, trip.last]
                for trip in timed_trips(region.problem, route)
                if route.carrier
            ],
            "legs": [np.round(leg, 5).tolist() for leg in drawn(route)],
        }
        for route in plan.routes
    ]


def village_times(problem: Problem, plan: Plan) -> dict[str, dict[int, float]]:
    """Return the times at which villages are "seen" and "served", each by the village's index.

    A village is seen at the first arrival that can judge it. If it is damaged, it is served when
    its last unloading ends.
    """
    served = {
        delivery.village: delivery.unloaded
        for delivery in deliveries(problem, plan, problem.villages)
    }
    return {"seen": first_looks(problem, plan), "served": served}
