"""The promise with carried drones: a truck begins an operation only if it keeps a way back.

That way, its fallback, is a route with no sorties. Together they cover every open village, and each
keeps the promise by the rule of `guard`, or with loads by that of `load_guard`.
"""

import math
from dataclasses import asdict, replace
from typing import Protocol

import numpy as np

from outrider.engine.state import State, Vehicle
from outrider.model.vehicles.trips import Tour, without_needless
from outrider.policies.a_priori import truck_only_tours
from outrider.policies.adaptive.carried.arrays import (
    BY_FALLBACK,
    BY_TABLE,
    FREE,
    flyer_of,
    may_be_driven,
    stop_of,
    village_of,
)
from outrider.policies.adaptive.carried.orders import operations
from outrider.policies.adaptive.carried.planner import Planner
from outrider.policies.adaptive.carried.slack import fallback_slack
from outrider.policies.adaptive.carried.slack_sharing import best_exchange
from outrider.policies.adaptive.guard import Promise, Terms
from outrider.policies.adaptive.load_guard import LoadGuard
from outrider.policies.adaptive.lookahead import ROUNDING
from outrider.policies.adaptive.steady_lists import completed
from outrider.solver.dispatch import Solver
from outrider.solver.request import type_of

_NEW_ROUNDING = 1e-13  # of the promised time, for each operation
_STEPS_TRIED = 4  # with loads: of the plan's next stops, since each takes long to check
_HORIZON = 16  # stops


class Fallbacks(Protocol):
    """For one decision. What they remember is in the state's memory."""

    @property
    def terms(self) -> Terms: ...

    @property
    def tours(self) -> list[list[int]]: ...

    def restrict(self, planner: Planner) -> None:
        """Make it an excess for a truck that is deciding to lose its fallback."""

    def stops(self, truck: Vehicle) -> Tour: ...

    def last_departure(self, truck: Vehicle) -> float: ...

    def begin(self, planner: Planner, truck: Vehicle, first: int | None) -> None:
        """The truck takes the plan's first operation, which leads to `first`."""


class TourFallbacks:
    def __init__(self, state: State, solver: Solver, steady: bool):
        self._state, self._solver, self._steady = state, solver, steady
        kept = state.memory.get("fallbacks", [[[]] for _ in state.trucks])
        self.tours = [own[-1] for own in kept]
        if "promise" not in state.memory or state.open.difference(*self.tours):
            self._promise_anew()
        self._slacks = [0.0] * len(kept)

    @property
    def terms(self) -> Terms:
        return Promise(**self._state.memory["promise"]).terms(self._state)

    def _promise_anew(self) -> None:
        state, memory = self._state, self._state.memory
        if self._steady and any(self.tours):
            tours = completed(state, [[s for s in own if s in state.open] for own in self.tours])
        else:
            tours = list(map(list, truck_only_tours(state, self._solver)))
        memory["promise"] = asdict(Promise.of(state, tuple(map(tuple, tours))))
        memory["promised_at"], memory["fallbacks"] = memory["decisions"], [[own] for own in tours]
        self.tours = tours

    def restrict(self, planner: Planner) -> None:
        """In a mission a fallback may be lost. Then the promise is made anew, meetings allowed for."""
        memory = self._state.memory
        self._choose(planner)
        if self._share_slack(planner):
            self._choose(planner)
        if min(self._slacks) < -ROUNDING * planner.data.shared.allowed.max():
            self._promise_anew()
            self._choose(planner)
            late, promise = max(0.0, -min(self._slacks)), Promise(**memory["promise"])
            memory["promise"] = asdict(replace(promise, travel=[t + late for t in promise.travel]))
            self._choose(planner)
        promised = memory["promised_finish"] = float(planner.data.shared.allowed.max())
        guarded = planner.data.guarded._replace(
            rule=np.array([BY_FALLBACK if own.deciding else FREE for own in planner.outsets]),
            least_slack=np.minimum(self._slacks, 0.0) - _NEW_ROUNDING * promised,
            drones_home_by=promised * (1 + _NEW_ROUNDING),
            horizon=_HORIZON,
            wanted=_wanted_slack(planner),
        )
        planner.data = planner.data._replace(guarded=guarded)

    def _choose(self, planner: Planner) -> None:
        """For each truck, the one with most slack of those that it had and was given last time."""
        state, kept = self._state, self._state.memory["fallbacks"]
        shared = planner.data.shared._replace(**self.terms._asdict())
        planner.data = planner.data._replace(shared=shared)
        for truck, outset in zip(state.trucks, planner.outsets, strict=True):
            own, number = type_of(state.problem, truck), truck.number
            options: list[tuple[float, list[int]]] = []
            lead = np.array([stop_of(stop, 0, 0) for stop in outset.lead], np.int64)
            for tour in kept[number]:
                rest = [stop for stop in tour if stop not in outset.lead]
                self.tours[number] = rest = list(without_needless(own, outset.at, rest, state.open))
                self._show(planner)
                times = 0, outset.at, outset.unloaded, outset.landed
                slacks = fallback_slack(planner.data, number, lead, *times, planner.timed.scratch)
                options += zip(slacks, (rest, rest[::-1]), strict=True)
            self._slacks[number], self.tours[number] = max(options, key=lambda own: own[0])
            kept[number] = [[*outset.lead, *self.tours[number]]]
        self._show(planner)

    def _share_slack(self, planner: Planner) -> bool:
        """The truck with least slack exchanges the end of its fallback for another's, if that helps."""
        shared, outsets = planner.data.shared, planner.outsets
        short = int(np.argmin(self._slacks))
        options = [
            (
                *best_exchange(shared, [(n, outsets[n], self.tours[n]) for n in (short, other)]),
                other,
            )
            for other in range(len(outsets))
            if other != short
        ]
        slack, tours, other = max(options, default=(-math.inf, (), 0))
        if slack <= self._slacks[short] + ROUNDING * shared.allowed.max():
            return False
        for number, tour in zip((short, other), tours, strict=True):
            self._state.memory["fallbacks"][number] = [tour]
        return True

    def _show(self, planner: Planner) -> None:
        sizes = np.array([len(own) for own in self.tours])
        rows = np.zeros((len(sizes), sizes.max()), np.int64)
        for row, own in zip(rows, self.tours, strict=True):
            row[: len(own)] = own
        guarded = planner.data.guarded._replace(fallback=rows, sizes=sizes)
        planner.data = planner.data._replace(guarded=guarded)

    def stops(self, truck: Vehicle) -> Tour:
        return (*self.tours[truck.number], truck.base)

    def last_departure(self, truck: Vehicle) -> float:
        rounding = ROUNDING * self._state.memory["promised_finish"]
        return float(truck.ready + self._slacks[truck.number] - rounding)

    def begin(self, planner: Planner, truck: Vehicle, first: int | None) -> None:
        stops = next(operations(planner.plan[truck.number]))
        way = [village_of(stop) for stop in stops if may_be_driven(stop)]
        rest = [stop for stop in self.tours[truck.number] if stop not in way]
        self._state.memory["fallbacks"][truck.number] += [[*way, *rest], [*way, *rest[::-1]]]


