"""Chooses where to anneal, from which plans, and for how long."""

from collections.abc import Iterable
from statistics import fmean

import numpy as np

from outrider.model.problem import has_shifts
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.plan import Plan, place_of
from outrider.policies.adaptive.repair import without_idle_reloads, without_late_looks

_AHEAD = 20  # of the stops of a vehicle that stands
_PART = 30  # villages near each other

# The moves for each village in focus. With sorties it takes many more, since most moves break a
# sortie. It takes more still if the sorties must also keep the promise.
_MOVES, _MOVES_WITH_SORTIES, _MOVES_WITH_GUARDED_SORTIES = 40, 200, 520
# The first decision has no plan to build on.
_FIRST_EFFORT, _FEWEST_FIRST_MOVES, _MOST_FIRST_MOVES = 12, 1500, 100_000
# With shifts, a move replays the rest of its route. This limits the moves times the villages.
_MOST_FIRST_WORK_IN_SHIFTS = 6_000_000
# Where roads are at risk, their first news outdates the plan. So it gets this share of the most moves.
_FIRST_SHARE_AT_RISK = 0.35
_DRONE_EFFORT = 0.4  # while no truck can act on a new plan
# A move takes longer the more loads a village needs, and the order of the villages matters less.
_LOADS_POWER = 1.5
# A plan with more villages than this gets fewer moves, since it has many decisions ahead.
_LONG_PLAN, _LONG_GUARDED_PLAN = 80, 46

# The first temperature, in the cost of one leg. Few moves could not undo what much heat does.
_HEAT_PER_MOVE, _MOST_HEAT = 0.001, 0.5
_COOLER_FOR_WAITS = 0.05  # with sorties, where heat would spoil the offline search's routes
_STARTS_IF_SMALL = 3
_LEAST_GAIN = 0.0005  # of the cost, for a plan of 20 villages; a longer one gains in smaller steps
_REAL_GAIN = 0.03  # of the cost, for which a village changes printed lists


def improve(lookahead: Lookahead, plan: Plan, starts: Iterable[Plan]) -> Plan:
    """Return the best plan that annealing finds from the best of the `starts`, and price it.

    If the present `plan` is among them, it stays unless the gain is more than slight.
    """
    decision, priced = lookahead.decision, list[tuple[float, Plan]]()
    for start in starts:
        if all(start != other for _, other in priced):
            priced.append((lookahead.cost(start), start))
    cost = next((cost for cost, start in priced if start == plan), np.inf)
    priced.sort(key=lambda start: start[0])
    del priced[_STARTS_IF_SMALL if decision.small and not decision.carried else 1 :]
    best_cost, best = min(_annealed(lookahead, start) for _, start in priced)
    if decision.steady and _lists_grow(lookahead, best, plan):
        steady_cost, steady = _annealed(lookahead, plan, apart=True)
        if best_cost > (1 - _REAL_GAIN) * steady_cost:
            best_cost, best = steady_cost, steady
    if best_cost > cost * (1 - _LEAST_GAIN * min(1, 20 / max(1, len(decision.villages)))):
        best = list(plan)
    for truck in decision.trucks:
        best[truck.number] = without_idle_reloads(decision, truck, best[truck.number])
    return without_late_looks(lookahead, best)


def _annealed(lookahead: Lookahead, plan: Plan, *, apart: bool = False) -> tuple[float, Plan]:
    decision, focus = lookahead.decision, _focus(lookahead, plan)
    moves, long_plan, cooler = float(_MOVES), _LONG_PLAN, 1.0
    if decision.carried and decision.problem.objective == "last-return":
        moves, long_plan = _MOVES_WITH_GUARDED_SORTIES, _LONG_GUARDED_PLAN
    elif decision.carried:
        moves, cooler = _MOVES_WITH_SORTIES, _COOLER_FOR_WAITS
    if decision.first:
        most, villages = float(_MOST_FIRST_MOVES), max(1, len(focus))
        if has_shifts(decision.problem):
            most = min(most, _MOST_FIRST_WORK_IN_SHIFTS / villages)
        most *= _FIRST_SHARE_AT_RISK if decision.chosen_ways else 1
        moves = min(moves * _FIRST_EFFORT, most / villages)
    else:
        moves *= min(1, long_plan / max(1, len(decision.villages)))
        moves *= 1 if decision.truck_decides else _DRONE_EFFORT
    moves *= decision.solver.settings.effort / _visits_per_village(decision) ** _LOADS_POWER
    heat = cooler * min(_HEAT_PER_MOVE * moves, _MOST_HEAT)
    size = max(len(focus), min(len(focus) + len(decision.to_check), _PART))
    count = max(moves * size, _FEWEST_FIRST_MOVES * decision.first)
    return lookahead.annealed(plan, focus, count, heat, apart=apart)


def _visits_per_village(decision: Decision) -> float:
    """Return how many visits a village of the plan takes, on average over them and the trucks."""
    if not decision.splits or not decision.villages:
        return 1.0
    shared = (decision.needs * decision.divisible)[list(decision.villages)]
    trucks = decision.types[: len(decision.trucks)]
    return fmean(np.maximum(1, shared / truck.capacity).mean() for truck in trucks)


def _focus(lookahead: Lookahead, plan: Plan) -> list[int]:
    """Return the villages at which moves begin, so few that the moves can settle them.

    They are those ahead of the vehicles that stand, those near them, and some other neighbourhood.
    """
    decision, villages = lookahead.decision, sorted(lookahead.decision.villages)
    if decision.first or len(villages) <= _PART:
        return villages
    standing = [truck for truck in decision.trucks if decision.commitments[truck.number].deciding]
    standing += [drone for drone in decision.based_drones if not drone.moving]
    standing = [vehicle for vehicle in standing if plan[vehicle.number]] or standing[:1]
    focus = {place_of(stop) for vehicle in standing for stop in plan[vehicle.number][:_AHEAD]}
    flying = decision.problem.network_of("drone").times
    for place in {vehicle.node for vehicle in standing} | {decision.random.choice(villages)}:
        nearest = np.argsort(flying[place, villages], kind="stable")[:_PART]
        focus.update(villages[n] for n in nearest)
    return sorted(focus & decision.villages)


def _lists_grow(lookahead: Lookahead, new: Plan, old: Plan) -> bool:
    """Return whether some truck's list has gained a village."""
    trucks, villages = lookahead.known.trucks, lookahead.decision.villages
    return any(
        villages.intersection(map(place_of, route)).difference(map(place_of, before))
        for route, before in zip(new[:trucks], old, strict=False)
    )
