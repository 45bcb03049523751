"""One decision with carried drones: repair the plan, improve parts of it, and begin what is safe."""

from collections.abc import Sequence

import numpy as np

from outrider.basics.numbers import Floats
from outrider.engine.policy import Orders, Sortie, Wait
from outrider.engine.state import State, Vehicle
from outrider.model.problem import has_loads
from outrider.policies.a_priori import truck_only_tours
from outrider.policies.adaptive.arrays import StopLists
from outrider.policies.adaptive.carried.fallbacks import Fallbacks, LoadFallbacks, TourFallbacks
from outrider.policies.adaptive.carried.orders import drone_order, truck_order
from outrider.policies.adaptive.carried.planner import Planner, driven
from outrider.policies.adaptive.carried.search import Search
from outrider.policies.adaptive.expected import expected_routes, still_searching
from outrider.policies.adaptive.guard import no_promise
from outrider.policies.adaptive.lookahead import decision_data
from outrider.policies.adaptive.waiting import note_reports, priorities
from outrider.solver.dispatch import Solver


def decide_with_carried(
    state: State, solver: Solver, random: np.random.Generator, steady: bool
) -> Orders:
    memory, people = state.memory, _people(state, random)
    fallbacks = _fallbacks(state, solver, steady)
    terms = fallbacks.terms if fallbacks else no_promise(state)
    planner = Planner(state, decision_data(state, terms, 1, random), random, people)
    first = "plan" not in memory
    added = planner.take_over(memory.get("plan") or _first_plan(planner, solver, fallbacks, random))
    if fallbacks:
        fallbacks.restrict(planner)
    effort = 0.0 if solver.out_of_time and not first else solver.settings.effort
    search = Search(planner, effort, steady and not first)
    if first:
        search.whole_plan()
    deciding = [truck for truck in state.trucks if planner.outsets[truck.number].deciding]
    search.ahead_of(deciding, added)
    search.some_part(random)
    for truck in deciding:
        if fallbacks and planner.first_excess(truck.number):
            search.from_fallback(truck, fallbacks.stops(truck))
    search.without_stranded_drones()
    memory["plan"] = planner.plan
    if people is not None:
        note_reports(state, planner.cost)
    orders = {truck.number: _order(planner, truck, fallbacks) for truck in state.trucks}
    for drone in state.drones:
        if drone.carrier is None and not planner.timed.outcomes["excess"][drone.number]:
            orders[drone.number] = Wait(0.0, drone_order(planner, drone))
    return {number: order for number, order in orders.items() if order is not None}


def _people(state: State, random: np.random.Generator) -> Floats | None:
    """Whose wait counts, if any."""
    if state.problem.objective == "waiting":
        return priorities(state, state.problem.people)
    if state.problem.objective == "last-delivery" and still_searching(state, random):
        return priorities(state, np.ones(len(state.problem.places)))
    return None


def _fallbacks(state: State, solver: Solver, steady: bool) -> Fallbacks | None:
    """With loads the guard retraces truck-only's run from the start, so any mishap ends it for good."""
    if state.problem.objective != "last-return":
        return None
    if not has_loads(state.problem):
        return TourFallbacks(state, solver, steady)
    if state.replan:
        state.memory.pop("followers", None)
    guarded = "followers" in state.memory or not (state.replan or "plan" in state.memory)
    return LoadFallbacks(state, solver) if guarded else None


def _first_plan(
    planner: Planner, solver: Solver, fallbacks: Fallbacks | None, random: np.random.Generator
) -> StopLists:
    state, shared = planner.state, planner.data.shared
    tours: StopLists
    if state.problem.objective == "last-return":
        tours = fallbacks.tours if fallbacks else truck_only_tours(state, solver)
        tours = _turned(tours, shared.chance)
    else:
        objective = "waiting" if shared.weight.any() else state.problem.objective
        tours = expected_routes(state, objective, shared.chance, solver.settings.effort, random)
    return driven(state, dict(enumerate(tours)))


def _turned(tours: StopLists, chances: Floats) -> StopLists:
    """Slack is earned where villages are intact, so trucks come to the likely damage last."""

    def lateness(tour: Sequence[int]) -> float:
        return float(chances[list(tour)] @ np.arange(len(tour)))

    return [max(own, own[::-1], key=lateness) for own in tours]


def _order(planner: Planner, truck: Vehicle, fallbacks: Fallbacks | None) -> Wait | None:
    """None leaves its orders as they are."""
    stops, outset = truck_order(planner, truck), planner.outsets[truck.number]
    first = next(stop for stop in stops if not isinstance(stop, Sortie))
    if fallbacks and truck.moving and not outset.lead and first == truck.node:
        return None  # it would stop where it only passes, before its fallback is checked
    if not fallbacks or not outset.deciding:
        return Wait(0.0, stops)
    if planner.first_excess(truck.number):
        return Wait(0.0, fallbacks.stops(truck))
    if truck.node == truck.base and not planner.plan[truck.number]:
        return Wait(fallbacks.last_departure(truck), fallbacks.stops(truck))
    loops = isinstance(stops[0], Sortie) and stops[0].meet == truck.node
    fallbacks.begin(planner, truck, None if loops else first)
    return Wait(0.0, stops)
