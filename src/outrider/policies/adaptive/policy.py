"""One decision: repair the plan, try better ones, and give the orders of the best safe one."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from outrider.basics.choices import Objective
from outrider.basics.numbers import Floats
from outrider.basics.seeds import solver_seed
from outrider.engine.policy import Orders, Promised, Wait
from outrider.engine.state import State, Vehicle, as_followed, must_plan_afresh
from outrider.model.problem import has_loads, has_prior_pattern
from outrider.model.vehicles.fleet import carried_drones
from outrider.model.vehicles.trips import Tours, without_forced_swaps, without_needless
from outrider.policies.a_priori import truck_only_tours
from outrider.policies.adaptive import candidates
from outrider.policies.adaptive.arrays import LAST_RETURN, StopLists
from outrider.policies.adaptive.carried.decision import decide_with_carried
from outrider.policies.adaptive.expected import expected_routes, still_searching
from outrider.policies.adaptive.free_routes import (
    free_orders,
    lists_under_way,
    remember,
    remembered,
)
from outrider.policies.adaptive.guard import Promise, no_promise
from outrider.policies.adaptive.load_guard import LoadGuard
from outrider.policies.adaptive.lookahead import ROUNDING, Lookahead
from outrider.policies.adaptive.sooner_aid import aid_can_move_up, with_sooner_aid
from outrider.policies.adaptive.steady_lists import completed, unless_gain_is_small
from outrider.policies.adaptive.waiting import FIRST_EFFORT, decide_for_waiting
from outrider.solver.dispatch import SMALL_REGION, Solver
from outrider.solver.request import type_of

# A new plan must gain this share of the time left; in a larger region, where gains come in small
# steps, proportionally less.
_LEAST_GAIN, _LEAST_GAIN_UP_TO_VILLAGES = 0.0005, 20

_SEARCH_EVERY, _SEARCH_EVERY_WITH_LOADS = 12, 4  # decisions
_REPLAN_EVERY = 4  # decisions, under last-delivery
_TIES_SHARE = 0.2  # of the moves, again, for sooner aid
_CANDIDATES_ANNEALED, _CANDIDATES_ANNEALED_IF_SMALL = 1, 2
_LONG_PLAN = 100  # villages; beyond that, the starts share one budget of moves
_KEPT_OF_LATE_ROUTE = 0.9  # at each step of cutting it short

# Moves of the annealing: the square of the open villages, within these limits. A move costs as much
# as the plan is long, so the largest plans get the fewest.
_FEWEST_MOVES_PER_VILLAGE, _MOST_MOVES, _MOST_MOVES_TIMES_VILLAGES = 20, 6000, 1_200_000
_PROMISES = {"promise", "followers"}  # in the memory; under either, the lists cover every village


class Adaptive:
    """Never slower than trucks alone, and uses what the drones find as soon as they find it.

    With `steady`, for crews who carry printed lists, a village changes trucks only for a real gain.
    """

    name = "adaptive"
    needs = ("truck", "drone")
    needs_beyond_paper = ("truck",)  # reloads and waits gain from what trucks find, too

    def __init__(self, *, steady: bool = False):
        self._steady = steady

    def decide(self, state: State, solver: Solver) -> Orders:
        orders = self._decide(state, solver)
        if carried_drones(state.problem.fleet):
            return orders
        if self._steady and "routes" in state.memory and not state.memory.keys() & _PROMISES:
            return {**lists_under_way(state), **orders}
        return orders

    def _decide(self, state: State, solver: Solver) -> Orders:
        memory = state.memory
        if must_plan_afresh(state):
            for key in memory.keys() - {"reports"}:  # how long damage has waited still holds
                del memory[key]
            if state.replan:
                remember(state, [truck.stops for truck in state.trucks])
        memory["decisions"] = number = memory.get("decisions", 0) + 1
        # Seeded like the solver's search. Damage is drawn by a generator of another kind.
        random = np.random.default_rng([solver_seed(solver.settings.seed), number])
        has_lists = number > 1 or state.replan is not None
        steady = self._steady and has_lists and len(state.problem.villages) > SMALL_REGION
        if carried_drones(state.problem.fleet):
            return decide_with_carried(state, solver, random, steady)
        if state.problem.objective == "waiting":
            return decide_for_waiting(state, solver, number, random, state.problem.people, steady)
        if state.problem.objective == "last-delivery":
            if not still_searching(state, random):
                number -= memory.get("searched", 0)
                return _for_last_delivery(state, solver, number, random, steady)
            memory["searched"] = number
            alike = np.ones(len(state.problem.places))
            return decide_for_waiting(state, solver, number, random, alike, steady)
        if has_loads(state.problem):
            return _with_loads(state, solver, number, random, steady)
        plan, lookahead = _safe_plan(state, solver, random, steady)
        best, ends = _improved(state, solver, lookahead, plan, number, steady, due=True)
        memory["promised_finish"] = lookahead.promised
        soonest_end = float(ends.min()) if state.unseen else 0.0
        return _orders(state, lookahead, state.vehicles, best, soonest_end)

    def _promised(self, state: State) -> Promised:
        memory = state.memory
        if has_loads(state.problem):
            return Promised(kept="followers" in memory)
        renewed = memory.get("promised_at") == memory["decisions"] and (
            memory["decisions"] > 1 or state.replan is not None
        )
        return Promised(not renewed, memory.get("promised_finish"))


def _with_loads(
    state: State, solver: Solver, number: int, random: np.random.Generator, steady: bool
) -> Orders:
    """The guard retraces truck-only's run from the start, so any mishap ends it for good."""
    if state.replan:
        state.memory.pop("followers", None)
        if number == 1:
            remember(state, _fresh_tours(state, solver, remembered(state), steady))
    guarded = "followers" in state.memory or "routes" not in state.memory
    guard = LoadGuard(state, solver) if guarded else None
    lookahead = Lookahead(state, guard.terms if guard else no_promise(state), random)
    best = _improved_free_plan(state, solver, lookahead, number, steady)
    driven = guard.orders(lookahead, best) if guard else free_orders(state, lookahead, best)
    return _orders(state, lookahead, state.drones, best) | driven


