"""The promise: nobody is home later than the truck-only tours would be, whatever the damage.

Truck-only tour j ends after its travel plus the service of its damaged villages. A route keeps the
promise if, for some j, it ends no later when the unseen villages that it shares with j are intact
and its other unseen ones are damaged. More damage among the shared ones delays both alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.engine.state import State
from outrider.jit import subroutine
from outrider.model.vehicles.evaluator import holds
from outrider.model.vehicles.trips import Tours
from outrider.policies.adaptive.arrays import LAST_DELIVERY, DecisionData, Evaluation, Routes
from outrider.solver.request import type_of


class Terms(NamedTuple):
    owner: Ints  # by place: the truck-only tour that holds it
    allowed: Floats  # by tour: its end, if no more damage is found


def no_promise(state: State) -> Terms:
    """The time allowed gives the costs a scale. Under last-return, it is more than anybody needs."""
    problem, truck = state.problem, type_of(state.problem, state.trucks[0])
    times, scale = problem.network.times, problem.service.sum()
    if problem.objective == "last-delivery":
        scale += times[truck.base].max() * truck.pace
    else:
        for vehicle in state.vehicles:
            own, stops = type_of(problem, vehicle), [vehicle.node, *state.open]
            trips = own.network.times[own.base, stops] + own.network.times[stops, own.base]
            scale += vehicle.ready + (trips * own.pace + own.turnaround).sum()
    return Terms(np.full(len(problem.places), -1), np.array([scale or 1.0]))


@dataclass(frozen=True)
class Promise:
    """Truck-only tours, and when each would end with no unloading."""

    tours: Sequence[Sequence[int]]
    travel: Sequence[float]

    @classmethod
    def of(cls, state: State, tours: Tours) -> Self:
        no_aid = replace(state.request(state.trucks, state.open), intact=state.open)
        return cls([list(tour) for tour in tours], list(no_aid.finishes(tours)))

    def terms(self, state: State) -> Terms:
        owner = np.full(len(state.problem.places), -1)
        allowed = np.array(self.travel, dtype=np.float64)
        hit = state.damaged | state.served
        for number, tour in enumerate(self.tours):
            owner[list(tour)] = number
            allowed[number] += state.problem.service[[v for v in tour if v in hit]].sum()
        return Terms(owner, allowed)


@subroutine
def check_route(data: DecisionData, routes: Routes, truck: int, result: Evaluation) -> None:
    """Note the truck's slack, and the last safe arrival at each of its stops."""
    own = data.vehicles[truck]
    # `load_guard` keeps the promise, or none is made. The truck need only hold each demand.
    if data.loads or data.goal == LAST_DELIVERY:
        result.slack[truck] = np.inf
        for position in range(routes.sizes[truck]):
            result.latest[truck, position] = np.inf
            if not holds(own, data.demand[routes.stops[truck, position]]):
                result.slack[truck] = -np.inf
        return
    for tour in range(len(data.allowed)):
        result.credit[tour] = data.allowed[tour]
    rest, following = 0.0, own["base"]
    for position in range(routes.sizes[truck] - 1, -1, -1):
        stop = routes.stops[truck, position]
        rest += data.driving[stop, following] * own["pace"] + data.service[stop]
        result.latest[truck, position] = -rest
        if data.unseen[stop] and data.owner[stop] >= 0:
            result.credit[data.owner[stop]] += data.service[stop]
        following = stop
    limit = 0.0
    for credit in result.credit:
        limit = max(limit, credit)
    for position in range(routes.sizes[truck]):
        result.latest[truck, position] += limit
    rest += data.driving[data.node[truck], following] * own["pace"]
    result.slack[truck] = limit - data.ready[truck] - rest
