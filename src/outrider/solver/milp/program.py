"""A thin layer over HiGHS, which builds a program from arrays and solves it within a deadline."""

import math
import threading
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from outrider.basics.numbers import Floats, Ints
from outrider.solver.settings import Deadline

_HEURISTICS = ("feasibility_jump", "rens", "rins", "root_reduced_cost")


class Outcome(NamedTuple):
    """What one run of HiGHS achieved."""

    values: Floats | None  # of the variables in the best solution, or None if none was found
    bound: float  # on the objective, from below; minus infinity if none is known
    proven: bool  # whether that solution is optimal


class Program:
    """A linear or mixed-integer program to minimise, with `size` variables.

    It cannot be used again after a deadline has cut it short. Without `heuristics`, HiGHS spends less
    time on looking for good solutions, which suits a small program that is solved for its bound.
    """

    def __init__(self, seed: int, *, heuristics: bool = True):
        self._highs = highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 1e-10, "mip_abs_gap": 1e-8}
        options |= {"mip_feasibility_tolerance": 1e-8, "random_seed": seed % (1 << 31)}
        if not heuristics:
            options |= {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self.size = 0

    def variables(self, count: int, lower: ArrayLike, upper: ArrayLike) -> Ints:
        """Add `count` continuous variables between these bounds, and return their columns."""
        self._highs.addVars(count, _filled(count, lower), _filled(count, upper))
        self.size += count
        return np.arange(self.size - count, self.size)

    def make_integer(self, columns: Ints) -> None:
        """Allow the variables in `columns` to take only whole numbers."""
        kinds = np.full(len(columns), highspy.HighsVarType.kInteger.value, dtype=np.uint8)
        self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)

    def minimise(self, columns: Ints, costs: ArrayLike) -> None:
        """Replace the objective by the sum of cost × variable over `columns`."""
        dense = np.zeros(self.size)
        dense[columns] = costs
        self._highs.changeColsCost(self.size, np.arange(self.size, dtype=np.int32), dense)

    def constrain(self, columns: Ints, factors: ArrayLike, lower: float, upper: float) -> None:
        """Require `lower` ≤ the sum of factor × variable ≤ `upper`, for each row of `columns`."""
        columns = np.atleast_2d(columns)
        rows, width = columns.shape
        values = np.broadcast_to(np.asarray(factors, dtype=np.float64), columns.shape).ravel()
        starts = np.arange(rows, dtype=np.int32) * width
        bounds = _filled(rows, lower), _filled(rows, upper)
        self._highs.addRows(
            rows, *bounds, len(values), starts, columns.ravel().astype(np.int32), values
        )

    def start_from(self, values: Floats) -> None:
        """Give HiGHS a solution to start from, with a value for every variable."""
        self._highs.setSolution(self.size, np.arange(self.size, dtype=np.int32), values)

    def solve(self, deadline: Deadline, most_nodes: int | None = None) -> Outcome:
        """Solve until the optimum is proven, the deadline passes, or `most_nodes` are explored.

        `most_nodes` counts the nodes of the branch-and-bound tree.
        """
        if deadline.passed:
            return Outcome(None, -math.inf, False)
        highs = self._highs
        # HiGHS counts its time limit over all runs of one model.
        highs.setOptionValue("time_limit", highs.getRunTime() + deadline.seconds_left)
        if most_nodes is not None:
            highs.setOptionValue("mip_max_nodes", most_nodes)
        so_far = _run(highs, deadline)
        if so_far is not None:
            return so_far
        info = highs.getInfo()
        proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if feasible else None
        if proven:
            return Outcome(values, info.objective_function_value, True)
        return Outcome(values, info.mip_dual_bound if info.mip_node_count > 0 else -math.inf, False)


def _run(highs: Any, deadline: Deadline) -> Outcome | None:
    """Run HiGHS in another thread, so that it can be left behind if it is slow to stop.

    Return None if it ended, and what it had found so far if it was left behind.
    """
    so_far = Outcome(None, -math.inf, False)
    abandoned = threading.Event()

    def improved(event: Any) -> None:
        nonlocal so_far
        so_far = so_far._replace(values=np.array(event.data_out.mip_solution))

    def poll(event: Any) -> None:
        nonlocal so_far
        so_far = so_far._replace(bound=event.data_out.mip_dual_bound)
        if abandoned.is_set():
            event.interrupt()

    highs.clearCallbacks()
    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(poll)
    worker = threading.Thread(target=highs.run, name="highs")
    worker.start()
    try:
        while worker.is_alive() and not deadline.passed:
            worker.join(0.05)
    finally:
        abandoned.set()
    worker.join(0.3)
    return so_far if worker.is_alive() else None


def _filled(count: int, values: ArrayLike) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=np.float64), count).copy()
