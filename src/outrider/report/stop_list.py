"""One crew's stop list, to print."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from outrider.basics.numbers import no_later
from outrider.basics.wording import amount
from outrider.flight.flights import flights_of
from outrider.model.plans.plan import Plan, Route, Visit
from outrider.model.plans.timed_trips import TimedTrip, timed_trips
from outrider.model.problem import Place, vehicle_type
from outrider.model.vehicles.turn_back import longest_in_the_air, slowest_allowed
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.region.region import Region
from outrider.report.flight_plans import FlightPlan, after_takeoff, takeoff_advice
from outrider.report.pages import render
from outrider.report.pilot_sheet import pilot_sheet


@dataclass(frozen=True)
class Briefing:
    """How times are worded, and what a running mission adds to the crews' files.

    `orders`, `loads` and `landed` are keyed by the vehicle's name. `detour` gives advice on the way
    between two places. `drone_pace` is the multiple of the drones' planned times that the mission
    has come to allow for.
    """

    time: Callable[[float], str]
    about_times: str = "Times count from the start of the operation."
    orders: Mapping[str, str] = field(default_factory=dict)
    loads: Mapping[str, float] = field(default_factory=dict)
    detour: Callable[[int, int], str] = lambda origin, target: ""
    drone_pace: float = 1.0
    aloft: Container[str] = ()  # the carried drones that are on a sortie
    landed: Mapping[str, str] = field(
        default_factory=dict
    )  # where carried drones wait to be fetched


class Stop(NamedTuple):
    """One row of a stop list: a visit to a place, and what the crew is to do there."""

    place: Place
    visit: Visit
    is_village: bool
    begins_trip: bool
    advice: str  # what to load or leave there, which way to take, when to turn back
    lands: bool = False  # whether a carried drone lands here


def stops_of(
    region: Region, plan: Plan, route: Route, briefing: Briefing, sorties: list[FlightPlan]
) -> list[Stop]:
    """Return the rows of the stop list for one route of the plan.

    `sorties` are the route's flight plans, which hold the advice for each take-off.
    """
    if route.carrier is not None:
        return _stops_of_carried(region, route, briefing, sorties)
    problem, meetings = region.problem, _meetings(plan, route, briefing)
    vehicle = vehicle_type(problem, route.kind, route.vehicle)
    trips = timed_trips(problem, route)
    trip_begun = [None if n else trip for trip in trips for n in range(len(trip.visits) - 1)]
    stops: list[Stop] = []
    for visit, trip in zip(route.visits, [*trip_begun, None], strict=True):
        position = problem.index[visit.node]
        if not stops and position != vehicle.base:
            load = briefing.loads.get(route.vehicle)
            advice = "" if load is None else f"On board: {amount(load, region.aid_unit)}."
        elif vehicle.delivers:
            way = briefing.detour(problem.index[stops[-1].place.id], position) if stops else ""
            advice = f"{way} {_aid_advice(region, vehicle, visit, trip)}".strip()
        else:
            advice = _advice_at_takeoff(region, route, trip, sorties) if trip else ""
        advice = " ".join([advice, *meetings[len(stops)]]).strip()
        is_village = position in problem.villages
        stops.append(Stop(problem.places[position], visit, is_village, trip is not None, advice))
    return stops


def _stops_of_carried(
    region: Region, route: Route, briefing: Briefing, sorties: list[FlightPlan]
) -> list[Stop]:
    """Return the rows for a carried drone: only its sorties, since it rides between them.

    Each sortie has a row for its take-off, and another for its landing.
    """
    problem, stops = region.problem, []
    drone = vehicle_type(problem, route.kind, route.vehicle)
    for number, trip in enumerate(timed_trips(problem, route), start=1):
        first, *over, last = (problem.index[visit.node] for visit in trip.visits)
        if not trip.first and route.vehicle in briefing.aloft:
            advice = "It is under way: keep to your orders."
        else:
            advice = _advice_at_takeoff(region, route, trip, sorties) or "Take off."
        deadline = f" by {after_takeoff(drone.endurance, problem)}" if drone.on_battery else ""
        landing = f"Meet {route.carrier}. Land here{deadline}, with or without it."
        stops.append(
            Stop(problem.places[first], trip.visits[0], False, True, f"Sortie {number}. {advice}")
        )
        stops += [
            Stop(problem.places[place], visit, place in problem.villages, False, "")
            for place, visit in zip(over, trip.visits[1:], strict=False)
        ]
        stops.append(Stop(problem.places[last], trip.visits[-1], False, False, landing, lands=True))
    start = problem.places[problem.index[route.visits[0].node]]
    return stops or [Stop(start, route.visits[0], False, False, "")]


def _meetings(plan: Plan, truck: Route, briefing: Briefing) -> list[list[str]]:
    """Return, for each of a truck's visits, the orders to launch its drones and to meet them.

    A drone that is aloft already needs no launch.
    """
    aloft, landed = briefing.aloft, briefing.landed
    events: list[list[tuple[float, bool, str]]] = [[] for _ in truck.visits]
    for drone in (route for route in plan.routes if route.carrier == truck.vehicle):
        there = [
            n for n, visit in enumerate(truck.visits) if visit.node == landed.get(drone.vehicle)
        ]
        # The truck may have left its first stop already, so its next visit there is told too.
        for at in there[:2] if 0 in there else there[:1]:
            events[at].append((0.0, False, f"{drone.vehicle} has landed here: take it aboard."))
        for number, sortie in enumerate(drone.sorties, start=1):
            launch = f"Launch {drone.vehicle}, sortie {number}: {', '.join(sortie.villages)}."
            if sortie.to != sortie.origin:
                launch += f" Meet it at {sortie.to}."
            if number > 1 or drone.vehicle not in aloft:
                at = _visit_at(truck, sortie.origin, sortie.takeoff)
                events[at].append((sortie.takeoff, True, launch))
            at = _visit_at(truck, sortie.to, sortie.landing)
            events[at].append((sortie.landing, False, f"Wait until {drone.vehicle} is aboard."))
    return [[text for *_, text in sorted(visit_events)] for visit_events in events]


def _visit_at(truck: Route, place: str, time: float) -> int:
    """Return the index of the truck's first visit to `place` that lasts until `time`.

    Failing that, it is its last visit there, or 0 if it has none.
    """
    there = [n for n, visit in enumerate(truck.visits) if visit.node == place] or [0]
    return next((n for n in there if no_later(time, truck.visits[n].depart)), there[-1])


def _aid_advice(region: Region, truck: VehicleType, visit: Visit, trip: TimedTrip | None) -> str:
    """Return what a truck is to load or leave at a visit. `trip` is the one that begins there."""
    problem, unit = region.problem, region.aid_unit
    position = problem.index[visit.node]
    if trip and truck.limited:
        return (
            f"Load up to a total of {amount(truck.capacity, unit)}. "
            f"This trip's stops need {amount(trip.delivered, unit)} if all are damaged."
        )
    if trip and trip.delivered:
        return f"Load {amount(trip.delivered, unit)}."
    if visit.delivered:
        part, whole = amount(visit.delivered, unit), amount(problem.demand[position], unit)
        return f"If damaged, leave {part}" + ("." if whole == part else f" of its {whole}.")
    needless = position in problem.villages and problem.demand.any()
    return "Leave nothing at this stop." if needless else ""


def _advice_at_takeoff(
    region: Region, route: Route, trip: TimedTrip, plans: list[FlightPlan]
) -> str:
    """Return what a pilot reads at a sortie's take-off. A sortie that is on no map has no plan."""
    for plan in plans:
        if plan.takeoff == trip.first:
            return plan.advice
    stops = [region.problem.index[visit.node] for visit in trip.visits]
    return takeoff_advice(flights_of(region.problem, region.airspace), route, stops, None, 1.0)[1]


def stop_list_html(
    region: Region, route: Route, stops: list[Stop], sorties: list[FlightPlan], briefing: Briefing
) -> str:
    """Return the printable page of a route's `stops`, with the pilot's sheet for any `sorties`."""
    vehicle = vehicle_type(region.problem, route.kind, route.vehicle)
    return render(
        "report/assets/stops.html",
        problem=region.problem,
        route=route,
        vehicle=vehicle,
        stops=stops,
        briefing=briefing,
        riders=[
            rider.name for rider in region.problem.fleet.vehicles if rider.carrier == route.vehicle
        ],
        slowest=slowest_allowed(vehicle),
        down_by=vehicle.on_battery and after_takeoff(longest_in_the_air(vehicle), region.problem),
        sheet=pilot_sheet(flights_of(region.problem, region.airspace), vehicle, sorties)
        if sorties
        else None,
    )
