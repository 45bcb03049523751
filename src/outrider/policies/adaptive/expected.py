"""Trucks' routes for the expected damage: an unseen village counts by its chance."""

import math

import numpy as np

from outrider.engine.state import State, Vehicle
from outrider.model.numbers import Floats
from outrider.model.objectives import Objective
from outrider.policies.adaptive.free_routes import bound_for
from outrider.solver.arrivals.annealer import Annealer, Deliveries
from outrider.solver.arrivals.search import slowdown
from outrider.solver.request import Request, Start, type_of
from outrider.solver.search.halving import Cooling

_ROUNDS_PER_VILLAGE, _MOST_ROUNDS, _BATCHES = 5, 1500, 12


def expected_deliveries(
    state: State, objective: Objective, chances: Floats, people: Floats
) -> Deliveries:
    """After what each truck is `bound_for`, from the remembered routes. Times count from now."""
    problem, first = state.problem, bound_for(state)
    service, demand = problem.service * chances, problem.demand * chances
    for truck in state.trucks:  # or a truck might be sent where it can never help
        heavy = list(type_of(problem, truck).cannot_serve)
        demand[heavy] = problem.demand[heavy]

    def start(truck: Vehicle) -> Start:
        unloads = truck.number in first
        ready = truck.ready - state.time + unloads * service.item(truck.node)
        load = max(0.0, truck.load - unloads * demand.item(truck.node))
        return Start(truck.kind, truck.node, ready, load=load, name=truck.name)

    request = Request(
        problem,
        tuple(map(start, state.trucks)),
        state.open.difference(first.values()),
        warm_start=state.memory.get("routes"),
        objective=objective,
    )
    return Deliveries(request, service, demand, people * chances)


def annealed(
    deliveries: Deliveries, cooling: Cooling, effort: float, random: np.random.Generator
) -> Annealer:
    """With no effort, the remembered routes are only completed."""
    run = Annealer(deliveries, random)
    usual = min(_ROUNDS_PER_VILLAGE * len(deliveries.villages), _MOST_ROUNDS)
    if batch := math.ceil(effort * usual / slowdown(deliveries.request) / _BATCHES):
        run.anneal(cooling, lambda rounds: rounds / (batch * _BATCHES), batch)
    return run
