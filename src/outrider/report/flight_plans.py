"""A drone's route as sorties, each with the files for its autopilot, or the reason why it has none."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from outrider.basics.input_warnings import caution
from outrider.flight.aborting import RETRACE, Abort, abort_of, return_outlasts
from outrider.flight.airspace import Airspace
from outrider.flight.flat_map import Plane
from outrider.flight.rules import FlightRules
from outrider.flight.sortie import Sortie, sortie_of
from outrider.formats import mavlink, wpml
from outrider.model.network import great_circle_km
from outrider.model.plans.plan import Route
from outrider.model.plans.timed_trips import timed_trips
from outrider.model.problem import Problem, positions_of, vehicle_type
from outrider.model.rules.turn_back import TurnBack
from outrider.model.vehicle_type import VehicleType
from outrider.model.wording import clock
from outrider.options.table import option, usual
from outrider.region.region import Region


class FlightPlan(NamedTuple):
    number: int
    takeoff: int  # which of the route's visits
    airspace: Airspace
    sortie: Sortie | None
    abort: Abort | None
    advice: str  # for the stop list
    refusal: str
    files: dict[str, str | bytes]


def sorties_of(
    region: Region, route: Route, stem: str, altitude_m: float, pace: float, under_way: bool
) -> list[FlightPlan]:
    """A plan begins with a take-off, so a sortie that is under way has its number, but no plan."""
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
        ends = ((own.first, own.last) for own in trips if own.first or not under_way)
    spans = [(first, last) for first, last in ends if last > first + 1]
    airspace = region.airspace or Airspace(
        Plane.round_about(positions_of(problem)), FlightRules(clearance=altitude_m)
    )
    plans = []
    for number, (first, last) in enumerate(spans, start=1 + under_way):
        stops = places[first : last + 1]
        if region.airspace is None:
            airspace = replace(airspace, nominal_speed=_nominal_speed(problem, drone, stops))
        look = round(60 * problem.fleet.look_time / pace, 3)
        sortie = sortie_of(airspace, problem, airspace.aircraft(drone, pace), stops, look, stops[0])
        if refusal := _refusal(sortie, drone):
            said = f"Sortie {number} of {route.vehicle} has no flight plan. " + refusal
            caution(said)
            plans.append(
                FlightPlan(number, first, airspace, sortie, None, "Do not fly it.", refusal, {})
            )
            continue
        assert sortie is not None
        abort = abort_of(sortie, drone, drone.full_battery, pace) if airspace.timed else None
        advice = (
            turn_back_in_words(abort.rule, problem) if abort else "Take off with a full battery."
        )
        advice += f" {RETRACE}" * bool(abort and abort.retraces)
        if abort and sortie.lands_away:
            advice += f" If you turn back, land here, and have {route.carrier} come back for you."
        files = {f"{stem}-sortie-{number}{end}": own for end, own in _files(sortie, drone).items()}
        plans.append(FlightPlan(number, first, airspace, sortie, abort, advice, "", files))
    longest = max((own.sortie.seconds / 60 for own in plans if own.sortie and own.files), default=0)
    if not airspace.timed and longest > drone.endurance:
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


def turn_back_in_words(rule: TurnBack, problem: Problem, meet: str | None = None) -> str:
    turn = "Turn back" if meet is None else f"Fly straight to {meet}"
    return (
        f"Take off with a full battery. {turn} {after_takeoff(rule.time, problem)}, unless you have "
        f"looked at {problem.ids[rule.unless_at]} by then."
    )


def after_takeoff(time: float, problem: Problem) -> str:
    return f"{clock(math.floor(time) if problem.geographic else time, problem)} after take-off"


def _nominal_speed(problem: Problem, drone: VehicleType, stops: list[int]) -> float:
    """The m/s that the network's times assume. The first village may lie at the base itself."""
    minutes, far = max((drone.time(stops[0], stop), stop) for stop in stops[1:-1])
    (x1, y1), (x2, y2) = positions_of(problem)[[stops[0], far]]
    km, flown = float(great_circle_km(y1, x1, y2, x2)), (minutes - drone.look) / drone.pace
    return (60 * km / flown if km and flown > 0 else float(usual("truck_speed"))) / 3.6


def _refusal(sortie: Sortie | None, drone: VehicleType) -> str:
    if sortie is None or sortie.return_height == math.inf:
        return "One of its legs has no safe way. Leave that village to a truck."
    limits = sortie.airspace.rules.limits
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
    """From anywhere on the sortie. It is not where the truck has left the launch point."""
    return (
        not sortie.lands_away
        and not (sortie.return_is_barred | return_outlasts(sortie, drone.full_battery)).any()
    )


def _files(sortie: Sortie, drone: VehicleType) -> dict[str, str | bytes]:
    """By ending."""
    match sortie.airspace.rules.autopilot:
        case "dji":
            return {".kmz": wpml.kmz(sortie, returns_on_lost_link=return_is_safe(sortie, drone))}
        case "px4":
            return {".plan": mavlink.qgc_plan(sortie), ".params": mavlink.parameter_file(sortie)}
    return {
        ".plan": mavlink.qgc_plan(sortie),
        ".waypoints": mavlink.waypoint_file(sortie),
        ".param": mavlink.parameter_file(sortie),
    }
