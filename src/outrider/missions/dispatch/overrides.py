"""Stops that the coordinator has put first. The policy plans from where they leave a vehicle."""

from dataclasses import replace

from outrider.engine.carrying import Carrier
from outrider.engine.mover import Mover
from outrider.engine.operation import Operation
from outrider.missions.dispatch.teams import Team
from outrider.model.rules.evaluator import Position, stop_at, visit
from outrider.model.rules.large_demands import with_all_parts
from outrider.model.rules.trips import Tour, with_reloads, with_swaps


def errands_of(team: Team, operation: Operation) -> dict[str, list[int]]:
    """By vehicle. An urgent village goes to the truck that can be there soonest."""
    known, errands = team.situation.known, dict[str, list[int]]()
    for mover in operation.movers:
        village = known.crews[mover.name].sent_to
        if village is None or team.situation.states[village] == "dropped":
            continue
        if village in team.side if mover.type.delivers else village not in mover.type.out_of_range:
            errands[mover.name] = [village]
    trucks, open_ = (
        [m for m in operation.movers if m.type.delivers],
        operation.unseen | operation.damaged,
    )
    for village in known.urgent:
        if any(village in errands.get(truck.name, ()) for truck in trucks):
            continue
        options = [
            (
                _driven(operation, truck, [*errands.get(truck.name, ()), part])[1].arrived,
                truck.name,
                part,
            )
            for part in sorted(with_all_parts(operation.problem, frozenset([village])) & open_)[:2]
            for truck in trucks
            if part not in truck.type.cannot_serve
        ]
        if options:
            _, name, part = min(options)
            errands.setdefault(name, []).append(part)
    for truck in trucks:
        if meetings := _meetings_first(team, truck, has_errand=truck.name in errands):
            later = [stop for stop in errands.get(truck.name, ()) if stop not in meetings]
            errands[truck.name] = meetings + later
    return errands


def _meetings_first(team: Team, truck: Mover, *, has_errand: bool) -> list[int]:
    """Those that the policy does not know of, or that an errand would put off."""
    situation = team.situation
    meetings = {name: situation.track(name).meet for name in situation.known.riders(truck.name)}
    planned = not has_errand and situation.known.start.policy == "adaptive"
    if planned and all(meet is None or name in team.vehicles for name, meet in meetings.items()):
        return []
    left, ahead = (
        set(meetings.values()) - ({None} if truck.moving else {team.village(truck.node)}),
        [],
    )
    for stop in truck.stops:
        if team.village(stop) in left:
            left.remove(team.village(stop))
            ahead.append(stop)
    return ahead


def after_errand(operation: Operation, mover: Mover, villages: list[int]) -> tuple[Tour, Mover]:
    """The stops of the errand, and the vehicle as one that is on its way to the last of them."""
    stops, at = _driven(operation, mover, villages)
    rest = tuple(stop for stop in mover.stops if stop not in stops or stop == mover.type.base)
    takeoff = at.ready - at.trip.duration if mover.type.on_battery else None
    load = max(0.0, mover.type.capacity - at.trip.load)
    after = replace(mover, node=stops[-1], ready=at.ready, moving=True, takeoff=takeoff, load=load)
    if isinstance(after, Carrier):
        after.drones = {}
    after.order(rest, 0.0, operation.time)
    return stops, after


def _driven(operation: Operation, mover: Mover, villages: list[int]) -> tuple[Tour, Position]:
    """It finishes the leg that it is on."""
    own, problem = mover.type, operation.problem
    start = mover.observed(0, operation.time)
    at = own.position(start.node, start.ready, start.battery, start.load)
    needy = (
        (operation.unseen | operation.damaged) - own.cannot_serve if own.delivers else frozenset()
    )
    under_way = mover.moving and mover.stops[:1] == (mover.node,) and mover.node != villages[0]
    first = (mover.node,) * under_way
    if own.delivers:
        later = with_reloads(
            own, at, villages, [problem.demand[v] * (v in needy) for v in villages]
        )
    else:
        swapped = visit(own.ordered, at, stop_at(mover.node, 0.0, False, 0.0)) if under_way else at
        later = with_swaps(own, own.ordered, swapped, villages)
    stops = (*first, *later[later[:1] == first :]) if first else later
    for stop in stops:
        needs = stop in needy and (stop in villages or stop in operation.damaged)
        there = stop_at(stop, problem.service[stop] * needs, False, problem.demand[stop] * needs)
        at = visit(own.ordered, at, there)
    return stops, at
