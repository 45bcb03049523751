"""Judges `adaptive` under each objective: with no loads, with loads, and with carried drones.

    python -m benchmarks.beside b51594c planner            # the quality, beside an earlier commit
    python -m benchmarks.beside b51594c planner speed      # the time of a run at 400 villages
    python -m benchmarks.planner drones forecast

Tune on `--regions made-up`, and leave the other regions for judging. Only the public interface is
used, so that any release can run this.
"""

import argparse
import csv
import json
import math
import random
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean, variance

import numpy as np

import outrider
from benchmarks.common import command, shared
from outrider import Fleet, Network, Place, Problem, Scenario

OBJECTIVES = "last-return", "last-delivery", "waiting"
KINDS = "plain", "loads", "carried"
EARTHQUAKES = "irpinia1980", "norcia2016", "umbria1997", "laquila2009"
SEEDS = {"graphs": 100, "demo": 40, "andorra": 16, "earthquakes": 8, "made-up": 8}
GRAPH_CLASSES = "random", "1-center", "2-center", "coastal", "mountain"
FLEET = {"trucks": 3, "truck_speed": 20, "service_time": 10}
FLEET |= {"drones": 3, "drone_speed": 60, "drone_endurance": 35}


@cache
def earthquake(name: str, **changed: int) -> Scenario:
    with shared("disasters/events.csv").open() as file:
        event = next(row for row in csv.DictReader(file) if row["file"] == f"{name}.csv")
    hazard = {
        "epicentre": (float(event["epicentre_lat"]), float(event["epicentre_lon"])),
        "magnitude": float(event["magnitude"]),
    }
    path = shared(f"disasters/{name}.csv")
    return outrider.read(path, depot=event["depot"], **FLEET | changed, **hazard).scenario()


@cache
def _andorra() -> Problem:
    options = {"trucks": 2, "drones": 2, "drone_endurance": 30, "service_time": 10}
    villages, roads = shared("villages/andorra_villages.csv"), shared("roads/andorra.osm.pbf")
    return outrider.read(villages, roads=roads, depot="Andorra la Vella", **options).problem


@cache
def _demo() -> Problem:
    options = {"trucks": 2, "drones": 2, "drone_endurance": 45, "service_time": 15}
    with tempfile.TemporaryDirectory() as folder:
        command("demo", "--out", folder)
        villages, roads = Path(folder, "villages.csv"), Path(folder, "roads.geojson")
        return outrider.read(villages, roads=roads, depot="Rivergate", **options).problem


def made_up(seed: int, villages: int) -> Scenario:
    """Return an earthquake among clustered villages. Two in three come with a rough prior."""
    draw = np.random.default_rng([31, seed])
    side = math.sqrt(villages) * draw.uniform(10, 20)  # in minutes of driving
    towns = draw.random((12, 2)) * side
    points = towns[draw.integers(12, size=villages + 1)]
    points = points + draw.normal(0, side / 7, points.shape)
    centre, reach = draw.uniform(0.25, 0.75, 2) * side, draw.uniform(0.15, 0.4) * side
    guessed = centre + draw.normal(0, 0.08 * side, 2)
    true, prior = (1 / (1 + (np.hypot(*(points - c).T) / reach) ** 4) for c in (centre, guessed))
    places = tuple(
        Place(str(n), service=10.0 * bool(n), damage_probability=chance if seed % 3 else None)
        for n, chance in enumerate(prior.tolist())
    )
    damaged = set(np.flatnonzero(draw.random(len(points)) < 0.85 * true).tolist()) - {0}
    problem = Problem(places, Network.from_points(points), Fleet(3, 3, 3, 35, 5))
    return Scenario(problem, frozenset(damaged))


def _scenario(region: str, seed: int) -> Scenario:
    if region == "earthquakes":
        return earthquake(EARTHQUAKES[seed % 4])
    if region == "made-up":
        return made_up(seed, (50, 90, 140, 200)[seed % 4])
    if region == "graphs":
        trucks, drones = ((1, 1), (2, 2), (1, 2), (3, 2))[seed % 4]
        fleet = {"trucks": trucks, "drones": drones, "alpha": (1, 2, 4)[seed % 3]}
        nodes = (13, 15, 18, 21, 15, 13, 18)[seed % 7]
        problem = outrider.generate(GRAPH_CLASSES[seed % 5], nodes, seed=seed, **fleet).problem
    else:
        problem = _demo() if region == "demo" else _andorra()
    while not (scenario := problem.sample_damage(0.3, seed=seed)).damaged:
        seed += 1000
    return scenario


def in_mode(scenario: Scenario, objective: str, kind: str, seed: int) -> Scenario:
    """With loads, each truck needs about two and a half for its share of the damage."""
    problem, draw = scenario.problem, random.Random(seed)
    demands = [draw.randint(1, 5) * (kind == "loads") for _ in problem.places]
    places = tuple(
        replace(place, demand=float(demand) * (number in problem.villages))
        for number, (place, demand) in enumerate(zip(problem.places, demands, strict=True))
    )
    fleet = problem.fleet
    if kind == "loads":
        capacity = max(5, round(3 * len(scenario.damaged) / fleet.trucks / 2.5))
        reload_time = float(problem.network.times.mean()) / 4
        fleet = replace(fleet, capacity=capacity, reload_time=reload_time)
    problem = replace(problem, places=places, fleet=fleet, objective=objective)
    if kind == "carried":
        problem = outrider.read(problem, carried=True).problem
    return Scenario(problem, scenario.damaged)


