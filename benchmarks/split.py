"""Split deliveries with unlike trucks: beside a greedy dispatcher, and the time for many loads.

`known` solves Leyte's damaged towns. `unknown` plays `adaptive` on seeded regions. `lists` times
`plan` for few loads and for many.
"""

import argparse
import csv
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np
from joblib import Parallel, delayed

import outrider
from benchmarks.common import shared
from outrider import Fleet, FleetVehicle, Network, Place, Problem, Scenario
from outrider.model.objectives import OBJECTIVES

LEYTE = {"A": (0.1, (10, 5, 5, 3, 3, 0.8)), "B": (0.2, (10, 8, 8, 5, 5, 3))}  # kg a head; tonnes
_RIVALS = (
    "greedy, with all of the run's reports:",
    "greedy, with the drones' reports:",
    "greedy that tops up, with all reports:",
    "the best plan found in hindsight:",
)


def leyte(case: str) -> Scenario:
    """Return the 40 damaged towns, supplied from Ormoc City at 30 km/h."""
    per_head, tonnes = LEYTE[case]
    with shared("disasters/haiyan2013_leyte.csv").open() as file:
        rows = list(csv.DictReader(file))
    depot = next(row for row in rows if row["name"] == "Ormoc City")
    rows = [depot, *(row for row in rows if row["damaged"] == "yes" and row is not depot)]
    places = tuple(
        Place(row["pcode"], service=30, demand=per_head * people, people=people)
        for row, people in ((row, float(row["population"])) for row in rows)
    )
    points = np.array([(row["lat"], row["lon"]) for row in rows], float)
    trucks = [FleetVehicle(f"T{n}", "truck", capacity=1000 * t) for n, t in enumerate(tonnes)]
    fleet = Fleet.of(trucks, reload_time=45, split=True)
    problem = Problem(places, Network.from_lat_lon(points, speed_kph=30), fleet)
    return Scenario(problem, problem.villages)


def region(seed: int) -> Scenario:
    """Draw 30 to 60 towns, 3 to 6 unlike trucks and 1 or 2 drones. Times are minutes.

    The towns' sizes are lognormal, and the usual one needs from a fifth of a mean load to one and
    a half. In every second region the damage lies around a centre.
    """
    random = np.random.default_rng([seed, 34])
    towns = int(random.integers(30, 61))
    points = 160 * random.random((towns + 1, 2))
    tonnes = random.choice([1, 3, 5, 8, 10], int(random.integers(3, 7)))
    tonnes[:2] = 10, 3
    people = random.lognormal(0, 0.9, towns + 1)
    demands = people * tonnes.mean() * random.uniform(0.2, 1.5)
    places = tuple(
        Place(str(n), *points[n], 30, demand=float(demands[n]), people=float(people[n]))
        for n in range(towns + 1)
    )
    vehicles = [FleetVehicle(f"T{n}", "truck", capacity=float(t)) for n, t in enumerate(tonnes)]
    vehicles += [FleetVehicle(f"D{n}", "drone") for n in range(random.integers(1, 3))]
    fleet = Fleet.of(vehicles, reload_time=45, split=True)
    problem = Problem(places, Network.from_points(points), fleet)
    away = np.hypot(*(points - 160 * random.random(2)).T)
    near_centre = 0.05 + 0.85 / (1 + (away / np.median(away)) ** 6)
    hit = random.random(towns + 1) < (near_centre if seed % 2 else random.uniform(0.3, 0.7))
    return Scenario(problem, frozenset(np.flatnonzero(hit).tolist()) - {0})


def greedy(
    scenario: Scenario, reported: dict[int, float], *, tops_up: bool = False
) -> dict[str, float]:
    """Return each objective's value when a free truck goes where it can leave most for the time.

    The dispatcher learns a town's state at the time in `reported`, or when one of its trucks is
    there. Until then the town counts with the share of damage among those that are known. A truck
    reloads when it is empty. One that `tops_up` also weighs a reload before every town.
    """
    problem, reported = scenario.problem, dict(reported)
    times, fleet = problem.network.times, problem.fleet
    open_need = {town: problem.demand[town] for town in problem.villages}
    trucks = [
        {"free": 0.0, "at": 0, "load": truck.capacity, "holds": truck.capacity}
        for truck in fleet.vehicles[: fleet.trucks]
    ]
    arrivals, last_delivery, last_return = [], 0.0, 0.0
    while trucks:
        truck = min(trucks, key=lambda truck: truck["free"])
        now, here = truck["free"], truck["at"]
        if truck["load"] < 1e-9 and max(open_need.values()) > 1e-9:
            truck.update(at=0, load=truck["holds"], free=now + times[here, 0] + fleet.reload_time)
            last_return = max(last_return, now + times[here, 0])
            continue
        known = {town for town, minute in reported.items() if minute <= now}
        chance = (len(known & scenario.damaged) + 1) / (len(known) + 2)
        choices = []
        for town, need in open_need.items():
            if need > 1e-9 and (town in scenario.damaged or town not in known):
                by_base = times[here, 0] + fleet.reload_time + times[0, town]
                ways = (truck["load"], times[here, town]), (truck["holds"], by_base)
                for load, drive in ways[: 1 + tops_up]:
                    worth = min(load, need) * (1 if town in known else chance)
                    choices.append((worth / (drive + problem.service[town]), town, load, drive))
        if not choices:
            last_return = max(last_return, now + times[here, 0] if here else 0.0)
            trucks.remove(truck)
            continue
        _, town, load, drive = max(choices)
        reported[town] = min(reported.get(town, np.inf), now + drive)
        part = min(load, open_need[town])
        open_need[town] -= part
        truck.update(at=town, load=load, free=now + drive)
        if town in scenario.damaged:
            truck.update(load=load - part, free=now + drive + problem.service[town])
            arrivals.append((now + drive, problem.people[town] * part / problem.demand[town]))
            last_delivery = max(last_delivery, truck["free"])
        else:
            open_need[town] = 0.0
    minutes, people = zip(*arrivals, strict=True)
    wait = float(np.average(minutes, weights=people))
    return {"last-return": last_return, "last-delivery": last_delivery, "waiting": wait}


