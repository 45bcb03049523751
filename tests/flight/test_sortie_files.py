"""Which sorties get a flight plan."""

import pytest

import outrider
from outrider.flight.rules import FlightRules
from tests.support import flights, hills
from tests.support.aircraft import flown, items_of
from tests.support.crews import order
from tests.support.flights import CALM, ENDS

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

BOTH_WAYS = ENDS | {"West": (-3000, 0)}
LAND = 21


def sortie_files(folder):
    return {path.name.removeprefix("drone-1-sortie-") for path in folder.glob("*sortie*")}


@pytest.mark.parametrize(
    ("autopilot", "files"),
    [
        ("ardupilot", {"1.plan", "1.params", "1.waypoints", "1.param"}),
        ("px4", {"1.plan", "1.params"}),
    ],
)
def test_each_autopilot_gets_a_plan_and_its_parameters(autopilot, files, tmp_path):
    out = flights.planned(tmp_path, height=hills.flat, autopilot=autopilot).out
    assert sortie_files(out) == files


@pytest.mark.parametrize(("autopilot", "most"), [("ardupilot", 300), ("px4", 250), ("dji", 99)])
def test_the_most_waypoints_of_each_autopilot(autopilot, most):
    assert FlightRules(autopilot).limits.waypoints == most


@pytest.mark.slow
@pytest.mark.parametrize(("villages", "files"), [(97, {"1.kmz"}), (98, set())])
def test_a_sortie_may_have_exactly_the_most_waypoints(villages, files, tmp_path):
    places = {"depot": (0, 0)} | {f"V{n}": (30 + 30 * n, 0) for n in range(villages)}
    plan = flights.planned(tmp_path, places, hills.flat, autopilot="dji")
    assert sortie_files(plan.out) == files


@pytest.mark.parametrize(("apart", "waypoints"), [(0.8, 3), (1.2, 4)])
def test_villages_less_than_a_metre_apart_share_a_waypoint_and_both_get_their_look(
    apart, waypoints, tmp_path
):
    points = (
        flights.planned(tmp_path, ENDS | {"Twin": (3000, apart)}, look_time=1).sorties[0].points
    )
    assert len(points) == waypoints and sum(waypoint.pause for waypoint in points) == 120


@pytest.mark.parametrize(("battery", "refused"), [(12, True), (12.1, False)])
def test_an_untimed_sortie_gets_no_file_if_take_off_and_landing_outlast_the_battery(
    battery, refused, tmp_path
):
    # It is planned at 10 minutes, and takes 32 + 608 + 83.3 s, which is 12.06.
    plan = flights.planned(tmp_path, drone_endurance=battery, battery_reserve=0)
    assert ("would last 12.1 minutes, longer than the battery" in plan.said) == refused
    assert (not plan.sorties) == refused and "as little as" not in plan.said


def test_the_warning_of_an_untimed_take_off_gives_the_least_battery_left(tmp_path):
    plan = flights.planned(tmp_path, ENDS | {"West": (-1000, 0)}, drone_endurance=14)
    assert "as little as 14% of its battery" in plan.said  # 1 − 12.06 / 14


def test_sorties_are_numbered_in_the_order_in_which_they_are_flown(tmp_path):
    plan = flights.planned(tmp_path, BOTH_WAYS, drone_endurance=20, **CALM)
    _, first, _, second, _ = (visit.node for visit in plan.result.routes[1].visits)
    for number, village in ((1, first), (2, second)):
        _, over, _ = flown(plan.out / f"drone-1-sortie-{number}.plan").points
        assert [over.lat, over.lon] == pytest.approx(flights.lat_lon(*BOTH_WAYS[village]), abs=1e-6)


def test_a_sortie_under_way_keeps_its_number_and_has_no_plan(tmp_path):
    mission = flights.started(tmp_path, BOTH_WAYS, drone_endurance=20, **CALM)
    first = order(mission.start_clock(), "drone-1")
    mission.report(first.next, "intact", vehicle="drone-1", minute=first.arrive)
    mission.export(tmp_path / "out")
    assert {name[0] for name in sortie_files(tmp_path / "out")} == {"2"}


def test_a_drone_that_has_been_slow_still_gets_its_own_speed_and_look_in_the_plan(tmp_path):
    mission = flights.started(tmp_path, BOTH_WAYS, drone_endurance=26, look_time=1, **CALM)
    first = order(mission.start_clock(), "drone-1")
    status = mission.report(first.next, "intact", vehicle="drone-1", minute=1.3 * first.due)
    mission.export(tmp_path / "out")
    _, over, _ = flown(tmp_path / "out" / "drone-1-sortie-2.plan").points
    assert status.pace["drone"] > 1.1 and (over.speed, over.pause) == (10, 60)


def test_a_base_that_the_fleet_table_gives_as_a_position_is_a_launch_point(tmp_path):
    plan = flights.planned(tmp_path, **flights.fleet_table(tmp_path, ("Kite", -500, 36, 60)))
    command, *_, lat, lon, _ = items_of(plan.out / "drone-1--Kite-sortie-1.plan")[-1]
    assert [command, lat, lon] == pytest.approx([LAND, *flights.lat_lon(-500, 0)], abs=1e-6)


def test_places_with_no_latitude_get_no_flight_plan(tmp_path):
    (tmp_path / "v.csv").write_text("name,x,y\ndepot,0,0\nEast,3,0\n")
    outrider.plan(tmp_path / "v.csv", "efhs", samples=0, out=tmp_path / "out")
    assert (tmp_path / "out" / "drone-1-stops.html").exists() and not sortie_files(tmp_path / "out")
