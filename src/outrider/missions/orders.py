"""Each vehicle's order, and whether its crew has yet to hear it."""

import math
from dataclasses import replace

from outrider.missions.detours import change_in_words, detour
from outrider.missions.situation import Situation
from outrider.missions.status import Action, Order, Status
from outrider.model.turn_back import turn_back

_SAME_TIME = 1.0  # minutes by which a departure or a battery's end may move without a call


def order_of(situation: Situation, name: str) -> Order:
    crew, track, now = situation.known.crews[name], situation.track(name), situation.now
    here, mover = situation.name(track.origin), situation.mover(name)
    stops = [situation.name(stop) for stop in track.stops]
    load = crew.load if crew.load < math.inf else None

    def standing(action: Action, later: list[str]) -> Order:
        return Order(name, crew.kind, action, None, track.since, here, now, later, load=load)

    if crew.lost:
        return replace(standing("lost", []), origin=situation.name(crew.place), load=None)
    if crew.held is not None and situation.stands_still(name):
        return replace(standing("hold", stops), note=_turning(situation, name))
    if track.unloading is not None:
        unload = replace(standing("unload", stops), next=here, depart=track.since, due=track.ready)
        return replace(unload, amount=track.unloading or None)
    if not track.moving:
        if not track.stops:
            stranded = crew.kind == "truck" and mover.type.base not in situation.side(track.node)
            return standing("cut off" if stranded else "stay", [])
        mover.depart(mover.departure(now))
    depart = track.since if track.moving else mover.visits[-2:][0].depart
    later = mover.stops[mover.stops[:1] == (mover.node,) :]
    order = Order(
        name,
        crew.kind,
        "go",
        situation.name(mover.node),
        max(mover.ready, now),
        here,
        depart,
        [situation.name(stop) for stop in later],
        due=mover.ready,
        load=load,
        note=_turning(situation, name),
    )
    if crew.kind == "truck":
        target = mover.stops[0] if situation.ground.roads is None and mover.stops else mover.node
        return (
            order if track.turned else replace(order, note=detour(situation, track.origin, target))
        )
    if mover.takeoff is None:
        return order
    drone = mover.type
    rule = turn_back(drone, track.origin, depart, mover.takeoff, (mover.node, *later))
    return replace(
        order,
        turn_back=rule and rule.time,
        unless_at=rule and situation.name(rule.unless_at),
        battery_until=mover.takeoff + drone.full_battery,
        home_by=mover.ready + drone.planned.to_base.item(mover.node),
    )


def _turning(situation: Situation, name: str) -> str:
    track = situation.track(name)
    if track.turned is None:
        return ""
    target, spot = track.turned
    turns = f"{name} turns back to {situation.name(track.node)}"
    if situation.known.crews[name].kind == "drone":
        return f"{turns} at once, and does not go on to {situation.name(target)}."
    why = (
        change_in_words(situation, spot)
        if spot
        else f"No road leads back from {situation.name(target)}."
    )
    return f"{turns}. {why} If it is past that already, it goes on, and reports from {situation.name(target)}."


def marked(status: Status, previous: Status | None, entry: int) -> Status:
    """An order stays marked, and keeps count of what its list has gained, until it is radioed."""
    earlier = {order.vehicle: order for order in previous.orders} if previous else {}
    orders, changed = [], []
    for order in status.orders:
        before = earlier.get(order.vehicle)
        new: list[str] = []
        if before is not None and order.kind == "truck":
            listed = {before.next, *before.stops, order.next}
            new = [
                stop
                for stop in dict.fromkeys(order.stops)
                if stop not in listed and stop in status.villages
            ]
        added = [stop for stop in before.added if stop in order.stops] + new if before else []
        differs = before is None or bool(new) or _must_be_told(before, order, status.minute)
        orders.append(
            replace(
                order, added=added, number=entry if differs or before is None else before.number
            )
        )
        if differs or (previous is not None and order.vehicle in previous.changed):
            changed.append(order.vehicle)
    return replace(status, orders=orders, changed=changed)


def _must_be_told(old: Order, new: Order, now: float) -> bool:
    """Stops that are only left out or reordered can wait until the crew next reports."""
    if (old.action, old.next, old.note, old.amount) != (new.action, new.next, new.note, new.amount):
        return True
    if new.action != "go":
        return False
    sooner_empty = (new.battery_until or 0) < (old.battery_until or 0) - _SAME_TIME
    return (
        old.origin != new.origin
        or sooner_empty
        or abs(max(now, old.depart) - max(now, new.depart)) > _SAME_TIME
    )


def radioed(status: Status, vehicles: tuple[str, ...]) -> Status:
    orders = [replace(own, added=[]) if own.vehicle in vehicles else own for own in status.orders]
    return replace(
        status, orders=orders, changed=[own for own in status.changed if own not in vehicles]
    )
