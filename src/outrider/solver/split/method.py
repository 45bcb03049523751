"""Solves a request in which demands may be split.

The other methods first plan the villages with each demand whole. That shows which villages the
trucks take. Their trucks' tours, a greedy dispatcher's, and any warm start are then annealed as lists of calls.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from outrider.basics.choices import Objective
from outrider.basics.seeds import solver_seed
from outrider.model.demands import check_number_of_loads, one_load_share, with_whole_demands
from outrider.model.objectives import Weights
from outrider.model.problem import place_flags
from outrider.model.vehicles.trips import Tour, Tours
from outrider.solver.bounds.arrivals import arrival_bound, soonest_bound
from outrider.solver.bounds.best import best_bound
from outrider.solver.bounds.round_trips import round_trip_bound
from outrider.solver.request import (
    Request,
    Solution,
    Start,
    counted,
    needs_of,
    positions_along,
    to_serve,
    types_of,
)
from outrider.solver.search.halving import LEAST_RUNS, Cooling, Schedule, Stage, halving_stages
from outrider.solver.settings import Deadline, Settings
from outrider.solver.split.annealer import (
    Annealer,
    Calls,
    Villages,
    greedy_lists,
    nearest_villages,
    played,
    work_of,
)
from outrider.solver.split.calls import UNTIL_SERVED, Reload, call, calls_along, village_of
from outrider.solver.split.timing import Work

WholeSolver = Callable[[Request, Settings], Solution]

_TIE = 1e-10  # too little to keep a plan that meets the bound from counting as optimal
_WEIGHTS: dict[Objective, Weights] = {
    "last-return": Weights(1.0, 0.0, 0.0),
    "last-delivery": Weights(_TIE, 1.0, 0.0),
    "waiting": Weights(_TIE, 0.0, 1.0),
}
# With no time limit. A move plays every visit, so a plan with many loads gets fewer moves.
_MOVES_PER_VILLAGE, _MOST_VISITS_PLAYED = 50_000, 300_000_000
_WARM_EFFORT = 0.025  # for a policy that plans again
_VISITS_PER_SECOND = 50_000_000
_QUICKEST_COOLING = 4000  # moves for each village
_FIRST, _REHEAT = Cooling((0.5, 0.02), (1.5, 3)), Cooling((0.25, 0.02), (1.5, 3))
_POLISH = Cooling((0.04, 0.002), (3, 20))
_POLISH_SHARE, _FLIGHTS_SHARE = 0.1, 0.1
_LEAST_WHOLE_SHARE, _MOST_WHOLE_SHARE = 0.03, 0.7  # of the effort, for the plan with whole demands


def solve_split(
    request: Request, settings: Settings, prove: bool, solve_whole: WholeSolver
) -> Solution:
    """Return tours, with the amount for each visit, for a request whose demands may be split.

    `solve_whole` answers a request in which none may. Without `prove`, only a quick lower bound is
    worked out.
    """
    check_number_of_loads(request.problem)
    deadline = Deadline.of(settings)
    bound = _bound(request, prove, deadline.share(0.04))
    # The plan with whole demands is worth less, the more loads they take.
    share = one_load_share(request.problem, to_serve(request)) ** 3
    share = min(max(share, _LEAST_WHOLE_SHARE), _MOST_WHOLE_SHARE)
    unsplit = replace(request, problem=with_whole_demands(request.problem, types_of(request)))
    whole = solve_whole(unsplit, _with_share(settings, share, share * deadline.seconds_left))
    trucks = [number for number, truck in enumerate(types_of(request)) if truck.delivers]
    work = _work(request, whole, trucks)
    tours = list(whole.tours)
    amounts = [(0.0,) * len(tour) for tour in tours]
    if len(work.villages):
        starts = list(_first_lists(request, work, whole.tours, trucks))
        effort = settings.effort * (_WARM_EFFORT if request.warm_start else 1)
        share = 1.0 if len(trucks) == len(tours) else 1 - _FLIGHTS_SHARE
        lists = _search(
            work, starts, replace(settings, effort=effort), deadline.share(share), bound
        )
        for number, visits in zip(trucks, _visits(work, lists), strict=True):
            tours[number], amounts[number] = visits
    finishes = request.finishes(tuple(tours))
    if max(finishes) > max(finishes[truck] for truck in trucks):
        quick = _with_share(settings, _FLIGHTS_SHARE, deadline.seconds_left)
        tours = list(_with_flights_shared(request, tuple(tours), quick, solve_whole))
        amounts = [
            (*left, *[0.0] * len(tour))[: len(tour)]
            for tour, left in zip(tours, amounts, strict=True)
        ]
    return Solution.of(request, tuple(tours), bound, "search", amounts=tuple(amounts))


def _bound(request: Request, prove: bool, deadline: Deadline) -> float:
    if request.objective == "last-return":
        return best_bound(request, deadline) if prove else round_trip_bound(request)
    return (
        arrival_bound(request, deadline) if prove and counted(request) else soonest_bound(request)
    )


def _with_share(settings: Settings, share: float, seconds: float) -> Settings:
    """Return the settings for a step that has this `share` of the effort, or these `seconds`."""
    limit = None if settings.time_limit is None else max(1e-3, seconds)
    return replace(settings, effort=settings.effort * share / _MOST_WHOLE_SHARE, time_limit=limit)


def _with_flights_shared(
    request: Request, tours: Tours, settings: Settings, solve_whole: WholeSolver
) -> Tours:
    """Return the tours with the drones' villages shared anew, for when a drone is home last.

    The trucks are quicker than in the plan with whole demands. They can take intact villages on
    their way home.
    """
    drives = [vehicle.delivers for vehicle in types_of(request)]
    flown = tuple(() if driven else tour for driven, tour in zip(drives, tours, strict=True))
    villages = request.villages.intersection(stop for tour in flown for stop in tour)
    helping = [n for n, driven in enumerate(drives) if not driven or villages <= request.intact]
    starts = []
    for number in helping:
        start = request.starts[number]
        if drives[number]:
            at = positions_along(request, start, tours[number])[-1]
            start = Start(start.kind, at.place, at.ready, name=start.name)
        starts.append(start)
    warm = tuple(flown[number] for number in helping)
    rest = Request(request.problem, tuple(starts), villages, intact=request.intact, warm_start=warm)
    shared = list(tours)
    for number, tour in zip(helping, solve_whole(rest, settings).tours, strict=True):
        shared[number] = (*tours[number], *tour) if drives[number] else tour
    return tuple(shared)


def _work(request: Request, whole: Solution, trucks: list[int]) -> Work:
    """Return the trucks' work: the villages that the drones do not take in the `whole` plan."""
    problem, needs = request.problem, needs_of(request)
    driven = request.villages.intersection(stop for truck in trucks for stop in whole.tours[truck])
    served = place_flags(problem, to_serve(request))
    certain, people = np.ones(len(served)), problem.people * served
    villages = Villages(sorted(driven), needs.service, needs.demand, certain, people, served)
    starts = [request.starts[truck] for truck in trucks]
    return work_of(problem, starts, villages, _WEIGHTS[request.objective])


