"""The optimum that policies are measured against: no run can do better."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from outrider.basics.input_warnings import caution
from outrider.basics.numbers import no_later
from outrider.model.plans.checker import check
from outrider.model.plans.plan import Route
from outrider.model.problem import (
    Problem,
    Scenario,
    cut_off,
    divisible,
    flown_networks,
    has_loads,
    has_road_risk,
    has_shifts,
    only_to_look_at,
    vehicle_types,
    with_each_driven,
    with_flown,
    without_shifts,
)
from outrider.model.travel.drone_networks import each_changed
from outrider.model.travel.network import Network
from outrider.model.travel.shortest_paths import metric_closure
from outrider.model.vehicles.evaluator import OPTIMUM, with_rounding
from outrider.model.vehicles.fleet import (
    carried_drones,
    helicopters,
    with_drones_based,
    with_limits,
)
from outrider.policies.adaptive.known_damage import plan_with_sorties
from outrider.runs.results import Simulation, Solved
from outrider.solver.bounds.arrivals import soonest_bound
from outrider.solver.bounds.reach import reach_bound
from outrider.solver.bounds.round_trips import round_trip_bound
from outrider.solver.days.working_time import WorkingTime
from outrider.solver.dispatch import Solver, solve
from outrider.solver.request import Request, Solution, check_bound, types_of
from outrider.solver.settings import Settings
from outrider.solver.timetable import timed_routes

# The closure takes cubic time, and cannot be interrupted.
_MOST_PLACES_CLOSED = 2000
_CLOSURE_STEPS_PER_SECOND = 4e7  # of a time limit, of which it then takes about a tenth


def solved(request: Request, solution: Solution, instance: Problem | Scenario) -> Solved:
    """Turn the solver's solution into the timed routes and the bound that the user gets.

    `instance` is the user's. The request may hold a relaxed copy of it.
    """
    routes = timed_routes(request, solution)
    return _solved(routes, instance, solution.lower_bound, solution.optimal, solution.method)


def _solved(
    routes: tuple[Route, ...],
    instance: Problem | Scenario,
    bound: float,
    optimal: bool,
    method: str,
) -> Solved:
    problem = _problem_of(instance)
    damaged = instance.damaged if isinstance(instance, Scenario) else None
    found = Solved(routes, problem, bound, optimal, method, damaged)
    return replace(found, lower_bound=found.value) if found.optimal else found


def request_for(instance: Problem | Scenario) -> Request:
    """Return the solver's request for an instance, leaving out any carried drones.

    For a problem it asks to visit every village. For a scenario, the damage is known as well.
    """
    if isinstance(instance, Scenario):
        return Request.full_information(instance)
    return Request.from_depot(instance)


def best_plan(instance: Problem | Scenario, settings: Settings) -> Solved:
    """Return the best plan found for a fleet with no carried drones.

    Without a time limit, the search is also run without the last helicopter, if the others can serve
    the same villages. So adding a helicopter cannot make the plan worse.
    """
    request, problem = request_for(instance), _problem_of(instance)
    found = solved(request, solve(request, settings), instance)
    spare = helicopters(problem.fleet)[-1:] if problem.fleet.trucks > 1 else []
    if found.optimal or settings.time_limit is not None or not spare:
        return found
    others = tuple(vehicle for vehicle in problem.fleet.vehicles if vehicle not in spare)
    fleet = replace(problem.fleet, trucks=problem.fleet.trucks - 1, vehicles=others)
    fewer = problem.with_fleet(fleet)
    if cut_off(fewer) != cut_off(problem) or (divisible(fewer) > divisible(problem)).any():
        return found
    routes = {r.vehicle: r for r in best_plan(_with_problem(instance, fewer), settings).routes}
    idle = replace(request, villages=frozenset(), for_trucks=frozenset(), intact=frozenset())
    at_bases = timed_routes(idle, Solution.of(idle, ((),) * len(idle.starts), 0.0, found.method))
    all_routes = tuple(routes.get(route.vehicle, route) for route in at_bases)
    other = _solved(all_routes, instance, found.lower_bound, False, found.method)
    if other.value >= found.value:
        return found
    return replace(other, optimal=no_later(other.value, found.lower_bound))


def with_roads_known(scenario: Scenario) -> Scenario:
    """Return the scenario in which the trucks' times are the true ones, and no road is at risk."""
    if scenario.roads is None and not has_road_risk(scenario.problem):
        return scenario
    from outrider.engine.roads.truth import knowing_all

    return Scenario(knowing_all(scenario.problem, scenario.roads), scenario.damaged)


def full_information_optimum(scenario: Scenario, solver: Solver) -> Solved:
    """Return the best plan found with the damage and the roads known from the start, and its bound."""
    scenario = with_roads_known(scenario)
    if carried_drones(scenario.problem.fleet):
        return best_with_sorties(scenario, solver)
    return solved(*_over_all_plans(scenario, solver), scenario)


def _over_all_plans(instance: Problem | Scenario, solver: Solver) -> tuple[Request, Solution]:
    """Solve so that the lower bound holds for every plan, even one that passes a village twice.

    The solver visits each village once, but a policy may pass one again where that is quicker. So
    the instance is solved on the metric closure. Where that would take too long, only the quickest
    ways to each village bound the optimum.
    """
    problem = _problem_of(instance)
    size, seconds = len(problem.places), solver.settings.time_limit or math.inf
    closed = size <= _MOST_PLACES_CLOSED and size**3 <= seconds * _CLOSURE_STEPS_PER_SECOND
    closed &= not has_shifts(problem)  # quicker legs would change which places take a night out
    request = request_for(_with_problem(instance, _relaxed(problem, closed)))
    solution = solver.solve(request, prove=True)
    is_metric = all(vehicle.network.metric for vehicle in types_of(request))
    if not (closed or is_metric or has_shifts(problem)):  # with shifts, the solver allows for that
        bound = round_trip_bound if request.objective == "last-return" else soonest_bound
        tours, amounts = solution.tours, solution.amounts
        solution = Solution.of(request, tours, bound(request), solution.method, amounts=amounts)
    return request, solution


