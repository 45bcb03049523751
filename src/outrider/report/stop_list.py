"""One crew's stop list, to print."""

import math

from outrider.basics.numbers import no_later
from outrider.basics.wording import amount, some_of
from outrider.flight.flights import flights_of
from outrider.flight.helicopter_ways import turns_in_words
from outrider.model.calendar.hours import DAY
from outrider.model.plans.plan import Plan, Route, Visit
from outrider.model.plans.timed_trips import TimedTrip, timed_trips
from outrider.model.problem import Problem, as_driven_to, divisible, vehicle_type
from outrider.model.vehicles.shifts import shift_at
from outrider.model.vehicles.turn_back import longest_in_the_air, slowest_allowed
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.model.wording import check_in_words, handover_in_words, straight_lines_notice
from outrider.region.region import Region
from outrider.report.briefing import Briefing
from outrider.report.consignments import Consignment, Goods, counts_aid
from outrider.report.flight_plans import FlightPlan, after_takeoff, takeoff_advice
from outrider.report.list_days import rows_of
from outrider.report.packing import items_in_words, units_in, weight_of
from outrider.report.pages import render
from outrider.report.pilot_sheet import pilot_sheet
from outrider.report.stop_row import Stop
from outrider.report.waybills import shortage_in_words


def stops_of(
    region: Region,
    plan: Plan,
    route: Route,
    briefing: Briefing,
    sorties: list[FlightPlan],
    consignments: list[Consignment],
) -> list[Stop]:
    """Return the rows of the stop list for one route of the plan.

    `sorties` are the route's flight plans, which hold the advice for each take-off. A truck has
    `consignments` instead.
    """
    if route.carrier is not None:
        return _stops_of_carried(region, route, briefing, sorties)
    problem, meetings = region.problem, _meetings(plan, route, briefing)
    vehicle = vehicle_type(problem, route.kind, route.vehicle)
    trips = timed_trips(problem, route)
    trip_begun = [None if n else trip for trip in trips for n in range(len(trip.visits) - 1)]
    loads = {consignment.trip.first: consignment for consignment in consignments}
    drops = {n: drop for consignment in consignments for n, drop in consignment.drops.items()}
    stops: list[Stop] = []
    for visit, trip in zip(route.visits, [*trip_begun, None], strict=True):
        position = problem.index[visit.node]
        goods = loads[trip.first].load if trip and vehicle.delivers else drops.get(len(stops))
        if not stops and position != vehicle.base:
            load = briefing.loads.get(route.vehicle)
            advice = "" if load is None else f"On board: {amount(load, region.aid_unit)}."
            goods = Goods(load, units_in(region.ration, load)) if load else None
        elif vehicle.delivers:
            way = (
                _way_advice(region, route, briefing, stops[-1].place.id, visit.node)
                if stops
                else ""
            )
            loading = trip and _load_advice(region, vehicle, loads[trip.first])
            advice = f"{way} {loading or _unload_advice(region, visit, goods)}".strip()
        else:
            advice = _advice_at_takeoff(region, route, trip, sorties, briefing) if trip else ""
            advice = advice or check_in_words(problem, position)
        advice = " ".join([advice, *meetings[len(stops)]]).strip()
        is_village = position in problem.villages
        place = problem.places[position]
        stop = Stop(
            place if vehicle.flies else as_driven_to(place),
            visit,
            is_village,
            trip is not None,
            advice,
        )
        items = items_in_words(region.ration, goods.units) if goods and goods.aid else ""
        what = "The whole load is" if trip else "That is"
        stops.append(stop._replace(items=items and f"{what} {items}."))
    return stops


