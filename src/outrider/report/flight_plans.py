"""A drone's route as sorties, each with the files for its autopilot, or the reason why it has none."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from outrider.basics.input_warnings import caution
from outrider.flight.aborting import RETRACE, Abort, return_outlasts
from outrider.flight.airspace import Airspace
from outrider.flight.flights import Flights, flights_of
from outrider.flight.sortie import Sortie
from outrider.formats import mavlink, wpml
from outrider.model.plans.plan import Route
from outrider.model.plans.timed_trips import timed_trips
from outrider.model.problem import Problem, vehicle_type
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.model.wording import clock
from outrider.options.table import option
from outrider.region.region import Region


class FlightPlan(NamedTuple):
    """One numbered sortie of a drone, with its autopilot's files or the reason why it has none."""

    number: int
    takeoff: int  # the index of the route's visit at which it takes off
    airspace: Airspace
    sortie: Sortie | None
    abort: Abort | None
    advice: str  # for the stop list
    refusal: str  # why it must not be flown, or empty if it may be
    files: dict[str, str | bytes]  # the contents, by file name


def flight_plans_of(
    region: Region, route: Route, stem: str, altitude_m: float, pace: float, under_way: bool
) -> list[FlightPlan]:
    """Return a flight plan for each sortie of a route, and warn of any that must not be flown.

    A truck has none, and nor has a drone in a region with no latitudes and longitudes. File names
    begin with `stem`. `altitude_m` is the height above the ground, where the airspace sets none,
    and `pace` is the multiple of the planned times that a mission has come to allow for.

    A plan begins with a take-off, so a sortie that is under way keeps its number, but gets no plan.
    `under_way` says whether a carried drone is on such a sortie. For any other, the route shows it.
    """
    problem = region.problem
    if route.kind != "drone" or not problem.geographic:
        return []
    drone = vehicle_type(problem, route.kind, route.vehicle)
    places = [problem.index[visit.node] for visit in route.visits]
    ends: Iterable[tuple[int, int]]
    if route.carrier is None:
        ends = pairwise(n for n, place in enumerate(places) if place == drone.base)
        under_way = places[0] != drone.base
    else:
        trips = timed_trips(problem, route)
        ends = ((trip.first, trip.last) for trip in trips if trip.first or not under_way)
    spans = [(first, last) for first, last in ends if last > first + 1]
    flights = flights_of(problem, region.airspace)
    look = round(60 * problem.fleet.look_time / pace, 3)
    airspace, plans = flights.airspace_to_export(altitude_m), []
    for number, (first, last) in enumerate(spans, start=2 if under_way else 1):
        stops = places[first : last + 1]
        sortie = flights.sortie_to_export(drone, stops, pace, look, altitude_m)
        if refusal := _refusal(sortie, drone):
            caution(f"Sortie {number} of {route.vehicle} has no flight plan. " + refusal)
            plans.append(
                FlightPlan(number, first, airspace, sortie, None, "Do not fly it.", refusal, {})
            )
            continue
        assert sortie is not None
        abort, advice = takeoff_advice(flights, route, stops, sortie, pace)
        files = {
            f"{stem}-sortie-{number}{extension}": content
            for extension, content in _autopilot_files(sortie, drone).items()
        }
        plans.append(FlightPlan(number, first, airspace, sortie, abort, advice, "", files))
    minutes = [plan.sortie.seconds / 60 for plan in plans if plan.sortie and plan.files]
    if not flights.is_timed and (longest := max(minutes, default=0)) > drone.endurance:
        caution(
            f"Take-off and landing were not timed, and leave {route.vehicle} as little as "
            f"{1 - longest / drone.full_battery:.0%} of its battery. To keep the whole reserve, give "
            + option("elevation")
            + ", "
            + option("launch")
            + " or "
            + option("autopilot")
            + "."
        )
    return plans


