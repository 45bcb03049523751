"""Prints a digest of the routes and the crews' files of 54 seeded runs. It measures no time.

    python -m benchmarks.beside b51594c fingerprints

That shows whether a change has altered any result. Only the public interface is used.
"""

import hashlib
import itertools
import json
import random
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import outrider

OBJECTIVES = "last-return", "last-delivery", "waiting"
LOADS = {"truck_capacity": 4, "reload_time": 10}
FLEETS: dict[str, dict[str, Any]] = {
    "plain": {},
    "loads": LOADS,
    "carried": {"carried": True},
    "carried-loads": {"carried": True} | LOADS,
    "terrain": {"elevation": "N42E013.hgt", "wind": "12,NW", "roads": "roads.geojson"},
    "terrain-carried": {"elevation": "N42E013.hgt", "autopilot": "px4", "carried": True},
}
_MOST_REPORTS = 150


def write_region(folder: Path, draw: random.Random) -> Path:
    """Write villages on a grid of roads in rolling hills, and return the villages' file."""
    steps = [0.4 + 0.012 * step for step in range(9)]
    crossings = draw.sample(list(itertools.product(steps, steps)), draw.choice([9, 14, 30]))
    rows = [
        f"v{number},{42 + north:.4f},{13 + east:.4f},{draw.randint(50, 900)},{draw.randint(1, 5)}"
        for number, (north, east) in enumerate(crossings)
    ]
    (folder / "villages.csv").write_text("\n".join(["name,lat,lon,people,demand", *rows]))
    lines = [[[13 + east, 42 + north] for east in steps] for north in steps]
    lines += [[[13 + east, 42 + north] for north in steps] for east in steps]
    roads = [
        {
            "type": "Feature",
            "properties": {"highway": draw.choice(["primary", "tertiary"])},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for line in lines
    ]
    collection = {"type": "FeatureCollection", "features": roads}
    (folder / "roads.geojson").write_text(json.dumps(collection))
    waves = np.sin(np.arange(1201) / 12)
    (400 + 90 * np.add.outer(waves, waves)).astype(">i2").tofile(folder / "N42E013.hgt")
    return folder / "villages.csv"


def crew_files(folder: Path) -> Iterator[object]:
    """Yield the name and content of each file for the crews. Reports hold the pages' scripts."""
    for path in sorted(folder.iterdir()):
        if path.suffix == ".kmz":
            with zipfile.ZipFile(path) as archive:
                yield [archive.read(name) for name in archive.namelist()]
        elif path.name != "report.html":
            yield path.name, path.read_bytes()


def next_report(status: outrider.Status, damaged: set[str], late: float) -> dict[str, Any] | None:
    """Return what the crew that is due first will report, or None once everybody is home."""
    due = [order for order in status.orders if order.next is not None]
    if not due:
        return None
    order = min(due, key=lambda order: order.arrive)
    said = "damaged" if order.next in damaged else "intact"
    if order.action == "unload":
        said = "delivered"
    elif status.villages.get(order.next or "", "served") in ("served", "intact"):
        said = "arrived"
    minute = order.arrive + late
    return {"village": order.next, "status": said, "vehicle": order.vehicle, "minute": minute}


def play_mission(mission: outrider.Mission, draw: random.Random, out: Path) -> Iterator[object]:
    """Yield each status of a mission with late crews, a closure and some overrides."""
    status = mission.status()
    villages = list(status.villages)
    damaged = {village for village in villages if draw.random() < 0.4}
    mishaps = {
        3: lambda: mission.close_road(between=tuple(draw.sample(villages, 2))),
        5: lambda: mission.mark_urgent(draw.choice(villages)),
        6: lambda: mission.send("drone-1", draw.choice(villages)),
        8: lambda: mission.add_village("new", at=(42.424, 13.43)),
        9: lambda: mission.add_vehicle("drone", endurance=25),
        11: lambda: mission.hold("drone-2"),
        13: lambda: mission.resume("drone-2"),
        15: lambda: mission.undo(),
    }
    for count in range(_MOST_REPORTS):
        if (report := next_report(status, damaged, draw.choice([0, 0, 3]))) is None:
            break
        try:
            status = mishaps[count]() if count in mishaps else mission.report(**report)
        except outrider.InputError as error:
            yield str(error)
        yield status.to_dict()
        if count == 10:
            mission.export(out)
            yield from crew_files(out)


def results(verb: str, options: dict[str, Any], seed: int, folder: Path) -> Iterator[object]:
    """Yield all that one run gives."""
    draw = random.Random(seed)
    villages = write_region(folder, draw)
    files = {name: folder / options[name] for name in ("elevation", "roads") if name in options}
    options = {"trucks": 2, "drones": 2, "drone_endurance": 30, "service_time": 8} | options
    options |= files | {"seed": seed, "effort": 0.2, "threads": 1, "look_time": 1}
    if verb == "compare":
        compared = outrider.compare(villages, damage_probability=0.4, **options)
        yield from (run.routes for run in (compared.optimum, *compared.policies))
    elif verb == "plan":
        yield outrider.plan(villages, out=folder / "out", samples=2, **options).to_dict()
        yield from crew_files(folder / "out")
    else:
        mission = outrider.Mission.start(villages, folder / "op.db", timezone="UTC", **options)
        yield from play_mission(mission, draw, folder / "out")


def main() -> None:
    warnings.simplefilter("ignore", outrider.InputWarning)
    runs = itertools.product(("compare", "plan", "mission"), OBJECTIVES, FLEETS)
    for seed, (verb, objective, fleet) in enumerate(runs):
        options = FLEETS[fleet] | {"objective": objective}
        with tempfile.TemporaryDirectory() as scratch, mock.patch("time.time", lambda: 1.8e9):
            given = list(results(verb, options, seed, Path(scratch)))
        digest = hashlib.sha256(repr(given).encode()).hexdigest()[:16]
        print(f"{seed:2} {verb:8}{objective:14}{fleet:16}{len(given):4} results  {digest}")


if __name__ == "__main__":
    main()
