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
from outrider.model.demands import one_load_share, with_needs, with_whole_demands
from outrider.model.problem import Problem, can_be_guarded, has_loads, without_shifts
from outrider.model.vehicles.trips import Tours, with_reloads
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.plan import Plan, Route, place_of, service_order
from outrider.policies.adaptive.portions import shared_deliveries, with_portions
from outrider.policies.adaptive.repair import cover
from outrider.solver.arrivals.annealer import Annealer, Deliveries
from outrider.solver.arrivals.search import slowdown
from outrider.solver.days.deliveries import DeliveriesByShift
from outrider.solver.dispatch import SMALL_REGION, Solver
from outrider.solver.dp.table import table_for
from outrider.solver.request import Request, needs_of, type_of, types_of
from outrider.solver.search.halving import Cooling
from outrider.solver.settings import Deadline

_MOST_SHARED_EXACTLY = 11  # villages
_FIRST_STOPS_TRIED = 3
_MOSTLY = 0.5  # of the visits; with fewer that bring a whole demand, sharing is all that matters
_SCOUTED_SHARES = (0.2, 0.4, 0.6, 0.8, 1.0)
_SOLVE_EVERY, _SOLVE_EVERY_WITH_LOADS = 12, 4  # searches
_DAYS_EFFORT = 0.05  # of the usual effort, for the tours that take the fewest days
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
    if not decision.villages or not (decision.new_times or decision.truck_decides):
        yield plan
        return
    driven, flown, thorough = plan[:trucks], plan[trucks:], decision.small or decision.first
    found = _truck_routes(lookahead, list(map(service_order, driven)))
    replaces = found and decision.carried and decision.problem.objective != "last-return"
    for routes in found if replaces else (driven, *found):
        yield [*routes, *flown]
        if thorough and decision.based_drones:
            yield from ([*routes, *flights] for flights in _scouting(lookahead, routes))
    if decision.memory.searches % _SOLVE_EVERY == _SOLVE_EVERY // 2 and not thorough:
        yield [*(found[0] if replaces else driven), *_shorter_flights(lookahead, plan)]


def _truck_routes(lookahead: Lookahead, routes: Plan) -> list[Plan]:
    """Return new routes for the trucks, with no sorties, from their present `routes`."""
    decision = lookahead.decision
    problem, found = without_shifts(decision.problem), []
    if not decision.splits:
        found = list(_unsplit_routes(lookahead, problem, routes))
        if problem is decision.problem or not (decision.first or decision.small):
            return found
    elif one_load_share(decision.problem, decision.villages) >= _MOSTLY:
        lacking = {village: decision.unclaimed.item(village) for village in decision.villages}
        whole = with_whole_demands(with_needs(problem, lacking))
        unsplit = _unsplit_routes(lookahead, whole, _each_village_once(decision, routes))
        found = [with_portions(lookahead, tours) for tours in unsplit]
    return [*found, shared_deliveries(lookahead, [routes, *found])]


def _each_village_once(decision: Decision, routes: Plan) -> Plan:
    """Return the routes as plain tours, in which only the first stop at each village is kept."""
    left, tours = set(decision.villages), list[Route]()
    for truck, route in zip(decision.trucks, routes, strict=True):
        tours.append([])
        for place in map(place_of, route):
            if place in left or place == truck.base:
                tours[-1].append(place)
                left.discard(place)
    return tours


