"""How the present orders of any policy would turn out, over sampled damage."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats
from outrider.engine.state import State
from outrider.model.vehicles.fleet import carried_drones
from outrider.model.vehicles.trips import only
from outrider.policies.a_priori import truck_only_tours
from outrider.policies.adaptive.carried.planner import Planner
from outrider.policies.adaptive.guard import no_promise
from outrider.policies.adaptive.lookahead import Lookahead, decision_data
from outrider.solver.dispatch import Solver
from outrider.solver.request import type_of

_SAMPLES = 48


class Rollouts(NamedTuple):
    ends: Floats  # by sample: when the last vehicle is home
    waiting: float  # the people who are expected to need aid yet
    waited: float  # the sum of their waits from now


def roll_out(state: State, solver: Solver) -> Rollouts:
    """Villages that are on no truck's list, as before a second round, are shared out first."""
    if len(state.memory.get("plan", ())) == len(state.vehicles) and carried_drones(
        state.problem.fleet
    ):
        return _with_sorties(state)
    flying = (own for own in state.vehicles if own.carrier is None)
    state = replace(state, vehicles=tuple(v._replace(number=n) for n, v in enumerate(flying)))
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


def _with_sorties(state: State) -> Rollouts:
    """The plan has only expected times. The ends spread round them as the unloading would."""
    random, problem = np.random.default_rng(0), state.problem
    shared = decision_data(state, no_promise(state), _SAMPLES, random)
    planner = Planner(state, shared, random, problem.people)
    planner.take_over(state.memory["plan"])
    outcomes, unloading = planner.timed.outcomes, shared.service @ shared.damage
    ends = outcomes["free"].max() + (unloading - unloading.mean()) / len(state.trucks)
    waiting = float(problem.people[list(state.open)] @ shared.chance[list(state.open)])
    return Rollouts(ends, waiting, waiting * float(outcomes["waited"].sum()))
