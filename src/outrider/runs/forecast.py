"""What to expect of each policy and objective, and with a vehicle more or fewer."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from statistics import fmean

from outrider.engine.simulator import run
from outrider.model.errors import InputError
from outrider.model.fleet import MAX_VEHICLES, Fleet, resized
from outrider.model.measures import deliveries
from outrider.model.parts import in_parts
from outrider.model.problem import Problem, Scenario, check_probability, has_priors
from outrider.policies.catalogue import (
    BUILT_IN,
    PolicyLike,
    default_policy,
    make_policy,
    name_of,
    obstacle,
    other_objectives,
)
from outrider.runs.drone_uses import Use
from outrider.runs.results import Expectation, Forecast, Simulation
from outrider.solver.dispatch import Solver
from outrider.solver.settings import Settings

USUAL_PROBABILITY = 0.3
_EFFORT = 0.1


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


def forecast(
    problem: Problem,
    policy: PolicyLike,
    probability: float | None,
    samples: int,
    settings: Settings,
    uses: Mapping[Use, Problem] | None = None,
) -> Forecast | None:
    """All rows use the same samples. None if there are none, or the user stops the work."""
    if samples < 0:
        raise InputError(f"--samples is {samples}. Give 0 or more.")
    if not samples or not problem.fleet.trucks:
        return None
    first_seed = 1000 * settings.seed
    damages = [
        problem.sample_damage(probability, seed=first_seed + n).damaged for n in range(samples)
    ]
    quick = replace(settings, effort=_EFFORT * settings.effort, threads=1, progress=None)
    groups, uses = _groups(problem, policy), uses or {}
    usual = [own for group in groups for own in group]
    wanted = {use: (own, default_policy(own)) for use, own in uses.items()}
    further = [own for own in wanted.values() if own not in usual]
    groups += [[own] for own in further]
    total, finished = samples * sum(map(len, groups)), list[None]()

    def expect(group: list[tuple[Problem, PolicyLike]]) -> list[Expectation]:
        solver, rows = Solver(quick), []
        for variant, candidate in group:
            played = []
            for damaged in damages:
                if settings.stopped:
                    return []
                scenario, made = Scenario(variant, damaged), make_policy(candidate)
                played.append(
                    Simulation(run(scenario, made, solver).routes, scenario, name_of(made))
                )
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