def _way_advice(region: Region, route: Route, briefing: Briefing, origin: str, target: str) -> str:
    """Return what a crew that brings aid must know of its way between two places."""
    problem, leg = region.problem, (region.problem.index[origin], region.problem.index[target])
    if vehicle_type(problem, route.kind, route.vehicle).flies:
        return turns_in_words(problem, region.airspace, *leg)
    way = briefing.detour(route.vehicle, *leg), briefing.risk(route.vehicle, *leg)
    return " ".join(filter(None, (*way, handover_in_words(problem.places[leg[1]]))))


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
            advice = _advice_at_takeoff(region, route, trip, sorties, briefing) or "Take off."
        deadline = f" by {after_takeoff(drone.endurance, problem)}" if drone.on_battery else ""
        landing = f"Meet {route.carrier}. Land here{deadline}, with or without it."
        stops.append(
            Stop(problem.places[first], trip.visits[0], False, True, f"Sortie {number}. {advice}")
        )
        stops += [
            Stop(
                problem.places[place],
                visit,
                place in problem.villages,
                False,
                check_in_words(problem, place),
            )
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
            over = ", ".join(sortie.villages) or "a check of the roads"
            launch = f"Launch {drone.vehicle}, sortie {number}: {over}."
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


def _load_advice(region: Region, truck: VehicleType, consignment: Consignment) -> str:
    """Return what a truck is to load for a trip. If nothing is counted, it sets out full."""
    load, needed, unit = consignment.load, consignment.trip.delivered, region.aid_unit
    shortage = shortage_in_words(load, region.problem.ids[truck.base], unit)
    is_counted = counts_aid(region)
    if is_counted and not load.aid:
        return ""
    # Whole units can make up for what earlier loads lacked, and so weigh more than these stops need.
    aid = max(load.aid, weight_of(region.ration, load.units)) if load.units else load.aid
    if truck.capacity == math.inf:
        return f"Load {amount(aid, unit)}. {shortage}".strip() if load.aid else ""
    total = amount(aid if is_counted else truck.capacity, unit)
    need = f"This trip's stops need {amount(needed, unit)} if all are damaged."
    if is_counted and not consignment.spare:
        need = shortage
    return f"Load up to a total of {total}. {need}".strip()


def _unload_advice(region: Region, visit: Visit, drop: Goods | None) -> str:
    """Return what a truck is to leave at a visit."""
    problem, unit = region.problem, region.aid_unit
    position = problem.index[visit.node]
    if drop is None or not drop.aid:
        needless = position in problem.villages and problem.demand.any()
        return "Leave nothing at this stop." if needless else ""
    whole = amount(problem.demand[position], unit)
    share = "" if whole == amount(drop.aid, unit) else f" of its {whole}"
    short = f" The stock may be {amount(drop.lacking, unit)} short here." if drop.lacking else ""
    return f"If damaged, leave {amount(drop.aid, unit)}{share}.{short}"


def _if_too_little(problem: Problem, stops: list[Stop]) -> str:
    """Return what a crew is to do at a village for which it has too little."""
    needy = dict.fromkeys(stop.place.id for stop in stops if stop.visit.delivered)
    shared = [village for village in needy if divisible(problem)[problem.index[village]]]
    if not shared:
        return "leave none of it: report, reload, and return."
    if len(shared) == len(needy):
        return "leave what you have, and report what it still needs."
    return (
        f"leave none of it: report, reload, and return. Only at {some_of(shared, len(shared))}, "
        "leave what you have."
    )


def _advice_at_takeoff(
    region: Region, route: Route, trip: TimedTrip, plans: list[FlightPlan], briefing: Briefing
) -> str:
    """Return what a pilot reads at a sortie's take-off. A sortie that is on no map has no plan."""
    advice = next((plan.advice for plan in plans if plan.takeoff == trip.first), None)
    if advice is None:
        stops = [region.problem.index[visit.node] for visit in trip.visits]
        flights = flights_of(region.problem, region.airspace)
        advice = takeoff_advice(flights, route, stops, None, 1.0)[1]
    return f"{advice} {_last_takeoff(region.problem, route, trip, briefing)}".strip()


def _last_takeoff(problem: Problem, route: Route, trip: TimedTrip, briefing: Briefing) -> str:
    """Return a sentence on how late a sortie may begin, or "" for a drone with no shift."""
    shifts = vehicle_type(problem, route.kind, route.vehicle).shifts
    takeoff, landing = trip.visits[0].depart, trip.visits[-1].arrive
    if route.carrier is not None:  # it may hover until its truck is there
        landing = next((s.landing for s in route.sorties if s.takeoff == takeoff), landing)
    if not len(shifts) or (ends := shifts.item(shift_at(shifts, takeoff), 1)) > landing + DAY:
        return ""
    return f"Do not take off after {briefing.time(max(takeoff, ends - (landing - takeoff)))}."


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
        rows=rows_of(region.problem, route, stops, briefing),
        has_capacity=vehicle.capacity < math.inf,
        takeoffs={plan.number: briefing.time(route.visits[plan.takeoff].depart) for plan in sorties}
        if region.problem.calendar
        else {},
        briefing=briefing,
        straight_lines="" if vehicle.flies else straight_lines_notice(region.problem),
        if_too_little=_if_too_little(region.problem, stops),
        riders=[
            rider.name for rider in region.problem.fleet.vehicles if rider.carrier == route.vehicle
        ],
        slowest=slowest_allowed(vehicle),
        down_by=vehicle.on_battery and after_takeoff(longest_in_the_air(vehicle), region.problem),
        sheet=pilot_sheet(flights_of(region.problem, region.airspace), vehicle, sorties)
        if sorties
        else None,
    )
