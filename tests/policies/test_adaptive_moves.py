"""Checks each move's predicted change of cost against the plan rolled out anew."""

from dataclasses import replace

import numpy as np
import pytest

from outrider import Fleet, Solver
from outrider.engine.operation import Operation
from outrider.jit.random_numbers import new_random_state
from outrider.policies.adaptive.annealing import anneal
from outrider.policies.adaptive.arrays import as_lists, new_evaluation, new_routes
from outrider.policies.adaptive.guard import Promise
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.moves import Move, new_move_data
from outrider.policies.adaptive.rollout import evaluate
from tests.support.instances import ALL_SHAPES, random_problem
from tests.support.loads import loaded_problem


def first_decision(shape, seed, loads):
    """Return a lookahead, a plan and their problem. The promise is loose, to allow many moves."""
    if loads:
        problem = loaded_problem(seed, 9, shape, trucks=2, drones=2)
    else:
        problem = random_problem(seed, 12, Fleet(2, 2), shape, extras=True)
    state = Operation.start(problem).state()
    tours = Solver().solve(state.request(state.trucks, state.open)).tours
    promise = Promise.of(state, tours)
    promise = replace(promise, travel=[2 * max(promise.travel)] * 2)
    scouted = sorted(state.unseen - state.problem.beyond_drones)[:4]
    plan = [*map(list, tours), scouted[:2], scouted[2:]]
    return Lookahead(state, promise.terms(state), np.random.default_rng(seed)), plan, problem


@pytest.mark.slow
@pytest.mark.parametrize(
    ("move", "loads"),
    [
        (move, loads)
        for move in Move
        for loads in (True, False)
        if loads or "RELOAD" not in move.name
    ],
)
def test_the_predicted_change_is_the_real_one(move, loads):
    changed = 0
    for seed, shape in enumerate(ALL_SHAPES * 6):
        lookahead, plan, problem = first_decision(shape, seed, loads)
        if lookahead.safe_cost(plan) == np.inf:
            continue
        data, room = lookahead.data, lookahead.room
        work = new_move_data(data, room, new_random_state(np.random.default_rng(seed)))
        work = work._replace(choices=np.array([move], dtype=np.int64))
        plans = tuple(new_routes(plan, room) for _ in range(3))
        evaluations = new_evaluation(data, room), new_evaluation(data, room)
        cost = evaluate(data, plans[1], evaluations[0])
        for _ in range(15):
            predicted = anneal(data, plans, evaluations, work, 1, cost)
            plan, before = as_lists(plans[1]), plan
            cost, earlier = lookahead.safe_cost(plan), cost
            assert cost == pytest.approx(earlier + predicted)
            bases = data.vehicles["base"]
            stops = [stop for truck in (0, 1) for stop in plan[truck] if stop != bases[truck]]
            assert sorted(stops) == sorted(problem.villages)
            of_trucks = "TRUCK" in move.name or "RELOAD" in move.name
            others = slice(2, 4) if of_trucks else slice(0, 2)
            assert plan[others] == before[others]
            changed += plan != before
    assert changed >= 20
