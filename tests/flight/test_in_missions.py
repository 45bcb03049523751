import re

import pytest
from fastapi.testclient import TestClient

import outrider
from outrider.web.app import make_app
from tests.support import hills, maps
from tests.support.aircraft import Flown, Point, flown, plans_in

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

PLACES = {"depot": (0, 0), "East": (4000, 0), "North": (4000, 3000), "Inside": (2000, 0)}
WALL = hills.area(1500, -2000, 2500, 1000)


@pytest.fixture
def started(tmp_path):
    """Opened anew, and without the files that it was planned from."""
    villages, options, tile = hills.files_for(tmp_path, PLACES, hills.ridge, [WALL])
    outrider.Mission.start(villages, tmp_path / "op.db", "efhs", altitude=100, wait=True, **options)
    for name in ("elevation", "no_fly"):
        options[name].unlink()
    return outrider.Mission(tmp_path / "op.db"), tile


def drone(status):
    return next(order for order in status.orders if order.kind == "drone")


@pytest.mark.slow
def test_added_villages_and_drones_are_flown_over_the_stored_terrain(started, tmp_path):
    mission, tile = started
    mission.add_village("Beyond", at=maps.degrees(hills.at(4500, -1500))[::-1], minute=0)
    status = mission.add_village("Barred", at=maps.degrees(hills.at(2000, -1000))[::-1], minute=0)
    assert "Barred is left to the trucks, since it lies in a no-fly area" in " ".join(status.notes)
    status = mission.add_vehicle("drone", endurance=70, minute=0)
    listed = {stop for order in status.orders[1:] for stop in (order.next, *order.stops)}
    assert listed == {"depot", "East", "North", "Beyond"}
    outrider.Mission(mission.path).export(tmp_path / "out")
    plans = plans_in(tmp_path / "out")
    assert len(plans) == 4
    for path in plans:
        sortie, (x, y) = flown(path, tile), hills.metres(flown(path, tile))
        assert sortie.clearance(tile) >= 100 and sortie.minutes() <= 0.8 * 70
        assert not ((abs(x - 2000) < 500) & (abs(y + 500) < 1500)).any()


def test_an_order_gives_the_height_and_the_way_of_its_leg(started):
    mission, tile = started
    mission.send("drone-1", "East", minute=0)
    order = drone(mission.start_clock())
    assert order.next == "East" and order.due < order.turn_back < order.battery_until
    assert "Return height: at least 741 m above launch" in order.text
    named = {"here": PLACES["depot"], "East": PLACES["East"]}
    points = [
        Point(
            *(
                maps.degrees(hills.at(*named[at]))
                if at in named
                else map(float, at.split(",")[::-1])
            ),
            int(height),
            16.67,
            0,
        )
        for at, height in re.findall(r"[:;] (\S+) (\d+) m(?=[;.])", order.text)
    ]
    by_radio = Flown(points, 200, 0)
    assert by_radio.clearance(tile) >= 95 and hills.metres(by_radio)[1].max() > 1040
    assert by_radio.minutes() < order.due + 110 / 90


@pytest.mark.slow
@pytest.mark.parametrize("minute", [1, 5])
def test_a_drone_that_is_called_back_is_told_how_and_timed_for_it(started, minute):
    mission, _ = started
    mission.send("drone-1", "East", minute=0)
    mission.start_clock()
    order = drone(mission.hold("drone-1", minute=minute))
    assert order.turns_back and "the way that you came" in order.text
    assert minute < order.due - minute < 2.5 * minute + 1


def test_a_village_beyond_the_kept_terrain_is_left_to_trucks(started):
    status = started[0].add_village("Far", at=maps.degrees(hills.at(12_000, 0))[::-1], minute=0)
    assert "beyond the terrain that was kept" in " ".join(status.notes)


def test_no_drone_is_sent_into_a_no_fly_area(started):
    with pytest.raises(outrider.InputError, match="no safe way to Inside"):
        started[0].send("drone-1", "Inside", minute=0)


@pytest.mark.slow
def test_the_server_takes_the_terrain_and_the_areas(tmp_path):
    villages, options, _ = hills.files_for(tmp_path, PLACES, hills.flat, [WALL])
    paths = {"villages": villages, "elevation": options["elevation"], "no_fly": options["no_fly"]}
    files = {field: (path.name, path.read_bytes()) for field, path in paths.items()}
    with TestClient(make_app(tmp_path / "op.db", "127.0.0.1", None), "http://127.0.0.1") as client:
        answer = client.post("/api/plan", files=files, data={"autopilot": "dji", "wind": "10,N"})
        assert "within 50 m of one: 'Inside'" in answer.text
        client.post("/api/start")
        assert b"drone-1-sortie-1.kmz" in client.get("/api/files").content
