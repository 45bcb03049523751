"""The forecast: what to expect of each policy and objective, and of a vehicle more or fewer."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from statistics import fmean

from outrider.basics.errors import InputError
from outrider.engine.operation import Operation
from outrider.engine.simulator import first_decision, run, run_on
from outrider.model.demands import fewest_visits
from outrider.model.plans.measures import deliveries
from outrider.model.problem import (
    Problem,
    Scenario,
    check_probability,
    cut_off,
    has_priors,
    has_road_risk,
)
from outrider.model.vehicles.fleet import MAX_VEHICLES, Fleet, helicopters, resized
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
    """Return the default number of damage samples, which is as many as take seconds to play.

    It is 0 for a region where one sample would take minutes.
    """
    villages = int(fewest_visits(problem).sum())  # one that takes several loads counts as many
    if villages <= 100:  # few villages give figures that vary much from sample to sample
        return min(30, max(6, 150 // max(1, villages)))
    return 2 if villages <= 500 else 0


def assumed_probability(problem: Problem, given: float | None) -> float | None:
    """Return the chance of damage to assume, or None if each village's own is to be used.

    A `given` probability is checked, and overrides the villages' own.
    """
    if given is not None:
        check_probability(given, "The damage probability")
    return USUAL_PROBABILITY if given is None and not has_priors(problem) else given


def check_samples(samples: int | None) -> None:
    """Raise `InputError` if the number of samples is negative."""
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
    """Play each policy, objective, fleet and use of the drones on the same samples of damage and blockages.

    `begun` is the first decision that the crews got, and the `real` solver made it. Return None if
    the user stops the work.
    """
    settings = real.settings
    first_seed = 1000 * settings.seed
    scenarios = [_sample(problem, probability, first_seed + n) for n in range(samples)]
    groups = _groups(problem, policy)
    usual = [case for group in groups for case in group]
    wanted = {use: (variant, default_policy(variant)) for use, variant in uses.items()}
    further = [case for case in wanted.values() if case not in usual]
    groups += [[case] for case in further]
    total = samples * sum(map(len, groups))
    finished: list[None] = []  # an entry for each finished run, since threads can append safely

    def expect(group: list[tuple[Problem, PolicyLike]]) -> list[Expectation]:
        solver, rows = QuickSolver(real, times_change=has_road_risk(problem)), []
        for case in group:
            runs = _runs(*case, scenarios, solver, begun if case is usual[0] else None)
            played = []
            for _ in scenarios:
                if settings.stopped:
                    return []
                played.append(next(runs))
                finished.append(None)
                settings.report("Forecasting", len(finished) / total)
            rows.append(_expectation(played))
        return rows

    # A user's instance of a policy may keep state, so it is never run by two threads at once.
    with ThreadPoolExecutor(settings.workers if isinstance(policy, str) else 1) as pool:
        rows = [row for group_rows in pool.map(expect, groups) for row in group_rows]
    by_case = list(zip(usual + further, rows, strict=False))
    by_use = {use: row for use, sought in wanted.items() for case, row in by_case if case == sought}
    rows = rows[: len(usual)]
    asked = tuple(row for row in rows if row.objective == problem.objective)
    others = tuple(row for row in rows if row.objective != problem.objective)
    undamaged = sum(not sample.damaged for sample in scenarios)
    if settings.stopped:
        return None
    with_blockages = has_road_risk(problem)
    return Forecast(
        samples, probability, asked, others, undamaged, by_use, blockages=with_blockages
    )


def _sample(problem: Problem, probability: float | None, seed: int) -> Scenario:
    """Return a sample of the damage, and of the blockages where roads are at risk."""
    sample = problem.sample_damage(probability, seed=seed)
    if not has_road_risk(problem):
        return sample
    from outrider.engine.roads.truth import sampled_roads

    return replace(sample, roads=sampled_roads(problem, seed))


def _runs(
    problem: Problem,
    policy: PolicyLike,
    scenarios: list[Scenario],
    solver: Solver,
    begun: Operation | None,
) -> Iterator[Simulation]:
    """Yield the policy's run on each sample. A built-in policy makes its first decision once."""
    made = make_policy(policy)
    built_in = is_built_in(made)
    if type(made) is Adaptive:
        share = min(1, _THOROUGH_UP_TO / len(problem.villages))
        thorough = with_settings(solver, effort=solver.settings.effort * share / EFFORT)
        begun = begun or first_decision(problem, made, thorough)
    elif built_in:
        begun = begun or first_decision(problem, made, solver)
    for sample in scenarios:
        scenario = replace(sample, problem=problem)
        if built_in and begun:
            playing = Intermittent() if type(made) is Adaptive else made
            plan = run_on(begun, scenario, playing, solver, decision_due(made, problem))
        else:
            plan = run(scenario, make_policy(policy), solver)
        yield Simulation(plan.routes, scenario, name_of(made))


def _groups(problem: Problem, policy: PolicyLike) -> list[list[tuple[Problem, PolicyLike]]]:
    """Return the pairs of a problem and a policy to play, in groups.

    Those of a group share a problem, and so a solver's answers.
    """
    others = [name for name in BUILT_IN if name != name_of(make_policy(policy))]
    groups: list[list[tuple[Problem, PolicyLike]]] = [
        [
            (problem, candidate)
            for candidate in (policy, *others)
            if not obstacle(make_policy(candidate), problem)
        ]
    ]
    for variant in map(problem.with_fleet, _other_fleets(problem.fleet)):
        if cut_off(variant) != cut_off(problem):  # it would look quick by serving fewer
            continue
        groups.append(
            [(variant, "truck-only" if obstacle(make_policy(policy), variant) else policy)]
        )
    return groups + [[(variant, "adaptive")] for variant in other_objectives(problem)]


def _expectation(played: list[Simulation]) -> Expectation:
    problem = played[0].scenario.problem
    ends = [sample.makespan for sample in played]
    with_damage = [sample for sample in played if sample.scenario.damaged] or played
    delivered = [
        delivery
        for sample in played
        for delivery in deliveries(problem, sample, sample.scenario.damaged)
    ]
    return Expectation(
        played[0].policy,
        problem.fleet.trucks,
        problem.fleet.drones,
        fmean(ends),
        min(ends),
        max(ends),
        problem.objective,
        fmean(sample.last_delivery for sample in with_damage),
        fmean(sample.mean_wait for sample in with_damage),
        fmean(sample.longest_wait for sample in with_damage),
        tuple(sorted((delivery.arrive, delivery.people / len(played)) for delivery in delivered)),
    )


def _other_fleets(fleet: Fleet) -> list[Fleet]:
    sizes = [(fleet.trucks + more, fleet.drones) for more in (-1, 1)]
    sizes += [(fleet.trucks, fleet.drones + more) for more in (-1, 1)]
    return [
        resized(fleet, trucks, drones)
        for trucks, drones in sizes
        if (trucks == fleet.trucks or len(helicopters(fleet)) < min(trucks, fleet.trucks))
        and 1 <= trucks <= MAX_VEHICLES
        and 0 <= drones <= MAX_VEHICLES
    ]
