"""Runs policies, checks every run, and sets them beside the optimum."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from outrider.basics.errors import InputError, PolicyError
from outrider.basics.input_warnings import caution
from outrider.basics.numbers import ratio
from outrider.engine.policy import Policy
from outrider.engine.simulator import run
from outrider.model.plans.checker import check
from outrider.model.plans.plan import Plan
from outrider.model.plans.road_log import log_of
from outrider.model.problem import Problem, Scenario
from outrider.policies.adaptive.policy import Adaptive
from outrider.policies.catalogue import PolicyLike, make_policy, name_of, obstacle, other_objectives
from outrider.policies.truck_only import TruckOnly
from outrider.runs.hours import check_length
from outrider.runs.optimum import best_known, full_information_optimum
from outrider.runs.results import Comparison, Outcome, Simulation
from outrider.solver.dispatch import Solver, with_full_time

Play = Callable[[Scenario, Policy, Solver], Plan]
Simulate = Callable[[Scenario, Policy, Solver], Simulation]


def verify(instance: Problem | Scenario, plan: Plan) -> None:
    """Raise `AssertionError` if the independent checker finds a fault in the plan."""
    check_length(instance.problem if isinstance(instance, Scenario) else instance, plan)
    if faults := check(instance, plan):
        raise AssertionError(f"Outrider made a faulty plan; please report this. {' '.join(faults)}")


def runnable(policy: PolicyLike, problem: Problem) -> Policy:
    """Return an instance of the policy, or raise `InputError` if it cannot run on the problem."""
    made = make_policy(policy)
    if reason := obstacle(made, problem):
        raise InputError(f"The policy {name_of(made)} cannot run: {reason}.")
    return made


def simulate(scenario: Scenario, policy: Policy, solver: Solver, play: Play = run) -> Simulation:
    """Run the policy on the scenario with `play`, check the routes, and return them.

    The user is warned if the time limit cut the planning short.
    """
    try:
        plan = play(scenario, policy, solver)
    except PolicyError as error:
        raise PolicyError(f"{name_of(policy)}: {error}") from None
    if solver.out_of_time and not solver.settings.stopped:
        cut_short = (
            f"The time limit cut the planning of {name_of(policy)} short, so it could do better."
        )
        caution(cut_short)
    verify(scenario, plan)
    return Simulation(plan.routes, scenario, name_of(policy), log=log_of(plan))


def compare(
    scenario: Scenario,
    policies: Sequence[PolicyLike],
    solver: Solver,
    *,
    limit_each: bool = False,
    simulate: Simulate = simulate,
) -> Comparison:
    """Run each policy that can run on the scenario, and set the runs beside the optimum.

    Under a time limit each run gets an equal part of the time that is left. With `limit_each`, each
    gets the whole limit afresh.
    """

    def timed(share: float) -> Solver:
        return with_full_time(solver) if limit_each else solver.share(share)

    problem, fleet = scenario.problem, scenario.problem.fleet
    made = [make_policy(policy) for policy in policies]
    left_out = {name_of(policy): why for policy in made if (why := obstacle(policy, problem))}
    made = [policy for policy in made if not obstacle(policy, problem)]
    steps = len(made) + 2
    baseline = simulate(scenario, TruckOnly(), timed(2 / steps)) if fleet.trucks else None
    optimum = full_information_optimum(scenario, timed(2 / steps))
    verify(scenario, optimum)
    runs = [
        baseline
        if baseline and type(policy) is TruckOnly
        else simulate(scenario, policy, timed(1 / (len(made) - done)))
        for done, policy in enumerate(made)
    ]
    optimum = best_known(optimum, [*runs, baseline] if baseline else runs, timed(1))
    best = optimum.value
    alone = baseline.value if baseline else None
    outcomes = tuple(
        Outcome(
            done.routes,
            scenario,
            done.policy,
            ratio(value, best),
            ratio(value, optimum.lower_bound),
            None if alone is None else ratio(value, alone),
            log=done.log,
        )
        for done, value in ((done, done.value) for done in runs)
    )
    return Comparison(scenario, optimum, outcomes, left_out)


def under_other_objectives(scenario: Scenario, solver: Solver) -> list[Simulation]:
    """Return `adaptive`'s run on the same damage under each of the other objectives.

    No other built-in policy takes notice of the objective.
    """
    problems = other_objectives(scenario.problem)
    return [
        simulate(
            replace(scenario, problem=problem), Adaptive(), solver.share(1 / (len(problems) - done))
        )
        for done, problem in enumerate(problems)
    ]
