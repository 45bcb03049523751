"""How the present orders of any policy would turn out, over sampled damage."""

from dataclasses import replace
from typing import NamedTuple

from outrider.basics.numbers import Floats
from outrider.engine.state import State
from outrider.model.problem import without_shifts
from outrider.policies.a_priori import truck_only_tours
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.memory import Memory
from outrider.policies.adaptive.objective import still_waiting
from outrider.policies.adaptive.plan import place_of
from outrider.policies.adaptive.repair import repair
from outrider.policies.adaptive.terms import free_terms
from outrider.solver.dispatch import Solver

_MOST_SAMPLES = 256  # more than for a search, since only one plan is priced


class Rollouts(NamedTuple):
    """What is expected of the present orders."""

    ends: Floats  # by sample: when the last vehicle is home
    waiting: float  # the people who are expected to need aid yet
    waited: float  # the sum of their waits from now


def roll_out(state: State, solver: Solver) -> Rollouts:
    """Roll the orders out, always on the same samples, so that figures can be compared.

    Villages that are on no truck's list, as before a second round, are shared out first.
    """
    decision = Decision(state, solver, Memory())
    decision.most_samples = _MOST_SAMPLES
    routes = [list(truck.stops) for truck in decision.trucks]
    if decision.carried and len(planned := Memory.of(state).plan) == len(routes):
        # The orders do not say which truck would serve what a sortie finds. A plan from an earlier
        # release may name the loads of a large demand as further places.
        places = len(state.problem.places)
        routes = [[stop for stop in route if place_of(stop) < places] for route in planned]
    elif decision.villages.difference(*routes):
        untimed = replace(state, problem=without_shifts(state.problem))
        routes = list(map(list, truck_only_tours(untimed, solver)))
    lookahead = Lookahead(decision, free_terms(decision))
    people = still_waiting(decision, state.problem.people)
    lookahead.known = lookahead.known._replace(people=people)
    repair(lookahead, routes)
    waiting = float(lookahead.outcome.ends["people"].sum(axis=0).mean())
    return Rollouts(lookahead.ends(), waiting, lookahead.mean_wait())
