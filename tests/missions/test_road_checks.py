"""Stretches of road in a mission: the order to check one, and the reports that it is open or blocked."""

import json
import shutil

import pytest

from outrider import InputError, Mission
from tests.support.blockages import two_ways
from tests.support.command import run
from tests.support.crews import exported, order, planned
from tests.support.maps import ENDS, degrees, point
from tests.support.paths import DATA

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

# East is 20 minutes away, or 38 by the way round. The first road may be blocked after 15.
WAYS = [(0, 0), (20_000, 0)], [(0, 0), (0, 9000), (20_000, 9000), (20_000, 0)]


def lat_lon(x, y):
    return tuple(degrees((x, y))[::-1])


def start(folder, chance=0.5, policy="adaptive", **options):
    options = {"drones": 1, "drone_endurance": 40, "alpha": 6, "objective": "waiting"} | options
    risk = chance and [point(15_000, 0, probability=chance)]
    read = two_ways(folder, risk, roads=WAYS, places=ENDS | {"East": (20_000, 0)}, **options)
    return Mission.start(read.region, folder / "op.db", policy, effort=0.1, threads=1)


@pytest.fixture
def mission(tmp_path, laptop):
    return start(tmp_path)


def test_the_drone_is_sent_to_the_stretch_and_the_truck_is_warned(mission):
    status = mission.status()
    assert status.stretches == {"stretch 1": "at risk"} and list(status.villages) == ["East"]
    assert order(status, "drone-1").next == "stretch 1"
    assert "Look at every road within 250 m of" in order(status, "drone-1").text
    assert "of your way, near East, may be blocked" in order(status, "truck-1").text
    assert status.promised_finish is None


def test_the_flight_plan_leads_over_the_stretch(mission):
    files = exported(mission)
    items = json.loads(files["drone-1-sortie-1.plan"])["mission"]["items"]
    assert any(i["params"][4:6] == pytest.approx(lat_lon(15_000, 0), abs=2e-4) for i in items)
    assert "Look at every road" in files["drone-1-stops.html"]


def test_once_it_is_open_nobody_is_warned_and_nobody_checks_it(mission):
    status = mission.report("stretch 1", "open", vehicle="drone-1", minute=2.5)
    assert status.stretches == {"stretch 1": "open"} and "stretch 1" not in planned(status, "drone")
    status = mission.report("East", "intact", vehicle="truck-1", minute=20)
    assert order(status, "truck-1").next == "depot"
    assert "may be blocked" not in order(status, "truck-1").text


def test_a_blocked_one_turns_the_truck_round_until_that_is_undone(mission):
    status = mission.report("stretch 1", "blocked", vehicle="drone-1", minute=2.5)
    assert status.stretches == {"stretch 1": "blocked"} and "truck-1" in status.changed
    assert order(status, "truck-1").turns_back
    assert Mission(mission.path).status().stretches == status.stretches
    assert mission.undo().stretches == {"stretch 1": "at risk"}


def test_a_later_word_that_it_is_open_lifts_no_closure(mission):
    mission.report("stretch 1", "blocked", at=lat_lon(15_100, 0), minute=2)
    status = mission.report("stretch 1", "open", minute=3)
    assert status.stretches == {"stretch 1": "blocked"} and "stays" in " ".join(status.notes)
    assert mission.reopen_road(at=lat_lon(15_100, 0), minute=4).stretches == {"stretch 1": "open"}


def test_a_pilot_who_only_passes_or_is_silent_opens_nothing(mission):
    assert mission.status(minute=30).stretches == {"stretch 1": "at risk"}
    status = mission.report("stretch 1", "arrived", vehicle="drone-1", minute=2.5)
    assert status.stretches == {"stretch 1": "at risk"}


def test_a_truck_keeps_off_a_road_that_is_all_but_surely_blocked(tmp_path, laptop):
    text = order(start(tmp_path, 0.99, drones=0).status(), "truck-1").text
    assert "To keep off roads that may be blocked, go by" in text and "(18 min longer)" in text