def _unsplit_routes(lookahead: Lookahead, problem: Problem, tours: Plan) -> Iterator[Plan]:
    """Yield tours from the searches that split no demand, for a `problem` that allows no split."""
    decision = lookahead.decision
    searches, objective = decision.memory.searches, decision.problem.objective
    if objective != "last-return":
        if (
            decision.new_times
            or searches % (1 + len(decision.villages) // _VILLAGES_PER_PAUSE) == 0
        ):
            yield _soonest_deliveries(
                lookahead, problem, tours, objective if searches % 2 else "waiting"
            )
        return
    yield _turned(lookahead, tours)
    sleeps_at_base = any(truck.sleeps_at_base for truck in decision.types[: len(tours)])
    if sleeps_at_base and decision.first and not (decision.small or decision.solver.out_of_time):
        yield _fewest_days(lookahead, problem)
    loads, villages = has_loads(decision.problem), tuple(sorted(decision.villages))
    if decision.small and len(tours) == 1 and len(villages) <= SMALL_REGION:
        table = table_for(
            type_of(without_shifts(decision.problem), decision.trucks[0]),
            villages,
            decision.solver.settings,
            Deadline(),
        )
        origin = decision.commitments[0].place
        for first in table.best_first_stops(origin, villages)[:_FIRST_STOPS_TRIED]:
            yield [[first, *table.path(first, [stop for stop in villages if stop != first])]]
    exact = decision.small and (loads or len(tours) > 1) and len(villages) <= _MOST_SHARED_EXACTLY
    due = (
        not decision.carried
        and searches % (_SOLVE_EVERY_WITH_LOADS if loads else _SOLVE_EVERY) == 0
    )
    unguarded = not can_be_guarded(decision.problem)  # no guard has brought the truck-only tours
    if (
        exact
        or (unguarded and decision.new_times)
        or (due and (loads or decision.state.replan or not (decision.first or decision.small)))
    ):
        yield _shorter_drives(lookahead, problem, tours)


def _heavy(request: Request) -> frozenset[int]:
    """Return the villages that some truck reaches, but cannot serve. Those must keep their whole demand."""
    return frozenset[int]().union(
        *(truck.cannot_serve - truck.out_of_range for truck in types_of(request))
    )


def _soonest_deliveries(
    lookahead: Lookahead, problem: Problem, tours: Plan, objective: Objective
) -> Plan:
    """Return routes for the objective, where each village's needs count by its chance."""
    decision, known = lookahead.decision, lookahead.known
    request = Request(
        problem,
        lookahead.free_trucks,
        decision.villages,
        warm_start=_tuples(tours),
        objective=objective,
    )
    chance = known.chance * decision.flags(decision.open)
    demand = problem.demand * np.where(decision.flags(_heavy(request)), 1.0, chance)
    expected = problem.service * chance, demand, known.people * chance
    deliveries: Deliveries | None = None
    if any(truck.sleeps_at_base for truck in decision.types[: known.trucks]):
        in_shifts = replace(request, problem=replace(problem, calendar=decision.problem.calendar))
        deliveries = DeliveriesByShift(in_shifts, *expected, known.now)
    if deliveries is None or not len(deliveries.villages):
        starts = (
            start._replace(ready=max(0.0, start.ready - known.now)) for start in request.starts
        )
        deliveries = Deliveries(replace(request, starts=tuple(starts)), *expected)
    run, coolings = Annealer(deliveries, decision.random), _COOLINGS[objective]
    rounds = min(_ROUNDS_PER_VILLAGE * len(decision.villages), _MOST_ROUNDS) / slowdown(request)
    rounds *= decision.solver.settings.effort * (_FIRST_EFFORT if decision.new_times else 1)
    batch = math.ceil(rounds / _BATCHES)
    cooling = coolings[0 if decision.new_times else decision.memory.searches // 2 % len(coolings)]
    run.anneal(cooling, lambda done: done / (batch * _BATCHES), batch)
    routes = list(map(list, run.tours))
    cover(decision, routes)  # with the villages that take a night in the field
    return routes


def _shorter_drives(lookahead: Lookahead, problem: Problem, tours: Plan) -> Plan:
    """With loads, the least likely villages count as intact, down to the expected demand."""
    decision, known = lookahead.decision, lookahead.known
    request = Request(problem, lookahead.free_trucks, decision.villages)
    unseen = (decision.villages & decision.state.unseen) - _heavy(request)
    by_chance = np.array(sorted(unseen, key=lambda v: (known.chance[v], v)), np.int64)
    demands = problem.demand[by_chance] * has_loads(problem)
    spare = ((1 - known.chance[by_chance]) * demands).sum()
    request = replace(request, intact=frozenset(by_chance[demands.cumsum() < spare].tolist()))
    warm = []
    for start, truck, tour in zip(request.starts, types_of(request), tours, strict=True):
        wanted = request.villages - truck.cannot_serve
        stops = [stop for stop in tour if stop in wanted]
        at = truck.position(start.node, start.ready, start.battery, start.load)
        warm.append(with_reloads(truck, at, stops, needs_of(request).demand[stops].tolist()))
    return list(map(list, decision.solver.solve(replace(request, warm_start=tuple(warm))).tours))


def _fewest_days(lookahead: Lookahead, problem: Problem) -> Plan:
    """Return tours that fill the shifts, if as many villages are intact as is to be expected."""
    decision, chance = lookahead.decision, lookahead.known.chance
    in_shifts = replace(problem, calendar=decision.problem.calendar)
    request = Request(in_shifts, lookahead.free_trucks, decision.villages)
    unseen = (decision.villages & decision.state.unseen) - _heavy(request)
    by_chance = sorted(unseen, key=lambda village: (chance[village], village))
    intact = frozenset(by_chance[: int((1 - chance[by_chance]).sum())])
    settings = decision.solver.settings
    quick = Solver(replace(settings, effort=settings.effort * _DAYS_EFFORT, progress=None))
    return list(map(list, quick.solve(replace(request, intact=intact)).tours))


def _turned(lookahead: Lookahead, tours: Plan) -> Plan:
    """Return each standing truck's tour in the direction that reaches the expected damage sooner."""
    known, turned = lookahead.known, list(tours)
    people = known.people * known.chance

    def waited(origin: int, tour: Route) -> float:
        return float((known.nearness[[origin, *tour[:-1]], tour].cumsum() * people[tour]).sum())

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
    places = (dict.fromkeys(map(place_of, service_order(route))) for route in routes)
    lists = [[place for place in tour if known.scoutable[place]] for tour in places]
    last: Route = []
    for share in _SCOUTED_SHARES:
        later = (stop for tour in lists for stop in tour[int(len(tour) * (1 - share) + 0.5) :])
        stops = list(dict.fromkeys(later))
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
    scouted = decision.scoutable.intersection(stop for route in flights for stop in route)
    if scouted and scouted.isdisjoint(decision.to_check):  # the solver knows no checks of roads
        warm = [as_followed(decision.problem, drone, plan[drone.number]) for drone in drones]
        state = replace(decision.state, problem=without_shifts(decision.problem))
        request = replace(state.request(drones, scouted), warm_start=_tuples(warm))
        for drone, tour in zip(drones, decision.solver.solve(request).tours, strict=True):
            flights[drone.number - trucks] = list(tour)
    return flights


def _tuples(routes: Sequence[Sequence[int]]) -> Tours:
    return tuple(map(tuple, routes))
