"""Completes, prices and improves plans with sorties, for one decision."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.engine.state import State
from outrider.jit.random_numbers import new_random_state
from outrider.model.large_demands import wholes
from outrider.policies.adaptive.arrays import (
    LAST_DELIVERY,
    LAST_RETURN,
    SOONER_AID,
    DecisionData,
    StopLists,
    as_lists,
    new_routes,
)
from outrider.policies.adaptive.carried.annealing import Timed, anneal
from outrider.policies.adaptive.carried.arrays import (
    FREE,
    MEETS,
    PROGRESS,
    RELOADS,
    Guarded,
    SortieData,
    flyer_of,
    new_scratch,
    stop_of,
    village_of,
)
from outrider.policies.adaptive.carried.moves import MoveData
from outrider.policies.adaptive.carried.outsets import outset_of, riders_of
from outrider.solver.request import type_of
from outrider.solver.search.neighbours import neighbour_lists

_NEAREST = 12
_SHARPNESS = 0.3  # low, since work can still be moved when the damage is better known


class Planner:
    """`plan` has a list of stops, as `arrays` codes them, for each vehicle. A carried drone's is empty.

    With `people`, the cost is their mean wait, whatever the objective.
    """

    def __init__(
        self,
        state: State,
        shared: DecisionData,
        random: np.random.Generator,
        people: Floats | None = None,
    ):
        self.state, self._random = state, new_random_state(random)
        self.outsets = [outset_of(state, truck, shared.chance) for truck in state.trucks]
        taken = {stop for own in self.outsets for stop in (*own.lead, *own.scouted)}
        taken.update(np.flatnonzero(np.isfinite(shared.seen_at)).tolist())
        self.villages = state.open - taken - (state.unseen & wholes(state.problem).keys())
        self.data = self._data(shared, people)
        self.plan: list[list[int]] = [[] for _ in state.vehicles]
        self.cost = self.excess = math.inf
        self.mispredicted = 0.0
        room, vehicles = len(self.villages) + 1, len(state.vehicles)
        outcomes = np.zeros(vehicles, PROGRESS), np.zeros(vehicles, PROGRESS)
        noted = np.zeros((len(state.trucks), room), PROGRESS)
        self.timed = Timed(noted, *outcomes, new_scratch(self.data))
        self.near = _nearest(shared.driving, sorted(self.villages))

    def _data(self, shared: DecisionData, people: Floats | None) -> SortieData:
        state, trucks = self.state, self.state.trucks
        node, ready, unloaded = shared.node.copy(), shared.ready.copy(), shared.unloaded.copy()
        groups = [riders_of(state, truck) for truck in trucks]
        riders = np.zeros((len(trucks), 1 + max(map(len, groups))), np.int64)
        for truck, outset, group in zip(trucks, self.outsets, groups, strict=True):
            number, own = truck.number, type_of(state.problem, truck)
            finds = shared.chance[list(outset.scouted)] @ shared.service[list(outset.scouted)]
            node[number], ready[number] = outset.at, outset.free + finds
            unloaded[number] = own.unloaded(outset.load)
            riders[number, 1 : 1 + len(group)] = [drone.number for drone in group]
        weight = np.zeros(len(shared.chance))
        goal = LAST_DELIVERY if state.problem.objective == "last-delivery" else LAST_RETURN
        if people is not None:
            villages, goal = list(self.villages), SOONER_AID
            weight[villages] = (people * shared.chance)[villages]
            weight /= weight.sum() or 1.0
        chance = np.where(np.isin(np.arange(len(weight)), list(state.open)), shared.chance, 0.0)
        shared = shared._replace(node=node, ready=ready, unloaded=unloaded, chance=chance)
        based = [drone for drone in state.drones if drone.carrier is None]
        return SortieData(
            shared=shared._replace(goal=goal, weight=weight),
            guarded=_unguarded(len(trucks)),
            routed=np.array([own.number for own in (*trucks, *based)]),
            sharpness=_SHARPNESS,
            takeoff_time=float(state.problem.fleet.takeoff_time),
            riders=riders,
            rider_counts=np.array([len(group) for group in groups]),
            swapped=np.array([outset.swapped for outset in self.outsets], dtype=np.float64),
            found=chance,
            aside=np.add(*type_of(state.problem, trucks[0]).shortest_legs) if based else weight,
        )

    def take_over(self, plan: StopLists) -> list[int]:
        """With what it should not hold left out, and what it lacks added. Returns those."""
        left = set(self.villages)
        self.plan = [[] for _ in self.state.vehicles]
        for vehicle in self.data.routed.tolist():
            route, trucks = self.plan[vehicle], len(self.outsets)
            flyers = self.data.rider_counts[vehicle] if vehicle < trucks else 0
            for stop in plan[vehicle]:
                village, flown = village_of(stop), flyer_of(stop) or vehicle >= trucks
                can_be = flyer_of(stop) <= flyers and (
                    self.data.shared.scoutable[village] or not flown
                )
                if village in left and can_be:
                    left.remove(village)
                    route.append(stop)
                elif route and stop & MEETS:
                    route[-1] |= MEETS
        for village in sorted(left):
            self._insert(village)
        self.improve((), 0, 0.0)
        return sorted(left)

    def _insert(self, village: int) -> None:
        """As a truck's stop, where it adds the least way."""
        options = []
        for truck, outset in zip(self.state.trucks, self.outsets, strict=True):
            own, route = type_of(self.state.problem, truck), self.plan[truck.number]
            driven = [n for n, stop in enumerate(route) if not flyer_of(stop)]
            way = np.array([outset.at, *(village_of(route[n]) for n in driven), own.base])
            times = own.network.times
            detours = times[way[:-1], village] + times[village, way[1:]] - times[way[:-1], way[1:]]
            after = [-1, *driven][int(detours.argmin())]
            unable = village in own.cannot_serve
            options.append((unable, detours.min() * own.pace, truck.number, after + 1))
        *_, number, position = min(options)
        route = self.plan[number]
        meets = position == 0 or route[position - 1] & MEETS
        route.insert(position, stop_of(village, 0, MEETS * bool(meets)))

    def improve(
        self, movable: Iterable[int], moves: int, temperature: float, *, apart: bool = False
    ) -> None:
        """By moves that begin at these villages. With `apart`, none changes its vehicle."""
        size, room = len(self.near), len(self.villages) + 1
        villages = np.fromiter(movable, np.int64)
        best, current, draft = (new_routes(self.plan, room) for _ in range(3))
        spare = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(room, np.int64)
        flyers, data = np.ones(len(self.plan), np.int64), self.data
        flyers[: len(self.outsets)] += data.rider_counts
        fleet = data.routed, flyers, data.shared.loads
        work = MoveData(self._random, villages, self.near, *fleet, apart, *spare)
        moves = int(moves) * bool(len(villages))
        self.cost, self.excess, error = anneal(
            self.data, (best, current, draft), self.timed, work, moves, float(temperature)
        )
        self.plan, self.mispredicted = as_lists(best), max(self.mispredicted, error)

    def full_cost(self) -> float:
        """With the slack that any operation would lack, and not only the first few. It takes too long for a move."""
        data = self.data
        if not data.guarded.horizon:
            return self.cost
        self.data = data._replace(guarded=data.guarded._replace(horizon=len(self.near)))
        self.improve((), 0, 0.0)
        cost, self.data = self.cost, data
        self.improve((), 0, 0.0)
        return cost

    def first_excess(self, truck: int) -> float:
        """Of the truck's first operation."""
        end = next((n + 1 for n, stop in enumerate(self.plan[truck]) if stop & MEETS), None)
        timed = self.timed
        return float((timed.outcomes[truck] if end is None else timed.noted[truck, end])["excess"])

    def cost_of_a_stop(self) -> float:
        """About what one village's place in the plan makes up of the cost."""
        shared = self.data.shared
        villages = list(self.villages)
        if not villages or not self.near.shape[1]:
            return 0.0
        leg = float(shared.driving[villages, self.near[villages, :3].T].mean())
        return leg * float(shared.vehicles["pace"][0]) / shared.trucks


def driven(state: State, tours: Mapping[int, Sequence[int]]) -> list[list[int]]:
    """A plan in which no carried drone flies, from tours by vehicle."""
    return [
        [
            stop_of(stop, 0, MEETS | RELOADS * (before == own.base))
            for before, stop in pairwise((-1, *tours.get(own.number, ())))
            if stop != own.base
        ]
        for own in state.vehicles
    ]


def _unguarded(trucks: int) -> Guarded:
    return Guarded(
        rule=np.full(trucks, FREE),
        fallback=np.zeros((trucks, 0), np.int64),
        sizes=np.zeros(trucks, np.int64),
        least_slack=np.zeros(trucks),
        free_by=np.zeros((trucks, 0)),
        drones_home_by=math.inf,
        horizon=0,
        wanted=0.0,
    )


def _nearest(times: Floats, villages: list[int]) -> Ints:
    count, among = min(_NEAREST, max(0, len(villages) - 1)), np.array(villages, np.int64)
    near = np.zeros((len(times), count), np.int64)
    if count:
        near[among] = among[neighbour_lists(times, False, among, len(among), count, 1, 1)[0]]
    return near
