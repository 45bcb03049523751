"""Measures planning in shifts: waits with nights, days beside PyVRP, and the time of a decision.

With --made-up, `waits` plays generated regions in place of the earthquakes.
"""

import argparse
import math
import time
import warnings
from dataclasses import replace
from statistics import fmean, geometric_mean

import numpy as np
from joblib import Parallel, delayed

import outrider
from benchmarks.common import timed
from benchmarks.planner import EARTHQUAKES, KINDS, OBJECTIVES, earthquake, in_mode, made_up
from outrider import Fleet, Network, Place, Problem, Scenario
from outrider.model.objectives import mean_wait
from outrider.model.plans.measures import deliveries
from outrider.policies.adaptive.policy import Adaptive

SHIFT, DAY = 660, 1440
# The sun is up for all of this shift at the earthquakes, so only the shift limits the drones.
CALENDAR = {"start": "2026-06-01 07:00", "timezone": "Europe/Rome", "shift": "07:00-18:00"}
_SCALE = 100  # PyVRP's whole numbers, in each minute


class SentHome(Adaptive):
    """`adaptive` as if crews never rested. Its vehicles are still sent home in time."""

    _ignores_shifts = True


def in_shifts(scenario: Scenario, nights: str) -> Scenario:
    return Scenario(
        outrider.read(scenario.problem, nights=nights, **CALENDAR).problem, scenario.damaged
    )


def _region(name: str, seed: int) -> Scenario:
    if name in EARTHQUAKES:
        return earthquake(name)
    scenario = made_up(seed, int(name))
    slower = Network(1.6 * scenario.problem.network.times, True)
    return Scenario(replace(scenario.problem, network=slower), scenario.damaged)


def _waits(name: str, seed: int, objective: str, kind: str) -> list[float]:
    """Return the value with no rest, with nights in the field, at the base, and when sent home.

    Under `waiting`, the one with nights in the field is in working time.
    """
    warnings.simplefilter("ignore")
    scenario = in_mode(_region(name, seed), objective, kind, seed)
    field, base = in_shifts(scenario, "field"), in_shifts(scenario, "base")
    cases = (scenario, Adaptive), (field, Adaptive), (base, Adaptive), (base, SentHome)
    runs = [outrider.simulate(*case, seed=seed, threads=1) for case in cases]
    values = [run.value for run in runs]

    def worked(minute: float) -> float:
        return minute // DAY * SHIFT + minute % DAY

    made = deliveries(field.problem, runs[1], field.damaged)
    in_working_time = mean_wait([(worked(delivery.arrive), delivery.people) for delivery in made])
    values[1] = in_working_time if objective == "waiting" else worked(values[1])
    return values


def waits(asked: argparse.Namespace) -> None:
    names = ("60", "100", "150", "220") if asked.made_up else EARTHQUAKES
    jobs = [(name, seed) for name in names for seed in range(asked.seeds)]
    results = Parallel(-1)(delayed(_waits)(*job, asked.objective, asked.kind) for job in jobs)
    print("region       no rest  field  ratio (worst)   base  sent home  ratio (worst)")
    ratios = []
    for number, name in enumerate(names):
        runs = results[number * asked.seeds : (number + 1) * asked.seeds]
        free, field, base, sent = map(fmean, zip(*runs, strict=True))
        worst = max(run[1] / run[0] for run in runs), max(run[2] / run[3] for run in runs)
        ratios.append((field / free, base / sent))
        print(
            f"{name:12} {free:7.0f} {field:6.0f}  {field / free:.3f} ({worst[0]:.2f})  "
            f"{base:6.0f} {sent:10.0f}  {base / sent:.3f} ({worst[1]:.2f})"
        )
    print("geometric means:", *(f"{geometric_mean(r):.3f}" for r in zip(*ratios, strict=True)))


def _known_damage(seed: int) -> Problem:
    """Return 30 to 200 damaged villages for 1 to 3 trucks, every other case with loads."""
    draw = np.random.default_rng([35, seed])
    villages, trucks = (30, 60, 100, 150, 200)[seed % 5], 1 + seed % 3
    towns = draw.uniform(-130, 130, (10, 2))
    points = (
        towns[draw.integers(10, size=villages + 1)] + draw.normal(0, 35, (villages + 1, 2))
    ).clip(-190, 190)
    points[0] = draw.uniform(-20, 20, 2)
    places = tuple(
        Place(str(n), x, y, float(draw.integers(10, 30)), demand=float(draw.integers(1, 6)))
        for n, (x, y) in enumerate(points.tolist())
    )
    fleet = Fleet(trucks, 0, capacity=25 if seed % 2 else math.inf, reload_time=20)
    return Problem(places, Network.from_points(points), fleet)


