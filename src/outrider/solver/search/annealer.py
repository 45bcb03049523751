"""One run of simulated annealing: a plan, and the coolings that improve it."""

from collections.abc import Callable

import numpy as np

from outrider.model.random_numbers import new_random_state
from outrider.model.trips import Tours
from outrider.solver.search.halving import Cooling, between
from outrider.solver.search.insertion import set_trips
from outrider.solver.search.k_opt import new_k_opt
from outrider.solver.search.layout import Layout
from outrider.solver.search.lin_kernighan import lin_kernighan, new_lin_kernighan
from outrider.solver.search.ruin_recreate import (
    cheapest_insertion,
    new_ruin_recreate,
    ruin_and_recreate,
)
from outrider.solver.search.state import NOWHERE
from outrider.solver.search.sweep import sweep

_LK_STEPS = 50  # for each round of ruin and recreate
_LK_TEMPERATURE = 0.3  # as a share of its temperature
_TOTAL_WEIGHT = 0.05  # of the total time in the energy, before the run's focus
_CONSTRUCTION_SHARPNESS = 20
_CAP_ROUNDING = 1e-12
_ENOUGH_LEGS = 10  # between villages, to take a mean of


class NoRoomError(Exception):
    """The vehicles need more trips than the layout has."""


class Annealer:
    """The higher its `focus`, the more a run cares for the longest route alone."""

    def __init__(self, layout: Layout, seed: np.random.SeedSequence, focus: float):
        self._focus, self._random = focus, np.random.default_rng(seed)
        self.start(layout, layout.request.warm_start)

    def start(self, layout: Layout, warm_start: Tours | None) -> None:
        """From these tours, with the villages that they lack inserted."""
        self.layout, random = layout, self._random
        self.search = search = layout.new_state(new_random_state(random))
        self._ruin = new_ruin_recreate(layout.near, layout.size, len(layout.trips), layout.loads)
        self._k_opt = new_k_opt(len(layout.nodes))
        self._chain = new_lin_kernighan(layout.candidates, layout.several_bases, layout.loads)
        set_trips(search, layout.successors(warm_start) if warm_start else search.best_next)
        missing = random.permutation(np.flatnonzero(search.nodes["trip"] == NOWHERE))
        if 2 * len(missing) > layout.size and not layout.several_bases:  # sectors need one centre
            preferred = sweep(layout.request, random)[missing]
        else:
            preferred = np.full(len(missing), NOWHERE)
        self._set_sharpness(_CONSTRUCTION_SHARPNESS)
        search.control["reference"] = search.vehicles["finish"].max()
        search.control["slope"] = search.control["softness"]
        search.vehicles["weighed_at"] = -1
        if cheapest_insertion(search, self._ruin, missing, preferred) < len(missing):
            raise NoRoomError
        self._set_sharpness(_CONSTRUCTION_SHARPNESS)
        ruin_and_recreate(search, self._ruin, 0, 0.0)  # takes the plan as the best so far

    @property
    def score(self) -> tuple[float, float]:
        """The best plan's makespan and total time, counted from the earliest start."""
        control = self.search.control[0]
        return float(control["best_makespan"]), float(control["best_total"])

    @property
    def tours(self) -> Tours:
        return self.layout.tours(self.search.best_next)

    def adopt(self, other: "Annealer") -> None:
        """Go on from the best plan of another run."""
        self.search.best_next[:] = other.search.best_next
        self.search.control["best_makespan"], self.search.control["best_total"] = other.score

    def anneal(self, cooling: Cooling, done: Callable[[int], float], batch: int) -> None:
        search = self.search
        set_trips(search, search.best_next)
        rounds = 0
        while (share := done(rounds)) < 1:
            if cooling.sharpness:
                self._set_sharpness(between(*cooling.sharpness, share))
            else:
                search.control["makespan_weight"], search.control["total_weight"] = 0, 1
                search.control["cap"] = self.score[0] * (1 + _CAP_ROUNDING)
            temperature = self._mean_leg() * between(*cooling.temperature, share)
            ruin_and_recreate(search, self._ruin, batch, temperature)
            steps = batch * _LK_STEPS
            lin_kernighan(search, self._k_opt, self._chain, steps, temperature * _LK_TEMPERATURE)
            rounds += batch

    def _set_sharpness(self, sharpness: float) -> None:
        control, vehicles = self.search.control, self.search.vehicles
        control["softness"] = max(vehicles["finish"].max(), 1e-100) / (sharpness * self._focus)
        control["total_weight"] = total_weight = _TOTAL_WEIGHT / self._focus
        control["makespan_weight"] = (1 - total_weight) * len(vehicles)

    def _mean_leg(self) -> float:
        """Of the legs between villages: those from and to a base can be far longer."""
        nodes = self.search.nodes[: self.layout.size]
        legs = nodes["leg"] * self.search.trips["pace"][nodes["trip"]]
        inner = legs[nodes["next"] < self.layout.size]
        return float(inner.mean() if len(inner) > _ENOUGH_LEGS else legs.mean())
