"""Roads that may be blocked: the Ahr flood and the Noto earthquake (`real`), and small graphs (`graphs`)."""

import csv
import json
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean, stdev
from unittest.mock import patch

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import outrider
from benchmarks.common import shared, timed
from outrider.engine.operation import Operation
from outrider.policies.adaptive import road_checks
from outrider.runs.optimum import with_roads_known

CASES = {
    "Ahr": ("ahr2021", "Bad Neuenahr-Ahrweiler", "flood.geojson"),
    "Noto": ("noto2024", "Noto Airport", "landslides.geojson"),
}
OPERATION = {"trucks": 3, "drones": 2, "drone_endurance": 28, "service_time": 10}
SEEDS, DRAWS = 20, 500


@contextmanager
def timing_decisions() -> Iterator[list[float]]:
    """Note the seconds from each event to its orders, with the search for new ways."""
    seconds, advance, consult = [0.0], Operation.advance, Operation.consult

    def timed_advance(*arguments):
        taken, goes_on = timed(lambda: advance(*arguments))
        seconds.append(taken)
        return goes_on

    def timed_consult(operation, *arguments):
        if not operation.memory:
            seconds.append(0.0)
        seconds[-1] += timed(lambda: consult(operation, *arguments))[0]

    with patch.multiple(Operation, advance=timed_advance, consult=timed_consult):
        yield seconds


def play(label: str, region: outrider.Region, *, known: bool = False) -> list[float]:
    scenarios = [region.scenario(0.5, seed=seed) for seed in range(SEEDS)]
    scenarios = list(map(with_roads_known, scenarios)) if known else scenarios
    outrider.simulate(scenarios[0])  # to load the compiled code
    with timing_decisions() as seconds:
        runs = [outrider.simulate(scenario, seed=seed) for seed, scenario in enumerate(scenarios)]
    waits, cut_off = [run.mean_wait for run in runs], [t for r in runs for t in r.cut_off.values()]
    print(
        f"  {label:34} wait {fmean(waits):6.1f}, cut-off villages known at {fmean(cut_off):6.1f} "
        f"({len(cut_off) / SEEDS:.1f} a run), slowest decision {max(seconds):.2f} s",
        flush=True,
    )
    return waits


def real() -> None:
    for name, (folder, depot, risk_file) in CASES.items():
        files = shared(f"blockages/{folder}")
        options = OPERATION | {"depot": depot, "objective": "waiting"}
        options |= {"roads": files / "roads.geojson", "blocked": files / "blocked.geojson"}

        def read(places=files / "places.csv", options=options, **more) -> outrider.Region:
            return outrider.read(places, **options, **more)

        print(name)
        at_risk = read(road_risk=files / risk_file)
        found = play("trucks find the blockages", read())
        with patch.object(road_checks, "_MOST_CHECKS", 0):
            play("trucks avoid the risk, no checks", at_risk)
        scouted = play("drones also check roads", at_risk)
        play("carried drones check roads", read(road_risk=files / risk_file, carried=True))
        known = play("blockages known from the start", read(), known=True)
        gains = np.subtract(found, scouted)
        print(
            f"  Scouting saves {gains.mean():.1f} min (standard error {stdev(gains) / SEEDS**0.5:.1f}), "
            f"which is {gains.mean() / (fmean(found) - fmean(known)):.0%} of the gap."
        )


def passable_draws(nodes: int, ends: np.ndarray, chances: np.ndarray) -> Iterator[np.ndarray]:
    """Yield flags of blocked edges that leave a way from the first node to the last."""
    random = np.random.default_rng(0)
    while True:
        is_blocked = random.random(len(ends)) < chances
        tails, heads = ends[~is_blocked].T
        graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(nodes + 1,) * 2)
        parts = connected_components(graph, directed=False)[1]
        if parts[1] == parts[nodes]:
            yield is_blocked


def mean_costs(path: Path, folder: Path) -> dict[str, float]:
    """Return each policy's mean time to the last node, as the one damaged village of an instance."""
    heading, *rows = (line.split()[1:] for line in path.read_text().splitlines() if line.strip())
    nodes = int(heading[0])
    edges = [[int(u), int(v), float(cost), 1 - float(is_open)] for u, v, is_open, cost in rows]
    ends, chances = np.array([e[:2] for e in edges]), np.array([e[3] for e in edges])
    instance = {
        "nodes": [{"id": n, "junction": 1 < n < nodes} for n in range(1, nodes + 1)],
        "edges": edges,
        "damaged": [nodes],
        "fleet": {"trucks": 1, "drones": 0},
    }
    costs: dict[str, list[float]] = {"adaptive": [], "truck-only": []}
    for _, is_blocked in zip(range(DRAWS), passable_draws(nodes, ends, chances), strict=False):
        file = folder / "graph.json"
        file.write_text(json.dumps(instance | {"blocked": ends[is_blocked].tolist()}))
        region = outrider.read(file, objective="last-delivery")
        for policy, its_costs in costs.items():
            its_costs.append(outrider.simulate(region, policy, threads=1).last_delivery)
    return {policy: fmean(its_costs) for policy, its_costs in costs.items()}


def graphs() -> None:
    data, table = shared("canadian-traveller"), []
    with (data / "reference.csv").open() as file, tempfile.TemporaryDirectory() as scratch:
        print("graph, adaptive, truck-only, and published: optimistic, Anytime AO*")
        for row in csv.DictReader(file):
            ours = mean_costs(data / f"{row['graph']}.graph", Path(scratch))
            table.append([*ours.values(), float(row["optimistic"]), float(row["anytime_ao_star"])])
            print(row["graph"], *(f"{cost:6.1f}" for cost in table[-1]), flush=True)
    print("mean       ", *(f"{cost:6.1f}" for cost in np.mean(table, axis=0)))


if __name__ == "__main__":
    warnings.simplefilter("ignore", outrider.InputWarning)
    for part in sys.argv[1:] or ("real", "graphs"):
        {"real": real, "graphs": graphs}[part]()
