"""Makes each vehicle's order from its track."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile, groupby

from outrider.basics.numbers import less
from outrider.engine.carrying import CarriedDrone, Carrier
from outrider.engine.mover import Mover
from outrider.flight.helicopter_ways import turns_in_words
from outrider.missions.state.road_knowledge import stretch_states
from outrider.missions.state.situation import Situation
from outrider.missions.status.detours import change_in_words, detour, risk_on_leg
from outrider.missions.status.lists import needed_stops
from outrider.missions.status.shifts import with_shift
from outrider.missions.status.status import Action, Order
from outrider.missions.tracking.meetings import joins_held_truck, land_by, truck_due
from outrider.missions.tracking.sorties import sortie_ahead, turn_back_on, way_in_words
from outrider.missions.tracking.turning_back import closures_met
from outrider.model.vehicles.turn_back import longest_in_the_air
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.model.wording import check_in_words, handover_in_words
from outrider.report.consignments import counts_aid

_GRACE = 1.0  # minutes by which a truck may miss its drone's time to land, and not count as late


def orders_of(situation: Situation) -> list[Order]:
    """Return the order of each vehicle. Their `text` is added later, by `as_of`."""
    orders = []
    for name, crew in situation.known.crews.items():
        if crew.joined:
            order = with_shift(situation, _with_load(situation, _order_of(situation, name)))
            note = f"{order.note} {_override_in_words(situation, order)}".strip()
            orders.append(replace(order, note=note))
    return orders


def _with_load(situation: Situation, order: Order) -> Order:
    """Say what a truck that is bound for a reload is to load, where aid is counted.

    A truck whose base has nothing for it has no use for the stops beyond that.
    """
    if order.load is None or not counts_aid(situation.regions.first):
        return order
    name, base = order.vehicle, situation.base_of(order.vehicle)
    track, home, stock = situation.track(name), situation.name(base), situation.stock_for(name)
    if base in track.stops[:1] and order.next == home:
        to_load = min(less(situation.known.crews[name].capacity, order.load), stock)
        return replace(order, to_load=to_load) if order.stops and to_load < math.inf else order
    if not stock and home in order.stops and not track.launches:
        return replace(order, stops=order.stops[: order.stops.index(home) + 1])
    return order


def _override_in_words(situation: Situation, order: Order) -> str:
    """Return a sentence on the stops that the coordinator has put first, after the present leg."""
    known = situation.known
    chosen = {known.crews[order.vehicle].sent_to}
    if order.kind != "drone":
        chosen.update(situation.open.intersection(known.urgent))
    names = {situation.name(village) for village in chosen if village is not None} - {order.next}
    last = max((order.stops.index(name) for name in names.intersection(order.stops)), default=-1)
    if order.next is None or last < 0:
        return ""
    return f"After that, go to {', then '.join(order.stops[: last + 1])}."


def _order_of(situation: Situation, name: str) -> Order:
    # The mover is a copy, so it can be sent on its way to see where and when it goes.
    mover, track = situation.mover(name), situation.track(name)
    mover.stops = needed_stops(situation, mover)
    if order := _without_a_leg(situation, mover):
        return order
    origin, meetings = track.origin, _meetings_in_words(situation, mover)
    if isinstance(mover, CarriedDrone) and mover.takes_off:
        origin = mover.truck.node
    if not track.moving:
        if isinstance(mover, Carrier) and _waits_for_drones(mover, situation.now):
            return replace(_standing(situation, name, "stay", mover.stops), note=meetings)
        if not (track.stops or mover.has_leg):
            stranded = not mover.type.flies and mover.type.base not in situation.reachable_from(
                track.node, name
            )
            return _standing(situation, name, "cut off" if stranded else "stay")
        mover.depart(mover.departure(situation.now))
    later = tuple(dropwhile(lambda stop: stop == mover.node, mover.stops))
    order = replace(
        _standing(situation, name, "go", later),
        next=situation.name(mover.node),
        arrive=max(mover.ready, situation.now),
        origin=situation.name(origin),
        depart=track.since if track.moving else mover.visits[-2:][0].depart,
        due=mover.ready,
        turns_back=track.turned,
    )
    if mover.kind == "drone":
        return _with_flight(situation, order, mover, (origin, mover.node, *later))
    if mover.type.flies:
        note = _for_the_helicopter(situation, name, origin, mover.node)
        return _with_endurance(
            replace(order, note=note), mover, mover.type, origin == mover.type.base
        )
    target = (
        mover.stops[0] if situation.with_road_changes.roads is None and mover.stops else mover.node
    )
    note = _why_it_turns(situation, name) or detour(situation, name, track.origin, target)
    handover = "" if track.turned else handover_in_words(situation.known.places[mover.node])
    known_then = track.roads if track.moving else None  # it keeps to the way that it was given
    risk = "" if track.turned else risk_on_leg(situation, name, origin, mover.node, known_then)
    return replace(order, note=" ".join(filter(None, (note, risk, handover, meetings))))


def _standing(situation: Situation, name: str, action: Action, stops: Sequence[int] = ()) -> Order:
    """Return an order with no leg, which the other kinds of order are built on."""
    crew, track = situation.known.crews[name], situation.track(name)
    return Order(
        vehicle=name,
        kind=crew.route_kind,
        action=action,
        next=None,
        arrive=track.since,
        origin=situation.name(track.origin),
        depart=situation.now,
        # A list from an earlier file may name a village twice in a row, which is one visit.
        stops=[situation.name(stop) for stop, _ in groupby(stops)],
        load=crew.load if crew.load < math.inf else None,
    )


def _without_a_leg(situation: Situation, mover: Mover) -> Order | None:
    """Return the order of a vehicle that has no leg to begin, or None for any other.

    That is one that is lost, held or unloading, or a carried drone on the ground.
    """
    name = mover.name
    crew, track = situation.known.crews[name], situation.track(name)
    if crew.lost:
        last = crew.place
        if crew.carrier is not None:
            last = situation.track(crew.carrier).origin if track.meet is None else track.origin
        has_crew_in_the_air = crew.is_helicopter and track.moving
        note = f"It was bound for {situation.name(track.node)}." if has_crew_in_the_air else ""
        return replace(
            _standing(situation, name, "lost"), origin=situation.name(last), load=None, note=note
        )
    if crew.carrier is not None:
        if track.takeoff is None and (not track.stops or _is_held(situation, name)):
            action: Action = "stay" if crew.held is None else "hold"
            return _on_the_ground(situation, _standing(situation, name, action))
    elif crew.held is not None and situation.stands_still(name):
        return _standing(situation, name, "hold", mover.stops)
    if track.unloading is None:
        return None
    order = replace(
        _standing(situation, name, "unload", mover.stops),
        next=situation.name(track.origin),
        depart=track.since,
        due=track.ready,
        amount=track.unloading or None,
        note=_meetings_in_words(situation, mover),
    )
    return _with_endurance(order, mover, mover.type, takes_off=False)


def _with_flight(situation: Situation, order: Order, mover: Mover, way: Sequence[int]) -> Order:
    """Add what a pilot needs: heights, any meeting, the turn-back time and the battery's end."""
    name, drone, origin = mover.name, mover.type, way[0]
    track = situation.track(name)
    leg_given_up = () if track.given_up is None else (track.origin, track.given_up)
    sortie = sortie_ahead(situation, name, leg_given_up or way)
    check = "" if track.turned else check_in_words(situation.problem, mover.node)
    if check and stretch_states(situation.known).get(mover.node) == "blocked":
        check += " Leave out the closure that is known there."
    order = replace(order, note=f"{check} {way_in_words(situation, name, sortie)}".strip())
    if mover.takeoff is None:
        return order
    takes_off = origin == drone.base
    if isinstance(mover, CarriedDrone) and mover.meet is not None:
        drone = drone.landing_at(mover.meet)
        soonest = order.arrive + drone.plan_profile.to_base.item(mover.node)
        order = _with_meeting(situation, order, mover.meet, mover.takeoff, soonest)
        order = replace(order, turns_to=None if sortie else order.meet)
        takes_off = track.launched_at in (None, origin)
        if not drone.on_battery:
            return replace(order, takes_off=takes_off and not track.turned)
    flown = None if track.turned else sortie
    rule, how_to_turn = turn_back_on(situation, drone, way, flown, order.depart, mover.takeoff)
    if rule and order.land_by is not None and order.turns_to:  # it must be there by then
        latest = order.land_by - drone.plan_profile.to_base.item(rule.unless_at)
        rule = rule._replace(time=min(rule.time, max(latest, order.depart)))
    order = replace(
        order,
        note=f"{order.note} {how_to_turn}".strip(),
        turn_back=rule and rule.time,
        unless_at=rule and situation.name(rule.unless_at),
    )
    return _with_endurance(order, mover, drone, takes_off)


