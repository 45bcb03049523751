"""Missions played by crews with a truth of their own: `messy` ones, and `slow` ones on Andorra.

`reserve` plays the messy ones with a larger reserve of the battery. `days` plays missions in shifts.
"""

import sys
import tempfile
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import fmean

from outrider import Mission
from tests.support.field import Conditions, Field
from tests.support.field_days import DAY, mission_of_days
from tests.support.field_missions import ANDORRA, messy_mission, read_quietly
from tests.support.paths import shared

MESSY_MISSIONS, SLOW_MISSIONS = 200, 20
MISSIONS_OF_DAYS = 50


def andorra() -> tuple[Path, Path]:
    return shared("villages/andorra_villages.csv"), shared("roads/andorra.osm.pbf")


@cache
def andorra_region():
    villages, roads = andorra()
    return read_quietly(villages, roads=roads, **ANDORRA)


def play_messy(seed: int, **options: float) -> tuple[int, int, list[float], list[float]]:
    """Play a messy mission, and return the counts of faults and reports, the sorties, and those cut short.

    Every fourth mission is on Andorra.
    """
    with tempfile.TemporaryDirectory() as folder:
        try:
            field = messy_mission(seed, folder, None if seed % 4 else andorra(), **options)
        except Exception:
            print(f"seed {seed}: {traceback.format_exc()}", flush=True)
            return 1, 0, [], []
    for fault in field.faults:
        print(f"seed {seed}: {fault}", flush=True)
    return len(field.faults), field.status.reports, field.sorties, field.landed_out


def play_slow(case: tuple[float, bool, int]) -> dict:
    slowness, turns_back, seed = case
    region = andorra_region()
    with tempfile.TemporaryDirectory() as folder:
        mission = Mission.start(region, Path(folder, "op.db"), seed=seed, threads=1)
        conditions = Conditions((slowness, slowness), turns_back=turns_back)
        damaged = region.problem.sample_damage(0.3, seed=seed).damaged
        field = Field(mission, damaged, conditions, seed).play()
    _, expected, (earliest, latest) = [
        outlook for outlook in field.outlooks if outlook[0] <= field.now / 2
    ][-1]
    return {
        "faults": field.faults,
        "sorties": field.sorties,
        "landed out": len(field.landed_out),
        "error": expected / field.now - 1,
        "within": earliest <= field.now <= latest,
        "end": field.now,
        "new lists": field.new_lists,
    }


def messy(pool: ProcessPoolExecutor, **options: float) -> None:
    play = partial(play_messy, **options)
    faults, reports, sorties, landed_out = zip(*pool.map(play, range(MESSY_MISSIONS)), strict=True)
    flown = [share for shares in sorties for share in shares]
    print(f"{MESSY_MISSIONS} messy missions, {sum(reports):,} reports: {sum(faults)} faults")
    print(f"sorties that outlast the battery: {sum(share > 1 for share in flown)} of {len(flown)}")
    needed = [share for shares in landed_out for share in shares]
    print(
        f"landed in the field as ordered: {len(needed)}, of which "
        f"{sum(share > 1 for share in needed)} could not have got home"
    )


def slow(pool: ProcessPoolExecutor) -> None:
    for slowness, turns_back in ((1.1, False), (1.4, False), (1.4, True)):
        runs = list(
            pool.map(play_slow, [(slowness, turns_back, seed) for seed in range(SLOW_MISSIONS)])
        )
        flown, errors = (
            [share for run in runs for share in run["sorties"]],
            [run["error"] for run in runs],
        )
        print(
            f"{slowness - 1:.0%} slower, turn-back times {'obeyed' if turns_back else 'ignored'}: "
            f"{sum(share > 1 for share in flown)} of {len(flown)} sorties outlast the battery, "
            f"{sum(run['landed out'] for run in runs)} land in the field, "
            f"the longest {max(flown):.0%}; at half time the finish is off by {fmean(map(abs, errors)):.1%} "
            f"(signed {fmean(errors):+.1%}), in range {sum(run['within'] for run in runs)} of {len(runs)}; "
            f"end {fmean(run['end'] for run in runs):.0f} min; "
            f"{fmean(run['new lists'] for run in runs):.1f} lists grown by another's report; "
            f"{sum(len(run['faults']) for run in runs)} faults",
            flush=True,
        )


def play_days(case: tuple[tuple[float, float], int]) -> tuple[list[str], int, list[float]]:
    legs, seed = case
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        field = mission_of_days(seed, folder, Conditions(legs), andorra())
    return field.faults, int(field.now // DAY) + 1, list(field.overtime.values())


def days(pool: ProcessPoolExecutor) -> None:
    for legs in ((1.4, 1.4), (1.0, 1.8)):
        cases = [(legs, seed) for seed in range(MISSIONS_OF_DAYS)]
        faults, lengths, overtimes = zip(*pool.map(play_days, cases), strict=True)
        late = [minutes for mission in overtimes for minutes in mission]
        print(
            f"legs of {legs[0]} to {legs[1]} times the plan: {len(cases)} missions of {min(lengths)} to "
            f"{max(lengths)} days, {sum(map(len, faults))} faults; of {len(late)} trucks' days, "
            f"{sum(minutes > 5 for minutes in late)} end over 5 minutes late, "
            f"{sum(minutes > 30 for minutes in late)} over 30, and the latest by {max(late):.0f}",
            flush=True,
        )
        for seed, found in enumerate(faults):
            print(*(f"  seed {seed}: {fault}\n" for fault in found[:3]), sep="", end="")


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as workers:
        for part in sys.argv[1:] or ("slow", "messy"):
            {
                "messy": messy,
                "days": days,
                "slow": slow,
                "reserve": partial(messy, battery_reserve=35),
            }[part](workers)
