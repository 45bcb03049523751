"""Trucks' routes for the expected damage: an unseen village counts by its chance."""

import math

import numpy as np

from outrider.basics.choices import Objective
from outrider.basics.numbers import Floats
from outrider.engine.state import State, Vehicle
from outrider.policies.adaptive.belief import belief
from outrider.policies.adaptive.free_routes import bound_for
from outrider.solver.arrivals.annealer import Annealer, Deliveries
from outrider.solver.arrivals.search import slowdown
from outrider.solver.dispatch import SMALL_REGION
from outrider.solver.request import Request, Start, type_of
from outrider.solver.search.halving import Cooling

_ROUNDS_PER_VILLAGE, _MOST_ROUNDS, _BATCHES = 5, 1500, 12
_FOR_LAST_DELIVERY = Cooling(temperature=(0.5, 0.01), sharpness=(5, 200))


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


def expected_routes(
    state: State, objective: Objective, chances: Floats, effort: float, random: np.random.Generator
) -> list[list[int]]:
    """Those for `waiting` take the likely villages first, so that the last are probably intact."""
    deliveries = expected_deliveries(state, objective, chances, np.ones(len(chances)))
    routes = [[truck.node] * (truck.number in bound_for(state)) for truck in state.trucks]
    if deliveries.request.villages:
        for route, tour in zip(
            routes, annealed(deliveries, _FOR_LAST_DELIVERY, effort, random).tours, strict=True
        ):
            route += tour
    return routes


def still_searching(state: State, random: np.random.Generator) -> bool:
    """For `last-delivery`: whether most of the expected damage is yet to be found, in a region that is not small.

    Rollouts give no value to learning early where damage clusters. Planning as for `waiting` does.
    """
    if len(state.problem.villages) <= SMALL_REGION:
        return False
    expected = belief(state, 1, random).chances[sorted(state.unseen)].sum()
    return bool(expected > len(state.damaged) + len(state.served))
