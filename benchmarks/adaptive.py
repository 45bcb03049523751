"""The adaptive policy against the five published ones, and the time of its decisions.

None of these graphs or seeds was used to tune it. The Italian data were, with other seeds: its model
of clustered damage and the direction in which trucks start were chosen on them.
"""

import argparse
import tempfile
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

import numpy as np
from joblib import Parallel, delayed

import outrider
from benchmarks.common import shared, timed, uniform
from outrider import Fleet, Network, Place, Problem, Row, Solver
from outrider.basics.choices import Objective
from outrider.engine.simulator import run
from outrider.model.objectives import OBJECTIVES
from outrider.policies.catalogue import BUILT_IN, PUBLISHED, make_policy
from outrider.studies.tables import grouped


def _study(suite: str) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        if "=" in suite:
            Path(folder, "suite.toml").write_text(suite)
            suite = str(Path(folder, "suite.toml"))
        took, rows = timed(lambda: outrider.study(suite, out=folder))
    ratios = [row.competitive_ratio for row in rows if row.policy == "adaptive"]
    print(f"{len(ratios)} runs of adaptive: mean {fmean(ratios):.4f}; the study took {took:.0f} s")
    return rows


def _print_means(label: str, rows: Iterable[Row]) -> None:
    means = {
        name: fmean(r.competitive_ratio for r in policy_rows)
        for name, policy_rows in grouped(rows, lambda r: r.policy).items()
    }
    best = min(PUBLISHED, key=means.__getitem__)
    share = (means["adaptive"] - 1) / (means[best] - 1)
    print(
        f"{label}: adaptive {means['adaptive']:.3f}, {best} {means[best]:.3f}, excess {share:.2f} times that",
        flush=True,
    )


def large() -> None:
    rows = _study("large")
    for alpha, alpha_rows in sorted(grouped(rows, lambda r: r.alpha).items()):
        _print_means(
            f"RANDOM at 0.3, α = {alpha:g}",
            (r for r in alpha_rows if (r.graph_class, r.damage_probability) == ("random", 0.3)),
        )
        _print_means(f"LARGE, α = {alpha:g}", alpha_rows)
    print(
        f"highest drone impact: {max(r.drone_impact for r in rows if r.policy == 'adaptive'):.9f}"
    )


def small() -> None:
    for fleet, fleet_rows in sorted(
        grouped(_study("small"), lambda r: (r.trucks, r.drones)).items()
    ):
        _print_means(f"SMALL, fleet {fleet}", fleet_rows)


def wider() -> None:
    """Run 400 more graphs, since RANDOM's 80 leave the means at the low speeds noisy."""
    rows = _study("sizes = [13, 15, 18, 21]\ngraphs = 100\nalphas = [0.25, 0.5]\nseed = 1")
    for alpha, alpha_rows in sorted(grouped(rows, lambda r: r.alpha).items()):
        _print_means(f"400 more graphs at 0.3, α = {alpha:g}", alpha_rows)


def _ends(villages: str, seed: int, probability: float | None, options: dict) -> dict[str, float]:
    warnings.simplefilter("ignore", outrider.InputWarning)
    scenario = outrider.read(shared(villages), **options).scenario(probability, seed=seed)
    solver = Solver(outrider.Settings(seed=seed, threads=1))
    return {name: run(scenario, make_policy(name), solver).makespan for name in BUILT_IN}


def real() -> None:
    italy = {"depot": "Rieti", "trucks": 3, "drones": 3}
    andorra = {
        "depot": "Andorra la Vella",
        "roads": shared("roads/andorra.osm.pbf"),
        "trucks": 3,
        "drones": 2,
    }
    cases = {
        f"Italy, α = {a}": ("villages/italy2016.csv", None, italy | {"alpha": a}) for a in (1, 2, 4)
    }
    cases["Andorra"] = "villages/andorra_villages.csv", 0.3, andorra
    cases["Andorra, 30 min a battery, 10 to unload"] = (
        *cases["Andorra"][:2],
        andorra | {"drone_endurance": 30, "service_time": 10},
    )
    jobs = [
        delayed(_ends)(file, seed, *rest) for file, *rest in cases.values() for seed in range(5)
    ]
    results = Parallel(-1, return_as="generator")(jobs)
    for label in cases:
        runs = [next(results) for _ in range(5)]
        print(
            f"{label}, mean minutes:",
            *(f"{name} {fmean(ends[name] for ends in runs):.0f}" for name in BUILT_IN),
            flush=True,
        )


