import json
import re

import numpy as np
import pytest

import outrider
from tests.support import hills, maps
from tests.support.aircraft import documents_of, items_of
from tests.support.hills import planned
from tests.support.paths import shared

ENDS = {"depot": (0, 0), "East": (4000, 0)}
TAKEOFF, WAYPOINT, RETURN, LAND, SPEED = 22, 16, 20, 21, 178

# What DJI's specification marks as required, for a route of waypoints.
CONFIG = "flyToWaylineMode finishAction exitOnRCLost executeRCLostAction takeOffSecurityHeight "
CONFIG += (
    "globalTransitionalSpeed globalRTHHeight droneInfo/droneEnumValue droneInfo/droneSubEnumValue "
)
CONFIG += "payloadInfo/payloadEnumValue payloadInfo/payloadPositionIndex"
ACTION = "actionGroupId actionGroupStartIndex actionGroupEndIndex actionGroupMode action/actionId "
ACTION += "actionTrigger/actionTriggerType action/actionActuatorFunc action/actionActuatorFuncParam/hoverTime"
REQUIRED = {
    "wpmz/template.kml": {
        "missionConfig": CONFIG,
        "Folder": "templateType templateId autoFlightSpeed globalWaypointTurnMode globalUseStraightLine "
        "gimbalPitchMode globalHeight waylineCoordinateSysParam/coordinateMode "
        "waylineCoordinateSysParam/heightMode globalWaypointHeadingParam/waypointHeadingMode "
        "globalWaypointHeadingParam/waypointHeadingPathMode payloadParam/payloadPositionIndex "
        "payloadParam/imageFormat",
        "Placemark": "Point/coordinates index useGlobalHeight ellipsoidHeight height useGlobalSpeed "
        "waypointSpeed useGlobalHeadingParam useGlobalTurnParam useStraightLine",
        "actionGroup": ACTION,
    },
    "wpmz/waylines.wpml": {
        "missionConfig": CONFIG,
        "Folder": "templateId waylineId autoFlightSpeed executeHeightMode",
        "Placemark": "Point/coordinates index executeHeight waypointSpeed useStraightLine "
        "waypointHeadingParam/waypointHeadingMode waypointHeadingParam/waypointHeadingPathMode "
        "waypointTurnParam/waypointTurnMode waypointTurnParam/waypointTurnDampingDist",
        "actionGroup": ACTION,
    },
}


@pytest.fixture(scope="module")
def dji(tmp_path_factory):
    options = {"autopilot": "dji", "dji_model": "m30t", "max_height": 1000, "look_time": 0.5}
    return planned(tmp_path_factory.mktemp("dji"), ENDS, hills.ridge, **options)


@pytest.mark.slow
def test_the_kmz_has_every_element_that_is_required(dji):
    documents = documents_of(dji.out / "drone-1-sortie-1.kmz")
    assert documents.keys() == REQUIRED.keys()
    for name, by_parent in REQUIRED.items():
        for parent, paths in by_parent.items():
            found = documents[name].findall(f".//{{*}}{parent}")
            wanted = ["{*}" + path.replace("/", "/{*}") for path in paths.split()]
            assert found and all(element.findtext(path) for element in found for path in wanted), (
                parent
            )


def test_the_kmz_has_the_structure_that_pilot_2_saves(dji):
    def paths(element, above=()):
        yield (here := (*above, element.tag))
        for child in element:
            yield from paths(child, here)

    ours = documents_of(dji.out / "drone-1-sortie-1.kmz")
    sample = documents_of(shared("formats/dji_pilot2_sample.kmz"))
    assert list(ours) == list(sample)
    for name in sample:
        theirs = list(dict.fromkeys(paths(sample[name])))
        assert [path for path in dict.fromkeys(paths(ours[name])) if path in theirs] == theirs