@pytest.mark.parametrize("policy", ["adaptive", "regretless"])
@pytest.mark.parametrize("chance", [None, 0.5])
def test_the_coordinator_can_have_any_point_checked(chance, policy, tmp_path, laptop):
    mission = start(tmp_path, chance, policy)
    status = mission.check_road(at=lat_lon(0, 5000), minute=0)
    name = max(status.stretches)
    assert name in planned(status, "drone") and name not in planned(status, "truck")
    status = mission.report(name, "blocked", minute=1)
    assert status.stretches[name] == "blocked" and name not in order(status, "drone-1").stops


def test_a_carried_drone_takes_on_a_check_that_is_asked_for(tmp_path, laptop):
    mission = start(tmp_path, None, carried=True, service_time=5)
    mission.check_road(at=lat_lon(20_000, 3000), minute=1)
    flown = {v.node for route in mission.routes().routes if route.carrier for v in route.visits}
    assert "stretch 1" in flown


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("report", {"village": "East", "status": "open"}, "East is no stretch"),
        ("report", {"village": "stretch 1", "status": "intact"}, "open or blocked"),
        ("report", {"village": "stretch 1", "status": "blocked", "at": lat_lon(9e3, 0)}, "6.0 km"),
        ("report", {"village": "stretch 1", "status": "blocked", "vehicle": "truck-1"}, "closed"),
        ("check_road", {}, "Say what to check"),
        ("check_road", {"stretch": "East"}, "East is no stretch"),
        ("check_road", {"stretch": "1", "vehicle": "truck-1"}, "truck-1 is no drone"),
        ("report", {"village": "stretch 1", "status": "open", "at": lat_lon(9e3, 0)}, "6.0 km"),
        ("report", {"village": "stretch 9", "status": "open"}, "There is no stretch"),
        ("send", {"village": "stretch 1", "vehicle": "truck-1"}, "stretch"),
        ("mark_urgent", {"village": "stretch 1"}, "stretch"),
    ],
)
def test_what_does_not_fit_is_refused_and_not_recorded(method, arguments, message, mission):
    with pytest.raises(InputError, match=message):
        getattr(mission, method)(**arguments)
    assert len(mission.log()) == 1


def test_no_drone_is_sent_beyond_its_battery(tmp_path, laptop):
    with pytest.raises(InputError, match="No drone that is at work can fly safely"):
        start(tmp_path, drone_endurance=4).check_road("stretch 1")


def test_on_the_command_line(mission):
    assert "stretch 1" in run("mission", "check-road", mission.path, 1).stdout
    run("mission", "report", mission.path, "--village", "stretch 1", "--status", "open")
    assert "stretch 1: open" in run("mission", "log", mission.path).stdout


def test_on_a_graph_the_order_names_the_edge_at_risk(tmp_path, laptop):
    mission = Mission.start(DATA / "version-3/instance.json", tmp_path / "op.db")
    status = mission.report("fork", "arrived", vehicle="truck-1", minute=2)
    assert "between fork and Mill may be blocked" in order(status, "truck-1").text
    status = mission.close_road(between=("fork", "Mill"), vehicle="truck-1", minute=2)
    status = mission.report("fork", "arrived", vehicle="truck-1", minute=3)
    assert "pass" in order(status, "truck-1").text


def test_the_frozen_sample_opens_whole(tmp_path):
    mission = Mission(shutil.copy(DATA / "version-3/road-checks.db", tmp_path))
    status = mission.status(minute=5)
    assert status.stretches == {"stretch 1": "blocked", "stretch 2": "open", "stretch 3": "at risk"}
    assert mission.region.roads.graph.risk.any() and "stretch 3" in planned(status, "drone")
    assert mission.report("stretch 3", "blocked", minute=6).cut_off == ["East"]
