"""What to expect of each policy and objective, and with a vehicle more or fewer."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

from outrider.basics.errors import InputError
from outrider.engine.operation import Operation
from outrider.engine.simulator import first_decision, run, run_on
from outrider.model.fleet import MAX_VEHICLES, Fleet, resized
from outrider.model.plans.measures import deliveries
from outrider.model.problem import Problem, Scenario, check_probability, has_priors
from outrider.model.rules.large_demands import in_parts
from outrider.policies.adaptive.intermittent import Intermittent
from outrider.policies.adaptive.policy import Adaptive
from outrider.policies.catalogue import (
    BUILT_IN,
    PolicyLike,
    default_policy,
    is_built_in,
    make_policy,
    name_of,
    obstacle,
    other_objectives,
)
from outrider.policies.deciding_arrivals import decision_due
from outrider.runs.drone_uses import Use
from outrider.runs.quick_solver import EFFORT, QuickSolver
from outrider.runs.results import Expectation, Forecast, Simulation
from outrider.solver.dispatch import RegionSolver, Solver, with_settings

USUAL_PROBABILITY = 0.3
_THOROUGH_UP_TO = 100  # villages; the first decision of a larger region gets less effort


def usual_samples(problem: Problem) -> int:
    """As many as take seconds, and none for a region where one would take minutes."""
    villages = len(in_parts(problem).villages)
    if villages <= 100:  # few villages give figures that vary much from sample to sample
        return min(30, max(6, 150 // max(1, villages)))
    return 2 if villages <= 500 else 0


def assumed_probability(problem: Problem, given: float | None) -> float | None:
    """None where each village has its own."""
    if given is not None:
        check_probability(given, "The damage probability")
    return USUAL_PROBABILITY if given is None and not has_priors(problem) else given


def check_samples(samples: int | None) -> None:
    if samples is not None and samples < 0:
        raise InputError(f"--samples is {samples}. Give 0 or more.")


def forecast(
    problem: Problem,
    policy: PolicyLike,
    probability: float | None,
    samples: int,
    real: RegionSolver,
    begun: Operation,
    uses: Mapping[Use, Problem],
) -> Forecast | None:
    """All rows use the same samples. None if the user stops the work.

    `begun` is the first decision that the crews got, and the `real` solver made it.
    """
    settings = real.settings
    first_seed = 1000 * settings.seed
    damages = [
        problem.sample_damage(probability, seed=first_seed + n).damaged for n in range(samples)
    ]
    groups = _groups(problem, policy)
    usual = [own for group in groups for own in group]
    wanted = {use: (own, default_policy(own)) for use, own in uses.items()}
    further = [own for own in wanted.values() if own not in usual]
    groups += [[own] for own in further]
    total, finished = samples * sum(map(len, groups)), list[None]()

    def expect(group: list[tuple[Problem, PolicyLike]]) -> list[Expectation]:
        solver, rows = QuickSolver(real), []
        for case in group:
            runs, played = _runs(*case, damages, solver, begun if case is usual[0] else None), []
            for _ in damages:
                if settings.stopped:
                    return []
                played.append(next(runs))
                finished.append(None)
                settings.report("Forecasting", len(finished) / total)
            rows.append(_expectation(played))
        return rows

    # A user's instance of a policy may keep state, so it is never run by two threads at once.
    with ThreadPoolExecutor(settings.workers if isinstance(policy, str) else 1) as pool:
        rows = [row for own in pool.map(expect, groups) for row in own]
    by_case = list(zip(usual + further, rows, strict=False))
    by_use = {use: row for use, own in wanted.items() for case, row in by_case if case == own}
    rows = rows[: len(usual)]
    asked = tuple(row for row in rows if row.objective == problem.objective)
    others = tuple(row for row in rows if row.objective != problem.objective)
    undamaged = damages.count(frozenset())
    if settings.stopped:
        return None
    return Forecast(samples, probability, asked, others, undamaged, by_use)


def _runs(
    problem: Problem,
    policy: PolicyLike,
    damages: list[frozenset[int]],
    solver: Solver,
    begun: Operation | None,
) -> Iterator[Simulation]:
    made = make_policy(policy)
    ours = is_built_in(made)
    if type(made) is Adaptive:
        share = min(1, _THOROUGH_UP_TO / len(problem.villages))
        thorough = with_settings(solver, effort=solver.settings.effort * share / EFFORT)
        begun, made = begun or first_decision(problem, made, thorough), Intermittent()
    elif ours:
        begun = begun or first_decision(problem, made, solver)
    for damaged in damages:
        scenario = Scenario(problem, damaged)
        if ours and begun:
            plan = run_on(begun, scenario, made, solver, decision_due(made, problem))
        else:
            plan = run(scenario, make_policy(policy), solver)
        yield Simulation(plan.routes, scenario, name_of(made))


def _groups(problem: Problem, policy: PolicyLike) -> list[list[tuple[Problem, PolicyLike]]]:
    """The rows to play. Those of a group share a problem, and so a solver's answers."""
    others = [name for name in BUILT_IN if name != name_of(make_policy(policy))]
    groups: list[list[tuple[Problem, PolicyLike]]] = [
        [(problem, own) for own in (policy, *others) if not obstacle(make_policy(own), problem)]
    ]
    for variant in map(problem.with_fleet, _other_fleets(problem.fleet)):
        groups.append(
            [(variant, "truck-only" if obstacle(make_policy(policy), variant) else policy)]
        )
    return groups + [[(variant, "adaptive")] for variant in other_objectives(problem)]


def _expectation(played: list[Simulation]) -> Expectation:
    problem, ends = played[0].scenario.problem, [own.makespan for own in played]
    hit = [own for own in played if own.scenario.damaged] or played
    made = [one for own in played for one in deliveries(problem, own, own.scenario.damaged)]
    return Expectation(
        played[0].policy,
        problem.fleet.trucks,
        problem.fleet.drones,
        fmean(ends),
        min(ends),
        max(ends),
        problem.objective,
        fmean(own.last_delivery for own in hit),
        fmean(own.mean_wait for own in hit),
        fmean(own.longest_wait for own in hit),
        tuple(sorted((one.arrive, one.people / len(played)) for one in made)),
    )


def _other_fleets(fleet: Fleet) -> list[Fleet]:
    sizes = [(fleet.trucks + more, fleet.drones) for more in (-1, 1)]
    sizes += [(fleet.trucks, fleet.drones + more) for more in (-1, 1)]
    return [
        resized(fleet, trucks, drones)
        for trucks, drones in sizes
        if 1 <= trucks <= MAX_VEHICLES and 0 <= drones <= MAX_VEHICLES
    ]
