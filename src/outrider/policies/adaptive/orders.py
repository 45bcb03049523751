"""Turns a plan's routes into orders, before the guard has had its say."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from outrider.engine.carrying import drive_to_meeting, flying_time
from outrider.engine.policy import Sortie
from outrider.engine.state import Vehicle, as_followed
from outrider.model.large_demands import wholes
from outrider.model.vehicles.evaluator import fits, holds, takeoff_moment
from outrider.model.vehicles.step import Position, end_trip, step
from outrider.model.vehicles.trips import Tour
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.plan import (
    Route,
    flyer_of,
    is_driven,
    place_of,
    service_order,
    stages,
)
from outrider.policies.adaptive.rollout import next_needed, patience, worth_restocking


class Wish(NamedTuple):
    """The order that the plan has for a truck, and what the guard must know of its first stage."""

    until: float  # it would wait until then
    stops: list[int | Sortie]
    way: Tour  # the stops of the first stage; none if the truck stays where it is
    leaves: float  # when it can set out, once its drones have taken off
    landed: float  # when they will have landed; 0 if none flies


class _Stage(NamedTuple):
    way: Tour
    sorties: list[Sortie]
    drive: float  # to the meeting, if all is damaged
    after: Position  # likewise


def drone_order(decision: Decision, drone: Vehicle, route: Route) -> Tour:
    """Return the order of a drone with a base, with its battery swaps."""
    return (*as_followed(decision.problem, drone, route), drone.base)


def truck_wish(lookahead: Lookahead, truck: Vehicle, route: Route) -> Wish:
    """Return the truck's order under the plan last priced. Its sorties hold whatever is damaged."""
    decision, truck_type = lookahead.decision, lookahead.decision.types[truck.number]
    commitment = decision.commitments[truck.number]
    at = truck_type.position(truck.node, truck.ready, math.inf, truck.load)
    for stop in commitment.lead:
        at = _unloading(decision, truck, at, stop)
    first_stops = next(stages([*route, truck.base]))
    first = _stage(lookahead, truck, at, first_stops, commitment.deciding)
    rest = [*route, truck.base][len(first_stops) :]
    listed = commitment.riders and decision.lists_matter
    later = _later_stages(lookahead, truck, first, rest) if listed else service_order(rest)
    stops: list[int | Sortie] = [*commitment.lead, *first.sorties, *first.way, *later]
    if stops[-1:] != [truck.base]:
        stops.append(truck.base)
    if first.sorties:
        return Wish(0.0, stops, first.way, *_take_off_and_landing(decision, truck, first))
    # To drive home over a leg of no length, with nothing to load, is to stay.
    stays = not route and not at.spent and truck_type.time(truck.node, truck.base) == 0
    until = _worth_waiting_until(lookahead, truck, route) if commitment.deciding else 0.0
    return Wish(until, stops, () if stays else first.way[:1], truck.ready, 0.0)


def _later_stages(
    lookahead: Lookahead, truck: Vehicle, stage: _Stage, route: Route
) -> Iterator[int | Sortie]:
    """Yield the sorties and the stops of the `route` that follows this `stage`, with its reloads."""
    seen_by = lookahead.seen_by_trucks()
    for stops in filter(None, stages(route)):
        # A truck may have been there by then, with another of the loads that the village needs.
        stops = [s for s in stops if not flyer_of(s) or seen_by[place_of(s)] > stage.after.ready]
        at, out = stage.after, {sortie.drone for sortie in stage.sorties if not stage.way}
        stage = _stage(lookahead, truck, at, stops, deciding=False)
        # Sorties from one stop take off together, unless the first must wait for its drone's return.
        stage.sorties.sort(key=lambda sortie: sortie.drone not in out)
        if out and stage.sorties and stage.sorties[0].drone not in out:
            stage = _stage(lookahead, truck, at, list(map(place_of, stops)), deciding=False)
        yield from stage.sorties
        yield from stage.way


def _unloading(decision: Decision, truck: Vehicle, at: Position, place: int) -> Position:
    """Return the position after the step to `place`, if it is damaged."""
    problem, profile = decision.problem, decision.types[truck.number].plan_profile
    if place not in decision.open:
        return step(profile, at, place)
    return step(profile, at, place, problem.service.item(place), problem.demand.item(place))


