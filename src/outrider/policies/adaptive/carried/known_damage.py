"""The best plan that is found with carried drones, when nothing is left to chance."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from outrider.basics.seeds import solver_seed
from outrider.engine.operation import Operation
from outrider.engine.policy import Wait
from outrider.model.large_demands import wholes, with_all_parts
from outrider.model.plans.measures import measures
from outrider.model.plans.plan import Plan
from outrider.model.problem import Problem
from outrider.policies.adaptive.carried.orders import drone_order, truck_order
from outrider.policies.adaptive.carried.planner import Planner, driven
from outrider.policies.adaptive.guard import no_promise
from outrider.policies.adaptive.lookahead import decision_data
from outrider.solver.dispatch import Solver
from outrider.solver.request import Request, type_of

_MOVES_PER_VILLAGE, _MOST_MOVES = 8000, 1_500_000  # in each round
_MOVES_PER_SECOND = 30_000  # of a time limit, of which a round then takes about a tenth
_ROUNDS = (2.0, 0.3), (2.0, 0.3), (1.0, 0.6), (0.2, 1.0)  # the heat, and the sharpness of the cost


def plan_with_sorties(request: Request, solver: Solver) -> Plan:
    """The `request` is for the vehicles that are not carried. Its own answer is the start."""
    problem = _without_needs(request.problem, request.intact)
    state, tours = Operation.start(problem).state(), solver.solve(request).tours
    routed = [own for own in state.vehicles if own.carrier is None]
    damaged = request.for_trucks | _with_several_loads(request)
    state = replace(state, unseen=request.villages - damaged, damaged=damaged)
    random = np.random.default_rng(solver_seed(solver.settings.seed))
    shared = decision_data(state, no_promise(state), 1, random)
    chance = np.ones(len(shared.chance))
    chance[list(request.intact)] = 0.0
    shared = shared._replace(chance=chance)
    planner = Planner(
        state, shared, random, problem.people if request.objective == "waiting" else None
    )
    planner.data = planner.data._replace(found=np.zeros(len(shared.chance)))
    planner.take_over(driven(state, dict(zip((own.number for own in routed), tours, strict=True))))
    moves = solver.settings.effort * min(_MOVES_PER_VILLAGE * len(planner.villages), _MOST_MOVES)
    moves = min(moves, (solver.settings.time_limit or np.inf) * _MOVES_PER_SECOND)
    for done, (heat, sharpness) in enumerate(_ROUNDS):
        if done and solver.out_of_time:
            break
        solver.settings.report("Planning sorties", done / len(_ROUNDS))
        planner.data = planner.data._replace(sharpness=sharpness)
        planner.improve(sorted(planner.villages), int(moves), heat * planner.cost_of_a_stop())
    options = [
        {v.number: Wait(0.0, (*tour, v.base)) for v, tour in zip(routed, tours, strict=True)}
    ]
    if not planner.excess:
        orders = {
            v.number: truck_order(planner, v)
            if type_of(problem, v).delivers
            else drone_order(planner, v)
            for v in routed
        }
        options.append({number: Wait(0.0, stops) for number, stops in orders.items()})
    served = request.villages - request.intact

    def rank(plan: Plan) -> tuple[float, float]:
        return measures(problem, plan, served).value(request.objective), plan.makespan

    return min((_played(problem, served, orders) for orders in options), key=rank)


def _with_several_loads(request: Request) -> frozenset[int]:
    return with_all_parts(request.problem, request.villages.intersection(wholes(request.problem)))


def _without_needs(problem: Problem, intact: frozenset[int]) -> Problem:
    """No battery need allow for unloading where nothing is damaged."""
    places = (
        replace(place, service=0.0, demand=0.0) if number in intact else place
        for number, place in enumerate(problem.places)
    )
    return replace(problem, places=tuple(places))


def _played(problem: Problem, served: frozenset[int], orders: Mapping[int, Wait]) -> Plan:
    operation = replace(Operation.start(problem), unseen=frozenset(), damaged=served)
    operation.give(orders)
    while operation.advance(lambda _: ()):
        pass
    return operation.plan()
