"""LKH-3 and OR-Tools on a min-max case. Each returns tours of node positions, without the depot.

Both need whole numbers, so they get the distances scaled to a longest leg of about 100,000.
"""

from itertools import pairwise

import numpy as np

from outrider.basics.numbers import Floats


def _whole(times: Floats) -> list[list[int]]:
    scale = 1.0 if (times % 1 == 0).all() else 1e5 / times.max()
    return list(np.rint(times * scale).astype(int).tolist())


def lkh(times: Floats, vehicles: int, seconds: float) -> list[list[int]]:
    from elkai import _elkai

    rows = "\n".join(" ".join(map(str, row)) for row in _whole(times))
    problem = (
        f"TYPE : TSP\nDIMENSION : {len(times)}\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}\n"
    )
    settings = (
        f"PROBLEM_FILE = :stdin:\nSPECIAL\nSALESMEN = {vehicles}\nMTSP_OBJECTIVE = MINMAX\n"
        f"RUNS = 1\nMAX_TRIALS = 100000000\nTIME_LIMIT = {seconds}\nSEED = 1\nTRACE_LEVEL = 0\n"
    )
    giant = [node - 1 for node in _elkai.solve_problem(settings, problem)]
    tours: list[list[int]] = []
    for node in giant[giant.index(0) :] + giant[: giant.index(0)]:
        if node == 0 or node >= len(times):  # the depot, or a copy of it
            tours.append([])
        else:
            tours[-1].append(node)
    return tours


def or_tools(times: Floats, vehicles: int, seconds: float) -> list[list[int]]:
    """Solve with OR-Tools' guided local search, and a cost on the global span.

    It starts from a 2-opt tour that is cut by length.
    """
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(len(times), vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(_whole(times))
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, 0, 10**10, True, "time")
    model.GetDimensionOrDie("time").SetGlobalSpanCostCoefficient(100)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    model.CloseModelWithParameters(settings)
    start = [
        [manager.NodeToIndex(int(n)) for n in part]
        for part in _split(times, _two_opt(times, _nearest_first(times)), vehicles)
    ]
    found = model.SolveFromAssignmentWithParameters(
        model.ReadAssignmentFromRoutes(start, True), settings
    )
    tours = []
    for vehicle in range(vehicles):
        tours.append([])
        index = found.Value(model.NextVar(model.Start(vehicle)))
        while not model.IsEnd(index):
            tours[-1].append(manager.IndexToNode(index))
            index = found.Value(model.NextVar(index))
    return tours


def _nearest_first(times: Floats) -> list[int]:
    tour, barred = [0], np.zeros(len(times))
    while len(tour) < len(times):
        barred[tour[-1]] = np.inf
        tour.append(int((times[tour[-1]] + barred).argmin()))
    return tour[1:]


def _two_opt(times: Floats, stops: list[int]) -> list[int]:
    tour, improved = np.array([0, *stops, 0]), True
    while improved:
        improved = False
        for first in range(1, len(tour) - 2):
            a, b, c, d = tour[first - 1], tour[first], tour[first:-1], tour[first + 1 :]
            gains = times[a, b] + times[c, d] - times[a, c] - times[b, d]
            if gains.max() > 1e-6:
                end = first + int(gains.argmax()) + 1
                tour[first:end], improved = tour[first:end][::-1].copy(), True
    return list(tour[1:-1].tolist())


def _split(times: Floats, stops: list[int], vehicles: int) -> list[list[int]]:
    """Cut a tour into consecutive parts, with the longest as short as bisection makes it."""

    def parts(limit: float) -> list[list[int]]:
        routes, length = [[stops[0]]], times[0, stops[0]]
        for last, stop in pairwise(stops):
            length += times[last, stop]
            if length + times[stop, 0] > limit:
                routes.append([])
                length = times[0, stop]
            routes[-1].append(stop)
        return routes

    low, high = 0.0, times.max() * len(times)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if len(parts(middle)) <= vehicles else (middle, high)
    routes = parts(high)
    return routes + [[] for _ in range(vehicles - len(routes))]
