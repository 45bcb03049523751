"""The search against exact answers, its lower bounds, replanning, and its largest size."""

import argparse
import json
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
from joblib import Parallel, delayed

import outrider
from benchmarks import reloads
from benchmarks.common import command, shared, timed, uniform
from outrider import Fleet, Problem, Request, Solver, Start
from tests.support.loads import loaded_problem

FLEETS = [(1, 1), (1, 2), (2, 1), (2, 2), (1, 3), (3, 1)]


def _mixed_fleet(seed: int) -> Problem:
    random = np.random.default_rng([1, seed])
    fleet = Fleet(*FLEETS[random.integers(len(FLEETS))], float(random.choice([0.25, 0.5, 1, 2, 4])))
    return uniform(int(random.integers(13, 21)), fleet, seed)


def _with_loads(seed: int) -> Problem:
    return loaded_problem(10**7 + seed, 10 + seed % 5, drones=seed // 2 % 2)


def _search_and_dp(problem: Problem, probability: float, seed: int) -> tuple[bool, bool]:
    scenario = problem.sample_damage(probability, seed=seed)
    exact, found = (
        outrider.solve(scenario, full_information=seed % 2 == 1, method=method, threads=1)
        for method in ("dp", "search")
    )
    optimum = exact.makespan * (1 + 1e-9)
    return found.makespan <= optimum, found.lower_bound <= optimum


def _against_dp(label: str, make: Callable[[int], Problem], probability: float) -> None:
    jobs = (delayed(_search_and_dp)(make(seed), probability, seed) for seed in range(200))
    equal, sound = np.sum(Parallel(-1)(jobs), axis=0)
    print(f"200 {label}: search equals dp on {equal}; {200 - sound} bounds exceed it")


def exact() -> None:
    _against_dp("mixed-fleet and RDP* instances", _mixed_fleet, 0.3)


def loads() -> None:
    _against_dp("instances with two depots, unlike trucks and reloads", _with_loads, 0.7)


def tsplib() -> None:
    for line in shared("tsplib/optima.csv").read_text().split()[1:]:
        name, optimum = line.split(",")
        region = outrider.read(shared(f"tsplib/{name}"), trucks=1)
        limit = 10 if len(region.problem.places) > 175 else None
        took, found = timed(lambda: outrider.solve(region, time_limit=limit))  # noqa: B023
        gap = found.makespan / int(optimum) - 1
        print(
            f"{name:15} {gap:.2%} above the optimum in {took:.1f} s, {'proven' if found.optimal else 'unproven'}"
        )


def gaps() -> None:
    for nodes in (200, 1000):
        proven = [
            outrider.solve(uniform(nodes, Fleet(3, 0), seed, central=True)).gap for seed in range(3)
        ]
        print(
            f"{nodes} uniform nodes, 3 trucks, central depot: proven gaps",
            *(f"{gap:.2%}" for gap in proven),
        )


def gaps_with_reloads() -> None:
    proven = [outrider.solve(reloads.case(n), effort=0.3).gap for n in range(reloads.CASES)]
    print(
        f"Proven gaps with reloads: median {median(proven):.0%}, {min(proven):.0%} to {max(proven):.0%}"
    )


def replanning() -> None:
    request = Request.from_depot(uniform(407, Fleet(3, 3)))
    cold, first = timed(lambda: Solver().solve(request))
    starts = tuple(
        Start(start.kind, tour[0]) for start, tour in zip(request.starts, first.tours, strict=True)
    )
    left = request.villages - {start.node for start in starts}
    warm = replace(request, starts=starts, villages=left, warm_start=first.tours)
    times = [
        timed(lambda v=v: Solver().solve(replace(warm, for_trucks={v})))[0]
        for v in sorted(left)[:20]
    ]
    print(
        f"replanning {len(left)} villages: median {median(times):.3f} s, slowest {max(times):.3f} s, "
        f"{cold / median(times):.0f} times quicker than from scratch"
    )


def largest() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = "".join(
            f"v{n},{x},{y}\n"
            for n, (x, y) in enumerate(np.random.default_rng(0).random((10_001, 2)))
        )
        Path(folder, "v.csv").write_text("name,x,y\n" + rows)
        done = command(
            "solve",
            Path(folder, "v.csv"),
            "--trucks",
            5,
            "--drones",
            5,
            "--time-limit",
            60,
            "--json",
        )
    found = json.loads(done.output)
    gap = found["makespan"] / found["lower_bound"] - 1
    print(
        f"10,000 villages, --time-limit 60: {done.seconds:.1f} s, {done.megabytes:.0f} MB, proven gap {gap:.1%}"
    )


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (exact, loads, tsplib, gaps, gaps_with_reloads, replanning, largest)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    outrider.solve(uniform(30, Fleet()), effort=0.01)  # loads the compiled code
    for name in parser.parse_args().parts or parts:
        parts[name]()