def _pyvrp_days(problem: Problem, ours: int, seconds: float) -> int:
    """Return the fewest days for which PyVRP finds routes, with `seconds` for each number of days."""
    days = ours + 1
    while days > 1 and _pyvrp_finds(problem, days - 1, seconds):
        days -= 1
    return days


def _pyvrp_finds(problem: Problem, days: int, seconds: float) -> bool:
    from pyvrp import Client, Depot, Location, ProblemData, VehicleType, solve
    from pyvrp.stop import FirstFeasible, MaxRuntime, MultipleCriteria

    places, fleet = problem.places, problem.fleet
    has_loads = fleet.capacity < math.inf
    reload = round(_SCALE * fleet.reload_time) * has_loads  # it loads before the first trip too
    times = np.ceil(_SCALE * problem.network.times).astype(np.int64)
    vehicles = VehicleType(
        fleet.trucks * days,
        capacity=[round(min(fleet.capacity, 1e6))],
        shift_duration=_SCALE * SHIFT + reload,
        reload_depots=[0] * has_loads,
    )
    clients = [
        Client(n, [round(places[n].demand)], [], round(_SCALE * places[n].service))
        for n in sorted(problem.villages)
    ]
    locations, depots = [Location(p.x, p.y) for p in places], [Depot(0, service_duration=reload)]
    data = ProblemData(locations, clients, depots, [vehicles], [times], [times])
    stop = MultipleCriteria([MaxRuntime(seconds), FirstFeasible()])
    return solve(data, stop, collect_stats=False).best.is_feasible()


def _days(seed: int, seconds: float) -> tuple[int, int, int, float, float]:
    warnings.simplefilter("ignore")
    problem = _known_damage(seed)
    scenario = in_shifts(problem.sample_damage(1.0), "base")
    took, best = timed(lambda: outrider.solve(scenario, full_information=True, threads=1))
    ours = len(best.days)
    return (
        len(problem.villages),
        ours,
        _pyvrp_days(problem, ours, seconds),
        best.makespan % DAY,
        took,
    )


def days(asked: argparse.Namespace) -> None:
    seeds = range(asked.first, asked.first + 20)
    results = Parallel(-1)(delayed(_days)(seed, asked.seconds) for seed in seeds)
    print("villages  our days  PyVRP's  minutes of our last day  our seconds")
    for villages, ours, theirs, minutes, took in results:
        print(f"{villages:8} {ours:9} {theirs:8} {minutes:24.0f} {took:12.1f}")
    signs = [np.sign(ours - theirs) for _, ours, theirs, *_ in results]
    print(f"fewer days in {signs.count(-1)}, as many in {signs.count(0)}, more in {signs.count(1)}")


def decisions(_: argparse.Namespace) -> None:
    warnings.simplefilter("ignore")
    seconds = []

    class Timed(Adaptive):
        def decide(self, state, solver):
            began = time.perf_counter()
            orders = super().decide(state, solver)
            seconds.append(time.perf_counter() - began)
            return orders

    print("seconds at 400 villages          first  mean  slowest later")
    outrider.simulate(in_shifts(in_mode(_region("40", 1), "last-return", "loads", 1), "base"))
    for objective, kind, nights in (
        (o, k, n) for o in OBJECTIVES for k in KINDS for n in ("base", "field")
    ):
        seconds.clear()
        outrider.simulate(in_shifts(in_mode(made_up(1, 400), objective, kind, 1), nights), Timed)
        first, *later = seconds
        print(
            f"{objective:14}{kind:9}{nights:7} {first:7.2f} {fmean(later):5.3f} {max(later):6.2f}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = {part.__name__: part for part in (waits, days, decisions)}
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--made-up", action="store_true")
    parser.add_argument("--objective", choices=OBJECTIVES, default="waiting")
    parser.add_argument("--kind", choices=KINDS, default="plain")
    parser.add_argument("--seconds", type=float, default=20, help="PyVRP's, for each try")
    parser.add_argument("--first", type=int, default=0, help="the first seed of the 20 cases")
    asked = parser.parse_args()
    parts[asked.part](asked)


if __name__ == "__main__":
    main()
