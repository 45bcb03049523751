"""LKH-3 and OR-Tools on a min-max case. Each returns tours of node positions, without the depot.

Both need whole numbers, so they get the distances scaled to a longest leg of about 100,000.
"""

import numpy as np

from outrider.model.numbers import Floats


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
    """A cost on the global span, and guided local search from a nearest-neighbour tour cut evenly."""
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
        for part in np.array_split(_nearest_first(times), vehicles)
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
