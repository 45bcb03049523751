"""Exported plans, flown over SRTM by a reader of the tests' own."""

from itertools import product

import numpy as np
import pytest
from pymavlink import mavwp

import outrider
from tests.support import hills
from tests.support.aircraft import Tile, flown, items_of, plans_in
from tests.support.paths import shared

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

OPTIONS = {
    "ardupilot": {"wind": "15,NW"},
    "px4": {"altitude": 60},
    "dji": {"max_height": 1200},
}


def andorra(folder):
    """The villages' file, the options that go with it, the ground, and a launch point."""
    options = {"depot": "Andorra la Vella", "elevation": shared("elevation")}
    tile = Tile.of_zip(shared("elevation/N42E001.hgt.zip"), 1, 42)
    return shared("villages/andorra_villages.csv"), options, tile, "42.5050,1.5150"


def made_up(folder):
    """Villages among rough peaks that rise 1,000 m above the valleys."""

    def height(x, y):
        peaks = 450 * np.sin(x / 1300) * np.cos(y / 1700)
        return 1500 + peaks + 60 * np.sin(x / 170) * np.sin(y / 230)

    spots = np.random.default_rng(0).uniform(-5000, 5000, (20, 2))
    places = {"depot": (-2000, 0)} | {f"V{n}": spot for n, spot in enumerate(spots)}
    villages, options, tile = hills.files_for(folder, places, height)
    usual = {"elevation": options["elevation"], "drone_speed": 42}
    return villages, usual, tile, hills.position(-1700, 300)


@pytest.fixture(scope="module", params=[made_up, andorra])
def region(request, tmp_path_factory):
    return request.param(tmp_path_factory.mktemp("region"))


@pytest.fixture(scope="module", params=OPTIONS)
def exported(request, region, tmp_path_factory):
    out, (villages, usual, tile, launch) = tmp_path_factory.mktemp("plans"), region
    options = OPTIONS[request.param] | ({"launch": launch} if request.param == "px4" else {})
    outrider.plan(
        villages,
        "efhs",
        **{"trucks": 2, "drones": 2, "drone_endurance": 40} | usual | options,
        **{"autopilot": request.param, "look_time": 0.5},
        **{"out": out, "samples": 0, "effort": 0.1},
    )
    assert len(plans_in(out)) >= 5
    return out, options, tile


@pytest.mark.slow
def test_every_leg_keeps_its_clearance_and_every_sortie_its_reserve(exported):
    out, options, tile = exported
    for path in plans_in(out):
        sortie, clearance = flown(path, tile, colder=20), options.get("altitude", 80)
        assert sortie.clearance(tile) >= clearance
        assert sortie.clearance_going_home(tile) >= clearance
        assert sortie.minutes() <= 0.8 * 40
        highest = max(waypoint.height - sortie.ground for waypoint in sortie.points)
        assert max(highest, sortie.return_height) <= options.get("max_height", 3000)
        assert len(sortie.points) <= 8 * (1 + sum(point.pause == 30 for point in sortie.points))
    for path in out.glob("*.waypoints"):
        loader, items = mavwp.MAVWPLoader(), items_of(path.with_suffix(".plan"))
        assert loader.load(str(path)) == 1 + len(items)
        for waypoint, item in zip(loader.wpoints[1:], items, strict=True):
            loaded = (
                waypoint.command,
                waypoint.frame,
                waypoint.param1,
                waypoint.param2,
                waypoint.x,
                waypoint.y,
                waypoint.z,
            )
            assert loaded == pytest.approx([*item[:4], *item[6:]], abs=1e-7)


FAST = {"climb_rate": 5, "descent_rate": 3}
CARRIED = {"carried": True, "prior": 0.05, "objective": "waiting", "service_time": 10}
CARRIED |= {"truck_speed": 12, "drone_speed": 54}  # trucks so slow that drones are worth launching


@pytest.mark.slow
@pytest.mark.parametrize("autopilot", OPTIONS)
@pytest.mark.parametrize(
    "options",
    [{}, {"drone_endurance": 60}, FAST, CARRIED],
    ids=["usual", "long", "fast", "carried"],
)
def test_from_andorras_lowest_town_each_sortie_is_safe_in_cold_and_in_warm_air(
    autopilot, options, tmp_path
):
    villages, usual, tile, _ = andorra(tmp_path)
    usual |= {"depot": "Sant Julià de Lòria", "trucks": 2, "drones": 2, "drone_endurance": 35}
    given = usual | options | {"autopilot": autopilot, "samples": 0, "effort": 0.1}
    policy = "adaptive" if "carried" in options else "efhs"
    result = outrider.plan(villages, policy, out=tmp_path, **given)
    assert plans_in(tmp_path) and not [
        fault for fault in outrider.check(result.problem, result) if "drone" in fault
    ]
    rates = given.get("climb_rate", 2.5), given.get("descent_rate", 1.5)
    for path, colder in product(plans_in(tmp_path), (20, -20)):
        sortie = flown(path, tile, colder, dji_rates=rates)
        assert min(sortie.clearance(tile), sortie.clearance_going_home(tile)) >= 80
        assert sortie.minutes() <= 0.8 * given["drone_endurance"]
