"""A decision under the objective `waiting`.

The trucks follow the routes with the least `expected` sum of waits, and the drones are then sent by
`scouting`. Known damage that is overdue counts for more than its people.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from outrider.basics.numbers import Floats
from outrider.engine.policy import Orders
from outrider.engine.state import State
from outrider.model.vehicles.trips import Tours
from outrider.policies.adaptive.belief import belief
from outrider.policies.adaptive.expected import annealed, expected_deliveries
from outrider.policies.adaptive.free_routes import bound_for, remember, restocks
from outrider.policies.adaptive.scouting import scouting_orders
from outrider.policies.adaptive.steady_lists import grows, is_small_gain
from outrider.solver.arrivals.annealer import Annealer, Deliveries
from outrider.solver.dispatch import Solver
from outrider.solver.search.halving import Cooling

_SAMPLES = 32
_OVERDUE_POWER, _MOST_OVERDUE = 4, 1e3  # the limit only keeps the sums exact enough

_MOST_PLANNED_TWICE = 300  # villages; beyond that, a crew would wait too long for its order
FIRST_EFFORT = 3  # the first decision has no plan to build on
_UNDER_WAY_EFFORT = 0.2  # while no truck can act on a new plan
_COOLINGS = Cooling((2.0, 0.02), None), Cooling((0.3, 0.01), None)  # in turn


def decide_for_waiting(
    state: State,
    solver: Solver,
    number: int,
    random: np.random.Generator,
    people: Floats,
    steady: bool,
) -> Orders:
    believed, first = belief(state, _SAMPLES, random), bound_for(state)
    deliveries = expected_deliveries(state, "waiting", believed.chances, priorities(state, people))
    tours: Tours = ((),) * len(state.trucks)
    mean_wait_ahead = 0.0
    if deliveries.request.villages:
        cooling = _COOLINGS[(number - 1) % len(_COOLINGS)]
        effort = _effort(state, solver, number)
        run = annealed(deliveries, cooling, effort, random)
        if steady:
            bases = [truck.base for truck in state.trucks]
            present = annealed(deliveries, cooling, 0.0, random)
            if len(state.open) <= _MOST_PLANNED_TWICE and grows(bases, run.tours, present.tours):
                present = _each_by_itself(deliveries, present.tours, cooling, effort, random)
            if is_small_gain(bases, run.tours, present.tours, run.score[0], present.score[0]):
                run = present
        tours, mean_wait_ahead = run.tours, float(run.score[0])
    remember(state, tours)
    note_reports(state, mean_wait_ahead)
    orders: dict[int, Sequence[int]] = {}
    for truck, tour in zip(state.trucks, tours, strict=True):
        lead = [truck.node] * (truck.number in first)
        # The plan has room for the expected demand, but a village needs all of its own or nothing.
        if tour and not lead and restocks(state, truck, tour[0], believed.chances[tour[0]]):
            lead = [truck.base]
        orders[truck.number] = (*lead, *tour, truck.base)
    whole = number == 1 or "whole_lists" in state.memory
    return orders | scouting_orders(state, believed, people, deliveries, tours, whole=whole)


def _each_by_itself(
    deliveries: Deliveries,
    tours: Tours,
    cooling: Cooling,
    effort: float,
    random: np.random.Generator,
) -> Annealer:
    """The best that the trucks can do with their own villages, which a change of lists has to beat."""
    request, amounts = (
        deliveries.request,
        (deliveries.service, deliveries.demand, deliveries.people),
    )
    improved = []
    for start, tour in zip(request.starts, tours, strict=True):
        if own := request.villages.intersection(tour):
            alone = replace(request, starts=(start,), villages=own, warm_start=(tour,))
            (tour,) = annealed(Deliveries(alone, *amounts), cooling, effort, random).tours
        improved.append(tour)
    return Annealer(Deliveries(replace(request, warm_start=tuple(improved)), *amounts), random)


def _effort(state: State, solver: Solver, number: int) -> float:
    if number == 1:
        return FIRST_EFFORT * solver.settings.effort
    under_way = all(truck.moving for truck in state.trucks)
    return (
        0.0
        if solver.out_of_time
        else solver.settings.effort * (_UNDER_WAY_EFFORT if under_way else 1)
    )


def priorities(state: State, people: Floats) -> Floats:
    people = people.copy()
    average = float(people[list(state.problem.villages)].mean()) or 1.0
    for village, reported, patience in _reports(state):
        overdue = min((state.time - reported) / patience, _MOST_OVERDUE) if patience else 1.0
        people[village] = max(people[village], average * overdue**_OVERDUE_POWER)
    return people


def _reports(state: State) -> list[Any]:
    """Of the damage that still waits."""
    return [entry for entry in state.memory.get("reports", ()) if entry[0] in state.damaged]


def note_reports(state: State, mean_wait_ahead: float) -> None:
    """Damage is overdue after the mean wait that lay ahead when it was reported."""
    kept = _reports(state)
    new = sorted(state.damaged.difference(entry[0] for entry in kept))
    state.memory["reports"] = kept + [[village, state.time, mean_wait_ahead] for village in new]
