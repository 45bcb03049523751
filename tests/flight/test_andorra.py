"""Exported plans, flown over SRTM by a reader of the tests' own."""

import pytest
from pymavlink import mavwp

import outrider
from tests.support.aircraft import Tile, flown, items_of, plans_in
from tests.support.paths import shared

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

OPTIONS = {
    "ardupilot": {"wind": "15,NW"},
    "px4": {"altitude": 60, "launch": "42.5050,1.5150"},
    "dji": {"max_height": 1000},
}


@pytest.fixture(scope="module")
def tile():
    return Tile.of_zip(shared("elevation/N42E001.hgt.zip"), 1, 42)


@pytest.fixture(scope="module", params=OPTIONS)
def exported(request, tmp_path_factory):
    out, options = tmp_path_factory.mktemp("plans"), OPTIONS[request.param]
    outrider.plan(
        shared("villages/andorra_villages.csv"),
        "efhs",
        **{"depot": "Andorra la Vella", "trucks": 2, "drones": 2, "drone_endurance": 40} | options,
        **{"elevation": shared("elevation"), "autopilot": request.param, "look_time": 0.5},
        **{"out": out, "samples": 0, "effort": 0.1},
    )
    assert len(plans_in(out)) >= 5
    return out, options


def test_every_leg_keeps_its_clearance_and_every_sortie_its_reserve(exported, tile):
    out, options = exported
    for path in plans_in(out):
        sortie, clearance = flown(path, tile), options.get("altitude", 80)
        assert sortie.clearance(tile) >= clearance
        assert sortie.clearance_going_home(tile) >= clearance
        assert sortie.minutes() <= 0.8 * 40
        highest = max(waypoint.height - sortie.ground for waypoint in sortie.points)
        assert max(highest, sortie.return_height) <= options.get("max_height", 3000)
        assert len(sortie.points) <= 6 * (
            1 + sum(waypoint.pause == 30 for waypoint in sortie.points)
        )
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
