"""Plans from the offline searches, which small changes to the present plan would not reach.

The searches know no chances, so they are given the expected damage.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from outrider.basics.choices import Objective
from outrider.engine.state import as_followed
from outrider.model.problem import has_loads
from outrider.model.vehicles.trips import Tours, with_reloads
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.plan import Plan, Route, service_order
from outrider.solver.arrivals.annealer import Annealer, Deliveries
from outrider.solver.arrivals.search import slowdown
from outrider.solver.dispatch import SMALL_REGION
from outrider.solver.dp.table import table_for
from outrider.solver.request import Request, Start, needs_of, types_of
from outrider.solver.search.halving import Cooling
from outrider.solver.settings import Deadline

_MOST_SHARED_EXACTLY = 11  # villages
_FIRST_STOPS_TRIED = 3
_SCOUTED_SHARES = (0.2, 0.4, 0.6, 0.8, 1.0)
_SOLVE_EVERY, _SOLVE_EVERY_WITH_LOADS = 12, 4  # searches
_VILLAGES_PER_PAUSE = 30  # for so many, the search for deliveries is left out once more
_ROUNDS_PER_VILLAGE, _MOST_ROUNDS, _BATCHES, _FIRST_EFFORT = 3, 400, 12, 10
_COOLINGS: dict[Objective, tuple[Cooling, ...]] = {  # in turn
    "waiting": (Cooling((2.0, 0.02), None), Cooling((0.3, 0.01), None)),
    "last-delivery": (Cooling((0.5, 0.01), (5, 200)),),
}


def propose(lookahead: Lookahead, plan: Plan) -> Iterator[Plan]:
    """Yield the plans to begin the annealing from. A large region gets few at each decision.

    New routes have no sorties yet, so on price they would always lose to the present `plan`. Where
    deliveries count, their order matters more, so there they take its place.
    """
    decision, trucks = lookahead.decision, lookahead.known.trucks
    if not decision.villages or not (decision.first or decision.truck_decides):
        yield plan
        return
    driven, flown, thorough = plan[:trucks], plan[trucks:], decision.small or decision.first
    found = list(_truck_routes(lookahead, list(map(service_order, driven))))
    replaces = found and decision.carried and decision.problem.objective != "last-return"
    for routes in found if replaces else (driven, *found):
        yield [*routes, *flown]
        if thorough and decision.based_drones:
            yield from ([*routes, *flights] for flights in _scouting(lookahead, routes))
    if decision.memory.searches % _SOLVE_EVERY == _SOLVE_EVERY // 2 and not thorough:
        yield [*(found[0] if replaces else driven), *_shorter_flights(lookahead, plan)]


def _truck_routes(lookahead: Lookahead, tours: Plan) -> Iterator[Plan]:
    decision = lookahead.decision
    searches, objective = decision.memory.searches, decision.problem.objective
    if objective != "last-return":
        if searches % (1 + len(decision.villages) // _VILLAGES_PER_PAUSE) == 0:
            yield _soonest_deliveries(lookahead, tours, objective if searches % 2 else "waiting")
        return
    yield _turned(lookahead, tours)
    loads, villages = has_loads(decision.problem), tuple(sorted(decision.villages))
    if decision.small and len(tours) == 1 and len(villages) <= SMALL_REGION:
        table = table_for(decision.types[0], villages, decision.solver.settings, Deadline())
        origin = decision.commitments[0].place
        for first in table.best_first_stops(origin, villages)[:_FIRST_STOPS_TRIED]:
            yield [[first, *table.path(first, [stop for stop in villages if stop != first])]]
    exact = decision.small and (loads or len(tours) > 1) and len(villages) <= _MOST_SHARED_EXACTLY
    due = (
        not decision.carried
        and searches % (_SOLVE_EVERY_WITH_LOADS if loads else _SOLVE_EVERY) == 0
    )
    if exact or (
        due and (loads or decision.state.replan or not (decision.first or decision.small))
    ):
        yield _shorter_drives(lookahead, tours)


def _starts(lookahead: Lookahead, since: float) -> tuple[Start, ...]:
    """Return where and when each truck expects to be free, with times counted from `since`."""
    starts = []
    for truck in lookahead.decision.trucks:
        free = lookahead.trail.progress[truck.number, 0]
        truck_type = lookahead.decision.types[truck.number]
        load = max(0.0, truck_type.capacity - float(free["unloaded"].mean()))
        place, ready = int(free["place"][0]), float(free["ready"].mean()) - since
        starts.append(Start(truck.kind, place, max(0.0, ready), load=load, name=truck.name))
    return tuple(starts)


def _heavy(lookahead: Lookahead) -> frozenset[int]:
    """Return the villages that some truck cannot serve. Those must keep their whole demand."""
    return frozenset[int]().union(*(truck.cannot_serve for truck in lookahead.decision.types))


def _soonest_deliveries(lookahead: Lookahead, tours: Plan, objective: Objective) -> Plan:
    """Return routes for the objective, where each village's needs count by its chance."""
    decision, known = lookahead.decision, lookahead.known
    request = Request(
        decision.problem,
        _starts(lookahead, known.now),
        decision.villages,
        warm_start=_tuples(tours),
        objective=objective,
    )
    demand = known.demand * np.where(decision.flags(_heavy(lookahead)), 1.0, known.chance)
    deliveries = Deliveries(
        request, known.service * known.chance, demand, known.people * known.chance
    )
    run, coolings = Annealer(deliveries, decision.random), _COOLINGS[objective]
    rounds = min(_ROUNDS_PER_VILLAGE * len(decision.villages), _MOST_ROUNDS) / slowdown(request)
    rounds *= decision.solver.settings.effort * (_FIRST_EFFORT if decision.first else 1)
    batch = math.ceil(rounds / _BATCHES)
    cooling = coolings[decision.memory.searches // 2 % len(coolings)]
    run.anneal(cooling, lambda done: done / (batch * _BATCHES), batch)
    return list(map(list, run.tours))


def _shorter_drives(lookahead: Lookahead, tours: Plan) -> Plan:
    """With loads, the least likely villages count as intact, down to the expected demand."""
    decision, known = lookahead.decision, lookahead.known
    unseen = (decision.villages & decision.state.unseen) - _heavy(lookahead)
    by_chance = np.array(sorted(unseen, key=lambda v: (known.chance[v], v)), np.int64)
    demands = known.demand[by_chance] * has_loads(decision.problem)
    spare = ((1 - known.chance[by_chance]) * demands).sum()
    intact = frozenset(by_chance[demands.cumsum() < spare].tolist())
    request = Request(decision.problem, _starts(lookahead, 0.0), decision.villages, intact=intact)
    warm = []
    for start, truck, tour in zip(request.starts, types_of(request), tours, strict=True):
        stops = [stop for stop in tour if stop in request.villages]
        at = truck.position(start.node, start.ready, start.battery, start.load)
        warm.append(with_reloads(truck, at, stops, needs_of(request).demand[stops].tolist()))
    return list(map(list, decision.solver.solve(replace(request, warm_start=tuple(warm))).tours))


def _turned(lookahead: Lookahead, tours: Plan) -> Plan:
    """Return each standing truck's tour in the direction that reaches the expected damage sooner."""
    known, turned = lookahead.known, list(tours)
    people = known.people * known.chance

    def waited(origin: int, tour: Route) -> float:
        return float((known.driving[[origin, *tour[:-1]], tour].cumsum() * people[tour]).sum())

    for number, (commitment, tour) in enumerate(
        zip(lookahead.decision.commitments, tours, strict=True)
    ):
        origin = commitment.place
        if commitment.deciding and tour and waited(origin, tour[::-1]) < waited(origin, tour):
            turned[number] = tour[::-1]
    return turned


def _scouting(lookahead: Lookahead, routes: Plan) -> Iterator[Plan]:
    """Yield flights that share the later part of the trucks' routes: backwards, or just ahead."""
    known = lookahead.known
    lists = [
        [
            stop
            for stop in service_order(route)
            if known.scoutable[stop] and known.whole[stop] == stop
        ]
        for route in routes
    ]
    last: Route = []
    for share in _SCOUTED_SHARES:
        stops = [stop for tour in lists for stop in tour[int(len(tour) * (1 - share) + 0.5) :]]
        if stops != last:
            yield _dealt(lookahead, stops[::-1])
            yield _dealt(lookahead, stops)
        last = stops


def _dealt(lookahead: Lookahead, stops: Route) -> Plan:
    """Return equally long runs of `stops`, each for the nearest drone that has none yet."""
    decision, known = lookahead.decision, lookahead.known
    drones, flights = list(decision.based_drones), [list[int]() for _ in decision.state.drones]
    size, longer = divmod(len(stops), len(drones))
    for first, end in pairwise(n * size + min(n, longer) for n in range(len(drones) + 1)):
        if run := stops[first:end]:
            away = [decision.types[d.number].network.times[d.node, run[0]] for d in drones]
            drone = drones.pop(away.index(min(away)))
            out_of_reach = decision.types[drone.number].cannot_take
            flights[drone.number - known.trucks] = [
                stop for stop in run if stop not in out_of_reach
            ]
    return flights


def _shorter_flights(lookahead: Lookahead, plan: Plan) -> Plan:
    decision, trucks = lookahead.decision, lookahead.known.trucks
    drones, flights = decision.based_drones, plan[trucks:]
    if scouted := decision.scoutable.intersection(stop for route in flights for stop in route):
        warm = [as_followed(decision.problem, drone, plan[drone.number]) for drone in drones]
        request = replace(decision.state.request(drones, scouted), warm_start=_tuples(warm))
        for drone, tour in zip(drones, decision.solver.solve(request).tours, strict=True):
            flights[drone.number - trucks] = list(tour)
    return flights


def _tuples(routes: Sequence[Sequence[int]]) -> Tours:
    return tuple(map(tuple, routes))
