"""Plans worth trying that small changes to the present one would not reach."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from outrider.engine.state import State, as_followed
from outrider.model.problem import has_loads
from outrider.model.vehicles.trips import with_reloads
from outrider.policies.adaptive.arrays import DecisionData, StopLists
from outrider.solver.dispatch import SMALL_REGION, Solver
from outrider.solver.dp.table import table_for
from outrider.solver.request import Request, needs_of, type_of, types_of
from outrider.solver.settings import Deadline

_MOST_SHARED_EXACTLY = 11  # villages
_FIRST_STOPS_TRIED = 3
_SCOUTED_SHARES = (0.2, 0.4, 0.6, 0.8, 1.0)


def constructed(
    state: State, solver: Solver, data: DecisionData, plan: StopLists
) -> Iterator[StopLists]:
    for driven in (plan[: data.trucks], *_exact_truck_routes(state, solver)):
        yield [*driven, *plan[data.trucks :]]
        for flown in scouting_routes(data, driven) if state.drones else ():
            yield [*driven, *flown]


def _exact_truck_routes(state: State, solver: Solver) -> Iterator[StopLists]:
    """Shortest ways through the open villages, where the subset table makes them a look-up."""
    stops, trucks = tuple(sorted(state.open)), state.trucks
    if (len(trucks) > 1 or has_loads(state.problem)) and 0 < len(stops) <= _MOST_SHARED_EXACTLY:
        yield solver.solve(state.request(trucks, stops)).tours
    if len(trucks) > 1 or not 0 < len(stops) <= SMALL_REGION:
        return
    table = table_for(type_of(state.problem, trucks[0]), stops, solver.settings, Deadline())
    for first in table.best_first_stops(trucks[0].node, stops)[:_FIRST_STOPS_TRIED]:
        yield [[first, *table.path(first, [stop for stop in stops if stop != first])]]


def scouting_routes(data: DecisionData, driven: StopLists) -> Iterator[StopLists]:
    """Drones share the later part of the trucks' routes: from its far end, or just ahead."""
    lists = [[stop for stop in route if data.scoutable[stop]] for route in driven]
    last: list[int] = []
    for share in _SCOUTED_SHARES:
        stops = [stop for own in lists for stop in own[int(len(own) * (1 - share) + 0.5) :]]
        if stops != last:
            yield _dealt(data, stops[::-1])
            yield _dealt(data, stops)
        last = stops


def _dealt(data: DecisionData, stops: list[int]) -> StopLists:
    """Equally long runs of `stops`, each to the nearest drone that has none yet."""
    drones = list(range(data.trucks, len(data.node)))
    routes: list[list[int]] = [[] for _ in drones]
    size, longer = divmod(len(stops), len(drones))  # NumPy's array_split is slow here
    for begin, end in pairwise(n * size + min(n, longer) for n in range(len(drones) + 1)):
        if run := stops[begin:end]:
            drone = min(drones, key=lambda d: data.flying[data.node[d], run[0]])
            drones.remove(drone)
            routes[drone - data.trucks] = run
    return routes


def with_dense_ends_first(data: DecisionData, plan: StopLists) -> StopLists:
    """Each truck's route in the direction that reaches its villages sooner on average.

    Reports then come early, and the drones have time to rule out the remote villages.
    """

    def waiting(truck: int, stops: Sequence[int]) -> float:
        path = [data.node[truck], *stops]
        return float(data.driving[path[:-1], path[1:]].cumsum().sum()) if stops else 0.0

    driven = [
        min(route, route[::-1], key=partial(waiting, truck))
        for truck, route in enumerate(plan[: data.trucks])
    ]
    return [*driven, *plan[data.trucks :]]


def with_shorter_drives(
    state: State, solver: Solver, data: DecisionData, plan: StopLists
) -> StopLists:
    driven, flown = plan[: data.trucks], plan[data.trucks :]
    request = state.request(state.trucks, state.open)
    if data.loads:
        request = replace(request, intact=_expected_intact(state, data))
        driven = _with_reloads(request, driven)
    return [*solver.solve(_warm(request, driven)).tours, *flown]


def _expected_intact(state: State, data: DecisionData) -> frozenset[int]:
    """The least likely villages, as long as the others' demands make up the expected one.

    None is among them that some truck cannot hold, since it might then be given to that truck.
    """
    heavy = frozenset[int]().union(*(type_of(state.problem, t).cannot_serve for t in state.trucks))
    unseen = np.array(sorted(state.unseen - heavy, key=lambda v: (data.chance[v], v)), np.int64)
    spare = (1 - data.chance[unseen]) @ data.demand[unseen]
    return frozenset(unseen[data.demand[unseen].cumsum() <= spare].tolist())


def _with_reloads(request: Request, driven: StopLists) -> StopLists:
    demand, routes = needs_of(request).demand, []
    for start, truck, route in zip(request.starts, types_of(request), driven, strict=True):
        stops = [stop for stop in route if stop in request.villages]
        at = truck.position(start.node, start.ready, start.battery, start.load)
        routes.append(with_reloads(truck, at, stops, demand[stops].tolist()))
    return routes


def with_shorter_flights(
    state: State, solver: Solver, data: DecisionData, plan: StopLists
) -> StopLists:
    driven, flown = plan[: data.trucks], plan[data.trucks :]
    scouted = {stop for route in flown for stop in route if data.scoutable[stop]}
    if not scouted:
        return plan
    flown = [as_followed(state.problem, *pair) for pair in zip(state.drones, flown, strict=True)]
    return [*driven, *solver.solve(_warm(state.request(state.drones, scouted), flown)).tours]


def _warm(request: Request, routes: StopLists) -> Request:
    return replace(request, warm_start=tuple(map(tuple, routes)))
