"""One decision: repair the plan, try better ones, and give the orders of the best safe one."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from outrider.engine.policy import Orders, Wait
from outrider.engine.state import State, Vehicle
from outrider.model.problem import DEPOT
from outrider.policies.adaptive import rules
from outrider.policies.adaptive.guard import Promise
from outrider.policies.adaptive.judge import ROUNDING, Judge
from outrider.policies.adaptive.world import Lists
from outrider.solver.dispatch import SMALL_REGION, Solver

_NEGLIGIBLE = 0.0005  # of the time left; less in a large region, where gains come in small steps
_SEARCH_EVERY = 12  # decisions
_FIRST_EFFORT = 3  # the first decision has no plan to build on
_LONG_PLAN = 100  # villages; beyond that, the starts share one budget of moves


class Adaptive:
    """Never slower than trucks alone, and uses what the drones find as soon as they find it."""

    name = "adaptive"
    needs = ("truck", "drone")

    def decide(self, state: State, solver: Solver) -> Orders:
        memory = state.memory
        memory["decisions"] = number = memory.get("decisions", 0) + 1
        random = np.random.default_rng([solver.settings.seed, number])
        plan, judge = _safe_plan(state, solver, random)
        if state.open and (number == 1 or not solver.out_of_time):
            plan = _best_plan(state, solver, judge, plan, number)
        ends = judge.ends(plan)
        memory["expected_finish"], memory["promised_finish"] = float(ends.mean()), judge.promised
        soonest_end = float(ends.min()) if state.unseen else 0.0
        return {v.number: _order(judge, v, plan[v.number], soonest_end) for v in state.vehicles}


def _safe_plan(state: State, solver: Solver, random: np.random.Generator) -> tuple[Lists, Judge]:
    """The present orders, brought up to date.

    In a simulation they are always safe. In a mission they may not be, and if shorter truck routes
    do not mend that, the promise is set anew.
    """
    trucks = len(state.trucks)
    plan = [
        rules.without_needless(state, number, state.open if number < trucks else state.unseen)
        for number in range(len(state.vehicles))
    ]
    covered = state.open <= {stop for own in plan[:trucks] for stop in own}
    promise = state.memory.get("promise")
    judge = Judge(state, Promise(**promise), random) if promise and covered else None
    if judge is None or judge.late(plan)[:trucks].any():
        tours = solver.solve(state.request(state.trucks, state.open, warm=True)).tours
        plan[:trucks] = map(list, tours)
        if judge is None or judge.late(plan)[:trucks].any():
            promise = Promise.of(state, tours)
            state.memory["promise"], judge = asdict(promise), Judge(state, promise, random)
    while late := [n for n in np.flatnonzero(judge.late(plan)) if n >= trucks and plan[n]]:
        for drone in late:
            del plan[drone][len(plan[drone]) * 9 // 10 :]
    return plan, judge


def _best_plan(state: State, solver: Solver, judge: Judge, plan: Lists, number: int) -> Lists:
    small, size = len(state.problem.villages) <= SMALL_REGION, len(state.open)
    if number == 1 and size > _LONG_PLAN:  # rollouts miss what replanning gains from early reports
        turned = rules.with_dense_ends_first(judge.world, plan)
        plan = turned if judge.safe_cost(turned) < np.inf else plan
    rivals: list[Lists] = []
    if small or number == 1:
        rivals += rules.plans_by_rule(state, solver, judge.world, plan)
    elif number % _SEARCH_EVERY == 0:
        rivals.append(rules.with_shorter_drives(state, solver, judge.world, plan))
    elif number % _SEARCH_EVERY == _SEARCH_EVERY // 2:  # apart, so that no decision takes long
        rivals.append(rules.with_shorter_flights(state, solver, judge.world, plan))
    costs = [judge.safe_cost(rival) if rival != plan else np.inf for rival in rivals]
    ranked = [rivals[i] for i in np.argsort(costs, kind="stable") if costs[i] < np.inf]
    # A move costs as much as the plan is long, so the largest plans get the fewest.
    moves = min(size * max(20, size), 6000, 1_200_000 / size) * solver.settings.effort
    if number == 1:
        moves *= _FIRST_EFFORT
    starts = [plan, *ranked[: 2 if small else 1]]
    if size > _LONG_PLAN:
        moves /= len(starts)
    best = min((judge.improved(start, int(moves)) for start in starts), key=judge.cost)
    gain = 1 - judge.cost(best) / max(judge.cost(plan), 1e-100)
    return best if gain > _NEGLIGIBLE * min(1, 20 / size) else plan


def _order(judge: Judge, vehicle: Vehicle, stops: Sequence[int], soonest_end: float) -> Wait:
    """For the plan last judged."""
    sheet, number = judge.sheet, vehicle.number
    until = 0.0
    if vehicle.kind == "truck" and not vehicle.moving:
        if not stops:  # it may yet be needed out here, and waiting costs nothing
            until = soonest_end - judge.world.driving[vehicle.node, DEPOT]
        elif judge.worth_waiting(number):
            until = sheet.known_at[stops[0]]
        until = min(until, vehicle.ready + sheet.slack[number] - ROUNDING * judge.promised)
        if until < sheet.known_at.min():  # nothing would be learnt in the time that there is
            until = 0.0
    return Wait(float(until), (*stops, DEPOT))