def _for_last_delivery(
    state: State, solver: Solver, number: int, random: np.random.Generator, steady: bool
) -> Orders:
    lookahead = Lookahead(state, no_promise(state), random)
    chances, effort = lookahead.data.chance, solver.settings.effort
    if number == 1:
        remember(state, expected_routes(state, "last-delivery", chances, effort, random))
    if number % _REPLAN_EVERY == 1 and (number == 1 or not solver.out_of_time):
        objective: Objective = "waiting" if number // _REPLAN_EVERY % 2 == 0 else "last-delivery"
        rival = expected_routes(state, objective, chances, effort, random)
        flown = [_up_to_date(state, drone) for drone in state.drones]
        present = [*remembered(state), *flown]
        better: StopLists = min(present, [*rival, *flown], key=lookahead.cost)
        remember(state, unless_gain_is_small(lookahead, better, present) if steady else better)
    best = _improved_free_plan(state, solver, lookahead, number, steady)
    return _orders(state, lookahead, state.drones, best) | free_orders(state, lookahead, best)


def _improved_free_plan(
    state: State, solver: Solver, lookahead: Lookahead, number: int, steady: bool
) -> StopLists:
    plan = [*remembered(state), *(_up_to_date(state, drone) for drone in state.drones)]
    due = _worth_a_search(state, number)
    best, _ = _improved(state, solver, lookahead, plan, number, steady, due=due)
    remember(state, best)
    return best


def _improved(
    state: State,
    solver: Solver,
    lookahead: Lookahead,
    plan: list[list[int]],
    number: int,
    steady: bool,
    *,
    due: bool,
) -> tuple[StopLists, Floats]:
    """The plan to follow, which is then the one last evaluated, and its ends by sample."""
    _trim_late_drones(state, lookahead, plan)
    best: StopLists = plan
    if state.open and due and (number == 1 or not solver.out_of_time):
        best = _best_plan(state, solver, lookahead, plan, number)
        expected = number == 1 and has_prior_pattern(state.problem)
        if (expected or aid_can_move_up(state, best)) and lookahead.data.goal == LAST_RETURN:
            moves = _moves(len(state.open)) * solver.settings.effort * _TIES_SHARE
            best = with_sooner_aid(state, lookahead, best, plan, int(moves))
        if steady:
            best = unless_gain_is_small(lookahead, best, plan)
    return best, lookahead.ends(best)


def _orders(
    state: State,
    lookahead: Lookahead,
    vehicles: Sequence[Vehicle],
    plan: StopLists,
    soonest_end: float = 0.0,
) -> dict[int, Wait]:
    return {v.number: _order(state, lookahead, v, plan[v.number], soonest_end) for v in vehicles}


def _worth_a_search(state: State, number: int) -> bool:
    """Reloads and second visits bring many decisions with no news. A long plan skips most."""
    news = state.memory.get("unseen") != len(state.unseen)
    state.memory["unseen"] = len(state.unseen)
    return news or len(state.open) <= _LONG_PLAN or number % _SEARCH_EVERY == 1


def _safe_plan(
    state: State, solver: Solver, random: np.random.Generator, steady: bool
) -> tuple[list[list[int]], Lookahead]:
    """The present orders, brought up to date.

    In a simulation they are always safe. In a mission they may not be, and if shorter truck routes
    do not mend that, the promise is set anew.
    """
    trucks = len(state.trucks)
    plan = [_up_to_date(state, vehicle) for vehicle in state.vehicles]
    covered = state.open <= {stop for own in plan[:trucks] for stop in own}
    promise = state.memory.get("promise")
    lookahead = None
    if promise and covered:
        lookahead = Lookahead(state, Promise(**promise).terms(state), random)
    if lookahead is None or lookahead.late(plan)[:trucks].any():
        tours = _fresh_tours(state, solver, plan[:trucks], steady)
        plan[:trucks] = map(list, tours)
        if lookahead is None or lookahead.late(plan)[:trucks].any():
            promise = Promise.of(state, tours)
            state.memory["promise"] = asdict(promise)
            state.memory["promised_at"] = state.memory["decisions"]
            lookahead = Lookahead(state, promise.terms(state), random)
    return plan, lookahead


