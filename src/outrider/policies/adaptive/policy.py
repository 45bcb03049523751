"""One decision: repair the plan, try better ones, and give the orders that the guard allows."""

from dataclasses import replace

from outrider.engine.policy import Orders, Policy, Promised
from outrider.engine.state import State
from outrider.model.demands import every_truck_holds_all
from outrider.model.problem import as_if_no_nights, can_be_guarded, has_loads
from outrider.model.vehicles.shifts import shift_at
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.guard import Guard, NoGuard, guarded_orders
from outrider.policies.adaptive.load_guard import LoadGuard
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.memory import Memory
from outrider.policies.adaptive.objective import note_reports
from outrider.policies.adaptive.plan import Plan
from outrider.policies.adaptive.proposals import propose
from outrider.policies.adaptive.repair import repair, rest_of_route
from outrider.policies.adaptive.search import improve
from outrider.policies.adaptive.tour_guard import TourGuard
from outrider.solver.dispatch import SMALL_REGION, Solver
from outrider.solver.request import type_of

_EARLY = 0.4  # the share of a shift during which it is too early to plan the evening


class Adaptive:
    """Never slower than trucks alone, and uses what the drones find as soon as they find it.

    It promises that only for the last return, and not with shifts, with roads that may be blocked, with
    trucks whose ways differ, or where one of several trucks cannot hold a demand that may be split.

    With `steady`, for crews who carry printed lists, a village changes trucks only for a real gain,
    and each list is planned to the end of its days.
    """

    name = "adaptive"
    needs = ("truck", "drone")
    needs_beyond_paper = ("truck",)  # reloads and waits gain from what trucks find, too
    _minds_risk = True

    def __init__(self, *, steady: bool = False):
        self._steady = steady

    def decide(self, state: State, solver: Solver) -> Orders:
        """Return new orders for the vehicles that can take them."""
        if not self._steady and _is_too_early_to_plan_the_evening(state):
            state = replace(state, problem=as_if_no_nights(state.problem))
        decision = Decision(state, solver, Memory.of(state), steady=self._steady)
        if decision.changes_nothing():
            return {}
        guard = _guard_for(decision)
        checks_roads = bool(decision.chosen_ways and state.drones)
        if checks_roads and not decision.first:
            _weigh_roads(
                decision,
                [rest_of_route(decision, t, guard.routes[t.number]) for t in decision.trucks],
            )
        lookahead = Lookahead(decision, guard.terms)
        best = plan = repair(lookahead, guard.routes)
        if self._searches(decision):
            starts = list(propose(lookahead, plan))
            if checks_roads and decision.first:  # only now are there routes to check the roads of
                _weigh_roads(decision, min(starts, key=lookahead.cost))
                lookahead = Lookahead(decision, guard.terms)
            best = improve(lookahead, plan, starts)
        orders = guarded_orders(guard, lookahead, best, plan)
        note_reports(decision, lookahead.mean_wait())
        decision.remember(best)
        return orders

    def _searches(self, decision: Decision) -> bool:
        """Return whether to look for a better plan. That needs a vehicle that could act on one.

        It also needs time to have passed, or news to have come. Otherwise a truck could be sent to
        and fro for ever over legs of no length.
        """
        could_act = decision.truck_decides or decision.drone_decides
        due = decision.state.replan or (could_act and decision.is_new_moment)
        return decision.first or (bool(due) and not decision.solver.out_of_time)

    def _promised(self, state: State) -> Promised:
        memory = Memory.stored_in(state)
        return Promised(memory.promise_kept, memory.promised_finish)


def for_printed_lists(policy: Policy) -> Policy:
    """Return the policy as it plans for crews who carry its orders on paper."""
    return Adaptive(steady=True) if type(policy) is Adaptive else policy


def _is_too_early_to_plan_the_evening(state: State) -> bool:
    """Return whether every truck sleeps at its base, and still has most of its shift before it.

    What will fit into the evening then depends on damage that nobody has seen. A plan for the
    soonest deliveries that counted the night would be fitted to a few samples, and does worse.
    """
    if state.problem.objective == "last-return" or len(state.problem.villages) <= SMALL_REGION:
        return False
    for truck in state.trucks:
        truck_type = type_of(state.problem, truck)
        if not truck_type.sleeps_at_base:
            return False
        begins, ends = truck_type.shifts[shift_at(truck_type.shifts, state.time)]
        if not begins <= state.time < begins + _EARLY * (ends - begins):
            return False
    return True


def _weigh_roads(decision: Decision, routes: Plan) -> None:
    from outrider.policies.adaptive.road_checks import road_checks

    decision.take(road_checks(decision, routes))


def _guard_for(decision: Decision) -> Guard:
    if decision.problem.objective != "last-return" or not can_be_guarded(decision.problem):
        return NoGuard(decision)
    if not has_loads(decision.problem):
        return TourGuard(decision)
    # Held to a tour of its own, a truck could not help with a demand that is too much for another.
    problem = decision.problem
    if len(decision.trucks) > 1 and decision.divisible.any() and not every_truck_holds_all(problem):
        return NoGuard(decision)
    as_planned = decision.state.replan is None and (decision.first or decision.memory.followers)
    return LoadGuard(decision) if as_planned else NoGuard(decision)