def _with_loads(seed: int, drones: int) -> outrider.Scenario:
    """Draw 15 to 60 villages, one or two depots, and 1.5 to 4 loads of damage for each truck."""
    random, probability = np.random.default_rng([8, seed]), (0.2, 0.5, 0.8)[seed % 3]
    depots, trucks = 1 + seed % 2, int(random.integers(2, 4))
    points = random.random((depots + random.choice([15, 30, 60]), 2))
    demands = random.integers(1, 11, len(points)).tolist()
    capacity = max(10, round(sum(demands) * probability / trucks / random.uniform(1.5, 4)))
    kinds = enumerate(Fleet(trucks, drones).kinds)
    vehicles = [outrider.FleetVehicle(f"V{n}", kind, str(n % depots)) for n, kind in kinds]
    places = tuple(Place(str(n), service=0.02, demand=demand) for n, demand in enumerate(demands))
    fleet = Fleet.of(vehicles, capacity=capacity, reload_time=0.05)
    problem = Problem(places, Network.from_points(points), fleet)
    return problem.sample_damage(probability, seed=seed)


def _leyte(drones: int) -> outrider.Scenario:
    trucks = ["Alpha,truck,City of Maasin,30000,", *(f"T{n},truck,Ormoc City,50000," for n in "12")]
    flying = ["Kite,drone,City of Maasin,,90", "Hawk,drone,Ormoc City,,90"][:drones]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        table = Path(folder, "fleet.csv")
        table.write_text("\n".join(["name,kind,base,capacity,endurance", *trucks, *flying]))
        options = {"columns": {"demand": "housing units"}, "service_time": 20, "reload_time": 30}
        path = shared("disasters/haiyan2013_leyte.csv")
        return outrider.read(path, fleet=table, **options).scenario()


def _impacts(scenario: outrider.Scenario) -> dict[str, float]:
    result = outrider.compare(scenario, threads=1, effort=0.2)
    impacts = {run.policy: run.drone_impact for run in result.policies}
    return impacts | {"damage known": result.optimum.makespan / result["truck-only"].makespan}


def loads() -> None:
    for drones in (0, 2):
        samples = [_with_loads(seed, drones) for seed in range(30)]
        for label, scenarios in (("30 random regions", samples), ("Leyte", [_leyte(drones)])):
            runs = Parallel(-1)(delayed(_impacts)(scenario) for scenario in scenarios)
            means = (f"{name} {fmean(run[name] for run in runs):.2f}" for name in runs[0])
            print(f"{label}, {drones} drones, over truck-only:", *means, flush=True)


class Timed:
    def __init__(self) -> None:
        self.policy, self.times = make_policy("adaptive"), []

    def decide(self, state: outrider.State, solver: Solver) -> outrider.Orders:
        took, orders = timed(lambda: self.policy.decide(state, solver))
        self.times.append(took)
        return orders


def decisions() -> None:
    for objective in OBJECTIVES:
        for nodes in (8, 30):  # loads the compiled code
            _decisions(objective, nodes, Fleet())
        for nodes, fleet in ((21, Fleet(1, 1)), (21, Fleet(3, 3)), (401, Fleet(3, 3))):
            print(_decisions(objective, nodes, fleet), flush=True)


def _decisions(objective: Objective, nodes: int, fleet: Fleet) -> str:
    scenario = replace(uniform(nodes, fleet), objective=objective).sample_damage(0.3)
    policy, solver, once = Timed(), Solver(), ""
    if objective == "last-return":
        tours, _ = timed(lambda: run(scenario, make_policy("truck-only"), solver))
        once = f", after {tours:.2f} s once for the truck-only tours"
    run(scenario, policy, solver)
    return (
        f"{objective}, {nodes} nodes, {fleet.trucks} + {fleet.drones} vehicles: median decision "
        f"{1000 * median(policy.times):.0f} ms, slowest {1000 * max(policy.times):.0f} ms{once}"
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (large, small, wider, real, loads, decisions)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    for part in parser.parse_args().parts or parts:
        parts[part]()
