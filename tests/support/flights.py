"""Flights over the terrain of `hills.py`, by a drone whose times are easy to work out by hand.

It flies at 10 m/s, so a level leg of 3 km takes 300 s, and 4 s more to start and to stop. With no
terrain it flies 80 m up. The take-off then takes 80 / 2.5 seconds, and the landing 80 / 1.5 + 30.
"""

import re
import warnings

import numpy as np
import pytest
import rasterio

import outrider
from outrider.model.problem import vehicle_type
from tests.support import hills, maps

SLOW = {"drone_speed": 36}
CALM = SLOW | {"wind": "0,0"}  # any wind has the flights timed as they are flown
TAKEOFF_S, LANDING_S = 80 / 2.5, 80 / 1.5 + 30
ENDS = {"depot": (0, 0), "East": (3000, 0)}
VOID = -32768


def about_seconds(seconds, within=0.3):
    """To compare with minutes."""
    return pytest.approx(seconds / 60, abs=within / 60)


def lat_lon(x, y):
    return maps.degrees(hills.at(x, y))[::-1]


def surveyed(folder, height, step=20):
    """A GeoTIFF of the ground within 1 km of the line between the `ENDS`."""
    x, y = np.arange(-1000, 4001, step), np.arange(1000, -1001, -step)
    heights = height(x[None, :], y[:, None]) + np.zeros((len(y), len(x)))
    west, north = maps.degrees(hills.at(x[0] - step / 2, y[0] + step / 2))
    corner = rasterio.Affine(step / maps.DEGREE_M, 0, west, 0, -step / maps.DEGREE_M, north)
    profile = {"count": 1, "crs": "EPSG:4326", "dtype": "int16", "nodata": VOID}
    path = folder / "survey.tif"
    with rasterio.open(path, "w", "GTiff", len(x), len(y), transform=corner, **profile) as file:
        file.write(heights.astype("int16"), 1)
    return path


def _files(folder, places, height, areas):
    villages, options, _ = hills.files_for(folder, places, None, areas)
    del options["effort"]
    return villages, options | SLOW | ({"elevation": surveyed(folder, height)} if height else {})


def read(folder, places=ENDS, height=None, areas=(), **options):
    villages, usual = _files(folder, places, height, areas)
    return maps.read(villages, **usual | options)


def planned(folder, places=ENDS, height=None, areas=(), **options):
    ground = {"elevation": surveyed(folder, height)} if height else {}
    return hills.planned(folder, places, None, areas, **SLOW | ground | options)


def started(folder, places=ENDS, height=None, areas=(), policy="efhs", **options):
    """A mission whose clock still waits."""
    villages, usual = _files(folder, places, height, areas)
    with warnings.catch_warnings(action="ignore"):
        path, options = folder / "op.db", usual | options
        return outrider.Mission.start(villages, path, policy, wait=True, effort=0.05, **options)


def minutes(found, origin="depot", target="East", drone=None):
    """The time for a leg of the first drone, or of that with this name, in a region that was `read`."""
    problem = found.region.problem
    return vehicle_type(problem, "drone", drone).time(problem.index[origin], problem.index[target])


def left_to_trucks(found):
    return {place.id for place in found.region.problem.places if place.truck_only}


def heights(plan):
    """Of the waypoints of the first sortie."""
    return [waypoint.height for waypoint in plan.sorties[0].points]


def figures(plan):
    """What the pilot's sheet says of the last sortie, by heading."""
    rows = re.findall("<tr>(<t[hd].*?)</tr>", plan.sheet)[-2:]
    return dict(zip(*(re.findall(">([^<>]+)</t", row) for row in rows), strict=True))


def fleet_table(folder, *drones):
    """With one truck. Each drone is a name, the metres east of its base, a speed and a battery."""
    rows = [
        f'{name},drone,"{hills.position(x, 0)}",{kph},{battery}' for name, x, kph, battery in drones
    ]
    lines = ["name,kind,base,speed,endurance", "Truck,truck,depot,,", *rows]
    (folder / "fleet.csv").write_text("\n".join(lines))
    return {"fleet": folder / "fleet.csv", "drones": len(drones), "depot": "depot"}
