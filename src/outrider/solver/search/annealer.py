"""One run of simulated annealing: a plan, and the coolings that improve it."""

from collections.abc import Callable

import numpy as np

from outrider.jit.random_numbers import new_random_state
from outrider.model.vehicles.trips import Tours
from outrider.solver.search.chains import new_chain
from outrider.solver.search.energy import set_sharpness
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

# Lin–Kernighan steps for each round of ruin and recreate. Long trips get more, since most of the
# work on them is to shorten a tour.
_LK_STEPS_PER_STOP, _FEWEST_LK_STEPS, _MOST_LK_STEPS = 0.2, 30, 150
_LK_TEMPERATURE = 0.8  # as a share of the temperature of ruin and recreate
_TOTAL_WEIGHT = 0.015  # of the total time in the energy
_CONSTRUCTION_SHARPNESS = 20.0
_CAP_ROUNDING = 1e-12
_MOST_LEARNING = 0.5  # in one batch. With more, the multipliers would swing.


class NoRoomError(Exception):
    """The vehicles need more trips than the layout has."""


class Annealer:
    """One run of the search. It begins with the request's warm start, if there is one."""

    def __init__(self, layout: Layout, seed: np.random.SeedSequence):
        self._random = np.random.default_rng(seed)
        self.start(layout, layout.request.warm_start)

    def start(self, layout: Layout, warm_start: Tours | None) -> None:
        """Begin anew on `layout` from `warm_start`, and insert the villages that it lacks.

        Raises `NoRoomError` if a village fits into none of the layout's trips.
        """
        self.layout, random = layout, self._random
        self.search = search = layout.new_state(new_random_state(random))
        self._ruin = new_ruin_recreate(layout.near, layout.size, len(layout.trips), layout.loads)
        self._k_opt, self._chain = new_k_opt(len(layout.nodes), len(layout.times)), new_chain()
        self._lin_kernighan = new_lin_kernighan(
            layout.candidates, layout.several_bases, layout.loads, layout.symmetric
        )
        set_trips(search, layout.successors(warm_start) if warm_start else search.best_next)
        missing = random.permutation(np.flatnonzero(search.nodes["trip"] == NOWHERE))
        if 2 * len(missing) > layout.size:
            preferred = sweep(layout.request, random)[missing]
        else:
            preferred = np.full(len(missing), NOWHERE)
        self._set_weights(1 - _TOTAL_WEIGHT)
        set_sharpness(search, _CONSTRUCTION_SHARPNESS, 0.0)
        search.control["reference"] = search.vehicles["finish"].max()
        search.control["slope"] = search.control["softness"]
        search.vehicles["weighed_at"] = -1
        missing, preferred = missing.astype(np.uint32), preferred.astype(np.uint32)
        if cheapest_insertion(search, self._ruin, missing, preferred) < len(missing):
            raise NoRoomError
        set_sharpness(search, _CONSTRUCTION_SHARPNESS, 0.0)
        ruin_and_recreate(search, self._ruin, 0, 0.0)  # takes the plan as the best so far

    @property
    def score(self) -> tuple[float, float]:
        """The best plan's makespan and total time, counted from the earliest start."""
        control = self.search.control[0]
        return float(control["best_makespan"]), float(control["best_total"])

    @property
    def tours(self) -> Tours:
        """The tours of the best plan so far."""
        return self.layout.tours(self.search.best_next)

    def adopt(self, other: "Annealer") -> None:
        """Go on from the best plan of another run."""
        self.search.best_next[:] = other.search.best_next
        self.search.control["best_makespan"], self.search.control["best_total"] = other.score

    def anneal(self, cooling: Cooling, done: Callable[[int], float], batch: int) -> None:
        """Run one `cooling` from the best plan so far, in batches of `batch` rounds.

        `done(rounds)` gives the share of the work that is over, and the cooling ends at 1.
        """
        search = self.search
        set_trips(search, search.best_next)
        if not cooling.sharpness:
            self._set_weights(0)
            search.control["cap"] = self.score[0] * (1 + _CAP_ROUNDING)
        if not cooling.learning:
            search.vehicles["log_multiplier"] = 0
        steps = _LK_STEPS_PER_STOP * self.layout.size / len(search.trips)
        steps = min(max(steps, _FEWEST_LK_STEPS), _MOST_LK_STEPS)
        rounds, previous_share = 0, 0.0
        while (share := done(rounds)) < 1:
            sharpness = between(*cooling.sharpness, share) if cooling.sharpness else 1.0
            learning = min(cooling.learning * (share - previous_share), _MOST_LEARNING)
            mean_leg = set_sharpness(search, sharpness, learning)
            temperature = mean_leg * between(*cooling.temperature, share)
            ruin_and_recreate(search, self._ruin, batch, temperature)
            self._try_k_opt_moves(round(batch * steps), temperature * _LK_TEMPERATURE)
            rounds, previous_share = rounds + batch, share

    def _try_k_opt_moves(self, steps: int, temperature: float) -> None:
        lin_kernighan(
            self.search, self._k_opt, self._lin_kernighan, self._chain, steps, temperature
        )

    def _set_weights(self, makespan_share: float) -> None:
        control = self.search.control
        control["total_weight"] = 1 - makespan_share
        control["makespan_weight"] = makespan_share * len(self.search.vehicles)