def _play(scenario: Scenario, seed: int) -> tuple[float, float]:
    """Return the objective's value, and the processor's seconds."""
    began = time.process_time()
    value = outrider.simulate(scenario, "adaptive", seed=seed, threads=1).value
    return value, time.process_time() - began


def _modes(asked: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """Yield each objective and kind, once its code has been compiled."""
    for objective, kind in product(asked.objectives, asked.kinds):
        for villages in (12, 30):
            _play(in_mode(made_up(1, villages), objective, kind, 0), 0)
        yield objective, kind


def _print_runs(mode: str, region: str, runs: list[tuple[float, float]]) -> None:
    values, seconds = [float(f"{value:.5g}") for value, _ in runs], sum(took for _, took in runs)
    row = {"mode": mode, "region": region, "seconds": round(seconds, 2), "values": values}
    print(json.dumps(row), flush=True)


def quality(asked: argparse.Namespace) -> None:
    for objective, kind in _modes(asked):
        for region in asked.regions:
            seeds = range(math.ceil(SEEDS[region] * asked.seeds))
            runs = [_play(in_mode(_scenario(region, n), objective, kind, n), n) for n in seeds]
            _print_runs(f"{objective}, {kind}", region, runs)


def speed(asked: argparse.Namespace) -> None:
    for objective, kind in _modes(asked):
        runs = [_play(in_mode(made_up(n, 400), objective, kind, n), n) for n in (100, 102)]
        _print_runs(f"{objective}, {kind}", "400 villages", runs)


def drones(_: argparse.Namespace) -> None:
    """Print the mean wait with carried drones, over that with none, for five seeds."""
    ratios = []
    for name in EARTHQUAKES:
        carried = in_mode(earthquake(name), "waiting", "carried", 0)
        alone = in_mode(earthquake(name, drones=0), "waiting", "plain", 0)
        waits = [[_play(case, seed)[0] for seed in range(5)] for case in (carried, alone)]
        ratios.append(fmean(waits[0]) / fmean(waits[1]))
        each = " ".join(f"{a / b:.3f}" for a, b in zip(*waits, strict=True))
        print(
            f"{name}: {fmean(waits[0]):.1f} over {fmean(waits[1]):.1f}, {ratios[-1]:.3f} ({each})"
        )
    print(f"geometric mean: {geometric_mean(ratios):.3f}")


def forecast(_: argparse.Namespace) -> None:
    """Print the time of `plan` with loads and with carried drones, over that with neither."""
    fleet = "--trucks 2 --drones 2 --drone-endurance 45 --service-time 10 --threads 1"
    extras = {"loads": "--truck-capacity 20 --reload-time 20", "carried": "--carried"}
    with tempfile.TemporaryDirectory() as folder:

        def seconds(villages: int, extra: str) -> float:
            draw, path = random.Random(villages), Path(folder, "villages.csv")
            rows = (
                f"v{n},{42.5 + draw.uniform(-0.15, 0.15)},{13 + draw.uniform(-0.15, 0.15)},"
                f"{draw.randint(1, 5)}"
                for n in range(villages)
            )
            path.write_text("\n".join(["name,lat,lon,demand", "Depot,42.5,13,0", *rows]))
            words = f"{fleet} {extra}".split()
            return command("plan", path, "--out", Path(folder, "plan"), *words).seconds

        for extra in extras.values():  # compiles
            seconds(25, extra)
        for villages in (20, 100, 400):
            plain = seconds(villages, "")
            ratios = (f"{kind} {seconds(villages, extras[kind]) / plain:.1f}" for kind in extras)
            print(f"{villages} villages: {plain:.1f} s; times that with", *ratios, flush=True)


def side_by_side(earlier: str, present: str) -> str:
    """Return a table of the present values over the earlier ones. Each region counts alike."""
    old = {(row["mode"], row["region"]): row for row in map(json.loads, earlier.splitlines())}
    modes = defaultdict(list)
    for row in map(json.loads, present.splitlines()):
        if before := old.get((row["mode"], row["region"])):
            pairs = zip(row["values"], before["values"], strict=False)
            logs = [math.log(new / then) for new, then in pairs]
            quicker = before["seconds"] / len(before["values"]) / (row["seconds"] / len(logs))
            modes[row["mode"]].append((row["region"], logs, quicker))
    lines, ratios = ["Each region has the ratio of the values, and the speed-up in brackets."], []
    for mode, rows in modes.items():
        ratios.append(math.exp(fmean(fmean(logs) for _, logs, _ in rows)))
        error = math.sqrt(sum(variance(logs) / len(logs) for _, logs, _ in rows)) / len(rows)
        cells = (f"{name} {math.exp(fmean(logs)):.3f} ({x:.1f})" for name, logs, x in rows)
        lines.append(f"{mode:23} {ratios[-1]:.3f} ± {error:.3f}   " + "  ".join(cells))
    return "\n".join([*lines, f"geometric mean: {geometric_mean(ratios):.3f}"])


if __name__ == "__main__":
    warnings.simplefilter("ignore", outrider.InputWarning)
    parts = {part.__name__: part for part in (quality, speed, drones, forecast)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["quality"], help=", ".join(parts))
    parser.add_argument("--objectives", nargs="+", default=OBJECTIVES, choices=OBJECTIVES)
    parser.add_argument("--kinds", nargs="+", default=KINDS, choices=KINDS)
    parser.add_argument("--regions", nargs="+", default=list(SEEDS)[:-1], choices=SEEDS)
    parser.add_argument("--seeds", type=float, default=1, help="a multiple of the usual number")
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments)