def _fresh_tours(state: State, solver: Solver, driven: StopLists, steady: bool) -> Tours:
    """Steady lists are only completed here. Better ones must then prove their gain."""
    return (
        tuple(map(tuple, completed(state, driven))) if steady else truck_only_tours(state, solver)
    )


def _up_to_date(state: State, vehicle: Vehicle) -> list[int]:
    own = type_of(state.problem, vehicle)
    wanted = own.of_use(state.unseen, state.damaged)
    stops = without_needless(own, vehicle.node, vehicle.stops, wanted)
    at = own.position(vehicle.node, vehicle.ready, vehicle.battery)
    return list(without_forced_swaps(own, at, stops))


def _trim_late_drones(state: State, lookahead: Lookahead, plan: list[list[int]]) -> None:
    """Cut their routes short, at the most to the quickest way home."""
    trimming = state.drones
    while trimming:
        late = lookahead.late(plan)
        trimming = tuple(drone for drone in trimming if late[drone.number])
        for drone in trimming:
            if route := plan[drone.number]:
                del route[int(len(route) * _KEPT_OF_LATE_ROUTE) :]
            else:
                route += type_of(state.problem, drone).way_back(drone.node)
                trimming = tuple(other for other in trimming if other is not drone)


def _best_plan(
    state: State, solver: Solver, lookahead: Lookahead, plan: StopLists, number: int
) -> StopLists:
    data, size = lookahead.data, len(state.open)
    small = len(state.problem.villages) <= SMALL_REGION
    if number == 1 and size > _LONG_PLAN and not data.loads and data.goal == LAST_RETURN:
        # rollouts miss what replanning gains from early reports
        turned = candidates.with_dense_ends_first(data, plan)
        plan = turned if lookahead.safe_cost(turned) < np.inf else plan
    rivals: list[StopLists] = []
    if small or number == 1:
        rivals += candidates.constructed(state, solver, data, plan)
    elif number % _SEARCH_EVERY == 0:
        rivals.append(candidates.with_shorter_drives(state, solver, data, plan))
    elif number % _SEARCH_EVERY == _SEARCH_EVERY // 2:  # apart, so that no decision takes long
        rivals.append(candidates.with_shorter_flights(state, solver, data, plan))
    if (data.loads and number % _SEARCH_EVERY_WITH_LOADS == 1) or (state.replan and number == 1):
        rivals.append(candidates.with_shorter_drives(state, solver, data, plan))
    costs = [lookahead.safe_cost(rival) if rival != plan else np.inf for rival in rivals]
    ranked = [rivals[i] for i in np.argsort(costs, kind="stable") if costs[i] < np.inf]
    starts = [plan, *ranked[: _CANDIDATES_ANNEALED_IF_SMALL if small else _CANDIDATES_ANNEALED]]
    # Under last-delivery, a long first plan has had its extra time in `expected_routes`.
    first = number == 1 and (data.goal == LAST_RETURN or size <= _LONG_PLAN)
    moves = _moves(size) * solver.settings.effort * (FIRST_EFFORT if first else 1)
    if size > _LONG_PLAN:
        moves /= len(starts)
    best = min((lookahead.annealed(start, int(moves)) for start in starts), key=lookahead.cost)
    gain = 1 - lookahead.cost(best) / max(lookahead.cost(plan), 1e-100)
    return best if gain > _LEAST_GAIN * min(1, _LEAST_GAIN_UP_TO_VILLAGES / size) else plan


def _moves(villages: int) -> float:
    wanted = villages * max(_FEWEST_MOVES_PER_VILLAGE, villages)
    return min(wanted, _MOST_MOVES, _MOST_MOVES_TIMES_VILLAGES / villages)


def _order(
    state: State, lookahead: Lookahead, vehicle: Vehicle, stops: Sequence[int], soonest_end: float
) -> Wait:
    """For the plan last evaluated."""
    own, number = type_of(state.problem, vehicle), vehicle.number
    known_at, slack = lookahead.evaluation.known_at, lookahead.evaluation.slack[number]
    until = 0.0
    if own.delivers and not vehicle.moving:
        if not stops:  # it may yet be needed out here, and waiting costs nothing
            until = soonest_end - own.time(vehicle.node, own.base)
        elif lookahead.worth_waiting(number):
            until = known_at[stops[0]]
        until = min(until, vehicle.ready + slack - ROUNDING * lookahead.promised)
        if until < known_at.min():  # nothing would be learnt in the time that there is
            until = 0.0
    return Wait(float(until), (*as_followed(state.problem, vehicle, stops), own.base))