def known() -> None:
    outrider.solve(leyte("A").problem, effort=0.001)  # loads the compiled code
    for case in LEYTE:
        scenario = leyte(case)
        dispatched = greedy(scenario, dict.fromkeys(scenario.damaged, 0.0))
        for objective in OBJECTIVES:
            found = outrider.solve(scenario.problem, objective=objective, time_limit=10)
            print(
                f"{case} {objective:14} {found.value:6.0f}, bound {found.lower_bound:6.0f}, "
                f"greedy {dispatched[objective]:6.0f}",
                flush=True,
            )


def _beside_greedy(seed: int, objective: str) -> list[float]:
    """Return `adaptive`'s value over that of each of the `_RIVALS`."""
    scenario = region(seed)
    scenario = replace(scenario, problem=replace(scenario.problem, objective=objective))
    run = outrider.simulate(scenario, "adaptive", seed=seed, threads=1)
    by_anybody, by_drones = dict[int, float](), dict[int, float]()
    for route in run.routes:
        for visit in route.visits:
            town = scenario.problem.index[visit.node]
            for reported in (by_anybody, by_drones)[: 1 + (route.kind == "drone")] if town else ():
                reported[town] = min(reported.get(town, np.inf), visit.arrive)
    values = [
        greedy(scenario, by_anybody)[objective],
        greedy(scenario, by_drones)[objective],
        greedy(scenario, by_anybody, tops_up=True)[objective],
        outrider.solve(scenario, full_information=True, threads=1).value,
    ]
    return [run.value / value for value in values]


def unknown(regions: int = 20) -> None:
    for objective in OBJECTIVES:
        rows = Parallel(-1)(delayed(_beside_greedy)(seed, objective) for seed in range(regions))
        for rival, ratios in zip(_RIVALS, zip(*rows, strict=True), strict=True):
            print(
                f"{objective:14} over {rival:38} mean {fmean(ratios):.3f}, "
                f"from {min(ratios):.3f} to {max(ratios):.3f}",
                flush=True,
            )


def lists() -> None:
    random = np.random.default_rng(0)
    points, sizes = 42 + 0.5 * random.random((401, 2)), random.lognormal(0, 0.7, 401)
    tonnes = 10, 8, 8, 5, 5, 3
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        villages, fleet = Path(scratch, "villages.csv"), Path(scratch, "fleet.csv")
        trucks = "".join(f"T{n},truck,{t},\n" for n, t in enumerate(tonnes))
        fleet.write_text(f"name,kind,capacity,endurance\n{trucks}D,drone,,60\n")
        for objective in OBJECTIVES:
            seconds = []
            for loads in (400, 400, 3000):  # the first run loads the compiled code
                demands = sizes / sizes[1:].sum() * loads * fmean(tonnes)
                rows = (f"v{n},{y},{x},{demands[n]:.3f}\n" for n, (y, x) in enumerate(points))
                villages.write_text("name,lat,lon,demand\n" + "".join(rows))
                options = {"fleet": fleet, "service_time": 30, "reload_time": 45, "depot": "v0"}
                began = time.perf_counter()
                outrider.plan(
                    villages, out=Path(scratch, "out"), samples=0, objective=objective, **options
                )
                seconds.append(time.perf_counter() - began)
            _, few, many = seconds
            print(
                f"{objective:14} 400 loads {few:.1f} s, 3,000 loads {many:.1f} s: {many / few:.1f} times"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("known", "unknown", "lists"))
    parser.add_argument("--regions", type=int, default=20, help="for unknown")
    asked = parser.parse_args()
    {"known": known, "unknown": lambda: unknown(asked.regions), "lists": lists}[asked.part]()


if __name__ == "__main__":
    main()