def best_with_sorties(instance: Problem | Scenario, solver: Solver) -> Solved:
    """Return the best plan found for a fleet with carried drones.

    Its lower bound is that for drones that need neither trucks nor batteries.
    """
    problem = _problem_of(instance)
    untimed = without_shifts(problem)
    _, relaxed = _over_all_plans(_with_problem(instance, _unleashed(untimed)), solver.share(0.3))
    bound = relaxed.lower_bound
    if problem.objective == "last-return":
        bound = max(bound, reach_bound(untimed))
    if has_shifts(problem):
        bound = WorkingTime(vehicle_types(problem)).bound(bound, problem.objective)
    routes = plan_with_sorties(request_for(instance), solver).routes
    value = _solved(routes, instance, bound, False, "search").value
    check_bound(bound, value)
    return _solved(routes, instance, bound, no_later(value, bound), "search")


def _unleashed(problem: Problem) -> Problem:
    """Relax the problem: each carried drone flies for ever, and never slower than it could ride."""
    fleet = problem.fleet
    types = dict(zip(fleet.names, vehicle_types(problem), strict=True))
    ridden = np.minimum.reduce(
        [
            types[drone.carrier].network.times * (types[drone.carrier].pace / drone.pace)
            for drone in dict.fromkeys(types.values())
            if drone.carrier
        ]
    )

    def or_ridden(flown: Network) -> Network:
        return Network(np.minimum(flown.times, ridden)) if (ridden < flown.times).any() else flown

    flown = each_changed(flown_networks(problem), or_ridden)
    endless = (
        replace(vehicle, endurance=math.inf) if vehicle.carrier else vehicle
        for vehicle in fleet.vehicles
    )
    fleet = with_drones_based(replace(fleet, vehicles=tuple(endless)))
    unseen = cut_off(problem) - only_to_look_at(problem)
    places = (
        replace(p, truck_only=True) if n in unseen else p for n, p in enumerate(problem.places)
    )
    return with_flown(replace(problem, places=tuple(places), fleet=fleet), flown)


def _problem_of(instance: Problem | Scenario) -> Problem:
    return instance.problem if isinstance(instance, Scenario) else instance


def _with_problem(instance: Problem | Scenario, problem: Problem) -> Problem | Scenario:
    return replace(instance, problem=problem) if isinstance(instance, Scenario) else problem


def _relaxed(problem: Problem, closed: bool) -> Problem:
    """Return the problem with limits that forgive rounding, on the metric closure if `closed`."""

    def ways(network: Network, vehicles: int) -> Network:
        return metric_closure(network) if closed and vehicles else network

    fleet = problem.fleet
    driven = with_each_driven(problem, partial(ways, vehicles=fleet.trucks))
    flown = each_changed(flown_networks(problem), partial(ways, vehicles=fleet.drones))
    has_limits = has_loads(problem) or any(vehicle.on_battery for vehicle in vehicle_types(problem))
    if driven is problem and flown is flown_networks(problem) and not has_limits:
        return problem
    generous = partial(with_rounding, stage=OPTIMUM)
    return with_flown(driven.with_fleet(with_limits(fleet, generous, generous)), flown)


def best_known(optimum: Solved, runs: Sequence[Simulation], solver: Solver) -> Solved:
    """Return `optimum`, with the routes of the best of the `runs` if that one is better.

    A run may beat a plan that is not proven, but none may beat the lower bound. If one does because
    a network is wrongly marked as metric, the optimum is solved again. A run that a surprise on the
    roads has forced to break a rule, such as a shift's end, is no rival.
    """
    runs = [run for run in runs if run.scenario.roads is None or _keeps_the_rules(run, optimum)]
    beaten = [run for run in runs if not no_later(optimum.lower_bound, run.value)]
    if beaten and (problem := _without_false_metric(optimum.problem)):
        found = full_information_optimum(Scenario(problem, beaten[0].scenario.damaged), solver)
        optimum = replace(found, problem=optimum.problem)
    for run in runs:
        check_bound(optimum.lower_bound, run.value)
        if run.value < optimum.value:
            bound = min(optimum.lower_bound, run.value)
            optimal = no_later(run.value, bound)
            optimum = replace(optimum, routes=run.routes, lower_bound=bound, optimal=optimal)
    return optimum


def _keeps_the_rules(run: Simulation, optimum: Solved) -> bool:
    return not check(Scenario(optimum.problem, run.scenario.damaged), run)


def _without_false_metric(problem: Problem) -> Problem | None:
    """Return the problem with a false claim of `metric` removed, or None if there is none."""

    def corrected(network: Network) -> Network:
        plain = replace(network, metric=False)
        return plain if network.metric and metric_closure(plain) is not plain else network

    driven, flown = (
        with_each_driven(problem, corrected),
        each_changed(flown_networks(problem), corrected),
    )
    if driven is problem and flown is flown_networks(problem):
        return None
    caution(
        "A network is marked metric, but has detours that are quicker than direct legs, so no "
        "guarantee holds. Leave out metric=True."
    )
    return with_flown(driven, flown)
