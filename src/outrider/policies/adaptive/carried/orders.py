"""From a route of a plan with sorties to its vehicle's orders."""

from collections.abc import Iterator, Sequence

from outrider.engine.carrying import drive_to_meeting, flying_time
from outrider.engine.policy import Sortie
from outrider.engine.state import State, Vehicle, as_followed
from outrider.model.vehicles.evaluator import fits
from outrider.model.vehicles.trips import Tour
from outrider.policies.adaptive.carried.arrays import (
    MEETS,
    RELOADS,
    flyer_of,
    may_be_driven,
    village_of,
)
from outrider.policies.adaptive.carried.outsets import riders_of
from outrider.policies.adaptive.carried.planner import Planner
from outrider.policies.adaptive.free_routes import restocks
from outrider.solver.request import type_of


def operations(route: Sequence[int]) -> Iterator[list[int]]:
    """The last leads home, and may be empty."""
    stops: list[int] = []
    for stop in route:
        stops.append(stop)
        if stop & MEETS:
            yield stops
            stops = []
    yield stops


def truck_order(planner: Planner, truck: Vehicle) -> list[int | Sortie]:
    """It holds however much is damaged. The truck takes the villages of a sortie that would not."""
    state, outset = planner.state, planner.outsets[truck.number]
    riders, parts = riders_of(state, truck), list(operations(planner.plan[truck.number]))
    order: list[int | Sortie] = list(outset.lead)
    at = _moved(truck, outset.at, outset.least_load)
    for number, stops in enumerate(parts):
        home, believes = (truck.base,) * (number == len(parts) - 1), outset.deciding and not number
        flights = [
            (drone, villages)
            for flyer, drone in enumerate(riders, start=1)
            if (villages := tuple(village_of(stop) for stop in stops if flyer_of(stop) == flyer))
        ]
        way, after = _driven(planner, at, list(filter(may_be_driven, stops)), believes)
        way += home * (after.node != truck.base)
        if not all(_holds(state, at, way, *flight) for flight in flights):
            flights, (way, after) = [], _driven(planner, at, stops, believes)
            way += home * (after.node != truck.base)
        meet, at = (at.node, *way)[-1], after
        order += [*(Sortie(drone.number, villages, meet) for drone, villages in flights), *way]
    return order if order[-1:] == [truck.base] else [*order, truck.base]


def _driven(
    planner: Planner, at: Vehicle, stops: list[int], believes: bool
) -> tuple[Tour, Vehicle]:
    """With the reloads; and the truck afterwards. Unless it `believes` the chances, all is damaged."""
    state, way = planner.state, list[int]()
    own = type_of(state.problem, at)
    for stop in stops:
        village, load = village_of(stop), at.load
        chance = planner.data.shared.chance.item(village) if believes else 1.0
        if (stop & RELOADS and own.unloaded(load)) or restocks(state, at, village, chance):
            way.append(own.base)
            load = own.capacity
        way.append(village)
        at = _moved(at, village, max(0.0, load - state.problem.demand.item(village)))
    return tuple(way), at


def _moved(truck: Vehicle, place: int, load: float) -> Vehicle:
    return Vehicle(*truck._replace(node=place), base=truck.base, load=load, name=truck.name)


def _holds(state: State, truck: Vehicle, way: Tour, drone: Vehicle, villages: Tour) -> bool:
    flier, places = type_of(state.problem, drone), (truck.node, *way)
    drive = drive_to_meeting(state.problem, type_of(state.problem, truck), places)
    flight = flying_time(flier, (truck.node, *villages, places[-1]))
    return places[-1] not in (*places[:-1], *villages) and fits(
        flier.order_profile, max(drive, flight), 0, 0.0
    )


def drone_order(planner: Planner, drone: Vehicle) -> Tour:
    """For one that flies from a base."""
    stops = [
        place
        for stop in planner.plan[drone.number]
        for place in (*(drone.base,) * bool(stop & RELOADS), village_of(stop))
    ]
    return (*as_followed(planner.state.problem, drone, stops), drone.base)
