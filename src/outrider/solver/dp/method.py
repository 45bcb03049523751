"""Solves a request exactly from subset tables, or refuses it for want of memory."""

import math

from outrider.model.errors import TooLargeError
from outrider.solver.dp.partition import partition
from outrider.solver.dp.table import known_table, table_bytes, table_for
from outrider.solver.dp.vehicle import VehicleCosts
from outrider.solver.request import Request, Solution
from outrider.solver.settings import Deadline, OutOfTimeError, Settings

_ALWAYS_FITS = 1 << 26


def solve_dp(request: Request, settings: Settings, deadline: Deadline) -> Solution:
    """Raises `OutOfTimeError` if the deadline passes during long work."""
    _check_memory(request)
    problem = request.problem
    tables = {
        kind: table_for(problem.network_of(kind), request.stops, settings, deadline)
        for kind in {start.kind for start in request.starts}
    }
    if len(request.starts) == 1 and not request.has_sorties:
        (start,) = request.starts
        tour = tables[start.kind].path(start.node, request.stops)
        return Solution.of(request, (tour,), math.inf, "dp")

    def pause(done: float) -> None:
        settings.report("Sharing out the villages", done)
        if deadline.passed:
            raise OutOfTimeError

    unlike = {s: VehicleCosts(request, s, tables[s.kind], pause) for s in set(request.starts)}
    vehicles = [unlike[start] for start in request.starts]
    if len(vehicles) == 1:
        subsets = [(1 << len(request.stops)) - 1]
    else:
        subsets = partition([vehicle.finishes for vehicle in vehicles], pause)
    tours = tuple(vehicle.tour(subset) for vehicle, subset in zip(vehicles, subsets, strict=True))
    return Solution.of(request, tours, math.inf, "dp")


def _check_memory(request: Request) -> None:
    size = len(request.stops)
    networks = {request.problem.network_of(start.kind) for start in request.starts}
    missing = sum(known_table(network, request.stops) is None for network in networks)
    arrays = len(request.starts) + len(set(request.starts)) * (4 if request.has_sorties else 1) + 2
    needed = missing * table_bytes(size) + (8 * arrays << size)
    if needed <= _ALWAYS_FITS:
        return
    import psutil

    free = psutil.virtual_memory().available
    if needed > 0.9 * free:
        raise TooLargeError(
            f"The dp method needs {_in_words(needed)} of memory for {size} villages, and "
            f"{_in_words(free)} is free. Use --method search, or auto."
        )


def _in_words(size: int) -> str:
    if size < 10**15:
        return f"{size / 1e9:,.1f} GB"
    return f"about 1e{math.log10(size) - 9:.0f} GB"
