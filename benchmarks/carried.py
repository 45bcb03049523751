"""Drones that ride on the trucks: four real earthquakes, Andorra's roads, and the time to decide.

Choose no setting on the earthquakes: tune on generated ones. `benchmarks.planner drones` has the waits.
"""

import argparse
import warnings
from dataclasses import replace
from statistics import fmean, geometric_mean, median

from joblib import Parallel, delayed

import outrider
from benchmarks.adaptive import Timed
from benchmarks.common import shared
from benchmarks.disasters import FLEET, cases
from outrider import Fleet, Settings, Solver
from outrider.engine.simulator import run
from outrider.model.objectives import OBJECTIVES
from outrider.policies.catalogue import make_policy

ANDORRA = {"depot": "Andorra la Vella", "trucks": 2, "drones": 2, "drone_endurance": 30}


def _read(path: str, **options: object) -> outrider.Region:
    with warnings.catch_warnings(action="ignore", category=outrider.InputWarning):
        return outrider.read(shared(path), **options)


def _earthquake(disaster: str, options: dict, seed: int) -> float:
    """Return the finish with carried drones, over truck-only's."""
    path, settings = f"disasters/{disaster}.csv", {"seed": seed, "threads": 1}
    alone = _read(path, **FLEET | options | {"drones": 0})
    carried = outrider.simulate(_read(path, carried=True, **FLEET, **options), **settings)
    return carried.value / outrider.simulate(alone, **settings).value


def finish(seeds: int) -> None:
    chosen = [case for case in cases("last-return") if case.prior == "epicentre"]
    ratios = Parallel(-1)(
        delayed(_earthquake)(case.disaster, case.options, seed)
        for seed in range(seeds)
        for case in chosen
    )
    for number, case in enumerate(chosen):
        print(case.disaster, *(f"{ratio:.3f}" for ratio in ratios[number :: len(chosen)]))
    print(f"geometric mean: {geometric_mean(ratios):.3f}", flush=True)


def _sample(problem: outrider.Problem, seed: int) -> float:
    scenario, solver = problem.sample_damage(0.2, seed=seed), Solver(Settings(seed=seed, threads=1))
    ends = [
        run(scenario, make_policy(policy), solver).makespan for policy in ("adaptive", "truck-only")
    ]
    return ends[0] / ends[1]


def andorra(seeds: int) -> None:
    roads = shared("roads/andorra.osm.pbf")
    problem = _read("villages/andorra_villages.csv", roads=roads, carried=True, **ANDORRA).problem
    ratios = Parallel(-1)(delayed(_sample)(problem, seed) for seed in range(20 * seeds))
    print(f"Andorra: mean {fmean(ratios):.3f}, from {min(ratios):.2f} to {max(ratios):.2f}")


def decisions(_: int) -> None:
    """Time the decisions. A battery lasts for about eight villages, as in the earthquakes."""
    for objective in OBJECTIVES:
        for nodes in (30, 401):  # the first loads the compiled code
            problem = outrider.generate("random", nodes).problem
            unit = float(problem.network.times.mean())
            places = tuple(replace(place, service=0.04 * unit) for place in problem.places)
            fleet = Fleet(3, 3, 3, 0.2 * unit, 0.03 * unit)
            problem = replace(problem, places=places, fleet=fleet, objective=objective)
            scenario = outrider.read(problem, carried=True).problem.sample_damage(0.3)
            policy, solver = Timed(), Solver()
            run(scenario, make_policy("truck-only"), solver)
            run(scenario, policy, solver)
        print(
            f"{objective}: median {median(policy.times):.2f} s, slowest {max(policy.times):.2f} s"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (finish, andorra, decisions)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--seeds", type=int, default=1)
    asked = parser.parse_args()
    for part in asked.parts or parts:
        parts[part](asked.seeds)