def _wanted_slack(planner: Planner) -> float:
    """Enough to drive back over a whole sortie's leg and on again, and no more than a drive home."""
    shared = planner.data.shared
    sortie = shared.vehicles["endurance"][shared.trucks :].max()
    return float(min(2 * sortie, shared.to_base[: shared.trucks].max()))


class LoadFallbacks:
    """An operation is then a single leg, or none."""

    def __init__(self, state: State, solver: Solver):
        self._state, self._guard = state, LoadGuard(state, solver)
        self.terms = self._guard.terms
        self.tours = [list(follower["tour"]) for follower in state.memory["followers"]]

    def restrict(self, planner: Planner) -> None:
        state, end = self._state, float(self.terms.allowed[0])
        free_by = np.full((len(state.trucks), len(state.problem.places) + 1), -math.inf)
        for truck, outset in zip(state.trucks, planner.outsets, strict=True):
            if not outset.deciding:
                continue
            self._guard.catch_up(truck)
            own, route = type_of(state.problem, truck), planner.plan[truck.number]
            steps = [village_of(stop) for stop in route if not flyer_of(stop)][:_STEPS_TRIED]
            for step in {*steps, *self._guard.stops(truck)[:1], truck.base, None}:
                if (slack := self._guard.slack(truck, step)) is not None:
                    leg, column = (0.0, -1) if step is None else (own.time(truck.node, step), step)
                    free_by[truck.number, column] = truck.ready + leg + slack + _NEW_ROUNDING * end
        rule = np.array([BY_TABLE if own.deciding else FREE for own in planner.outsets])
        guarded = planner.data.guarded._replace(
            rule=rule, free_by=free_by, drones_home_by=end * (1 + _NEW_ROUNDING)
        )
        planner.data = planner.data._replace(guarded=guarded)

    def stops(self, truck: Vehicle) -> Tour:
        return self._guard.stops(truck)

    def last_departure(self, truck: Vehicle) -> float:
        slack = self._guard.take(truck, None)
        return 0.0 if slack is None else truck.ready + slack - ROUNDING * self.terms.allowed.item()

    def begin(self, planner: Planner, truck: Vehicle, first: int | None) -> None:
        self._guard.take(truck, first)
