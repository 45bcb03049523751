"""The solver of a forecast, which spends little on each request and repeats no search."""

from dataclasses import replace

from outrider.solver.dispatch import SMALL_REGION, RegionSolver, Solver, with_settings
from outrider.solver.request import Request, Solution

EFFORT = 0.1
# In a large region, or where blockages change the times, each request needs a subset table of its
# own. So only those with up to this many villages are solved exactly.
_MOST_EXACT = 12
# The share of `EFFORT` for a search with no warm start, where the rest gains only the last percent.
_FROM_SCRATCH = 0.3


class QuickSolver(RegionSolver):
    """A solver that spends a small part of the `real` solver's effort, on one thread.

    It begins with the answers of the real one, so that it plans from the crews' tours.
    """

    def __init__(self, real: RegionSolver, *, times_change: bool = False):
        self._times_change = times_change
        self._effort = EFFORT * real.settings.effort
        super().__init__(replace(real.settings, effort=self._effort, threads=1, progress=None))
        self._answers = dict(real._answers)

    def solve(self, request: Request, *, prove: bool = False) -> Solution:
        """Answer the request with little effort, and with still less if it has no warm start."""
        size, method = len(request.stops), self.settings.method
        needs_a_table = self._times_change or len(request.problem.villages) > SMALL_REGION
        if method == "auto" and needs_a_table and size > _MOST_EXACT:
            method = "search"
        share = 1 if request.warm_start else _FROM_SCRATCH
        quick = with_settings(self, effort=self._effort * share, method=method)
        return Solver.solve(quick, request, prove=prove)
