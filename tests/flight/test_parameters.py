"""What an aircraft holds once its files are loaded, and what its pilot must see to."""

from dataclasses import replace

import pytest

import outrider
from tests.support import flights, hills
from tests.support.aircraft import flown, parameters_with

PLAN = "drone-1-sortie-1.plan"
FAST = {"climb_rate": 5, "descent_rate": 3, "drone_speed": 54}


def planned(folder, autopilot, height=hills.flat, **options):
    return flights.planned(folder, height=height, autopilot=autopilot, **options)


@pytest.mark.parametrize("earlier", [{}, {"MPC_XY_VEL_ALL": 5, "MPC_Z_VEL_ALL": 1}])
def test_px4_keeps_rates_and_a_speed_above_its_earlier_maxima(earlier, tmp_path):
    values = parameters_with(planned(tmp_path, "px4", **FAST).out / PLAN, **earlier)
    held = [values[f"MPC_{name}"] for name in ("Z_V_AUTO_UP", "Z_V_AUTO_DN", "XY_CRUISE")]
    assert held == [5, 3, 15]


def test_a_slow_plan_leaves_a_px4_pilot_the_default_maxima(tmp_path):
    values = parameters_with(planned(tmp_path, "px4", climb_rate=1, descent_rate=1).out / PLAN)
    held = [values[f"MPC_{name}"] for name in ("Z_VEL_MAX_UP", "Z_VEL_MAX_DN", "XY_VEL_MAX")]
    assert held == [3, 1.5, 12]


def test_arducopter_lands_at_the_rate_of_descent_whatever_it_held_before(tmp_path):
    path = planned(tmp_path, "ardupilot", **FAST).out / PLAN
    assert parameters_with(path, LAND_SPEED_HIGH=60)["LAND_SPEED_HIGH"] == 300


@pytest.mark.parametrize(
    ("autopilot", "rate", "limit", "beyond"),
    [
        ("px4", "climb_rate", 8, 8.1),
        ("px4", "climb_rate", 0.5, 0.4),
        ("px4", "descent_rate", 4, 4.1),
        ("px4", "descent_rate", 0.5, 0.4),
        ("ardupilot", "descent_rate", 5, 5.1),
        ("dji", "climb_rate", 1, 0.9),
        ("dji", "descent_rate", 1, 0.9),
    ],
)
def test_a_rate_beyond_the_autopilots_limits_is_refused(autopilot, rate, limit, beyond, tmp_path):
    options = {"height": hills.flat, "autopilot": autopilot}
    assert not flights.left_to_trucks(flights.read(tmp_path, **options | {rate: limit}))
    with pytest.raises(outrider.InputError, match=f"--{rate.replace('_', '-')} is {beyond}. Give"):
        flights.read(tmp_path, **options | {rate: beyond})


def test_dji_is_never_given_less_than_a_metre_a_second(tmp_path):
    (sortie,) = planned(
        tmp_path, "dji", drone_speed=14.4, wind="3m/s,E", drone_endurance=99
    ).sorties
    assert min(point.speed for point in sortie.points[1:]) == 1
    with pytest.raises(outrider.InputError, match="less than 1 m/s over the ground"):
        planned(tmp_path, "dji", drone_speed=14.4, wind="3.1m/s,E")


def test_a_sortie_that_was_timed_beyond_the_limits_gets_no_file(tmp_path):
    region = flights.read(tmp_path, height=hills.flat, autopilot="px4").region
    airspace = replace(region.airspace, rules=replace(region.airspace.rules, descent_rate=6))
    with pytest.warns(outrider.InputWarning, match="no flight plan. --descent-rate is 6"):
        outrider.plan(replace(region, airspace=airspace), "efhs", samples=0, out=tmp_path / "out")
    assert not list((tmp_path / "out").glob("*sortie*"))


def test_both_ground_stations_give_arducopter_the_return_height(tmp_path):
    path = planned(tmp_path, "ardupilot", hills.ridge).out / PLAN
    assert flown(path).return_height > 600
    assert parameters_with(path) == parameters_with(path.with_suffix(".waypoints"))


@pytest.mark.parametrize(("height", "used"), [(None, 0), (hills.flat, 1)])
def test_a_plan_above_the_terrain_data_does_not_follow_a_rangefinder(height, used, tmp_path):
    path = planned(tmp_path, "ardupilot", height).out / PLAN
    values = parameters_with(path, WPNAV_RFND_USE=1, WP_RFND_USE=1)
    assert values["WPNAV_RFND_USE"] == values["WP_RFND_USE"] == used


@pytest.mark.parametrize(
    ("autopilot", "height", "words"),
    [
        ("ardupilot", None, ["ArduCopter 4.2 or newer", "FENCE_ALT_MAX", "rally points"]),
        ("ardupilot", hills.flat, ["ArduCopter 4.2 or newer", "FENCE_ALT_MAX", "rally points"]),
        ("px4", hills.flat, ["PX4 1.14 or newer", "GF_MAX_VER_DIST", "rally points"]),
        ("dji", hills.flat, ["greatest height in Pilot 2", "do not move the home point"]),
    ],
)
def test_the_sheet_names_the_oldest_firmware_and_what_would_change_a_return(
    autopilot, height, words, tmp_path
):
    sheet = planned(tmp_path, autopilot, height).sheet
    assert [word for word in words if word not in sheet] == []


@pytest.mark.parametrize(
    ("autopilot", "height", "parameter", "above"),
    [
        ("ardupilot", None, "RTL_ALT in centimetres", "the ground"),
        ("px4", hills.flat, "RTL_RETURN_ALT", "launch"),
    ],
)
def test_the_pilot_reads_the_return_height_back(autopilot, height, parameter, above, tmp_path):
    plan = planned(tmp_path, autopilot, height)
    assert f"read it back from the aircraft ({parameter}" in plan.sheet
    shown = flights.figures(plan)[f"Return height above {above}"]
    assert shown == f"{plan.sorties[0].return_height:.0f} m"
