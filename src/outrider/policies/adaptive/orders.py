"""Turns a plan's routes into orders, before the guard has had its say."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from outrider.engine.carrying import drive_to_meeting, flying_time
from outrider.engine.policy import Sortie
from outrider.engine.state import Vehicle, as_followed
from outrider.model.vehicles.evaluator import fits, holds, part_to_leave, takeoff_moment
from outrider.model.vehicles.shifts import shift_at
from outrider.model.vehicles.step import Position, bring, end_trip, step, travel
from outrider.model.vehicles.trips import Tour
from outrider.policies.adaptive.arrays import demand_at
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.plan import (
    Route,
    flyer_of,
    for_the_truck,
    is_driven,
    place_of,
    portion_of,
    service_order,
    stages,
    unmarked,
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
    returns: Tour  # the further visits to its last village, each after a reload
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
    later = (_later_stages if listed else _later_visits)(lookahead, truck, first, rest)
    stops: list[int | Sortie] = [
        *commitment.lead,
        *first.sorties,
        *first.way,
        *first.returns,
        *later,
    ]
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
        # Another truck may have been there by then, with a part of what the village needs.
        stops = [s for s in stops if not flyer_of(s) or seen_by[place_of(s)] > stage.after.ready]
        at, out = stage.after, {sortie.drone for sortie in stage.sorties if not stage.way}
        stage = _stage(lookahead, truck, at, stops, deciding=False)
        # Sorties from one stop take off together, unless the first must wait for its drone's return.
        stage.sorties.sort(key=lambda sortie: sortie.drone not in out)
        if out and stage.sorties and stage.sorties[0].drone not in out:
            stage = _stage(lookahead, truck, at, for_the_truck(stops), deciding=False)
        yield from stage.sorties
        yield from stage.way
        yield from stage.returns


def _later_visits(lookahead: Lookahead, truck: Vehicle, stage: _Stage, route: Route) -> Route:
    """Return the visits of the `route` that follows this `stage`, and the reloads between them.

    A reload that depends on damage which is not yet known is left to a later order.
    """
    if not lookahead.decision.splits:
        return service_order(route)
    unseen, visits, at = lookahead.decision.state.unseen, list[int](), stage.after
    load_is_known = unseen.isdisjoint(
        (*lookahead.decision.commitments[truck.number].lead, *stage.way)
    )
    latest = stage.after.place
    for stop in service_order(route):
        way, returns, at = _with_reloads(lookahead, truck, at, [stop], 1.0)
        place = place_of(stop)
        if place == latest:  # the visit before has left all
            way = (truck.base, place) if place != truck.base else ()
        elif place in unseen or not load_is_known:
            way = (place,)
        visits += (*way, *returns)
        latest = place
        load_is_known = place == truck.base or (load_is_known and place not in unseen)
    return visits


def _unloading(decision: Decision, truck: Vehicle, at: Position, place: int) -> Position:
    """Return the position after one visit to `place`, if it is damaged."""
    profile = decision.types[truck.number].plan_profile
    if place not in decision.open:
        return step(profile, at, place)
    need = decision.needs.item(place)
    if decision.divisible[place]:
        need = part_to_leave(profile, at.unloaded, need, True)
    return step(profile, at, place, decision.problem.service.item(place), need)


def _stage(
    lookahead: Lookahead, truck: Vehicle, at: Position, stops: Route, deciding: bool
) -> _Stage:
    """If a sortie would not hold, the truck takes the villages of the stage itself."""
    decision = lookahead.decision
    problem, riders = decision.problem, decision.commitments[truck.number].riders
    flights: dict[int, dict[int, None]] = {}
    for stop in filter(flyer_of, stops):
        flights.setdefault(riders[flyer_of(stop) - 1].number, {})[place_of(stop)] = None
    if flights:
        driven = [unmarked(stop) for stop in stops if is_driven(stop)]
        driven[:-1] = map(place_of, driven[:-1])  # it may have to leave all that they need
        way, returns, after = _with_reloads(lookahead, truck, at, driven, 0.0 if deciding else 1.0)
        places = (int(at.place), *way)
        sorties = [
            Sortie(drone, tuple(villages), places[-1]) for drone, villages in flights.items()
        ]
        drive = drive_to_meeting(problem, decision.types[truck.number], places)
        if places[-1] not in places[:-1] and all(_holds(decision, at, s, drive) for s in sorties):
            return _Stage(way, returns, sorties, drive, after)
    villages = for_the_truck(stops)
    way, returns, after = _with_reloads(lookahead, truck, at, villages, None if deciding else 1.0)
    return _Stage(way, returns, [], 0.0, after)


def _with_reloads(
    lookahead: Lookahead, truck: Vehicle, at: Position, stops: Route, chance: float | None
) -> tuple[Tour, Tour, Position]:
    """Return the way through `stops`, any returns to the last, and the position if all are damaged.

    Before the last, it reloads only if that pays at this `chance` of damage, or else at the believed.
    """
    decision, known, way, returns = lookahead.decision, lookahead.known, list[int](), list[int]()
    profile = decision.types[truck.number].plan_profile
    for n, stop in enumerate(stops, start=1):
        way, returns = way + returns, []
        place, demand = place_of(stop), demand_at(known, stop)
        if not holds(profile, at.unloaded + demand):
            believed = known.chance.item(place) if chance is None else chance
            before_last = n < len(stops) and at.spent
            if before_last or worth_restocking(known, profile, at, stop, believed):
                way.append(truck.base)
                at = end_trip(profile, at)
        if place == truck.base == at.place and not at.spent:
            continue
        way.append(place)
        if not (decision.divisible[place] and demand):
            at = _unloading(decision, truck, at, place)
            continue
        there = travel(profile, at, place)
        at, _, fetched = bring(profile, there, known.service.item(place), demand, True)
        returns = [truck.base, place] * fetched
        if portion_of(stop) and decision.commitments[truck.number].riders:
            at = at._replace(unloaded=profile.capacity)  # so no sortie counts on what is left
    return tuple(way), tuple(returns), at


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
    if truck_type.flies and truck.node != truck.base:  # waiting would cost it fuel
        return 0.0
    if not route:  # it may yet be needed out here, and waiting costs nothing
        if decision.villages.isdisjoint(decision.state.unseen) or truck_type.unloaded(truck.load):
            return 0.0
        home_by, shifts = float(lookahead.ends().min()), truck_type.shifts
        if truck_type.has_shifts:
            home_by = min(home_by, shifts.item(shift_at(shifts, truck.ready), 1))
        return home_by - truck_type.time(truck.node, truck.base)
    place = place_of(route[0])
    onward = next_needed(known, outcome, lookahead.routes.stops[truck.number, : len(route) + 1], 0)
    worth = patience(truck_type.plan_profile, truck.node, place, onward, known.chance[place])
    reported_at = outcome.reported_at.item(place)
    return reported_at if reported_at - truck.ready < worth else 0.0
