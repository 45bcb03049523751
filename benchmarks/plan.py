"""`outrider plan` with its forecast, as whole processes; and the forecast beside full simulations."""

import argparse
import resource
import tempfile
from pathlib import Path
from statistics import fmean, stdev

import numpy as np

import outrider
from benchmarks.common import command, shared, uniform


def write_villages(path: Path, count: int, seed: int = 0) -> Path:
    """Write villages spread evenly over about 55 by 55 km, with the depot in the middle."""
    points = np.random.default_rng(seed).random((count + 1, 2)) * (0.5, 0.7) + (45, 10)
    points[0] = 45.25, 10.35
    rows = (f"V{number},{lat:.5f},{lon:.5f}\n" for number, (lat, lon) in enumerate(points))
    path.write_text("name,lat,lon\n" + "".join(rows))
    return path


def arguments(case: str, folder: Path) -> tuple[object, ...]:
    if case == "andorra":
        files = shared("villages/andorra_villages.csv"), "--roads", shared("roads/andorra.osm.pbf")
        fleet = "--trucks", 3, "--drones", 2, "--drone-endurance", 30
        return *files, "--depot", "Andorra la Vella", *fleet
    usual = write_villages(folder / "villages.csv", 400), "--trucks", 4, "--drones", 3
    return (*usual, "--drone-endurance", 60) if case == "400-batteries" else usual


def _timed(*words: object) -> str:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before, seconds = used(), command(*words).seconds
    return f"{seconds:.1f} s ({used() - before:.1f} s of processor time)"


def speed(cases: list[str], folder: Path) -> None:
    few = write_villages(folder / "few.csv", 30), "--trucks", 2, "--drone-endurance", 60
    command("plan", *few, "--samples", 1, "--out", folder)  # compiles
    for case in cases:
        words = "plan", *arguments(case, folder), "--out", folder / case
        if case == "andorra":
            command(*words, "--samples", 0)  # compiles what roads need
        print(f"{case}: {_timed(*words)}; with no forecast {_timed(*words, '--samples', 0)}")


def accuracy(regions: int) -> None:
    """Print how far the forecast's mean finish is from full simulations of the same samples."""
    for villages, fleet in ((12, (1, 1)), (30, (2, 2)), (60, (3, 2))):
        errors = []
        for seed in range(regions):
            problem = uniform(villages + 1, outrider.Fleet(*fleet), seed, central=True)
            expected = outrider.plan(problem, samples=4).forecast.expectations[0].mean
            damages = (problem.sample_damage(0.3, seed=n) for n in range(4))
            errors.append(
                expected / fmean(outrider.simulate(scenario).makespan for scenario in damages) - 1
            )
        print(f"{villages} villages: {fmean(errors):+.1%}, and by region ±{stdev(errors):.1%}")


def main() -> None:
    cases = ["andorra", "400", "400-batteries"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=cases, action="append")
    parser.add_argument("--accuracy", type=int, nargs="?", const=6, metavar="REGIONS")
    asked = parser.parse_args()
    if asked.accuracy:
        return accuracy(asked.accuracy)
    with tempfile.TemporaryDirectory() as scratch:
        return speed(asked.only or cases, Path(scratch))


if __name__ == "__main__":
    main()
