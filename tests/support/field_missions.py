"""The missions that `field` plays, by seed."""

import json
import random
import warnings
from pathlib import Path

import numpy as np

import outrider
from tests.support.demo import plain_demo_files
from tests.support.field import MESSY, Field
from tests.support.maps import geojson

ANDORRA = {
    "depot": "Andorra la Vella",
    "trucks": 3,
    "drones": 2,
    "drone_endurance": 35,
    "service_time": 10,
}
DEMO = ANDORRA | {"depot": "Rivergate", "drone_endurance": 45}

_FLEET = """name,kind,base,capacity,endurance
Alpha,truck,{0},1500,
Bravo,truck,{1},900,
Charlie,truck,{0},900,
Kite,drone,{0},,35
Lark,drone,{1},,30
"""


def read_quietly(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", outrider.InputWarning)
        return outrider.read(path, **options)


def risk_on(roads, folder, draw):
    """Write a file of twelve points on these roads that may be blocked, and return its path."""
    geometries = (feature["geometry"] for feature in json.loads(roads.read_text())["features"])
    lines = [geometry["coordinates"] for geometry in geometries if geometry["type"] == "LineString"]
    points = (np.mean(line[len(line) // 2 - 1 :][:2], axis=0).tolist() for line in lines)
    shapes = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": at}, "properties": {}}
        for at in draw.sample(list(points), 12)
    ]
    (folder / "risk.geojson").write_text(geojson(*shapes))
    return folder / "risk.geojson"


def messy_mission(
    seed, folder, andorra=None, *, carried=False, at_risk=False, conditions=MESSY, **given
):
    """Play a mission on the demo's region, or on `andorra`'s files, and return its `Field`.

    The seed also picks the fleet, the loads, the objective and the policy.
    """
    folder, draw = Path(folder), random.Random(seed)
    for name, content in plain_demo_files().items():
        (folder / name).write_text(content)
    villages, roads = andorra or (folder / "villages.csv", folder / "roads.geojson")
    options = dict(ANDORRA if andorra else DEMO, look_time=draw.choice([0, 0.5]), **given)
    if seed % 3 == 1:
        options |= {"truck_capacity": 1000, "reload_time": 15, "demand": draw.choice([300, 1300])}
    elif seed % 3 == 2:
        bases = options["depot"], "Canillo" if andorra else "Iron Mill"
        (folder / "fleet.csv").write_text(_FLEET.format(*bases))
        options |= {
            "fleet": folder / "fleet.csv",
            "reload_time": 15,
            "demand": draw.choice([400, 1000]),
        }
    objective = draw.choice(["last-return", "last-return", "waiting", "last-delivery"])
    policy = draw.choice(
        ["adaptive"] * 5 + ["regretless", "truck-only", "optimistic", "efha", "efhs"]
    )
    policy = "adaptive" if carried else policy
    options |= {"road_risk": risk_on(roads, folder, draw)} if at_risk else {}
    region = read_quietly(villages, roads=roads, carried=carried, objective=objective, **options)
    mission = outrider.Mission.start(
        region, folder / "op.db", policy, effort=0.1, threads=1, seed=seed
    )
    return Field(
        mission, region.problem.sample_damage(0.3, seed=seed).damaged, conditions, seed
    ).play()