def _with_endurance(order: Order, mover: Mover, aircraft: VehicleType, takes_off: bool) -> Order:
    """Add when the aircraft's battery or fuel is used up, and when it can be down. Some have no limit."""
    if mover.takeoff is None:
        return order
    return replace(
        order,
        battery_until=mover.takeoff + aircraft.full_battery,
        down_by=mover.takeoff + longest_in_the_air(aircraft) if aircraft.reserve else None,
        takes_off=takes_off and not order.turns_back,
        home_by=mover.ready + aircraft.plan_profile.to_base.item(mover.node),
    )


def _for_the_helicopter(situation: Situation, name: str, origin: int, target: int) -> str:
    """Return the words on the way round the no-fly areas, or on why the leg is given up."""
    airspace = situation.with_road_changes.airspace
    if not situation.track(name).turned:
        return turns_in_words(situation.problem, airspace, origin, target)
    sentences = []
    if situation.known.crews[name].held is None:
        sentences.append("Your fuel may not last for that leg.")
    if airspace and airspace.no_fly:
        sentences.append("Keep out of the no-fly areas.")
    return " ".join(sentences)


def _is_held(situation: Situation, name: str) -> bool:
    return situation.stands_still(name) and situation.known.clock.running


def _on_the_ground(situation: Situation, order: Order) -> Order:
    """Complete the order of a carried drone that is aboard, or is waiting for its truck."""
    carrier = situation.known.crews[order.vehicle].carrier
    meet = situation.track(order.vehicle).meet
    assert carrier is not None
    if meet is None:
        return replace(
            order, carrier=carrier, origin=situation.name(situation.track(carrier).origin)
        )
    due = truck_due(situation, order.vehicle, meet)
    return replace(order, carrier=carrier, meet=situation.name(meet), carrier_due=due)


