"""When the rollouts take over under the objective `last-delivery`, and what they start from."""

import numpy as np

from outrider.engine.state import State
from outrider.model.numbers import Floats
from outrider.model.objectives import Objective
from outrider.policies.adaptive.belief import belief
from outrider.policies.adaptive.expected import annealed, expected_deliveries
from outrider.policies.adaptive.free_routes import bound_for
from outrider.solver.dispatch import SMALL_REGION
from outrider.solver.search.halving import Cooling

_COOLING = Cooling(temperature=(0.5, 0.01), sharpness=(5, 200))


def still_searching(state: State, random: np.random.Generator) -> bool:
    """Whether most of the expected damage is yet to be found, in a region that is not small.

    Rollouts give no value to learning early where damage clusters. Planning as for `waiting` does.
    """
    if len(state.problem.villages) <= SMALL_REGION:
        return False
    expected = belief(state, 1, random).chances[sorted(state.unseen)].sum()
    return bool(expected > len(state.damaged) + len(state.served))


def expected_routes(
    state: State, objective: Objective, chances: Floats, effort: float, random: np.random.Generator
) -> list[list[int]]:
    """Those for `waiting` take the likely villages first, so that the last are probably intact."""
    deliveries = expected_deliveries(state, objective, chances, np.ones(len(chances)))
    routes = [[truck.node] * (truck.number in bound_for(state)) for truck in state.trucks]
    if deliveries.request.villages:
        for route, tour in zip(
            routes, annealed(deliveries, _COOLING, effort, random).tours, strict=True
        ):
            route += tour
    return routes
