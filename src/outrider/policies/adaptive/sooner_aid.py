"""Among plans that end equally soon, the one that serves damage sooner."""

from collections.abc import Iterator

import numpy as np

from outrider.engine.state import State
from outrider.policies.adaptive.arrays import DecisionData, StopLists
from outrider.policies.adaptive.candidates import scouting_routes
from outrider.policies.adaptive.lookahead import Lookahead

# What a minute less of mean wait is worth, in minutes of the expected end. It only breaks ties.
_WAIT_WEIGHT = 0.002
# A route that is turned round is no longer. It seems a little worse to the rollouts, because the
# drones' routes were annealed for the other direction.
_WAIT_WEIGHT_OF_TURNING = 0.05
_LEAST_CUT = 0.05  # of the wait; for less, the plan with the shorter routes stays
_MOVED_UP = 4  # villages that are tried as each truck's next stop


def aid_can_move_up(state: State, plan: StopLists) -> bool:
    """Some damage is known, or a truck is idle."""
    return bool(state.damaged) or not all(plan[: len(state.trucks)])


def with_sooner_aid(
    state: State, lookahead: Lookahead, best: StopLists, present: StopLists, moves: int
) -> StopLists:
    """The `best` plan for the last return, or a safe one like it in which damage waits less.

    Before any is known, the unseen villages count, by their chances.
    """
    waiting, weight = sorted(state.damaged or state.unseen), np.zeros(len(lookahead.data.chance))
    weight[waiting] = state.problem.people[waiting] + 1e-9
    weight /= max((weight * lookahead.data.chance).sum(), 1e-100)
    turning, turned = lookahead.for_sooner_aid(weight * _WAIT_WEIGHT_OF_TURNING), best
    for truck, route in enumerate(best[: len(state.trucks)]):
        expected = (weight * lookahead.data.chance)[list(route)]
        if expected[::-1].cumsum().sum() > expected.cumsum().sum():
            other = min(_turned(state, lookahead.data, turned, truck), key=turning.safe_cost)
            turned = other if _serves_sooner(turning, other, turned) else turned
    if turned != best or not aid_can_move_up(state, best):
        return turned
    ties = lookahead.for_sooner_aid(weight * _WAIT_WEIGHT)
    start = min((best, present, *_moved_up(state, best)), key=ties.safe_cost)
    found = ties.annealed(start, moves, heat=_WAIT_WEIGHT)
    return found if _serves_sooner(ties, found, best) else best


def _serves_sooner(ties: Lookahead, new: StopLists, old: StopLists) -> bool:
    cost, waits = ties.cost(old), ties.evaluation.aid.sum()
    return ties.safe_cost(new) < cost and ties.evaluation.aid.sum() < waits * (1 - _LEAST_CUT)


def _turned(state: State, data: DecisionData, plan: StopLists, truck: int) -> Iterator[StopLists]:
    driven = [*plan[:truck], plan[truck][::-1], *plan[truck + 1 : data.trucks]]
    yield [*driven, *plan[data.trucks :]]
    if state.drones and (state.found or not state.damaged):
        yield from ([*driven, *flown] for flown in scouting_routes(data, driven))


def _moved_up(state: State, plan: StopLists) -> Iterator[StopLists]:
    """This is also how an idle truck gets work."""
    driven, flown = plan[: len(state.trucks)], plan[len(state.trucks) :]
    newest_first = sorted(state.damaged or state.unseen, key=lambda v: (v not in state.found, v))
    for village in newest_first[:_MOVED_UP]:
        others = [[stop for stop in route if stop != village] for route in driven]
        for truck, route in enumerate(others):
            yield [*others[:truck], [village, *route], *others[truck + 1 :], *flown]
