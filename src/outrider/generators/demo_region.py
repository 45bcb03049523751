"""A made-up mountain region, in the files that a coordinator would have."""

import json

import numpy as np

from outrider.generators.planar import planar_edges
from outrider.generators.terrain import mountains
from outrider.model.numbers import Floats

DEPOT_NAME = "Rivergate"
_NAMES = (
    *("Alder Ford", "Birch Hollow", "Cold Spring", "Deer Pass", "Eagle Rock", "Fern Valley"),
    *("Goat Bridge", "High Meadow", "Iron Mill", "Juniper", "Kestrel Gap", "Larch End"),
    *("Moss Hill", "North Scree", "Old Quarry", "Pine Saddle", "Quiet Lake", "Red Cliff"),
)
_ORIGIN, _DEGREES_PER_UNIT = np.array([10.0, 46.0]), np.array([0.43, 0.3])
_SEED, _ROADS, _DAMAGED = 3, 23, 5


def demo_files() -> dict[str, str]:
    """The damage lies around an epicentre in the region's farthest corner."""
    random = np.random.default_rng(_SEED)
    terrain = mountains(len(_NAMES) + 1, random)
    edges = planar_edges(terrain, _ROADS, random)
    points = terrain.points
    depot = int(np.hypot(*(points - points.mean(axis=0)).T).argmin())
    epicentre = points[np.hypot(*(points - points[depot]).T).argmax()]
    damaged = np.argsort(np.hypot(*(points - epicentre).T))[:_DAMAGED]
    names = [*_NAMES[:depot], DEPOT_NAME, *_NAMES[depot:]]
    rows = ["name,lat,lon,damaged"]
    for number, (lon, lat) in enumerate(_degrees(points)):
        rows.append(f"{names[number]},{lat},{lon},{'yes' if number in damaged else 'no'}")
    roads = [
        {
            "type": "Feature",
            "properties": {"highway": "secondary" if depot in edge else "tertiary"},
            "geometry": {
                "type": "LineString",
                "coordinates": _degrees(_winding(points[edge[0]], points[edge[1]], random)),
            },
        }
        for edge in edges
    ]
    features = ",\n".join(map(json.dumps, roads))
    return {
        "villages.csv": "\n".join(rows) + "\n",
        "roads.geojson": f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n',
    }


def _degrees(points: Floats) -> list[list[float]]:
    return list(np.round(_ORIGIN + points * _DEGREES_PER_UNIT, 5).tolist())


def _winding(start: Floats, end: Floats, random: np.random.Generator) -> Floats:
    shares = np.linspace(0, 1, 25)[:, None]
    waves = np.sin(np.pi * shares * [2, 3, 5, 8]) @ random.normal(0, [0.03, 0.02, 0.015, 0.01])
    return np.asarray(
        start + shares * (end - start) + waves[:, None] * (end - start)[::-1] * [1, -1]
    )
