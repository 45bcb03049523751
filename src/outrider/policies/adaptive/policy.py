"""One decision: repair the plan, try better ones, and give the orders of the best safe one."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from outrider.engine.policy import Orders, Wait
from outrider.engine.state import State, Vehicle
from outrider.model.problem import DEPOT
from outrider.policies.adaptive import rules
from outrider.policies.adaptive.guard import Promise
from outrider.policies.adaptive.judge import Judge
from outrider.policies.adaptive.world import BLOCK, Lists
from outrider.solver.dispatch import Solver
from outrider.solver.search.layout import K

_NEGLIGIBLE = K("NEG", 0.001)
_BROKEN = 1e-7  # lateness beyond what rounding explains, as a share of the promise


class Adaptive:
    """Never slower than trucks alone, and uses what the drones find as soon as they find it."""

    name = "adaptive"
    needs = ("truck", "drone")

    def decide(self, state: State, solver: Solver) -> Orders:
        memory = state.memory
        memory["decisions"] = number = memory.get("decisions", 0) + 1
        random = np.random.default_rng([solver.settings.seed, number])
        plan, judge = _safe_plan(state, solver, random)
        if state.open and not solver.out_of_time:
            plan = _best_plan(state, solver, judge, plan, number)
        judge.cost(plan)
        finishes = judge.sheet.finish
        ends = np.maximum(
            finishes[: len(state.trucks)].max(axis=0),
            finishes[:, 0][len(state.trucks) :].max(initial=0),
        )
        memory["expected_finish"] = float(ends.mean())
        memory["promised_finish"] = float(judge.world.allowed.max())
        return {
            vehicle.number: _order(
                judge, vehicle, stops, float(ends.min()) if state.unseen else 0.0
            )
            for vehicle, stops in zip(state.vehicles, plan, strict=True)
        }


def _safe_plan(state: State, solver: Solver, random: np.random.Generator) -> tuple[Lists, Judge]:
    """The present orders, brought up to date. If they are not safe, the promise is set anew."""
    trucks = len(state.trucks)
    plan = [
        rules.without_needless(state, number, state.open if number < trucks else state.unseen)
        for number in range(len(state.vehicles))
    ]
    samples = BLOCK * int(
        np.clip(K("SAMP", 320) // max(1, len(state.open)), K("SMIN", 3), K("SMAX", 16))
    )
    judge = None
    if "promise" in state.memory and state.open <= {stop for own in plan[:trucks] for stop in own}:
        judge = Judge(state, Promise(**state.memory["promise"]), samples, random)
        judge.cost(plan)
    if judge is None or judge.late(_BROKEN)[:trucks].any():
        tours = solver.solve(state.request(state.trucks, state.open, warm=True)).tours
        plan[:trucks] = map(list, tours)
        if judge is None or (judge.cost(plan), judge.late(_BROKEN)[:trucks].any())[1]:
            promise = Promise.of(state, tours)
            state.memory["promise"] = asdict(promise)
            judge = Judge(state, promise, samples, random)
            judge.cost(plan)
    while late := [d for d in np.flatnonzero(judge.late(_BROKEN)) if d >= trucks and plan[d]]:
        for drone in late:
            del plan[drone][len(plan[drone]) * 9 // 10 :]
        judge.cost(plan)
    return plan, judge


def _best_plan(state: State, solver: Solver, judge: Judge, plan: Lists, number: int) -> Lists:
    world, size = judge.world, len(state.open)
    present = judge.cost(plan)
    rivals: list[Lists] = []
    large = len(state.problem.villages) > 21
    if number == 1 or not large:
        for driven in (plan[: world.trucks], *rules.exact_truck_routes(state, solver)):
            rivals.append([*driven, *plan[world.trucks :]])
            if state.drones:
                rivals += [[*driven, *flown] for flown in rules.scouting_routes(world, driven)]
    if large and number % int(K("EVERY", 12)) == 0:
        rivals += rules.shortened_plans(state, solver, world, plan)
    costs = [judge.safe_cost(rival) for rival in rivals]
    ranked = [rivals[i] for i in np.argsort(costs, kind="stable") if costs[i] < np.inf]
    starts = [plan, *[rival for rival in ranked if rival != plan][: int(K("RIV", 2))]]
    if large:
        starts = starts[:2]
    moves = (
        min(K("MOV", 60) * size, K("MMAX", 1.5e6) / size)
        * solver.settings.effort
        * (K("FIRST", 3) if number == 1 else 1)
    )
    best = min((judge.improved(start, int(moves)) for start in starts), key=judge.cost)
    negligible = _NEGLIGIBLE * min(1, 20 / size)
    return best if judge.cost(best) < present * (1 - negligible) else plan


def _order(judge: Judge, vehicle: Vehicle, stops: Sequence[int], soonest_end: float) -> Wait:
    """For the plan last judged."""
    world, sheet, number = judge.world, judge.sheet, vehicle.number
    until = 0.0
    if vehicle.kind == "truck" and not vehicle.moving:
        if not stops:  # it may yet be needed out here, and waiting costs nothing
            until = soonest_end - world.driving[vehicle.node, DEPOT]
        elif judge.worth_waiting(number):
            until = sheet.known_at[stops[0]]
        until = min(until, vehicle.ready + sheet.slack[number] - _BROKEN * world.allowed.max())
        if until < sheet.known_at.min():  # nothing would be learnt in the time that there is
            until = 0.0
    return Wait(float(until), (*stops, DEPOT))
