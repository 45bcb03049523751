"""Plans worth trying that small changes to the present one would not reach."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from outrider.engine.state import State
from outrider.model.problem import DEPOT, vehicle_type
from outrider.policies.adaptive.world import Lists, World
from outrider.solver.dispatch import SMALL_REGION, Solver
from outrider.solver.dp.table import table_for
from outrider.solver.request import Request
from outrider.solver.settings import Deadline

_MOST_SHARED_EXACTLY = 11
_SHARES = (0.2, 0.4, 0.6, 0.8, 1.0)


def plans_by_rule(state: State, solver: Solver, world: World, plan: Lists) -> Iterator[Lists]:
    for driven in (plan[: world.trucks], *_exact_truck_routes(state, solver)):
        yield [*driven, *plan[world.trucks :]]
        for flown in _scouting_routes(world, driven) if state.drones else ():
            yield [*driven, *flown]


def _exact_truck_routes(state: State, solver: Solver) -> Iterator[Lists]:
    """Shortest ways through the open villages, where the subset table makes them a look-up."""
    stops, trucks = tuple(sorted(state.open)), state.trucks
    if len(trucks) > 1 and 0 < len(stops) <= _MOST_SHARED_EXACTLY:
        yield solver.solve(state.request(trucks, stops)).tours
    if len(trucks) > 1 or not 0 < len(stops) <= SMALL_REGION:
        return
    table = table_for(vehicle_type(state.problem, "truck"), stops, solver.settings, Deadline())
    for first in table.best_first_stops(trucks[0].node, stops)[:3]:
        yield [[first, *table.path(first, [stop for stop in stops if stop != first])]]


def _scouting_routes(world: World, driven: Lists) -> Iterator[Lists]:
    """Drones share the later part of the trucks' routes: from its far end, or just ahead."""
    lists = [[stop for stop in route if world.scoutable[stop]] for route in driven]
    last: list[int] = []
    for share in _SHARES:
        stops = [stop for own in lists for stop in own[int(len(own) * (1 - share) + 0.5) :]]
        if stops != last:
            yield _dealt(world, stops[::-1])
            yield _dealt(world, stops)
        last = stops


def _dealt(world: World, stops: list[int]) -> Lists:
    """Equally long runs of `stops`, each to the nearest drone that has none yet."""
    drones = list(range(world.trucks, len(world.node)))
    routes: list[list[int]] = [[] for _ in drones]
    for run in np.array_split(np.array(stops, dtype=np.int64), len(drones)):
        if len(run):
            drone = min(drones, key=lambda d: world.flying[world.node[d], run[0]])
            drones.remove(drone)
            routes[drone - world.trucks] = run.tolist()
    return routes


def with_dense_ends_first(world: World, plan: Lists) -> Lists:
    """Each truck's route in the direction that reaches its villages sooner on average.

    Reports then come early, and the drones have time to rule out the remote villages.
    """

    def waiting(truck: int, stops: Sequence[int]) -> float:
        path = [world.node[truck], *stops]
        return float(world.driving[path[:-1], path[1:]].cumsum().sum()) if stops else 0.0

    driven = [
        min(route, route[::-1], key=partial(waiting, truck))
        for truck, route in enumerate(plan[: world.trucks])
    ]
    return [*driven, *plan[world.trucks :]]


def with_shorter_drives(state: State, solver: Solver, world: World, plan: Lists) -> Lists:
    driven, flown = plan[: world.trucks], plan[world.trucks :]
    return [*solver.solve(_warm(state.request(state.trucks, state.open), driven)).tours, *flown]


def with_shorter_flights(state: State, solver: Solver, world: World, plan: Lists) -> Lists:
    driven, flown = plan[: world.trucks], plan[world.trucks :]
    scouted = {stop for route in flown for stop in route if world.scoutable[stop]}
    if not scouted:
        return plan
    return [*driven, *solver.solve(_warm(state.request(state.drones, scouted), flown)).tours]


def _warm(request: Request, routes: Lists) -> Request:
    return replace(request, warm_start=tuple(map(tuple, routes)))


def without_needless(state: State, number: int, wanted: frozenset[int]) -> list[int]:
    """A vehicle's present stops, less those not `wanted`, unless a detour there is a shortcut."""
    vehicle, problem = state.vehicles[number], state.problem
    network = problem.network_of(vehicle.kind)
    swaps = vehicle.kind == "drone" and problem.limited_range
    stops: Sequence[int] = (*vehicle.stops, DEPOT)
    kept, here, time = [], vehicle.node, network.times.item
    for position, stop in enumerate(stops[:-1]):
        following = stops[position + 1]
        if (
            stop in wanted
            or (stop == DEPOT and swaps)
            or (
                not network.metric
                and time(here, stop) + time(stop, following) < time(here, following)
            )
        ):
            kept.append(stop)
            here = stop
    while kept and kept[-1] == DEPOT:
        kept.pop()
    return kept
