"""The demo's made-up mountain region, in the files that a coordinator would have."""

import json
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from outrider.basics.numbers import Floats
from outrider.formats.files import write_file
from outrider.generators.planar import planar_edges
from outrider.generators.terrain import mountains

DEPOT_NAME = "Rivergate"
OPTIONS: dict[str, Any] = {
    "trucks": 2,
    "drones": 2,
    "service_time": 15.0,
    "truck_capacity": "4 t",
    "reload_time": 20.0,
    "drone_endurance": 45.0,
    "battery_reserve": 20.0,
    "look_time": 1.0,
}
# The crews set out in the afternoon, so that the work takes two days.
CALENDAR: dict[str, Any] = {
    "start": "2026-03-02 15:00",
    "timezone": "Europe/Rome",
    "shift": "07:00-19:00",
}

_NAMES = (
    *("Alder Ford", "Birch Hollow", "Cold Spring", "Deer Pass", "Eagle Rock", "Fern Valley"),
    *("Goat Bridge", "High Meadow", "Iron Mill", "Juniper", "Kestrel Gap", "Larch End"),
    *("Moss Hill", "North Scree", "Old Quarry", "Pine Saddle", "Quiet Lake", "Red Cliff"),
)
_ORIGIN = np.array([10.0, 46.0])  # longitude and latitude
_DEGREES_PER_UNIT = np.array([0.43, 0.3])
_SEED = 3
_ROAD_COUNT = 23
_DAMAGED_COUNT = 5
_PEOPLE_PER_TONNE = 400


def demo_files() -> dict[str, str]:
    """Return the text of the villages' file and of the roads' file, by file name.

    The damage lies around an epicentre at the village that is farthest from the depot.
    """
    random = np.random.default_rng(_SEED)
    terrain = mountains(len(_NAMES) + 1, random)
    edges = planar_edges(terrain, _ROAD_COUNT, random)
    points = terrain.points
    depot = int(np.hypot(*(points - points.mean(axis=0)).T).argmin())
    epicentre = points[np.hypot(*(points - points[depot]).T).argmax()]
    damaged = np.argsort(np.hypot(*(points - epicentre).T))[:_DAMAGED_COUNT]
    names = [*_NAMES[:depot], DEPOT_NAME, *_NAMES[depot:]]
    roads = [
        _line(
            _winding(points[edge[0]], points[edge[1]], random),
            highway="secondary" if depot in edge else "tertiary",
        )
        for edge in edges
    ]
    rows = ["name,lat,lon,damaged,people,demand (t)"]
    for number, (lon, lat) in enumerate(_degrees(points)):
        people = 10 * int(random.integers(12, 110))
        needs = "," if number == depot else f"{people},{people / _PEOPLE_PER_TONNE:.1f}"
        rows.append(f"{names[number]},{lat},{lon},{'yes' if number in damaged else 'no'},{needs}")
    water = _water(points[names.index("Quiet Lake")], points[depot], random)
    features = ",\n".join(map(json.dumps, roads + water))
    return {
        "villages.csv": "\n".join(rows) + "\n",
        "roads.geojson": f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n',
    }


def _water(village: Floats, depot: Floats, random: np.random.Generator) -> list[dict[str, Any]]:
    """Return the features of a lake beside `village`, and of its river, which passes the depot."""
    turns = np.linspace(0, 2 * np.pi, 40)[:-1, None]
    radii = (0.05, 0.03) * (1 + 0.15 * np.sin(3 * turns))
    shore = village - (0.08, 0) + radii * np.hstack([np.cos(turns), np.sin(turns)])
    course = shore[len(shore) // 2], *(depot - [(0.01, 0.02), (0.55, -0.3)])
    river = np.vstack([_winding(*ends, random)[:-1] for ends in pairwise(course)])
    outline = {"type": "Polygon", "coordinates": [_degrees(np.vstack([shore, shore[0]]))]}
    return [_line(river, waterway="river"), _feature(outline, natural="water")]


def _line(points: Floats, **tags: str) -> dict[str, Any]:
    return _feature({"type": "LineString", "coordinates": _degrees(points)}, **tags)


def _feature(geometry: dict[str, Any], **tags: str) -> dict[str, Any]:
    return {"type": "Feature", "properties": tags, "geometry": geometry}


def write_demo(folder: Path) -> tuple[Path, Any]:
    """Write the files to `folder`. Return the villages' path, and the options to read it with."""
    for name, content in demo_files().items():
        write_file(folder / name, content)
    return folder / "villages.csv", OPTIONS | {
        "depot": DEPOT_NAME,
        "roads": folder / "roads.geojson",
    }


def _degrees(points: Floats) -> list[list[float]]:
    """Return the terrain's points as [longitude, latitude] pairs."""
    return list(np.round(_ORIGIN + points * _DEGREES_PER_UNIT, 5).tolist())


def _winding(start: Floats, end: Floats, random: np.random.Generator) -> Floats:
    """Return the points of a line from `start` to `end` that bends at random."""
    shares = np.linspace(0, 1, 25)[:, None]
    waves = np.sin(np.pi * shares * [2, 3, 5, 8]) @ random.normal(0, [0.03, 0.02, 0.015, 0.01])
    return np.asarray(
        start + shares * (end - start) + waves[:, None] * (end - start)[::-1] * [1, -1]
    )