def takeoff_advice(
    flights: Flights, route: Route, stops: list[int], sortie: Sortie | None, pace: float
) -> tuple[Abort | None, str]:
    """Return the rule for giving up a sortie through these stops, and what its pilot reads of it.

    Times count from the take-off, so that they hold whenever that is.
    """
    problem = flights.problem
    drone = vehicle_type(problem, route.kind, route.vehicle)
    if route.carrier is not None:
        drone = drone.landing_at(stops[-1])
    if (abort := flights.abort(drone, stops, sortie, pace)) is None:
        return None, "Take off with a full battery." if sortie and flights.is_timed else ""
    turn = "Turn back"
    if route.carrier is not None and abort.straight_to_landing:
        turn = f"Fly straight to {problem.ids[stops[-1]]}"
    advice = (
        f"Take off with a full battery. {turn} {after_takeoff(abort.rule.time, problem)}, unless "
        f"you have looked at {problem.ids[abort.rule.unless_at]} by then."
    )
    if abort.retraces:
        advice += f" {RETRACE}"
    if abort.lands_at_takeoff:
        advice += f" If you turn back, land here, and have {route.carrier} come back for you."
    return abort, advice


def after_takeoff(time: float, problem: Problem) -> str:
    """Return a time since take-off in words. On a map it is rounded down to whole minutes."""
    return f"{clock(math.floor(time) if problem.geographic else time, problem)} after take-off"


def _refusal(sortie: Sortie | None, drone: VehicleType) -> str:
    """Return why the sortie must not be flown, or an empty string if it may be."""
    if sortie is None or sortie.return_height == math.inf:
        return "One of its legs has no safe way. Leave that village to a truck."
    rules, limits = sortie.airspace.rules, sortie.airspace.rules.limits
    # A mission may have been planned by a release that did not know these two limits.
    if fault := rules.fault(sortie.aircraft.airspeed):
        return fault
    if sortie.airspace.terrain and sortie.greatest_height > rules.greatest_reading:
        return (
            f"With the margin for its barometer, it could climb more than {rules.ceiling:,g} m above "
            "the launch point. Leave its highest village to a truck."
        )
    if sortie.cannot_clear.any():
        return (
            "An automatic return could meet ground that is unknown, or too high to clear. Leave its "
            "villages to a truck, or check "
            + option("elevation")
            + " and "
            + option("max_height")
            + "."
        )
    if len(sortie.points) > limits.waypoints:
        return (
            f"It has {len(sortie.points)} waypoints, and {limits.name} may fail above "
            f"{limits.waypoints}. Give a shorter " + option("drone_endurance") + "."
        )
    if sortie.seconds > 60 * drone.full_battery:
        return (
            f"With its take-off and landing it would last {sortie.seconds / 60:.1f} minutes, longer "
            "than the battery. Give a greater "
            + option("battery_reserve")
            + ", or "
            + option("autopilot")
            + " to plan for those."
        )
    return ""


def return_is_safe(sortie: Sortie, drone: VehicleType) -> bool:
    """Return whether an automatic return is safe from anywhere on the sortie.

    It is not if its way is barred, if it outlasts the battery, or if the drone lands elsewhere,
    since the truck will then have left the launch point.
    """
    return (
        not sortie.lands_away
        and not (sortie.return_is_barred | return_outlasts(sortie, drone.full_battery)).any()
    )


def _autopilot_files(sortie: Sortie, drone: VehicleType) -> dict[str, str | bytes]:
    """Return the contents of the files for the sortie's autopilot, by file extension."""
    autopilot = sortie.airspace.rules.autopilot
    if autopilot == "dji":
        return {".kmz": wpml.kmz(sortie, returns_on_lost_link=return_is_safe(sortie, drone))}
    files: dict[str, str | bytes] = {
        ".plan": mavlink.qgc_plan(sortie),
        ".params": mavlink.qgc_parameters(sortie),
    }
    if autopilot == "ardupilot":
        files[".waypoints"] = mavlink.waypoint_file(sortie)
        files[".param"] = mavlink.mission_planner_parameters(sortie)
    return files