def test_both_documents_of_the_kmz_hold_the_same_flight(dji):
    template, wayline = documents_of(dji.out / "drone-1-sortie-1.kmz").values()

    def values(document, tag):
        return [element.text for element in document.iterfind(f".//{{*}}{tag}")]

    for tag in ("coordinates", "waypointSpeed", "hoverTime", "index"):
        assert values(template, tag) == values(wayline, tag)
    assert values(template, "height") == values(wayline, "executeHeight")
    assert values(wayline, "hoverTime") == ["30"] and values(wayline, "payloadEnumValue") == ["53"]
    assert max(map(float, values(wayline, "waypointSpeed"))) == 15 and "54 km/h" in dji.said
    assert dji.sorties[0].minutes() <= dji.result.routes[1].finish


@pytest.mark.slow
def test_dji_carries_on_where_a_return_is_not_safe(tmp_path):
    def on_lost_link(*areas):
        plan = planned(tmp_path, ENDS, hills.flat, areas, autopilot="dji")
        return documents_of(plan.out / "drone-1-sortie-1.kmz")["wpmz/waylines.wpml"].findtext(
            ".//{*}exitOnRCLost"
        )

    assert on_lost_link() == "executeLostAction"
    assert on_lost_link(hills.area(1500, -500, 2500, 500)) == "goContinue"


def test_with_no_launch_point_it_lands_where_it_took_off(tmp_path):
    plan = planned(tmp_path, ENDS)
    for ending in (".plan", ".waypoints"):
        items = items_of(plan.out / f"drone-1-sortie-1{ending}")
        assert [item[0] for item in items] == [
            TAKEOFF,
            SPEED,
            WAYPOINT,
            SPEED,
            WAYPOINT,
            WAYPOINT,
            RETURN,
        ]
        assert items[0][6:] == [0, 0, 80] and items[1][1:] == [2, 1, 16.67, -1, 0, 0, 0, 0]
        assert {item[1] for item in items if item[0] == WAYPOINT} == {10}
    assert "heights are unchecked" in plan.said and "Heights are unchecked" in plan.sheet


@pytest.mark.slow
@pytest.mark.parametrize("autopilot, firmware", [("ardupilot", 3), ("px4", 12)])
def test_it_takes_off_and_lands_at_the_launch_point(autopilot, firmware, tmp_path):
    launch = hills.position(-700, 300)
    plan = planned(tmp_path, ENDS, hills.flat, launch=launch, autopilot=autopilot)
    items = items_of(path := plan.out / "drone-1-sortie-1.plan")
    assert (items[0][0], items[-1][0]) == (TAKEOFF, LAND) and {item[1] for item in items} == {0, 2}
    assert items[0][6:8] == items[-1][6:8] == pytest.approx(list(map(float, launch.split(","))))
    assert json.loads(path.read_text())["mission"]["firmwareType"] == firmware
    assert "unchecked" not in plan.said + plan.sheet
    assert plan.result.routes[0].visits[0].node == "depot"


@pytest.mark.parametrize(
    "options, fault",
    [
        ({"autopilot": "dji"}, "DJI cannot follow the terrain.*--elevation"),
        ({"autopilot": "px4"}, "PX4 cannot follow the terrain"),
        ({"autopilot": "inav"}, "Choose ardupilot, px4, dji"),
        ({"autopilot": "dji", "elevation": "x", "max_height": 2000}, "up to the 1,500"),
        ({"max_height": 120}, "needs the heights of the ground"),
        ({"dji_model": "m3t"}, "Add --autopilot dji"),
        ({"climb_rate": 250}, "Give m/s"),
        ({"launch": "nowhere"}, "Give --launch a name"),
    ],
)
def test_what_cannot_be_made_safe_is_refused(options, fault, tmp_path):
    with pytest.raises(outrider.InputError, match=fault):
        planned(tmp_path, ENDS, **options)
    assert not (tmp_path / "out").exists()


