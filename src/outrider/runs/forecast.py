"""When to expect the operation to end, under each policy and with a vehicle more or fewer."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from statistics import fmean

from outrider.engine.simulator import run
from outrider.model.errors import InputError
from outrider.model.fleet import MAX_VEHICLES, Fleet, resized
from outrider.model.parts import in_parts
from outrider.model.problem import Problem, Scenario, check_probability, has_priors
from outrider.policies.catalogue import BUILT_IN, PolicyLike, make_policy, name_of, obstacle
from outrider.runs.results import Expectation, Forecast
from outrider.solver.dispatch import Solver
from outrider.solver.settings import Settings

USUAL_PROBABILITY = 0.3
_EFFORT = 0.1


def usual_samples(problem: Problem) -> int:
    """As many as take seconds, and none for a region where one would take minutes."""
    villages = len(in_parts(problem).villages)
    return 6 if villages <= 100 else 2 if villages <= 500 else 0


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
    fleets = _fleets(problem.fleet)
    finished: list[None] = []

    def expect(fleet: Fleet) -> list[Expectation]:
        solver, variant = Solver(quick), problem.with_fleet(fleet)
        chosen = "truck-only" if obstacle(make_policy(policy), fleet) else policy
        others = [name for name in BUILT_IN if name != name_of(make_policy(chosen))]
        rows = []
        for candidate in [chosen, *others] if fleet == problem.fleet else [chosen]:
            if obstacle(make_policy(candidate), fleet):
                continue
            ends = []
            for damaged in damages:
                if settings.stopped:
                    return []
                ends.append(
                    run(Scenario(variant, damaged), make_policy(candidate), solver).makespan
                )
                finished.append(None)
                settings.report(
                    "Forecasting", len(finished) / (samples * (len(fleets) + len(others)))
                )
            name = name_of(make_policy(candidate))
            rows.append(
                Expectation(name, fleet.trucks, fleet.drones, fmean(ends), min(ends), max(ends))
            )
        return rows

    # A user's instance of a policy may keep state, so it is never run by two threads at once.
    with ThreadPoolExecutor(settings.workers if isinstance(policy, str) else 1) as pool:
        rows = [row for own in pool.map(expect, fleets) for row in own]
    return None if settings.stopped else Forecast(samples, probability, tuple(rows))


def _fleets(fleet: Fleet) -> list[Fleet]:
    sizes = [(fleet.trucks + more, fleet.drones) for more in (0, -1, 1)]
    sizes += [(fleet.trucks, fleet.drones + more) for more in (-1, 1)]
    return [
        resized(fleet, trucks, drones)
        for trucks, drones in sizes
        if 1 <= trucks <= MAX_VEHICLES and 0 <= drones <= MAX_VEHICLES
    ]