def _stage(
    lookahead: Lookahead, truck: Vehicle, at: Position, stops: Route, deciding: bool
) -> _Stage:
    """If a sortie would not hold, the truck takes the villages of the stage itself."""
    decision = lookahead.decision
    problem, riders = decision.problem, decision.commitments[truck.number].riders
    flights: dict[int, dict[int, None]] = {}
    for stop in filter(flyer_of, stops):
        village = wholes(problem).get(place_of(stop), place_of(stop))
        flights.setdefault(riders[flyer_of(stop) - 1].number, {})[village] = None
    if flights:
        driven = [place_of(stop) for stop in stops if is_driven(stop)]
        way, after = _with_reloads(lookahead, truck, at, driven, 0.0 if deciding else 1.0)
        places = (int(at.place), *way)
        sorties = [
            Sortie(drone, tuple(villages), places[-1]) for drone, villages in flights.items()
        ]
        drive = drive_to_meeting(problem, decision.types[truck.number], places)
        if places[-1] not in places[:-1] and all(_holds(decision, at, s, drive) for s in sorties):
            return _Stage(way, sorties, drive, after)
    villages = list(map(place_of, stops))
    way, after = _with_reloads(lookahead, truck, at, villages, None if deciding else 1.0)
    return _Stage(way, [], 0.0, after)


def _with_reloads(
    lookahead: Lookahead, truck: Vehicle, at: Position, places: list[int], chance: float | None
) -> tuple[Tour, Position]:
    """Return the way through `places`, and the position after it if all of them are damaged.

    Before the last, it reloads only if that pays at this `chance` of damage, or else at the believed.
    """
    decision, way = lookahead.decision, list[int]()
    profile = decision.types[truck.number].plan_profile
    for n, place in enumerate(places, start=1):
        if not holds(profile, at.unloaded + lookahead.known.demand.item(place)):
            believed = lookahead.known.chance.item(place) if chance is None else chance
            if n < len(places) or worth_restocking(profile, at, place, believed):
                way.append(truck.base)
                at = end_trip(profile, at)
        if place != truck.base or at.place != truck.base or at.spent:
            way.append(place)
            at = _unloading(decision, truck, at, place)
    return tuple(way), at


def _flight(decision: Decision, origin: int, sortie: Sortie) -> float:
    return flying_time(decision.types[sortie.drone], (origin, *sortie.villages, sortie.meet))


def _holds(decision: Decision, at: Position, sortie: Sortie, drive: float) -> bool:
    longest = max(drive, _flight(decision, at.place, sortie))
    lasts = fits(decision.types[sortie.drone].order_profile, longest, 0, 0.0)
    return lasts and sortie.meet not in sortie.villages and sortie.villages[0] != at.place


def _take_off_and_landing(decision: Decision, truck: Vehicle, stage: _Stage) -> tuple[float, float]:
    """Return when the truck can leave, and when its drones will be over the meeting place."""
    endurance = min(decision.types[sortie.drone].endurance for sortie in stage.sorties)
    spare = endurance - stage.drive if stage.way else math.inf
    takeoff = takeoff_moment(decision.commitments[truck.number].swapped, truck.ready, spare)
    flight = max(_flight(decision, truck.node, sortie) for sortie in stage.sorties)
    return max(truck.ready, takeoff), takeoff + flight


def _worth_waiting_until(lookahead: Lookahead, truck: Vehicle, route: Route) -> float:
    """Return until when a truck that stands should wait for news, or 0 if it should not."""
    decision, known, outcome = lookahead.decision, lookahead.known, lookahead.outcome
    truck_type = decision.types[truck.number]
    if not route:  # it may yet be needed out here, and waiting costs nothing
        if decision.villages.isdisjoint(decision.state.unseen) or truck_type.unloaded(truck.load):
            return 0.0
        return float(lookahead.ends().min()) - truck_type.time(truck.node, truck.base)
    place = place_of(route[0])
    onward = next_needed(known, outcome, lookahead.routes.stops[truck.number, : len(route) + 1], 0)
    worth = patience(truck_type.plan_profile, truck.node, place, onward, known.chance[place])
    reported_at = outcome.reported_at.item(place)
    return reported_at if reported_at - truck.ready < worth else 0.0