def _with_meeting(
    situation: Situation, order: Order, meet: int, takeoff: float, soonest: float
) -> Order:
    """Add the meeting to a carried drone's order. It cannot be there before the minute `soonest`."""
    deadline = max(soonest, land_by(situation, order.vehicle, takeoff))
    order = replace(
        order,
        carrier=situation.known.crews[order.vehicle].carrier,
        meet=situation.name(meet),
        land_by=deadline if deadline < math.inf else None,
        carrier_due=truck_due(situation, order.vehicle, meet, takeoff),
        lands_beside=joins_held_truck(situation, order.vehicle),
    )
    return with_lateness(order, 0.0)


def with_lateness(order: Order, overdue: float) -> Order:
    """Set `carrier_late` in a carried drone's order, given the minutes its truck is `overdue`."""
    due, deadline = order.carrier_due, order.land_by or math.inf
    late = order.action == "go" and (due is None or due + overdue > deadline + _GRACE)
    return replace(order, carrier_late=late and order.meet is not None)


def _waits_for_drones(truck: Carrier, now: float) -> bool:
    """Launch the drones that are due to take off, and return whether the truck awaits any."""
    for drone in [rider for rider in truck.drones.values() if rider.takes_off]:
        drone.depart(drone.departure(now))
    return bool(truck.awaited)


def _meetings_in_words(situation: Situation, truck: Mover) -> str:
    """Return what a truck's crew must know about its meetings with its drones.

    The words are the same before and after a take-off, so that the crew is not called for that.
    """
    sentences = []
    for drone in truck.drones.values() if isinstance(truck, Carrier) else ():
        meet = (drone.meet, *drone.stops)[-1]
        if meet is not None and meet in situation.reachable_from(truck.node, truck.name):
            place, track = situation.name(meet), situation.track(drone.name)
            if drone.meet is not None and track.takeoff is None:
                sentences.append(f"Fetch {drone.name}, which has landed at {place}.")
            else:
                sentences.append(
                    f"{drone.name} flies, and meets you at {place}: wait there until it is aboard."
                )
    return " ".join(sentences)


def _why_it_turns(situation: Situation, truck: str) -> str:
    """Return the sentences that tell a truck why it turns back, or "" if it does not."""
    track = situation.track(truck)
    if track.given_up is None:
        return ""
    target, closed = situation.name(track.given_up), closures_met(situation, truck)
    sentences = [change_in_words(situation, spot) for spot in closed]
    if len(closed) > 1:
        sentences.append("Pass no closure. If you are between two, stop, and say where you are.")
    if track.given_up != track.node:
        goes_on = f"go on, and report from {target}."
        if closed:
            sentences.append(
                f"If you are past {'them all' if closed[1:] else 'that'} already, {goes_on}"
            )
        elif track.given_up in situation.reachable_from(track.node, truck):
            sentences.append(f"The way is open again: if you have not turned yet, {goes_on}")
        else:
            sentences.append(f"Closed roads part {target} from {situation.name(track.node)}.")
    return " ".join(sentences)
