"""Gaps to the best-known min-max values, with LKH-3 and OR-Tools beside ours in the same run.

`quick` gives each case of up to 2,392 nodes one second, and `small` those of up to 1,173 nodes ten, on one
thread and as many at once as there are cores. `large` gives the cases above 1,173 nodes 60 s on two threads,
one after another. Needs `pip install '.[benchmark]'`.
"""

import argparse
import csv
import json
import math
import multiprocessing
from itertools import pairwise
from statistics import fmean

import outrider
from benchmarks import rivals
from benchmarks.common import ROOT, shared, timed, uniform

SMALL_NODES, MEDIUM_NODES = 1173, 2392
RECORDS = ROOT / "benchmarks" / "records"


def points_of(name: str) -> list[tuple[float, ...]]:
    rows = shared(f"minmax/{name}.tsp").read_text().partition("NODE_COORD_SECTION")[2].splitlines()
    return [tuple(map(float, row.split()[1:])) for row in rows if len(row.split()) == 3]


def recomputed(name: str, vehicles: int, tours: list[list[int]]) -> float:
    """Return the longest tour's length, from the coordinates and with none of Outrider's code."""
    points = points_of(name)
    if len(tours) > vehicles or sorted(n for tour in tours for n in tour) != list(
        range(1, len(points))
    ):
        raise ValueError(f"The tours for {name} do not visit every node once.")

    def leg(a: int, b: int) -> float:
        length = math.dist(points[a], points[b])
        return math.ceil(length / math.sqrt(10)) if name.startswith("att") else length

    return max(sum(leg(a, b) for a, b in pairwise([0, *tour, 0])) for tour in tours)


def run(job: tuple[str, str, int, dict]) -> tuple[float, list[list[int]]]:
    solver, name, vehicles, options = job
    problem = outrider.read(shared(f"minmax/{name}.tsp"), unrounded=True, trucks=vehicles).problem
    if solver != "outrider":
        rival, seconds = getattr(rivals, solver), options["time_limit"]
        return timed(lambda: rival(problem.network.times, vehicles, seconds))
    outrider.solve(uniform(30, outrider.Fleet(2, 0)), effort=0.01)  # loads the compiled code
    took, plan = timed(lambda: outrider.solve(problem, **options))
    return took, [
        [problem.index[visit.node] for visit in route.visits[1:-1]] for route in plan.routes
    ]


def keep_record(name: str, vehicles: int, value: float, tours: list[list[int]]) -> None:
    path = RECORDS / f"{name}-{vehicles}.json"
    if not path.exists() or value < json.loads(path.read_text())["makespan"]:
        RECORDS.mkdir(exist_ok=True)
        routes = [[1, *(node + 1 for node in tour), 1] for tour in tours]
        record = {"instance": name, "vehicles": vehicles, "makespan": value, "routes": routes}
        path.write_text(json.dumps(record, separators=(",", ":")) + "\n")


def table(cases: list[tuple[str, int, float]], solvers: list[str], **options: float) -> None:
    jobs = [(solver, name, vehicles, options) for name, vehicles, _ in cases for solver in solvers]
    seconds = dict.fromkeys(solvers, 0.0)
    gaps: dict[str, list[float]] = {solver: [] for solver in solvers}
    workers = max(1, outrider.Settings().workers // options["threads"])
    runs_each = 1 if "lkh" in solvers else None  # LKH-3 keeps global state
    with multiprocessing.get_context("spawn").Pool(workers, maxtasksperchild=runs_each) as pool:
        results = pool.imap(run, jobs)
        for name, vehicles, best in cases:
            line = f"{name}/{vehicles}".ljust(13)
            for solver in solvers:
                took, tours = next(results)
                seconds[solver] += took
                value = recomputed(name, vehicles, tours)
                gaps[solver].append(100 * (value / best - 1))
                line += f"  {solver} {gaps[solver][-1]:6.2f}% in {took:4.1f} s"
                if solver == "outrider" and value < best - 1e-3:
                    keep_record(name, vehicles, value, tours)
                    line += f" (record: {value:.4f} < {best})"
            print(line, flush=True)
    for solver, solver_gaps in gaps.items():
        print(
            f"{solver}: mean {fmean(solver_gaps):.2f}%, worst {max(solver_gaps):.2f}% on {len(solver_gaps)} cases, "
            f"in {seconds[solver]:.1f} s",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["quick", "small", "large"])
    parser.add_argument("--alone", action="store_true", help="without LKH-3 and OR-Tools")
    parser.add_argument("--effort", type=float, help="alone, with fixed work and no time limit")
    asked = parser.parse_args()
    with shared("minmax/best_known.csv").open() as file:
        cases = [
            (r["instance"], int(r["vehicles"]), float(r["best_known"]))
            for r in csv.DictReader(file)
        ]
    small = [case for case in cases if len(points_of(case[0])) <= SMALL_NODES]
    large = [case for case in cases if case not in small]
    medium = [case for case in large if len(points_of(case[0])) <= MEDIUM_NODES]
    tables = [
        ("quick", small, ["lkh"], 1, 1),
        ("quick", medium, [], 1, 1),
        ("small", small, ["lkh", "or_tools"], 10, 1),
        ("large", large, [], 60, 2),
    ]
    for name, table_cases, others, seconds, threads in tables:
        if asked.only not in (None, name):
            continue
        if not asked.effort:
            solvers = ["outrider", *([] if asked.alone else others)]
            table(table_cases, solvers, time_limit=seconds, threads=threads)
        elif asked.only or name != "quick":  # with fixed work, its cases would come up twice
            table(table_cases, ["outrider"], effort=asked.effort, threads=1)


if __name__ == "__main__":
    main()
