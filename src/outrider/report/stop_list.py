"""One crew's stop list, to print."""

from typing import NamedTuple

from outrider.formats.qgc import PILOT_CHECKS
from outrider.model.plan import Route, Visit
from outrider.model.problem import Place, vehicle_type
from outrider.model.timed_trips import timed_trips
from outrider.model.wording import amount
from outrider.region.region import Region
from outrider.report.pages import render


class Stop(NamedTuple):
    place: Place
    visit: Visit
    is_village: bool
    begins_trip: bool
    aid: str  # what to load or leave there


def stops_of(region: Region, route: Route) -> list[Stop]:
    problem, unit = region.problem, region.aid_unit
    vehicle = vehicle_type(problem, route.kind, route.vehicle)
    trips = timed_trips(problem, route)
    begun = [None if n else trip for trip in trips for n in range(len(trip.visits) - 1)]
    stops, has_demands = [], problem.demand.any()
    for visit, trip in zip(route.visits, [*begun, None], strict=True):
        position, aid = problem.index[visit.node], ""
        place = problem.places[position]
        if trip and vehicle.delivers and vehicle.limited:
            aid = (
                f"Load up to a total of {amount(vehicle.capacity, unit)}. "
                f"This trip's stops need {amount(trip.delivered, unit)} if all are damaged."
            )
        elif trip and trip.delivered:
            aid = f"Load {amount(trip.delivered, unit)}."
        elif visit.delivered:
            aid = f"If damaged, leave {amount(visit.delivered, unit)}"
            whole = amount(place.demand, unit)
            aid += "." if whole == amount(visit.delivered, unit) else f" of its {whole}."
        elif vehicle.delivers and position in problem.villages and has_demands:
            aid = "Leave nothing at this stop."
        stops.append(Stop(place, visit, position in problem.villages, trip is not None, aid))
    return stops


def stop_list_html(region: Region, route: Route, altitude_m: float) -> str:
    return render(
        "report/assets/stops.html",
        problem=region.problem,
        route=route,
        vehicle=vehicle_type(region.problem, route.kind, route.vehicle),
        stops=stops_of(region, route),
        checks=PILOT_CHECKS,
        altitude=altitude_m,
    )
