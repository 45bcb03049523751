"""Made-up terrain under the maps of `maps.py`, and plans over it."""

import warnings
from typing import NamedTuple

import numpy as np

import outrider
from tests.support import maps
from tests.support.aircraft import Tile, flown, plans_in

# The maps' origin is the corner of the tile, so these lie well inside it.
X, Y = 30_000, 30_000


def at(x, y):
    return X + x, Y + y


def position(x, y):
    return "{1},{0}".format(*maps.degrees(at(x, y)))


def tile_of(height):
    """Return a tile's heights from the function `height` of metres east and north of (X, Y)."""
    steps = np.linspace(0, maps.DEGREE_M, 1201)
    heights = height(steps[None, :] - X, steps[::-1, None] - Y) + np.zeros((1201, 1201))
    return heights.astype(">i2")


def flat(x, y):
    return 200


def ridge(x, y, height=600):
    """Return the height of a ridge that runs from north to south, halfway to the village East."""
    return 200 + np.maximum(0, height - np.abs(x - 2000) * 0.6)


class Planned(NamedTuple):
    result: outrider.Plan
    said: str
    out: object
    tile: Tile

    @property
    def sorties(self):
        return [flown(path, self.tile) for path in plans_in(self.out)]

    @property
    def sheet(self):
        return " ".join(next(self.out.glob("drone-1*-stops.html")).read_text().split())

    @property
    def seen(self):
        return {
            v.node for route in self.result.routes if route.kind == "drone" for v in route.visits
        }


def files_for(folder, places, height=None, areas=()):
    """Write the input files, and return the villages' path, the options, and the tile or None."""
    (folder / "v.csv").write_text(maps.table({name: at(*spot) for name, spot in places.items()}))
    options, tile = {"trucks": 1, "drones": 1, "drone_endurance": 60, "effort": 0.05}, None
    if height:
        heights = tile_of(height)
        (folder / "N00E020.hgt").write_bytes(heights.tobytes())
        options["elevation"], tile = folder / "N00E020.hgt", Tile(heights, 20, 0)
    if areas:
        (folder / "no-fly.geojson").write_text(maps.geojson(*areas))
        options["no_fly"] = folder / "no-fly.geojson"
    return folder / "v.csv", options, tile


def planned(folder, places, height=None, areas=(), **options):
    """Plan over this terrain under `efhs`, so that the drones look at every village they can."""
    villages, usual, tile = files_for(folder, places, height, areas)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = outrider.plan(villages, "efhs", out=folder / "out", samples=0, **usual | options)
    faults = outrider.check(result.problem, result)  # its trucks set out later
    assert not [fault for fault in faults if "drone" in fault.lower() or "battery" in fault]
    return Planned(
        result, " ".join(str(warning.message) for warning in caught), folder / "out", tile
    )


def area(x0, y0, x1, y1, **tags):
    return maps.box(*at(x0, y0), *at(x1, y1), **tags)


def metres(sortie):
    """Return the sortie's samples as metres east and north of (X, Y)."""
    lon, lat, _ = sortie.samples()
    return (lon - 20) * maps.DEGREE_M - X, lat * maps.DEGREE_M - Y
