"""Replays five real disasters under each objective, with and without a prior.

Choose no setting on them: tune on generated earthquakes.
"""

import argparse
import csv
import math
import warnings
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

from joblib import Parallel, delayed

import outrider
from benchmarks.common import shared
from outrider.model.objectives import OBJECTIVES

FLEET = {"trucks": 3, "truck_speed": 20, "service_time": 10}
FLEET |= {"drones": 3, "drone_speed": 60, "drone_endurance": 35}
MEASURES = "mean_wait", "longest_wait", "last_delivery", "makespan"

# The least mean waits in minutes that were known beforehand, with the damage known.
BEST_KNOWN = {"irpinia1980": 188, "norcia2016": 421, "umbria1997": 200, "laquila2009": 222}
_KM_OFF, _KM_PER_DEGREE = 40, 111.2
_DIRECTIONS = {"north": (1, 0), "east": (0, 1), "south": (-1, 0), "west": (0, -1)}


class Case(NamedTuple):
    disaster: str
    objective: str
    prior: str
    options: dict[str, Any]


def cases(objective: str) -> list[Case]:
    """List each disaster with each prior. Wrong priors are tried only under waiting.

    That is where the priors matter most.
    """
    found = []
    with shared("disasters/events.csv").open() as file:
        for event in csv.DictReader(file):
            lat, lon = float(event["epicentre_lat"]), float(event["epicentre_lon"])
            centres = {"epicentre": (lat, lon)}
            for name, (north, east) in _DIRECTIONS.items() if objective == "waiting" else ():
                degrees = _KM_OFF / _KM_PER_DEGREE
                moved = lat + north * degrees, lon + east * degrees / math.cos(math.radians(lat))
                centres[f"{_KM_OFF} km {name}"] = moved
            priors: dict[str, dict[str, Any]] = {"no prior": {}}
            for name, centre in centres.items():
                priors[name] = {"epicentre": centre, "magnitude": float(event["magnitude"])}
            if (disaster := event["file"].removesuffix(".csv")) == "norcia2016":
                priors["ShakeMap"] = {"hazard": shared("hazard/norcia2016_cont_mmi.json")}
            depot = {"depot": event["depot"]}
            found += [
                Case(disaster, objective, name, prior | depot) for name, prior in priors.items()
            ]
    return [*found, Case("haiyan2013_leyte", objective, "no prior", {})]


def replay(case: Case, seed: int, effort: float) -> list[float]:
    """Return the `MEASURES` of `adaptive`'s run or, for "damage known", of the best plan found."""
    path = shared(f"disasters/{case.disaster}.csv")
    with warnings.catch_warnings(action="ignore", category=outrider.InputWarning):
        region = outrider.read(path, objective=case.objective, **FLEET, **case.options)
    settings = {"seed": seed, "effort": effort, "threads": 1}
    if case.prior == "damage known":
        result = outrider.solve(region, full_information=True, **settings)
    else:
        result = outrider.simulate(region, "adaptive", **settings)
    return [getattr(result, name) for name in MEASURES]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("objectives", nargs="*", default=OBJECTIVES)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--effort", type=float, default=1)
    asked = parser.parse_args()
    chosen = [case for objective in asked.objectives for case in cases(objective)]
    chosen += [case._replace(prior="damage known") for case in chosen if case.prior == "no prior"]
    chosen.sort(key=lambda case: case[:2])
    jobs = (delayed(replay)(case, n, asked.effort) for case in chosen for n in range(asked.seeds))
    results = Parallel(-1, return_as="generator")(jobs)
    ratios: dict[str, list[float]] = {}
    print(f"{'minutes':45}", *(f"{name:>13}" for name in MEASURES))
    for case in chosen:
        runs = [next(results) for _ in range(asked.seeds)]
        means = [fmean(values) for values in zip(*runs, strict=True)]
        print(
            f"{case[0]:17}{case[1]:15}{case[2]:13}",
            *(f"{mean:13.0f}" for mean in means),
            flush=True,
        )
        if case.objective == "waiting" and case.disaster in BEST_KNOWN:
            ratios.setdefault(case.prior, []).append(means[0] / BEST_KNOWN[case.disaster])
    for prior, prior_ratios in ratios.items():
        print(
            f"waiting, {prior}: {geometric_mean(prior_ratios):.3f} times the best known, on {len(prior_ratios)}"
        )


if __name__ == "__main__":
    main()
