"""How the present orders of any policy would turn out, over sampled damage."""

from typing import NamedTuple

import numpy as np

from outrider.engine.state import State
from outrider.model.numbers import Floats
from outrider.model.trips import only
from outrider.policies.a_priori import truck_only_tours
from outrider.policies.adaptive.guard import no_promise
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.solver.dispatch import Solver
from outrider.solver.request import type_of


class Rollouts(NamedTuple):
    ends: Floats  # by sample: when the last vehicle is home
    waiting: float  # the people who are expected to need aid yet
    waited: float  # the sum of their waits from now


def roll_out(state: State, solver: Solver) -> Rollouts:
    """Villages that are on no truck's list, as before a second round, are shared out first."""
    plan = [
        list(only(type_of(state.problem, own), own.stops, state.open)) for own in state.vehicles
    ]
    if state.open.difference(*plan[: len(state.trucks)]):
        plan[: len(state.trucks)] = map(list, truck_only_tours(state, solver))
    people = np.zeros(len(state.problem.places))
    people[list(state.open)] = state.problem.people[list(state.open)]
    random = np.random.default_rng(0)  # the same samples each time, so that figures can be compared
    lookahead = Lookahead(state, no_promise(state), random).for_sooner_aid(people)
    ends = lookahead.ends(plan)
    waited = float(lookahead.evaluation.aid.sum(axis=0).mean())
    return Rollouts(ends, float(people @ lookahead.data.chance), waited)
