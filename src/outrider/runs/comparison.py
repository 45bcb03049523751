"""Runs policies, checks every run, and sets them beside the optimum."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from outrider.engine.policy import Policy
from outrider.engine.simulator import run
from outrider.model.checker import check
from outrider.model.errors import InputError, InputWarning, PolicyError
from outrider.model.fleet import Fleet
from outrider.model.numbers import no_later, ratio
from outrider.model.plan import Plan
from outrider.model.problem import Problem, Scenario
from outrider.policies.catalogue import PolicyLike, make_policy, name_of, obstacle
from outrider.policies.truck_only import TruckOnly
from outrider.runs.results import Comparison, Outcome, Simulation, Solved
from outrider.solver.bounds.round_trips import round_trip_bound
from outrider.solver.dispatch import Solver
from outrider.solver.request import Request, Solution
from outrider.solver.timetable import timed_routes


def verify(instance: Problem | Scenario, plan: Plan) -> None:
    if faults := check(instance, plan):
        raise AssertionError(f"Outrider made a faulty plan; please report this. {' '.join(faults)}")


def solved(request: Request, solution: Solution) -> Solved:
    routes = timed_routes(request, solution.tours)
    bound = Plan(routes).makespan if solution.optimal else solution.lower_bound
    return Solved(routes, request.problem, bound, solution.optimal, solution.method)


def runnable(policy: PolicyLike, fleet: Fleet) -> Policy:
    made = make_policy(policy)
    if reason := obstacle(made, fleet):
        raise InputError(f"The policy {name_of(made)} cannot run: {reason}.")
    return made


def simulate(scenario: Scenario, policy: Policy, solver: Solver) -> Simulation:
    try:
        plan = run(scenario, policy, solver)
    except PolicyError as error:
        raise PolicyError(f"{name_of(policy)}: {error}") from None
    if solver.out_of_time and not solver.settings.stopped:
        cut_short = (
            f"The time limit cut the planning of {name_of(policy)} short, so it could do better."
        )
        warnings.warn(cut_short, InputWarning, stacklevel=2)
    verify(scenario, plan)
    return Simulation(plan.routes, scenario, name_of(policy))


def compare(scenario: Scenario, policies: Sequence[PolicyLike], solver: Solver) -> Comparison:
    fleet = scenario.problem.fleet
    made = [make_policy(policy) for policy in policies]
    left_out = {name_of(policy): why for policy in made if (why := obstacle(policy, fleet))}
    made = [policy for policy in made if not obstacle(policy, fleet)]
    # Under a time limit each run gets an equal part of what is left.
    steps = len(made) + 2
    baseline = simulate(scenario, TruckOnly(), solver.share(2 / steps)) if fleet.trucks else None
    request = Request.full_information(scenario)
    optimum = solved(request, solver.share(2 / steps).solve(request, prove=True))
    verify(scenario, optimum)
    runs = [
        baseline
        if baseline and type(policy) is TruckOnly
        else simulate(scenario, policy, solver.share(1 / (len(made) - done)))
        for done, policy in enumerate(made)
    ]
    for rival in (*runs, *([baseline] if baseline else [])):
        optimum = _no_worse_than(optimum, rival)
    outcomes = tuple(
        Outcome(
            done.routes,
            scenario,
            done.policy,
            max(1.0, ratio(done.makespan, optimum.makespan)),
            max(1.0, ratio(done.makespan, optimum.lower_bound)),
            ratio(done.makespan, baseline.makespan) if baseline else None,
        )
        for done in runs
    )
    return Comparison(scenario, optimum, outcomes, left_out)


def _no_worse_than(optimum: Solved, rival: Simulation) -> Solved:
    """Whatever a policy did, somebody who knew the damage could have done too."""
    if rival.makespan >= optimum.makespan:
        return optimum
    bound = optimum.lower_bound
    if not no_later(bound, rival.makespan):
        # The solver visits each village once. Where a detour is quicker than the direct leg, a
        # policy can gain by passing twice, and the solver's bound does not hold for that.
        bound = round_trip_bound(Request.full_information(rival.scenario))
    optimal = no_later(rival.makespan, bound)
    return replace(
        optimum, routes=rival.routes, lower_bound=min(bound, rival.makespan), optimal=optimal
    )