def _first_lists(request: Request, work: Work, whole: Tours, trucks: list[int]) -> Iterator[Calls]:
    """Yield the lists to anneal from. Each takes what it lacks from the `whole` plan."""
    villages = set(work.villages.tolist())

    def lists_of(tours: Tours) -> list[list[int]]:
        bases = work.trucks["base"].tolist()
        along = (
            calls_along(base, tours[n]).values() for base, n in zip(bases, trucks, strict=True)
        )
        return [[packed for packed in calls if village_of(packed) in villages] for calls in along]

    def completed(lists: list[list[int]]) -> Calls:
        missing, complete = set(villages), list[list[int]]()
        for calls in lists:
            complete.append([])
            for packed in calls:
                if village_of(packed) in missing or work.divisible[village_of(packed)]:
                    complete[-1].append(packed)
                    missing.discard(village_of(packed))
        for calls, others in zip(complete, as_if_whole, strict=True):
            lacking = (village for village in map(village_of, others) if village in missing)
            calls += [call(village, Reload.IF_SHORT, UNTIL_SERVED) for village in lacking]
        return complete

    as_if_whole = [list(dict.fromkeys(calls)) for calls in lists_of(whole)]
    if request.warm_start is not None:
        yield completed(lists_of(request.warm_start))
    yield completed(as_if_whole)
    yield completed(greedy_lists(work))


def _search(
    work: Work, starts: list[Calls], settings: Settings, deadline: Deadline, bound: float
) -> Calls:
    """Return the best lists that annealing finds from the `starts`."""
    near, size = nearest_villages(work), len(work.villages)

    def run_from(lists: Calls, number: int) -> Annealer:
        return Annealer(
            work, near, lists, np.random.default_rng([solver_seed(settings.seed), number])
        )

    first = min((run_from(lists, 0) for lists in starts), key=lambda run: run.score)
    speed, moves = _VISITS_PER_SECOND / (first.visits + size), None
    if deadline.at == math.inf or not settings.use_all_time:
        usual = min(_MOVES_PER_VILLAGE * size, _MOST_VISITS_PLAYED / (first.visits + size))
        moves = math.ceil(usual * settings.effort)
    least_runs = LEAST_RUNS if moves else min(settings.workers, LEAST_RUNS)
    coolings = (moves or deadline.seconds_left * speed * least_runs) / size / _QUICKEST_COOLING
    # Few moves could not undo what much heat does.
    scale = min(1.0, max(coolings / least_runs, 0.02))
    first_cooling, reheat, polish = (
        _cooler(cooling, scale) for cooling in (_FIRST, _REHEAT, _POLISH)
    )
    stages = halving_stages(coolings, least_runs, 1 - _POLISH_SHARE, first_cooling, reheat)
    runs = [run_from(first.lists, number) for number in range(stages[0].runs)]
    schedule = Schedule(settings, deadline, bound, moves, speed)
    with ThreadPoolExecutor(settings.workers) as pool:
        for stage in (*stages, Stage(least_runs, _POLISH_SHARE, polish)):
            runs.sort(key=lambda run: run.score)
            del runs[stage.runs :]
            schedule.play(stage, runs, pool)
    return min(runs, key=lambda run: run.score).lists


def _cooler(cooling: Cooling, scale: float) -> Cooling:
    first, last = cooling.temperature
    return cooling._replace(temperature=(first * scale, last * scale))


def _visits(work: Work, lists: Calls) -> Iterator[tuple[Tour, tuple[float, ...]]]:
    """Yield each truck's tour, and the amount that it leaves at each stop of that."""
    for truck, calls, records in zip(work.trucks, lists, played(work, lists), strict=True):
        base, capacity, stops = int(truck["base"]), float(truck["capacity"]), []
        for packed, made in zip(calls, records, strict=True):
            visits, first = int(made["visits"]), float(made["first"])
            between = [capacity] * (visits - 2)
            last = float(made["left"]) - first - sum(between)
            for number, amount in enumerate([first, *between, last][:visits]):
                if number or made["reloaded"]:
                    stops.append((base, 0.0))
                stops.append((village_of(packed), amount))
        yield tuple(stop for stop, _ in stops), tuple(amount for _, amount in stops)
