"""Flight plans over SRTM: what the tests' own reader finds in them, and how long they take to make."""

import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

import numpy as np

import outrider
from benchmarks.common import shared, timed
from tests.support.aircraft import Tile, flown, plans_in
from tests.support.field import MESSY, Field
from tests.support.field_missions import ANDORRA

ENDINGS = {"ardupilot": ".waypoints", "px4": ".plan", "dji": ".kmz"}
MISSIONS = 20


def andorra(**options: object) -> outrider.Region:
    given = ANDORRA | {"elevation": shared("elevation"), "look_time": 0.5} | options
    return outrider.read(shared("villages/andorra_villages.csv"), **given)


def plans() -> None:
    """Check each autopilot's files, under `efhs` so that the drones look at all that they can."""
    tile = Tile.of_zip(shared("elevation/N42E001.hgt.zip"), 1, 42)
    for autopilot, ending in ENDINGS.items():
        with tempfile.TemporaryDirectory() as out:
            result = outrider.plan(andorra(autopilot=autopilot), "efhs", out=out, samples=0)
            paths = [path for path in plans_in(Path(out)) if path.suffix == ending]
            sorties = [flown(path, tile) for path in paths]
            extremes = [flown(path, tile, colder) for path in paths for colder in (20, -20)]
            sheets = "".join(path.read_text() for path in Path(out).glob("drone-*-stops.html"))
        looks = sum(waypoint.pause > 0 for sortie in sorties for waypoint in sortie.points)
        above = [
            height - tile.lowest(x, y) for x, y, height in (sortie.samples() for sortie in sorties)
        ]
        print(
            f"{autopilot}: {len(sorties)} sorties to {looks} of {len(result.problem.villages)} villages; "
            f"in air 20 °C colder or warmer, least clearance "
            f"{min(sortie.clearance(tile) for sortie in extremes):.0f} m, going home "
            f"{min(sortie.clearance_going_home(tile) for sortie in extremes):.0f} m; above the ground, median "
            f"{np.nanmedian(np.hstack(above)):.0f} m and most {np.nanmax(np.hstack(above)):.0f} m; longest "
            f"{max(sortie.minutes() for sortie in sorties) / ANDORRA['drone_endurance']:.0%} of the battery; "
            f"waypoints {fmean(len(sortie.points) for sortie in sorties):.0f} on average, "
            f"{max(len(sortie.points) for sortie in sorties)} at most; "
            f"{sheets.count('would outlast')} cannot return at all times; "
            f"{sheets.count('along the route, and not')} turn back along the route; "
            f"{sheets.count('no turn-back time')} have no turn-back time"
        )


def speed() -> None:
    andorra()
    for count in (60, 400, 2000):
        positions = np.random.default_rng(0).random((count, 2)) * 0.4 + (42.3, 1.3)
        with tempfile.TemporaryDirectory() as folder:
            rows = (f"v{n},{lat},{lon}\n" for n, (lat, lon) in enumerate(positions))
            (path := Path(folder, "v.csv")).write_text("name,lat,lon\n" + "".join(rows))
            over, _ = timed(lambda: outrider.read(path, elevation=shared("elevation")))
            region = outrider.read(path, trucks=3, drones=2, drone_endurance=35)
        level, _ = timed(lambda: outrider.plan(region, samples=0))  # noqa: B023
        print(
            f"{count} villages: {over:.1f} s to read and time the terrain, {over / level:.1f} times the routing"
        )


def play(seed: int) -> tuple[list[str], int]:
    warnings.simplefilter("ignore", outrider.InputWarning)
    region = andorra(
        roads=shared("roads/andorra.osm.pbf"), autopilot=list(ENDINGS)[seed % 3], wind="10,W"
    )
    with tempfile.TemporaryDirectory() as folder:
        mission = outrider.Mission.start(
            region, Path(folder, "op.db"), effort=0.1, threads=1, seed=seed
        )
        field = Field(
            mission, region.problem.sample_damage(0.3, seed=seed).damaged, MESSY, seed
        ).play()
    return field.faults, field.status.reports


def missions() -> None:
    with ProcessPoolExecutor(2) as pool:
        faults, reports = zip(*pool.map(play, range(MISSIONS)), strict=True)
    print(
        f"{MISSIONS} messy missions, {sum(reports):,} reports: faults {[found for found in faults if found]}"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", outrider.InputWarning)
    for part in sys.argv[1:] or ("plans", "speed", "missions"):
        {"plans": plans, "speed": speed, "missions": missions}[part]()