def test_a_sortie_with_too_many_waypoints_gets_no_file(tmp_path):
    places = {"depot": (0, 0)} | {
        f"V{n}": (100 * (n % 10), 100 + 100 * (n // 10)) for n in range(100)
    }
    plan = planned(tmp_path, places, hills.flat, autopilot="dji", drone_endurance=500)
    assert not plan.sorties and "may fail above 99" in plan.said and "Do not fly it" in plan.sheet


def test_a_take_off_that_was_not_timed_is_reported_where_it_costs_reserve(tmp_path):
    assert "leave drone-1 as little as" in planned(tmp_path, ENDS, drone_endurance=11).said
    assert "as little as" not in planned(tmp_path, ENDS, drone_endurance=14).said


def test_a_village_at_the_base_gets_its_look(tmp_path):
    plan = planned(
        tmp_path, {"depot": (0, 0), "Here": (0, 0)}, hills.flat, autopilot="dji", look_time=1
    )
    assert [waypoint.pause for waypoint in plan.sorties[0].points] == [60, 0]


def test_the_files_of_another_autopilot_are_removed(tmp_path):
    planned(tmp_path, ENDS)
    out = planned(tmp_path, ENDS, hills.flat, autopilot="dji").out
    assert [path.name for path in out.glob("*sortie*")] == ["drone-1-sortie-1.kmz"]


def test_the_sheet_has_each_sorties_figures_and_profile(tmp_path):
    places = {"depot": (0, 0), "<b>A": (4000, 0), "B": (4000, 3000)}
    plan = planned(tmp_path, places, hills.ridge)
    (sortie, _), sheet = plan.sorties, plan.sheet
    names, figures = re.findall("<tr>(<t[hd].*?)</tr>", sheet)[-2:]
    shown = dict(zip(*(re.findall(">([^<>]+)</t", row) for row in (names, figures)), strict=True))
    assert (shown["Distance"], shown["Greatest distance from the pilot"]) == ("12.0 km", "5.0 km")
    assert 0 <= 100 * (1 - sortie.minutes() / 60) - int(shown["Battery left"][:-1]) < 4
    assert shown["Return height above launch"] == f"{sortie.return_height:.0f} m"
    assert "Height profile of sortie 1" in sheet and "<b>" not in sheet


@pytest.mark.slow
@pytest.mark.parametrize("battery", [36, 42, 60])
def test_a_slow_drone_that_keeps_the_turn_back_time_gets_home(battery, tmp_path):
    places = {"depot": (0, 0), "A": (500, 2500), "B": (1500, 4000), "C": (900, -3000)}
    plan = planned(tmp_path, places, hills.ridge, drone_endurance=battery)
    (minutes, village), *_ = re.findall(
        r"Turn back (\d+) min after take-off, unless you have looked at (\w+)", plan.sheet
    )
    slowest, sortie = (
        1 + int(re.search(r"up to (\d+)% slower", plan.sheet)[1]) / 100,
        plan.sorties[0],
    )
    times = [(sortie.points[0].height - sortie.ground) / 150]
    for a, b, east, north in sortie.legs():
        times.append(times[-1] + np.linalg.norm([east, north, b.height - a.height]) / b.speed / 60)
    lon, lat, height = np.array(sortie.points).T[:3].astype(float)
    x, y = (lon - lon[0]) * maps.DEGREE_M, (lat - lat[0]) * maps.DEGREE_M
    looked = times[np.hypot(x - places[village][0], y - places[village][1]).argmin()]
    assert looked < int(minutes) and slowest > 1.2
    for slow in np.linspace(1, slowest, 20):
        east, north, up = (
            np.interp(int(minutes) / slow, times, axis) for axis in (x, y, height - sortie.ground)
        )
        top = max(up, sortie.return_height)
        back = (top - up) / 150 + np.hypot(east, north) / 1000 + top / 90
        needs = (
            slow * sortie.minutes() if slow * looked <= int(minutes) else int(minutes) + slow * back
        )
        assert needs <= battery
