"""Anneals a few villages at a time, so that a long plan is not shaken by moves too few to settle it."""

from collections.abc import Sequence

import numpy as np

from outrider.engine.state import Vehicle
from outrider.policies.adaptive.arrays import StopLists
from outrider.policies.adaptive.carried.arrays import MEETS, RELOADS, flyer_of, stop_of, village_of
from outrider.policies.adaptive.carried.planner import Planner
from outrider.policies.adaptive.steady_lists import is_small_gain

_AHEAD = 20  # of a deciding truck's stops
_PART = 40  # villages near each other
_MOVES_PER_VILLAGE, _FEWEST_VILLAGES = 900, 20  # a shorter plan needs fewer for each
_FIRST_MOVES_PER_VILLAGE, _MOST_FIRST_MOVES = 3000, 100_000
# Beyond so many villages each move takes longer, so there are fewer, and a crew need not wait.
_LARGE_REGION, _LEAST_EFFORT = 300, 0.2
_HEAT = 0.5  # the first temperature, in the cost of one stop


class Search:
    """With `steady`, for crews who carry printed lists, a truck's list grows only for a real gain."""

    def __init__(self, planner: Planner, effort: float, steady: bool):
        self._planner, self._steady = planner, steady
        self._effort = effort * min(1, len(planner.villages) / _FEWEST_VILLAGES)
        large = len(planner.state.problem.villages) / _LARGE_REGION
        self._effort *= max(_LEAST_EFFORT, min(1, large**-4))
        self._temperature = _HEAT * planner.cost_of_a_stop()

    def _anneal(self, villages: Sequence[int], moves: float, *, apart: bool = False) -> bool:
        """False, with the plan as it was, if the new one strays too far from the fallbacks or the lists."""
        planner = self._planner
        plan, excess, cost = planner.plan, planner.excess, planner.full_cost()
        planner.improve(villages, int(self._effort * moves), self._temperature, apart=apart)
        lists, new = (_lists(planner.plan), _lists(plan)), planner.full_cost()
        restless = self._steady and not apart and is_small_gain((), *lists, new, cost)
        if planner.excess < excess or not (new > cost or restless):
            return True
        planner.take_over(plan)
        return False

    def whole_plan(self) -> None:
        villages = sorted(self._planner.villages)
        self._anneal(villages, min(_FIRST_MOVES_PER_VILLAGE * len(villages), _MOST_FIRST_MOVES))

    def ahead_of(self, trucks: Sequence[Vehicle], added: Sequence[int] = ()) -> None:
        """Their next stops, the villages near them, and those that are new in the plan."""
        plan = self._planner.plan
        ahead = [village_of(stop) for own in trucks for stop in plan[own.number][:_AHEAD]]
        near = [v for own in trucks for v in self._near(self._planner.outsets[own.number].at)]
        villages = list(dict.fromkeys([*ahead, *near, *added[:_AHEAD]]))
        moves = _MOVES_PER_VILLAGE * min(len(villages), _PART)
        if not self._anneal(villages, moves, apart=self._steady):
            self._anneal(ahead, _MOVES_PER_VILLAGE * min(len(ahead), _AHEAD), apart=True)

    def _near(self, place: int) -> list[int]:
        villages = sorted(self._planner.villages)
        away = self._planner.data.shared.flying[place, villages]
        return [villages[n] for n in np.argsort(away, kind="stable")[:_PART]]

    def some_part(self, random: np.random.Generator) -> None:
        if villages := sorted(self._planner.villages):
            part = self._near(int(random.choice(villages)))
            self._anneal(part, _MOVES_PER_VILLAGE * len(part))

    def from_fallback(self, truck: Vehicle, stops: Sequence[int]) -> None:
        """Begin with the first of its `stops`, which is safe, and look for a sortie to go with it."""
        planner = self._planner
        first = next((stop for stop in stops if stop in planner.villages), None)
        if first is not None:
            plan = [[stop for stop in own if village_of(stop) != first] for own in planner.plan]
            flags = MEETS | RELOADS * (stops[0] == truck.base)
            plan[truck.number].insert(0, stop_of(first, 0, flags))
            planner.take_over(plan)
            self.ahead_of([truck])

    def without_stranded_drones(self) -> None:
        """The trucks take over from a drone with a base whose route cannot be flown, or not in time."""
        planner, trucks = self._planner, len(self._planner.outsets)
        excess = planner.timed.outcomes["excess"]
        if excess[trucks:].any():
            kept = [[] if n >= trucks and excess[n] else own for n, own in enumerate(planner.plan)]
            planner.take_over(kept)


def _lists(plan: StopLists) -> StopLists:
    return [[village_of(stop) for stop in route if not flyer_of(stop)] for route in plan]
